//! A path's tabs in the control column. Only the rows that act on the chosen shape are there.

use super::PathView;
use crate::controls::{control, heading, hint, labelled, slider, switch};
use crate::{Column, Plugin};
use egui::{Button, Ui};
use periphon_dsp::params::common::ClockUnit;
use periphon_dsp::params::{Key, Param, Slot, Unit};
use periphon_dsp::path::{Drawing, Path, Shape, Spin, SpinShape, Timing};
use periphon_dsp::spatial::Vector;

impl PathView {
    /// The tabs of a stage that moves `sources` along a path. The `anchor` places it, as seen from
    /// the listener.
    pub fn tabs(
        &mut self,
        column: &mut Column,
        plugin: &mut Plugin,
        anchor: Vector,
        sources: usize,
    ) {
        let params = self.params;
        plugin.omit_all(params.slots().chain(Timing::span(plugin.values().table())));
        let path = Path::new(&plugin.setup(), params);
        self.sketch.settle(plugin, &path);
        if let Some(seconds) = self.sketch.new_lap(plugin) {
            let (unit, period) = params.timing.clock.for_lap(seconds, plugin.values());
            plugin.choose(params.timing.clock.unit, unit);
            plugin.set(params.timing.clock.period, period);
        }
        let (drawing, shape) = (self.sketch.preview(&path), path.shape(plugin.values()));
        if let Some(file) = self.chooser.show(&column.context()) {
            periphon_io::path::write(&file, &drawing)
                .unwrap_or_else(|error| plugin.complain(error));
        }
        self.pen.take_if(|_| shape != Some(Shape::Drawn));
        column.tab(plugin, "Path", |ui, plugin| {
            control(ui, plugin, params.shape);
            shape
                .into_iter()
                .for_each(|shape| self.shape_rows(ui, plugin, &path, shape, anchor, sources));
            self.pen_button(ui, plugin);
        });
        let Some(shape) = shape else { return };
        let is_open = if shape == Shape::Drawn { !drawing.is_closed() } else { path.is_open() };
        column.tab(plugin, "Time", |ui, plugin| {
            Self::timing(ui, plugin, params.timing, is_open.then_some(params.ends.slot()));
        });
        if shape == Shape::Drawn {
            column.tab(plugin, "Points", |ui, plugin| self.point_rows(ui, plugin, &path, &drawing));
        }
        if self.sketch.is_dragging() {
            column.context().request_repaint_after(crate::frame::ANIMATION_STEP);
        }
    }

    fn shape_rows(
        &self,
        ui: &mut Ui,
        plugin: &mut Plugin,
        path: &Path,
        shape: Shape,
        anchor: Vector,
        sources: usize,
    ) {
        let params = self.params;
        if let Some(extent) = path.extent(anchor) {
            let row = extent.row(plugin.param(params.size));
            if let Some(shown) = slider(ui, &row, &row.label, extent.of(plugin.get(params.size))) {
                plugin.hold(params.size, extent.size(shown));
            }
        }
        let formation = params.formation.filter(|_| sources > 1);
        let when = |applies: bool, slot: Slot| applies.then_some(slot);
        let rows = [
            ("Around", Some(params.around.slot())),
            (
                "Width",
                when(matches!(shape, Shape::Ellipse | Shape::FigureEight), params.width.slot()),
            ),
            ("Last radius", when(shape == Shape::Spiral, params.width.slot())),
            ("Height", when(matches!(shape, Shape::Spiral | Shape::Wander), params.height.slot())),
            ("Coils", when(shape == Shape::Spiral, params.coils.slot())),
            ("Seed", when(shape == Shape::Wander, params.seed.slot())),
            ("Tilt", when(shape != Shape::Line, params.tilt.slot())),
            ("Turn", Some(params.yaw.slot())),
            ("Slope", Some(params.pitch.slot())),
            ("Face along it", params.facing.map(Key::slot)),
            ("Spread sources", formation.map(|formation| formation.spread.slot())),
            ("A path each", formation.map(|formation| formation.has_path_each.slot())),
        ];
        for (label, slot) in rows {
            slot.into_iter().for_each(|slot| labelled(ui, plugin, slot, label));
        }
    }

    fn pen_button(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        let (params, is_armed) = (self.params, self.pen.is_some());
        let text = if is_armed { "Now draw in the picture" } else { "Draw freehand" };
        let button = ui.add(Button::new(text).selected(is_armed));
        if !button.on_hover_text("One stroke in a picture becomes the path").clicked() {
            return;
        }
        self.pen = (!is_armed).then(Vec::new);
        if plugin.values().get(params.shape) != Some(Shape::Drawn) {
            plugin.choose(params.shape, Some(Shape::Drawn));
            plugin.reset_all(&[params.size, params.yaw, params.pitch, params.tilt]);
        }
    }

