//! Reverb's processor.

use super::PARAMS;
use super::early::Early;
use super::tails::Tails;
use super::times::{Times, TimesGlide};
use periphon_dsp::engine::{Processor, Setup};
use periphon_dsp::filters::Fader;
use periphon_dsp::kernels::transfer::Mixer;
use periphon_dsp::kernels::{Lane, Span, TICK};
use periphon_dsp::params::Values;
use periphon_dsp::spatial::{Order, turns};
use periphon_dsp::units::db_to_gain;

/// In decibels: how far the tail has fallen when it is reported as over, and when it may rest.
const DIED_AWAY: f64 = 70.0;
const GONE: f64 = 100.0;
/// In seconds: the longest of the tail's lines, which even the shortest decay has to pass.
const FIRST_PASS: f64 = 0.1;

/// Of the reverberation's energy, with `early_gain` and `late_gain` at 0 dB. The tail has the rest.
const EARLY_SHARE: f64 = 0.3;

/// The gains of the three parts. They add in power, so `mix` keeps the loudness.
pub struct Levels {
    pub dry: f64,
    pub early: f64,
    pub late: f64,
}

impl Levels {
    pub fn read(values: &Values) -> Self {
        let (wet, dry) = turns::sin_cos(0.25 * values[PARAMS.mix]);
        let part = |share: f64, gain| wet * share.sqrt() * db_to_gain(values[gain]);
        Self {
            dry,
            early: part(EARLY_SHARE, PARAMS.early_gain),
            late: part(1.0 - EARLY_SHARE, PARAMS.late_gain),
        }
    }
}

pub(super) enum Late {
    Own(Box<Tails>),
    Measured(Box<dyn Processor>),
}

pub(super) struct Reverb {
    sample_rate: f64,
    times: TimesGlide,
    early: Early,
    late: Late,
    late_bus: Vec<Lane>,
    /// Of what enters the room, and of the dry, the early and the late sound.
    faders: [Fader; 4],
    mixer: Mixer,
    /// The decibels that the latest sound has yet to fall. The output cannot tell, as `mix` may be 0.
    left_to_fall: f64,
    /// That sound was frozen at some time, and so outlasts the tail that the host knows of.
    was_frozen: bool,
    is_ramping: bool,
}

impl Reverb {
    pub fn new(order: Order, late: Late, setup: &Setup) -> Self {
        let (values, sample_rate) = (&setup.values, setup.sample_rate);
        Self {
            sample_rate,
            times: TimesGlide::new(Times::read(values), sample_rate),
            early: Early::new(order, values, sample_rate),
            late,
            late_bus: Lane::silent(order.channels()),
            faders: [(); 4].map(|()| Fader::new(sample_rate)),
            mixer: Mixer::default(),
            left_to_fall: 0.0,
            was_frozen: false,
            is_ramping: false,
        }
    }

    fn gains(&self, values: &Values) -> [f64; 4] {
        let Levels { dry, early, late } = Levels::read(values);
        let is_frozen = matches!(self.late, Late::Own(_)) && values.get(PARAMS.freeze);
        [f64::from(!is_frozen), dry, early, late]
    }

    fn ramp(&mut self) {
        let Late::Own(tails) = &mut self.late else { return self.early.ramp(None) };
        let times = self.times.value();
        let decay = times.decay(1.0);
        self.early.ramp(Some(&decay));
        tails.ramp(&times, &self.early.reflections(Some(&decay)));
    }
}

impl Processor for Reverb {
    fn clear(&mut self) {
        self.early.clear();
        match &mut self.late {
            Late::Own(tails) => tails.clear(),
            Late::Measured(response) => response.clear(),
        }
        (self.left_to_fall, self.was_frozen) = (0.0, false);
    }

    fn jump(&mut self, values: &Values) {
        self.times = TimesGlide::new(Times::read(values), self.sample_rate);
        let gains = self.gains(values);
        self.faders.iter_mut().zip(gains).for_each(|(fader, gain)| fader.jump(gain));
        match &mut self.late {
            Late::Own(tails) => tails.jump(values),
            Late::Measured(response) => response.jump(values),
        }
        self.ramp();
        self.wake();
    }

    fn control(&mut self, values: &Values) {
        let gains = self.gains(values);
        for (fader, gain) in self.faders.iter_mut().zip(gains) {
            fader.advance(gain);
        }
        let tails = match &mut self.late {
            Late::Own(tails) => tails,
            Late::Measured(response) => return response.control(values),
        };
        let (has_moved, times) = (self.times.advance(Times::read(values)), self.times.value());
        let is_ramping = tails.control(values, &times) || has_moved;
        if !tails.is_frozen() {
            self.left_to_fall -= 60.0 / times.longest() * TICK as f64 / self.sample_rate;
        }
        self.was_frozen = self.left_to_fall > 0.0 && (self.was_frozen || tails.is_frozen());
        if is_ramping {
            self.ramp();
        } else if self.is_ramping {
            self.early.hold();
        }
        self.is_ramping = is_ramping;
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        let [gate, dry, early, late] = self.faders.each_ref().map(Fader::ramp);
        self.early.process(input, &gate, span);
        match &mut self.late {
            Late::Own(tails) => {
                if !self.early.feeds.iter().all(|feed| feed.is_silent(span)) {
                    self.left_to_fall = GONE;
                }
                tails.process(&self.early.feeds, &mut self.late_bus, span);
            }
            Late::Measured(response) => {
                response.process(&[self.early.pre_delayed()], &mut self.late_bus, span);
            }
        }
        output.fill(Lane::SILENT);
        for (bus, gains) in [(input, dry), (&self.early.output, early), (&self.late_bus, late)] {
            self.mixer.add_scaled(bus, &gains, output, span);
        }
    }

    fn tail(&self) -> usize {
        let late = match &self.late {
            Late::Own(_) => {
                let seconds = FIRST_PASS + DIED_AWAY / 60.0 * self.times.value().longest();
                (seconds * self.sample_rate) as usize
            }
            Late::Measured(response) => response.tail(),
        };
        self.early.longest() + late
    }

    fn memory(&self, _: &Values) -> Option<usize> {
        (self.left_to_fall <= 0.0).then_some(0)
    }

    fn wake(&mut self) {
        self.early.hold();
        if let Late::Own(tails) = &mut self.late {
            tails.land();
        }
    }

    fn is_generating(&self) -> bool {
        self.was_frozen
    }
}
