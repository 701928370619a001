//! The controls in an editor's right-hand column, a row each.

mod choice;
mod limiter;
mod menu;
mod row;
mod slider;
mod typing;
mod wheel;

pub use crate::{dialog::select_all, words::sentence};
pub use choice::{choice_row, list, menu_button, segments};
pub use limiter::{protection, reduction_meter};
pub use row::switch;
pub(crate) use slider::rounded;
pub use slider::{drag_speed, number_row, slider};
pub use typing::number_field;
pub use wheel::set_panel_scrolls;

use crate::{Backend, Plugin, theme};
use egui::{Align, Align2, CursorIcon, Label, Layout, RichText, Role, Sense, Ui, WidgetInfo, vec2};
use periphon_dsp::choices::Entry;
use periphon_dsp::params::{Key, Kind, Param};

/// The control that suits a parameter.
pub fn control(ui: &mut Ui, plugin: &mut Plugin, key: impl Key) {
    labelled(ui, plugin, key, &plugin.param(key).label);
}

/// [`control`] under another label, for when a heading already says part of the usual one.
pub fn labelled(ui: &mut Ui, plugin: &mut Plugin, key: impl Key, label: &str) {
    let slot = key.slot();
    let (param, value) = (plugin.param(slot), plugin.get(slot));
    plugin.omit(slot);
    match &param.kind {
        Kind::Choice(_) => choice::row(ui, plugin, slot, label),
        Kind::Switch => {
            let response = switch(ui, label, value != 0.0).on_hover_ui(|ui| tooltip(ui, param));
            if menu::show(&response, param, value, true).is_some() {
                plugin.reset(slot);
            } else if response.clicked() {
                plugin.set(slot, 1.0 - value);
            }
        }
        _ => {
            if let Some(value) = slider(ui, param, label, value) {
                plugin.hold(slot, value);
            }
        }
    }
}

/// A window that has controls and no [`Plugin`] calls it itself.
pub fn end_frame(context: &egui::Context, backend: &mut dyn Backend) {
    wheel::end_frame(context);
    menu::end_frame(context, backend);
}

/// Controls under a heading. With no keys there is no heading either.
pub fn section(ui: &mut Ui, plugin: &mut Plugin, title: &str, keys: &[impl Key]) {
    if !keys.is_empty() {
        heading(ui, title);
    }
    rows(ui, plugin, keys);
}

pub fn rows(ui: &mut Ui, plugin: &mut Plugin, keys: &[impl Key]) {
    keys.iter().for_each(|&key| control(ui, plugin, key));
}

/// Rows that are only there while they have an effect.
pub fn rows_if(ui: &mut Ui, plugin: &mut Plugin, apply: bool, keys: &[impl Key]) {
    keys.iter().for_each(|&key| control_if(ui, plugin, apply, key));
}

/// A control that is only there while it has an effect.
pub fn control_if(ui: &mut Ui, plugin: &mut Plugin, applies: bool, key: impl Key) {
    if applies { control(ui, plugin, key) } else { plugin.omit(key) }
}

/// The control of a number that picks one of a file's `count` items, if there is a choice. Its row
/// ends at the last of them.
pub fn control_up_to(ui: &mut Ui, plugin: &mut Plugin, key: impl Key, count: Option<usize>) {
    plugin.omit(key);
    let Some(count) = count else { return };
    let (param, value) = (plugin.param(key), plugin.get(key));
    let row = Param { max: value.max(count as f64), ..param.clone() };
    if row.max > 1.0
        && let Some(wanted) = slider(ui, &row, &row.label, value)
    {
        plugin.hold(key, wanted);
    }
}

/// A [`section`] that starts folded away. Its heading counts the controls that were changed.
pub fn fold(ui: &mut Ui, plugin: &mut Plugin, title: &str, keys: &[impl Key]) {
    if keys.is_empty() {
        return;
    }
    ui.add_space(5.0);
    let (area, response) = ui.allocate_exact_size(vec2(ui.available_width(), 20.0), Sense::click());
    let clicked = response.clicked();
    let open = ui.data_mut(|data| {
        let open = data.get_temp_mut_or_default::<bool>(theme::only(title));
        *open ^= clicked;
        *open
    });
    let lit = response.hovered() || response.has_focus();
    let colour = if lit { theme::BRIGHT } else { theme::MUTED };
    let text = ui.painter().layout_no_wrap(title.to_uppercase(), theme::strong(10.0), colour);
    let text_area = Align2::LEFT_CENTER.anchor_size(area.left_center(), text.size());
    ui.painter().galley(text_area.min, text, colour);
    row::chevron(ui.painter(), text_area.right_center() + vec2(9.0, 0.0), open, colour);
    let changed = keys.iter().filter(|&&key| plugin.get(key) != plugin.param(key).default).count();
    if changed > 0 && !open {
        let (place, text) = (area.right_center(), format!("{changed} changed"));
        ui.painter().text(place, Align2::RIGHT_CENTER, text, theme::small(), theme::ACCENT);
    }
    response.widget_info(|| WidgetInfo::selected(Role::DisclosureTriangle, true, open, title));
    rows_if(ui, plugin, open, keys);
    response.on_hover_cursor(CursorIcon::PointingHand);
    if clicked && open {
        ui.scroll_to_rect(area.with_max_y(ui.cursor().top().min(area.top() + 240.0)), None);
    }
}

pub fn heading(ui: &mut Ui, title: &str) {
    ui.add_space(8.0);
    ui.label(RichText::new(title.to_uppercase()).font(theme::strong(10.0)).color(theme::MUTED));
    ui.add_space(1.0);
}

/// A heading with a button for each of `count` like things, such as bands. One is `selected`.
pub fn numbered_heading(ui: &mut Ui, title: &str, count: usize, selected: &mut usize) {
    let names: Vec<_> = (1..=count).map(|n| (n.to_string(), format!("{title} {n}"))).collect();
    let choices: Vec<_> =
        names.iter().enumerate().map(|(index, (name, help))| (index, &**name, &**help)).collect();
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        ui.label(RichText::new(title.to_uppercase()).font(theme::strong(10.0)).color(theme::MUTED));
        let from_the_right = Layout::right_to_left(Align::Center);
        ui.with_layout(from_the_right, |ui| segments(ui, selected, &choices));
    });
}

/// A line or two of small print.
pub fn hint(ui: &mut Ui, text: &str) {
    ui.add(Label::new(RichText::new(text).font(theme::small()).color(theme::MUTED)).wrap());
}

/// The help line, the range, and the id for the command line and OSC.
fn tooltip(ui: &mut Ui, param: &Param) {
    ui.set_max_width(ui.spacing().tooltip_width);
    ui.label(&param.help);
    let default = match param.has_auto {
        true => Entry::AUTO.label.into(),
        false => param.shown(param.default),
    };
    match param.kind {
        Kind::Choice(_) | Kind::Switch => hint(ui, &format!("Default: {default}")),
        _ => hint(ui, &format!("From {}. Default: {default}", param.range_text())),
    }
    if crate::surroundings::Surroundings::of(ui.ctx()).table.iter().any(|own| own.id == param.id) {
        hint(ui, &format!("In OSC and the command: {}", param.id));
    }
}
