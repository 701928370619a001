//! Paths: movement that follows the song.
//!
//! The engine counts the song's [laps](Values::laps). A [`Path`] turns them into a place on a figure
//! of unit size, and the position parameters give the [`Frame`] that puts that figure in the room.
//! Nothing here remembers where it was or smooths anything: a stage takes the place as it would
//! take automation, through its own glides.

mod drawing;
mod figure;
mod frame;
mod pacing;
mod params;
mod progress;
mod spin;

pub use drawing::Drawing;
pub use figure::Shape;
pub use frame::{Frame, Spot};
pub use params::{POINTS, POINTS_FILE, is_path_param};
pub use spin::Spin;

pub(crate) use frame::Sight;
pub(crate) use params::{PAGE, SPIN_PAGE, check, facing_param, params, shapes};
pub(crate) use progress::HOST_ROUNDING;

use crate::engine::Setup;
use crate::params::{Param, Slot, Values};
use crate::spatial::Vector;
use figure::Figure;
use frame::{Pivot, Stance};
use progress::{Progress, ProgressSlots};
use std::sync::Arc;

/// What differs between the stages that have a path.
#[derive(Clone, Copy)]
pub(crate) struct Habitat {
    /// In metres: the position's default distance, at which drawn points are where they say.
    pub usual_distance: f64,
    pub largest_size: f64,
    /// Only directions count, so a figure round the position lies on the sphere.
    pub is_sphere: bool,
    /// Whether `path_around=auto` may go round the listener.
    pub orbits: bool,
}

/// A stage's path. Call [`Self::follow`] and then ask it for places; neither allocates.
pub struct Path {
    habitat: Habitat,
    slots: Slots,
    drawing: Arc<Drawing>,
    figure: Figure,
    stance: Stance,
    /// Goes up when the stance changes.
    revision: u64,
    progress: Progress,
}

struct Slots {
    shape: Slot,
    around: Slot,
    size: Slot,
    angles: [Slot; 3],
    proportions: [Slot; 3],
    seed: Slot,
    ends: Slot,
    facing: Option<Slot>,
    progress: ProgressSlots,
}

impl Path {
    pub(crate) fn new(setup: &Setup, habitat: Habitat) -> Self {
        let (values, slot) = (&setup.values, |id| setup.values.slot(id));
        let loaded = setup.assets.get(&POINTS_FILE).and_then(|asset| asset.data());
        let drawing = loaded.filter(|_| values.choice(POINTS) == Param::FILE);
        let mut path = Self {
            habitat,
            slots: Slots {
                shape: slot("path"),
                around: slot("path_around"),
                size: slot("path_size"),
                angles: ["path_yaw", "path_pitch", "path_tilt"].map(slot),
                proportions: ["path_width", "path_height", "path_coils"].map(slot),
                seed: slot("path_seed"),
                ends: slot("path_ends"),
                facing: values.find("path_facing").ok(),
                progress: ProgressSlots::new(values),
            },
            drawing: drawing.unwrap_or_else(|| Arc::new(Drawing::example(habitat.usual_distance))),
            figure: Figure::new(),
            stance: Stance::default(),
            revision: 0,
            progress: Progress::default(),
        };
        path.follow(values, 0.0);
        path
    }

    /// The points of `drawn`.
    pub fn drawing(&self) -> &Arc<Drawing> {
        &self.drawing
    }

    /// For an editor, whose points are ahead of the ones that play.
    pub fn set_drawing(&mut self, drawing: Arc<Drawing>) {
        self.drawing = drawing;
    }

    /// `None` while the path is off.
    #[inline]
    pub fn shape(&self, values: &Values) -> Option<Shape> {
        Shape::ALL.get((values[self.slots.shape] as usize).checked_sub(1)?).copied()
    }

    /// Whether the path is on and turns the source.
    pub fn steers(&self, values: &Values) -> bool {
        self.slots.facing.is_some_and(|slot| values.is_on(slot)) && self.shape(values).is_some()
    }

