//! From what was heard to a layout for the Decoder.

use super::comparison::{Comparison, STEEPEST};
use super::curves::{decibels, grid, median};
use super::equalization::{Correction, corrections};
use super::finding::{Finding, Findings, Topic};
use super::late::{self, Arrived};
use super::listening::{Hearing, Main, Sound};
use super::microphone::Bearing;
use crate::layout::{Duty, Layout, Loudspeaker, Tuning};
use crate::units::{SPEED_OF_SOUND, db_to_gain, wrap_degrees};
use crate::{Result, refuse};

/// In metres, for the nearest loudspeaker if nothing says how far away any is.
const ASSUMED_DISTANCE: f64 = 2.0;
/// In decibels. A loudspeaker that is further out has a fault, and is not raised by more.
const LARGEST_TRIM: f64 = 12.0;
/// In decibels, of the direct sound over the noise. With less, directions are degrees out.
const LEAST_CLARITY: f64 = 36.0;

/// What the user knows about the rig.
#[derive(Clone, Debug, Default)]
pub struct Known {
    pub layout: Option<Layout>,
    /// In metres, of the loudspeaker on the first channel.
    pub distance: Option<f64>,
    pub front: Option<Front>,
}

/// How a turned microphone is corrected.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Front {
    /// By the layout, or with none by taking the first loudspeaker as straight ahead.
    Fitted,
    /// By the first loudspeaker's true azimuth.
    FirstAt(f64),
}

/// How one main loudspeaker differs from the rig's usual one.
#[derive(Clone, Debug)]
pub struct Tone {
    pub channel: usize,
    /// In decibels, as if all were equally far away.
    pub level: f64,
    /// Hertz and decibels, apart from that level and before its bands.
    pub colour: Vec<(f64, f64)>,
}

#[derive(Clone, Debug)]
pub struct Report {
    /// It has the loudspeakers that were heard, and undoes what a Decoder can undo.
    pub layout: Layout,
    pub tones: Vec<Tone>,
    pub findings: Vec<Finding>,
    /// In parts per million, how much faster the recorder's clock ran.
    pub drift: Option<f64>,
}

impl Report {
    pub fn new(hearing: &Hearing, known: &Known) -> Result<Self> {
        let listed = known.layout.as_ref();
        if listed.is_none() && !hearing.has_directions {
            refuse!("one microphone hears no directions, so they have to come from --layout");
        }
        let comparison = listed.map(|layout| Comparison {
            layout,
            directions: hearing.has_directions,
            distances: layout.has_distances(),
        });
        let mut reading = Reading { hearing, known, comparison, findings: Findings::default() };
        reading.judge_recording();
        reading.check_channels();
        let (mut mains, sounds): (Vec<Loudspeaker>, Vec<&Main>) =
            reading.mains().into_iter().unzip();
        if mains.is_empty() {
            refuse!("the recording holds no sweeps from a main loudspeaker");
        }
        let corrections = corrections(&sounds, hearing.top);
        let latencies = reading.latencies(&mut mains, &corrections);
        let origin = reading.fix_distances(&mut mains)?;
        let turn = reading.turn(&mains);
        mains.iter_mut().for_each(|one| one.azimuth = wrap_degrees(one.azimuth - turn));
        if let Some(comparison) = &reading.comparison {
            comparison.check(&mut mains, &mut reading.findings);
        }
        let tones = reading.tune(&mut mains, &sounds, &corrections);
        let tunings = corrections.into_iter().zip(latencies);
        let tunings = tunings.map(|(one, latency)| Tuning::new(0.0 - latency, one.bands));
        let subwoofers = reading.subwoofers(&mains, &sounds, turn, origin);
        let layout =
            reading.assemble(mains.into_iter().zip(tunings).chain(subwoofers).collect())?;
        let drift = hearing.timing.drift.map(|share| 1e6 * share);
        Ok(Self { layout, tones, findings: reading.findings.0, drift })
    }
}

