//! A path's rows in the control column. Only those that act on the chosen shape are there.

use super::PathView;
use crate::Plugin;
use crate::controls::{heading, hint, labelled, section, slider, switch};
use egui::{Button, Ui};
use periphon_dsp::params::common::ClockUnit;
use periphon_dsp::params::{Key, Param, Slot, Unit};
use periphon_dsp::path::{Drawing, Path, Shape, Spin, SpinShape, Timing};

impl PathView {
    /// The section of a stage that moves `sources` along its path.
    pub fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin, sources: usize) {
        let params = self.params;
        params.slots().for_each(|slot| plugin.omit(slot));
        section(ui, plugin, "Path", &[params.shape]);
        let path = Path::new(&plugin.setup(), self.params);
        self.sketch.settle(plugin, &path);
        if let Some(seconds) = self.sketch.new_lap(plugin) {
            let (unit, period) = params.timing.clock.for_lap(seconds, plugin.values());
            plugin.choose(params.timing.clock.unit, unit);
            plugin.set(params.timing.clock.period, period);
        }
        let drawing = self.sketch.preview(&path);
        if let Some(file) = self.chooser.show(ui.ctx()) {
            periphon_io::path::write(&file, &drawing)
                .unwrap_or_else(|error| plugin.complain(error));
        }
        let Some(shape) = path.shape(plugin.values()) else { return };
        Self::timing(ui, plugin, params.timing);
        let is_open = if shape == Shape::Drawn { !drawing.is_closed() } else { path.is_open() };
        let formation = params.formation.filter(|_| sources > 1);
        let when = |applies: bool, slot: Slot| applies.then_some(slot);
        let rows = [
            ("At the end", when(is_open, params.ends.slot())),
            ("Face along it", params.facing.map(Key::slot)),
            ("Spread sources", formation.map(|formation| formation.spread.slot())),
            ("A path each", formation.map(|formation| formation.has_path_each.slot())),
            ("Around", Some(params.around.slot())),
            ("Size", Some(params.size.slot())),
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
        ];
        for (label, slot) in rows {
            slot.into_iter().for_each(|slot| labelled(ui, plugin, slot, label));
        }
        if shape == Shape::Drawn {
            self.point_rows(ui, plugin, &path, &drawing);
        }
        if self.sketch.is_dragging() {
            ui.ctx().request_repaint_after(crate::frame::ANIMATION_STEP);
        }
    }

    /// The section of a stage that only spins.
    pub fn spin_controls(ui: &mut Ui, plugin: &mut Plugin, spin: Spin) {
        spin.slots().for_each(|slot| plugin.omit(slot));
        section(ui, plugin, "Spin", &[spin.shape]);
        if plugin.values().get(spin.shape) == SpinShape::Circle {
            Self::timing(ui, plugin, spin.timing);
            labelled(ui, plugin, spin.tilt, "Tilt");
        }
    }

    fn timing(ui: &mut Ui, plugin: &mut Plugin, Timing { clock, phase, laps, reverse }: Timing) {
        labelled(ui, plugin, clock.unit, "Clock");
        let unit = plugin.values().get(clock.unit);
        if unit != ClockUnit::Off {
            labelled(ui, plugin, clock.period, &format!("Lap in {}", unit.name()));
            labelled(ui, plugin, clock.runs_when_stopped, "Run when stopped");
        }
        labelled(ui, plugin, phase, "Phase");
        if unit == ClockUnit::Off || plugin.get(laps) > 1.0 {
            labelled(ui, plugin, laps, "Laps of phase");
        }
        labelled(ui, plugin, reverse, "Reverse");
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
