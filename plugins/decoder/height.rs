//! Keeps a source that rises above a flat layout as loud as it is on the horizon.
//!
//! A ring plays only the channels with n = |m|. A source at the elevation θ has cosᵐθ of its level
//! in those, so overhead only W is left, which is 9 dB too little at order 7. The channel two orders
//! up holds the same signal times a + b·sin²θ. So each played channel can be raised by 1 + c·sin²θ,
//! which leaves the horizon as it is.
//!
//! The bass is left alone. There the loudspeakers add in pressure, which is W's and is right at any
//! height, and the near field sets the orders apart.

use super::{Decoding, Method, PARAMS};
use nalgebra::DMatrix;
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::crossover;
use periphon_dsp::kernels::bank::{FilterBank, Section};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Direction, Order, acn, order_and_degree};
use std::f64::consts::FRAC_1_SQRT_2;

/// In hertz.
const CORNER: f64 = 400.0;
/// The values of c that are tried.
const BOOST_STEP: f64 = 0.05;
const BOOST_STEPS: u32 = 80;

pub(super) struct HeightFold {
    /// The channels that a ring plays.
    played: Vec<usize>,
    terms: Vec<Term>,
    high_pass: FilterBank,
    /// A lane for each term.
    additions: Vec<Lane>,
    bus: Vec<Lane>,
    tail: usize,
}

/// What is added to one played channel: a mix of itself and the channel two orders up.
struct Term {
    channels: [usize; 2],
    gains: [f32; 2],
}

impl Term {
    fn new(channel: usize, boost: f64) -> Self {
        let (n, m) = order_and_degree(channel);
        let upper = acn(n + 2, m);
        // No degree up to the highest order has a null at this azimuth.
        let ratio = |elevation: f64| {
            let gains = harmonics(Order(n + 2), Direction::from_degrees(7.0, elevation));
            gains[upper] / gains[channel]
        };
        let (a, b) = (ratio(0.0), 2.0 * (ratio(45.0) - ratio(0.0)));
        Self { channels: [channel, upper], gains: [-boost * a / b, boost / b].map(|x| x as f32) }
    }
}

impl HeightFold {
    /// `None` if there is nothing to do. The matching methods rebuild a field, and are left alone.
    pub fn new(decoding: &Decoding, setup: &Setup) -> Option<Self> {
        let (plan, rate) = (decoding.plan, setup.sample_rate);
        let keeps_its_field =
            matches!(plan.method, Method::File | Method::ModeMatching | Method::FieldMatching);
        let rig = decoding.rig.as_ref().filter(|rig| rig.geometry == Geometry::Ring)?;
        let highest = plan.order.0.checked_sub(2)?;
        if keeps_its_field || !setup.values.get(PARAMS.fold_height) {
            return None;
        }
        // More of W alone cannot turn a loudspeaker's gain negative.
        let is_in_phase = plan.weights.is_in_phase() || plan.own_weights.is_some();
        let raised = if is_in_phase { 0 } else { highest };
        let round = (0..72).map(|step| Direction::from_degrees(5.0 * f64::from(step), 0.0));
        let boost = evenest_boost(decoding, raised, round.filter(|&way| rig.covers(way)).collect());

        let is_played = |&channel: &usize| {
            let (n, m) = order_and_degree(channel);
            m.unsigned_abs() == n
        };
        let played: Vec<usize> = (0..plan.order.channels()).filter(is_played).collect();
        let terms: Vec<_> =
            played[..=2 * raised].iter().map(|&channel| Term::new(channel, boost)).collect();
        let mut high_pass = FilterBank::new(terms.len(), 1);
        let section = Section::high_pass(CORNER, FRAC_1_SQRT_2, rate);
        (0..terms.len()).for_each(|term| high_pass.set(term, 0, section));
        Some(Self {
            played,
            additions: Lane::silent(terms.len()),
            terms,
            high_pass,
            bus: Lane::silent(plan.order.channels()),
            tail: crossover::tail(CORNER, rate),
        })
    }

    pub fn clear(&mut self) {
        self.high_pass.clear();
        self.bus.fill(Lane::SILENT);
    }

    pub fn tail(&self) -> usize {
        self.tail
    }

    /// The channels of the bus that a ring plays. The others are silent.
    pub fn fold(&mut self, input: &[Lane], span: Span) -> &[Lane] {
        for (Term { channels, gains }, addition) in self.terms.iter().zip(&mut self.additions) {
            let [own, upper] = channels.map(|channel| &input[channel]);
            addition.0 = std::array::from_fn(|at| gains[0] * own[at] + gains[1] * upper[at]);
        }
        self.high_pass.process(&mut self.additions, span);
        let additions = self.additions.iter().chain(std::iter::repeat(&Lane::SILENT));
        for (&channel, addition) in self.played.iter().zip(additions) {
            let sums = input[channel][span.range()].iter().zip(&addition[span.range()]);
            let targets = self.bus[channel][span.range()].iter_mut();
            targets.zip(sums).for_each(|(target, (own, added))| *target = own + added);
        }
        &self.bus
    }
}

/// The c, for the orders up to `raised`, that keeps the energy nearest to the horizon's at every
/// elevation. The energy is the mean over the directions `round` the horizon.
fn evenest_boost(decoding: &Decoding, raised: usize, round: Vec<Direction>) -> f64 {
    let order = decoding.plan.order;
    let buses = round.iter().flat_map(|&way| harmonics(order, way)).collect();
    let buses = DMatrix::from_vec(order.channels(), round.len(), buses);
    let of_order = |n: usize| {
        let (first, count) = (n * n, 2 * n + 1);
        decoding.gains.columns(first, count) * buses.rows(first, count)
    };
    let feeds: Vec<DMatrix<f64>> = (0..=order.0).map(of_order).collect();
    let products = DMatrix::from_fn(feeds.len(), feeds.len(), |a, b| feeds[a].dot(&feeds[b]));
    let energy = |boost: f64, degrees: u32| {
        let (sine, cosine) = f64::from(degrees).to_radians().sin_cos();
        let gain = |n: usize, _| {
            cosine.powi(n as i32) * if n <= raised { 1.0 + boost * sine * sine } else { 1.0 }
        };
        let gains = DMatrix::from_fn(feeds.len(), 1, gain);
        gains.dot(&(&products * &gains))
    };
    let unevenness = |boost: f64| {
        let error = |step: u32| (energy(boost, 10 * step) / energy(boost, 0)).ln().abs();
        (1..=9).map(error).fold(0.0, f64::max)
    };
    let boosts = (0..=BOOST_STEPS).map(|step| BOOST_STEP * f64::from(step));
    boosts.min_by(|&a, &b| unevenness(a).total_cmp(&unevenness(b))).unwrap_or(0.0)
}
