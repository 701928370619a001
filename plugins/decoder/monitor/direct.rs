//! The way from each loudspeaker straight to each ear: its delay, its level and the head.

use crate::decoder::seat::Seating;
use periphon_dsp::ears::{bilateral, detour, hrtf};
use periphon_dsp::filters::delay::DelayLine;
use periphon_dsp::kernels::convolver::{Convolver, FilterMatrix, Filters};
use periphon_dsp::kernels::{Lane, MirroredPanner, RampedPanner, Span};
use periphon_dsp::spatial::{Direction, Rotation, Vector};
use periphon_dsp::units::SPEED_OF_SOUND;

/// In metres, beyond the way across the whole rig: room for the head and for a room's feeds.
pub(super) const SPARE_WAY: f64 = 3.0;

pub(super) struct Direct {
    ways: Vec<Way>,
    /// Of each loudspeaker, from the head.
    directions: Vec<Direction>,
    /// In metres. A loudspeaker this far away is heard at 0 dB.
    farthest: f64,
    frames_per_metre: f64,
    /// The loudspeakers as one ear gets them.
    delayed: Vec<Lane>,
    panner: RampedPanner,
    /// Stands in for the panner while the head rests at the centre and faces the front.
    centred: MirroredPanner,
    is_centred: bool,
    is_at_rest: bool,
    /// The left ear's, and then the right's.
    buses: Vec<Lane>,
    head: Convolver,
}

struct Way {
    output: usize,
    place: Vector,
    line: DelayLine,
    /// In frames for each ear, at the start and at the end of the tick.
    delays: [[f64; 2]; 2],
}

impl Direct {
    /// `places` has each loudspeaker's output and position, and `filters` are [`bilateral`].
    pub fn new(
        places: Vec<(usize, Vector)>,
        seating: &Seating,
        filters: &[Vec<Vec<f32>>; 2],
        rate: f64,
    ) -> Self {
        let farthest = places.iter().map(|(_, place)| place.norm()).fold(0.0, f64::max);
        let (frames_per_metre, count) = (rate / SPEED_OF_SOUND, places.len());
        let line = DelayLine::new(((2.0 * farthest + SPARE_WAY) * frames_per_metre) as usize);
        let way =
            |(output, place)| Way { output, place, line: line.clone(), delays: [[0.0; 2]; 2] };
        let (channels, convert) = (bilateral::ORDER.channels(), hrtf::converter(rate));
        let mut head = FilterMatrix::new(2, 2 * channels);
        for (ear, filters) in filters.iter().enumerate() {
            (ear * channels..).zip(filters).for_each(|(at, taps)| head.set(ear, at, convert(taps)));
        }
        let sights = places.iter().map(|&(_, place)| seating.sight(Vector::zeros(), place));
        let sources: Vec<_> = sights.map(|(way, distance)| (way, farthest / distance)).collect();
        Self {
            ways: places.into_iter().map(way).collect(),
            directions: vec![Direction::FRONT; count],
            farthest,
            frames_per_metre,
            delayed: Lane::silent(count),
            panner: RampedPanner::new(bilateral::ORDER, count),
            centred: MirroredPanner::new(bilateral::ORDER, &sources),
            is_centred: false,
            is_at_rest: false,
            buses: Lane::silent(2 * channels),
            head: Convolver::new(Filters::new(&head)),
        }
    }

    pub fn directions(&self) -> &[Direction] {
        &self.directions
    }

    /// In frames, from the farthest loudspeaker to the centre.
    pub fn flight_time(&self) -> usize {
        (self.farthest * self.frames_per_metre).round() as usize
    }

    /// Each loudspeaker's past, with the frames that its sound takes to the centre.
    pub fn lines(&mut self) -> impl Iterator<Item = (&mut DelayLine, f64)> {
        self.ways.iter_mut().map(|way| (&mut way.line, way.place.norm() * self.frames_per_metre))
    }

    pub fn tail(&self) -> usize {
        ((self.farthest + SPARE_WAY) * self.frames_per_metre) as usize + self.head.tail()
    }

    /// `scene` turns the room's directions into the head's.
    pub fn ramp(&mut self, seating: &Seating, seat: Vector, scene: Rotation) {
        for (index, (way, heard)) in self.ways.iter_mut().zip(&mut self.directions).enumerate() {
            let (direction, distance) = seating.sight(seat, way.place);
            *heard = scene.turn(direction);
            self.panner.aim(index, *heard);
            self.panner.weigh(index, std::iter::repeat(self.farthest / distance));
            for (delays, side) in way.delays.iter_mut().zip([1.0, -1.0]) {
                let metres = distance + detour(side * heard.vector().y);
                *delays = [delays[1], metres * self.frames_per_metre];
            }
        }
        self.panner.ramp();
        self.is_centred = seat == Vector::zeros() && scene.quaternion()[1..] == [0.0; 3];
        self.is_at_rest = false;
    }

    pub fn hold(&mut self) {
        self.ways.iter_mut().flat_map(|way| &mut way.delays).for_each(|ends| ends[0] = ends[1]);
        self.panner.hold();
        self.is_at_rest = true;
    }

    pub fn clear(&mut self) {
        self.ways.iter_mut().for_each(|way| way.line.clear());
        self.head.clear();
    }

    pub fn process(&mut self, loudspeakers: &[Lane], ears: &mut [Lane], span: Span) {
        self.ways.iter_mut().for_each(|way| way.line.write(&loudspeakers[way.output], span));
        for (ear, bus) in self.buses.chunks_mut(bilateral::ORDER.channels()).enumerate() {
            for (way, lane) in self.ways.iter_mut().zip(&mut self.delayed) {
                let [from, to] = way.delays[ear];
                way.line.read(from, to, lane, span);
            }
            match self.is_at_rest && self.is_centred {
                true => self.centred.process(&mut self.delayed, bus, span),
                false => self.panner.process(&self.delayed, bus, span),
            }
        }
        self.head.process(&self.buses, ears, span);
    }
}
