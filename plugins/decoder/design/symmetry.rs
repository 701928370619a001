//! Gives a decoder the symmetries of its layout, which the design's own grids do not all have.

use super::{basis::Basis, rig::Rig};
use nalgebra::DMatrix;
use periphon_dsp::spatial::{Direction, Vector, acn, order_and_degree};

/// As a distance on the unit sphere: 0.06°, which allows for rounding in files.
const TOLERANCE: f64 = 1e-3;

/// Mirrors left and right, mirrors up and down, and then turns about the vertical.
#[derive(Clone, Copy)]
struct Motion {
    swaps_sides: bool,
    swaps_heights: bool,
    /// In radians.
    turn: f64,
}

impl Motion {
    fn apply(self, direction: Direction) -> Vector {
        let [x, y, z] = direction.vector().into();
        let (y, z) = (y * sign(self.swaps_sides), z * sign(self.swaps_heights));
        let (sine, cosine) = self.turn.sin_cos();
        Vector::new(x * cosine - y * sine, x * sine + y * cosine, z)
    }

    /// Where each loudspeaker goes, if all of them land on others of their kind.
    fn permutation(self, rig: &Rig) -> Option<Vec<usize>> {
        let lands = |from, on: Direction| (self.apply(from) - on.vector()).norm() < TOLERANCE;
        let own = || rig.imaginary().iter().filter(|corner| !corner.added);
        own()
            .all(|a| own().any(|b| a.gain == b.gain && lands(a.direction, b.direction)))
            .then_some(())?;
        let target = |&from| rig.directions.iter().position(|&on| lands(from, on));
        rig.directions.iter().map(target).collect()
    }
}

fn sign(negative: bool) -> f64 {
    if negative { -1.0 } else { 1.0 }
}

/// The motions that leave a layout as it is, each with its permutation of the loudspeakers.
pub(super) struct Symmetries(Vec<(Motion, Vec<usize>)>);

impl Symmetries {
    /// Each motion is fixed by where it takes one loudspeaker, so those are all that is tried.
    pub fn of(rig: &Rig) -> Self {
        let height = |direction: &Direction| direction.vector().z;
        let flattest =
            rig.directions.iter().min_by(|a, b| height(a).abs().total_cmp(&height(b).abs()));
        let Some(anchor) = flattest else { return Self(Vec::new()) };
        let mut found = Vec::new();
        for (swaps_sides, swaps_heights) in
            [(false, false), (true, false), (false, true), (true, true)]
        {
            let level = height(anchor) * sign(swaps_heights);
            for target in rig.directions.iter().filter(|to| (height(to) - level).abs() < TOLERANCE)
            {
                let turn = (target.azimuth() - anchor.azimuth() * sign(swaps_sides)).to_radians();
                let motion = Motion { swaps_sides, swaps_heights, turn };
                found.extend(motion.permutation(rig).map(|permutation| (motion, permutation)));
            }
        }
        Self(found)
    }

    /// The mean of a decoder over the motions. Gains that were never negative stay so.
    pub fn impose(&self, decoder: &DMatrix<f64>, basis: &Basis) -> DMatrix<f64> {
        let members = basis.members();
        let mut sum = DMatrix::zeros(decoder.nrows(), decoder.ncols());
        for (column, &(channel, _)) in members.iter().enumerate() {
            let (n, m) = order_and_degree(channel);
            let partner = members.iter().position(|member| member.0 == acn(n, -m));
            let partner = partner.expect("a basis holds both signs of each degree");
            for (motion, permutation) in &self.0 {
                let (sine, cosine) = (m as f64 * motion.turn).sin_cos();
                let mirrored = sign(motion.swaps_sides && m < 0)
                    * sign(motion.swaps_heights && (n + m.unsigned_abs()) % 2 == 1);
                for (row, &image) in permutation.iter().enumerate() {
                    let turned =
                        decoder[(image, column)] * cosine + decoder[(image, partner)] * sine;
                    sum[(row, column)] += mirrored * turned;
                }
            }
        }
        sum / self.0.len() as f64
    }
}
