use super::{menu, row, tooltip};
use crate::{Plugin, theme};
use egui::{Align2, Atom, Button, Popup, Response, RichText, Role, ScrollArea, Sense, Ui};
use egui::{WidgetInfo, vec2};
use periphon_dsp::choices::Entry;
use periphon_dsp::params::{Param, Slot};

/// A row that opens the list of a parameter's choices.
pub(super) fn row(ui: &mut Ui, plugin: &mut Plugin, slot: Slot, label: &str) {
    let (param, auto_switch) = (plugin.param(slot), plugin.param(slot).auto_switch);
    // Where there is an `auto` beside the list, it comes first.
    let first = usize::from(auto_switch.is_some());
    let selected =
        if plugin.values().is_auto(slot) { 0 } else { first + plugin.get(slot) as usize };
    let listed = [Entry::AUTO][..first].iter().chain(param.choices());
    let mut entries: Vec<String> = listed.map(|entry| entry.label.into()).collect();
    if param.file_kind.is_some() {
        entries.pop();
        entries.extend(plugin.asset(slot).map(|asset| asset.name.clone()));
    }
    let shown = entries.get(selected).map_or("No file", String::as_str);
    let response = closed_row(ui, &param.id, label, shown);

    let load_entry = param.file_kind.map(|_| entries.len());
    entries.extend(load_entry.map(|_| "Load a file…".into()));
    match list(&response, &entries, Some(selected).filter(|&index| Some(index) != load_entry)) {
        Some(index) if Some(index) == load_entry => plugin.choose_file(slot),
        Some(index) if index < first => plugin.reset(slot),
        Some(index) => {
            plugin.set(slot, (index - first) as f64);
            auto_switch.into_iter().for_each(|switch| plugin.set(switch, 0.0));
        }
        None if response.double_clicked() => plugin.reset(slot),
        None => {}
    }
    if menu::show(&response, param, plugin.get(slot), true).is_some() {
        plugin.reset(slot);
    }
    response.on_hover_ui(|ui| tooltip(ui, param));
}

/// The same for a choice that is not the plugin's own. Returns the value that was picked.
pub fn choice_row(ui: &mut Ui, param: &Param, label: &str, value: f64) -> Option<f64> {
    let entries: Vec<String> = param.choices().iter().map(|entry| entry.label.into()).collect();
    let response = closed_row(ui, &param.id, label, &param.shown(value));
    let picked = list(&response, &entries, Some(value as usize));
    response.on_hover_text(&param.help);
    picked.map(|index| index as f64)
}

fn closed_row(ui: &mut Ui, name: &str, label: &str, shown: &str) -> Response {
    let response = row::allocate(ui, name, Sense::click());
    let area = response.rect;
    let label_end = row::label(ui, area, area.right() - 70.0, label).right();
    let value_area = area.with_min_x(label_end + row::PADDING).with_max_x(area.right() - 24.0);
    row::text(ui, value_area, Align2::RIGHT_CENTER, shown, theme::BRIGHT);
    row::chevron(ui.painter(), area.right_center() - vec2(12.0, 0.0), true, theme::MUTED);
    response.widget_info(|| WidgetInfo::labeled(Role::ComboBox, true, label));
    response
}

/// A list that drops from `opener` when that is clicked. Returns the entry that was picked.
pub fn list(opener: &Response, entries: &[String], selected: Option<usize>) -> Option<usize> {
    const LONGEST_COLUMN: usize = 12;
    let columns = entries.len().div_ceil(LONGEST_COLUMN).clamp(1, 3);
    let rows = entries.len().div_ceil(columns).max(1);
    let width_of = |entry: &String| {
        let text = opener
            .ctx
            .fonts_mut(|fonts| fonts.layout_no_wrap(entry.clone(), theme::body(), theme::TEXT));
        text.size().x.min(220.0) + 20.0
    };
    let column_width = entries.iter().map(width_of).fold(0.0, f32::max);
    let width = (column_width * columns as f32).max(opener.rect.width() - 12.0);
    let mut picked = None;
    Popup::menu(opener).gap(2.0).width(width).show(|ui| {
        ui.set_min_width(width);
        // A list that has grown since it was opened would keep its first height.
        ui.set_max_height(300.0);
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.spacing_mut().button_padding.x = 6.0;
        let mut column = |ui: &mut Ui, first: usize| {
            for (index, entry) in entries.iter().enumerate().skip(first).take(rows) {
                if ui.add(Button::selectable(selected == Some(index), entry).truncate()).clicked() {
                    picked = Some(index);
                }
            }
        };
        ScrollArea::vertical().max_height(300.0).min_scrolled_height(300.0).show(ui, |ui| {
            ui.columns(columns, |parts| {
                parts.iter_mut().enumerate().for_each(|(index, ui)| column(ui, index * rows));
            });
        });
    });
    picked
}

/// A button that looks as if it opens something.
pub fn menu_button(ui: &mut Ui, title: impl Into<RichText>) -> Response {
    let room = Atom { size: Some(vec2(8.0, 8.0)), ..Atom::default() };
    let response = ui.add(Button::new((title.into(), room)));
    let place = response.rect.right_center() - vec2(12.0, 0.0);
    row::chevron(ui.painter(), place, true, theme::MUTED);
    response
}

/// Buttons side by side, of which one is selected. Each choice is a value, a name and a help line.
pub fn segments<T: Copy + PartialEq>(ui: &mut Ui, value: &mut T, choices: &[(T, &str, &str)]) {
    let mut choices = choices.to_vec();
    if ui.layout().prefer_right_to_left() {
        choices.reverse();
    }
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.spacing_mut().button_padding.x = 7.0;
        for (choice, name, help) in choices {
            let colour = if choice == *value { theme::BRIGHT } else { theme::MUTED };
            let name = RichText::new(name).size(11.5).color(colour);
            if ui.add(Button::selectable(choice == *value, name)).on_hover_text(help).clicked() {
                *value = choice;
            }
        }
    });
}
