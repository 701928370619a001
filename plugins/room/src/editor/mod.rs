//! Room's editor: the source and the listener on a plan, and the reflections over time.

mod measured;
mod simulated;

use egui::{Rect, Ui, Vec2, vec2};
use periphon_dsp::stages::room::{self, WALLS};
use periphon_ui::controls::{control, control_if, fold, heading, section};
use periphon_ui::views::{PatternShape, stacked};
use periphon_ui::{Editor, Page, Plugin};

pub const SIZE: Vec2 = vec2(1040.0, 736.0);

/// In hertz. The pattern is drawn at it, and weighs the reflections as it is there.
const PICTURED_FREQUENCY: f64 = 2000.0;

pub fn open() -> Box<dyn Editor> {
    periphon_ui::editor(RoomPage::default())
}

#[derive(Default)]
struct RoomPage {
    pattern: PatternShape,
}

impl Page for RoomPage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        self.pattern.update(ui, plugin, PICTURED_FREQUENCY);
        let [plans, time] = stacked(area, 0.63);
        if room::is_measured(plugin.values()) {
            measured::show(ui, plans, time, plugin, &self.pattern);
        } else {
            simulated::show(ui, plans, time, plugin, &self.pattern);
        }
    }

    fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        section(ui, plugin, "Room", &["responses"]);
        if room::is_measured(plugin.values()) {
            measured_controls(ui, plugin);
        } else {
            simulated_controls(ui, plugin);
        }
        for slot in plugin.values().slots() {
            if !room::applies(&plugin.param(slot).id, plugin.values()) {
                plugin.omit(slot);
            }
        }
    }
}

fn simulated_controls(ui: &mut Ui, plugin: &mut Plugin) {
    ["length", "width", "height"].into_iter().for_each(|id| control(ui, plugin, id));
    heading(ui, "Source");
    PatternShape::controls(ui, plugin);
    ["facing", "yaw"].into_iter().for_each(|id| control(ui, plugin, id));
    section(ui, plugin, "Sound", &["direct", "reflections_gain", "tail"]);
    let has_tail = plugin.values().switch("tail");
    ["tail_gain", "decay"].into_iter().for_each(|id| control_if(ui, plugin, has_tail, id));
    let positions = [&simulated::SOURCE[..], &["pitch", "roll"], &simulated::LISTENER].concat();
    fold(ui, plugin, "Positions", &positions);
    let walls = WALLS.map(|wall| plugin.values().slot(&format!("absorption_{wall}")));
    let bounces = ["damping", "reflections"].map(|id| plugin.values().slot(id));
    fold(ui, plugin, "Walls", &[&walls[..], &bounces].concat());
    let bands = ["decay_low", "decay_high", "crossover_low", "crossover_high"];
    fold(ui, plugin, "Bass and treble", &bands);
    fold(ui, plugin, "Direct path", &["direct_gain", "doppler", "reference"]);
}

fn measured_controls(ui: &mut Ui, plugin: &mut Plugin) {
    control(ui, plugin, "direct");
    heading(ui, "Source");
    PatternShape::controls(ui, plugin);
    ["yaw", "pitch", "roll"].into_iter().for_each(|id| control(ui, plugin, id));
    let shifts = [&measured::SOURCE[..], &measured::LISTENER, &["shift_limit"]].concat();
    section(ui, plugin, "Shifts", &shifts);
}
