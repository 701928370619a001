//! Smoothing of a whole [`Scene`].

use super::geometry::Shoebox;
use super::scene::Scene;
use periphon_dsp::filters::{Glide, RotationGlide, StepSmoother};
use periphon_dsp::kernels::TICK;
use periphon_dsp::spatial::Vector;

/// In metres per second, for the size, the source and the listener. A jump becomes a journey, and
/// an image of n bounces moves n times as fast as the walls.
const FASTEST: [f64; 3] = [20.0, 40.0, 40.0];
/// In seconds. What the decay filters do goes round the tail's loop, so they move gently.
const DECAY_TIME_CONSTANT: f64 = 0.02;

/// What a tick has changed.
#[derive(Clone, Copy)]
pub(super) struct Changes {
    /// The size, the positions or the faders.
    pub paths: bool,
    pub orientation: bool,
    pub walls: bool,
    /// The decay, the damping or the crossovers.
    pub filters: bool,
}

impl Changes {
    pub const ALL: Self = Self { paths: true, orientation: true, walls: true, filters: true };
}

pub(super) struct SceneGlide {
    scene: Scene,
    journeys: [Journey; 3],
    orientation: RotationGlide,
    reflectances: [Glide; 6],
    gains: [Glide; 3],
    damping: Glide,
    rates: [Glide; 3],
    crossovers: [Glide; 2],
}

struct Journey {
    pursuer: Vector,
    longest_step: f64,
    smoother: StepSmoother,
}

impl Journey {
    fn jump(&mut self, target: Vector) {
        self.pursuer = target;
        self.smoother.jump(target.push(0.0));
    }

    fn advance(&mut self, target: Vector) -> Vector {
        let lag = self.pursuer - target;
        self.pursuer = target + (lag - lag.cap_magnitude(self.longest_step));
        self.smoother.advance(self.pursuer.push(0.0)).xyz()
    }
}

impl SceneGlide {
    pub fn new(scene: Scene, sample_rate: f64) -> Self {
        let journey = |speed: f64| Journey {
            pursuer: Vector::zeros(),
            longest_step: speed * TICK as f64 / sample_rate,
            smoother: StepSmoother::new(sample_rate),
        };
        let usual = Glide::new(sample_rate);
        let gentle = Glide::with_time_constant(sample_rate, DECAY_TIME_CONSTANT);
        Self {
            scene,
            journeys: FASTEST.map(journey),
            orientation: RotationGlide::new(sample_rate),
            reflectances: [usual; _],
            gains: [usual; _],
            damping: gentle,
            rates: [gentle; _],
            crossovers: [gentle; _],
        }
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    pub fn jump(&mut self, target: Scene) {
        let Shoebox { size, source, listener } = target.room;
        for (journey, point) in self.journeys.iter_mut().zip([size, source, listener]) {
            journey.jump(point);
        }
        self.orientation.jump(target.orientation);
        jump_all(&mut self.reflectances, target.reflectances);
        jump_all(&mut self.gains, target.gains);
        self.damping.jump(target.damping);
        jump_all(&mut self.rates, target.decay.rates);
        jump_all(&mut self.crossovers, target.decay.crossovers);
        self.scene = target;
    }

    pub fn advance(&mut self, target: &Scene) -> Changes {
        let (before, [size, source, listener]) = (self.scene, &mut self.journeys);
        let scene = &mut self.scene;
        scene.room = Shoebox::new(
            size.advance(target.room.size),
            source.advance(target.room.source),
            listener.advance(target.room.listener),
        );
        let turned = self.orientation.advance(target.orientation);
        scene.orientation = self.orientation.value();
        scene.reflectances = advance_all(&mut self.reflectances, target.reflectances);
        scene.gains = advance_all(&mut self.gains, target.gains);
        self.damping.advance(target.damping);
        scene.damping = self.damping.value();
        scene.decay.rates = advance_all(&mut self.rates, target.decay.rates);
        scene.decay.crossovers = advance_all(&mut self.crossovers, target.decay.crossovers);
        Changes {
            paths: scene.room != before.room || scene.gains != before.gains,
            orientation: turned,
            walls: scene.reflectances != before.reflectances,
            filters: scene.decay != before.decay || scene.damping != before.damping,
        }
    }
}

fn jump_all<const N: usize>(glides: &mut [Glide; N], targets: [f64; N]) {
    glides.iter_mut().zip(targets).for_each(|(glide, target)| glide.jump(target));
}

fn advance_all<const N: usize>(glides: &mut [Glide; N], targets: [f64; N]) -> [f64; N] {
    std::array::from_fn(|index| {
        glides[index].advance(targets[index]);
        glides[index].value()
    })
}
