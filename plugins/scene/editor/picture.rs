//! Draws the piece.

use super::{lens::Lens, selection::Selection};
use egui::{Align2, Color32, Mesh, Pos2, Rect, Shape, Stroke, Ui, Vec2};
use periphon_dsp::engine::Shows;
use periphon_dsp::spatial::{Direction, Vector};
use periphon_dsp::units::gain_to_db;
use periphon_link::{Key, Object, View};
use periphon_ui::{scene, theme};
use std::collections::BTreeMap;

/// With more sources than this, only the chosen ones have their names and paths drawn, and in the small
/// pictures their levels and patterns.
const CROWD: usize = 32;
const RANGE_DB: f32 = 60.0;
const FALL_PER_SECOND: f32 = 0.7;

/// Each source's level from 0 to 1, falling slowly enough to be seen.
#[derive(Default)]
pub struct Glows(BTreeMap<Key, f32>);

impl Glows {
    pub fn follow(&mut self, ui: &Ui, view: &View) {
        let fall = FALL_PER_SECOND * ui.input(|input| input.unstable_dt);
        let glow = |object: &Object| {
            let height = 1.0 + gain_to_db(object.pose.level.into()) as f32 / RANGE_DB;
            (object.key, height.max(self.of(object) - fall).clamp(0.0, 1.0))
        };
        self.0 = view.objects.iter().map(glow).collect();
        if self.0.values().any(|&glow| glow > 0.0) {
            ui.ctx().request_repaint_after_secs(0.033);
        }
    }

    pub fn of(&self, object: &Object) -> f32 {
        self.0.get(&object.key).copied().unwrap_or(0.0)
    }
}

pub fn vector(place: &[f32; 3]) -> Vector {
    place.map(f64::from).into()
}

pub fn radius(lens: &Lens, view: &View) -> f32 {
    match (lens.is_top(), view.objects.len() > CROWD) {
        (true, false) => 9.5,
        (true, true) => 8.0,
        (false, false) => 6.5,
        (false, true) => 4.0,
    }
}

/// The loudspeakers and the listener.
pub fn surroundings(lens: &Lens, view: &View) {
    let (painter, size) = (lens.painter(), if lens.is_top() { 7.0 } else { 5.0 });
    for place in view.members.iter().flat_map(|member| &member.loudspeakers) {
        let cabinet = Rect::from_center_size(lens.point(vector(place)), Vec2::splat(size));
        painter.rect_filled(cabinet, 0.0, theme::OUTLINE);
    }
    let walkers = || view.listeners.iter().filter(|each| each.member.shows == Shows::Listener);
    walkers().for_each(|walker| path(lens, view, walker, theme::TEXT.gamma_multiply(0.4)));
    let mut places: Vec<_> = walkers().map(|walker| walker.pose.position()).collect();
    places.extend(places.is_empty().then(Vector::zeros));
    for place in places {
        match lens {
            Lens::Flat(plan) => plan.listener(place, theme::TEXT),
            Lens::Space { .. } => drop(painter.circle_filled(lens.point(place), 5.0, theme::TEXT)),
        }
    }
}

fn path(lens: &Lens, view: &View, object: &Object, colour: Color32) {
    let (Some(places), scale) = (object.path(), view.scale_of(&object.member)) else { return };
    let points = places.iter().map(|place| lens.point(vector(place) * scale));
    lens.painter().line(points.collect(), Stroke::new(1.2, colour));
}

