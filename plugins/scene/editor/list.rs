//! The sources by number, with their mutes and solos.

use super::picture::Glows;
use super::selection::{Selection, with_remote};
use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, Id, Rect, Role, Sense, Ui, WidgetInfo, vec2};
use periphon_link::Object;
use periphon_ui::controls::heading;
use periphon_ui::{Plugin, scene, theme};

const ROW: f32 = 20.0;
const BUTTON: f32 = 22.0;

pub fn show(ui: &mut Ui, plugin: &Plugin, selection: &mut Selection, glows: &Glows) {
    let objects = &plugin.scene().objects;
    if objects.is_empty() {
        return;
    }
    heading(ui, "Sources");
    for object in objects {
        let (_, area) = ui.allocate_space(vec2(ui.available_width(), ROW));
        if ui.is_rect_visible(area) {
            let (name, buttons) = area.split_left_right_at_x(area.right() - 2.0 * BUTTON);
            row(ui, name, object, selection, glows.of(object));
            let (mute, solo) = buttons.split_left_right_at_fraction(0.5);
            if toggle(ui, mute, "Mute", object, object.is_muted.then_some(theme::ERROR)) {
                with_remote(plugin, |remote| remote.mute(object.key, !object.is_muted));
            }
            if toggle(ui, solo, "Solo", object, object.is_soloed.then_some(theme::WARNING)) {
                with_remote(plugin, |remote| remote.solo(object.key, !object.is_soloed));
            }
        }
    }
    // Under the list, which would otherwise move from under the pointer as this appears.
    if objects.iter().any(|object| object.is_muted || object.is_soloed)
        && ui.button("Hear all").clicked()
    {
        with_remote(plugin, |remote| remote.hear_all());
    }
}

fn row(ui: &Ui, area: Rect, object: &Object, selection: &mut Selection, glow: f32) {
    let response = ui.interact(area, Id::unique(("Row", object.key)), Sense::click());
    let (painter, is_chosen) = (ui.painter(), selection.has(object.key));
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, &object.name));
    let fill = if response.hovered() { theme::HOVER } else { theme::CONTROL };
    painter.rect_filled(
        area,
        theme::CORNER,
        if is_chosen { ui.visuals().selection.bg_fill } else { fill },
    );
    let colour = if object.is_silenced { theme::OUTLINE } else { scene::colour(object) };
    let level = area.shrink2(vec2(3.0, 0.0)).with_min_y(area.bottom() - 2.0);
    painter.rect_filled(level.with_max_x(level.left() + level.width() * glow), 0.0, colour);
    let number = object.number.map_or("…".into(), |number| number.to_string());
    painter.text(
        area.left_center() + vec2(26.0, 0.0),
        Align2::RIGHT_CENTER,
        number,
        theme::strong(11.0),
        colour,
    );
    let end = area.right_center() - vec2(6.0, 0.0);
    let title = painter.text(
        end,
        Align2::RIGHT_CENTER,
        object.member.title.as_str(),
        theme::small(),
        theme::MUTED,
    );
    let (start, ink) =
        (area.left() + 33.0, if object.is_silenced { theme::MUTED } else { theme::TEXT });
    let mut job = LayoutJob::simple_singleline(object.name.clone(), theme::body(), ink);
    job.wrap = TextWrapping::truncate_at_width(title.left() - 4.0 - start);
    let name = painter.layout_job(job);
    painter.galley(egui::pos2(start, area.center().y - name.size().y / 2.0), name, ink);
    if response.clicked() {
        selection.click(ui, object.key);
    }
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
