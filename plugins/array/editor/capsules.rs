//! The capsules by number and level, so that a wiring mistake shows.

use egui::{Align2, Color32, Rect, Role, Sense, Ui, WidgetInfo, vec2};
use periphon_dsp::params::Slot;
use periphon_dsp::spatial::{Direction, Rotation, Vector};
use periphon_stages::array::{PARAMS, Report};
use periphon_ui::views::{Card, Handle, Plan, Plane, Projection, Sphere};
use periphon_ui::{Plugin, theme};

/// Tapping a capsule raises it about this many decibels above its neighbours.
const LIT_RANGE_DB: f32 = 15.0;

/// Whether a capsule's channel is missing, or silent while another one has a clear signal.
fn is_dead(plugin: &Plugin, channel: usize) -> bool {
    let levels = plugin.input_levels();
    let others_sound = || (0..levels.channels()).any(|other| levels.height(other) > 0.5);
    channel >= levels.channels() || (levels.height(channel) == 0.0 && others_sound())
}

/// Returns the channel of a capsule that was clicked.
pub(super) fn map(
    ui: &Ui,
    card: &Card,
    plugin: &Plugin,
    report: &Report,
    selected: usize,
) -> Option<usize> {
    let (area, count) = (card.figure(), report.capsules.len() as f32);
    let (point, radius): (Box<dyn Fn(Direction) -> egui::Pos2>, f32) = if report.by_degree {
        let plan = Plan::new(&card.painter, area, Plane::Top, Vector::repeat(1.12));
        plan.dome(1.0);
        plan.label(plan.point(Vector::x() * 0.72), Align2::CENTER_CENTER, "Front");
        let radius = 1.9 * plan.length(1.0) / count;
        (Box::new(move |direction| plan.point(direction.vector())), radius)
    } else {
        let sphere = Sphere::new(&card.painter, area.shrink(4.0), Projection::Panorama);
        sphere.ground();
        sphere.graticule();
        (Box::new(move |direction| sphere.point(direction)), area.width() / 5.2 / count.sqrt())
    };
    let radius = radius.clamp(3.0, 11.0);
    let offset = Rotation::from_degrees(plugin.get(PARAMS.offset), 0.0, 0.0);
    let lights = plugin.input_levels().relative(LIT_RANGE_DB);
    let mut clicked = None;
    for capsule in &report.capsules {
        let (channel, place) = (capsule.channel, point(offset.turn(capsule.direction)));
        let (number, light) =
            ((channel + 1).to_string(), lights.get(channel).copied().unwrap_or(0.0));
        let colour = if is_dead(plugin, channel) {
            theme::ERROR
        } else {
            theme::MUTED.lerp_to_gamma(theme::ACCENT, light)
        };
        let name = format!("Capsule {number}");
        let mark = if radius >= 6.0 { &number } else { "" };
        let dot = Handle {
            mark,
            colour,
            radius,
            hollow: light == 0.0,
            selected: channel == selected,
            ..Handle::new(&name, &name)
        };
        card.painter.circle_filled(
            place,
            radius * (1.0 + 0.8 * light),
            theme::ACCENT.gamma_multiply(0.25 * light),
        );
        dot.paint(&card.painter, place, false);
        clicked = pick(ui, Rect::from_center_size(place, vec2(2.0, 2.0) * radius), &name, channel)
            .or(clicked);
    }
    match report.capsules.iter().find(|capsule| is_dead(plugin, capsule.channel)) {
        Some(dead) => {
            card.caption(&format!("No signal on capsule {}", dead.channel + 1), theme::ERROR)
        }
        None => card.caption("Tap a capsule, and see it light up", theme::MUTED),
    }
    clicked
}

/// A bar for each capsule, with a mark for its trim. Returns the channel of one that was clicked.
pub(super) fn meters(
    ui: &Ui,
    card: &Card,
    plugin: &Plugin,
    report: &Report,
    trims: &[Slot],
    selected: usize,
) -> Option<usize> {
    let area = card.body().with_max_y(card.body().bottom() - 12.0);
    let pitch = (area.width() / report.capsules.len() as f32).min(28.0);
    let labelled_every = (16.0 / pitch).ceil() as usize;
    let (levels, mut clicked) = (plugin.input_levels(), None);
    for (index, channel) in report.capsules.iter().map(|capsule| capsule.channel).enumerate() {
        let column = Rect::from_min_size(
            area.min + vec2(pitch * index as f32, 0.0),
            vec2(pitch, area.height()),
        );
        let bar = column.shrink2(vec2(pitch * 0.1, 0.0));
        let fill = |area, colour: Color32| card.painter.rect_filled(area, 0.0, colour);
        fill(bar, if channel == selected { theme::HOVER } else { theme::BACKDROP });
        let colour = if levels.is_over(channel) { theme::ERROR } else { theme::ACCENT };
        fill(bar.with_min_y(bar.bottom() - bar.height() * levels.height(channel)), colour);
        if let Some(&trim) = trims.get(channel).filter(|&&trim| plugin.get(trim) != 0.0) {
            let travel = plugin.param(trim).normalized(plugin.get(trim)) as f32;
            let y = bar.bottom() - bar.height() * travel;
            card.painter.hline(bar.x_range(), y, egui::Stroke::new(2.0, theme::HANDLE));
        }
        if index % labelled_every == 0 {
            let ink = if channel == selected { theme::BRIGHT } else { theme::MUTED };
            let place = bar.center_bottom() + vec2(0.0, 2.0);
            card.painter.text(place, Align2::CENTER_TOP, channel + 1, theme::small(), ink);
        }
        clicked =
            pick(ui, column, &format!("Level of capsule {}", channel + 1), channel).or(clicked);
    }
    clicked
}

fn pick(ui: &Ui, area: Rect, name: &str, channel: usize) -> Option<usize> {
    let response = ui.interact(area, ui.make_persistent_id(name), Sense::CLICK);
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    response.on_hover_text(name).clicked().then_some(channel)
}
