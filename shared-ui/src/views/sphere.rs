//! Flat maps of all directions. Both keep areas true and hide nothing.

use super::Handle;
use crate::{Plugin, theme};
use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, Ui, Vec2, vec2};
use periphon_dsp::params::Number;
use periphon_dsp::spatial::{Direction, Rotation};
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

/// The degrees between the samples of a painted map.
const STEP: i32 = 5;
const COLUMNS: u32 = 360 / STEP as u32 + 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Projection {
    /// Lambert's: overhead is the centre, the horizon a circle, and straight down the rim.
    #[default]
    Above,
    /// Hammer's: the front is the centre, and the back both edges.
    Panorama,
}

pub struct Sphere {
    projection: Projection,
    centre: Pos2,
    radii: Vec2,
    pub painter: Painter,
}

impl Sphere {
    /// The largest map that fits in `area`. Nothing is drawn yet.
    pub fn new(painter: &Painter, area: Rect, projection: Projection) -> Self {
        let aspect = if projection == Projection::Above { 1.0 } else { 2.0 };
        let height = (area.height().min(area.width() / aspect) / 2.0).max(1.0);
        let radii = vec2(aspect * height, height);
        Self { projection, centre: area.center(), radii, painter: painter.clone() }
    }

    /// The directions for which [`Self::fill`] wants colours.
    pub fn samples() -> impl Iterator<Item = Direction> {
        sample_angles().map(|(azimuth, elevation)| Direction::from_degrees(azimuth, elevation))
    }

    pub fn point(&self, direction: Direction) -> Pos2 {
        self.point_at(direction.azimuth(), direction.elevation())
    }

    /// Unlike a direction, the angles tell the two edges of a map apart.
    pub fn point_at(&self, azimuth: f64, elevation: f64) -> Pos2 {
        let (azimuth, (up, level)) = (azimuth.to_radians(), elevation.to_radians().sin_cos());
        let (left, top) = match self.projection {
            Projection::Above => {
                let radius = ((1.0 - up) / 2.0).sqrt();
                (radius * azimuth.sin(), radius * azimuth.cos())
            }
            Projection::Panorama => {
                let divisor = (1.0 + level * (azimuth / 2.0).cos()).sqrt();
                (level * (azimuth / 2.0).sin() / divisor, up / divisor)
            }
        };
        self.centre - self.radii * vec2(left as f32, top as f32)
    }

    /// The azimuth and elevation at a point, or at the rim for a point outside.
    pub fn angles(&self, point: Pos2) -> (f64, f64) {
        let offset = (self.centre - point) / self.radii;
        let offset = offset / offset.length().max(1.0);
        let (left, top) = (f64::from(offset.x), f64::from(offset.y));
        let squared = (left * left + top * top).min(1.0);
        let (azimuth, up) = match self.projection {
            Projection::Above => (left.atan2(top), 1.0 - 2.0 * squared),
            Projection::Panorama => {
                let z = (1.0 - squared / 2.0).sqrt();
                (2.0 * (SQRT_2 * z * left).atan2(1.0 - squared), SQRT_2 * z * top)
            }
        };
        (azimuth.to_degrees().clamp(-180.0, 180.0), up.clamp(-1.0, 1.0).asin().to_degrees())
    }

    /// The index in [`Self::samples`] of the one nearest to a point, if that is on the map.
    pub fn sample_at(&self, point: Pos2) -> Option<usize> {
        let (azimuth, elevation) = self.angles(point);
        let [column, row] = [azimuth + 180.0, elevation + 90.0]
            .map(|angle| (angle / f64::from(STEP)).round() as usize);
        let inside = ((self.centre - point) / self.radii).length() <= 1.0;
        inside.then_some(row * COLUMNS as usize + column)
    }

    /// Shades the map so that the upper half stands out like a lit dome.
    pub fn ground(&self) {
        self.fill(Self::samples().map(|direction| match direction.vector().z as f32 {
            height if height >= -0.001 => {
                theme::PANEL.lerp_to_gamma(theme::CONTROL, 0.25 + height * 0.75)
            }
            _ => theme::BACKDROP,
        }));
    }

    /// Paints a colour for each of [`Self::samples`], blending between them.
    pub fn fill(&self, colours: impl Iterator<Item = Color32>) {
        let mut mesh = Mesh::default();
        for ((azimuth, elevation), colour) in sample_angles().zip(colours) {
            let corner = mesh.vertices.len() as u32;
            mesh.colored_vertex(self.point_at(azimuth, elevation), colour);
            if corner > COLUMNS && !corner.is_multiple_of(COLUMNS) {
                mesh.add_triangle(corner, corner - 1, corner - COLUMNS);
                mesh.add_triangle(corner - 1, corner - COLUMNS, corner - COLUMNS - 1);
            }
        }
        self.painter.add(mesh);
    }

