//! Where the sweeps lie in a recording, and how fast its clock runs.

use super::arrival;
use super::curves::{highest, mean, median};
use super::response::{AFTER, BEFORE, Deconvolver, Lens};
use super::sweeps::Sweeps;
use crate::{Result, refuse};

/// In hertz: above the rumble of a hall, and below where air and drift weaken a pulse.
const SEARCH_BAND: [f64; 4] = [300.0, 800.0, 6000.0, 10_000.0];
/// In seconds.
const SEARCH_STEP: f64 = 0.002;
/// A pulse is the strongest for this many steps each way.
const SURROUNDINGS: usize = 125;
/// The power over that of its surroundings which neither noise nor a slammed door reaches.
const LEAST_CREST: f64 = 45.0;
/// In seconds, by which loudspeakers at different distances may miss their time and still count.
const TOLERANCE: f64 = 0.045;
/// In seconds. A repeat that is this far out would put a distance 3 cm out.
const STEADY: f64 = 9e-5;

/// How the recording's frames stand to the sweep file's seconds.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    /// The frame at which the file's start would arrive from a usual loudspeaker.
    origin: f64,
    /// Frames in one of the file's seconds.
    pub rate: f64,
}

impl Clock {
    pub fn frame(self, seconds: f64) -> f64 {
        self.origin + seconds * self.rate
    }

    /// The first frame of the response to a sweep, and the seconds by which rounding made it late.
    pub(crate) fn response_start(self, sweep_start: f64) -> (isize, f64) {
        let exact = self.frame(sweep_start - BEFORE);
        (exact.round() as isize, (exact.round() - exact) / self.rate)
    }
}

pub(super) struct Timing {
    pub clock: Clock,
    /// How much faster the recorder runs, as a share. `None` if no repeat was heard.
    pub drift: Option<f64>,
    /// In seconds, if the repeats disagree about the drift.
    pub jump: Option<f64>,
}

/// `advance` is told the share of the recording that has been searched.
pub(super) fn find(
    sweeps: &Sweeps,
    pressure: &[f32],
    sample_rate: f64,
    advance: &mut dyn FnMut(f64) -> Result<()>,
) -> Result<Timing> {
    let turns = sweeps.turns();
    let (first, last) = (turns[0].1, turns[turns.len() - 1].1 + sweeps.seconds_each());
    let length = pressure.len() as f64 / sample_rate;
    if length < last - first {
        refuse!(
            "the recording is too short: it has {length:.1} s, and the sweeps take {:.1} s",
            last - first
        );
    }
    let pulses = pulses(sweeps, pressure, sample_rate, advance)?;
    if pulses.is_empty() {
        refuse!("the recording holds no sweeps, or they are drowned in noise");
    }
    let starts: Vec<f64> = turns.iter().map(|turn| turn.1).collect();
    let Some(origin) = origin(&starts, &pulses) else {
        refuse!(
            "the recording holds no sweeps at the times of this sweep file; was another played?"
        );
    };
    // The first moments of a sweep are below 30 Hz, and are not missed.
    let (late, early) = (-(origin + first), origin + last - length);
    if late > TOLERANCE {
        refuse!("the recording is too short: it starts {late:.1} s after the first sweep does");
    }
    if early > 0.0 {
        refuse!("the recording is too short: it ends {early:.1} s before the last sweep does");
    }
    let clock = Clock { origin: origin * sample_rate, rate: sample_rate };
    Ok(with_drift(clock, sweeps, pressure))
}

