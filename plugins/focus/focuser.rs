//! Focus's processor.

use super::aperture::{Aperture, breadth};
use super::circles::Circles;
use super::outlet::Outlet;
use super::outside::{Cue, Outside};
use super::placement::{Placer, PoseGlide};
use super::shelf::Voicing;
use super::{Focusing, PARAMS};
use periphon_dsp::engine::{Processor, Setup};
use periphon_dsp::filters::Glide;
use periphon_dsp::kernels::{Lane, RampedMatrix, Span};
use periphon_dsp::params::{Number, Values};
use periphon_dsp::pattern::{Pattern, Radiator};
use periphon_dsp::units::SPEED_OF_SOUND;

/// The slowest pole is at c/radius, and has died away after this many of its time constants.
const TIME_CONSTANTS: f64 = 10.0;

pub(super) struct Focuser {
    pose: PoseGlide,
    taper: (Number, Glide),
    attenuation: (Number, Glide),
    radiator: Radiator,
    circles: Circles,
    aperture: Aperture,
    gains: RampedMatrix,
    outside: Option<Outside>,
    outlet: Outlet,
    ringing: usize,
    signals: Vec<Lane>,
    harmonics: Vec<Lane>,
}

impl Focuser {
    pub fn new(focusing: &Focusing, pattern: &Pattern, outlet: Outlet, setup: &Setup) -> Self {
        let (values, rate) = (&setup.values, setup.sample_rate);
        let aperture = Aperture::new(focusing, pattern);
        let circles = Circles::new(focusing, pattern, &aperture, rate);
        let outside = values
            .get(PARAMS.outside)
            .then(|| Outside::new(focusing, pattern, &outlet.near_field, circles.latency, rate));
        let radius = focusing.radius * outlet.near_field.stretch(1);
        let slowest = outside.as_ref().map_or(0.0, Outside::ringing_radius).max(radius);
        Self {
            pose: PoseGlide::new(Placer::new(focusing, values), setup, circles.latency),
            taper: (PARAMS.taper, Glide::new(rate)),
            attenuation: (PARAMS.attenuation, Glide::new(rate)),
            radiator: Radiator::new(pattern, setup),
            gains: RampedMatrix::new(aperture.channels(), circles.output.len()),
            ringing: (TIME_CONSTANTS * slowest / SPEED_OF_SOUND * rate) as usize,
            signals: Lane::silent(pattern.signals()),
            harmonics: Lane::silent(aperture.channels()),
            circles,
            aperture,
            outside,
            outlet,
        }
    }

    pub fn latency(&self) -> usize {
        self.circles.latency + self.outlet.latency()
    }

    fn voicing(&self) -> Voicing {
        Voicing {
            attenuation: self.attenuation.1.value(),
            taper: self.taper.1.value(),
            breadth: self.radiator.weights().map_or(1.0, |weights| breadth(&weights)),
            radius: self.radiator.radiating_radius(),
        }
    }

    fn cue_outside(&mut self, follow: impl FnOnce(&mut Outside, &Cue)) {
        let Some(outside) = &mut self.outside else { return };
        let (pose, distance) = (self.pose.value(), self.pose.wanted_distance());
        let window = self.aperture.share_to_centre(&pose, self.taper.1.value());
        follow(outside, &Cue { pose, distance, attenuation: self.attenuation.1.value(), window });
    }

    fn ramp_gains(&mut self) {
        let (pose, taper) = (self.pose.value(), self.taper.1.value());
        self.aperture.fill(&pose, taper, self.gains.ramp_afresh());
    }
}

impl Processor for Focuser {
    fn clear(&mut self) {
        self.radiator.clear();
        self.circles.clear();
        self.outside.iter_mut().for_each(Outside::clear);
        self.outlet.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.pose.jump(values);
        for (slot, glide) in [&mut self.taper, &mut self.attenuation] {
            glide.jump(values[*slot]);
        }
        self.radiator.jump(values);
        self.circles.jump(self.pose.value().distance, self.voicing());
        self.ramp_gains();
        self.gains.hold();
        self.cue_outside(Outside::jump);
    }

    fn control(&mut self, values: &Values) {
        self.radiator.control(values);
        let has_turned = self.pose.advance(values) | self.taper.1.advance(values[self.taper.0]);
        if has_turned {
            self.ramp_gains();
        } else {
            self.gains.hold();
        }
        let has_changed = has_turned | self.attenuation.1.advance(values[self.attenuation.0]);
        self.circles.follow(self.pose.value().distance, self.voicing());
        self.cue_outside(|outside, cue| outside.control(cue, has_changed));
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.radiator.process(input, &mut self.signals, span);
        self.circles.process(&self.signals, span);
        self.gains.process(&self.circles.output, &mut self.harmonics, span);
        self.outside.iter().for_each(|outside| outside.fade_focus(&mut self.harmonics, span));
        self.outlet.process(&self.harmonics, output, span, |filtered| {
            if let Some(outside) = &mut self.outside {
                outside.process_adding(&self.signals, filtered, span);
            }
        });
    }

    fn tail(&self) -> usize {
        self.radiator.tail() + self.ringing + self.outlet.longest_delay()
    }

    fn memory(&self, _: &Values) -> Option<usize> {
        Some(0)
    }

    fn rest(&mut self, values: &Values) {
        self.radiator.control(values);
        self.pose.advance(values);
        for (slot, glide) in [&mut self.taper, &mut self.attenuation] {
            glide.advance(values[*slot]);
        }
        self.circles.rest(self.pose.value().distance, self.voicing());
        self.cue_outside(Outside::rest);
    }

    fn wake(&mut self) {
        self.radiator.wake();
        self.circles.wake();
        self.ramp_gains();
        self.gains.hold();
        self.cue_outside(Outside::wake);
    }
}
