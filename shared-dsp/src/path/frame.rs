//! Puts a figure of unit size into the room.

use super::{Around, PathSpace, Shape, Traveller};
use crate::engine::Extent;
use crate::spatial::{Direction, Rotation, Vector, turns};
use nalgebra::Matrix3;
use std::f64::consts::FRAC_PI_4;

/// How far a figure of size 1 reaches on the sphere, in radians.
const ANGLE_OF_UNIT: f64 = FRAC_PI_4;

/// What a path goes round.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Pivot {
    #[default]
    Listener,
    Position,
}

impl Pivot {
    pub fn chosen(choice: Around, shape: Shape, space: PathSpace) -> Self {
        let stays_near = matches!(shape, Shape::Line | Shape::FigureEight | Shape::Wander);
        match choice {
            Around::Listener => Self::Listener,
            Around::Position => Self::Position,
            Around::Auto if stays_near || space.traveller == Traveller::Listener => Self::Position,
            Around::Auto => Self::Listener,
        }
    }
}

/// All that a frame depends on, besides the position.
#[derive(Default)]
pub(super) struct Stance {
    pivot: Pivot,
    is_drawn: bool,
    /// The yaw, the pitch and the tilt.
    angles: [f64; 3],
    size: f64,
    /// Turns and scales the figure.
    attitude: Matrix3<f64>,
}

impl Stance {
    /// Says whether anything is new.
    #[inline]
    pub fn change(&mut self, pivot: Pivot, is_drawn: bool, angles: [f64; 3], size: f64) -> bool {
        let is_new =
            (pivot, is_drawn, angles, size) != (self.pivot, self.is_drawn, self.angles, self.size);
        if is_new {
            let turn = Rotation::from_degrees(angles[0], angles[1], angles[2]);
            let columns = [0, 1, 2].map(|axis| turn.turn_vector(Vector::ith(axis, size)));
            *self =
                Self { pivot, is_drawn, angles, size, attitude: Matrix3::from_columns(&columns) };
        }
        is_new
    }

    /// Of a figure that has this `reach` at size 1. It follows the scales of [`Frame::new`].
    pub fn extent(
        &self,
        space: PathSpace,
        position: Vector,
        reach: f64,
        is_length: bool,
    ) -> Option<Extent> {
        const LEAST: f64 = 1e-3;
        let (reach, level) = (if is_length { 2.0 * reach } else { reach }, position.xy().norm());
        let metres = |scale: f64| Extent::Metres { unit: reach * scale, is_length };
        let extent = match (space.traveller == Traveller::Directions, self.pivot) {
            (true, Pivot::Position) => {
                Extent::Degrees { unit: reach * ANGLE_OF_UNIT.to_degrees(), is_length }
            }
            // A figure that is centred on the listener has the same directions at any size.
            (true, Pivot::Listener) if self.is_drawn || position.z.abs() < LEAST => return None,
            (true, Pivot::Listener) => Extent::Cone { slope: level / position.z.abs() },
            (false, Pivot::Position) => metres(1.0),
            (false, Pivot::Listener) if self.is_drawn => {
                metres(position.norm() / space.usual_distance)
            }
            (false, Pivot::Listener) => metres(level),
        };
        Some(extent).filter(|extent| extent.of(1.0) > LEAST)
    }
}

/// The position that places a path, as the listener sees it.
#[derive(Clone, Copy)]
pub struct Sight {
    position: Vector,
    pub direction: Direction,
    distance: f64,
    /// Level and of unit length.
    ahead: Vector,
    /// How far the position is along `ahead`.
    level: f64,
}

impl Sight {
    #[inline(always)]
    pub(super) fn of(position: Vector) -> Self {
        let level = position.xy().norm();
        let ahead = if level > 0.0 { position.xy().push(0.0) / level } else { Vector::x() };
        let direction = Direction::of(position).unwrap_or(Direction::from_unit(ahead));
        Self { position, direction, distance: position.norm(), ahead, level }
    }

