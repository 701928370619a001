//! What each channel sounds like in a recording.

use super::arrival::{self, REACH};
use super::clipping::flat_tops;
use super::curves::{band_mean, highest, mean, median};
use super::direct::{DirectSound, Separator};
use super::microphone::{Bearing, Glimpse, Microphone, View};
use super::response::{AFTER, BEFORE, Deconvolver, Lens};
use super::sweeps::Sweeps;
use super::timing::{self, Timing};
use crate::kernels::transfer::is_audio;
use crate::{Result, refuse};

/// Short enough to leave out the floor under a loudspeaker at knee height, and low enough for a
/// real microphone's patterns to hold.
const DIRECT: Glimpse =
    Glimpse { window: [-8e-4, -4e-4, 1.5e-4, 4e-4], band: [300.0, 800.0, 4000.0, 7000.0] };
const DEEP: Glimpse =
    Glimpse { window: [-0.04, -0.03, -0.005, 0.005], band: [30.0, 50.0, 120.0, 200.0] };
/// In seconds round the time at which a sound is due.
const WHOLE: [f64; 4] = [-REACH, -REACH + 0.02, 0.17, 0.19];
const QUIET: [f64; 4] = [-BEFORE, -BEFORE + 0.02, -REACH - 0.03, -REACH - 0.01];
/// A subwoofer's bass has this much more power than its middle.
const SUBWOOFER_TILT: f64 = 100.0;
/// What is this much weaker than the rig's median has only leaked into the channel.
const CROSSTALK: f64 = 1e-3;
/// The share of the progress that finding the sweeps takes.
const SEARCH_SHARE: f64 = 0.2;

/// A vector for each of the microphone's channels.
pub struct Recording<'a> {
    channels: &'a [Vec<f32>],
    sample_rate: f64,
    microphone: &'a Microphone,
}

/// What was measured, before anything is known about the rig.
pub struct Hearing {
    /// Each channel of the sweeps, and what came from it.
    pub(super) sounds: Vec<(usize, Sound)>,
    pub(super) timing: Timing,
    /// The channels during whose sweep the recording clipped.
    pub(super) clipped: Vec<usize>,
    /// In hertz, what the recording's rate leaves of the treble.
    pub(super) top: f64,
    pub(super) has_directions: bool,
}

pub(super) enum Sound {
    Silent,
    Subwoofer { bearing: Option<Bearing>, power: f64, time: f64 },
    Main(Main),
}

pub(super) struct Main {
    /// In seconds, from a moment that is the same for all.
    pub time: f64,
    /// The direct sound's power over that of the noise.
    pub clarity: f64,
    pub bearing: Option<Bearing>,
    pub direct: DirectSound,
    /// From 100 to 400 Hz, with the room.
    pub bass_power: f64,
}

impl<'a> Recording<'a> {
    pub fn check_rate(sample_rate: f64) -> Result<()> {
        if !(16e3..=768e3).contains(&sample_rate) {
            refuse!("a sample rate of {sample_rate} Hz is outside 16 to 768 kHz");
        }
        Ok(())
    }

    pub fn new(
        channels: &'a [Vec<f32>],
        sample_rate: f64,
        microphone: &'a Microphone,
    ) -> Result<Self> {
        let (found, wanted) = (channels.len(), microphone.channels());
        if found != wanted {
            refuse!("the microphone gives {wanted} channels, and the recording has {found}");
        }
        if channels.iter().any(|channel| channel.len() != channels[0].len()) {
            refuse!("the recording's channels differ in length");
        }
        Self::check_rate(sample_rate)?;
        let damaged = |channel: &Vec<f32>| channel.iter().position(|&sample| !is_audio(sample));
        if let Some(frame) = channels.iter().find_map(damaged) {
            let seconds = frame as f64 / sample_rate;
            refuse!("the recording is damaged: a sample at {seconds:.2} s is no number");
        }
        Ok(Self { channels, sample_rate, microphone })
    }

    /// `advance` is told the share that is done, and ends the work by failing.
    pub fn listen(
        &self,
        sweeps: &Sweeps,
        advance: &mut dyn FnMut(f64) -> Result<()>,
    ) -> Result<Hearing> {
        let timing = {
            let pressure = self.microphone.pressure(self.channels).map(|sample| sample as f32);
            let mut searched = |share: f64| advance(SEARCH_SHARE * share);
            timing::find(sweeps, &pressure.collect::<Vec<_>>(), self.sample_rate, &mut searched)?
        };
        let (clock, turns) = (timing.clock, sweeps.turns());
        let delayed =
            |(&(channel, start), offset): (&(usize, f64), &f64)| (channel, start + offset);
        let turns: Vec<(usize, f64)> = turns.iter().zip(&timing.offsets).map(delayed).collect();
        let deconvolver = Deconvolver::new(sweeps, clock.rate, BEFORE + AFTER);
        let ear = Ear::new(self.microphone, deconvolver.rate);
        let (mut sounds, mut powers) = (Vec::new(), Vec::new());
        for (&(channel, sweep_start), offset) in turns.iter().zip(&timing.offsets) {
            let (start, late) = clock.response_start(sweep_start);
            let frames = ((BEFORE + AFTER) * deconvolver.rate) as usize;
            let respond = |channel: &Vec<f32>| deconvolver.response(channel, start, frames);
            let (sound, power) =
                ear.hear(&self.channels.iter().map(respond).collect::<Vec<_>>(), late + offset);
            sounds.push((channel, sound));
            powers.push(power);
            advance(
                SEARCH_SHARE + (1.0 - SEARCH_SHARE) * sounds.len() as f64 / turns.len() as f64,
            )?;
        }
        silence_crosstalk(&mut sounds, &powers);
        let flat_tops: Vec<usize> = self.channels.iter().flat_map(|x| flat_tops(x)).collect();
        let has_clipped = |&&(_, start): &&(usize, f64)| {
            let frames = clock.frame(start)..clock.frame(start + sweeps.seconds_each() + REACH);
            flat_tops.iter().any(|&frame| frames.contains(&(frame as f64)))
        };
        Ok(Hearing {
            sounds,
            timing,
            clipped: turns.iter().filter(has_clipped).map(|turn| turn.0).collect(),
            top: 0.36 * self.sample_rate,
            has_directions: self.microphone.hears_directions(),
        })
    }
}