pub fn sources(
    lens: &Lens,
    view: &View,
    selection: &Selection,
    glows: &Glows,
    hovered: Option<Key>,
) {
    let (painter, radius, is_crowd) =
        (lens.painter(), radius(lens, view), view.objects.len() > CROWD);
    let is_chosen = |object: &Object| selection.has(object.key) || hovered == Some(object.key);
    let colour =
        |object: &Object| if object.is_silenced { theme::OUTLINE } else { scene::colour(object) };
    let (chosen, rest): (Vec<_>, Vec<_>) =
        view.objects.iter().partition(|object| is_chosen(object));
    let is_told = |object: &Object| !is_crowd || (is_chosen(object) && chosen.len() <= CROWD);
    for object in rest.iter().chain(&chosen) {
        let (colour, centre) = (colour(object), lens.point_within(selection.place(object)));
        if is_told(object) && (object.key.index < object.member.paths.len() || is_chosen(object)) {
            path(
                lens,
                view,
                object,
                colour.gamma_multiply(if is_chosen(object) { 0.9 } else { 0.4 }),
            );
        }
        if selection.has(object.key) && object.path().is_some() {
            let anchor = lens.point_within(selection.anchor(view, object));
            painter.circle_stroke(anchor, radius, Stroke::new(1.5, colour));
        }
        if matches!(lens, Lens::Space { .. }) {
            let foot = lens.point_within(selection.place(object).xy().push(0.0));
            painter.line_segment([foot, centre], theme::line(colour.gamma_multiply(0.35)));
        }
        for part in object.pose.parts.iter().map(|part| lens.point_within(vector(part))) {
            painter.line_segment([centre, part], theme::line(colour.gamma_multiply(0.25)));
            painter.circle_filled(part, 0.4 * radius, colour);
        }
        let glow = if object.is_silenced { 0.0 } else { glows.of(object) };
        if glow > 0.0 && (lens.is_top() || is_told(object)) {
            painter.circle_filled(centre, radius * (1.0 + glow), colour.gamma_multiply(0.3 * glow));
        }
        if object.member.has_pattern() && (lens.is_top() || is_told(object)) {
            pattern(lens, object, centre, 4.0 * radius, colour, is_told(object));
        }
    }
    for object in rest.iter().chain(&chosen) {
        let (colour, centre) = (colour(object), lens.point_within(selection.place(object)));
        painter.circle_filled(centre, radius, colour);
        if is_chosen(object) {
            let ring = if selection.has(object.key) { theme::BRIGHT } else { theme::MUTED };
            painter.circle_stroke(centre, radius + 2.5, Stroke::new(1.3, ring));
        }
        if let Some(number) = object.number.filter(|_| radius > 6.0) {
            let font = theme::strong(radius + if number < 100 { 1.0 } else { -0.5 });
            painter.text(centre, Align2::CENTER_CENTER, number, font, theme::BACKDROP);
        }
    }
    let mut taken = Vec::new();
    for object in chosen.iter().chain(&rest).filter(|object| lens.is_top() && is_told(object)) {
        let centre = lens.point_within(selection.place(object));
        name(lens, object, centre + Vec2::DOWN * (radius + 4.0), &mut taken);
    }
}

/// It is left out where another name has `taken` its place.
fn name(lens: &Lens, object: &Object, top: Pos2, taken: &mut Vec<Rect>) {
    let (painter, area) = (lens.painter(), lens.area().expand(6.0));
    let text = painter.layout_no_wrap(format!("{:.24}", object.name), theme::small(), theme::TEXT);
    let corner = (top - Vec2::X * text.size().x / 2.0).min(area.max - text.size()).max(area.min);
    let place = Rect::from_min_size(corner, text.size());
    if !taken.iter().any(|other| other.intersects(place)) {
        taken.push(place);
        painter.galley(corner, text, theme::TEXT);
    }
}

/// A cut through the pattern in the picture's plane, with a line to the source's front.
fn pattern(
    lens: &Lens,
    object: &Object,
    centre: Pos2,
    size: f32,
    colour: Color32,
    is_outlined: bool,
) {
    const STEPS: u32 = 24;
    let orientation = object.pose.orientation();
    let scale =
        size / lens.flatten(Vector::x()).length().max(lens.flatten(Vector::y()).length()).max(1e-6);
    let mut fan = Mesh::default();
    fan.colored_vertex(centre, colour.gamma_multiply(0.1));
    for step in 0..STEPS {
        let way =
            lens.plane().lift(Vec2::angled(std::f32::consts::TAU * step as f32 / STEPS as f32));
        let own = Direction::of(way).map(|way| orientation.inverse().turn(way));
        let gain = own.map_or(0.0, |own| object.member.gain_towards(own)) as f32;
        fan.colored_vertex(centre + lens.flatten(way) * scale * gain, colour.gamma_multiply(0.38));
        fan.add_triangle(0, 1 + step, 1 + (step + 1) % STEPS);
    }
    if is_outlined {
        let rim = fan.vertices[1..].iter().map(|corner| corner.pos).collect();
        lens.painter().add(Shape::closed_line(rim, theme::line(colour.gamma_multiply(0.6))));
    }
    lens.painter().add(fan);
    let front = centre + lens.flatten(orientation.turn_vector(Vector::x())) * scale;
    lens.painter().line_segment([centre, front], theme::line(colour));
}
