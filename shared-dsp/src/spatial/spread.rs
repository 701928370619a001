//! A source that is wider than a point.

use super::{Order, loudness};
use crate::special::legendre::legendre_series;

pub type OrderGains = [f64; Order::MAX.0 + 1];

/// The gain of each order for a source that covers a spherical cap, `spread` degrees from its
/// centre to its edge. They are scaled so that it is as loud as a point.
pub fn order_gains(order: Order, spread: f64) -> OrderGains {
    // A cap has gₙ = (Pₙ₋₁(c) − Pₙ₊₁(c)) / ((2n+1)(1 − c)) = (1 + c)·Pₙ′(c) / (n(n+1)), where
    // c = cos(spread). The second form holds at c = 1 too.
    let edge = spread.to_radians().cos();
    let mut gains = [1.0; _];
    let mut slope = 0.0;
    for (index, below) in (1..=order.0).zip(legendre_series(edge)) {
        let n = index as f64;
        slope = edge * slope + n * below;
        gains[index] = (1.0 + edge) * slope / (n * (n + 1.0));
    }
    let scale = loudness::makeup(order, gains);
    gains.map(|gain| gain * scale)
}
