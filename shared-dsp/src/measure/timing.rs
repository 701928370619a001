//! Where the sweeps lie in a recording, and how fast its clock runs.

use super::arrival;
use super::curves::{highest, median};
use super::latency::{self, LATEST, Powers};
use super::response::{AFTER, BEFORE, Deconvolver, Lens};
use super::sweeps::Sweeps;
use crate::{Result, refuse};

/// In hertz: above the rumble of a hall, and below where air and drift weaken a pulse.
pub(super) const SEARCH_BAND: [f64; 4] = [300.0, 800.0, 6000.0, 10_000.0];
/// In seconds.
const SEARCH_STEP: f64 = 0.002;
/// A pulse is the strongest for this many steps each way.
const SURROUNDINGS: usize = 125;
/// The power over that of its surroundings which neither noise nor a slammed door reaches.
pub(super) const LEAST_CREST: f64 = 45.0;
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
    /// See [`latency::offsets`].
    pub offsets: Vec<f64>,
}

/// Something that compresses like a sweep.
#[derive(Clone, Copy)]
pub(super) struct Pulse {
    /// At which it begins.
    pub seconds: f64,
    pub power: f64,
    /// Its power over that of its surroundings.
    pub crest: f64,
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
    let origin = origin(sweeps, &pulses(sweeps, pressure, sample_rate, advance)?)?;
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

pub(super) fn pulses(
    sweeps: &Sweeps,
    pressure: &[f32],
    sample_rate: f64,
    advance: &mut dyn FnMut(f64) -> Result<()>,
) -> Result<Vec<Pulse>> {
    let mut deconvolver = Deconvolver::new(sweeps, sample_rate, sweeps.seconds_each());
    deconvolver.narrow(SEARCH_BAND);
    let step = (SEARCH_STEP * deconvolver.rate) as usize;
    let frames = deconvolver.longest() / step * step;
    let mut powers = Powers::default();
    let lead = (sweeps.seconds_each() * sample_rate) as isize;
    for start in (-lead..pressure.len() as isize).step_by(frames * deconvolver.step) {
        powers.extend(&deconvolver.response(pressure, start, frames), step);
        advance(start.max(0) as f64 / pressure.len() as f64)?;
    }
    // In a recording with no noise at all, rounding errors would stand out.
    let peaks = &powers.peaks;
    let faintest = 1e-6 * peaks[highest(peaks)];
    let is_pulse = |&at: &usize| {
        let round = at.saturating_sub(SURROUNDINGS)..peaks.len().min(at + SURROUNDINGS);
        peaks[at] > faintest
            && peaks[round].iter().all(|&other| other <= peaks[at])
            && powers.crest(at, SURROUNDINGS) > LEAST_CREST
    };
    let seconds = |at: usize| ((at * step * deconvolver.step) as f64 - lead as f64) / sample_rate;
    let pulse = |at| Pulse {
        seconds: seconds(at),
        power: peaks[at],
        crest: powers.crest(at, SURROUNDINGS),
    };
    Ok((0..peaks.len()).filter(is_pulse).map(pulse).collect())
}

/// The shift that lays most sweeps on pulses, if it accounts for most of the pulses among them.
pub(super) fn origin(sweeps: &Sweeps, pulses: &[Pulse]) -> Result<f64> {
    if pulses.is_empty() {
        refuse!("the recording holds no sweeps, or they are drowned in noise");
    }
    let pulses: Vec<f64> = pulses.iter().map(|pulse| pulse.seconds).collect();
    let (pulses, starts) = (&pulses, &Vec::from_iter(sweeps.turns().iter().map(|turn| turn.1)));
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
    let best_of = |shifts: &[f64]| {
        let best = *shifts.get(highest(&shifts.iter().map(fit).collect::<Vec<f64>>()))?;
        Some((best + median(misses(best)), misses(best).count())).filter(|&(_, met)| met >= 2)
    };
    let among = |from: f64, to: f64| {
        let span = from + starts[0] - TOLERANCE..to + starts[starts.len() - 1] + TOLERANCE;
        pulses.iter().filter(|pulse| span.contains(pulse)).count()
    };
    let accounted = |(best, met): (f64, usize)| {
        if 5 * met > 3 * among(best, best) {
            return Some(best);
        }
        // Half of a rig may have a latency of its own. Then the two have to account for all.
        let is_near = |shift: &f64| (2.0 * TOLERANCE..LATEST).contains(&(shift - best).abs());
        let (other, more) = best_of(&Vec::from_iter(shifts.iter().copied().filter(is_near)))?;
        let [earlier, later] = [best.min(other), best.max(other)];
        (met + more >= among(earlier, later)).then_some(earlier)
    };
    let Some(origin) = best_of(&shifts).and_then(accounted) else {
        refuse!(
            "the recording holds no sweeps at the times of this sweep file; was another played?"
        );
    };
    Ok(origin)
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
    let offsets = latency::offsets(sweeps, clock, pressure);
    let pair = |&(channel, again): &(usize, f64), is_on_time: bool| {
        let (&(_, first), offset) =
            firsts.iter().zip(&offsets).find(|(turn, _)| turn.0 == channel)?;
        let gained = || Some(heard_after(again + offset)? - heard_after(first + offset)?);
        Some(again - first)
            .filter(|_| (*offset == 0.0) == is_on_time)
            .and_then(|between| Some((between, gained()?)))
    };
    // A wireless loudspeaker has a clock of its own, so it only counts if no other was heard twice.
    let of = |is_on_time| Vec::from_iter(repeats.iter().filter_map(|turn| pair(turn, is_on_time)));
    let pairs = Some(of(true)).filter(|pairs| !pairs.is_empty()).unwrap_or_else(|| of(false));
    let drift = median(pairs.iter().map(|(between, gained)| gained / between));
    let errors = pairs.iter().map(|(between, gained)| (gained - drift * between).abs());
    let middle = 0.5 * sweeps.seconds_in_all();
    let rate = clock.rate * (1.0 + drift);
    Timing {
        clock: Clock { origin: clock.frame(middle) - middle * rate, rate },
        drift: (!pairs.is_empty()).then_some(drift),
        jump: errors.reduce(f64::max).filter(|&error| error > STEADY),
        offsets,
    }
}
