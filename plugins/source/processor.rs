//! One part of a source: where it is, and when its sound arrives.

use super::doppler::Doppler;
use super::parts::moved;
use super::{FARTHEST, Location, PARAMS, Part, Report, placement};
use periphon_dsp::engine::{Processor, Setup};
use periphon_dsp::filters::{Glide, StepSmoother};
use periphon_dsp::kernels::{Lane, Span, TICK};
use periphon_dsp::near::{NearSource, Pose};
use periphon_dsp::params::{Number, Values};
use periphon_dsp::path::{Frame, Path};
use periphon_dsp::spatial::{Direction, Rotation, Vector};
use periphon_dsp::units::{SPEED_OF_SOUND, gain_to_db};

pub(super) struct Source {
    part: Part,
    path: Path,
    unity_distance: f64,
    has_pattern: bool,
    /// The parameters that move the part and the source's place, when [`Self::take_position`]
    /// last looked.
    coordinates: [f64; 12],
    position: Location,
    doppler: Option<Doppler>,
    /// In seconds: how far Doppler's smoothing is behind.
    doppler_lag: f64,
    sound: NearSource,
}

impl Source {
    pub fn new(report: &Report, part: Part, setup: &Setup) -> Self {
        let (values, rate) = (&setup.values, setup.sample_rate);
        let sound = NearSource::new(
            report.order,
            &report.pattern,
            report.limiter.clone(),
            PARAMS.boost_limit,
            setup,
        );
        let doppler = values.get(PARAMS.doppler).then(|| Doppler::new(sound.channels(), rate));
        let lag = StepSmoother::LAG + 1.5 * TICK as f64 / rate;
        Self {
            part,
            path: Path::new(setup, PARAMS.path),
            unity_distance: values[PARAMS.unity_distance],
            has_pattern: report.pattern.order().0 > 0,
            coordinates: [0.0; 12],
            position: Location { direction: Direction::FRONT, distance: 0.0 },
            doppler_lag: if doppler.is_some() { lag } else { 0.0 },
            doppler,
            sound,
        }
    }

    /// Says how many frames before this tick the position changed, if it has since the last one.
    fn take_position(&mut self, values: &Values) -> usize {
        let groups = [PARAMS.polar, PARAMS.cartesian, self.part.offset, PARAMS.orientation];
        let slots: [Number; 12] = std::array::from_fn(|index| groups[index / 3][index % 3]);
        let before = std::mem::replace(&mut self.coordinates, slots.map(|slot| values[slot]));
        self.position = placement::location(values);
        let changed = slots.into_iter().zip(before).find(|&(slot, old)| values[slot] != old);
        changed.map_or(0, |(slot, _)| values.age(slot))
    }

    /// The frame of the path as it will be in `lead` seconds, unless it is off.
    fn follow_path(&mut self, values: &Values, lead: f64) -> Option<Frame> {
        self.path.follow(values, lead).then(|| self.path.frame(self.position.position()))
    }

    /// Of the source's centre.
    fn location(&self, frame: Option<&Frame>) -> Location {
        let Some(frame) = frame else { return self.position };
        let place = self.path.spot(frame).position;
        let direction = Direction::of(place).unwrap_or(self.position.direction);
        Location { direction, distance: place.norm().min(FARTHEST) }
    }

    /// Of the whole source in this direction, where its path had it `since` seconds ago.
    fn orientation(
        &self,
        values: &Values,
        way: Direction,
        frame: Option<&Frame>,
        since: f64,
    ) -> Rotation {
        match frame {
            Some(frame) if self.path.steers(values) => {
                self.path.spot_before(frame, since).heading() * values.rotation(PARAMS.orientation)
            }
            _ => placement::orientation(values, way),
        }
    }

    /// Where the part is, and the way to it from the source's centre.
    fn place(&self, values: &Values, frame: Option<&Frame>) -> (Location, Vector) {
        let (centre, mut offset) = (self.location(frame), self.part.own_offset(values));
        if offset != Vector::zeros() {
            offset = self.orientation(values, centre.direction, frame, 0.0).turn_vector(offset);
        }
        (moved(centre, offset), offset)
    }

    /// For a part that is heard at this [place](Self::place), where it was `since` seconds ago.
    fn pose(
        &self,
        values: &Values,
        (location, offset): (Location, Vector),
        frame: Option<&Frame>,
        since: f64,
    ) -> Pose {
        let orientation = match self.has_pattern {
            false => Rotation::default(),
            true => {
                let body =
                    self.orientation(values, moved(location, -offset).direction, frame, since);
                self.part.orientation(values, body)
            }
        };
        let level = (self.unity_distance / location.distance).powf(values[PARAMS.attenuation]);
        let decibels = gain_to_db(level).min(values[PARAMS.level_limit]) + values[self.part.gain];
        Pose { location, orientation, decibels }
    }

    /// Starts a tick. Returns the pose that is heard, and the metres of air.
    fn advance(&mut self, values: &Values) -> (Pose, f64) {
        let (earlier, age) = (self.position, self.take_position(values));
        let frame = self.follow_path(values, Glide::LAG + self.doppler_lag);
        let ((mut location, offset), mut since) = (self.place(values, frame.as_ref()), 0.0);
        // The path moves on the ticks, and only the position's own step has an age.
        let by_path = (frame.is_some() && self.doppler.is_some() && age > 0)
            .then(|| self.place(values, Some(&self.path.frame(earlier.position()))).0);
        if let Some(doppler) = &mut self.doppler {
            location = doppler.control(location, age, by_path);
            since = self.doppler_lag + location.distance / SPEED_OF_SOUND;
        }
        let pose = self.pose(values, (location, offset), frame.as_ref(), since);
        (pose, values[PARAMS.air] * location.distance)
    }
}

impl Processor for Source {
    fn clear(&mut self) {
        self.doppler.iter_mut().for_each(Doppler::clear);
        self.sound.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.take_position(values);
        let frame = self.follow_path(values, 0.0);
        let (location, offset) = self.place(values, frame.as_ref());
        self.doppler.iter_mut().for_each(|doppler| doppler.jump(location));
        let pose = self.pose(values, (location, offset), frame.as_ref(), 0.0);
        self.sound.jump(values, pose, values[PARAMS.air] * location.distance);
    }

    fn control(&mut self, values: &Values) {
        let (pose, air) = self.advance(values);
        self.sound.control(values, pose, air);
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.sound.process(input, output, span, |sound| {
            self.doppler.iter_mut().for_each(|doppler| doppler.process(sound, span));
        });
    }

    fn tail(&self) -> usize {
        self.sound.tail() + self.doppler.as_ref().map_or(0, Doppler::tail)
    }

    fn memory(&self, _: &Values) -> Option<usize> {
        Some(self.doppler.as_ref().map_or(0, Doppler::memory))
    }

    fn rest(&mut self, values: &Values) {
        let (pose, air) = self.advance(values);
        self.sound.glide(values, pose, air);
    }

    fn wake(&mut self) {
        self.sound.wake();
    }
}
