//! Loaded responses: the shifts from where they were made, and their decay.

use egui::{Rect, Ui};
use periphon_dsp::params::{Number, Unit};
use periphon_dsp::responses::Responses;
use periphon_dsp::spatial::{Direction, Vector};
use periphon_dsp::units::gain_to_db;
use periphon_stages::room::{Aim, PARAMS, Report, held_shift};
use periphon_ui::views::{Card, Emitter, PatternShape, Plan, Plane, Plot, Position, Scale, beside};
use periphon_ui::{Plugin, theme};
use std::sync::Arc;

pub(super) fn show(
    ui: &mut Ui,
    plans: Rect,
    time: Rect,
    plugin: &mut Plugin,
    pattern: &PatternShape,
) {
    let [left, right] = beside(plans, 0.5);
    let limit = plugin.get(PARAMS.shift_limit);
    let confine = |shift| Plane::Top.within(shift, limit);
    let (plan, position) =
        shift_plan(&Card::new(ui, left, "Source, from above"), plugin, PARAMS.source_shift);
    let listener = plugin.report::<Report>().map_or(Direction::FRONT, |report| report.to_listener);
    let orientation = Aim::new(listener).read(plugin.values());
    let stored_as = Position::Cartesian(PARAMS.source_shift);
    Emitter { aim: PARAMS.aim(), position, orientation, pattern, stored_as, confine: &confine }
        .show(ui, &plan, plugin);
    let (plan, position) =
        shift_plan(&Card::new(ui, right, "Listener, from above"), plugin, PARAMS.listener_shift);
    plan.drag_listener(ui, plugin, PARAMS.listener_shift, position, &confine);

    let card = Card::new(ui, time, "Response over time");
    let is_loaded = responses(plugin).is_some_and(|responses| responses.matrices.is_ok());
    match plugin.report::<Report>() {
        Some(report) if is_loaded => plot(&card, &report),
        None if is_loaded => {}
        _ => {
            card.message("The responses are missing, so there is no reverberation");
            let find = |ui: &mut Ui| {
                ui.button("Find…").on_hover_text("Loads them from where they are now")
            };
            if card.tools(ui, find).clicked() {
                plugin.choose_file(PARAMS.responses);
            }
        }
    }
}

pub(super) fn responses(plugin: &Plugin) -> Option<Arc<Responses>> {
    plugin.asset(PARAMS.responses)?.data()
}

/// The plan round one of the two places where the responses were made, and the shift that plays.
fn shift_plan(card: &Card, plugin: &Plugin, ids: [Number; 3]) -> (Plan, Vector) {
    let (limit, asked) = (plugin.get(PARAMS.shift_limit), plugin.vector(ids));
    let held = held_shift(asked, plugin.values());
    let plan =
        Plan::new(&card.painter, card.figure(), Plane::Top, Vector::repeat(1.3 * limit.max(0.1)));
    plan.grid();
    plan.dashed_circle(Vector::zeros(), limit, theme::line(theme::OUTLINE));
    plan.held(asked, held);
    let distance = Unit::Metres.write(held.norm());
    if asked.norm() > limit + 0.01 {
        card.caption(&format!("Held at the shift limit, {distance}"), theme::WARNING);
    } else {
        card.caption(&format!("Shifted by {distance}"), theme::MUTED);
    }
    (plan, held)
}

fn plot(card: &Card, report: &Report) {
    const COLUMNS: usize = 600;
    let stride = report.envelope.len().div_ceil(COLUMNS).max(1);
    let peak =
        |part: &[f32]| gain_to_db(part.iter().fold(1e-9, |peak: f32, &one| peak.max(one)).into());
    let top = peak(&report.envelope) + 3.0;
    let time = Scale::linear(0.0..=report.seconds.max(Report::STEP), "s");
    let plot = Plot::new(&card.painter, card.figure(), time, Scale::linear(top - 80.0..=top, "dB"));
    let parts = report.envelope.chunks(stride).enumerate();
    let points = parts.map(|(index, part)| ((index * stride) as f64 * Report::STEP, peak(part)));
    plot.fill(points, theme::ACCENT.gamma_multiply(0.6));
    let Report { pattern_order, bus_order, .. } = report;
    card.caption(
        &format!("From pattern order {pattern_order} to bus order {bus_order}"),
        theme::MUTED,
    );
}
