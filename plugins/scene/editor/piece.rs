//! What holds for the whole piece: the scene's name, its order and its reference.

use egui::Ui;
use periphon_dsp::params::{Param, Unit, common};
use periphon_dsp::spatial::Order;
use periphon_link::{Change, View};
use periphon_ui::controls::{choice_row, heading, hint, number_row};
use periphon_ui::{Plugin, scene};

pub fn show(ui: &mut Ui, plugin: &mut Plugin) {
    let view = &plugin.scene().clone();
    order(ui, plugin, view);
    reference(ui, plugin, view);
    if view.mismatches.is_empty() && view.above_order.is_empty() && view.members.len() > 1 {
        hint(ui, "Reference, order and normalization match");
    }
    heading(ui, "Scene");
    name(ui, plugin, view);
}

fn name(ui: &mut Ui, plugin: &mut Plugin, view: &View) {
    let Some(own) = plugin.endpoint().map(|endpoint| endpoint.scene()) else { return };
    if let Some(name) = scene::name_field(ui, &own) {
        let members = Vec::from_iter(view.members.iter().map(|member| member.id));
        plugin.ask_all("the scene's name", &members, &Change::Join(name));
    }
    let count = view.strays.len();
    let help = "A new plugin has none. Nor may those of another open project";
    if count > 0
        && ui.button(format!("Take in {count} with no scene name")).on_hover_text(help).clicked()
    {
        plugin.ask_all("the scene's name", &view.strays, &Change::Join(own));
    }
}

fn order(ui: &mut Ui, plugin: &mut Plugin, view: &View) {
    let Some(order) = view.order else { return };
    let row = Param::choice("order", "Order", Order(0)).help("Sets the order in every plugin");
    if let Some(order) = choice_row(ui, &row, &row.label, order.0 as f64) {
        plugin.ask_all("the piece's order", &view.with_order(), &Change::Order(order as usize));
    }
}

fn reference(ui: &mut Ui, plugin: &mut Plugin, view: &View) {
    const HELP: &str = "Sets Reference in every plugin";
    let (param, members) = (common::reference().help(HELP), view.with_reference());
    if members.is_empty() {
        return;
    }
    let mut wanted = number_row(ui, &param, view.radius());
    let rig = view.members.iter().find_map(|member| member.rig_radius);
    let rig = rig.map(|metres| param.constrain((metres * 100.0).round() / 100.0));
    if let Some(metres) = rig.filter(|metres| (metres / view.radius() - 1.0).abs() > 0.02) {
        let button = ui.button(format!("Use the loudspeakers' {}", Unit::Metres.write(metres)));
        wanted = wanted.or(button.on_hover_text(HELP).clicked().then_some(metres));
    }
    if let Some(metres) = wanted {
        plugin.ask_all("the piece's reference", &members, &Change::Value(param.id, metres));
    }
}
