//! The simulated room. Each image is panned to the bus and also feeds the tail, so the tail builds
//! up as the reflections run out, whatever the room's size, and follows the source as it turns.

mod echogram;
mod geometry;
mod images;
mod motion;
mod near_field;
mod scene;

pub use echogram::{Arrival, Echogram};
pub use geometry::{LARGEST_SIZE, MOST_REFLECTIONS, Shoebox};
pub(super) use near_field::{WithNearField, has_near_field};
pub use scene::Scene;

use super::Signals;
use crate::room::PARAMS;
use geometry::{Image, Path};
use images::ImageSignals;
use motion::{Changes, SceneGlide};
use periphon_dsp::engine::{Processor, Setup};
use periphon_dsp::filters::{StepSmoother, delay::DelayLine};
use periphon_dsp::kernels::{Lane, RampedPanner, Span};
use periphon_dsp::params::Values;
use periphon_dsp::spatial::{Order, loudness};
use periphon_dsp::tail::Tail;
use periphon_dsp::units::SPEED_OF_SOUND;
use scene::{SceneReader, WallGains};

/// With fewer reflections than this, silent ones make up the tail's feed.
const FEWEST_FEEDS: usize = 24;
/// How far the tail has fallen when it is reported as over, in decibels.
const DIED_AWAY: f64 = 70.0;
/// In seconds, for the damping and the interpolation.
const RINGING: f64 = 0.005;

/// How many images are heard, and all that have to be worked out, the direct sound first.
fn heard_and_all(values: &Values) -> (usize, Vec<Image>) {
    let reflections = values.get(PARAMS.reflections);
    let feeds = if values.get(PARAMS.tail) { FEWEST_FEEDS } else { 0 };
    (1 + reflections, Image::first(reflections.max(feeds)))
}

/// The amplitude of each reflection's equal part in the tail's energy.
fn share_of_tail(images: &[Image]) -> f64 {
    ((images.len() - 1).max(1) as f64).sqrt().recip()
}

/// From a pattern's signals to the bus.
pub(super) struct Simulation {
    sample_rate: f64,
    order: Order,
    slots: SceneReader,
    route: periphon_dsp::path::Path,
    /// The direct sound is not played here.
    leaves_out_direct: bool,
    glide: SceneGlide,
    images: Vec<Image>,
    paths: Vec<Path>,
    walls: Vec<WallGains>,
    signals: ImageSignals,
    /// How many of the images are panned. The rest only feed the tail.
    heard: usize,
    panning: RampedPanner,
    tail: Option<Tail>,
}

impl Simulation {
    pub const LATENCY: usize = DelayLine::SHORTEST as usize;

    pub fn new(setup: &Setup, signals: Signals, order: Order) -> Self {
        let (values, sample_rate) = (&setup.values, setup.sample_rate);
        let (slots, (heard, images)) = (SceneReader::new(values), heard_and_all(values));
        let (scene, air) = (slots.read(values), values.get(PARAMS.air));
        let tail = || Tail::new(images.len() - 1, order, 1.0, air, sample_rate);
        Self {
            sample_rate,
            order,
            slots,
            route: periphon_dsp::path::Path::new(setup, PARAMS.path),
            leaves_out_direct: has_near_field(values),
            glide: SceneGlide::new(scene, sample_rate),
            paths: images.iter().map(|image| image.path(&scene.room)).collect(),
            walls: vec![WallGains::default(); images.len()],
            signals: ImageSignals::new(&images, signals, air, sample_rate),
            heard,
            panning: RampedPanner::new(order, heard),
            tail: values.get(PARAMS.tail).then(tail),
            images,
        }
    }

    /// The scene that is wanted in `lead` seconds.
    fn target(&mut self, values: &Values, lead: f64) -> Scene {
        let is_on = self.route.follow(values, lead);
        self.slots.read_with(values, is_on.then_some(&self.route))
    }