/// The seconds at which something that compresses like a sweep begins.
fn pulses(
    sweeps: &Sweeps,
    pressure: &[f32],
    sample_rate: f64,
    advance: &mut dyn FnMut(f64) -> Result<()>,
) -> Result<Vec<f64>> {
    let mut deconvolver = Deconvolver::new(sweeps, sample_rate, sweeps.seconds_each());
    deconvolver.narrow(SEARCH_BAND);
    let step = (SEARCH_STEP * deconvolver.rate) as usize;
    let frames = deconvolver.longest() / step * step;
    let (mut peaks, mut means) = (Vec::new(), Vec::new());
    let lead = (sweeps.seconds_each() * sample_rate) as isize;
    for start in (-lead..pressure.len() as isize).step_by(frames * deconvolver.step) {
        for chunk in deconvolver.response(pressure, start, frames).chunks(step) {
            peaks.push(chunk.iter().map(|tap| tap * tap).fold(0.0, f64::max));
            means.push(mean(chunk.iter().map(|tap| tap * tap)));
        }
        advance(start.max(0) as f64 / pressure.len() as f64)?;
    }
    // In a recording with no noise at all, rounding errors would stand out.
    let faintest = 1e-6 * peaks[highest(&peaks)];
    let is_pulse = |&at: &usize| {
        let round = at.saturating_sub(SURROUNDINGS)..peaks.len().min(at + SURROUNDINGS);
        peaks[at] > faintest
            && peaks[round.clone()].iter().all(|&other| other <= peaks[at])
            && peaks[at] > LEAST_CREST * mean(means[round].iter().copied())
    };
    let seconds = |at: usize| ((at * step * deconvolver.step) as f64 - lead as f64) / sample_rate;
    Ok((0..peaks.len()).filter(is_pulse).map(seconds).collect())
}

/// The shift that lays most sweeps on pulses, if it accounts for most of the pulses among them.
fn origin(starts: &[f64], pulses: &[f64]) -> Option<f64> {
    let misses = |origin: f64| {
        let miss = move |start: &f64| {
            let next = pulses.partition_point(|&pulse| pulse < origin + start - TOLERANCE);
            Some(pulses.get(next)? - origin - start).filter(|&miss| miss < TOLERANCE)
        };
        starts.iter().filter_map(miss)
    };
    let shifts: Vec<f64> =
        pulses.iter().flat_map(|at| starts.iter().map(move |x| at - x)).collect();
    let fit = |&shift: &f64| misses(shift).map(|miss| 1.0 - 0.5 * (miss / TOLERANCE).powi(2)).sum();
    let best = shifts[highest(&shifts.iter().map(fit).collect::<Vec<f64>>())];
    let span = best + starts[0] - TOLERANCE..best + starts[starts.len() - 1] + TOLERANCE;
    let (met, among) = (misses(best).count(), pulses.iter().filter(|x| span.contains(x)).count());
    (met >= 2 && 5 * met > 3 * among).then(|| best + median(misses(best)))
}

/// A loudspeaker that is played twice shows how long the time between them was for the recorder.
fn with_drift(clock: Clock, sweeps: &Sweeps, pressure: &[f32]) -> Timing {
    let deconvolver = Deconvolver::new(sweeps, clock.rate, BEFORE + AFTER);
    let lens = Lens::new(deconvolver.rate, 2.0 * BEFORE);
    let heard_after = |sweep_start: f64| {
        let (start, late) = clock.response_start(sweep_start);
        let taps = deconvolver.response(pressure, start, (2.0 * BEFORE * lens.rate) as usize);
        // A subwoofer's pulse is too faint and too broad to be timed.
        let arrival = arrival::find(&taps, &lens).filter(|arrival| arrival.clarity > 100.0)?;
        let near = |seconds: f64| {
            let range = ((arrival.time - seconds) * lens.rate) as usize
                ..((arrival.time + seconds) * lens.rate) as usize;
            taps[range].iter().map(|tap| tap * tap).sum::<f64>()
        };
        (near(0.0003) > 0.4 * near(0.001)).then_some(arrival.time + late)
    };
    let turns = sweeps.turns();
    let (firsts, repeats) = turns.split_at(sweeps.channels().len());
    let pair = |&(channel, again): &(usize, f64)| {
        let first = firsts.iter().find(|turn| turn.0 == channel)?.1;
        Some((again - first, heard_after(again)? - heard_after(first)?))
    };
    let pairs: Vec<(f64, f64)> = repeats.iter().filter_map(pair).collect();
    let drift = median(pairs.iter().map(|(between, gained)| gained / between));
    let errors = pairs.iter().map(|(between, gained)| (gained - drift * between).abs());
    let middle = 0.5 * sweeps.seconds_in_all();
    let rate = clock.rate * (1.0 + drift);
    Timing {
        clock: Clock { origin: clock.frame(middle) - middle * rate, rate },
        drift: (!pairs.is_empty()).then_some(drift),
        jump: errors.reduce(f64::max).filter(|&error| error > STEADY),
    }
}
