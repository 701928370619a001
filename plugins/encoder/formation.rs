//! The Encoder's sources on their path.

use super::PARAMS;
use periphon_dsp::params::Values;
use periphon_dsp::params::common::SourceParams;
use periphon_dsp::path::{Frame, Path, Sight};
use periphon_dsp::spatial::{Direction, Vector};

/// Where a [`Path`] has each of several sources. Nothing but [`Self::new`] allocates.
pub struct Formation {
    anchors: Vec<Anchor>,
    /// In laps, from one source to the next.
    gap: f64,
    has_path_each: bool,
}

/// The direction that places a source's path.
struct Anchor {
    slots: SourceParams,
    angles: [f64; 2],
    direction: Direction,
    frame: Frame,
    /// Of the path, when the frame was made.
    revision: u64,
}

impl Formation {
    pub fn new(path: &Path, values: &Values, sources: usize) -> Self {
        let anchor = |source| Anchor {
            slots: PARAMS.each[source],
            angles: [0.0; 2],
            direction: Direction::FRONT,
            frame: path.frame(Direction::FRONT.vector()),
            revision: path.revision(),
        };
        let mut formation =
            Self { anchors: (0..sources).map(anchor).collect(), gap: 0.0, has_path_each: false };
        formation.follow(path, values);
        formation
    }

    /// Call it after [`Path::follow`], always with the same path.
    pub fn follow(&mut self, path: &Path, values: &Values) {
        if let Some(params) = PARAMS.path.formation {
            self.gap = values[params.spread] / self.anchors.len() as f64;
            self.has_path_each = values.get(params.has_path_each);
        }
        self.turn(path, values);
    }

    /// The part of [`Self::follow`] that reads the anchors. Says how many of their angles are new.
    pub(super) fn turn(&mut self, path: &Path, values: &Values) -> u64 {
        let (paths, mut all_new) = (self.paths(), 0);
        for anchor in &mut self.anchors[..paths] {
            let angles = [anchor.slots.azimuth, anchor.slots.elevation].map(|slot| values[slot]);
            let before = std::mem::replace(&mut anchor.angles, angles);
            let new = u64::from(before[0] != angles[0]) + u64::from(before[1] != angles[1]);
            if new > 0 || anchor.revision != path.revision() {
                let sight = Sight::from_degrees(angles[0], angles[1]);
                (anchor.direction, anchor.frame) = (sight.direction, path.frame_in(sight));
                anchor.revision = path.revision();
            }
            all_new += new;
        }
        all_new
    }

    /// How many of the first sources place a path.
    pub fn paths(&self) -> usize {
        if self.has_path_each { self.anchors.len() } else { 1 }
    }

    /// Of one of the [`Self::paths`].
    pub fn frame(&self, source: usize) -> &Frame {
        &self.anchors[source].frame
    }

    pub fn direction(&self, path: &Path, source: usize) -> Direction {
        let mut trip = [Trip::new(source, 0)];
        self.trace(path, 0.0, &mut trip);
        self.place(&mut trip);
        trip[0].direction
    }

    /// Takes trips as far as their points on the figure.
    #[inline(always)]
    pub(super) fn trace(&self, path: &Path, laps_per_tick: f64, trips: &mut [Trip]) {
        for trip in &mut *trips {
            let ago = -laps_per_tick * f64::from(trip.ticks_ahead);
            trip.parameter = path.parameter(ago, self.gap * f64::from(trip.source));
        }
        for trip in trips {
            trip.point = path.point(trip.parameter, self.path_of(trip));
        }
    }

    /// Takes them on from there.
    #[inline(always)]
    pub(super) fn place(&self, trips: &mut [Trip]) {
        for trip in &mut *trips {
            trip.place = self.anchors[self.path_of(trip)].frame.place(trip.point);
        }
        for trip in trips {
            let Anchor { frame, direction, .. } = &self.anchors[self.path_of(trip)];
            trip.direction = frame.direction_of(trip.place).unwrap_or(*direction);
        }
    }

    #[inline(always)]
    fn path_of(&self, trip: &Trip) -> usize {
        if self.has_path_each { trip.source.into() } else { 0 }
    }
}

/// The steps from the song's laps to one source's direction at one tick. Each waits for the one
/// before, so many trips take a step before any takes the next, and the CPU works on several at once.
#[derive(Clone, Copy)]
pub(super) struct Trip {
    source: u16,
    ticks_ahead: u16,
    parameter: f64,
    point: Vector,
    place: Vector,
    pub direction: Direction,
}

impl Trip {
    pub fn new(source: usize, ticks_ahead: usize) -> Self {
        Self {
            source: source as u16,
            ticks_ahead: ticks_ahead as u16,
            parameter: 0.0,
            point: Vector::zeros(),
            place: Vector::zeros(),
            direction: Direction::FRONT,
        }
    }
}
