use crate::theme;
use egui::{Align2, Color32, Mesh, Painter, Pos2, Rangef, Rect, Stroke, pos2, vec2};
use std::ops::RangeInclusive;

/// One axis of a plot.
#[derive(Clone)]
pub struct Scale {
    range: RangeInclusive<f64>,
    logarithmic: bool,
    /// `None` for an axis with no grid and no labels.
    unit: Option<&'static str>,
}

impl Scale {
    /// `unit` is written after the last label.
    pub fn linear(range: RangeInclusive<f64>, unit: &'static str) -> Self {
        Self { range, logarithmic: false, unit: Some(unit) }
    }

    pub fn unlabelled(range: RangeInclusive<f64>) -> Self {
        Self { range, logarithmic: false, unit: None }
    }

    pub fn logarithmic(range: RangeInclusive<f64>, unit: &'static str) -> Self {
        Self { range, logarithmic: true, unit: Some(unit) }
    }

    pub fn hertz(range: RangeInclusive<f64>) -> Self {
        Self::logarithmic(range, "Hz")
    }

    /// Values at even steps along the axis, with both of its ends.
    pub fn samples(&self, count: usize) -> impl Iterator<Item = f64> + use<> {
        let scale = self.clone();
        (0..count).map(move |index| scale.value(index as f64 / (count - 1) as f64))
    }

    fn value(&self, share: f64) -> f64 {
        let (low, high) = (*self.range.start(), *self.range.end());
        if self.logarithmic { low * (high / low).powf(share) } else { low + (high - low) * share }
    }

    fn share(&self, value: f64) -> f32 {
        let warp = |value: f64| if self.logarithmic { value.ln() } else { value };
        let (low, high) = (warp(*self.range.start()), warp(*self.range.end()));
        ((warp(value) - low) / (high - low)) as f32
    }

    /// Round values and their labels, at most about `most` of them.
    fn ticks(&self, most: f32) -> Vec<(f64, String)> {
        let Some(unit) = self.unit else { return Vec::new() };
        let (low, high) = (*self.range.start(), *self.range.end());
        let mut values: Vec<f64> = if self.logarithmic {
            let digits: &[f64] = if most >= 7.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            (-1..6)
                .flat_map(|power| digits.iter().map(move |digit| digit * 10f64.powi(power)))
                .collect()
        } else {
            let step = round_step((high - low) / f64::from(most.max(1.0)));
            let counts = (low / step).floor() as i32..=(high / step).ceil() as i32;
            counts.map(|count| (f64::from(count) * step * 1e6).round() / 1e6).collect()
        };
        values.retain(|value| self.range.contains(value));
        let label = |&value: &f64| {
            let unit = if values.last() == Some(&value) { unit } else { "" };
            let text = match self.logarithmic && value >= 1000.0 {
                true if unit.is_empty() => format!("{}k", value / 1000.0),
                true => format!("{} k{unit}", value / 1000.0),
                false => format!("{value} {unit}"),
            };
            (value, text.trim_end().into())
        };
        values.iter().map(label).collect()
    }
}

/// The smallest of 1, 2, 5, 10, 20, ... that is at least `least`.
pub(super) fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * decade);
    steps.find(|&step| step >= least).unwrap_or(10.0 * decade)
}

/// Curves over two labelled axes.
pub struct Plot {
    pub area: Rect,
    across: Scale,
    up: Scale,
    /// Clipped to the axes.
    pub painter: Painter,
}

impl Plot {
    /// Draws the grid and its labels inside `area`.
    pub fn new(painter: &Painter, area: Rect, across: Scale, up: Scale) -> Self {
        let area = Rect::from_min_max(area.min + vec2(38.0, 5.0), area.max - vec2(10.0, 16.0));
        let plot = Self { area, across, up, painter: painter.with_clip_rect(area.expand(1.0)) };
        let label =
            |place, align, text| painter.text(place, align, text, theme::small(), theme::MUTED);
        let grid = theme::line(theme::CONTROL);
        painter.rect_filled(area, 0.0, theme::BACKDROP);
        for (value, text) in plot.across.ticks(area.width() / 56.0) {
            painter.vline(plot.x(value), area.y_range(), grid);
            label(pos2(plot.x(value), area.bottom() + 4.0), Align2::CENTER_TOP, text);
        }
        for (value, text) in plot.up.ticks(area.height() / 22.0) {
            painter.hline(area.x_range(), plot.y(value), grid);
            label(pos2(area.left() - 5.0, plot.y(value)), Align2::RIGHT_CENTER, text);
        }
        plot
    }

    pub fn x(&self, value: f64) -> f32 {
        coordinate(self.area.x_range(), self.across.share(value))
    }

    pub fn y(&self, value: f64) -> f32 {
        coordinate(self.area.y_range().flipped(), self.up.share(value))
    }

    pub fn point(&self, (across, up): (f64, f64)) -> Pos2 {
        pos2(self.x(across), self.y(up))
    }

    /// The inverse of [`Self::point`], also beyond the axes.
    pub fn values(&self, point: Pos2) -> (f64, f64) {
        let shares = (point - self.area.left_bottom()) / self.area.size();
        (self.across.value(shares.x.into()), self.up.value((-shares.y).into()))
    }

    pub fn curve(&self, points: impl Iterator<Item = (f64, f64)>, stroke: Stroke) {
        self.painter.line(points.map(|point| self.point(point)).collect(), stroke);
    }

    /// Fills what is under a curve.
    pub fn fill(&self, points: impl Iterator<Item = (f64, f64)>, colour: Color32) {
        let mut mesh = Mesh::default();
        for top in points.map(|point| self.point(point)) {
            mesh.colored_vertex(top, colour);
            mesh.colored_vertex(pos2(top.x, self.area.bottom().max(top.y)), colour);
        }
        (2..mesh.vertices.len() as u32)
            .for_each(|last| mesh.add_triangle(last - 2, last - 1, last));
        self.painter.add(mesh);
    }
}

/// Silence in decibels is minus infinity, which must still be a point below the plot.
fn coordinate(extent: Rangef, share: f32) -> f32 {
    egui::lerp(extent, if share.is_nan() { -1.0 } else { share.clamp(-1.0, 2.0) })
}
