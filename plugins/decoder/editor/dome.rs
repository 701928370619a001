//! The loudspeakers in three dimensions, lit by their levels.

use super::monitor::{self, Seat};
use egui::{Align2, Color32, Pos2, Rect, Stroke, StrokeKind, Ui, Vec2};
use periphon_dsp::layout::{Duty, Layout, Loudspeaker};
use periphon_dsp::spatial::{Direction, Vector};
use periphon_stages::decoder::PARAMS;
use periphon_ui::views::{Camera, Card, Handle, Orbit, Plane};
use periphon_ui::{Plugin, theme};

/// A decoder feeds every loudspeaker a little, so only those within this many decibels of the
/// loudest are lit.
const LIT_RANGE_DB: f32 = 24.0;

#[derive(Default)]
pub(super) struct Dome {
    orbit: Orbit,
    /// The main loudspeakers that `struts` was worked out for.
    corners: Vec<Direction>,
    struts: Vec<[usize; 2]>,
}

impl Dome {
    /// Returns the row of a loudspeaker that was clicked.
    pub fn show(
        &mut self,
        ui: &Ui,
        area: Rect,
        plugin: &mut Plugin,
        layout: &Layout,
        selected: Option<usize>,
    ) -> Option<usize> {
        let card = Card::new(ui, area, "Dome");
        if layout.loudspeakers.is_empty() {
            card.message("This decoder does not say where its loudspeakers are");
            return None;
        }
        let response = self.orbit.steer(ui, card.body());
        let size = layout.mains().map(|main| main.distance).fold(1e-3, f64::max);
        let place = |one: &Loudspeaker| match one.duty {
            Duty::Imaginary => one.direction().vector() * 0.6,
            _ => (one.position() / size).cap_magnitude(1.1),
        };
        let lowest = layout.real().map(|one| place(one).z).fold(0.0, f64::min);
        let camera = Camera::above_floor(&card.painter, card.figure(), self.orbit, lowest);
        camera.floor();
        self.paint_struts(&camera, layout, &place);
        camera.painter.circle_filled(camera.point(Vector::zeros()), 2.5, theme::MUTED);

        let mut rows: Vec<_> = layout.loudspeakers.iter().map(place).enumerate().collect();
        rows.sort_by(|a, b| camera.nearness(a.1).total_cmp(&camera.nearness(b.1)));
        let radius =
            (card.body().size().min_elem() / 6.0 / (rows.len() as f32).sqrt()).clamp(4.0, 10.0);
        let is_monitored = monitor::is_on(plugin);
        let lights =
            if is_monitored { Vec::new() } else { plugin.output_levels().relative(LIT_RANGE_DB) };
        let mut hovered = None;
        for (row, position) in rows {
            let (loudspeaker, centre) = (&layout.loudspeakers[row], camera.point(position));
            let radius = radius * (0.85 + 0.3 * camera.nearness(position));
            let light = lights.get(loudspeaker.channel.wrapping_sub(1)).copied().unwrap_or(0.0);
            paint(&camera, loudspeaker, centre, radius, light);
            if selected == Some(row) {
                camera.painter.circle_stroke(centre, radius + 3.0, Stroke::new(1.5, theme::HANDLE));
            }
            let touches = |pointer: Pos2| pointer.distance(centre) <= radius + 2.0;
            hovered = response.hover_pos().filter(|&at| touches(at)).map(|_| row).or(hovered);
        }
        let is_shown = |seat: &Seat| is_monitored || seat.asked != Vector::zeros();
        if let Some(seat) = Seat::of(plugin, layout).filter(is_shown) {
            drag_seat(ui, &camera, plugin, &seat, size);
            if seat.is_held() {
                card.labels(&["The seat is held inside the rig".into()]);
            }
        }
        card.caption(&caption(layout, hovered), theme::MUTED);
        hovered.filter(|_| response.clicked())
    }

    fn paint_struts(
        &mut self,
        camera: &Camera,
        layout: &Layout,
        place: &dyn Fn(&Loudspeaker) -> Vector,
    ) {
        let corners: Vec<Direction> = layout.mains().map(Loudspeaker::direction).collect();
        if corners != self.corners {
            (self.struts, self.corners) = (neighbours(&corners), corners);
        }
        let places: Vec<Vector> = layout.mains().map(place).collect();
        for strut in &self.struts {
            camera.line(strut.map(|corner| places[corner]), theme::line(theme::OUTLINE));
        }
    }
}