    /// The rows of a stage that only spins.
    pub fn spin_controls(ui: &mut Ui, plugin: &mut Plugin, spin: Spin) {
        plugin.omit_all(spin.slots().chain(Timing::span(plugin.values().table())));
        labelled(ui, plugin, spin.shape, "Spin");
        if plugin.values().get(spin.shape) == SpinShape::Circle {
            labelled(ui, plugin, spin.tilt, "Tilt");
            Self::timing(ui, plugin, spin.timing, None);
        }
    }

    /// A time of a path as the user is shown it: with its clock's unit.
    pub fn time_row(param: &Param, name: &str, unit: ClockUnit) -> Param {
        match unit {
            ClockUnit::Seconds => Param { label: name.into(), ..param.clone() }.unit(Unit::Seconds),
            _ => Param { label: format!("{name}, in {}", unit.name()), ..param.clone() },
        }
    }

    /// Returns where the play cursor is, when it is clicked.
    pub fn cursor_button(ui: &mut Ui, plugin: &Plugin, unit: ClockUnit) -> Option<f64> {
        let cursor = plugin.cursor(unit);
        let button = ui.add_enabled(cursor.is_some(), Button::new("Start at the play cursor"));
        let is_clicked =
            button.on_disabled_hover_text("The host has not said where that is").clicked();
        cursor.filter(|_| is_clicked)
    }

    /// An open path has its `ends`.
    fn timing(ui: &mut Ui, plugin: &mut Plugin, timing: Timing, ends: Option<Slot>) {
        let (Timing { clock, phase, laps, reverse }, Some(span)) =
            (timing, plugin.values().table().roles.span)
        else {
            return;
        };
        labelled(ui, plugin, clock.unit, "Clock");
        let unit = plugin.values().get(clock.unit);
        if unit != ClockUnit::Off {
            for (time, name) in [(clock.period, "Lap"), (span.start, "Start")] {
                let row = Self::time_row(plugin.param(time), name, unit);
                let edit = slider(ui, &row, &row.label, plugin.get(time));
                edit.into_iter().for_each(|value| plugin.hold(time, value));
            }
            Self::cursor_button(ui, plugin, unit)
                .into_iter()
                .for_each(|time| plugin.set(span.start, time));
        }
        labelled(ui, plugin, span.is_once, "Once");
        if let Some(ends) = ends.filter(|_| !plugin.values().get(span.is_once)) {
            labelled(ui, plugin, ends, "At the end");
        }
        labelled(ui, plugin, reverse, "Reverse");
        labelled(ui, plugin, phase, "Phase");
        if unit == ClockUnit::Off || plugin.get(laps) > 1.0 {
            labelled(ui, plugin, laps, "Laps of phase");
        }
        if unit != ClockUnit::Off {
            labelled(ui, plugin, clock.runs_when_stopped, "Run when stopped");
        }
    }

    fn point_rows(&mut self, ui: &mut Ui, plugin: &mut Plugin, path: &Path, drawing: &Drawing) {
        let (count, index) = (drawing.points().len(), self.sketch.selected);
        heading(ui, &format!("Point {} of {count}", index + 1));
        let mut point = drawing.points()[index];
        for (axis, towards) in ["in front", "to the left", "up"].into_iter().enumerate() {
            let (name, reach) =
                (["X", "Y", "Z"][axis], if point.amax() > 20.0 { 1e3 } else { 20.0 });
            let row = Param::number(&format!("point_{name}"), name, -reach..=reach, 0.0)
                .unit(Unit::Metres)
                .help(&format!("How far {towards} the point is, before the path is placed"));
            if let Some(value) = slider(ui, &row, &format!("Point {name}"), point[axis]) {
                point[axis] = value;
                self.sketch.hold(index, false, point);
            }
        }
        let help = "Joins the last point to the first";
        if switch(ui, "Closed", drawing.is_closed()).on_hover_text(help).clicked() {
            self.sketch.edit(plugin, path, |_, is_closed| *is_closed ^= true);
        }
        ui.horizontal(|ui| {
            if ui.add_enabled(count > 2, Button::new("Remove")).clicked() {
                self.sketch.remove(plugin, path, index);
            }
            if ui.button("Load…").on_hover_text("Takes the points from a table").clicked() {
                plugin.choose_file(self.params.points);
            }
            if ui.button("Save…").on_hover_text("Writes the points as a table").clicked() {
                self.chooser.save("Save the path", "path.csv");
            }
        });
        hint(ui, "Drag a small ring on the path to add a point");
    }
}
