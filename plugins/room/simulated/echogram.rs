//! The simulated room's response in outline, for editors to draw.

use super::geometry::Image;
use super::scene::Scene;
use super::{heard_and_all, share_of_tail};
use crate::room::PARAMS;
use periphon_dsp::params::Values;
use periphon_dsp::spatial::{Direction, Vector};

/// The direct sound or a reflection.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    pub seconds: f64,
    /// For an omnidirectional source, below the damping.
    pub gain: f64,
    /// Where the listener hears it from.
    pub arrival: Direction,
    /// Where it leaves the source, in the pattern's own axes.
    pub emission: Direction,
    /// 0 for the direct sound.
    pub bounces: usize,
    /// The image's place, from the middle of the room.
    pub image: Vector,
}

pub struct Echogram {
    /// The direct sound, with a gain of 0 if it is off, and then the reflections by bounces.
    pub arrivals: Vec<Arrival>,
    scene: Scene,
    /// When each share of the tail starts, and the root of its energy per second then.
    feeds: Vec<(f64, f64)>,
}

impl Echogram {
    /// In seconds. The ear takes this much of a tail as one echo.
    const ECHO: f64 = 0.002;

    pub fn new(values: &Values) -> Self {
        let (scene, (heard, images)) = (Scene::new(values), heard_and_all(values));
        let arrival = |&image: &Image| {
            let path = image.path(&scene.room);
            Arrival {
                seconds: scene.delay(path.length),
                gain: scene.gain(image, scene.wall_gains(image), path.length),
                arrival: path.arrival,
                emission: scene.orientation.inverse().turn(path.emission),
                bounces: image.bounces(),
                image: image.position(&scene.room),
            }
        };
        let fader = if values.get(PARAMS.tail) { scene.tail_gain() } else { 0.0 };
        let level = fader * scene.diffuse_level() * share_of_tail(&images);
        let feed = |&image: &Image| {
            let length = image.path(&scene.room).length;
            (scene.delay(length), level * scene.handover(scene.wall_gains(image), length))
        };
        let feeds = images[1..].iter().map(feed).collect();
        Self { arrivals: images[..heard].iter().map(arrival).collect(), scene, feeds }
    }

    /// The gain of a reflection as strong as 2 ms of the tail's middle band at this time.
    pub fn tail_level(&self, seconds: f64) -> f64 {
        let started = self.feeds.iter().filter(|(start, _)| *start <= seconds);
        let levels =
            started.map(|(start, level)| level * self.scene.decay.gain_after(seconds - start));
        (levels.map(|level| level * level).sum::<f64>() * Self::ECHO).sqrt()
    }
}