    /// At a distance of 1. It needs no roots, and keeps its azimuth at the poles.
    #[inline(always)]
    pub fn from_degrees(azimuth: f64, elevation: f64) -> Self {
        let ((y, x), (z, level)) =
            (turns::sin_cos_degrees(azimuth), turns::sin_cos_degrees(elevation));
        let position = Vector::new(x * level, y * level, z);
        let ahead = Vector::new(x, y, 0.0);
        let direction = Direction::from_unit(position);
        Self { position, direction, distance: 1.0, ahead, level }
    }
}

/// A place on a path, from the listener.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub position: Vector,
    /// The way onwards, of any length.
    tangent: Vector,
}

impl Spot {
    /// Takes the front to the way onwards, and keeps it level.
    pub fn heading(&self) -> Rotation {
        let way = Direction::of(self.tangent).unwrap_or(Direction::FRONT);
        Rotation::from_degrees(way.azimuth(), -way.elevation(), 0.0)
    }
}

/// Takes a figure's own coordinates to the room's, and back.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    origin: Vector,
    /// At right angles and of one length.
    axes: Matrix3<f64>,
    /// The figure is wrapped on the sphere round the direction of `origin`.
    is_wrapped: bool,
}

impl Frame {
    #[inline(always)]
    pub(super) fn new(stance: &Stance, space: PathSpace, sight: Sight) -> Self {
        let &Stance { pivot, is_drawn, attitude, .. } = stance;
        let Sight { position, direction, distance, ahead, level } = sight;
        let (out, left, up) =
            (direction.vector(), Vector::new(-ahead.y, ahead.x, 0.0), Vector::z());
        let is_wrapped = (space.traveller == Traveller::Directions) && pivot == Pivot::Position;
        let (origin, [x, y, z], scale) = match pivot {
            Pivot::Listener if is_drawn => {
                (Vector::zeros(), [out, left, out.cross(&left)], distance / space.usual_distance)
            }
            Pivot::Listener => (up * position.z, [ahead, left, up], level),
            Pivot::Position if is_wrapped => (out, [out.cross(&left), left, -out], ANGLE_OF_UNIT),
            Pivot::Position => (position, [Vector::x(), Vector::y(), up], 1.0),
        };
        // Round the position a figure lies across the view, and starts on the right.
        let axes = if pivot == Pivot::Position && !is_drawn { [-y, x, z] } else { [x, y, z] };
        Self { origin, axes: Matrix3::from_columns(&axes) * attitude * scale, is_wrapped }
    }

    #[inline(always)]
    pub fn place(&self, point: Vector) -> Vector {
        let offset = self.axes * point;
        if !self.is_wrapped {
            return self.origin + offset;
        }
        let across = offset - self.origin * self.origin.dot(&offset);
        let (sinc, cosine) = turns::sinc_cos(across.norm_squared());
        self.origin * cosine + across * sinc
    }

    /// Of a place that this frame gave, unless that is where the listener is.
    #[inline(always)]
    pub fn direction_of(&self, place: Vector) -> Option<Direction> {
        if self.is_wrapped { Some(Direction::from_unit(place)) } else { Direction::of(place) }
    }

    /// The inverse of [`Self::place`], unless the figure has no size.
    pub fn locate(&self, position: Vector) -> Option<Vector> {
        let offset = match self.is_wrapped {
            false => position - self.origin,
            true => {
                let along = self.origin.dot(&position);
                let across = position - self.origin * along;
                let angle = across.norm().atan2(along);
                Direction::of(across).map_or(Vector::zeros(), |way| way.vector() * angle)
            }
        };
        let squared_scale = self.axes.column(0).norm_squared();
        (squared_scale > 1e-12).then(|| self.axes.tr_mul(&offset) / squared_scale)
    }

    #[inline(always)]
    pub(super) fn spot(&self, point: Vector, tangent: Vector) -> Spot {
        Spot { position: self.place(point), tangent: self.axes * tangent }
    }
}
