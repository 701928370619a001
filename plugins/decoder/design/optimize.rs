//! Improves a decoder's loudness, direction and spread where the layout can play.
//!
//! For a source at u the gains are g = D·Y(u), the energy is E = Σ g² and the energy vector is
//! r = Σ g²·uₗ / E. The cost is a weighted mean over a grid of directions.

use super::{basis::Basis, lbfgs::minimise, rig::Rig};
use nalgebra::DMatrix;
use periphon_dsp::spatial::weights::Weights;
use periphon_dsp::spatial::{Direction, Vector};

const EVALUATIONS: usize = 50;
/// The price of (ln E)².
const LOUDNESS: f64 = 10.0;
/// The price of a radian between r and u is 1. Below this angle it falls off as the square.
const UNHEARD_ERROR: f64 = 0.01;
/// The price of 1 − |r|, over the root of its mean at the start. A fixed price would have sources
/// on a sparse layout cling to the nearest loudspeaker.
const SPREAD: f64 = 0.45;
const LEAST_MEAN_SPREAD: f64 = 0.05;
/// The price of the squared distance from the starting gains: everywhere, and outside the layout.
const CHANGE: f64 = 0.05;
const CHANGE_OUTSIDE: f64 = 0.5;
/// How much direction and spread count in a hole above the horizon.
const HOLE_CARE: f64 = 0.2;

/// `start` has its weights and an energy of about 1.
///
/// The weights keep their purpose: only `max_re` is narrowed further, and in-phase decoders get
/// just a level for each loudspeaker, which cannot turn a gain negative.
pub(super) fn optimize(
    rig: &Rig,
    basis: &Basis,
    start: DMatrix<f64>,
    weights: Weights,
) -> DMatrix<f64> {
    let mut cost = Cost::new(rig, basis, &start);
    let effort = 0.5e-6 * start.len() as f64;
    if weights == Weights::MaxRe {
        cost.spread_price = SPREAD / cost.mean_spread().max(LEAST_MEAN_SPREAD).sqrt();
    }
    let cost_of = |decoder: &DMatrix<f64>| {
        periphon_dsp::effort::spend(effort);
        cost.of(decoder)
    };
    if !weights.is_in_phase() {
        return minimise(start.clone(), EVALUATIONS, &cost_of);
    }
    let at_levels =
        |levels: &DMatrix<f64>| start.map_with_location(|row, _, entry| entry * levels[row].exp());
    at_levels(&minimise(DMatrix::zeros(start.nrows(), 1), EVALUATIONS, &|levels| {
        let decoder = at_levels(levels);
        let (value, gradient) = cost_of(&decoder);
        let slope = |row, _| gradient.row(row).dot(&decoder.row(row));
        (value, DMatrix::from_fn(levels.nrows(), 1, slope))
    }))
}

/// A source direction at which the decoder is judged.
struct Probe {
    direction: Direction,
    area: f64,
    /// Scales the prices of direction and spread.
    care: f64,
}

struct Cost<'a> {
    loudspeakers: Vec<Vector>,
    probes: Vec<Probe>,
    /// A column per probe, and the same transposed.
    harmonics: DMatrix<f64>,
    transposed: DMatrix<f64>,
    start: &'a DMatrix<f64>,
    /// Σ price·Y·Yᵀ over all directions, which turns a change of the matrix into its cost.
    stiffness: DMatrix<f64>,
    spread_price: f64,
}

impl<'a> Cost<'a> {
    fn new(rig: &Rig, basis: &Basis, start: &'a DMatrix<f64>) -> Self {
        // A source that crosses a hole in a dome should not dip, unless the layout says so.
        let is_bridged = |direction: Direction| {
            let energy = || rig.pan(direction).iter().map(|gain| gain * gain).sum::<f64>();
            direction.vector().z > -1e-6 && energy() > 0.85
        };
        let (mut probes, mut outside, mut prices) = (Vec::new(), Vec::new(), Vec::new());
        for (direction, area) in rig.grid((basis.order.0 + 8).max(12)) {
            if rig.covers(direction) {
                probes.push(Probe { direction, area, care: 1.0 });
                continue;
            }
            outside.push(direction);
            prices.push(area * CHANGE_OUTSIDE);
            if is_bridged(direction) {
                probes.push(Probe { direction, area, care: HOLE_CARE });
            }
        }
        let harmonics = basis.sample(&probes.iter().map(|at| at.direction).collect::<Vec<_>>());
        let (outside, modes) = (basis.sample(&outside), harmonics.nrows());
        let priced = outside.map_with_location(|_, point, value| value * prices[point]);
        Self {
            loudspeakers: rig.directions.iter().map(|direction| direction.vector()).collect(),
            probes,
            transposed: harmonics.transpose(),
            harmonics,
            start,
            stiffness: priced * outside.transpose() + DMatrix::identity(modes, modes) * CHANGE,
            spread_price: 0.0,
        }
    }

