//! From a layout and the user's choices to a decoder's matrices.

mod basis;
mod classic;
pub(super) mod field_matching;
mod hull;
mod lbfgs;
mod lines;
mod optimize;
mod plan;
mod rig;
mod ring;
mod sphere;
mod stored;
mod symmetry;

pub use plan::{Method, Plan};
pub use rig::{Imaginary, Rig};

use basis::Basis;
use nalgebra::DMatrix;
use periphon_dsp::layout::{Duty, Layout, Loudspeaker, LowBand, MOST_IMAGINARY, StoredMatrix};
use periphon_dsp::spatial::Direction;
use periphon_dsp::spatial::weights::{Geometry, Weights};
use symmetry::Symmetries;

/// A finished design. It is the Decoder's [report](periphon_dsp::engine::Summary::report).
pub struct Decoding {
    /// As it is played: turned, and with every distance filled in.
    pub layout: Layout,
    /// `None` if a file gave a matrix and no positions.
    pub rig: Option<Rig>,
    pub plan: Plan,
    /// The channel of each row, counted from 1.
    pub channels: Vec<usize>,
    /// From the N3D bus, with the weights and without the loudspeakers' own gains. With two bands
    /// it is the upper one, and with field matching what the filters tend to in the treble.
    pub gains: DMatrix<f64>,
    pub low_band: Option<LowBand>,
}

impl Decoding {
    pub(super) fn new(layout: Layout, rig: Option<Rig>, plan: Plan) -> Self {
        let (channels, gains, low_band) = match (&layout.matrix, &rig) {
            (Some(matrix), _) if plan.method == Method::File => {
                stored::play(matrix, &layout, &plan)
            }
            (_, Some(rig)) => {
                let designer = Designer::new(rig, &plan);
                let band = |plan: Plan| designer.basis.on_bus(&designer.band(&plan));
                let low_band = |crossover| LowBand { crossover, gains: band(plan.low_band()) };
                let channels = layout.mains().map(|main| main.channel).collect();
                (channels, band(plan), plan.crossover.map(low_band))
            }
            _ => unreachable!("a valid layout with no loudspeakers is planned as a file"),
        };
        Self { layout, rig, plan, channels, gains, low_band }
    }

    /// Whose weights are played.
    pub fn geometry(&self) -> Geometry {
        match (&self.layout.matrix, &self.rig) {
            (Some(matrix), _) if self.plan.method == Method::File => {
                stored::geometry(matrix, &self.layout, &self.plan)
            }
            (_, rig) => rig.as_ref().map_or(Geometry::Sphere, |rig| rig.geometry),
        }
    }

    /// From W to the pressure at the centre, in the bass.
    pub(super) fn pressure_gain(&self) -> f64 {
        self.low_band.as_ref().map_or(&self.gains, |band| &band.gains).column(0).sum()
    }

    /// The layout's gain for a channel. A file's matrix has those of its rows built in.
    pub(super) fn own_gain(&self, channel: usize) -> f64 {
        let built_in = self.plan.method == Method::File && self.channels.contains(&channel);
        let loudspeaker = self.layout.real().find(|one| one.channel == channel && !built_in);
        loudspeaker.map_or(1.0, |loudspeaker| loudspeaker.gain)
    }

