//! A source with a direction, which is moved and turned on a plan.

use super::{Handle, PathView, PatternShape, Plan, Plane};
use crate::{Plugin, theme};
use egui::{Stroke, Ui, Vec2};
use periphon_dsp::engine::Aim;
use periphon_dsp::params::Number;
use periphon_dsp::params::common::Facing;
use periphon_dsp::spatial::{Direction, Rotation, Vector};

const AIM_HELP: &str = "Drag to turn the source; double-click to reset";

/// Which parameters hold a source's position.
#[derive(Clone, Copy)]
pub enum Position {
    /// The azimuth, the elevation and the distance.
    Polar([Number; 3]),
    Cartesian([Number; 3]),
}

/// A source that is moved and aimed by its handles.
pub struct Emitter<'a> {
    pub position: Vector,
    pub orientation: Rotation,
    pub pattern: &'a PatternShape,
    /// Turning it can be heard, even if it has no pattern.
    pub has_front: bool,
    pub stored_as: Position,
    pub aim: Aim,
    /// Brings a place that it is dragged to within bounds.
    pub confine: &'a dyn Fn(Vector) -> Vector,
}

impl Emitter<'_> {
    pub fn show(&self, ui: &Ui, plan: &Plan, plugin: &mut Plugin) {
        self.paint_pattern(plan, plugin);
        if self.has_front || !self.pattern.is_omni(plugin) {
            self.aim(ui, plan, plugin, Self::pattern_size(plan) + 9.0);
        }
        let handle = Handle { radius: 7.5, ..Handle::new("Source", Handle::MOVE_HELP) };
        self.follow(ui, plan, plugin, &handle, self.position);
    }

    /// For a source that a path moves. What is dragged is the `anchor`, which places the path.
    pub fn show_on_path(&self, ui: &Ui, plan: &Plan, plugin: &mut Plugin, anchor: Vector) {
        let handle = Handle { hollow: true, ..Handle::new("Source", PathView::ANCHOR_HELP) };
        self.follow(ui, plan, plugin, &handle, anchor);
        self.paint_pattern(plan, plugin);
        let dot = Handle { radius: 6.0, hollow: false, ..handle };
        dot.paint(&plan.painter, plan.point(self.position), false);
    }

    /// For a source whose parts carry the pattern: only its handles. With a path they are those of
    /// its `anchor`.
    pub fn show_bare(&self, ui: &Ui, plan: &Plan, plugin: &mut Plugin, anchor: Option<Vector>) {
        let help = if anchor.is_some() { PathView::ANCHOR_HELP } else { Handle::MOVE_HELP };
        if anchor.is_none() {
            self.aim(ui, plan, plugin, Self::pattern_size(plan) + 9.0);
        }
        // Wider than a part, so that both can be grabbed where one lies on the other.
        let handle = Handle { radius: 14.0, hollow: true, ..Handle::new("Source", help) };
        self.follow(ui, plan, plugin, &handle, anchor.unwrap_or(self.position));
    }

    /// In points.
    pub fn pattern_size(plan: &Plan) -> f32 {
        (0.13 * plan.area.size().min_elem()).clamp(22.0, 52.0)
    }

    fn paint_pattern(&self, plan: &Plan, plugin: &Plugin) {
        if self.pattern.is_omni(plugin) {
            return;
        }
        let size = Self::pattern_size(plan);
        let (centre, to_own_frame) = (plan.point(self.position), self.orientation.inverse());
        plan.pattern(centre, size, theme::HANDLE, |way| self.pattern.gain(to_own_frame.turn(way)));
    }

    fn follow(&self, ui: &Ui, plan: &Plan, plugin: &mut Plugin, handle: &Handle, place: Vector) {
        let grab = plan.handle(ui, handle, place);
        match (grab.target.map(self.confine), self.stored_as) {
            (Some(target), Position::Polar(_)) => self.stored_as.write(plugin, target),
            (Some(target), Position::Cartesian(keys)) => plugin.drag_in(plan.plane, keys, target),
            _ if !grab.response.double_clicked() => {}
            (None, Position::Polar(keys) | Position::Cartesian(keys)) => plugin.reset_all(&keys),
        }
    }

    /// An arm that shows the yaw from above, and the pitch from the side.
    fn aim(&self, ui: &Ui, plan: &Plan, plugin: &mut Plugin, length: f32) {
        let facing = self.orientation.turn(Direction::FRONT);
        let (mut yaw, mut pitch) = (facing.azimuth(), -facing.elevation());
        let looks_back = yaw.abs() > 90.0;
        let arm = match plan.plane {
            Plane::Top => Direction::from_degrees(yaw, 0.0),
            Plane::Side => Direction::from_degrees(if looks_back { 180.0 } else { 0.0 }, -pitch),
        };
        let centre = plan.point(self.position);
        let way = plan.plane.flatten(arm.vector());
        // Near the picture's edge the arm is shorter, so that its end can still be grabbed.
        let room = plan.area.shrink(1.0);
        let mut tips = (16..=length as u16).rev().map(|length| centre + way * f32::from(length));
        let tip = tips.find(|&tip| room.contains(tip)).unwrap_or(centre + way * 16.0);
        for stroke in
            [Stroke::new(3.3, theme::BACKDROP.gamma_multiply(0.6)), Stroke::new(1.3, theme::HANDLE)]
        {
            plan.painter.line_segment([centre, tip], stroke);
        }
        let name = format!("Aim {}", plan.plane.name());
        let grab = Handle::new(&name, AIM_HELP).minor().show(ui, &plan.painter, tip);
        let Aim { angles, facing, .. } = self.aim;
        if grab.response.double_clicked() {
            plugin.reset_all(&angles[..2]);
            plugin.reset_all(facing.as_slice());
        }
        let wanted = grab.target.map(|target| target - centre).filter(|&arm| arm != Vec2::ZERO);
        let Some(wanted) = wanted.and_then(|arm| Direction::of(plan.plane.lift(arm))) else {
            return;
        };
        match plan.plane {
            Plane::Top => yaw = wanted.azimuth(),
            Plane::Side if (wanted.vector().x < 0.0) == looks_back => pitch = -wanted.elevation(),
            Plane::Side => (yaw, pitch) = (180.0 - yaw, -wanted.elevation()),
        }
        if let Some(facing) = facing {
            plugin.choose(facing, Facing::Manual);
        }
        plugin.drag(angles[0], yaw);
        plugin.drag(angles[1], pitch);
    }
}

impl Position {
    /// Sets all three parameters.
    pub fn write(self, plugin: &mut Plugin, position: Vector) {
        let (ids, values) = match self {
            Self::Cartesian(ids) => (ids, position.into()),
            Self::Polar(polar) => {
                // At the centre any direction is right, so the present one stays.
                let present = Direction::from_degrees(plugin.get(polar[0]), plugin.get(polar[1]));
                let direction = Direction::of(position).unwrap_or(present);
                (polar, [direction.azimuth(), direction.elevation(), position.norm()])
            }
        };
        ids.into_iter().zip(values).for_each(|(id, value)| plugin.drag(id, value));
    }
}