    /// Takes on the values, and says whether the path is on. It looks `lead` seconds ahead, which
    /// makes up for the lag of a stage's glides.
    #[inline]
    pub fn follow(&mut self, values: &Values, lead: f64) -> bool {
        self.shape(values).map(|shape| self.take_on(shape, values, lead)).is_some()
    }

    fn take_on(&mut self, shape: Shape, values: &Values, lead: f64) {
        let slots = &self.slots;
        let proportions = slots.proportions.map(|slot| values[slot]);
        self.figure.reshape(shape, proportions, values[slots.seed] as u64);
        let pivot = Pivot::chosen(values[slots.around] as usize, shape, self.habitat);
        let (angles, size) = (slots.angles.map(|slot| values[slot]), values[slots.size]);
        self.revision += u64::from(self.stance.change(pivot, shape == Shape::Drawn, angles, size));
        self.progress = slots.progress.read(values, lead);
        self.progress.restarts = values[slots.ends] as usize == params::RESTART;
    }

    /// Where the figure lies for a position, in metres from the listener.
    pub fn frame(&self, position: Vector) -> Frame {
        self.frame_in(Sight::of(position))
    }

    #[inline(always)]
    pub(crate) fn frame_in(&self, sight: Sight) -> Frame {
        Frame::new(&self.stance, self.habitat, sight)
    }

    /// While this stays the same, so does the frame of any one position.
    pub(crate) fn revision(&self) -> u64 {
        self.revision
    }

    /// Where the source is now.
    pub fn spot(&self, frame: &Frame) -> Spot {
        self.spot_of(frame, 0.0, 0)
    }

    /// Where the source was some seconds ago.
    pub(crate) fn spot_before(&self, frame: &Frame, seconds: f64) -> Spot {
        self.spot_of(frame, seconds * self.progress.per_second, 0)
    }

    /// Where a source is that follows some laps `behind`. Each `walker` has a wander of its own.
    #[inline(always)]
    pub fn spot_of(&self, frame: &Frame, behind: f64, walker: usize) -> Spot {
        let (place, way) = self.progress.on(self.is_open(), behind);
        let (point, tangent) = self.figure.at(place, walker, &self.drawing);
        frame.spot(point, tangent * way)
    }

    /// The first step of [`Self::spot_of`], for a caller that takes many sources through each.
    #[inline(always)]
    pub(crate) fn parameter(&self, behind: f64) -> f64 {
        self.figure.parameter(self.progress.on(self.is_open(), behind).0, &self.drawing)
    }

    /// The second step: the point on the figure, which a frame then places.
    #[inline(always)]
    pub(crate) fn point(&self, parameter: f64, walker: usize) -> Vector {
        self.figure.at_parameter(parameter, walker, &self.drawing).0
    }

    /// Points along the whole path from its start, or along the laps of a wander that are nearest.
    pub fn outline(&self, frame: &Frame, walker: usize) -> Vec<Vector> {
        let (start, laps, steps) = match self.figure.shape() {
            Shape::Wander => (self.progress.on(false, 0.0).0 - 1.0, 2.0, 160),
            Shape::Spiral => (0.0, 1.0, 1024),
            Shape::Drawn => (0.0, 1.0, (24 * self.drawing.points().len()).clamp(192, 2048)),
            _ => (0.0, 1.0, 192),
        };
        let point = |step| {
            let place = start + laps * step as f64 / steps as f64;
            frame.place(self.figure.at(place, walker, &self.drawing).0)
        };
        (0..=steps).map(point).collect()
    }

    /// Whether it is passed against the order of its [outline](Self::outline).
    pub fn is_reversed(&self) -> bool {
        self.progress.is_reversed
    }

    /// Whether it has two ends.
    pub fn is_open(&self) -> bool {
        match self.figure.shape() {
            Shape::Spiral | Shape::Line => true,
            Shape::Drawn => !self.drawing.is_closed(),
            _ => false,
        }
    }
}