    /// E, and E·r.
    fn energy_and_flow(&self, gains: &[f64]) -> (f64, Vector) {
        let (mut energy, mut flow) = (1e-12, Vector::zeros());
        for (gain, loudspeaker) in gains.iter().zip(&self.loudspeakers) {
            energy += gain * gain;
            flow += loudspeaker * (gain * gain);
        }
        (energy, flow)
    }

    /// The mean of 1 − |r| at the start.
    fn mean_spread(&self) -> f64 {
        let gains = self.start * &self.harmonics;
        let (mut sum, mut total) = (0.0, f64::MIN_POSITIVE);
        for (gains, probe) in gains.as_slice().chunks(gains.nrows()).zip(&self.probes) {
            let (energy, flow) = self.energy_and_flow(gains);
            sum += probe.area * probe.care * (1.0 - flow.norm() / energy);
            total += probe.area * probe.care;
        }
        sum / total
    }

    /// The cost of a decoder, and its gradient.
    fn of(&self, decoder: &DMatrix<f64>) -> (f64, DMatrix<f64>) {
        let mut gains = decoder * &self.harmonics;
        let columns = gains.as_mut_slice().chunks_exact_mut(self.loudspeakers.len());
        let heard: f64 = columns.zip(&self.probes).map(|(gains, at)| self.judge(gains, at)).sum();
        let change = decoder - self.start;
        let pull = &change * &self.stiffness;
        (heard + change.dot(&pull), gains * &self.transposed + pull * 2.0)
    }

    /// One probe's cost. Each gain is replaced by the cost's derivative with respect to it.
    fn judge(&self, gains: &mut [f64], probe: &Probe) -> f64 {
        let (energy, flow) = self.energy_and_flow(gains);
        let (level, size) = (energy.ln(), flow.norm().max(1e-12));
        let (heading, length, target) = (flow / size, size / energy, probe.direction.vector());
        let error = ((heading - target).norm_squared() + UNHEARD_ERROR.powi(2)).sqrt();
        let spread = self.spread_price * probe.care;

        let by_energy = (2.0 * LOUDNESS * level + spread * length) / energy;
        let sideways = heading * heading.dot(&target) - target;
        let by_flow = sideways * (probe.care / (error * size)) - heading * (spread / energy);
        for (gain, loudspeaker) in gains.iter_mut().zip(&self.loudspeakers) {
            *gain *= 2.0 * probe.area * (by_energy + by_flow.dot(loudspeaker));
        }
        probe.area * (LOUDNESS * level * level + probe.care * error + spread * (1.0 - length))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use periphon_dsp::spatial::Order;
    use periphon_test_support::built_in;

    #[test]
    fn the_gradient_is_the_slope_of_the_cost() {
        let mut random = fastrand::Rng::with_seed(4);
        for name in ["dome13", "5.1"] {
            let rig = Rig::new(&built_in(name).unwrap()).unwrap();
            let basis = Basis::new(Order(2), rig.geometry);
            let (rows, columns) = (rig.directions.len(), basis.members().len());
            let [start, decoder, step] =
                [(); 3].map(|_| DMatrix::from_fn(rows, columns, |_, _| 0.3 * random.f64() - 0.1));
            let cost = Cost { spread_price: 1.5, ..Cost::new(&rig, &basis, &start) };
            let at = |distance: f64| cost.of(&(&decoder + &step * distance)).0;
            let slope = (at(1e-6) - at(-1e-6)) / 2e-6;
            assert!((cost.of(&decoder).1.dot(&step) / slope - 1.0).abs() < 1e-5, "{name}");
        }
    }
}
