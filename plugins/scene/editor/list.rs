//! The sources by number, with their mutes and solos, and under them the other plugins.

use super::picture::Glows;
use super::selection::Selection;
use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, Id, Rect, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, vec2};
use periphon_link::{Key, Member, Object, RemoteControl};
use periphon_ui::controls::heading;
use periphon_ui::{Plugin, scene, theme, views::Card};

const ROW: f32 = 22.0;
const BUTTON: f32 = 20.0;

pub fn show(ui: &mut Ui, card: &Card, plugin: &Plugin, selection: &mut Selection, glows: &Glows) {
    let view = plugin.scene();
    let ask = |work: &dyn Fn(&mut RemoteControl)| plugin.endpoint().map(|it| it.with_remote(work));
    let is_hushed = view.objects.iter().any(|object| object.is_muted || object.is_soloed);
    if is_hushed && card.tools(ui, |ui| ui.button("Hear all").clicked()) {
        ask(&RemoteControl::hear_all);
    }
    let ui = &mut ui.new_child(UiBuilder::new().id_salt("list").max_rect(card.body()));
    let next_row = |ui: &mut Ui| {
        Some(ui.allocate_space(vec2(ui.available_width(), ROW)).1)
            .filter(|&area| ui.is_rect_visible(area))
    };
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
        for object in &view.objects {
            let Some(area) = next_row(ui) else { continue };
            let (name, buttons) = area.split_left_right_at_x(area.right() - 2.0 * BUTTON);
            source(ui, name, object, selection, glows.of(object));
            let (mute, solo) = buttons.split_left_right_at_fraction(0.5);
            if toggle(ui, mute, "Mute", object, object.is_muted.then_some(theme::ERROR)) {
                ask(&|remote| remote.mute(object.key, !object.is_muted));
            }
            if toggle(ui, solo, "Solo", object, object.is_soloed.then_some(theme::WARNING)) {
                ask(&|remote| remote.solo(object.key, !object.is_soloed));
            }
        }
        let own = plugin.endpoint().map(|endpoint| endpoint.id());
        let is_other = |member: &&Member| {
            Some(member.id) != own
                && view.objects.iter().all(|object| object.key.member != member.id)
        };
        let mut others: Vec<&Member> =
            view.members.iter().map(|it| &**it).filter(is_other).collect();
        others.sort_by_key(|member| (member.name(), &member.title));
        if !others.is_empty() {
            heading(ui, "Beds and the bus");
        }
        for member in others {
            let Some(area) = next_row(ui) else { continue };
            let label = format!("{} ({})", member.name(), member.title);
            row(ui, area, (Key::of(member.id), &label), selection);
            names(ui, area.with_min_x(area.left() + 7.0), member.name(), member, theme::TEXT);
        }
    });
}

/// The ground of a row, which a click chooses.
fn row(ui: &Ui, area: Rect, (key, label): (Key, &str), selection: &mut Selection) {
    let response = ui.interact(area, Id::unique(("Row", key)), Sense::click());
    let is_chosen = selection.has(key);
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, label));
    let fill = if response.hovered() { theme::HOVER } else { theme::CONTROL };
    let fill = if is_chosen { ui.visuals().selection.bg_fill } else { fill };
    ui.painter().rect_filled(area, theme::CORNER, fill);
    if response.clicked() {
        selection.click(ui, key);
    }
}

fn source(ui: &Ui, area: Rect, object: &Object, selection: &mut Selection, glow: f32) {
    row(ui, area, (object.key, &object.name), selection);
    let colour = if object.is_silenced { theme::OUTLINE } else { scene::colour(object) };
    let level = area.shrink2(vec2(3.0, 0.0)).with_min_y(area.bottom() - 2.0);
    ui.painter().rect_filled(level.with_max_x(level.left() + level.width() * glow), 0.0, colour);
    let number = object.number.map_or("…".into(), |number| number.to_string());
    let place = area.left_center() + vec2(22.0, 0.0);
    ui.painter().text(place, Align2::RIGHT_CENTER, number, theme::strong(11.0), colour);
    let ink = if object.is_silenced { theme::MUTED } else { theme::TEXT };
    names(ui, area.with_min_x(area.left() + 28.0), &object.name, &object.member, ink);
}

/// A name, and at the right the plugin's title if that says more and there is room.
fn names(ui: &Ui, area: Rect, name: &str, member: &Member, ink: Color32) {
    let (painter, area) = (ui.painter(), area.with_max_x(area.right() - 5.0));
    let mut job = LayoutJob::simple_singleline(name.into(), theme::body(), ink);
    job.wrap = TextWrapping::truncate_at_width(area.width());
    let text = painter.layout_job(job);
    let title = painter.layout_no_wrap(member.title.clone(), theme::small(), theme::MUTED);
    if !name.starts_with(&member.title) && text.size().x + title.size().x + 4.0 <= area.width() {
        painter.galley(
            Align2::RIGHT_CENTER.align_size_within_rect(title.size(), area).min,
            title,
            ink,
        );
    }
    painter.galley(Align2::LEFT_CENTER.align_size_within_rect(text.size(), area).min, text, ink);
}

/// Returns whether it was clicked.
fn toggle(ui: &Ui, area: Rect, name: &str, object: &Object, lit: Option<Color32>) -> bool {
    let area = area.with_min_x(area.left() + 2.0);
    let response = ui.interact(area, Id::unique((name, object.key)), Sense::click());
    let label = || format!("{name} {}", object.name);
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, lit.is_some(), label()));
    let fill = lit.unwrap_or(if response.hovered() { theme::HOVER } else { theme::CONTROL });
    let ink = if lit.is_some() { theme::BACKDROP } else { theme::MUTED };
    ui.painter().rect_filled(area, theme::CORNER, fill);
    ui.painter().text(area.center(), Align2::CENTER_CENTER, &name[..1], theme::strong(10.5), ink);
    response
        .on_hover_text(format!("{name}, for listening. It is not saved, and a bounce ignores it"))
        .clicked()
}
