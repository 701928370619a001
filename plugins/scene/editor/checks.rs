//! The scene's name, and what does not match in it.

use super::selection::with_remote;
use egui::{Button, Label, RichText, Ui};
use periphon_dsp::params::{Unit, common};
use periphon_link::{Change, Hold, Id, Key, View};
use periphon_ui::controls::{heading, hint, number_row};
use periphon_ui::{Plugin, scene, theme};

pub fn show(ui: &mut Ui, plugin: &Plugin) {
    let view = plugin.scene();
    heading(ui, "Scene");
    name(ui, plugin, view);
    if view.has_newer {
        warning(ui, "Plugins of a newer Periphon are running too, and are not shown");
    }
    heading(ui, "Along the chain");
    reference(ui, plugin, view);
    for mismatch in &view.mismatches {
        warning(ui, &scene::describe(view, mismatch));
        ui.horizontal_wrapped(|ui| {
            for remedy in &mismatch.remedies {
                let button = Button::new(format!("All {}", scene::value(mismatch, remedy)));
                let button = ui.add_enabled(remedy.is_possible, button);
                let button = button.on_disabled_hover_text("A track has too few channels for it");
                if button
                    .on_hover_text(format!("Changes {}", scene::names(view, &remedy.others)))
                    .clicked()
                {
                    with_remote(plugin, |remote| {
                        remote.set(&remedy.others, &mismatch.setting.param().id, remedy.value)
                    });
                }
            }
        });
    }
    view.clashes.iter().for_each(|clash| warning(ui, &scene::describe_clash(view, clash)));
    if view.mismatches.is_empty() && view.members.len() > 1 {
        hint(ui, "Reference, order and normalization match");
    }
}

fn warning(ui: &mut Ui, text: &str) {
    ui.add(Label::new(RichText::new(text).color(theme::WARNING)).wrap());
}

fn name(ui: &mut Ui, plugin: &Plugin, view: &View) {
    let Some(endpoint) = plugin.endpoint() else { return };
    let gather = |members: &[Id], name: &str| {
        let join = |&member| (Key::of(member), Change::Join(name.into()));
        endpoint.with_remote(|remote| {
            members.iter().map(join).for_each(|(key, join)| remote.ask(key, join, Hold::Not))
        });
    };
    if let Some(name) = scene::name_field(ui, &endpoint.scene()) {
        gather(&view.members.iter().map(|member| member.id).collect::<Vec<_>>(), &name);
        endpoint.join(&name);
    }
    let count = view.strays.len();
    if count > 0 {
        let label = format!("Take in {count} with no scene name");
        if ui
            .button(label)
            .on_hover_text("A new plugin has none. Nor may those of another open project")
            .clicked()
        {
            gather(&view.strays, &endpoint.scene());
        }
    }
}

fn reference(ui: &mut Ui, plugin: &Plugin, view: &View) {
    let (param, members) = (common::reference(), view.with_reference());
    if members.is_empty() {
        return;
    }
    let mut wanted =
        number_row(ui, &param.clone().help("Sets Reference in every plugin"), view.radius());
    let rig = view.members.iter().find_map(|member| member.rig_radius);
    let rig = rig.map(|metres| param.constrain((metres * 100.0).round() / 100.0));
    if let Some(metres) = rig.filter(|metres| (metres / view.radius() - 1.0).abs() > 0.02) {
        let button = ui.button(format!("Use the loudspeakers' {}", Unit::Metres.write(metres)));
        wanted = wanted
            .or(button.on_hover_text("Sets Reference in every plugin").clicked().then_some(metres));
    }
    if let Some(metres) = wanted {
        with_remote(plugin, |remote| remote.set(&members, &param.id, metres));
    }
}
