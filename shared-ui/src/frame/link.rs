//! The Link switch, and the offer to turn it on in the other plugins.

use super::notices::{Level, Notice, Remedy};
use crate::{Plugin, scene, theme};
use egui::{Button, RichText, Ui};
use periphon_dsp::engine::Linkage;
use periphon_dsp::params::common;
use periphon_link::{ChainSetting, Change};

/// More senders than this are only counted.
const MOST_NAMES: usize = 24;

pub(super) fn switch(ui: &mut Ui, plugin: &mut Plugin) {
    let Some(link) = plugin.values().table().roles.link else { return };
    plugin.omit(link);
    let is_on = plugin.values().get(link);
    let button = match is_on {
        true => Button::new(RichText::new("Link").color(theme::BACKDROP)).fill(theme::ACCENT),
        false => Button::new("Link"),
    };
    let report = plugin.status().link.iter().flatten().next().filter(|_| receives(plugin));
    let heard = report.map(|report| match report.heard.len() {
        0 => "\n\nNo track reaches this plugin".into(),
        1..=MOST_NAMES => format!("\n\nIt hears {}", report.heard.join(", ")),
        count => format!("\n\nIt hears {count} plugins"),
    });
    let help = format!("{}{}", plugin.param(link).help, heard.unwrap_or_default());
    if ui.add(button).on_hover_text(help).clicked() {
        plugin.set(link, (!is_on).into());
    }
}

fn receives(plugin: &Plugin) -> bool {
    Linkage::of(plugin.backend.setup().stage, plugin.values()).receives()
}

/// For a piece that was begun on headphones. Scene has an offer of its own.
pub(super) fn offer_to_link(plugin: &Plugin) -> Option<Notice> {
    let view = Some(plugin.scene()).filter(|_| receives(plugin) && !plugin.is_scene())?;
    let mismatch = view.mismatches.iter().find(|mismatch| mismatch.setting == ChainSetting::Link);
    let on = mismatch?.remedies.last()?;
    let text = format!("Link is off in {}", scene::names(view, &on.others));
    let remedy = Remedy::Others(on.others.clone(), Change::Value(common::link().id, on.value));
    let help = "This plugin hears only those that have it on";
    Some(Notice::new(Level::Warning, text).with("Link them", help, remedy))
}
