//! What the pointer does in a picture.

use super::lens::Lens;
use super::picture;
use super::selection::{Motion, Selection};
use egui::{
    Align2, CursorIcon, Id, PointerButton, Pos2, Rect, Response, Role, Sense, Ui, Vec2, WidgetInfo,
};
use periphon_dsp::params::Unit;
use periphon_dsp::spatial::Direction;
use periphon_link::{Key, Object};
use periphon_ui::views::{Handle, Plane};
use periphon_ui::{Plugin, controls::drag_speed, scene, theme};

/// In points, from a source or a group to its handles.
const ARM: f32 = 44.0;
const GROUP_MARGIN: f32 = 24.0;

/// Lets sources be chosen and moved. Returns the one under the pointer.
pub fn sources(
    ui: &Ui,
    lens: &Lens,
    plugin: &mut Plugin,
    selection: &mut Selection,
) -> Option<Key> {
    let (view, mut hovered) = (&plugin.scene().clone(), None);
    if let Lens::Flat(_) = lens {
        marquee(ui, lens, plugin, selection);
    }
    let size = Vec2::splat(2.0 * picture::radius(lens, view).max(6.0) + 2.0);
    // The chosen ones come last, and so lie on top.
    let (chosen, rest): (Vec<_>, Vec<_>) =
        view.objects.iter().partition(|object| selection.has(object.key));
    let dots = rest.into_iter().chain(chosen.iter().copied());
    let dots = dots.map(|object| (object, selection.place(object), ""));
    let with_paths = chosen.iter().filter(|object| object.path().is_some());
    let rings = with_paths.map(|&object| (object, selection.anchor(view, object), "'s ring"));
    for (object, place, part) in Vec::from_iter(dots.chain(rings)) {
        let area = Rect::from_center_size(lens.point_within(place), size);
        let id = Id::unique((lens.name(), object.key, part));
        let response = ui.interact(area, id, Sense::CLICK | Sense::DRAG);
        let name = || format!("{}{part} {}", object.name, lens.name());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name()));
        if response.clicked() {
            selection.click(ui, object.key);
        } else if response.drag_started() && !selection.has(object.key) {
            selection.choose(ui, [object.key]);
        }
        if response.dragged_by(PointerButton::Primary) {
            selection.drag(plugin, Motion::Move(lens.plane(), lens.lift(travel(ui, &response))));
        } else if response.hovered() {
            hovered = Some(object.key);
            response.on_hover_cursor(CursorIcon::Grab).on_hover_text(description(object));
        }
    }
    hovered
}

fn description(object: &Object) -> String {
    let (place, degrees) =
        (object.pose.position(), |angle: f64| Unit::Degrees.write(angle.round()));
    let way = Direction::of(place).unwrap_or(Direction::FRONT);
    let [azimuth, elevation] = [way.azimuth(), way.elevation()].map(degrees);
    let (name, title, metres) =
        (&object.name, object.member.title.as_str(), Unit::Metres.write(place.norm()));
    let dragged = if object.path().is_some() { "place its path" } else { "move it" };
    format!(
        "{name} ({title})\nAzimuth {azimuth}, elevation {elevation}, {metres}\nDrag to {dragged}"
    )
}

/// How far the pointer has taken a widget, with Shift for fine steps.
fn travel(ui: &Ui, response: &Response) -> Vec2 {
    let kept =
        ui.data(|data| data.get_temp::<Vec2>(response.id)).filter(|_| !response.drag_started());
    let step =
        if kept.is_some() { Some(response.drag_delta()) } else { response.total_drag_delta() };
    let travel = kept.unwrap_or_default() + step.unwrap_or_default() * drag_speed(ui);
    ui.data_mut(|data| data.insert_temp(response.id, travel));
    travel
}

/// A drag on the ground chooses what it frames, and a click chooses nothing.
fn marquee(ui: &Ui, lens: &Lens, plugin: &Plugin, selection: &mut Selection) {
    let ground = ui.interact(lens.area(), Id::unique(lens.name()), Sense::CLICK | Sense::DRAG);
    ground.widget_info(|| {
        WidgetInfo::labeled(Role::Image, true, format!("The room {}", lens.name()))
    });
    let corners = ground.interact_pointer_pos().zip(ground.total_drag_delta());
    if let Some((corner, across)) = corners.filter(|_| ground.dragged_by(PointerButton::Primary)) {
        let frame = Rect::from_two_pos(corner - across, corner);
        lens.painter().rect_filled(frame, 0.0, theme::ACCENT.gamma_multiply(0.12));
        let is_framed =
            |object: &&Object| frame.contains(lens.point_within(object.pose.position()));
        selection
            .choose(ui, plugin.scene().objects.iter().filter(is_framed).map(|object| object.key));
    } else if ground.clicked() {
        selection.choose(ui, []);
    }
}

