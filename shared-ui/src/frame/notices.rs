use crate::{Plugin, theme, words};
use egui::{
    Align, Color32, Frame, Label, Layout, Margin, Panel, RichText, ScrollArea, Sense, Ui, vec2,
};
use periphon_dsp::params::common::ORDER;
use periphon_dsp::{Note, Severity};

const BINAURAL: &str = "This track is stereo, so the bus is played binaurally, for headphones";

const MARGIN: Margin = Margin { left: 14, right: 8, top: 0, bottom: 8 };

pub(super) fn show(ui: &mut Ui, plugin: &mut Plugin, warning: Option<String>) {
    unfilled_bus(ui, plugin);
    super::link::offer_to_link(ui, plugin);
    list(ui, plugin, warning);
}

fn strip(name: &str, height: f32) -> Panel {
    let panel = Panel::bottom(theme::only(name)).resizable(false).show_separator_line(false);
    panel.frame(Frame::NONE.inner_margin(MARGIN)).exact_size(height)
}

fn unfilled_bus(ui: &mut Ui, plugin: &mut Plugin) {
    let bus_order = plugin.values().table().roles.bus_order;
    let unfilled = plugin.unfilled_bus().filter(|_| !plugin.is_scene());
    let Some((arriving, played)) = unfilled else { return };
    let text = format!("Only order {arriving} arrives. Played as order {played}, it sounds dull");
    let silent =
        format!("Channels {} to {} are silent", arriving.channels() + 1, played.channels());
    // What the Rotator sends on is still on the wider bus.
    let (button, help) = match bus_order {
        Some(_) => (format!("Lift order {arriving}"), "This sets Order and Decoder order"),
        None => {
            (format!("Use order {arriving}"), "This sets Order, which you can set back to Auto")
        }
    };
    if offer(ui, &text, &button, &format!("{silent}. {help}")) {
        plugin.choose(ORDER, Some(arriving));
        bus_order.into_iter().for_each(|choice| plugin.choose(choice, played));
    }
}

/// A warning with a button that mends it. Returns whether that was clicked.
pub(super) fn offer(ui: &mut Ui, text: &str, button: &str, help: &str) -> bool {
    let row = |ui: &mut Ui| {
        let clicked = ui.button(button).on_hover_text(help).clicked();
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            mark(ui, theme::WARNING);
            ui.add(Label::new(RichText::new(text).color(theme::WARNING)).wrap());
        });
        clicked
    };
    strip(button, 42.0)
        .show(ui, |ui| ui.with_layout(Layout::right_to_left(Align::Center), row))
        .inner
        .inner
}

/// Errors and notes, in a strip that is only there when there are some.
fn list(ui: &mut Ui, plugin: &Plugin, warning: Option<String>) {
    let status = plugin.status();
    let osc_error = status.osc_error.iter().filter(|_| status.osc.enabled);
    let link_error = status.link.iter().filter_map(|link| link.as_ref().err());
    let errors = plugin.complaint().into_iter().chain(&status.error).chain(link_error);
    let errors = errors.map(|error| words::of(&error.0));
    let of_link = status.link.iter().flatten().flat_map(|report| report.warnings());
    let errors = errors
        .chain(osc_error.map(|error| words::sentence(error)))
        .map(|text| (theme::ERROR, text));
    let colour = |note: &Note| match note.severity {
        Severity::Remark => theme::MUTED,
        Severity::Warning => theme::WARNING,
    };
    let notes = status.summary.iter().flat_map(|summary| &summary.notes);
    let notices: Vec<_> = errors
        .chain(status.plays_binaurally.then(|| (theme::ACCENT, BINAURAL.into())))
        .chain(of_link.chain(warning).map(|warning| (theme::WARNING, warning)))
        .chain(crate::scene::warnings(plugin).into_iter().map(|text| (theme::WARNING, text)))
        .chain(notes.map(|note| (colour(note), words::of(note))))
        .collect();
    if notices.is_empty() {
        return;
    }
    strip("notices", height(ui, &notices)).show(ui, |ui| {
        ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
            notices.iter().for_each(|(colour, text)| notice(ui, *colour, text));
        });
    });
}

/// Room for the wrapped text, up to five lines. More than that scrolls.
fn height(ui: &Ui, notices: &[(Color32, String)]) -> f32 {
    let width = ui.available_width() - 36.0;
    let heights = notices.iter().map(|(colour, text)| {
        let galley = ui.painter().layout(text.clone(), theme::body(), *colour, width);
        galley.size().y + ui.spacing().item_spacing.y
    });
    heights.sum::<f32>().min(90.0) + 6.0
}

fn mark(ui: &mut Ui, colour: Color32) {
    let area = ui.allocate_exact_size(vec2(8.0, 15.0), Sense::hover()).0;
    ui.painter().circle_filled(area.center(), 3.0, colour);
}

fn notice(ui: &mut Ui, colour: Color32, text: &str) {
    ui.spacing_mut().interact_size.y = 0.0;
    ui.horizontal_top(|ui| {
        mark(ui, colour);
        ui.add(Label::new(RichText::new(text).color(colour)).wrap());
    });
}