struct Reading<'a> {
    hearing: &'a Hearing,
    known: &'a Known,
    comparison: Option<Comparison<'a>>,
    findings: Findings,
}

impl<'a> Reading<'a> {
    fn listed(&self, channel: usize) -> Option<&'a Loudspeaker> {
        self.known.layout.as_ref()?.real().find(|one| one.channel == channel)
    }

    fn channels_where(&self, holds: impl Fn(usize, &Sound) -> bool) -> Vec<usize> {
        let sounds = self.hearing.sounds.iter();
        sounds.filter(|(channel, sound)| holds(*channel, sound)).map(|sound| sound.0).collect()
    }

    fn judge_recording(&mut self) {
        let mains_where = |holds: fn(&Main) -> bool| {
            self.channels_where(|_, sound| matches!(sound, Sound::Main(main) if holds(main)))
        };
        let noisy = mains_where(|main| decibels(main.clarity) < LEAST_CLARITY);
        let odd = mains_where(|main| main.bearing.is_some_and(|bearing| !bearing.is_plausible));
        let is_odd = 2 * odd.len() > mains_where(|_| true).len();
        let (findings, timing) = (&mut self.findings, &self.hearing.timing);
        findings.add_all(Topic::Clipped, &self.hearing.clipped, |channels| {
            format!("the recording clipped during {channels}; record again with less gain")
        });
        findings.add_all(Topic::Noisy, &noisy, |channels| {
            format!("the recording is too noisy for {channels}; play the sweeps louder, or make longer ones")
        });
        if is_odd {
            let text = "the recording's channels do not fit this kind of microphone, so the \
                        directions are likely wrong; see --microphone";
            findings.add(Topic::Microphone, &[], text);
        }
        if timing.drift.is_none() {
            let text = "no loudspeaker was heard twice, so the clocks' drift is unknown, \
                        and the distances only hold if one clock played and recorded";
            findings.add(Topic::Clock, &[], text);
        }
        if let Some(jump) = timing.jump {
            let text = format!(
                "the recording's time is out by {:.1} ms or more, so the distances are wrong; \
                 samples were dropped, or the microphone moved",
                1000.0 * jump
            );
            findings.add(Topic::Clock, &[], text);
        }
    }

    /// Whether each channel holds what the layout says.
    fn check_channels(&mut self) {
        let has_layout = self.known.layout.is_some();
        let duty = |channel| self.listed(channel).map(|one| one.duty);
        let heard_as = |sound: &Sound| match sound {
            Sound::Silent => None,
            Sound::Subwoofer { .. } => Some(Duty::Subwoofer),
            Sound::Main(_) => Some(Duty::Main),
        };
        let with = |heard: &[Option<Duty>], listed: &[Option<Duty>]| {
            self.channels_where(|at, x| heard.contains(&heard_as(x)) && listed.contains(&duty(at)))
        };
        let (main, subwoofer) = (Some(Duty::Main), Some(Duty::Subwoofer));
        let silent = with(
            &[None],
            if has_layout { &[Some(Duty::Main), Some(Duty::Subwoofer)] } else { &[None] },
        );
        let unlisted = if has_layout { with(&[main, subwoofer], &[None]) } else { Vec::new() };
        let (only_bass, not_only_bass) = (with(&[subwoofer], &[main]), with(&[main], &[subwoofer]));
        let real = self.known.layout.iter().flat_map(|layout| layout.real());
        let mut unswept: Vec<usize> = real.map(|one| one.channel).collect();
        unswept.retain(|&channel| self.hearing.sounds.iter().all(|sound| sound.0 != channel));
        unswept.sort_unstable();

        let findings = &mut self.findings;
        findings.add_all(Topic::Silent, &silent, |channels| {
            format!("{channels}: silent, and left out")
        });
        findings.add_all(Topic::Subwoofer, &only_bass, |channels| {
            format!("{channels}: only bass, as from a subwoofer, where the layout has a main loudspeaker")
        });
        findings.add_all(Topic::Subwoofer, &not_only_bass, |channels| {
            format!(
                "{channels}: the full range, where the layout has a subwoofer; it is kept as one"
            )
        });
        let fate = if self.hearing.has_directions { "" } else { ", and so left out" };
        findings.add_all(Topic::Unlisted, &unlisted, |channels| {
            format!("{channels}: heard, but not in the layout{fate}")
        });
        findings.add_all(Topic::Unlisted, &unswept, |channels| {
            format!("{channels}: in the layout, but not in the sweeps, and so left out")
        });
    }

    /// With a direction, and a name if the layout has one.
    fn placed(&self, channel: usize, bearing: Option<Bearing>) -> Option<Loudspeaker> {
        let listed = self.listed(channel);
        let heard = bearing.map(|bearing| Loudspeaker::at(channel, bearing.direction.vector()));
        let place = heard
            .or(listed.map(|one| Loudspeaker::new(channel, one.azimuth, one.elevation, 1.0)))?;
        Some(Loudspeaker { name: listed.map(|one| one.name.clone()).unwrap_or_default(), ..place })
    }

    fn is_listed_subwoofer(&self, channel: usize) -> bool {
        self.listed(channel).is_some_and(|one| one.duty == Duty::Subwoofer)
    }

    /// Their distances still hold the unknown latency.
    fn mains(&self) -> Vec<(Loudspeaker, &'a Main)> {
        let main = |(channel, sound): &'a (usize, Sound)| {
            let Sound::Main(main) = sound else { return None };
            let placed = self.placed(*channel, main.bearing)?;
            let one = Loudspeaker { distance: main.time * SPEED_OF_SOUND, ..placed };
            (!self.is_listed_subwoofer(*channel)).then_some((one, main))
        };
        self.hearing.sounds.iter().filter_map(main).collect()
    }

    /// The loudspeaker on the first channel, which an option of the command speaks of.
    fn first<'b>(&mut self, mains: &'b [Loudspeaker], option: &str) -> Option<&'b Loudspeaker> {
        let channel = self.hearing.sounds[0].0;
        let first = mains.iter().find(|one| one.channel == channel);
        if first.is_none() {
            let text = format!(
                "{option} is not used, since no main loudspeaker was heard on channel {channel}"
            );
            self.findings.add(Topic::Note, &[], text);
        }
        first
    }

    fn latencies(&mut self, mains: &mut [Loudspeaker], corrections: &[Correction]) -> Vec<f64> {
        let has_distances = self.comparison.as_ref().is_some_and(|known| known.distances);
        let arrived = |(one, correction): (&Loudspeaker, &Correction)| {
            let listed = self.listed(one.channel).filter(|_| has_distances).map(|it| it.distance);
            let given = self.known.distance.filter(|_| one.channel == self.hearing.sounds[0].0);
            Arrived { known_distance: listed.or(given), level: correction.level }
        };
        let arrived: Vec<Arrived> = mains.iter().zip(corrections).map(arrived).collect();
        late::of_mains(mains, &arrived, ASSUMED_DISTANCE, &mut self.findings)
    }

    /// Returns the second at which sound leaves the loudspeakers.
    fn fix_distances(&mut self, mains: &mut [Loudspeaker]) -> Result<f64> {
        let given =
            self.known.distance.and_then(|x| Some(self.first(mains, "--distance")?.distance - x));
        let by_layout = self.comparison.as_ref().and_then(|comparison| comparison.excess(mains));
        let nearest = mains.iter().map(|one| one.distance).fold(f64::MAX, f64::min);
        let excess = given.or(by_layout).unwrap_or_else(|| {
            let text = format!(
                "the latency is unknown, so the nearest loudspeaker is put at {ASSUMED_DISTANCE} m; \
                 the Decoder aligns them all the same, and --distance gives the true distances"
            );
            self.findings.add(Topic::Note, &[], text);
            nearest - ASSUMED_DISTANCE
        });
        mains.iter_mut().for_each(|one| one.distance -= excess);
        if let Some(one) = mains.iter().find(|one| !(0.1..=100.0).contains(&one.distance)) {
            let source = if given.is_some() { "--distance" } else { "the layout's distances" };
            refuse!("channel {} would be {:.2} m away; check {source}", one.channel, one.distance);
        }
        Ok(excess / SPEED_OF_SOUND)
    }

    /// The degrees to take off every azimuth.
    fn turn(&mut self, mains: &[Loudspeaker]) -> f64 {
        let azimuth = match (self.known.front, &self.comparison) {
            (None, _) => return 0.0,
            _ if !self.hearing.has_directions => {
                self.findings.add(Topic::Note, &[], "--front is not used with one microphone");
                return 0.0;
            }
            (Some(Front::Fitted), Some(comparison)) => return comparison.turn(mains),
            (Some(Front::Fitted), None) => 0.0,
            (Some(Front::FirstAt(azimuth)), _) => azimuth,
        };
        let Some(first) = self.first(mains, "--front") else { return 0.0 };
        if first.elevation.abs() > STEEPEST {
            let text = format!(
                "--front is not used, since channel {} is too steep to turn by",
                first.channel
            );
            self.findings.add(Topic::Note, &[], text);
            return 0.0;
        }
        first.azimuth - azimuth
    }

    /// Sets the gains, which leave the distances to the Decoder's compensation.
    fn tune(
        &mut self,
        mains: &mut [Loudspeaker],
        sounds: &[&Main],
        corrections: &[Correction],
    ) -> Vec<Tone> {
        let at_one_metre =
            |index: usize| corrections[index].level + decibels(mains[index].distance.powi(2));
        let levels: Vec<f64> = (0..mains.len()).map(at_one_metre).collect();
        let usual = median(levels.iter().copied());
        // A microphone or an interface may invert too, and only differences matter.
        let most_are_inverted =
            2 * sounds.iter().filter(|x| x.direct.is_inverted).count() > sounds.len();
        let (mut tones, mut inverted, mut with_dips) = (Vec::new(), Vec::new(), Vec::new());
        for (index, one) in mains.iter_mut().enumerate() {
            let (channel, level, correction) =
                (one.channel, levels[index] - usual, &corrections[index]);
            one.gain = db_to_gain((-level).min(LARGEST_TRIM));
            if sounds[index].direct.is_inverted != most_are_inverted {
                one.gain = -one.gain;
                inverted.push(channel);
            }
            if level.abs() > LARGEST_TRIM {
                let how = match level > 0.0 {
                    true => "louder than the others".into(),
                    false => {
                        format!("quieter than the others, and is raised by only {LARGEST_TRIM} dB")
                    }
                };
                let text = format!("channel {channel} is {:.0} dB {how}", level.abs());
                self.findings.add(Topic::Level, &[channel], text);
            }
            with_dips.extend(correction.leaves_a_dip.then_some(channel));
            tones.push(Tone {
                channel,
                level,
                colour: grid().zip(correction.colour.clone()).collect(),
            });
        }
        self.findings.add_all(Topic::Inverted, &inverted, |channels| {
            format!("{channels}: inverted against the others, which the new layout undoes")
        });
        self.findings.add_all(Topic::Note, &with_dips, |channels| {
            format!("{channels}: a dip that may be the room's is not filled")
        });
        tones
    }

    /// A hall's modes hide a subwoofer's distance and polarity, so those stay as they are listed.
    fn subwoofers(
        &mut self,
        mains: &[Loudspeaker],
        sounds: &[&Main],
        turn: f64,
        origin: f64,
    ) -> Vec<(Loudspeaker, Tuning)> {
        let farthest = mains.iter().map(|one| one.distance).fold(0.0, f64::max);
        let played = |(one, main): (&Loudspeaker, &&Main)| {
            main.bass_power * (one.gain * one.distance).powi(2)
        };
        let usual = median(mains.iter().zip(sounds).map(played));
        let has_distances = self.comparison.as_ref().is_some_and(|known| known.distances);
        let mut late = Findings::default();
        let subwoofer = |(channel, sound): &(usize, Sound)| {
            let listed = self.listed(*channel).filter(|one| one.duty == Duty::Subwoofer);
            let (bearing, power, time) = match sound {
                Sound::Subwoofer { bearing, power, time } => (*bearing, *power, *time),
                Sound::Main(main) if listed.is_some() => (None, main.bass_power, main.time),
                _ => return None,
            };
            let bearing = bearing.filter(|_| listed.is_none());
            let mut one = Loudspeaker { duty: Duty::Subwoofer, ..self.placed(*channel, bearing)? };
            one.azimuth = wrap_degrees(one.azimuth - bearing.map_or(0.0, |_| turn));
            let own_distance = listed.map(|one| one.distance).filter(|&x| has_distances && x > 0.0);
            one.distance = own_distance.unwrap_or(farthest);
            let trim = decibels(usual / (power * one.distance.powi(2))).min(LARGEST_TRIM);
            one.gain = db_to_gain(trim).copysign(listed.map_or(1.0, |one| one.gain));
            let tuning = self.known.layout.as_ref().filter(|_| listed.is_some());
            let latency = late::of_subwoofer(
                *channel,
                time - origin - one.distance / SPEED_OF_SOUND,
                &mut late,
            );
            let listed_delay = tuning.map_or(0.0, |layout| layout.tuning_of(*channel).delay);
            let delay = latency.map_or(listed_delay, |latency| -latency);
            let bands = tuning.map(|layout| layout.tuning_of(*channel).bands.clone());
            Some((one, Tuning::new(delay, bands.unwrap_or_default())))
        };
        let subwoofers: Vec<_> = self.hearing.sounds.iter().filter_map(subwoofer).collect();
        self.findings.0.append(&mut late.0);
        let channels: Vec<usize> = subwoofers.iter().map(|(one, _)| one.channel).collect();
        self.findings.add_all(Topic::Note, &channels, |channels| {
            format!("{channels}: a subwoofer, whose level is only roughly measured, and its distance and polarity not at all")
        });
        subwoofers
    }

    /// In the order of the channels, with the layout's imaginary loudspeakers last.
    fn assemble(&mut self, mut rows: Vec<(Loudspeaker, Tuning)>) -> Result<Layout> {
        /// In metres: no two cabinets have their middles this close.
        const ONE_PLACE: f64 = 0.06;
        rows.sort_by_key(|(one, _)| one.channel);
        let mut layout = Layout::new("Measured", Vec::new());
        for (one, tuning) in rows {
            let one = Loudspeaker { tuning, ..one };
            let is_same = |other: &&Loudspeaker| {
                let apart = (other.position() - one.position()).norm();
                one.duty == Duty::Main && apart < ONE_PLACE.max(0.012 * one.distance)
            };
            if let Some(other) = layout.mains().find(is_same) {
                let (first, second) = (other.channel, one.channel);
                let text = format!(
                    "channels {first} and {second} play from one place; {second} is left out"
                );
                self.findings.add(Topic::Misplaced, &[first, second], text);
                continue;
            }
            layout.loudspeakers.push(one);
        }
        let listed = self.known.layout.iter().flat_map(|layout| layout.on_duty(Duty::Imaginary));
        let is_free =
            |corner: &&Loudspeaker| layout.mains().all(|one| !one.is_in_line_with(corner));
        let corners: Vec<Loudspeaker> = listed.filter(is_free).cloned().collect();
        layout.loudspeakers.extend(corners);
        layout.validate()?;
        Ok(layout)
    }
}
