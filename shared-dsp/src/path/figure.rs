//! The figures, at unit size. Each but the wander and the drawing starts at x = 1.

use super::Drawing;
use super::pacing::Pacing;
use crate::choices;
use crate::spatial::{Vector, turns};
use std::f64::consts::TAU;

const STRETCHES: usize = 48;
/// The random points that a wander passes near in a lap.
const TURNS_PER_LAP: f64 = 4.0;

choices! {
    pub enum Shape {
        Circle = ("circle", "Circle"),
        Ellipse = ("ellipse", "Ellipse"),
        Spiral = ("spiral", "Spiral"),
        Line = ("line", "Line"),
        FigureEight = ("figure_eight", "Figure of eight"),
        Wander = ("wander", "Wander"),
        Drawn = ("drawn", "Drawn"),
    }
}

pub(super) struct Figure {
    form: Form,
    seed: u64,
    pacing: Pacing,
}

#[derive(Clone, Copy, PartialEq)]
struct Form {
    shape: Shape,
    width: f64,
    height: f64,
    coils: f64,
}

impl Figure {
    pub fn new() -> Self {
        let form = Form { shape: Shape::Circle, width: 0.0, height: 0.0, coils: 0.0 };
        Self { form, seed: 0, pacing: Pacing::new(STRETCHES) }
    }

    #[inline]
    pub fn shape(&self) -> Shape {
        self.form.shape
    }

    pub fn reshape(&mut self, shape: Shape, [width, height, coils]: [f64; 3], seed: u64) {
        let form = Form { shape, width, height, coils };
        self.seed = seed;
        if std::mem::replace(&mut self.form, form) != form && form.is_uneven() {
            let part = if shape == Shape::Spiral { 1.0 } else { 0.25 };
            self.pacing.measure(|parameter| form.at(part * parameter).1.norm());
        }
    }

    /// The point some laps along it, and a tangent of any length.
    #[inline(always)]
    pub fn at(&self, laps: f64, walker: usize, drawing: &Drawing) -> (Vector, Vector) {
        self.at_parameter(self.parameter(laps, drawing), walker, drawing)
    }

    /// The curve's own parameter, some laps along it.
    #[inline(always)]
    pub fn parameter(&self, laps: f64, drawing: &Drawing) -> f64 {
        let share = if (0.0..=1.0).contains(&laps) { laps } else { turns::split(laps).1 };
        match self.form.shape {
            Shape::Wander => laps,
            Shape::Drawn => drawing.parameter(share),
            Shape::Spiral => self.pacing.parameter(share),
            Shape::Ellipse | Shape::FigureEight => self.mirrored_parameter(share),
            Shape::Circle | Shape::Line => share,
        }
    }

    #[inline(always)]
    pub(crate) fn at_parameter(
        &self,
        parameter: f64,
        walker: usize,
        drawing: &Drawing,
    ) -> (Vector, Vector) {
        match self.form.shape {
            Shape::Wander => {
                wander(self.seed + ((walker as u64) << 16), parameter, self.form.height)
            }
            Shape::Drawn => drawing.at(parameter),
            _ => self.form.at(parameter),
        }
    }

    /// For a figure whose quarters mirror one another, so that only the first is measured.
    #[inline(always)]
    fn mirrored_parameter(&self, share: f64) -> f64 {
        let middle = if share < 0.25 { 0.0 } else { 0.5 + 0.5 * f64::from(share >= 0.75) };
        let quarters = 4.0 * (share - middle);
        middle + 0.25 * self.pacing.parameter(quarters.abs()).copysign(quarters)
    }
}

impl Form {
    fn is_uneven(self) -> bool {
        matches!(self.shape, Shape::Ellipse | Shape::Spiral | Shape::FigureEight)
    }

    /// The point and its derivative, for a parameter from 0 to 1.
    #[inline(always)]
    fn at(self, parameter: f64) -> (Vector, Vector) {
        let Self { shape, width, height, coils } = self;
        if shape == Shape::Line {
            return (Vector::x() * (1.0 - 2.0 * parameter), Vector::x() * -2.0);
        }
        let rounds = if shape == Shape::Spiral { coils } else { 1.0 };
        let (sine, cosine) = turns::sin_cos(rounds * parameter);
        let (across, across_slope) = match shape {
            Shape::Ellipse => (width * sine, width * cosine),
            Shape::FigureEight => {
                (2.0 * width * sine * cosine, 2.0 * width * (cosine * cosine - sine * sine))
            }
            _ => (sine, cosine),
        };
        let point = Vector::new(cosine, across, 0.0);
        let tangent = Vector::new(-sine, across_slope, 0.0) * (TAU * rounds);
        if shape != Shape::Spiral {
            return (point, tangent);
        }
        let (radius, climb) = (1.0 + (width - 1.0) * parameter, Vector::z() * height);
        (point * radius + climb * parameter, tangent * radius + point * (width - 1.0) + climb)
    }
}

/// A cubic B-spline on random points, which has no end and never leaves their box.
#[inline(always)]
fn wander(seed: u64, laps: f64, height: f64) -> (Vector, Vector) {
    let (first, x) = turns::split(laps * TURNS_PER_LAP);
    let [a, b, c, d] = [-1, 0, 1, 2].map(|offset| random_point(seed, first.wrapping_add(offset)));
    let (slope, bend, jerk) = ((c - a) / 2.0, (a + c) / 2.0 - b, (d - a) / 6.0 + (b - c) / 2.0);
    let point = (a + b * 4.0 + c) / 6.0 + (slope + (bend + jerk * x) * x) * x;
    let tangent = slope + (bend * 2.0 + jerk * (3.0 * x)) * x;
    let box_size = Vector::new(1.0, 1.0, height);
    (point.component_mul(&box_size), tangent.component_mul(&box_size))
}

/// SplitMix64's mixer. Projects rely on these very numbers, so they come from no library.
fn random_point(seed: u64, index: i64) -> Vector {
    const BITS: u32 = 21;
    let mut bits = (index as u64).wrapping_add(seed << 40).wrapping_add(1);
    bits = bits.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^= bits >> 31;
    let part = |axis: u32| (bits >> (BITS * axis)) as u32 % (1 << BITS);
    Vector::from([0, 1, 2].map(|axis| f64::from(part(axis)) / f64::from(1 << (BITS - 1)) - 1.0))
}
