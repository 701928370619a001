//! Puts material of a low order on a bus of a higher one (Monro, "Fixed correcting gains").
//!
//! A decoder weights each order for material of its own full order. Lower-order material needs
//! other weights, so it is given their ratio beforehand. It also lacks the energy of the missing
//! orders in the treble, which a shelf gives back.

use crate::engine::{Design, Port, Processor, Setup};
use crate::filters::Shape;
use crate::kernels::bank::{FilterBank, Section};
use crate::kernels::{Lane, Span};
use crate::params::Values;
use crate::spatial::weights::{Geometry, Weights};
use crate::spatial::{Order, order_and_degree};

/// A beam of energy E covers 1/E of the sphere. A dome of usual size, or a pair of ears, blurs it
/// by this much more.
const BLUR: f64 = 1.0 / 16.0;
/// −100 dB. So much of W goes on the last channel of a lifted bus. With exact silence there, a
/// bounce would be taken for padded material of the low order, and played too bright.
const MARK: f32 = 1e-5;
/// In seconds, for the shelf.
const RINGING: f64 = 0.003;

/// A design's [report](crate::engine::Summary::report) if it has lifted material of this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lifted(pub Order);

pub struct Lift {
    /// For each order of the material.
    pub gains: Vec<f64>,
    pub treble: Treble,
}

/// What the missing orders would have added at the ears: nothing in the bass, where loudspeakers
/// add in pressure, and their energy in the treble.
#[derive(Clone, Copy)]
pub struct Treble {
    gain: f64,
    /// In hertz. Half of the loss lies above it, by a fit to a KU100 in three domes.
    middle: f64,
    /// Matching the loudness has already raised the treble, and the bass with it.
    is_raised: bool,
}

impl Treble {
    /// A first-order shelf.
    pub fn section(self, share: f64, sample_rate: f64) -> Section {
        let gain = self.gain.powf(share);
        let (pole, bass) = (gain.sqrt(), if self.is_raised { 1.0 / gain } else { 1.0 });
        Section::prototype([pole, gain, 0.0], [pole, 1.0, 0.0], self.middle, sample_rate)
            .scaled(bass)
    }
}

impl Shape<1> for Treble {
    fn sections(&self, share: f64, sample_rate: f64) -> [Section; 1] {
        [self.section(share, sample_rate)]
    }
}

impl Lift {
    /// For a decoder of the `bus`'s order with these weights.
    pub fn new(
        material: Order,
        bus: Order,
        (weights, geometry): (Weights, Geometry),
        matches_loudness: bool,
    ) -> Self {
        let (own, applied) = (weights.gains(material, geometry), weights.gains(bus, geometry));
        let [own_energy, full_energy] = [&own, &applied].map(|gains| geometry.energy(gains));
        let level = if matches_loudness { (full_energy / own_energy).sqrt() } else { 1.0 };
        let treble = Treble {
            gain: ((1.0 / own_energy + BLUR) / (1.0 / full_energy + BLUR)).max(1.0).sqrt(),
            middle: 800.0 + 275.0 * material.0 as f64,
            is_raised: matches_loudness,
        };
        // Monro's second-order weights drop the orders above, whatever is done here.
        let ratio = |(own, applied): (&f64, f64)| if applied == 0.0 { 1.0 } else { own / applied };
        Self { gains: own.iter().zip(applied).map(|pair| level * ratio(pair)).collect(), treble }
    }
}

/// Whether material of this order would be lifted onto a wider bus. Order 0 is as often a plain
/// signal as it is a scene.
pub fn applies(material: Order, values: &Values) -> bool {
    material > Order(0) && values.table().roles.lift.is_some_and(|lift| values.get(lift))
}

/// Takes a design's output to a wider bus, for a decoder with the usual weights.
pub fn onto(bus: Order, design: Design, setup: &Setup) -> Design {
    let Port::Bus(material, convention) = design.summary.output else { return design };
    if material >= bus {
        return design;
    }
    let lift = Lift::new(material, bus, (Weights::MaxRe, Geometry::Sphere), false);
    let (mut bank, shelf) =
        (FilterBank::new(material.channels(), 1), lift.treble.section(1.0, setup.sample_rate));
    for channel in 0..material.channels() {
        bank.set(channel, 0, shelf.scaled(lift.gains[order_and_degree(channel).0]));
    }
    let lifter = Lifter { bank, tail: (RINGING * setup.sample_rate) as usize };
    let last = Design::new(design.summary.output, Port::Bus(bus, convention), lifter);
    design.followed_by(last, setup.values.clone()).with_report(Lifted(material))
}

/// Writes the lanes of a bus that come after those of its lifted material.
pub fn fill_above(material_channels: usize, bus: &mut [Lane]) {
    let (material, above) = bus.split_at_mut(material_channels);
    above.fill(Lane::SILENT);
    if let Some(last) = above.last_mut() {
        last.0 = material[0].map(|sample| MARK * sample);
    }
}

/// Whether a bus whose channels have these peaks holds lifted material and nothing higher.
pub fn is_marked(peaks: &[f32]) -> bool {
    let Some(last) = peaks.iter().rposition(|&peak| peak > 0.0) else { return false };
    let is_alone = last > 0 && peaks[last - 1] == 0.0 && Order::with_channels(last + 1).is_some();
    is_alone && peaks[last] < 2.0 * MARK * peaks[0]
}

struct Lifter {
    bank: FilterBank,
    tail: usize,
}

impl Processor for Lifter {
    fn clear(&mut self) {
        self.bank.clear();
    }

    fn jump(&mut self, _: &Values) {}

    fn control(&mut self, _: &Values) {}

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.bank.process_into(input, output, span);
        fill_above(input.len(), output);
    }

    fn tail(&self) -> usize {
        self.tail
    }

    fn memory(&self, _: &Values) -> Option<usize> {
        Some(0)
    }
}
