//! The headphone monitor's controls, and the seat in the pictures.

use egui::{Align, Layout as Flow, Rect, RichText, Ui, UiBuilder};
use periphon_dsp::layout::Layout;
use periphon_dsp::slots;
use periphon_dsp::spatial::Vector;
use periphon_stages::decoder::{self, PARAMS, Seating};
use periphon_ui::controls::{control, control_if, heading};
use periphon_ui::{Plugin, theme};

const BANNER_HEIGHT: f32 = 34.0;

pub(super) fn is_on(plugin: &Plugin) -> bool {
    decoder::is_monitored(plugin.values())
}

pub(super) fn controls(ui: &mut Ui, plugin: &mut Plugin) {
    heading(ui, "Listening");
    control(ui, plugin, PARAMS.monitor);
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

/// Says across the top of `area` that the loudspeakers are silent, and returns the rest of it.
pub(super) fn banner(ui: &mut Ui, area: Rect, plugin: &mut Plugin) -> Rect {
    if !is_on(plugin) {
        return area;
    }
    let (strip, rest) = area.split_top_bottom_at_y(area.top() + BANNER_HEIGHT);
    ui.painter().rect_filled(strip, 6.0, theme::CARD.lerp_to_gamma(theme::WARNING, 0.22));
    let row = UiBuilder::new().max_rect(strip.shrink2([10.0, 0.0].into()));
    let mut row = ui.new_child(row.layout(Flow::right_to_left(Align::Center)));
    if row.button("Play the loudspeakers").on_hover_text("Switches the monitor off").clicked() {
        plugin.choose(PARAMS.monitor, decoder::Monitor::Off);
    }
    row.with_layout(Flow::left_to_right(Align::Center), |ui| {
        let left = plugin.values().get(PARAMS.monitor_output);
        let text = RichText::new(format!(
            "The loudspeakers are silent. Headphones are on outputs {left} and {}",
            left + 1
        ));
        ui.add(egui::Label::new(text.color(theme::WARNING)).truncate());
    });
    rest.with_min_y(rest.top() + theme::GAP)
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
