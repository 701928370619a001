//! Loaded responses: the shifts from where they were made, and their decay.

use egui::{Rect, Ui};
use periphon_dsp::params::{Number, Unit};
use periphon_dsp::spatial::{Direction, Vector};
use periphon_stages::room::{Aim, PARAMS, Report, held_shift};
use periphon_ui::views::{
    Card, Emitter, PatternShape, Plan, Plane, Position, ResponseView, beside,
};
use periphon_ui::{Plugin, theme};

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
        shift_plan(ui, &Card::new(ui, left, "Source, from above"), plugin, PARAMS.source_shift);
    let listener = plugin.report::<Report>().map_or(Direction::FRONT, |report| report.to_listener);
    let orientation = Aim::new(listener).read(plugin.values());
    let stored_as = Position::Cartesian(PARAMS.source_shift);
    Emitter {
        aim: PARAMS.aim(),
        position,
        orientation,
        pattern,
        has_front: false,
        stored_as,
        confine: &confine,
    }
    .show(ui, &plan, plugin);
    let (plan, position) = shift_plan(
        ui,
        &Card::new(ui, right, "Listener, from above"),
        plugin,
        PARAMS.listener_shift,
    );
    plan.drag_listener(ui, plugin, PARAMS.listener_shift, position, &confine);

    let card = Card::new(ui, time, "Response over time");
    let report = plugin.report::<Report>();
    let playing = report.as_deref().map(|Report { pattern_order, bus_order, envelope, .. }| {
        (envelope, format!("From pattern order {pattern_order} to bus order {bus_order}"))
    });
    ResponseView(PARAMS.responses).show(ui, &card, plugin, playing, "there is no reverberation");
}

/// The plan round one of the two places where the responses were made, and the shift that plays.
fn shift_plan(ui: &Ui, card: &Card, plugin: &Plugin, ids: [Number; 3]) -> (Plan, Vector) {
    let (limit, asked) = (plugin.get(PARAMS.shift_limit), plugin.vector(ids));
    let held = held_shift(asked, plugin.values());
    let plan =
        Plan::new(&card.painter, card.figure(), Plane::Top, Vector::repeat(1.3 * limit.max(0.1)))
            .explored(ui, card);
    plan.grid();
    plan.dashed_circle(Vector::zeros(), limit, theme::line(theme::OUTLINE));
    plan.held(asked, held);
    let distance = Unit::Metres.write(held.norm());
    if asked.norm() > limit + 0.01 {
        card.caption(&format!("Held at the shift limit, {distance}"), theme::TEXT);
    } else {
        card.caption(&format!("Shifted by {distance}"), theme::MUTED);
    }
    (plan, held)
}
