//! The simulated room with Source's direct sound in place of its own.

use super::Simulation;
use super::geometry::{Image, LARGEST_SIZE};
use super::scene::WallGains;
use crate::room::{PARAMS, Radiating};
use periphon_dsp::engine::{Processor, Setup};
use periphon_dsp::filters::delay::DelayLine;
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::near::{BoostLimiter, Location, NearSource, Pose};
use periphon_dsp::params::Values;
use periphon_dsp::pattern::Pattern;
use periphon_dsp::spatial::Order;
use periphon_dsp::units::{SPEED_OF_SOUND, gain_to_db};

pub(in crate::room) fn has_near_field(values: &Values) -> bool {
    values.get(PARAMS.near_field) && values.get(PARAMS.direct)
}

pub(in crate::room) struct WithNearField {
    reverberation: Radiating<Simulation>,
    direct: NearSource,
    has_air: bool,
    lines: Vec<DelayLine>,
    /// In frames, at the start and at the end of this tick.
    delays: [f64; 2],
    bus: Vec<Lane>,
}

impl WithNearField {
    pub fn new(
        reverberation: Radiating<Simulation>,
        order: Order,
        pattern: &Pattern,
        setup: &Setup,
    ) -> Self {
        let limiter = BoostLimiter::shared(order, pattern.order());
        let direct = NearSource::new(order, pattern, limiter, PARAMS.boost_limit, setup);
        let farthest = Image::DIRECT.longest_path(LARGEST_SIZE.into());
        let longest = farthest / SPEED_OF_SOUND * setup.sample_rate + DelayLine::SHORTEST;
        Self {
            reverberation,
            has_air: setup.values.get(PARAMS.air),
            lines: vec![DelayLine::new(longest.ceil() as usize); direct.channels()],
            delays: [0.0; 2],
            bus: Lane::silent(order.channels()),
            direct,
        }
    }

    /// Takes the direct path from the room as that is now, so that the two keep in step. Returns
    /// the pose and the metres of air.
    fn follow_room(&mut self) -> (Pose, f64) {
        let Simulation { glide, paths, sample_rate, .. } = &self.reverberation.room;
        let (scene, path) = (glide.scene(), paths[0]);
        let delay = scene.delay(path.length) * sample_rate + DelayLine::SHORTEST;
        self.delays = [self.delays[1], delay];
        let gain = scene.gain(Image::DIRECT, WallGains { total: 1.0, mean: 1.0 }, path.length);
        let pose = Pose {
            location: Location { direction: path.arrival, distance: path.length },
            orientation: scene.orientation,
            decibels: gain_to_db(gain),
        };
        (pose, if self.has_air { path.length } else { 0.0 })
    }
}

impl Processor for WithNearField {
    fn clear(&mut self) {
        self.reverberation.clear();
        self.direct.clear();
        self.lines.iter_mut().for_each(DelayLine::clear);
    }

    fn jump(&mut self, values: &Values) {
        self.reverberation.jump(values);
        let (pose, air) = self.follow_room();
        self.direct.jump(values, pose, air);
    }

    fn control(&mut self, values: &Values) {
        self.reverberation.control(values);
        let (pose, air) = self.follow_room();
        self.direct.control(values, pose, air);
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.reverberation.process(input, output, span);
        self.direct.process(input, &mut self.bus, span, |sound| {
            for (line, lane) in self.lines.iter_mut().zip(sound) {
                line.delay_in_place(self.delays, lane, span);
            }
        });
        for (sum, direct) in output.iter_mut().zip(&self.bus) {
            sum.iter_mut().zip(direct.iter()).for_each(|(sum, sample)| *sum += sample);
        }
    }

    fn tail(&self) -> usize {
        let travel = self.delays[1] as usize;
        self.reverberation.tail().max(self.direct.tail() + travel)
    }

    fn memory(&self, values: &Values) -> Option<usize> {
        self.reverberation.memory(values)
    }

    fn rest(&mut self, values: &Values) {
        self.reverberation.rest(values);
        let (pose, air) = self.follow_room();
        self.direct.glide(values, pose, air);
    }

    fn wake(&mut self) {
        self.reverberation.wake();
        self.direct.wake();
    }
}
