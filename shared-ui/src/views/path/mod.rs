//! A stage's path: its controls, its line in a picture, and the points of a drawn one.

mod controls;
mod course;
mod sketch;

pub use course::Course;

use super::{Grab, Handle, Plan, Sphere};
use crate::{FileChooser, Plugin, theme};
use egui::{
    Color32, CursorIcon, Painter, PointerButton, Pos2, Role, Sense, Stroke, Ui, WidgetInfo,
};
use periphon_dsp::path::{Drawing, Frame, Path, PathParams, Shape};
use periphon_dsp::spatial::{Direction, Vector};
use sketch::Sketch;
use std::sync::Arc;

/// Call [`Self::tabs`] in every frame, and the rest while there is a path.
pub struct PathView {
    params: PathParams,
    sketch: Sketch,
    chooser: FileChooser,
    /// While the user is to draw freehand: the stroke so far, on the screen.
    pen: Option<Vec<Pos2>>,
}

impl PathView {
    /// The help of the handle that places a path.
    pub const ANCHOR_HELP: &str = "Drag to place the path; double-click to reset";

    pub fn new(params: PathParams) -> Self {
        Self {
            params,
            sketch: Sketch::new(params.points),
            chooser: FileChooser::default(),
            pen: None,
        }
    }

    /// The path as it is now, with any point that is being dragged. `None` while it is off.
    pub fn path(&self, plugin: &Plugin) -> Option<Path> {
        let mut path = Path::new(&plugin.setup(), self.params);
        path.shape(plugin.values())?;
        path.set_drawing(self.sketch.preview(&path));
        Some(path)
    }

    /// The path that `position` places, for a listener at `listener`.
    pub fn course(&self, plugin: &Plugin, position: Vector, listener: Vector) -> Option<Course> {
        self.path(plugin).map(|path| Course::new(path, position, listener))
    }

    /// Draws the line on a plan.
    pub fn line_on_plan(plan: &Plan, course: &Course) {
        let points: Vec<Pos2> = course.outline().iter().map(|&place| plan.point(place)).collect();
        plan.painter.line(points.clone(), Stroke::new(3.6, theme::BACKDROP.gamma_multiply(0.6)));
        plan.painter.line(points.clone(), Stroke::new(1.6, LINE));
        arrows(&plan.painter, &points, course.path(), LINE);
    }

    /// Draws the line on a map of directions.
    pub fn line_on_sphere(map: &Sphere, path: &Path, places: &[Vector], colour: Color32) {
        let directions = || places.iter().filter_map(|&place| Direction::of(place));
        map.path(directions(), Stroke::new(1.6, colour));
        let points: Vec<Pos2> = directions().map(|direction| map.point(direction)).collect();
        arrows(&map.painter, &points, path, colour);
    }

    /// Shows the points of a drawn path on a plan, and follows them.
    pub fn points_on_plan(&mut self, ui: &Ui, plan: &Plan, plugin: &mut Plugin, course: &Course) {
        let grab = |handle: &Handle, place: Vector| {
            let Grab { response, target } = plan.handle(ui, handle, course.listener + place);
            Grab { response, target: target.map(|target| target - course.listener) }
        };
        let place_at = |point| plan.moved(course.anchor(), point) - course.listener;
        self.draw(ui, (&plan.painter, plan.plane.name()), plugin, &course.frame, &place_at);
        self.points(ui, plugin, &course.frame, &grab);
    }

    /// The same on a map of directions, where a point keeps its distance.
    pub fn points_on_sphere(&mut self, ui: &Ui, map: &Sphere, plugin: &mut Plugin, frame: &Frame) {
        let grab = |handle: &Handle, place: Vector| {
            let point = map.point(Direction::of(place).unwrap_or(Direction::FRONT));
            let Grab { response, target } = handle.show(ui, &map.painter, point);
            let lift = |(azimuth, elevation)| {
                Direction::from_degrees(azimuth, elevation).vector() * place.norm().max(0.01)
            };
            Grab { response, target: target.map(|target| lift(map.angles(target))) }
        };
        let place_at = |point| {
            let (azimuth, elevation) = map.angles(point);
            Direction::from_degrees(azimuth, elevation).vector()
        };
        self.draw(ui, (&map.painter, "on the sphere"), plugin, frame, &place_at);
        self.points(ui, plugin, frame, &grab);
    }

    /// Takes a stroke in a picture, while the user is to draw freehand.
    fn draw(
        &mut self,
        ui: &Ui,
        (painter, picture): (&Painter, &str),
        plugin: &mut Plugin,
        frame: &Frame,
        place_at: &dyn Fn(Pos2) -> Vector,
    ) {
        let (Some(stroke), name) = (&mut self.pen, format!("Draw {picture}")) else { return };
        let sheet = ui.interact(painter.clip_rect(), theme::only(&name), Sense::DRAG);
        let sheet = sheet.on_hover_and_drag_cursor(CursorIcon::Crosshair);
        sheet.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, &name));
        if sheet.dragged_by(PointerButton::Primary) {
            stroke
                .extend(sheet.interact_pointer_pos().filter(|point| stroke.last() != Some(point)));
            painter.line(stroke.clone(), Stroke::new(2.0, theme::BRIGHT));
        } else if sheet.drag_stopped() {
            let points = stroke.drain(..).filter_map(|point| frame.locate(place_at(point)));
            // After a mere click the pen is still in hand.
            if let Ok(drawing) = Drawing::sketched(&Vec::from_iter(points.map(sketch::rounded))) {
                self.sketch.send(plugin, Arc::new(drawing));
                self.pen = None;
            }
        }
    }

    fn points(&mut self, ui: &Ui, plugin: &mut Plugin, frame: &Frame, grab: &sketch::Grabber) {
        let path = Path::new(&plugin.setup(), self.params);
        if path.shape(plugin.values()) == Some(Shape::Drawn) && self.pen.is_none() {
            self.sketch.handles(plugin, &path, frame, grab);
        }
        if self.sketch.is_dragging() {
            // Only a further frame can tell that the drag has ended.
            ui.ctx().request_repaint_after(crate::frame::ANIMATION_STEP);
        }
    }
}

const LINE: Color32 = theme::LEFT;

/// Marks the way along a line, and the ends of an open one.
fn arrows(painter: &Painter, points: &[Pos2], path: &Path, colour: Color32) {
    /// A longer step leaves the map, to come back elsewhere.
    const LONGEST_STEP: f32 = 40.0;
    if points.len() < 8 {
        return;
    }
    let sign = if path.is_reversed() { -1.0 } else { 1.0 };
    for index in [1, 5, 9].map(|twelfths| twelfths * points.len() / 12) {
        let (tip, step) = (points[index], points[index + 1] - points[index]);
        if (0.05..LONGEST_STEP).contains(&step.length()) {
            let back = step.normalized() * -6.0 * sign;
            let barbs = vec![tip + back + back.rot90() * 0.6, tip, tip + back - back.rot90() * 0.6];
            painter.line(barbs, Stroke::new(1.6, colour));
        }
    }
    if path.is_open() {
        for end in [points[0], points[points.len() - 1]] {
            painter.circle_filled(end, 3.0, colour);
        }
    }
}
