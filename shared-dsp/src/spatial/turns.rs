//! Trigonometry in turns, for what moves in every tick. The sound waits for its direction, and with
//! few channels the C library's functions would be much of the work.

use super::{Direction, Vector};
use std::f64::consts::{SQRT_2, TAU};

const SINE: [f64; 8] = taylor_terms(1);
const COSINE: [f64; 8] = taylor_terms(0);

/// The whole turns, rounded down, and the rest from 0 to 1.
#[inline]
pub fn split(turns: f64) -> (i64, f64) {
    let towards_zero = turns as i64;
    match turns - towards_zero as f64 {
        rest if rest < 0.0 => (towards_zero.saturating_sub(1), (rest + 1.0).max(0.0)),
        rest => (towards_zero, rest.min(1.0)),
    }
}

/// Within 1e-14, for up to 1e14 turns either way.
#[inline(always)]
pub fn sin_cos(turns: f64) -> (f64, f64) {
    // Adding this pushes all that is finer than a quarter out of the number.
    const COARSE: f64 = (3u64 << 49) as f64;
    let shifted = turns + COARSE;
    let rest = turns - (shifted - COARSE);
    let (sine, cosine) = (rest * polynomial(SINE, rest * rest), polynomial(COSINE, rest * rest));
    match shifted.to_bits() % 4 {
        0 => (sine, cosine),
        1 => (cosine, -sine),
        2 => (-sine, -cosine),
        _ => (-cosine, sine),
    }
}

#[inline(always)]
pub fn sin_cos_degrees(degrees: f64) -> (f64, f64) {
    sin_cos(degrees * (1.0 / 360.0))
}

/// [`Direction::from_degrees`] within 1e-14.
#[inline(always)]
pub fn direction(azimuth: f64, elevation: f64) -> Direction {
    let ((y, x), (z, level)) = (sin_cos_degrees(azimuth), sin_cos_degrees(elevation));
    Direction::from_unit(Vector::new(x * level, y * level, z))
}

/// sin(a) / a and cos(a) within 1e-10, from the square of a in radians.
#[inline(always)]
pub(crate) fn sinc_cos(squared_radians: f64) -> (f64, f64) {
    let square = squared_radians * (TAU * TAU).recip();
    // Both are even, so up to a quarter turn they need no root.
    if square <= 1.0 / 16.0 {
        return (polynomial(SINE.map(|term| term / TAU), square), polynomial(COSINE, square));
    }
    let (sine, cosine) = sin_cos(square.sqrt());
    (sine / squared_radians.sqrt(), cosine)
}

/// The angle of a point from the x axis, within half a turn either way, and exact to 3e-9 turns.
#[inline(always)]
pub fn of_point(x: f64, y: f64) -> f64 {
    let (near, far) = if y.abs() < x.abs() { (y.abs(), x.abs()) } else { (x.abs(), y.abs()) };
    // The series is slow to converge, so it starts from the nearer of the axis and the diagonal.
    let (start, slope) = match near <= (SQRT_2 - 1.0) * far {
        true if far == 0.0 => return 0.0,
        true => (0.0, near / far),
        false => (0.125, (near - far) / (near + far)),
    };
    let terms = [1.0, -3.0, 5.0, -7.0, 9.0, -11.0, 13.0, -15.0].map(|odd| 1.0 / (TAU * odd));
    let eighth = start + slope * polynomial(terms, slope * slope);
    let quarter = if y.abs() < x.abs() { eighth } else { 0.25 - eighth };
    if x < 0.0 { 0.5 - quarter } else { quarter }.copysign(y)
}

/// Of every other power of the turns, from `first` up.
const fn taylor_terms(first: usize) -> [f64; 8] {
    let mut terms = [if first == 0 { 1.0 } else { TAU }; 8];
    let mut index = 1;
    while index < terms.len() {
        let power = first + 2 * index;
        terms[index] = -terms[index - 1] * TAU * TAU / (power * (power - 1)) as f64;
        index += 1;
    }
    terms
}

/// By Estrin's scheme, whose steps do not wait for one another as Horner's do.
#[inline]
fn polynomial([a, b, c, d, e, f, g, h]: [f64; 8], x: f64) -> f64 {
    let square = x * x;
    let low = (a + b * x) + (c + d * x) * square;
    low + ((e + f * x) + (g + h * x) * square) * (square * square)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The borders of the eighths, their neighbours, and numbers of every size.
    fn samples() -> Vec<f64> {
        let mut random = fastrand::Rng::with_seed(1);
        let borders = (-32..=32).map(|sixteenth| f64::from(sixteenth) / 16.0);
        let any = (0..20_000).map(|_| (random.f64() - 0.5) * 10f64.powi(random.i32(-6..=14)));
        borders.flat_map(|one| [one.next_down(), one, one.next_up()]).chain(any).collect()
    }

    #[test]
    fn a_split_is_the_floor_and_a_rest_from_0_to_1() {
        for turns in samples() {
            assert_eq!(split(turns), (turns.floor() as i64, turns - turns.floor()), "{turns}");
        }
        for turns in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1e300, -1e300] {
            assert!((0.0..=1.0).contains(&split(turns).1), "{turns}");
        }
    }

    #[test]
    fn sine_and_cosine_are_the_standard_librarys() {
        for turns in samples() {
            let (found, exact) = (sin_cos(turns), (TAU * turns.fract()).sin_cos());
            let error = (found.0 - exact.0).hypot(found.1 - exact.1);
            assert!(error < 1e-14, "{error} at {turns}");
        }
    }

    #[test]
    fn sinc_and_cosine_hold_on_both_sides_of_a_quarter_turn() {
        for angle in (1..2000).map(|step| f64::from(step) / 200.0) {
            let (sinc, cosine) = sinc_cos(angle * angle);
            let error = (sinc - angle.sin() / angle).hypot(cosine - angle.cos());
            assert!(error < 1e-10, "{error} at {angle}");
        }
        assert_eq!(sinc_cos(0.0), (1.0, 1.0));
    }

    #[test]
    fn a_points_angle_is_the_standard_librarys_at_any_radius() {
        for (turns, radius) in samples().into_iter().zip([1.0, 1e-200, 1e9].into_iter().cycle()) {
            let (y, x) = (TAU * turns.fract()).sin_cos();
            let error = of_point(radius * x, radius * y) - y.atan2(x) / TAU;
            assert!(error.abs() < 3e-9, "{error} at {turns}");
        }
        assert_eq!(of_point(0.0, 0.0), 0.0);
    }
}