/// The faint ones have no say in what is usual, since most channels may be unused.
fn silence_crosstalk(sounds: &mut [(usize, Sound)], powers: &[f64]) {
    let heard = || powers.iter().copied().filter(|&power| power > 0.0);
    let strongest = heard().fold(0.0, f64::max);
    let usual = median(heard().filter(|&power| power > CROSSTALK * strongest));
    for ((_, sound), &power) in sounds.iter_mut().zip(powers) {
        if power < CROSSTALK * usual {
            *sound = Sound::Silent;
        }
    }
}

/// The transforms that every channel's responses go through.
struct Ear<'a> {
    microphone: &'a Microphone,
    short: Lens,
    long: Lens,
    separator: Separator,
}

impl<'a> Ear<'a> {
    fn new(microphone: &'a Microphone, rate: f64) -> Self {
        let (short, long) = (Lens::new(rate, 0.01), Lens::new(rate, 2.0 * BEFORE));
        Self { microphone, short, long, separator: Separator::new(rate) }
    }

    /// The sound, and its power in the band where it plays. The responses start `late` seconds.
    fn hear(&self, responses: &[Vec<f64>], late: f64) -> (Sound, f64) {
        let (microphone, lens) = (self.microphone, &self.long);
        let pressure: Vec<f64> = microphone.pressure(responses).collect();
        let [whole, quiet] = [WHOLE, QUIET].map(|window| lens.powers(&pressure, BEFORE, window));
        let length = |window: [f64; 4]| 0.5 * (window[3] + window[2] - window[1] - window[0]);
        // The power of a band, and of the noise in it.
        let band = |from: f64, to: f64| {
            let [all, noise] = [&whole, &quiet].map(|x| band_mean(x, lens.bin_width(), from, to));
            (all, noise * length(WHOLE) / length(QUIET))
        };
        let ((bass, rumble), (middle, hiss)) = (band(40.0, 120.0), band(600.0, 4000.0));
        if bass > 10.0 * rumble && bass > SUBWOOFER_TILT * (middle - 1.5 * hiss) {
            let (onset, power) = (self.deep_onset(&pressure), band(40.0, 80.0).0);
            let bearing = microphone.bearing(responses, onset, &DEEP, lens);
            return (Sound::Subwoofer { bearing, power, time: onset + late }, bass);
        }
        let Some(arrival) = arrival::find(&pressure, lens) else {
            return (Sound::Silent, 0.0);
        };
        let bearing = microphone.bearing(responses, arrival.time, &DIRECT, &self.short);
        let views = microphone.views(responses, bearing.map(|bearing| bearing.direction));
        // A sum of spaced capsules has a pulse from each, so the one that faces the sound is timed.
        let facing = views.iter().max_by(|a, b| a.weight.total_cmp(&b.weight));
        let timed = |view: &View| Some(arrival::find(&view.taps, lens)?.time + view.lead);
        let time = facing.filter(|_| views.len() > 1).and_then(timed).unwrap_or(arrival.time);
        let direct = self.separator.direct_sound(&views, time);
        let (clarity, bass_power) = (arrival.clarity, band(100.0, 400.0).0);
        let main = Main { time: time + late, clarity, bearing, direct, bass_power };
        (Sound::Main(main), middle)
    }

    /// Where the bass first has half of its greatest amplitude. Later on, it comes from the walls.
    fn deep_onset(&self, pressure: &[f64]) -> f64 {
        let frame = |seconds: f64| (seconds * self.long.rate) as usize;
        let powers = pressure[frame(BEFORE - REACH)..frame(BEFORE + REACH)].chunks(frame(0.001));
        let powers: Vec<f64> = powers.map(|chunk| mean(chunk.iter().copied()).powi(2)).collect();
        let enough = 0.25 * powers[highest(&powers)];
        let onset = powers.iter().position(|&power| power >= enough).unwrap_or(0);
        BEFORE - REACH + (onset * frame(0.001)) as f64 / self.long.rate
    }
}
