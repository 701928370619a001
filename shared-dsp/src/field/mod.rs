//! The sound field that a chain of stages makes at one frequency, for pictures.
//!
//! Nothing here models a stage: the real processors are designed and played, which takes
//! milliseconds and allocates. Call it from a worker thread.

mod colour;
mod overlay;
mod probe;
mod slice;

pub use colour::{Colour, ColourMap};
pub use overlay::Overlay;
pub use slice::{Slice, Window};

use crate::engine::{Port, Setup};
use crate::layout::{DrivenRig, Layout};
use crate::params::common;
use crate::spatial::translation::interior_pressure;
use crate::spatial::{Vector, order_and_degree};
use crate::special::bessel::{line_pressure, near_field};
use crate::units::wavenumber;
use crate::{Result, refuse};
use num_complex::Complex64;

/// In hertz.
pub const FREQUENCIES: std::ops::RangeInclusive<f64> = 10.0..=20_000.0;

/// The pressure for a tone of amplitude 1 at the chain's input, without the chain's latency.
/// A plainly panned source gives 1 at the centre.
pub struct Field {
    pub frequency: f64,
    pub overlay: Overlay,
    sound: Sound,
}

enum Sound {
    /// N3D coefficients, with the near field of the reference radius put back.
    Bus(Vec<Complex64>),
    /// Free-field point sources: each one's place, and its pressure at 1 m.
    Loudspeakers(Vec<(Vector, Complex64)>),
    /// Upright line sources: each one's place, and its factor on H₀(kr).
    Lines(Vec<(Vector, Complex64)>),
}

impl Field {
    /// Each setup's `inputs` are what the one before it gives. The tone goes to every input of the
    /// first, or to order 0 alone if those are harmonics.
    pub fn of_chain(chain: &[Setup], frequency: f64) -> Result<Self> {
        let Some(last) = chain.last() else { refuse!("a field needs at least one stage") };
        let highest = FREQUENCIES.end().min(0.45 * last.sample_rate);
        if !(*FREQUENCIES.start()..=highest).contains(&frequency) {
            refuse!("{frequency} Hz is outside {} to {highest} Hz", FREQUENCIES.start());
        }
        let (summaries, response) = probe::response(chain, frequency)?;
        let (summary, k) = (&summaries[summaries.len() - 1], wavenumber(frequency));
        let sound = match (summary.output, summary.report::<DrivenRig>()) {
            (Port::Bus(..), _) => Sound::of_bus(summary.output, &response, reference_of(chain), k),
            (_, Some(rig)) if rig.is_monitored => {
                refuse!("headphones make no field; use monitor=off")
            }
            (_, Some(rig)) if rig.are_lines => Sound::of_lines(&rig.layout, &response, k),
            (_, Some(rig)) if rig.layout.real().count() > 0 => {
                Sound::of_layout(&rig.layout, &response, k)
            }
            (_, Some(_)) => refuse!("this decoder file does not say where its loudspeakers stand"),
            _ => refuse!("{} gives neither a bus nor loudspeaker signals", last.stage.name),
        };
        Ok(Self { frequency, overlay: Overlay::new(chain, &summaries, k), sound })
    }

    /// At any point. For a picture, [`Self::slice`] is much quicker.
    pub fn pressure(&self, point: Vector) -> Complex64 {
        let k = wavenumber(self.frequency);
        match &self.sound {
            Sound::Bus(coefficients) => interior_pressure(coefficients, k, point),
            Sound::Loudspeakers(sources) => {
                let wave = |distance: f64| Complex64::from_polar(1.0 / distance, -k * distance);
                sources.iter().map(|(place, level)| level * wave((point - place).norm())).sum()
            }
            Sound::Lines(lines) => {
                let wave = |place: &Vector| line_pressure(k, (point - place).xy().norm());
                lines.iter().map(|(place, level)| level * wave(place)).sum()
            }
        }
    }
}

impl Sound {
    fn of_bus(port: Port, response: &[Complex64], reference: Option<f64>, k: f64) -> Self {
        let kr = k * reference.unwrap_or(f64::INFINITY);
        let coefficient = |harmonic| {
            let (channel, gain) = port.channel(harmonic);
            response[channel] / gain * near_field(order_and_degree(harmonic).0, kr)
        };
        Self::Bus((0..port.channels()).map(coefficient).collect())
    }

    fn of_layout(layout: &Layout, response: &[Complex64], k: f64) -> Self {
        let unit = Complex64::from_polar(layout.radius(), k * layout.radius());
        let sources = layout.real().map(|one| (one.position(), unit * response[one.channel - 1]));
        Self::Loudspeakers(sources.collect())
    }

    fn of_lines(layout: &Layout, response: &[Complex64], k: f64) -> Self {
        let unit = line_pressure(k, layout.radius()).inv();
        let lines = layout.real().map(|one| (one.position(), unit * response[one.channel - 1]));
        Self::Lines(lines.collect())
    }
}

/// The radius that the last stage with a `reference` has, or else the default one.
fn reference_of(chain: &[Setup]) -> Option<f64> {
    let last = chain.iter().rfind(|setup| setup.stage.params().roles.reference.is_some());
    last.map_or(Some(common::USUAL_REFERENCE), |setup| common::reference_radius(&setup.values))
}
