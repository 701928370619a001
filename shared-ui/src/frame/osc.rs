use crate::controls::{heading, hint, menu_button, number_row, segments, switch};
use crate::{Plugin, Status, theme};
use egui::{Popup, PopupCloseBehavior, RichText, Ui};
use periphon_dsp::params::Param;
use periphon_io::state::{Osc, Tracker};

pub(super) fn menu(ui: &mut Ui, plugin: &mut Plugin) {
    let follows_tracker = plugin.backend.setup().stage.tracking.is_some();
    let status = plugin.status();
    let title = match (status.osc.enabled, &status.osc_error) {
        (false, _) => RichText::new("OSC"),
        (true, None) => RichText::new(format!("OSC {}", status.osc.port)).color(theme::ACCENT),
        (true, Some(_)) => RichText::new("OSC").color(theme::ERROR),
    };
    let button = menu_button(ui, title).on_hover_text("Remote control by Open Sound Control");
    let popup = Popup::from_toggle_button_response(&button).gap(4.0);
    popup.close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        ui.set_width(270.0);
        let mut settings = plugin.status().osc;
        let stage = plugin.backend.setup().stage;
        listener(ui, &mut settings, Osc::of(stage).port);
        ui.add_space(4.0);
        state(ui, plugin.status());
        match plugin.is_scene() {
            true => hint(ui, "Takes ADM-OSC, SpatGRIS and /periphon/object/<number>/<id>"),
            false => hint(ui, &format!("Addresses: /periphon/{}/<id>", stage.name)),
        }
        if follows_tracker {
            tracker(ui, &mut settings.tracker);
        }
        if settings != plugin.status().osc {
            plugin.backend.set_osc(settings);
        }
    });
    let help = "Takes the head tracker's present orientation as straight ahead";
    let tracking = follows_tracker && plugin.status().osc.enabled;
    if tracking && ui.button("Recentre").on_hover_text(help).clicked() {
        plugin.backend.recentre_tracker();
    }
}

fn listener(ui: &mut Ui, settings: &mut Osc, usual_port: u16) {
    settings.enabled ^= switch(ui, "Listen", settings.enabled)
        .on_hover_text("Lets OSC messages set the parameters")
        .clicked();
    let port = Param::integer("port", "Port", 1..=u16::MAX.into(), usual_port.into())
        .help("The UDP port to listen on; each plugin needs its own");
    if let Some(port) = number_row(ui, &port, settings.port.into()) {
        settings.port = port as u16;
    }
    settings.open_to_network ^= switch(ui, "Open to the network", settings.open_to_network)
        .on_hover_text("Also listens to other machines, so anyone on the network has control")
        .clicked();
}

fn state(ui: &mut Ui, status: &Status) {
    match (&status.osc_error, status.osc.enabled) {
        (Some(error), _) => drop(ui.colored_label(theme::ERROR, error)),
        (None, true) => hint(ui, &format!("Listening. Messages so far: {}", status.osc_messages)),
        (None, false) => hint(ui, "Not listening."),
    }
}

fn tracker(ui: &mut Ui, convention: &mut Tracker) {
    use Tracker::{Ambix, ByAddress, Iem, Sparta};
    heading(ui, "Head tracker");
    let choices = [
        (ByAddress, "By address", "Reads each address as the suite that defines it would"),
        (Iem, "IEM", "Reads every tracker message with IEM's signs and angle order"),
        (Sparta, "SPARTA", "Reads every tracker message with SPARTA's signs and angle order"),
        (Ambix, "ambiX", "Reads every tracker message with ambiX's signs and angle order"),
    ];
    ui.horizontal(|ui| segments(ui, convention, &choices));
}