    /// Lines every 30° of elevation and 45° of azimuth, and the names of the sides.
    pub fn graticule(&self) {
        let faint = theme::line(Color32::from_white_alpha(16));
        let steps = |limit: i32| (-limit..=limit).step_by(3).map(f64::from);
        for azimuth in (-135..=180).step_by(45).map(f64::from) {
            self.painter.line(steps(90).map(|up| self.point_at(azimuth, up)).collect(), faint);
        }
        for elevation in [-60.0, -30.0, 0.0, 30.0, 60.0] {
            let stroke = if elevation == 0.0 { theme::line(theme::OUTLINE) } else { faint };
            let points = steps(180).map(|azimuth| self.point_at(azimuth, elevation));
            self.painter.line(points.collect(), stroke);
        }
        self.painter.add(Shape::ellipse_stroke(
            self.centre,
            self.radii,
            Stroke::new(1.5, theme::GRID),
        ));
        self.labels();
    }

    fn labels(&self) {
        let label = |place, align, text: &str| {
            // A shadow keeps it readable on the bright parts of a map.
            self.painter.text(place + vec2(1.0, 1.0), align, text, theme::small(), theme::BACKDROP);
            self.painter.text(place, align, text, theme::small(), theme::MUTED);
        };
        if self.projection == Projection::Panorama {
            for (azimuth, name) in [(90.0, "Left"), (0.0, "Front"), (-90.0, "Right")] {
                label(self.point_at(azimuth, 0.0) + vec2(0.0, 12.0), Align2::CENTER_TOP, name);
            }
            return;
        }
        let between_horizon_and_rim = (FRAC_1_SQRT_2 * 1.12).powi(2);
        let below = (1.0 - 2.0 * between_horizon_and_rim).asin().to_degrees();
        for (azimuth, name) in [(0.0, "Front"), (90.0, "Left"), (180.0, "Back"), (-90.0, "Right")] {
            label(self.point_at(azimuth, below), Align2::CENTER_CENTER, name);
        }
        if self.radii.y > 120.0 {
            for elevation in [-30.0, 0.0, 30.0, 60.0] {
                let place = self.point_at(-157.5, elevation) - vec2(0.0, 2.0);
                label(place, Align2::CENTER_BOTTOM, &format!("{elevation}°"));
            }
        }
    }

    /// Shows the handle of an azimuth and an elevation, and follows it. Says whether it was touched.
    pub fn drag(&self, ui: &Ui, plugin: &mut Plugin, angles: [Number; 2], handle: &Handle) -> bool {
        let point = self.point_at(plugin.get(angles[0]), plugin.get(angles[1]));
        let grab = handle.show(ui, &self.painter, point);
        if let Some((azimuth, elevation)) = grab.target.map(|target| self.angles(target)) {
            plugin.drag(angles[0], azimuth);
            plugin.drag(angles[1], elevation);
        } else if grab.response.double_clicked() {
            plugin.reset_all(&angles);
        }
        grab.is_touched()
    }

    /// A line through directions, broken where it leaves the map to come back elsewhere.
    pub fn path(&self, directions: impl Iterator<Item = Direction>, stroke: Stroke) {
        let points: Vec<Pos2> = directions.map(|direction| self.point(direction)).collect();
        for piece in points.chunk_by(|a, b| a.distance(*b) < 0.3 * self.radii.y) {
            self.painter.line(piece.to_vec(), stroke);
        }
    }

    /// The directions that are `degrees` away from `centre`.
    pub fn circle(&self, centre: Direction, degrees: f64, stroke: Stroke) {
        let tilt = Rotation::from_degrees(centre.azimuth(), 90.0 - centre.elevation(), 0.0);
        let round = (0..=360).step_by(3).map(f64::from);
        self.path(
            round.map(|turn| tilt.turn(Direction::from_degrees(turn, 90.0 - degrees))),
            stroke,
        );
    }
}

fn sample_angles() -> impl Iterator<Item = (f64, f64)> {
    let steps = |limit: i32| (-limit..=limit).step_by(STEP as usize).map(f64::from);
    steps(90).flat_map(move |elevation| steps(180).map(move |azimuth| (azimuth, elevation)))
}