/// `size` is the metres that the camera takes as 1.
fn drag_seat(ui: &Ui, camera: &Camera, plugin: &mut Plugin, seat: &Seat, size: f64) {
    let (place, floor) = (seat.held / size, seat.held.xy().push(0.0) / size);
    camera.line([floor, place], theme::line(theme::MUTED));
    if seat.is_held() {
        let asked = camera.point((seat.asked / size).cap_magnitude(1.3));
        camera.painter.line_segment([camera.point(place), asked], theme::line(theme::WARNING));
        camera.painter.circle_stroke(asked, 4.0, theme::line(theme::WARNING));
    }
    let head = plugin.values().rotation(PARAMS.orientation);
    let nose = camera.point(place + 0.22 * head.turn_vector(Vector::x()));
    camera.painter.line_segment([camera.point(place), nose], Stroke::new(2.0, theme::BRIGHT));
    let handle =
        Handle { radius: 7.0, colour: theme::BRIGHT, ..Handle::new("Seat", Handle::MOVE_HELP) };
    let grab = handle.show(ui, &camera.painter, camera.point(place));
    if let Some(point) = grab.target {
        let wanted = camera.on_level(point, place.z).map_or(seat.held, |place| place * size);
        plugin.drag_in(Plane::Top, PARAMS.seat, seat.seating.hold(wanted));
    } else if grab.response.double_clicked() {
        plugin.reset_all(&PARAMS.seat);
    }
}

/// Gabriel's graph: the pairs that have no third direction inside the circle between them.
fn neighbours(corners: &[Direction]) -> Vec<[usize; 2]> {
    let pairs = (0..corners.len()).flat_map(|first| (0..first).map(move |second| [first, second]));
    let are_neighbours = |pair: &[usize; 2]| {
        let [first, second] = pair.map(|corner| corners[corner]);
        let middle = Direction::of(first.vector() + second.vector());
        let mut others = corners.iter().enumerate().filter(|(corner, _)| !pair.contains(corner));
        middle.is_some_and(|middle| {
            let edge = middle.dot(first) - 1e-6;
            edge > 0.3 && others.all(|(_, &other)| middle.dot(other) < edge)
        })
    };
    pairs.filter(are_neighbours).collect()
}

/// A disc for a main loudspeaker, a square for a subwoofer and a ring for one that is not played.
fn paint(camera: &Camera, loudspeaker: &Loudspeaker, centre: Pos2, radius: f32, light: f32) {
    let painter = &camera.painter;
    if matches!(loudspeaker.duty, Duty::Imaginary | Duty::Direct) {
        painter.circle(centre, 0.6 * radius, Color32::TRANSPARENT, theme::line(theme::MUTED));
        return;
    }
    let (fill, rim) =
        (theme::CONTROL.lerp_to_gamma(theme::ACCENT, light), theme::line(theme::OUTLINE));
    painter.circle_filled(
        centre,
        radius * (1.0 + light),
        theme::ACCENT.gamma_multiply(0.25 * light),
    );
    if loudspeaker.duty == Duty::Subwoofer {
        let square = Rect::from_center_size(centre, Vec2::splat(2.0 * radius));
        painter.rect(square, 2.0, fill, rim, StrokeKind::Inside);
    } else {
        painter.circle(centre, radius, fill, rim);
    }
    if radius >= 6.0 {
        let ink = if light > 0.5 { theme::BACKDROP } else { theme::TEXT };
        let font = theme::strong(if radius >= 8.5 { 9.5 } else { 8.5 });
        painter.text(centre, Align2::CENTER_CENTER, loudspeaker.channel, font, ink);
    }
}

fn caption(layout: &Layout, hovered: Option<usize>) -> String {
    match hovered.map(|row| &layout.loudspeakers[row]) {
        Some(Loudspeaker { duty: Duty::Imaginary, .. }) => "An imaginary loudspeaker".into(),
        Some(Loudspeaker { channel, name, azimuth, elevation, distance, .. }) => {
            format!("Channel {channel}: {azimuth:.0}°, {elevation:.0}°, {distance:.2} m  {name}")
        }
        None => match (layout.mains().count(), layout.on_duty(Duty::Subwoofer).count()) {
            (mains, 0) => format!("{mains} loudspeakers. Drag to look round"),
            (mains, 1) => format!("{mains} loudspeakers and a subwoofer"),
            (mains, subwoofers) => format!("{mains} loudspeakers and {subwoofers} subwoofers"),
        },
    }
}