    /// The layout with this decoder as its matrix, ready to be saved. The imaginary loudspeakers
    /// that were added are in it, so that other programs pan as this one does.
    pub fn to_layout(&self) -> Layout {
        let with_own_gains = |gains: &DMatrix<f64>| {
            gains.map_with_location(|row, _, gain| gain * self.own_gain(self.channels[row]))
        };
        let low_band = self.low_band.as_ref();
        // Naming the weights lets a player adapt them to a lower order.
        let named = matches!(self.plan.weights, Weights::MaxRe | Weights::InPhase);
        let matrix = StoredMatrix {
            weights: if named { self.plan.weights } else { Weights::Basic },
            weights_applied: named,
            low_band: low_band.map(|band| LowBand { gains: with_own_gains(&band.gains), ..*band }),
            compensation: self.plan.compensation,
            ..StoredMatrix::new(self.channels.clone(), with_own_gains(&self.gains))
        };
        let mut layout = Layout { matrix: Some(matrix), ..self.layout.clone() };
        let added = self.rig.iter().flat_map(Rig::imaginary).filter(|corner| corner.added);
        let room = MOST_IMAGINARY - self.layout.on_duty(Duty::Imaginary).count();
        for (corner, channel) in added.take(room).zip(self.layout.channels() + 1..) {
            let position = corner.direction.vector() * self.layout.radius();
            let placed = Loudspeaker::at(channel, position);
            layout.loudspeakers.push(Loudspeaker {
                gain: corner.gain,
                duty: Duty::Imaginary,
                ..placed
            });
        }
        layout
    }
}

/// What the bands of one design share.
struct Designer<'a> {
    rig: &'a Rig,
    method: Method,
    basis: Basis,
    /// A row for each of the rig's directions.
    unweighted: DMatrix<f64>,
    /// From those directions to the main loudspeakers.
    shares: DMatrix<f64>,
    /// A column of harmonics for each covered direction, scaled by the root of its share.
    covered: DMatrix<f64>,
}

impl<'a> Designer<'a> {
    fn new(rig: &'a Rig, plan: &Plan) -> Self {
        let basis = Basis::new(plan.order, rig.geometry);
        let harmonics = basis.sample(&rig.directions);
        let knee = || plan.floor * classic::largest_singular_value(&harmonics);
        let unweighted = match plan.method {
            Method::Sampling => classic::sampling(rig, &basis),
            Method::ModeMatching | Method::FieldMatching => {
                classic::mode_matching(&harmonics, knee())
            }
            Method::EnergyPreserving => classic::energy_preserving(&harmonics, knee()),
            Method::Allrad | Method::Optimized | Method::File => classic::allrad(rig, &basis),
        };
        let covered = covered_harmonics(rig, &basis);
        let shares = rig.lines.shares(plan.method);
        Self { rig, method: plan.method, basis, unweighted, shares, covered }
    }

    /// The factor that brings the mean energy over the covered directions to 1, so that the
    /// loudness is the same for every method, weighting and order.
    fn level(&self, decoder: &DMatrix<f64>) -> f64 {
        1.0 / (&self.shares * decoder * &self.covered).norm()
    }

    fn band(&self, plan: &Plan) -> DMatrix<f64> {
        // The user's own beam keeps its shape, as an in-phase one does.
        let weights = if plan.own_weights.is_some() { Weights::InPhase } else { plan.weights };
        let levelled = |decoder: DMatrix<f64>| &decoder * self.level(&decoder);
        let mut decoder = self.basis.weighted(&self.unweighted, &plan.gains(self.basis.geometry));
        if matches!(self.method, Method::Allrad | Method::Optimized) {
            let symmetries = Symmetries::of(self.rig);
            decoder = symmetries.impose(&decoder, &self.basis);
            if self.method == Method::Optimized {
                decoder = optimize::optimize(self.rig, &self.basis, levelled(decoder), weights);
                decoder = symmetries.impose(&decoder, &self.basis);
            }
        }
        &self.shares * levelled(decoder)
    }
}

fn covered_harmonics(rig: &Rig, basis: &Basis) -> DMatrix<f64> {
    let mut points = rig.grid(18);
    points.retain(|&(direction, _)| rig.covers(direction));
    if points.is_empty() {
        // A tight cluster can fall between the grid's directions.
        points = rig.directions.iter().map(|&direction| (direction, 1.0)).collect();
    }
    let (directions, areas): (Vec<Direction>, Vec<f64>) = points.into_iter().unzip();
    let total: f64 = areas.iter().sum();
    basis.sample(&directions).map_with_location(|_, point, y| y * (areas[point] / total).sqrt())
}
