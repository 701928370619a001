//! Two-channel UHJ (Gerzon, "Ambisonics in multichannel broadcasting and video", 1985).
//!
//! The sum is 0.9397 W + 0.1856 X, and the difference j(−0.3420 W + 0.5099 X) + 0.6555 Y, for FuMa's
//! W, X and Y. The j is the difference in phase between two chains of all-pass filters.

use periphon_dsp::engine::Processor;
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::Values;
use std::f64::consts::{FRAC_1_SQRT_2, PI};

/// In hertz. The chains are 90° apart from here to as far below half of the sample rate.
const LOWEST: f64 = 18.0;
const SECTIONS: usize = 7;
/// Makes a source in front as loud as the panned version has it.
const LEVEL: f64 = 1.587;
/// In seconds.
const RINGING: f64 = 0.6;

pub(super) struct Uhj {
    /// The sum and the difference's plain part lag, and the rest of the difference leads.
    lagging: [Chain; 2],
    leading: Chain,
    sample_rate: f64,
}

impl Uhj {
    pub fn new(sample_rate: f64) -> Self {
        let coefficient = half_band(LOWEST / sample_rate);
        let chain = |first: usize| Chain {
            coefficients: std::array::from_fn(|section| coefficient(first + 2 * section)),
            history: Default::default(),
        };
        Self { lagging: [chain(2); 2], leading: chain(1), sample_rate }
    }
}

impl Processor for Uhj {
    fn clear(&mut self) {
        self.lagging
            .iter_mut()
            .chain([&mut self.leading])
            .for_each(|chain| chain.history = Default::default());
    }

    fn jump(&mut self, _values: &Values) {}

    fn control(&mut self, _values: &Values) {}

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        for frame in span.range() {
            let part = |lane: usize| input.get(lane).map_or(0.0, |lane| f64::from(lane[frame]));
            let (w, x, y) = (part(0) * FRAC_1_SQRT_2, part(3) / 3f64.sqrt(), part(1) / 3f64.sqrt());
            let (_, sum) = self.lagging[0].next(0.939_692_6 * w + 0.185_574 * x);
            let (_, plain) = self.lagging[1].next(0.655_451_6 * y);
            let (shifted, _) = self.leading.next(-0.342_020_1 * w + 0.509_860_4 * x);
            output[0][frame] = (0.5 * LEVEL * (sum + shifted + plain)) as f32;
            output[1][frame] = (0.5 * LEVEL * (sum - shifted - plain)) as f32;
        }
    }

    fn tail(&self) -> usize {
        (RINGING * self.sample_rate) as usize
    }

    fn memory(&self, _values: &Values) -> Option<usize> {
        Some(0)
    }
}

/// All-pass sections of the form (a − z⁻²) / (1 − a·z⁻²).
#[derive(Clone, Copy)]
struct Chain {
    coefficients: [f64; SECTIONS],
    /// The two latest inputs of each section, and then the outputs of the last. The newer is first.
    history: [[f64; 2]; SECTIONS + 1],
}

impl Chain {
    /// The output, and the one before it.
    fn next(&mut self, mut sample: f64) -> (f64, f64) {
        for (section, a) in self.coefficients.iter().enumerate() {
            let [newer, older] = self.history[section];
            self.history[section] = [sample, newer];
            sample = a * (sample + self.history[section + 1][1]) - older;
        }
        self.history[SECTIONS] = [sample, self.history[SECTIONS][0]];
        (sample, self.history[SECTIONS][1])
    }
}

/// The coefficients, counted from 1, of an elliptic half-band filter (Valenzuela and Constantinides,
/// 1983). `edge` is half of its transition, as a share of the sample rate.
fn half_band(edge: f64) -> impl Fn(usize) -> f64 {
    let selectivity = (PI * (0.25 - edge)).tan().powi(2);
    let root = (1.0 - selectivity * selectivity).powf(0.25);
    let e = 0.5 * (1.0 - root) / (1.0 + root);
    let nome = e + 2.0 * e.powi(5) + 15.0 * e.powi(9) + 150.0 * e.powi(13) + 1707.0 * e.powi(17);
    move |index| {
        let angle = PI * index as f64 / (4 * SECTIONS + 1) as f64;
        let terms = || (0..12).map(|m| (f64::from(m), (-1f64).powi(m)));
        let odd: f64 = terms()
            .map(|(m, sign)| sign * nome.powf(m * (m + 1.0)) * ((2.0 * m + 1.0) * angle).sin())
            .sum();
        let even: f64 =
            terms().map(|(m, sign)| sign * nome.powf(m * m) * (2.0 * m * angle).cos()).sum();
        let square = (nome.powf(0.25) * odd / (even - 0.5)).powi(2);
        let cosine =
            ((1.0 - square * selectivity) * (1.0 - square / selectivity)).sqrt() / (1.0 + square);
        (1.0 - cosine) / (1.0 + cosine)
    }
}
