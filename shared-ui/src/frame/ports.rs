//! The Ports menu.

use super::notices::{Level, Notice};
use crate::controls::{heading, hint, menu_button};
use crate::{Backend, Plugin};
use egui::{Button, Popup, PopupCloseBehavior, Ui};
use periphon_dsp::engine::{Linkage, Request, Role};
use periphon_dsp::spatial::Order;
use periphon_io::state::{PortChoice, PortForm, Ports};
use std::time::Duration;

/// A host that is going to follow has done so within this many seconds.
const PATIENCE: f64 = 2.0;

const FORMS: [(PortForm, &str, &str); 3] = [
    (PortForm::Wide, "Wide", "One port with all the channels, for Reaper and Ardour"),
    (PortForm::Pairs, "Stereo pairs", "A row of stereo ports. A bus on them needs an odd order"),
    (PortForm::Headphones, "Headphones", "Two outputs, with the bus played binaurally"),
];

/// What the user asked for and when, until the host has given it.
#[derive(Default)]
pub(super) struct PortsMenu(Option<(Ports, f64)>);

/// As the host really brings them, which may not be what it agreed to. A linked bus counts as wide.
fn present(backend: &dyn Backend) -> Ports {
    let setup = backend.setup();
    Ports { inputs: setup.inputs, outputs: setup.outputs.unwrap_or(0), ..backend.ports() }
}

fn linkage(backend: &dyn Backend) -> Linkage {
    Linkage::of(backend.setup().stage, &backend.setup().values)
}

fn describe(Ports { inputs, outputs, paired }: Ports) -> String {
    format!("{inputs} in and {outputs} out{}", if paired { ", as pairs" } else { "" })
}

impl PortsMenu {
    pub fn show(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        let present = present(plugin.backend);
        let channels = match linkage(plugin.backend) {
            Linkage::Off => describe(present),
            _ => format!("{}. The bus travels by Link", describe(plugin.backend.ports())),
        };
        let button =
            menu_button(ui, "Ports").on_hover_text(format!("The plugin's channels: {channels}"));
        let popup = Popup::from_toggle_button_response(&button).gap(4.0);
        popup.close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
            ui.set_width(310.0);
            ui.label(format!("Now {channels}"));
            let stage = plugin.backend.setup().stage;
            if !plugin.backend.can_carry(PortChoice::new(Order(1), PortForm::Wide).ports(stage)) {
                return hint(ui, "This host sets them itself. Change the track's channels there.");
            }
            if let Some(wanted) = choices(ui, plugin.backend, present) {
                plugin.backend.ask_for_ports(wanted);
                self.0 = Some((wanted, ui.input(|input| input.time)));
            }
        });
    }

    pub fn notice(&mut self, ui: &Ui, plugin: &Plugin) -> Option<Notice> {
        self.refusal(ui, plugin).map(|text| Notice::new(Level::Warning, text))
    }

    /// What to tell the user, once the host has had its time.
    fn refusal(&mut self, ui: &Ui, plugin: &Plugin) -> Option<String> {
        let ((wanted, asked_at), present) = (self.0?, present(plugin.backend));
        let left = asked_at + PATIENCE - ui.input(|input| input.time);
        // Some hosts agree, and then go on bringing the same channels.
        if left > 0.0 {
            ui.ctx().request_repaint_after(Duration::from_secs_f64(left));
            return None;
        }
        let may_have_more = plugin.backend.setup().stage.asks_for_inputs;
        let inputs = if may_have_more { present.inputs.min(wanted.inputs) } else { present.inputs };
        // Reaper rounds a width up to an even one.
        let evened =
            |Ports { inputs, outputs, paired }| ([inputs, outputs].map(|n| n.div_ceil(2)), paired);
        if evened(Ports { inputs, ..present }) == evened(wanted) {
            self.0 = None;
            return None;
        }
        Some(format!(
            "The host did not follow: it gives {}, not {}. Set the track's channels there",
            describe(present),
            describe(wanted)
        ))
    }
}

fn choices(ui: &mut Ui, backend: &dyn Backend, present: Ports) -> Option<Ports> {
    let stage = backend.setup().stage;
    let (now, mut wanted) = (PortChoice::of(stage, present), None);
    let mut row = |ui: &mut Ui, title: &str, options: Vec<(String, &str, bool, PortChoice)>| {
        heading(ui, title);
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for (name, help, is_selected, choice) in options {
                let ports = choice.ports(stage);
                let is_possible = ports.is_valid() && backend.can_carry(ports);
                let button = ui.add_enabled(is_possible, Button::new(&name).selected(is_selected));
                let button = button.accessible_name(format!("{title} {name}"));
                let button = button.on_disabled_hover_text("Not with this host, or in this form");
                wanted = button.on_hover_text(help).clicked().then_some(ports).or(wanted);
            }
        });
    };
    let has_bus = stage.input == Role::Bus || now.form != PortForm::Headphones;
    let is_linked = linkage(backend) != Linkage::Off;
    if has_bus && !is_linked {
        let option = |order: Order| {
            (
                order.to_string(),
                "The highest that the bus has room for",
                now.order == order,
                PortChoice { order, ..now },
            )
        };
        row(ui, "Order", (1..=Order::MAX.0).map(Order).map(option).collect());
    }
    let order = Some(now.order).filter(|order| order.0 > 0).unwrap_or(Request::DEFAULT_ORDER);
    let option = |(form, name, help): (PortForm, &str, &'static str)| {
        let order = if form == PortForm::Pairs { Order((order.0 | 1).min(7)) } else { order };
        (name.to_owned(), help, now.form == form, PortChoice { order, form, ..now })
    };
    let forms = FORMS.into_iter().take(if stage.output == Role::Bus && !is_linked { 3 } else { 2 });
    if !is_linked || stage.input != Role::Bus || stage.output == Role::Loudspeakers {
        row(ui, "Form", forms.map(option).collect());
    }
    let counts: &[usize] = match stage.input {
        Role::Sources => &[2, 4, 8, 9, 16, 25, 32, 36, 64],
        Role::Microphones => &[4, 8, 16, 19, 32, 64, 128],
        _ => return wanted,
    };
    let option = |&count: &usize| {
        (
            count.to_string(),
            "Input channels",
            present.inputs == count,
            PortChoice { inputs: Some(count), ..now },
        )
    };
    row(ui, "Inputs", counts.iter().map(option).collect());
    wanted
}