/// Those that turn one source, or turn and scale several.
pub fn handles(ui: &Ui, lens: &Lens, plugin: &mut Plugin, selection: &mut Selection) {
    match selection.objects(&plugin.scene().clone())[..] {
        [object] if matches!(lens, Lens::Flat(_)) && object.member.controls.is_turnable => {
            aim(ui, lens, plugin, selection, object)
        }
        ref objects @ [_, _, ..] if lens.is_top() => group(ui, lens, plugin, selection, objects),
        _ => {}
    }
}

/// Shows a handle at the end of an arm, with its mark above it. While it is dragged, returns the arm as it was and as it is.
fn arm(ui: &Ui, lens: &Lens, handle: Handle, centre: Pos2, resting: Vec2) -> Option<[Vec2; 2]> {
    let id = Id::unique(("Arm of", handle.name));
    let held: Option<[Vec2; 2]> = ui.data_mut(|data| data.remove_temp(id));
    let tip = lens.area().clamp(centre + held.map_or(resting, |[_, now]| now));
    lens.painter().line_segment([centre, tip], theme::line(handle.colour.gamma_multiply(0.5)));
    let place = tip - Vec2::DOWN * (handle.radius + 2.0);
    lens.painter().text(place, Align2::CENTER_BOTTOM, handle.mark, theme::small(), handle.colour);
    let target = Handle { mark: "", ..handle }.show(ui, lens.painter(), tip).target?;
    let arms = [held.map_or(tip - centre, |[first, _]| first), target - centre];
    ui.data_mut(|data| data.insert_temp(id, arms));
    Some(arms).filter(|arms| arms.iter().all(|arm| arm.length() > 2.0))
}

fn aim(ui: &Ui, lens: &Lens, plugin: &mut Plugin, selection: &mut Selection, object: &Object) {
    let (Some([yaw, pitch, _]), plane) = (object.pose.aim, lens.plane()) else { return };
    let facing = Direction::from_degrees(yaw, -pitch);
    let (yaw, pitch, looks_back) = (facing.azimuth(), -facing.elevation(), facing.vector().x < 0.0);
    let way = match plane {
        Plane::Top => Direction::from_degrees(yaw, 0.0),
        Plane::Side => Direction::from_degrees(if looks_back { 180.0 } else { 0.0 }, -pitch),
    };
    let name = format!("Aim {}", plane.name());
    let handle = Handle {
        colour: scene::colour(object),
        ..Handle::new(&name, "Drag to turn the source").minor()
    };
    let centre = lens.point_within(selection.place(object));
    let Some([_, wanted]) = arm(ui, lens, handle, centre, plane.flatten(way.vector()) * ARM) else {
        return;
    };
    let Some(wanted) = Direction::of(plane.lift(wanted)) else { return };
    let angles = match plane {
        Plane::Top => [wanted.azimuth(), pitch],
        Plane::Side if (wanted.vector().x < 0.0) == looks_back => [yaw, -wanted.elevation()],
        Plane::Side => [180.0 - yaw, -wanted.elevation()],
    };
    selection.drag(plugin, Motion::Aim(angles));
}

fn group(
    ui: &Ui,
    lens: &Lens,
    plugin: &mut Plugin,
    selection: &mut Selection,
    objects: &[&Object],
) {
    let centre = lens.point_within(selection.centre(plugin));
    let reach = |object: &&Object| lens.point_within(object.pose.anchor()).distance(centre);
    let radius = objects.iter().map(reach).fold(ARM, f32::max) + GROUP_MARGIN;
    lens.painter().circle_stroke(centre, radius, theme::line(theme::ACCENT.gamma_multiply(0.3)));
    let handle = |name, help, mark| Handle {
        mark,
        colour: theme::ACCENT,
        ..Handle::new(name, help).minor()
    };
    let towards =
        |azimuth| Plane::Top.flatten(Direction::from_degrees(azimuth, 0.0).vector()) * radius;
    let turn = handle("Turn the group", "Drag to turn the chosen sources together", "Turn");
    if let Some([first, now]) = arm(ui, lens, turn, centre, towards(45.0)) {
        selection.drag(plugin, Motion::Turn(f64::from(first.angle() - now.angle()).to_degrees()));
    }
    let scale =
        handle("Scale the group", "Drag to spread the chosen sources, or gather them", "Scale");
    if let Some([first, now]) = arm(ui, lens, scale, centre, towards(-45.0)) {
        selection.drag(plugin, Motion::Scale((now.length() / first.length()).into()));
    }
}
