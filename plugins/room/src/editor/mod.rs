//! Room's editor: the source and the listener on a plan, and the reflections over time.

mod measured;
mod simulated;

use egui::{Rect, Ui, Vec2, vec2};
use periphon_dsp::stages::room::{self, Scene, WALLS};
use periphon_ui::controls::{
    control, control_if, control_up_to, fold, heading, hint, section, slider,
};
use periphon_ui::views::{PathView, PatternShape, stacked};
use periphon_ui::{Editor, Page, Plugin};

pub const SIZE: Vec2 = vec2(1040.0, 736.0);

/// In hertz. The pattern is drawn at it, and weighs the reflections as it is there.
const PICTURED_FREQUENCY: f64 = 2000.0;

const DECAYS: [&str; 4] = ["decay", "decay_low", "decay_high", "decay_scale"];

pub fn open() -> Box<dyn Editor> {
    periphon_ui::editor(RoomPage {
        pattern: PatternShape::default(),
        path: PathView::new(room::path),
    })
}

struct RoomPage {
    pattern: PatternShape,
    path: PathView,
}

impl Page for RoomPage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        self.pattern.update(ui, plugin, PICTURED_FREQUENCY);
        let [plans, time] = stacked(area, 0.63);
        if room::is_measured(plugin.values()) {
            measured::show(ui, plans, time, plugin, &self.pattern);
        } else {
            simulated::show(ui, [plans, time], plugin, &self.pattern, &mut self.path);
        }
    }

    fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        section(ui, plugin, "Room", &["responses"]);
        if room::is_measured(plugin.values()) {
            measured_controls(ui, plugin);
        } else {
            simulated_controls(ui, plugin, &mut self.path);
        }
        for slot in plugin.values().slots() {
            if !room::applies(&plugin.param(slot).id, plugin.values()) {
                plugin.omit(slot);
            }
        }
    }
}

fn simulated_controls(ui: &mut Ui, plugin: &mut Plugin, path: &mut PathView) {
    ["length", "width", "height"].into_iter().for_each(|id| control(ui, plugin, id));
    heading(ui, "Source");
    PatternShape::controls(ui, plugin);
    ["facing", "yaw"].into_iter().for_each(|id| control(ui, plugin, id));
    path.controls(ui, plugin, 1);
    section(ui, plugin, "Sound", &["direct", "reflections_gain", "tail"]);
    let has_tail = plugin.values().switch("tail");
    control_if(ui, plugin, has_tail, "tail_gain");
    plugin.omit("decay");
    if has_tail {
        decay_row(ui, plugin);
    }
    control(ui, plugin, "air");
    let positions = [&simulated::SOURCE[..], &["pitch", "roll"], &simulated::LISTENER].concat();
    fold(ui, plugin, "Positions", &positions);
    let walls = WALLS.map(|wall| plugin.values().slot(&format!("absorption_{wall}")));
    let bounces = ["damping", "reflections"].map(|id| plugin.values().slot(id));
    fold(ui, plugin, "Walls", &[&walls[..], &bounces].concat());
    let bands = ["decay_low", "decay_high", "decay_scale", "crossover_low", "crossover_high"];
    fold(ui, plugin, "Bands", &bands);
    let direct =
        ["direct_gain", "unity_distance", "doppler", "reference", "near_field", "boost_limit"];
    let shown = direct.len() - usize::from(!plugin.values().switch("near_field"));
    plugin.omit("boost_limit");
    fold(ui, plugin, "Direct path", &direct[..shown]);
}

/// The seconds for which the middle band really rings. The other bands always go along with it.
fn decay_row(ui: &mut Ui, plugin: &mut Plugin) {
    let (values, decay) = (plugin.values(), plugin.param("decay"));
    let (seconds, scale) = (Scene::new(values).decay_time(), plugin.get("decay_scale"));
    let [is_auto, has_auto_bass, has_auto_treble] =
        ["decay", "decay_low", "decay_high"].map(|id| values.is_auto(values.slot(id)));
    match slider(ui, decay, &decay.label, seconds) {
        Some(wanted) if wanted == decay.default => plugin.reset_all(&DECAYS),
        Some(wanted) if has_auto_bass && has_auto_treble => plugin.hold("decay", wanted / scale),
        // A band with seconds of its own follows only the scale.
        Some(wanted) => plugin.hold("decay_scale", scale * wanted / seconds),
        None => {}
    }
    if is_auto {
        hint(ui, "The decay follows the size and the walls");
    } else if ui.button("Follow the size and the walls").clicked() {
        plugin.reset_all(&DECAYS);
    }
}

fn measured_controls(ui: &mut Ui, plugin: &mut Plugin) {
    let set = measured::set(plugin);
    control_if(ui, plugin, set.is_none(), "response_normalization");
    let count = set.as_ref().map(|set| set.matrices().len());
    control_up_to(ui, plugin, "response_measurement", count);
    let has_harmonics = set.is_some_and(|set| set.has_harmonics.contains(&true));
    control_if(ui, plugin, has_harmonics, "response_harmonics");
    control(ui, plugin, "direct");
    heading(ui, "Source");
    PatternShape::controls(ui, plugin);
    plugin.omit("reference");
    ["facing", "yaw", "pitch", "roll"].into_iter().for_each(|id| control(ui, plugin, id));
    let shifts = [&measured::SOURCE[..], &measured::LISTENER, &["shift_limit"]].concat();
    section(ui, plugin, "Shifts", &shifts);
}
