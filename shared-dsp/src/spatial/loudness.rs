//! How loud a sound is when it has been widened by lowering its higher orders.

use super::Order;

/// Loudspeakers and ears add the low orders in pressure and resolve the high ones poorly, so order
/// n > 0 counts for FIRST·FALLⁿ of its energy in what is heard. The two are fitted to the K-weighted
/// level of pink noise on dome13, dome25 and headphones, at orders 1 to 7.
const FIRST: f64 = 0.2;
const FALL: f64 = 0.725;

/// The factor that makes a sound with these gains, from order 0 up, as loud as one with gains of 1.
pub fn makeup(order: Order, gains: impl IntoIterator<Item = f64>) -> f64 {
    let (mut of_point, mut of_sound, mut heard) = (0.0, 0.0, FIRST);
    for (n, gain) in (0..=order.0).zip(gains) {
        let weight = if n == 0 { 1.0 } else { (2 * n + 1) as f64 * heard };
        (of_point, of_sound) = (of_point + weight, of_sound + weight * gain * gain);
        heard *= FALL;
    }
    (of_point / of_sound).sqrt()
}
