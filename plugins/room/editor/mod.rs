//! Room's editor: the source and the listener on a plan, and the reflections over time.

mod measured;
mod simulated;

use egui::{Rect, Ui, Vec2, vec2};
use periphon_dsp::params::Key;
use periphon_dsp::slots;
use periphon_stages::room::{self, PARAMS, Scene};
use periphon_ui::controls::{control, control_if, fold, heading, hint, section, slider};
use periphon_ui::views::{PathView, PatternShape, ResponseView, stacked};
use periphon_ui::{Editor, Page, Plugin};

pub const SIZE: Vec2 = vec2(1040.0, 736.0);

/// In hertz. The pattern is drawn at it, and weighs the reflections as it is there.
const PICTURED_FREQUENCY: f64 = 2000.0;

pub fn open() -> Box<dyn Editor> {
    periphon_ui::editor(RoomPage {
        pattern: PatternShape::new(PARAMS.pattern),
        path: PathView::new(PARAMS.path),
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
        section(ui, plugin, "Room", &[PARAMS.responses.file]);
        if room::is_measured(plugin.values()) {
            measured_controls(ui, plugin);
        } else {
            simulated_controls(ui, plugin, &mut self.path);
        }
        for slot in plugin.values().slots() {
            if !room::applies(slot, plugin.values()) {
                plugin.omit(slot);
            }
        }
    }
}

fn simulated_controls(ui: &mut Ui, plugin: &mut Plugin, path: &mut PathView) {
    PARAMS.size.into_iter().for_each(|id| control(ui, plugin, id));
    heading(ui, "Source");
    PatternShape::controls(ui, plugin, PARAMS.pattern);
    slots![PARAMS.facing, PARAMS.orientation[0]].into_iter().for_each(|id| control(ui, plugin, id));
    path.controls(ui, plugin, 1);
    section(ui, plugin, "Sound", &slots![PARAMS.direct, PARAMS.reflections_gain, PARAMS.tail]);
    let has_tail = plugin.values().get(PARAMS.tail);
    control_if(ui, plugin, has_tail, PARAMS.tail_gain);
    plugin.omit(PARAMS.decays[1]);
    if has_tail {
        decay_row(ui, plugin);
    }
    control(ui, plugin, PARAMS.air);
    let positions = [&PARAMS.source[..], &PARAMS.orientation[1..], &PARAMS.listener].concat();
    fold(ui, plugin, "Positions", &positions);
    let bounces = slots![PARAMS.damping, PARAMS.reflections];
    fold(ui, plugin, "Walls", &[&PARAMS.absorptions.map(Key::slot)[..], &bounces].concat());
    let ([low, _, high], [lower, upper]) = (PARAMS.decays, PARAMS.crossovers);
    fold(ui, plugin, "Bands", &[low, high, PARAMS.decay_scale, lower, upper]);
    let direct = slots![
        PARAMS.direct_gain,
        PARAMS.unity_distance,
        PARAMS.doppler,
        PARAMS.reference,
        PARAMS.near_field,
        PARAMS.boost_limit
    ];
    let shown = direct.len() - usize::from(!plugin.values().get(PARAMS.near_field));
    plugin.omit(PARAMS.boost_limit);
    fold(ui, plugin, "Direct path", &direct[..shown]);
}

/// The seconds for which the middle band really rings. The other bands always go along with it.
fn decay_row(ui: &mut Ui, plugin: &mut Plugin) {
    let (values, decay) = (plugin.values(), plugin.param(PARAMS.decays[1]));
    let (seconds, scale) = (Scene::new(values).decay_time(), plugin.get(PARAMS.decay_scale));
    let [has_auto_bass, is_auto, has_auto_treble] = PARAMS.decays.map(|band| values.is_auto(band));
    let all = [&PARAMS.decays[..], &[PARAMS.decay_scale]].concat();
    match slider(ui, decay, &decay.label, seconds) {
        Some(wanted) if wanted == decay.default => plugin.reset_all(&all),
        Some(wanted) if has_auto_bass && has_auto_treble => {
            plugin.hold(PARAMS.decays[1], wanted / scale)
        }
        // A band with seconds of its own follows only the scale.
        Some(wanted) => plugin.hold(PARAMS.decay_scale, scale * wanted / seconds),
        None => {}
    }
    if is_auto {
        hint(ui, "The decay follows the size and the walls");
    } else if ui.button("Follow the size and the walls").clicked() {
        plugin.reset_all(&all);
    }
}

fn measured_controls(ui: &mut Ui, plugin: &mut Plugin) {
    ResponseView(PARAMS.responses).controls(ui, plugin);
    control(ui, plugin, PARAMS.direct);
    heading(ui, "Source");
    PatternShape::controls(ui, plugin, PARAMS.pattern);
    plugin.omit(PARAMS.reference);
    slots![PARAMS.facing, PARAMS.orientation[0], PARAMS.orientation[1], PARAMS.orientation[2]]
        .into_iter()
        .for_each(|id| control(ui, plugin, id));
    let shifts = [&PARAMS.source_shift[..], &PARAMS.listener_shift, &[PARAMS.shift_limit]].concat();
    section(ui, plugin, "Shifts", &shifts);
}
