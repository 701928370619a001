//! The same six filters on every channel, so that no source moves.

use super::params::{BANDS, BandParams, PARAMS};
use periphon_dsp::choices;
use periphon_dsp::filters::biquad::{Biquad, BiquadShape};
use periphon_dsp::filters::{Glide, RatioGlide};
use periphon_dsp::kernels::bank::{FilterBank, Section};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::layout::{self, BandShape};
use periphon_dsp::params::Values;

/// In octaves, decibels and changes of shape a second. Poles move in a step each tick, and larger
/// steps would be heard.
const FASTEST_OCTAVES: f64 = 24.0;
const FASTEST_DECIBELS: f64 = 400.0;
const FASTEST_SHAPES: f64 = 20.0;

choices! {
    pub enum Shape {
        Peak = ("peak", "Peak"),
        LowShelf = ("low_shelf", "Low shelf"),
        HighShelf = ("high_shelf", "High shelf"),
        HighPass = ("high_pass", "High-pass"),
        LowPass = ("low_pass", "Low-pass"),
        Notch = ("notch", "Notch"),
    }
}

impl Shape {
    pub fn has_gain(self) -> bool {
        matches!(self, Self::Peak | Self::LowShelf | Self::HighShelf)
    }
}

/// One band at one moment.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    pub shape: Shape,
    pub hertz: f64,
    /// In decibels.
    pub gain: f64,
    pub q: f64,
}

impl Band {
    pub fn read(params: BandParams, values: &Values) -> Self {
        let [hertz, gain, q] = [params.hertz, params.gain, params.q].map(|number| values[number]);
        Self { shape: values.get(params.shape), hertz, gain, q }
    }

    pub fn is_flat(self) -> bool {
        self.shape.has_gain() && self.gain == 0.0
    }

    pub fn section(self, sample_rate: f64) -> Section {
        match self.shape {
            // This one keeps its width at every sample rate.
            Shape::Peak => layout::Band::new(BandShape::Peak, self.hertz, self.gain, self.q)
                .section(sample_rate),
            _ => self.biquad().section(sample_rate),
        }
    }

    fn biquad(self) -> Biquad {
        let shape = match self.shape {
            Shape::Peak => BiquadShape::Peak,
            Shape::LowShelf => BiquadShape::LowShelf,
            Shape::HighShelf => BiquadShape::HighShelf,
            Shape::HighPass => BiquadShape::HighPass,
            Shape::LowPass => BiquadShape::LowPass,
            Shape::Notch => BiquadShape::Notch,
        };
        let gain = if self.shape.has_gain() { self.gain } else { 0.0 };
        Biquad { shape, frequency: self.hertz, gain, q: self.q }
    }
}

struct BandGlide {
    /// How much of each shape it has.
    shapes: [Glide; Shape::ALL.len()],
    hertz: RatioGlide,
    gain: Glide,
    q: RatioGlide,
}

impl BandGlide {
    fn new(band: Band, rate: f64) -> Self {
        let mut gain = Glide::new(rate).with_speed_limit(rate, FASTEST_DECIBELS);
        gain.jump(band.gain);
        let mut shapes = [Glide::new(rate).with_speed_limit(rate, FASTEST_SHAPES); _];
        shapes[band.shape as usize].jump(1.0);
        let [hertz, q] =
            [band.hertz, band.q].map(|value| RatioGlide::new(value, FASTEST_OCTAVES, rate));
        Self { shapes, hertz, gain, q }
    }

    /// Says whether the band changed.
    fn advance(&mut self, target: Band) -> bool {
        let mut has_moved = self.hertz.advance(target.hertz)
            | self.gain.advance(target.gain)
            | self.q.advance(target.q);
        for (share, shape) in self.shapes.iter_mut().zip(Shape::ALL) {
            has_moved |= share.advance(f64::from(shape == target.shape));
        }
        has_moved
    }

    /// The band in each shape that it has some of, with that share.
    fn parts(&self) -> impl Iterator<Item = (Band, f64)> {
        let (hertz, gain, q) = (self.hertz.value(), self.gain.value(), self.q.value());
        let shares = Shape::ALL.into_iter().zip(self.shapes.iter().map(Glide::value));
        shares
            .filter(|part| part.1 > 0.0)
            .map(move |(shape, share)| (Band { shape, hertz, gain, q }, share))
    }

    fn section(&self, sample_rate: f64) -> Section {
        let parts = self.parts().map(|(band, share)| (band.section(sample_rate), share));
        let blend = parts.reduce(|(sum, so_far), (section, share)| {
            (sum.towards(section, share / (so_far + share)), so_far + share)
        });
        blend.map_or(Section::IDENTITY, |blend| blend.0)
    }
}

pub(super) struct Equalizer {
    sample_rate: f64,
    bands: [BandGlide; BANDS],
    bank: FilterBank,
    is_flat: bool,
    /// It was flat at both ends of this tick.
    is_idle: bool,
    /// In frames.
    ringing: usize,
}

impl Equalizer {
    pub fn new(channels: usize, values: &Values, sample_rate: f64) -> Self {
        let bands = PARAMS.bands.map(|band| BandGlide::new(Band::read(band, values), sample_rate));
        let bank = FilterBank::new(channels, BANDS);
        let mut equalizer =
            Self { sample_rate, bands, bank, is_flat: true, is_idle: true, ringing: 0 };
        equalizer.take_stock();
        equalizer
    }

    pub fn is_idle(&self) -> bool {
        self.is_idle
    }

    pub fn clear(&mut self) {
        self.bank.clear();
    }

    pub fn jump(&mut self, values: &Values) {
        self.bands =
            PARAMS.bands.map(|band| BandGlide::new(Band::read(band, values), self.sample_rate));
        (0..BANDS).for_each(|index| self.tune(index));
        self.bank.hold();
        self.take_stock();
        self.is_idle = self.is_flat;
    }

    pub fn control(&mut self, values: &Values) {
        let (was_flat, mut has_moved) = (self.is_flat, false);
        for (index, &params) in PARAMS.bands.iter().enumerate() {
            if self.bands[index].advance(Band::read(params, values)) {
                self.tune(index);
                has_moved = true;
            }
        }
        if has_moved {
            self.take_stock();
        }
        let was_idle = std::mem::replace(&mut self.is_idle, was_flat && self.is_flat);
        if self.is_idle && !was_idle {
            self.bank.clear();
        }
    }

    /// Ends a ramp that was not played.
    pub fn hold(&mut self) {
        self.bank.hold();
    }

    fn tune(&mut self, index: usize) {
        self.bank.ramp_all(index, self.bands[index].section(self.sample_rate));
    }

    fn take_stock(&mut self) {
        let acting =
            || self.bands.iter().flat_map(BandGlide::parts).filter(|part| !part.0.is_flat());
        let seconds: f64 = acting().map(|(band, _)| band.biquad().ringing()).sum();
        self.is_flat = acting().next().is_none();
        // In coarse steps, so that a host is not told of a new tail with every move.
        self.ringing = ((seconds * self.sample_rate) as usize).next_power_of_two();
    }

    pub fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        match self.is_idle {
            true => output.copy_from_slice(input),
            false => self.bank.process_into(input, output, span),
        }
    }

    pub fn tail(&self) -> usize {
        if self.is_flat { 0 } else { self.ringing }
    }
}
