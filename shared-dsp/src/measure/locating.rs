//! Where the sweeps lie in a recording that is too long to keep.

use super::curves::median;
use super::microphone::Microphone;
use super::sweeps::Sweeps;
use super::timing::{self, Pulse};
use crate::Result;
use crate::kernels::transfer::is_audio;
use std::ops::Range;

/// In seconds: what is searched at once, and what is kept round the sweeps.
const PIECE: f64 = 60.0;
const MARGIN: f64 = 1.0;
/// A pulse that stands out by more has passed no loudspeaker and no room.
const CREST_OF_A_WIRE: f64 = 5000.0;

/// Takes a recording piece by piece.
pub struct Locator<'a> {
    sweeps: &'a Sweeps,
    sample_rate: f64,
    pressure: Vec<f32>,
    /// The frame at which `pressure` starts.
    start: u64,
    pulses: Vec<Pulse>,
}

pub struct Located {
    pub frames: Range<u64>,
    /// Of a usual sweep.
    pub power: f64,
    /// The sweeps seem to come straight from the output, as a reference channel's do.
    pub is_wired: bool,
}

impl<'a> Locator<'a> {
    pub fn new(sweeps: &'a Sweeps, sample_rate: f64) -> Self {
        Self { sweeps, sample_rate, pressure: Vec::new(), start: 0, pulses: Vec::new() }
    }

    pub fn add(&mut self, microphone: &Microphone, channels: &[Vec<f32>]) -> Result<()> {
        // Damage only matters among the sweeps, and is reported once they are listened to.
        let sound = |sample: f64| if is_audio(sample as f32) { sample as f32 } else { 0.0 };
        self.pressure.extend(microphone.pressure(channels).map(sound));
        let piece = (PIECE * self.sample_rate) as usize;
        let overlap = ((self.sweeps.seconds_each() + 2.0 * MARGIN) * self.sample_rate) as usize;
        if self.pressure.len() >= piece + overlap {
            self.search(piece as f64 / self.sample_rate + MARGIN)?;
            self.pressure.drain(..piece);
            self.start += piece as u64;
        }
        Ok(())
    }

    /// Up to some seconds into the present piece. Its first moments were the previous piece's.
    fn search(&mut self, end: f64) -> Result<()> {
        let own = if self.start == 0 { f64::MIN } else { MARGIN }..end;
        let start = self.start as f64 / self.sample_rate;
        let found = timing::pulses(self.sweeps, &self.pressure, self.sample_rate, &mut |_| Ok(()))?;
        let found = found.into_iter().filter(|pulse| own.contains(&pulse.seconds));
        self.pulses.extend(found.map(|pulse| Pulse { seconds: start + pulse.seconds, ..pulse }));
        Ok(())
    }

    pub fn finish(mut self) -> Result<Located> {
        self.search(f64::MAX)?;
        let origin = timing::origin(self.sweeps, &self.pulses)?;
        let span = origin - MARGIN..origin + self.sweeps.seconds_in_all() + MARGIN;
        let own = || self.pulses.iter().filter(|pulse| span.contains(&pulse.seconds));
        let frame = |seconds: f64| (seconds * self.sample_rate) as u64;
        Ok(Located {
            frames: frame(span.start)..frame(span.end),
            power: median(own().map(|pulse| pulse.power)),
            is_wired: median(own().map(|pulse| pulse.crest)) > CREST_OF_A_WIRE,
        })
    }
}
