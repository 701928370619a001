//! Axes and colour scales.

use super::{Anchor, Area, Canvas, ColourMap, Font, MUTED, Point, Stroke};

const LABEL: Font = Font { size: 17.0, colour: MUTED };
const TICK_LENGTH: f64 = 5.0;
const LEAST_TICK_SPACING: f64 = 48.0;

/// The values along one side of a plot. They may run backwards.
#[derive(Clone, Debug)]
pub struct Axis {
    pub title: String,
    /// The value at the left or bottom edge.
    pub from: f64,
    pub to: f64,
    /// The distance between ticks, or `None` for a round one that fits.
    pub step: Option<f64>,
}

impl Axis {
    pub fn new(title: impl Into<String>, from: f64, to: f64) -> Self {
        Self { title: title.into(), from, to, step: None }
    }

    fn share(&self, value: f64) -> f64 {
        (value - self.from) / (self.to - self.from)
    }

    fn value(&self, share: f64) -> f64 {
        self.from + share * (self.to - self.from)
    }

    /// Each tick's share of the way along an axis of `length` pixels, and its label.
    fn ticks(&self, length: f64) -> Vec<(f64, String)> {
        let (low, high) = (self.from.min(self.to), self.from.max(self.to));
        let least = (high - low) * LEAST_TICK_SPACING / length;
        let decade = 10f64.powf(least.log10().floor());
        let round = [1.0, 2.0, 5.0, 10.0].map(|digit| digit * decade);
        let step = self.step.or(round.into_iter().find(|&step| step >= least));
        let Some(step) = step.filter(|step| step.is_normal()) else { return Vec::new() };
        let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        let (first, last) = ((low / step - 1e-9).ceil(), (high / step + 1e-9).floor());
        (first as i64..=last as i64)
            .map(|index| index as f64 * step)
            .map(|value| (self.share(value), format!("{value:.decimals$}").replace('-', "−")))
            .collect()
    }
}

/// An area of the canvas with values along its sides.
#[derive(Clone, Debug)]
pub struct Plot {
    pub area: Area,
    pub horizontal: Axis,
    pub vertical: Axis,
}

impl Plot {
    /// Where a horizontal and a vertical value lie on the canvas.
    pub fn point(&self, horizontal: f64, vertical: f64) -> Point {
        [
            self.area.left + self.horizontal.share(horizontal) * self.area.width,
            self.area.bottom() - self.vertical.share(vertical) * self.area.height,
        ]
    }

    /// The inverse of [`Self::point`].
    pub fn values_at(&self, [x, y]: Point) -> [f64; 2] {
        [
            self.horizontal.value((x - self.area.left) / self.area.width),
            self.vertical.value((self.area.bottom() - y) / self.area.height),
        ]
    }
}

impl Canvas {
    /// A frame with ticks and titles. They take 70 pixels on the left and 56 below.
    pub fn axes(&mut self, plot: &Plot) {
        let area = plot.area;
        self.frame(area);
        for (share, label) in plot.horizontal.ticks(area.width) {
            let x = (area.left + share * area.width).floor() + 0.5;
            let end = area.bottom() + TICK_LENGTH;
            self.line([x, area.bottom()], [x, end], Stroke::solid(MUTED, 1.0));
            self.text([x, end + 12.0], Anchor::Centre, &label, LABEL);
        }
        let title = [area.left + 0.5 * area.width, area.bottom() + 42.0];
        self.text(title, Anchor::Centre, &plot.horizontal.title, LABEL);
        self.upright_axis(area, &plot.vertical, Anchor::Right);
    }

    /// An upright bar of `map`'s colours. Its ticks and title take 70 pixels on the right.
    pub fn colour_scale(&mut self, area: Area, map: ColourMap, axis: &Axis) {
        self.paint(area, |[_, y]| Some(map.at(((area.bottom() - y) / area.height) as f32)));
        self.frame(area);
        self.upright_axis(area, axis, Anchor::Left);
    }

    fn frame(&mut self, area: Area) {
        let (left, right) = (area.left - 0.5, area.right() + 0.5);
        let (top, bottom) = (area.top - 0.5, area.bottom() + 0.5);
        let corners = [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]];
        self.polyline(&corners, Stroke::solid(MUTED, 1.0));
    }

    /// Labels that are anchored on their left stand to the right of the area.
    fn upright_axis(&mut self, area: Area, axis: &Axis, anchor: Anchor) {
        let (edge, outwards) =
            if anchor == Anchor::Left { (area.right(), 1.0) } else { (area.left, -1.0) };
        let mut widest: f64 = 0.0;
        for (share, label) in axis.ticks(area.height) {
            let y = (area.bottom() - share * area.height).floor() + 0.5;
            self.line([edge, y], [edge + outwards * TICK_LENGTH, y], Stroke::solid(MUTED, 1.0));
            self.text([edge + outwards * (TICK_LENGTH + 4.0), y], anchor, &label, LABEL);
            widest = widest.max(LABEL.width_of(&label));
        }
        let title = [edge + outwards * (widest + 25.0), area.top + 0.5 * area.height];
        self.text(title, Anchor::Upwards, &axis.title, LABEL);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, length: f64) -> Vec<String> {
        axis.ticks(length).into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_numbers_in_either_direction() {
        assert_eq!(labels(Axis::new("", 1.2, -0.7), 200.0), ["−0.5", "0.0", "0.5", "1.0"]);
        let quarters = Axis { step: Some(90.0), ..Axis::new("", -90.0, 90.0) };
        assert_eq!(labels(quarters, 900.0), ["−90", "0", "90"]);
        assert!(labels(Axis::new("", 1.0, 1.0), 200.0).is_empty());
    }

    #[test]
    fn points_and_values_are_inverses() {
        let plot = Plot {
            area: Area { left: 10.0, top: 20.0, width: 100.0, height: 50.0 },
            horizontal: Axis::new("", 2.0, -2.0),
            vertical: Axis::new("", 0.0, 1.0),
        };
        assert_eq!(plot.point(1.0, 1.0), [35.0, 20.0]);
        assert_eq!(plot.values_at([35.0, 20.0]), [1.0, 1.0]);
    }
}
