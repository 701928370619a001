//! Room's editor: the source and the listener on a plan, and the reflections over time.

mod measured;
mod simulated;

use egui::{Rect, Ui, Vec2, vec2};
use periphon_dsp::params::{Curve, Number, Param, Unit};
use periphon_dsp::slots;
use periphon_dsp::spatial::Direction;
use periphon_stages::room::{self, PARAMS, Scene};
use periphon_ui::controls::{control, control_if, hint, rows, rows_if, section, slider};
use periphon_ui::views::{PathView, PatternShape, ResponseView, stacked};
use periphon_ui::{Column, Editor, Page, Plugin};

pub const SIZE: Vec2 = vec2(1080.0, 750.0);

/// In hertz. The pattern is drawn at it, and weighs the reflections as it is there.
const PICTURED_FREQUENCY: f64 = 2000.0;

pub fn open() -> Box<dyn Editor> {
    periphon_ui::editor(RoomPage {
        pattern: PatternShape::new(PARAMS.pattern),
        path: PathView::new(PARAMS.path),
        close_up: Default::default(),
    })
}

struct RoomPage {
    pattern: PatternShape,
    path: PathView,
    close_up: simulated::CloseUp,
}

impl Page for RoomPage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        self.pattern.update(ui, plugin, PICTURED_FREQUENCY);
        let [plans, time] = stacked(area, 0.63);
        if room::is_measured(plugin.values()) {
            measured::show(ui, plans, time, plugin, &self.pattern);
        } else {
            simulated::show(
                ui,
                [plans, time],
                plugin,
                &self.pattern,
                &mut self.path,
                &mut self.close_up,
            );
        }
    }

    fn controls(&mut self, mut column: Column, plugin: &mut Plugin) {
        let idle = plugin.values().slots().filter(|&slot| !room::applies(slot, plugin.values()));
        plugin.omit_all(Vec::from_iter(idle));
        if room::is_measured(plugin.values()) {
            self.measured_controls(&mut column, plugin);
        } else {
            self.simulated_controls(&mut column, plugin);
        }
        column.setup(plugin, |_, _| {});
    }
}

impl RoomPage {
    fn simulated_controls(&mut self, column: &mut Column, plugin: &mut Plugin) {
        let has_tail = plugin.values().get(PARAMS.tail);
        column.main(plugin, |ui, plugin| {
            distance_row(ui, plugin);
            control(ui, plugin, PARAMS.reflections_gain);
            ui.add_enabled_ui(has_tail, |ui| {
                control(ui, plugin, PARAMS.tail_gain);
                decay_row(ui, plugin);
            });
        });
        column.tab(plugin, "Room", |ui, plugin| {
            control(ui, plugin, PARAMS.responses.file);
            rows(ui, plugin, &PARAMS.size);
            section(ui, plugin, "Walls", &PARAMS.absorptions);
            rows(ui, plugin, &slots![PARAMS.damping, PARAMS.reflections]);
            if plugin.values().is_auto(PARAMS.decays[1]) {
                hint(ui, "The decay follows the size and the walls");
            } else if ui.button("Let the decay follow the size and the walls").clicked() {
                plugin.reset_all(&decay_params());
            }
        });
        column.tab(plugin, "Source", |ui, plugin| {
            PatternShape::controls(ui, plugin, PARAMS.pattern);
            self.pattern.aim_controls(ui, plugin, PARAMS.aim(), false);
            section(ui, plugin, "Positions", &[PARAMS.source, PARAMS.listener].concat());
        });
        column.tab(plugin, "Sound", |ui, plugin| {
            let direct = slots![
                PARAMS.direct,
                PARAMS.direct_gain,
                PARAMS.unity_distance,
                PARAMS.doppler,
                PARAMS.near_field
            ];
            rows(ui, plugin, &direct);
            control_if(ui, plugin, plugin.values().get(PARAMS.near_field), PARAMS.boost_limit);
            section(ui, plugin, "Reverberation", &[PARAMS.air, PARAMS.tail]);
            let ([low, _, high], [lower, upper]) = (PARAMS.decays, PARAMS.crossovers);
            rows_if(ui, plugin, has_tail, &[low, high, PARAMS.decay_scale, lower, upper]);
        });
        let room = Scene::new(plugin.values()).room;
        self.path.tabs(column, plugin, room.source - room.listener, 1);
    }

    fn measured_controls(&self, column: &mut Column, plugin: &mut Plugin) {
        plugin.omit(PARAMS.reference);
        column.main(plugin, |ui, plugin| {
            rows(ui, plugin, &slots![PARAMS.responses.file, PARAMS.direct])
        });
        column.tab(plugin, "Source", |ui, plugin| {
            ResponseView(PARAMS.responses).controls(ui, plugin);
            PatternShape::controls(ui, plugin, PARAMS.pattern);
            self.pattern.aim_controls(ui, plugin, PARAMS.aim(), false);
        });
        column.tab(plugin, "Shifts", |ui, plugin| {
            let shifts = [&PARAMS.source_shift[..], &PARAMS.listener_shift, &[PARAMS.shift_limit]];
            rows(ui, plugin, &shifts.concat());
        });
    }
}

/// It moves the source along the line from the listener.
fn distance_row(ui: &mut Ui, plugin: &mut Plugin) {
    let room = Scene::new(plugin.values()).room;
    let row = Param::number("distance", "Distance", 0.1..=100.0, 2.0)
        .unit(Unit::Metres)
        .curve(Curve::Logarithmic)
        .help("From the listener to the source, or to the ring that places its path");
    if let Some(metres) = slider(ui, &row, &row.label, room.distance()) {
        let way = Direction::of(room.source - room.listener).unwrap_or(Direction::FRONT).vector();
        let room_ahead = |axis: usize| {
            ((room.size[axis] / 2.0).copysign(way[axis]) - room.listener[axis]) / way[axis]
        };
        let axes = (0..3).filter(|&axis| way[axis].abs() > 1e-9);
        let metres = axes.clone().map(room_ahead).fold(metres, f64::min);
        axes.for_each(|axis| {
            plugin.hold(PARAMS.source[axis], room.listener[axis] + metres * way[axis])
        });
    }
}

fn decay_params() -> Vec<Number> {
    [&PARAMS.decays[..], &[PARAMS.decay_scale]].concat()
}

/// The seconds for which the middle band really rings. The other bands always go along with it.
fn decay_row(ui: &mut Ui, plugin: &mut Plugin) {
    let (values, decay) = (plugin.values(), plugin.param(PARAMS.decays[1]));
    let (seconds, scale) = (Scene::new(values).decay_time(), plugin.get(PARAMS.decay_scale));
    let [has_auto_bass, _, has_auto_treble] = PARAMS.decays.map(|band| values.is_auto(band));
    plugin.omit(PARAMS.decays[1]);
    match slider(ui, decay, &decay.label, seconds) {
        Some(wanted) if wanted == decay.default => plugin.reset_all(&decay_params()),
        Some(wanted) if has_auto_bass && has_auto_treble => {
            plugin.hold(PARAMS.decays[1], wanted / scale)
        }
        // A band with seconds of its own follows only the scale.
        Some(wanted) => plugin.hold(PARAMS.decay_scale, scale * wanted / seconds),
        None => {}
    }
}
