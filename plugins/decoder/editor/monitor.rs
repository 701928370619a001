//! The headphone monitor's controls, and the seat in the pictures.

use egui::Ui;
use periphon_dsp::layout::Layout;
use periphon_dsp::slots;
use periphon_dsp::spatial::Vector;
use periphon_stages::decoder::{self, PARAMS, Seating};
use periphon_ui::Plugin;
use periphon_ui::controls::{control, control_if};

pub(super) fn is_on(plugin: &Plugin) -> bool {
    decoder::is_monitored(plugin.values())
}

pub(super) fn controls(ui: &mut Ui, plugin: &mut Plugin) {
    let is_on = is_on(plugin);
    // It can be chosen first, so that the ears never play on a loudspeaker's output.
    control(ui, plugin, PARAMS.monitor_output);
    let shows_seat = is_on || plugin.vector(PARAMS.seat) != Vector::zeros();
    PARAMS.seat.into_iter().for_each(|id| control_if(ui, plugin, shows_seat, id));
    let ([yaw, pitch, roll], ears) = (PARAMS.orientation, PARAMS.ears);
    let has_file = plugin.values().plays_file(ears.sofa);
    for slot in slots![yaw, pitch, roll, ears.sofa, ears.room, ears.headphones, PARAMS.hall] {
        control_if(ui, plugin, is_on && (has_file || slot != ears.room), slot);
    }
    let has_hall = is_on && plugin.values().get(PARAMS.hall);
    [PARAMS.hall_decay, PARAMS.hall_gain]
        .into_iter()
        .for_each(|id| control_if(ui, plugin, has_hall, id));
}

pub(super) struct Seat {
    pub seating: Seating,
    pub asked: Vector,
    pub held: Vector,
}

impl Seat {
    pub fn of(plugin: &Plugin, layout: &Layout) -> Option<Self> {
        let (seating, values) = (Seating::new(layout)?, plugin.values());
        let asked = values.vector(PARAMS.seat);
        Some(Self { held: seating.hold(asked), seating, asked })
    }

    /// A drag along the edge is rounded to millimetres.
    pub fn is_held(&self) -> bool {
        (self.asked - self.held).norm() > 0.01
    }
}
