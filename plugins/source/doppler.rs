//! The sound's travel time. What is heard now left the source a delay τ ago, from where the source
//! was then: τ = r(t − τ)/c. That gives a moving source's pitch, c/(c + v).

use super::{FARTHEST, Location};
use nalgebra::Vector4;
use periphon_dsp::filters::{StepSmoother, delay::DelayLine};
use periphon_dsp::kernels::{Lane, Span, TICK};
use periphon_dsp::spatial::Direction;
use periphon_dsp::units::SPEED_OF_SOUND;
use std::collections::VecDeque;

/// In metres per second. A jump becomes a journey at this speed, which is well below sound's.
const FASTEST: f64 = 120.0;
/// In metres. Steps of automation up to this size do not count as jumps.
const SLACK: f64 = 1.5;

pub(super) struct Doppler {
    frames_per_metre: f64,
    longest_step: f64,
    /// Direction and distance as the parameters last gave them, and what is left of that step.
    wanted: Vector4<f64>,
    withheld: Vector4<f64>,
    /// Follows the wanted distance at no more than [`FASTEST`].
    pursuer: f64,
    smoother: StepSmoother,
    /// Direction and distance at each tick, the latest first.
    track: VecDeque<Vector4<f64>>,
    heard: Location,
    /// In frames, at the start and at the end of this tick.
    delays: [f64; 2],
    lines: Vec<DelayLine>,
}

impl Doppler {
    pub fn new(channels: usize, sample_rate: f64) -> Self {
        let frames_per_metre = sample_rate / SPEED_OF_SOUND;
        let longest = (FARTHEST * frames_per_metre).ceil() as usize;
        Self {
            frames_per_metre,
            longest_step: FASTEST * TICK as f64 / sample_rate,
            wanted: Vector4::zeros(),
            withheld: Vector4::zeros(),
            pursuer: 0.0,
            smoother: StepSmoother::new(sample_rate),
            track: vec![Vector4::zeros(); longest / TICK + 4].into(),
            heard: Location { direction: Direction::FRONT, distance: 0.0 },
            delays: [0.0; 2],
            lines: vec![DelayLine::new(longest); channels],
        }
    }

    pub fn clear(&mut self) {
        self.lines.iter_mut().for_each(DelayLine::clear);
    }

    pub fn jump(&mut self, location: Location) {
        let point = location.direction.vector().push(location.distance);
        (self.wanted, self.withheld, self.pursuer) = (point, Vector4::zeros(), location.distance);
        self.smoother.jump(point);
        self.track.iter_mut().for_each(|past| *past = point);
        self.heard = location;
        self.delays = [location.distance * self.frames_per_metre; 2];
    }

    /// Takes where the source has been for the last `age` frames, and returns where it is heard.
    /// Had its path alone moved it, it would be `by_path`.
    pub fn control(
        &mut self,
        location: Location,
        age: usize,
        by_path: Option<Location>,
    ) -> Location {
        // Rounding a step's time to the tick would make the pitch waver. This is the mean under a
        // triangle that spans the last two ticks.
        let point = |location: Location| location.direction.vector().push(location.distance);
        let (wanted, unstepped) = (point(location), by_path.map_or(self.wanted, point));
        let (step, early) = (wanted - unstepped, age as f64 / TICK as f64);
        let mut mean = self.wanted - self.withheld + step * (0.5 * early * early);
        self.withheld = step * (0.5 * (1.0 - early).powi(2)) + (unstepped - self.wanted) * 0.5;
        self.wanted = wanted;
        self.pursuer += (mean.w - self.pursuer).clamp(-self.longest_step, self.longest_step);
        mean.w = mean.w.clamp(self.pursuer - SLACK, self.pursuer + SLACK);
        self.track.pop_back();
        self.track.push_front(self.smoother.advance(mean));

        // Newton's method, from the last tick's delay.
        let (mut delay, mut point) = (self.delays[1], Vector4::zeros());
        for _ in 0..3 {
            let slope;
            (point, slope) = self.looking_back(delay);
            let error = point.w * self.frames_per_metre - delay;
            delay += error / (1.0 - slope * self.frames_per_metre);
        }
        self.delays = [self.delays[1], delay];
        let direction = Direction::of(point.xyz()).unwrap_or(self.heard.direction);
        self.heard = Location { direction, distance: point.w.clamp(0.0, FARTHEST) };
        self.heard
    }

    /// The track some frames ago, on a cubic through four ticks, and how the distance grows with
    /// each further frame. It runs a tick late, so that there is always a point ahead.
    fn looking_back(&self, frames: f64) -> (Vector4<f64>, f64) {
        let ticks = frames / TICK as f64;
        let first = (ticks as usize).min(self.track.len() - 4);
        let (x, base) = (ticks - first as f64, self.track[first + 1]);
        let [before, next, after] = [0, 2, 3].map(|offset| self.track[first + offset] - base);
        let bend = (after * (x + 1.0) - before * (x - 2.0)) * (x * (x - 1.0) / 6.0);
        (base + next * (0.5 * x * (x + 1.0) * (2.0 - x)) + bend, next.w / TICK as f64)
    }

    pub fn process(&mut self, lanes: &mut [Lane], span: Span) {
        for (line, lane) in self.lines.iter_mut().zip(lanes) {
            line.delay_in_place(self.delays, lane, span);
        }
    }

    /// In frames. It covers a journey that is still under way.
    /// The longest delay that it could come to.
    pub fn memory(&self) -> usize {
        (FARTHEST * self.frames_per_metre) as usize
    }

    pub fn tail(&self) -> usize {
        let farthest = self.track.iter().fold(self.wanted.w, |far, past| far.max(past.w));
        (farthest * self.frames_per_metre + 2.0 * DelayLine::SHORTEST) as usize
    }
}
