//! Drawings to scale, from above or from the side.

use super::{Card, Grab, Handle, look::Look, plot::round_step};
use crate::{Plugin, theme};
use egui::{Align2, Color32, Mesh, Painter, Pos2, Rangef, Rect, Shape, Stroke, Ui, Vec2, vec2};
use periphon_dsp::params::{Number, Unit};
use periphon_dsp::spatial::{Direction, Vector};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plane {
    /// The front is up.
    Top,
    /// Seen from the right, so the front is to the right.
    Side,
}

impl Plane {
    /// The room's directions that point right and down on the screen.
    fn axes(self) -> [Vector; 2] {
        match self {
            Self::Top => [-Vector::y(), -Vector::x()],
            Self::Side => [Vector::x(), -Vector::z()],
        }
    }

    /// A vector as it is seen on the screen, still in its own units.
    pub fn flatten(self, vector: Vector) -> Vec2 {
        self.axes().map(|axis| axis.dot(&vector) as f32).into()
    }

    /// The vector in this plane that is seen as `flat`.
    pub fn lift(self, flat: Vec2) -> Vector {
        let [right, down] = self.axes();
        right * f64::from(flat.x) + down * f64::from(flat.y)
    }

    /// The nearest place within `radius` of the origin that a move in this plane can reach.
    pub fn within(self, position: Vector, radius: f64) -> Vector {
        let seen = self.lift(self.flatten(position));
        let hidden = position - seen;
        hidden + seen.cap_magnitude((radius * radius - hidden.norm_squared()).max(0.0).sqrt())
    }

    pub fn name(self) -> &'static str {
        if self == Self::Top { "from above" } else { "from the side" }
    }
}

/// How many metres a plan shows round its centre. It follows what has to be seen in rare steps,
/// and stands still under a drag.
#[derive(Default)]
pub struct Reach(f64);

impl Reach {
    pub fn fit(&mut self, ui: &Ui, needed: f64) -> f64 {
        let suits = (1.06 * needed..2.0 * needed).contains(&self.0);
        if !suits && !Handle::any_dragged(ui) {
            self.0 = 1.2 * needed;
        }
        self.0
    }
}

pub struct Plan {
    pub plane: Plane,
    pub area: Rect,
    /// Where the origin is drawn.
    origin: Pos2,
    points_per_metre: f32,
    /// Clipped to the area.
    pub painter: Painter,
}

impl Plan {
    /// The origin is in the middle, and at least `reach` metres are seen along each axis.
    pub fn new(painter: &Painter, area: Rect, plane: Plane, reach: Vector) -> Self {
        let points_per_metre =
            (area.size() / 2.0 / plane.flatten(reach).abs()).min_elem().max(1e-3);
        let painter = painter.with_clip_rect(area.expand(8.0));
        Self { plane, area, origin: area.center(), points_per_metre, painter }
    }

    /// Puts this place in the middle.
    pub fn centred_on(self, place: Vector) -> Self {
        Self {
            origin: self.area.center() - self.plane.flatten(place) * self.points_per_metre,
            ..self
        }
    }

    /// Lets the user zoom and pan it. Call it before anything is drawn on it.
    pub fn explored(self, ui: &Ui, card: &Card) -> Self {
        let Look { zoom, shift } = Look::steer(ui, card, self.area, self.plane);
        let middle = self.area.center();
        let origin = middle + (self.origin - middle) * zoom + shift * self.area.size().min_elem();
        Self { origin, points_per_metre: self.points_per_metre * zoom, ..self }
    }

    pub fn point(&self, position: Vector) -> Pos2 {
        self.origin + self.plane.flatten(position) * self.points_per_metre
    }

    pub fn length(&self, metres: f64) -> f32 {
        metres as f32 * self.points_per_metre
    }

    /// `position` after a drag to `point`, which keeps the coordinate that cannot be seen.
    pub(super) fn moved(&self, position: Vector, point: Pos2) -> Vector {
        position + self.plane.lift((point - self.point(position)) / self.points_per_metre)
    }

    /// Shows a handle at `position`. Its target is where a drag wants that position.
    pub fn handle(&self, ui: &Ui, handle: &Handle, position: Vector) -> Grab<Vector> {
        let name = format!("{} {}", handle.name, self.plane.name());
        let grab = Handle { name: &name, ..*handle }.show(ui, &self.painter, self.point(position));
        Grab {
            target: grab.target.map(|point| self.moved(position, point)),
            response: grab.response,
        }
    }

    /// Shows that a position which was asked for is held at another one.
    pub fn held(&self, asked: Vector, held: Vector) {
        let ends = [self.point(held), self.area.clamp(self.point(asked))];
        if ends[0].distance(ends[1]) > 1.0 {
            self.dashed(&ends, theme::line(theme::MUTED));
            self.painter.circle_stroke(ends[1], 4.0, theme::line(theme::MUTED));
        }
    }