    /// Ramps whatever has changed over the coming tick.
    fn follow(&mut self, changes: Changes) {
        let Self { images, paths, walls, .. } = self;
        let scene = self.glide.scene();
        if changes.walls {
            walls
                .iter_mut()
                .zip(&*images)
                .for_each(|(gains, &image)| *gains = scene.wall_gains(image));
        }
        if changes.paths {
            paths
                .iter_mut()
                .zip(&*images)
                .for_each(|(path, image)| *path = image.path(&scene.room));
            self.signals.absorb(paths);
        }
        if changes.paths || changes.orientation {
            self.signals.follow(scene, paths);
        }
        if changes.paths || changes.walls {
            let heard = paths[..self.heard].iter().enumerate();
            for (index, path) in heard.skip(self.leaves_out_direct.into()) {
                let mut gain = scene.gain(images[index], walls[index], path.length);
                if path.presence() < 1.0 {
                    // A sound that loses its direction at the listener must not drop out.
                    gain *= loudness::makeup(self.order, path.order_gains());
                }
                self.panning.aim(index, path.arrival);
                self.panning.weigh(index, path.order_gains().map(|share| gain * share));
            }
            self.panning.ramp();
        }
        if changes.filters {
            self.signals.damp(scene, images);
            self.tail.iter_mut().for_each(|tail| tail.ramp_decay(&scene.decay));
        }
        if let Some(tail) = &mut self.tail
            && (changes.paths || changes.walls || changes.filters)
        {
            let level = scene.diffuse_level() * share_of_tail(images);
            let feeds = walls.iter().zip(&*paths).skip(1);
            let levels = feeds.map(|(&walls, path)| level * scene.handover(walls, path.length));
            tail.ramp_gains(levels, scene.tail_gain());
        }
    }

    fn keep_tail_moving(&mut self, values: &Values) {
        let decay = values[PARAMS.tail_motion] * self.glide.scene().decay.seconds_to_lose(60.0);
        self.tail.iter_mut().for_each(|tail| tail.keep_moving(decay));
    }

    fn hold_gains(&mut self) {
        self.signals.hold();
        self.panning.hold();
        self.tail.iter_mut().for_each(Tail::hold_gains);
    }
}

impl Processor for Simulation {
    fn clear(&mut self) {
        self.signals.clear();
        self.tail.iter_mut().for_each(Tail::clear);
    }

    fn jump(&mut self, values: &Values) {
        let target = self.target(values, 0.0);
        self.glide.jump(target);
        self.wake();
    }

    fn control(&mut self, values: &Values) {
        self.hold_gains();
        let target = self.target(values, StepSmoother::LAG);
        let changes = self.glide.advance(&target);
        self.follow(changes);
        self.keep_tail_moving(values);
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        let images = self.signals.process(input, span);
        self.panning.process(images, output, span);
        if let Some(tail) = &mut self.tail {
            tail.process_adding(&images[1..], output, span);
        }
    }

    fn tail(&self) -> usize {
        let scene = self.glide.scene();
        // A bound from the size alone, so that a host is not told of a new tail with every move.
        let bounces = self.images.last().map_or(0, |image| image.bounces());
        let longest = scene.room.size.norm() + bounces as f64 * scene.room.size.max();
        let decay = self.tail.as_ref().map_or(0.0, |_| scene.decay.seconds_to_lose(DIED_AWAY));
        let seconds = longest / SPEED_OF_SOUND + decay + RINGING;
        (seconds * self.sample_rate).ceil() as usize
    }

    fn memory(&self, _: &Values) -> Option<usize> {
        Some(self.signals.longest_delay())
    }

    fn rest(&mut self, values: &Values) {
        let target = self.target(values, StepSmoother::LAG);
        self.glide.advance(&target);
        self.keep_tail_moving(values);
        // The near field's own glides follow the direct path.
        self.paths[0] = self.images[0].path(&self.glide.scene().room);
    }

    fn wake(&mut self) {
        self.follow(Changes::ALL);
        self.hold_gains();
        self.signals.hold_damping();
        self.tail.iter_mut().for_each(Tail::hold_decay);
    }
}
