//! What the user should know, one thing at a time and the gravest first. Their strip is always
//! there, so that nothing moves when one appears.

use crate::{Plugin, scene, theme, words};
use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align, Color32, Frame, Label, Layout, Margin, Panel, Popup, RectAlign, Sense, Ui, vec2,
};
use periphon_dsp::params::{Key, Slot, Value, common::ORDER};
use periphon_dsp::{Note, Severity};
use periphon_link::{Change, Id};

const BINAURAL: &str = "This track is stereo, so the bus is played binaurally, for headphones";
const HEIGHT: f32 = 38.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Error,
    /// It does not sound as the user has asked.
    Warning,
    Information,
}

pub(crate) struct Notice {
    level: Level,
    text: String,
    buttons: Vec<(String, String, Remedy)>,
}

pub(crate) enum Remedy {
    Own(Vec<(Slot, f64)>),
    Others(Vec<Id>, Change),
}

impl Notice {
    pub fn new(level: Level, text: impl Into<String>) -> Self {
        Self { level, text: text.into(), buttons: Vec::new() }
    }

    pub fn with(
        mut self,
        button: impl Into<String>,
        help: impl Into<String>,
        remedy: Remedy,
    ) -> Self {
        self.buttons.push((button.into(), help.into(), remedy));
        self
    }

    fn colour(&self) -> Color32 {
        match self.level {
            Level::Error => theme::ERROR,
            Level::Warning => theme::WARNING,
            Level::Information if self.buttons.is_empty() => theme::MUTED,
            Level::Information => theme::TEXT,
        }
    }

    /// From right to left. The text is cut short after so many `lines`.
    fn show(&self, ui: &mut Ui, plugin: &mut Plugin, lines: usize) {
        for (button, help, remedy) in self.buttons.iter().rev() {
            match remedy {
                _ if !ui.button(button).on_hover_text(help).clicked() => {}
                Remedy::Own(settings) => {
                    settings.iter().for_each(|&(slot, value)| plugin.set(slot, value));
                }
                Remedy::Others(members, change) => {
                    plugin.ask_all(&format!("“{button}”"), members, change)
                }
            }
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            let dot = ui.allocate_exact_size(vec2(8.0, 8.0), Sense::hover()).0;
            ui.painter().circle_filled(dot.center(), 3.0, self.colour());
            let mut job = LayoutJob::simple(self.text.clone(), theme::body(), self.colour(), 0.0);
            job.wrap = TextWrapping {
                max_rows: lines,
                ..TextWrapping::wrap_at_width(ui.available_width())
            };
            ui.add(Label::new(ui.painter().layout_job(job)));
        });
    }
}

pub(super) fn show(ui: &mut Ui, plugin: &mut Plugin, of_menus: impl Iterator<Item = Notice>) {
    let mut notices: Vec<Notice> = gather(plugin).into_iter().chain(of_menus).collect();
    notices.sort_by_key(|notice| (notice.level, notice.buttons.is_empty()));
    let panel = Panel::bottom("notices").resizable(false).show_separator_line(false);
    let margin = Margin { left: 14, right: 8, top: 0, bottom: 0 };
    let row = Layout::right_to_left(Align::Center);
    panel.frame(Frame::NONE.inner_margin(margin)).exact_size(HEIGHT).show(ui, |ui| {
        let Some((first, others)) = notices.split_first() else { return };
        let width = ui.available_width() - 2.0 * theme::GAP;
        ui.with_layout(row, |ui| {
            if !others.is_empty() {
                let more =
                    ui.button(format!("{} more", others.len())).accessible_name("More notices");
                let list = Popup::from_toggle_button_response(&more).align(RectAlign::TOP_END);
                list.gap(6.0).width(width).show(|ui| {
                    for notice in others {
                        ui.allocate_ui_with_layout(vec2(width, 32.0), row, |ui| {
                            notice.show(ui, plugin, 4)
                        });
                    }
                });
            }
            first.show(ui, plugin, 2);
        });
    });
}

fn gather(plugin: &Plugin) -> Vec<Notice> {
    let status = plugin.status();
    let osc_error = status.osc_error.iter().filter(|_| status.osc.enabled);
    let link_error = status.link.iter().filter_map(|link| link.as_ref().err());
    let errors = plugin.complaint().into_iter().chain(&status.error).chain(link_error);
    let errors =
        errors.map(|error| words::of(&error.0)).chain(osc_error.map(|it| words::sentence(it)));
    let of_link = status.link.iter().flatten().flat_map(|report| report.warnings());
    let notes = status.summary.iter().flat_map(|summary| &summary.notes);
    errors
        .map(|text| Notice::new(Level::Error, text))
        .chain(of_link.map(|text| Notice::new(Level::Warning, text)))
        .chain(super::link::offer_to_link(plugin))
        .chain(status.plays_binaurally.then(|| Notice::new(Level::Information, BINAURAL)))
        .chain(notes.map(|note| of_note(plugin, note)))
        .chain(unfilled_bus(plugin))
        .chain(scene::notices(plugin))
        .collect()
}

fn of_note(plugin: &Plugin, note: &Note) -> Notice {
    let level =
        if note.severity == Severity::Warning { Level::Warning } else { Level::Information };
    let notice = Notice::new(level, words::of(note));
    let Some((slot, value)) = note.remedy else { return notice };
    let (param, chain) = (plugin.param(slot), plugin.scene().with_reference());
    let button = format!("{}: {}", param.label, param.shown(value));
    if plugin.values().table().roles.reference.is_some_and(|it| slot == it) && chain.len() > 1 {
        let change = Change::Value(param.id.clone(), value);
        return notice.with(button, "Sets it in every plugin", Remedy::Others(chain, change));
    }
    notice.with(button, &param.help, Remedy::Own(vec![(slot, value)]))
}

fn unfilled_bus(plugin: &Plugin) -> Option<Notice> {
    let (arriving, played) = plugin.unfilled_bus().filter(|_| !plugin.is_scene())?;
    let text = format!("Only order {arriving} arrives. Played as order {played}, it sounds dull");
    let silent =
        format!("Channels {} to {} are silent", arriving.channels() + 1, played.channels());
    let (notice, order) =
        (Notice::new(Level::Warning, text), (ORDER.slot(), Some(arriving).plain()));
    Some(match plugin.values().table().roles.bus_order {
        // What the Rotator sends on is still on the wider bus, which is the piece's.
        Some(bus_order) => {
            let bus = plugin.scene().order.filter(|&order| order > arriving).unwrap_or(played);
            let remedy = Remedy::Own(vec![order, (bus_order.slot(), bus.plain())]);
            let help = format!("{silent}. This sets Incoming order and Decoder order");
            notice.with(format!("Lift order {arriving}"), help, remedy)
        }
        None => {
            let help =
                format!("{silent}. This sets Incoming order, which you can set back to Auto");
            notice.with(format!("Use order {arriving}"), help, Remedy::Own(vec![order]))
        }
    })
}