    /// Squares of a round size, with that size in a corner.
    pub fn grid(&self) {
        let step = self.length(self.square());
        let lines = |origin: f32, across: Rangef| {
            let [first, last] = [across.min, across.max].map(|end| (end - origin) / step);
            (first.ceil() as i32..=last.floor() as i32).map(move |index| {
                let alpha = if index == 0 { 22 } else { 8 };
                (origin + index as f32 * step, theme::line(Color32::from_white_alpha(alpha)))
            })
        };
        for (x, stroke) in lines(self.origin.x, self.area.x_range()) {
            self.painter.vline(x, self.area.y_range(), stroke);
        }
        for (y, stroke) in lines(self.origin.y, self.area.y_range()) {
            self.painter.hline(self.area.x_range(), y, stroke);
        }
        self.ruler();
    }

    fn square(&self) -> f64 {
        round_step(f64::from(26.0 / self.points_per_metre))
    }

    /// A bar of a known length, and which way the front is.
    pub fn ruler(&self) {
        // The corners of a small plan have no room for them.
        if self.area.size().min_elem() < 170.0 {
            return;
        }
        let metres = self.square();
        let start = self.area.left_bottom() + vec2(4.0, -4.0);
        let (end, tick) = (start + vec2(self.length(metres), 0.0), vec2(0.0, -4.0));
        self.painter.line(vec![start + tick, start, end, end + tick], theme::line(theme::MUTED));
        self.label(end + vec2(5.0, 2.0), Align2::LEFT_BOTTOM, &Unit::Metres.write(metres));
        let front = if self.plane == Plane::Top { "Front ↑" } else { "Front →" };
        self.label(self.area.right_bottom() - vec2(4.0, 2.0), Align2::RIGHT_BOTTOM, front);
    }

    pub fn label(&self, place: Pos2, align: Align2, text: &str) {
        self.painter.text(place, align, text, theme::small(), theme::MUTED);
    }

    /// The sphere on which the loudspeakers stand.
    pub fn dome(&self, radius: f64) {
        let (fill, stroke) = (Color32::from_white_alpha(5), Stroke::new(1.3, theme::OUTLINE));
        self.painter.circle(self.origin, self.length(radius), fill, stroke);
    }

    pub fn dashed_circle(&self, centre: Vector, radius: f64, stroke: Stroke) {
        let (centre, radius) = (self.point(centre), self.length(radius));
        // So large a circle would be thousands of dashes.
        if radius > 4000.0 {
            return;
        }
        let on_rim = |step| centre + radius * Vec2::angled((4.0 * step as f32).to_radians());
        self.dashed(&(0..=90).map(on_rim).collect::<Vec<_>>(), stroke);
    }

    pub fn dashed(&self, points: &[Pos2], stroke: Stroke) {
        self.painter.extend(Shape::dashed_line(points, stroke, 4.0, 4.0));
    }

    /// A head that looks to the front.
    pub fn listener(&self, position: Vector, colour: Color32) {
        let (centre, ahead) = (self.point(position), self.plane.flatten(Vector::x()));
        let nose =
            [ahead * 12.0, ahead * 6.0 + ahead.rot90() * 4.0, ahead * 6.0 - ahead.rot90() * 4.0];
        let nose = nose.map(|corner| centre + corner).to_vec();
        self.painter.add(Shape::convex_polygon(nose, colour, Stroke::NONE));
        if self.plane == Plane::Top {
            for side in [-8.0, 8.0] {
                self.painter.add(Shape::ellipse_filled(
                    centre + vec2(side, 0.0),
                    vec2(2.0, 3.0),
                    colour,
                ));
            }
        }
        self.painter.circle_filled(centre, 7.5, colour);
    }

    /// A listener at `position` whom the user drags, which sets the parameters `ids`.
    pub fn drag_listener(
        &self,
        ui: &Ui,
        plugin: &mut Plugin,
        ids: [Number; 3],
        position: Vector,
        confine: &dyn Fn(Vector) -> Vector,
    ) {
        let handle = Handle {
            radius: 7.0,
            colour: theme::TEXT,
            ..Handle::new("Listener", Handle::MOVE_HELP)
        };
        let grab = self.handle(ui, &handle, position);
        self.listener(position, theme::BRIGHT);
        if let Some(target) = grab.target {
            plugin.drag_in(self.plane, ids, confine(target));
        } else if grab.response.double_clicked() {
            plugin.reset_all(&ids);
        }
    }

    /// A polar diagram of `gain` in this plane. A gain of 1 reaches `size` points from `centre`.
    pub fn pattern(
        &self,
        centre: Pos2,
        size: f32,
        colour: Color32,
        gain: impl Fn(Direction) -> f64,
    ) {
        let rim: Vec<Pos2> = (0..=120)
            .map(|step| {
                let way = Vec2::angled((3.0 * step as f32).to_radians());
                let gain = Direction::of(self.plane.lift(way)).map_or(0.0, &gain);
                centre + way * size * gain.abs() as f32
            })
            .collect();
        let mut fan = Mesh::default();
        fan.colored_vertex(centre, colour.gamma_multiply(0.08));
        rim.iter().for_each(|&point| fan.colored_vertex(point, colour.gamma_multiply(0.25)));
        (2..=rim.len() as u32).for_each(|last| fan.add_triangle(0, last - 1, last));
        self.painter.add(fan);
        self.painter.line(rim.clone(), Stroke::new(3.3, theme::BACKDROP.gamma_multiply(0.6)));
        self.painter.line(rim, Stroke::new(1.3, colour));
    }
}
