//! From responses at points on a small sphere to the responses of its harmonics.
//!
//! The points may be microphones or drivers. By reciprocity a driver sends to each direction what a
//! capsule in its place would take from there, so Array's filters serve both (Menzies, section 3.1).

use crate::Result;
use periphon_dsp::capsules::radial::{FilterSpec, RadialFilters};
use periphon_dsp::capsules::{self, CapsuleEncoder, Geometry, LARGEST_SCENE_RADIUS, MOST_CAPSULES};
use periphon_dsp::capsules::{Surface, sampling::Sampling};
use periphon_dsp::kernels::{FlushDenormals, Lane, Span, TICK};
use periphon_dsp::layout::Layout;
use periphon_dsp::refuse;
use periphon_dsp::spatial::Order;
use std::f32::consts::PI;

/// In seconds. The filters ring before the first arrival, and that needs this much room.
const LEAST_LEAD: f64 = 0.005;
/// The first arrival starts where a response comes within 20 dB of the peak (ISO 3382).
const ONSET: f32 = 0.1;

/// How the points are mounted, and how hard their filters may work.
#[derive(Clone, Copy)]
pub struct Mounting {
    /// In metres, in place of the points' own distance.
    pub radius: Option<f64>,
    pub surface: Surface,
    /// In degrees to the left.
    pub offset: f64,
    /// In decibels.
    pub max_gain: f64,
    pub is_equalized: bool,
}

impl Mounting {
    /// A sweep has far less noise than music, so the filters of drivers reach deeper than Array's.
    pub const DRIVERS: Self = Self {
        radius: None,
        surface: Surface::Rigid,
        offset: 0.0,
        max_gain: 40.0,
        is_equalized: true,
    };
}

pub(crate) struct Sphere {
    encoder: CapsuleEncoder,
    order: Order,
    /// In frames.
    latency: usize,
    sample_rate: f64,
}

impl Sphere {
    /// The mains of `points` are on channels 1, 2, 3, …, and the order is the highest that they
    /// hold, up to `wanted`.
    pub fn new(
        points: &Layout,
        mounting: Mounting,
        wanted: Order,
        sample_rate: u32,
    ) -> Result<Self> {
        let Mounting { radius, surface, offset, max_gain, is_equalized } = mounting;
        let count = points.mains().count();
        if count > MOST_CAPSULES {
            refuse!("there are {count} points on the sphere, and the most is {MOST_CAPSULES}");
        }
        let Some(radius) = radius.or(points.has_distances().then(|| points.radius())) else {
            refuse!("the table gives no distances, so set radius");
        };
        if radius > LARGEST_SCENE_RADIUS {
            refuse!(
                "a radius of {radius:.3} m is beyond the limit of {LARGEST_SCENE_RADIUS} m; check the unit"
            );
        }
        let geometry =
            Geometry { capsules: capsules::capsules_of(points), is_ring: false, radius, surface };
        let (sampling, sample_rate) = (Sampling::new(&geometry), sample_rate.into());
        let order = wanted.min(sampling.order);
        let spec =
            FilterSpec { max_gain, is_equalized, seconds: FilterSpec::USUAL_SECONDS, sample_rate };
        let filters = RadialFilters::new(&geometry, &sampling, order, spec);
        let mut encoder = CapsuleEncoder::new(&geometry, &sampling, &filters, true);
        encoder.ramp(offset, &vec![1.0; count]);
        encoder.hold();
        Ok(Self { encoder, order, latency: filters.latency, sample_rate })
    }

    pub fn order(&self) -> Order {
        self.order
    }

    /// The frames by which responses whose first arrival is at `onset` have to be put off.
    pub fn missing_lead(&self, onset: usize) -> usize {
        ((LEAST_LEAD * self.sample_rate) as usize).saturating_sub(onset)
    }

    /// From a response for each point to one for each N3D harmonic, as long and with the same timing.
    /// Their ringing fades in up to `onset`, since a cut would spread its bass over all frequencies.
    pub fn harmonics(&mut self, mut responses: Vec<Vec<f32>>, onset: usize) -> Vec<Vec<f32>> {
        let (latency, _flush) = (self.latency, FlushDenormals::enable());
        let length = responses.first().map_or(0, Vec::len) + latency;
        responses.iter_mut().for_each(|taps| taps.resize(length.next_multiple_of(TICK), 0.0));
        let (mut input, mut output) =
            (Lane::silent(responses.len()), Lane::silent(self.order.channels()));
        let mut harmonics = vec![Vec::new(); output.len()];
        self.encoder.clear();
        for start in (0..length).step_by(TICK) {
            input
                .iter_mut()
                .zip(&responses)
                .for_each(|(lane, taps)| lane.copy_from_slice(&taps[start..][..TICK]));
            self.encoder.process(&input, &mut output, Span { start: 0, end: TICK });
            harmonics
                .iter_mut()
                .zip(&output)
                .for_each(|(taps, lane)| taps.extend_from_slice(&lane[..]));
        }
        let fade = if onset < latency { onset * 7 / 8 } else { 0 };
        for taps in &mut harmonics {
            taps.truncate(length);
            taps.drain(..latency);
            for (frame, tap) in taps.iter_mut().enumerate().take(fade) {
                *tap *= 0.5 - 0.5 * (PI * frame as f32 / fade as f32).cos();
            }
        }
        harmonics
    }
}

/// The frame of the first arrival in any of the responses.
pub(crate) fn onset<'a>(responses: impl Iterator<Item = &'a Vec<f32>> + Clone) -> usize {
    let peak = responses.clone().flatten().fold(0.0, |peak: f32, tap| peak.max(tap.abs()));
    let first = |taps: &Vec<f32>| taps.iter().position(|tap| tap.abs() >= ONSET * peak);
    responses.filter_map(first).min().unwrap_or(0)
}

pub(crate) fn put_off(taps: &mut Vec<f32>, frames: usize) {
    taps.splice(..0, std::iter::repeat_n(0.0, frames));
}

/// One channel of a matrix, from its responses to sources whose patterns are the N3D harmonics. A
/// signal on an ambiX channel of order n is √(2n + 1) times that harmonic.
pub(crate) fn matrix_channel(responses: Vec<Vec<f32>>) -> Vec<f32> {
    let scaled = |(channel, taps): (usize, Vec<f32>)| {
        let gain = ((2 * channel.isqrt() + 1) as f32).sqrt();
        taps.into_iter().map(move |tap| tap * gain)
    };
    responses.into_iter().enumerate().flat_map(scaled).collect()
}
