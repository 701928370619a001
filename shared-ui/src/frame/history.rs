//! The buttons for undo, redo and A/B.

use crate::{Plugin, theme};
use egui::{Atom, Button, Pos2, Response, Role, Shape, Stroke, Ui, Vec2, WidgetInfo, vec2};
use periphon_dsp::params::{Purpose, Slot, common::BYPASS};
use periphon_dsp::undo::{Side, Snapshot};
use periphon_link::{Change, Hold, Key};

const BUTTON: Vec2 = vec2(24.0, 22.0);

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Back,
    Forward,
}

pub(super) fn buttons(ui: &mut Ui, plugin: &mut Plugin) {
    ui.spacing_mut().item_spacing.x = 2.0;
    ui.spacing_mut().button_padding.x = 4.0;
    for (way, name) in [(Way::Back, "Undo"), (Way::Forward, "Redo")] {
        let next = next_step(plugin, way);
        let response =
            ui.add_enabled(next.is_some(), Button::new(Atom::default()).min_size(BUTTON));
        response.widget_info(|| WidgetInfo::labeled(Role::Button, next.is_some(), name));
        arrow(ui, &response, way);
        let Some((_, what)) = next else { continue };
        if response.on_hover_text(format!("{name} {what}")).clicked() {
            step(plugin, way);
        }
    }
    ui.add_space(6.0);
    for (is_b, name) in [(false, "A"), (true, "B")] {
        let is_heard = plugin.undo_history().sides().hears_b == is_b;
        let response = ui
            .add(Button::new(name).selected(is_heard).min_size(BUTTON))
            .on_hover_text("Two settings to compare. Right-click to copy one to the other");
        if response.clicked() && !is_heard {
            swap_sides(plugin);
        }
        response.context_menu(|ui| {
            let mut sides = plugin.undo_history().sides();
            if ui.button(if sides.hears_b { "Copy B to A" } else { "Copy A to B" }).clicked() {
                sides.other = None;
            }
        });
    }
}

fn steps(side: &mut Side, way: Way) -> [&mut Vec<Snapshot>; 2] {
    let Side { past, future, .. } = side;
    if way == Way::Back { [past, future] } else { [future, past] }
}

/// The place of the nearest step that would change anything, and what it is about. A file that was
/// refused leaves a step that does not.
fn next_step(plugin: &Plugin, way: Way) -> Option<(usize, String)> {
    let mut sides = plugin.undo_history().sides();
    let [steps, _] = steps(&mut sides.heard, way);
    let unfinished = plugin.unfinished_step().filter(|_| way == Way::Back);
    let steps: Vec<&Snapshot> = steps.iter().chain(unfinished).collect();
    steps.into_iter().enumerate().rev().find_map(|(index, step)| {
        match plugin.departures(step).collect::<Vec<Slot>>()[..] {
            [] => step.elsewhere.as_ref().map(|elsewhere| (index, elsewhere.about.clone())),
            [slot] => Some((index, plugin.param(slot).label.clone())),
            ref several => Some((index, format!("a change of {} controls", several.len()))),
        }
    })
}

fn step(plugin: &mut Plugin, way: Way) {
    plugin.finish_step();
    let Some((index, _)) = next_step(plugin, way) else { return };
    let undo_history = plugin.undo_history().clone();
    let Some(step) = steps(&mut undo_history.sides().heard, way)[0].drain(index..).next() else {
        return;
    };
    let present = plugin.snapshot(step.settings.keys().copied());
    let present = Snapshot { elsewhere: step.elsewhere.clone(), ..present };
    steps(&mut undo_history.sides().heard, way)[1].push(present);
    plugin.return_to(&step);
    if let Some((elsewhere, endpoint)) = step.elsewhere.zip(plugin.endpoint()) {
        let change = Change::Step { step: elsewhere.step, is_undone: way == Way::Back };
        for &instance in &elsewhere.instances {
            endpoint.with_remote(|remote| remote.ask(Key::of(instance), change.clone(), Hold::Not));
        }
    }
}

/// Each side has its own steps. One that has not been heard yet starts as a copy of the other.
fn swap_sides(plugin: &mut Plugin) {
    plugin.finish_step();
    let is_compared =
        |&slot: &Slot| slot != BYPASS && plugin.param(slot).purpose != Purpose::Momentary;
    let present = plugin.snapshot(plugin.values().slots().filter(is_compared));
    let mut sides = plugin.undo_history().sides();
    let (side, wanted) = sides.other.take().unwrap_or_else(|| (Side::default(), present.clone()));
    sides.other = Some((std::mem::replace(&mut sides.heard, side), present));
    sides.hears_b ^= true;
    drop(sides);
    plugin.return_to(&wanted);
}

/// An arrow that turns back on itself.
fn arrow(ui: &Ui, button: &Response, way: Way) {
    let side = if way == Way::Back { 1.0 } else { -1.0 };
    let at = |offset: Vec2| -> Pos2 { button.rect.center() + vec2(side * offset.x, offset.y) };
    let stroke = Stroke::new(1.4, if button.enabled() { theme::TEXT } else { theme::OUTLINE });
    let bend = (-4..=4).map(|step| vec2(1.5, 1.5) + 3.5 * Vec2::angled(step as f32 * 0.39));
    let shaft = [vec2(-5.0, -2.0)].into_iter().chain(bend).chain([vec2(-2.0, 5.0)]);
    let head = [vec2(-2.0, -5.0), vec2(-5.0, -2.0), vec2(-2.0, 1.0)];
    ui.painter().add(Shape::line(shaft.map(at).collect(), stroke));
    ui.painter().add(Shape::line(head.map(at).to_vec(), stroke));
}
