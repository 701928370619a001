//! From circular harmonics to a ring's loudspeakers: eq. 8 of the paper.

use nalgebra::DMatrix;
use periphon_dsp::layout::{Layout, Loudspeaker};
use periphon_dsp::spatial::Order;
use std::f64::consts::SQRT_2;

/// An even ring of L holds the orders below L/2. An uneven one counts as the even one with the
/// spacing that the average direction finds.
pub(super) fn own_order(layout: &Layout) -> Order {
    let count = 1.0 / layout.mains().map(|main| arc(layout, main).powi(2)).sum::<f64>();
    Order((count.round() as usize - 1) / 2)
}

/// A row for each main loudspeaker, and a column for each harmonic.
pub(super) fn gains(layout: &Layout, order: Order) -> DMatrix<f64> {
    let harmonics = 2 * order.0 + 1;
    let row = |main: &Loudspeaker| {
        let (arc, azimuth) = (arc(layout, main), main.azimuth.to_radians());
        (0..harmonics).map(move |index| arc * circular_harmonic(index, azimuth))
    };
    DMatrix::from_row_iterator(layout.mains().count(), harmonics, layout.mains().flat_map(row))
}

/// The share of the circle that a loudspeaker stands for.
fn arc(layout: &Layout, main: &Loudspeaker) -> f64 {
    let gap = |side: f64| {
        let others = layout.mains().filter(|other| other.channel != main.channel);
        let angles = others.map(|other| (side * (other.azimuth - main.azimuth)).rem_euclid(360.0));
        angles.fold(360.0, f64::min)
    };
    (gap(1.0) + gap(-1.0)) / 720.0
}

/// 1, √2·sin φ, √2·cos φ, √2·sin 2φ, …
pub(super) fn circular_harmonic(index: usize, azimuth: f64) -> f64 {
    let (sine, cosine) = (index.div_ceil(2) as f64 * azimuth).sin_cos();
    match index {
        0 => 1.0,
        _ if index.is_multiple_of(2) => SQRT_2 * cosine,
        _ => SQRT_2 * sine,
    }
}
