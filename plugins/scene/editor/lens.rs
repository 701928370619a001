//! One way of looking at the room, so that all three pictures are drawn and handled alike.

use egui::{Painter, Pos2, Rect, Vec2, vec2};
use periphon_dsp::spatial::Vector;
use periphon_ui::views::{Camera, Plan, Plane};

pub enum Lens {
    Flat(Plan),
    /// The camera's unit sphere is this many metres.
    Space {
        camera: Camera,
        area: Rect,
        metres: f64,
    },
}

impl Lens {
    pub fn painter(&self) -> &Painter {
        match self {
            Self::Flat(plan) => &plan.painter,
            Self::Space { camera, .. } => &camera.painter,
        }
    }

    pub fn area(&self) -> Rect {
        match self {
            Self::Flat(plan) => plan.area,
            Self::Space { area, .. } => *area,
        }
    }

    pub fn name(&self) -> &'static str {
        if let Self::Flat(plan) = self { plan.plane.name() } else { "in 3D" }
    }

    pub fn is_top(&self) -> bool {
        matches!(self, Self::Flat(plan) if plan.plane == Plane::Top)
    }

    /// The plane in which a drag moves a source, and in which its pattern is drawn.
    pub fn plane(&self) -> Plane {
        if let Self::Flat(plan) = self { plan.plane } else { Plane::Top }
    }

    pub fn point(&self, place: Vector) -> Pos2 {
        match self {
            Self::Flat(plan) => plan.point(place),
            // Nothing may get behind the camera.
            Self::Space { camera, metres, .. } => {
                camera.point((place / *metres).cap_magnitude(1.3))
            }
        }
    }

    /// [`Self::point`], or the picture's edge for what lies beyond it.
    pub fn point_within(&self, place: Vector) -> Pos2 {
        let (area, offset) = (self.area(), self.point(place) - self.area().center());
        area.center()
            + offset
                / (offset.abs() / (area.size() / 2.0).max(Vec2::splat(1.0))).max_elem().max(1.0)
    }

    /// How a metre along a direction looks, near the centre.
    pub fn flatten(&self, way: Vector) -> Vec2 {
        const STEP: f64 = 0.05;
        (self.point(way * STEP) - self.point(Vector::zeros())) / STEP as f32
    }

    /// The step in [`Self::plane`] that looks like this. A plane that is seen edge on has none.
    pub fn lift(&self, seen: Vec2) -> Vector {
        let [right, down] = [Vec2::X, Vec2::Y].map(|axis| self.flatten(self.plane().lift(axis)));
        let cross = |one: Vec2, other: Vec2| one.x * other.y - one.y * other.x;
        let spanned = cross(right, down);
        match spanned.abs() > 0.05 * (right.length_sq() + down.length_sq()) {
            true => self.plane().lift(vec2(cross(seen, down), cross(right, seen)) / spanned),
            false => Vector::zeros(),
        }
    }
}
