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
mod thinning;
mod timetable;

pub use drawing::Drawing;
pub use figure::Shape;
pub use frame::{Frame, Sight, Spot};
pub use params::{Around, Ends, FormationParams, PathParams, PathSpace, Traveller};
pub use progress::{HOST_ROUNDING, Timing};
pub use spin::{Spin, SpinShape};

use crate::engine::{Extent, Place, Setup};
use crate::params::Values;
use crate::spatial::Vector;
use figure::Figure;
use frame::{Pivot, Stance};
use progress::Progress;
use std::sync::Arc;

/// A stage's path. Call [`Self::follow`] and then ask it for places; neither allocates.
pub struct Path {
    params: PathParams,
    drawing: Arc<Drawing>,
    figure: Figure,
    stance: Stance,
    /// Goes up when the stance changes.
    revision: u64,
    progress: Progress,
}

impl Path {
    pub fn new(setup: &Setup, params: PathParams) -> Self {
        let example = || Arc::new(Drawing::example(params.space.usual_distance));
        let mut path = Self {
            params,
            drawing: setup.file(params.points).unwrap_or_else(example),
            figure: Figure::new(),
            stance: Stance::default(),
            revision: 0,
            progress: Progress::default(),
        };
        path.follow(&setup.values, 0.0);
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
        values.get(self.params.shape)
    }

    /// Whether the path is on and turns the source.
    pub fn steers(&self, values: &Values) -> bool {
        self.params.facing.is_some_and(|slot| values.get(slot)) && self.shape(values).is_some()
    }

    /// Takes on the values, and says whether the path is on. It looks `lead` seconds ahead, which
    /// makes up for the lag of a stage's glides.
    #[inline]
    pub fn follow(&mut self, values: &Values, lead: f64) -> bool {
        self.shape(values).map(|shape| self.take_on(shape, values, lead)).is_some()
    }

    fn take_on(&mut self, shape: Shape, values: &Values, lead: f64) {
        let params = &self.params;
        let proportions = [values[params.width], values[params.height], values[params.coils]];
        self.figure.reshape(shape, proportions, values[params.seed] as u64);
        let pivot = Pivot::chosen(values.get(params.around), shape, self.params.space);
        let (angles, size) = (
            [params.yaw, params.pitch, params.tilt].map(|angle| values[angle]),
            values[params.size],
        );
        self.revision += u64::from(self.stance.change(pivot, shape == Shape::Drawn, angles, size));
        self.progress = params.timing.read(values, lead);
        self.progress.restarts = values.get(params.ends) == Ends::Restart;
    }

    /// Where the figure lies for a position, in metres from the listener.
    pub fn frame(&self, position: Vector) -> Frame {
        self.frame_in(Sight::of(position))
    }

    #[inline(always)]
    pub fn frame_in(&self, sight: Sight) -> Frame {
        Frame::new(&self.stance, self.params.space, sight)
    }

    /// How large it is for the user, if its size makes a difference at this position.
    pub fn extent(&self, position: Vector) -> Option<Extent> {
        let shape = self.figure.shape();
        let reach = match shape {
            Shape::Drawn => self.drawing.points().iter().map(Vector::norm).fold(0.0, f64::max),
            _ => 1.0,
        };
        self.stance.extent(self.params.space, position, reach, shape == Shape::Line)
    }

    /// While this stays the same, so does the frame of any one position.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Where the source is now.
    pub fn spot(&self, frame: &Frame) -> Spot {
        self.spot_before(frame, 0.0)
    }

    /// Where the source was some seconds ago.
    pub fn spot_before(&self, frame: &Frame, seconds: f64) -> Spot {
        let (place, way) =
            self.progress.on(self.is_open(), seconds * self.progress.per_second, 0.0);
        let (point, tangent) = self.figure.at(place, 0, &self.drawing);
        frame.spot(point, tangent * way)
    }

    /// The first step of [`Self::spot`], for a caller that takes many sources through each. It is as
    /// of some laps `ago`, for a source that follows the first at a `gap`.
    #[inline(always)]
    pub fn parameter(&self, ago: f64, gap: f64) -> f64 {
        self.figure.parameter(self.progress.on(self.is_open(), ago, gap).0, &self.drawing)
    }

    /// The second step: the point on the figure, which a frame then places. Each `walker` has a
    /// wander of its own.
    #[inline(always)]
    pub fn point(&self, parameter: f64, walker: usize) -> Vector {
        self.figure.at_parameter(parameter, walker, &self.drawing).0
    }

    /// Points along the whole path from its start, or along the laps of a wander that are nearest.
    pub fn outline(&self, frame: &Frame, walker: usize) -> Vec<Vector> {
        let (start, laps, steps) = match self.figure.shape() {
            Shape::Wander => (self.progress.on(false, 0.0, 0.0).0 - 1.0, 2.0, 160),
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

    /// For [`Objects::on_path`](crate::engine::Objects::on_path), of one object at `anchor`.
    pub fn places(&mut self, values: &Values, anchor: Vector) -> Option<Vec<Place>> {
        self.follow(values, 0.0).then(|| {
            let spot = self.spot(&self.frame(anchor));
            vec![(spot.position, self.steers(values).then(|| spot.heading()))]
        })
    }

    /// The same for [`Objects::outlines`](crate::engine::Objects::outlines).
    pub fn outlines(&mut self, values: &Values, anchor: Vector) -> Vec<Vec<Vector>> {
        Vec::from_iter(self.follow(values, 0.0).then(|| self.outline(&self.frame(anchor), 0)))
    }

    /// For [`Objects::path_extent`](crate::engine::Objects::path_extent).
    pub fn extent_at(&mut self, values: &Values, anchor: Vector) -> Option<Extent> {
        self.follow(values, 0.0).then(|| self.extent(anchor))?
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
