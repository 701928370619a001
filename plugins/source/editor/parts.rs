//! The parts of a source: on the plans, and as rows.

use egui::Ui;
use periphon_dsp::params::Values;
use periphon_dsp::spatial::{Rotation, Vector};
use periphon_stages::source::{Location, MOST_PARTS, PARAMS, Part, placement};
use periphon_ui::controls::{control, labelled, list, menu_button, segments};
use periphon_ui::views::{Emitter, Handle, PatternShape, Plan};
use periphon_ui::{Plugin, theme};
use std::f64::consts::TAU;

const LABELS: [&str; 7] = ["Forward", "Left", "Up", "Yaw", "Pitch", "Roll", "Gain"];

/// A part's place from its index and the number of parts, as the listener sees it in front.
type Arrangement = fn(f64, f64) -> Vector;

const ARRANGEMENTS: [(&str, Arrangement); 3] = [
    ("In a row, left to right", |index, count| Vector::y() * (1.0 - 2.0 * index / (count - 1.0))),
    ("In a ring", |index, count| {
        let (sine, cosine) = (TAU * (index + 0.5) / count).sin_cos();
        Vector::new(cosine, sine, 0.0)
    }),
    ("One above the other", |index, count| Vector::z() * (2.0 * index / (count - 1.0) - 1.0)),
];

#[derive(Default)]
pub(super) struct Parts {
    selected: usize,
}

/// Whether the source is more than one sound at its own centre.
pub(super) fn are_in_use(values: &Values) -> bool {
    // A host may hand a default back with a rounding error.
    values.get(PARAMS.parts) > 1
        || PARAMS.each_part[0].numbers().any(|slot| values[slot].abs() > 1e-4)
}

/// How far from the source's centre the farthest is.
pub(super) fn spread(values: &Values) -> f64 {
    Part::all(values).iter().map(|part| values.vector(part.offset).norm()).fold(0.0, f64::max)
}

fn pose(values: &Values) -> (Location, Rotation) {
    let centre = placement::location(values);
    (centre, placement::orientation(values, centre.direction))
}

impl Parts {
    /// `values` have the source where it is heard.
    pub fn show(
        &mut self,
        ui: &Ui,
        plan: &Plan,
        plugin: &mut Plugin,
        values: &Values,
        pattern: &PatternShape,
    ) {
        let (centre, body) = pose(values);
        let radius = plan.length(placement::radius(values));
        let parts = Part::all(values);
        let places: Vec<Vector> =
            parts.iter().map(|part| part.location(values, centre, body).position()).collect();
        for (index, (part, &place)) in parts.iter().zip(&places).enumerate() {
            let (point, colour) = (plan.point(place), theme::series(index));
            let to_own_frame = part.orientation(values, body).inverse();
            plan.painter
                .line_segment([plan.point(centre.position()), point], theme::line(theme::TEXT));
            plan.painter.circle_stroke(point, radius, theme::line(theme::TEXT.gamma_multiply(0.5)));
            let size = 0.7 * Emitter::pattern_size(plan);
            plan.pattern(point, size, colour, |way| pattern.gain(to_own_frame.turn(way)));
        }
        for (index, (part, place)) in parts.iter().zip(places).enumerate() {
            let (name, mark) = (format!("Part {}", index + 1), (index + 1).to_string());
            let handle = Handle {
                mark: &mark,
                colour: theme::series(index),
                radius: 8.0,
                selected: index == self.selected,
                ..Handle::new(&name, Handle::MOVE_HELP)
            };
            let grab = plan.handle(ui, &handle, place);
            if grab.response.clicked() || grab.target.is_some() {
                self.selected = index;
            }
            if let Some(target) = grab.target {
                put(plugin, part, body.inverse().turn_vector(target - centre.position()));
            } else if grab.response.double_clicked() {
                plugin.reset_all(&part.offset);
            }
        }
    }

    pub fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        let before = Part::all(plugin.values()).len();
        control(ui, plugin, PARAMS.parts);
        let parts = Part::all(plugin.values());
        if parts.len() != before && is_as_arranged(plugin.values(), before) {
            arrange(plugin, ARRANGEMENTS[0].1);
        }
        let all = (0..MOST_PARTS).flat_map(|index| PARAMS.each_part[index].numbers());
        all.collect::<Vec<_>>().into_iter().for_each(|slot| plugin.omit(slot));
        self.selected = self.selected.min(parts.len() - 1);
        if parts.len() > 1 {
            let numbers: Vec<String> = (1..=parts.len()).map(|number| number.to_string()).collect();
            let choices = numbers.iter().enumerate();
            let choices: Vec<_> =
                choices.map(|(index, name)| (index, &name[..], "Shows this part's rows")).collect();
            ui.horizontal(|ui| segments(ui, &mut self.selected, &choices));
        }
        if are_in_use(plugin.values()) {
            for (slot, label) in parts[self.selected].numbers().zip(LABELS) {
                labelled(ui, plugin, slot, &format!("Part {}: {label}", self.selected + 1));
            }
        }
        if parts.len() > 1 {
            let button = menu_button(ui, "Arrange all").on_hover_text("Spaces the parts over 2 m");
            if let Some(choice) = list(&button, &ARRANGEMENTS.map(|(name, _)| name.into()), None) {
                arrange(plugin, ARRANGEMENTS[choice].1);
            }
        }
    }
}

fn put(plugin: &mut Plugin, part: &Part, offset: Vector) {
    part.offset.into_iter().zip(&offset).for_each(|(slot, &metres)| plugin.drag(slot, metres));
}

/// Along the source's own axes. One that faces the listener has its left on the listener's right.
fn arranged(values: &Values, arrangement: Arrangement, index: usize, count: usize) -> Vector {
    let side = if placement::faces_listener(values) { -1.0 } else { 1.0 };
    match count {
        1 => Vector::zeros(),
        _ => arrangement(index as f64, count as f64).component_mul(&Vector::new(side, side, 1.0)),
    }
}

fn arrange(plugin: &mut Plugin, arrangement: Arrangement) {
    let parts = Part::all(plugin.values());
    for (index, part) in parts.iter().enumerate() {
        put(plugin, part, arranged(plugin.values(), arrangement, index, parts.len()));
    }
}

/// Whether the first `count` parts stand in the plain row, so that no work is lost in a new one.
fn is_as_arranged(values: &Values, count: usize) -> bool {
    (0..count).all(|index| {
        let offset = Vector::from(PARAMS.each_part[index].offset.map(|slot| values[slot]));
        (offset - arranged(values, ARRANGEMENTS[0].1, index, count)).norm() < 0.02
    })
}
