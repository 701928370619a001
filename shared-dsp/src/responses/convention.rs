//! The convention of responses whose file does not state one. Many that are named `.wav` are FuMa.

use super::ResponseMatrix;
use super::playback::direct_sound;
use crate::engine::Request;
use crate::params::Choice;
use crate::spatial::{Normalization, Order, Vector};
use crate::{Result, message};
use std::ops::Range;

/// The cosine of the angle within which a direct sound counts as lying on an axis: 20°.
const ON_AXIS: f64 = 0.94;
/// The length of a plane wave's first order over W is 1 in ambiX, √2 in FuMa and √3 in N3D.
pub(super) const FUMA_LENGTHS: Range<f64> = 1.25..1.57;
const N3D_LENGTHS: Range<f64> = 1.57..1.95;
/// Only a computed ambiX response comes this near to 1.
const EXACT_LENGTHS: Range<f64> = 0.98..1.02;
/// Any shorter, and the first arrival has no direction to go by.
const LEAST_LENGTH: f64 = 0.5;

/// What the user has set, or else what the direct sound shows. A file that
/// `is_ambix` has said so itself.
pub(super) fn of_responses(
    request: &mut Request,
    slot: Choice<Normalization>,
    matrix: &ResponseMatrix,
    is_ambix: bool,
) -> Result<Normalization> {
    let (direct, order) = (direct_sound(matrix), matrix.bus_order());
    let is_open = !is_ambix && order > Order(0) && matrix.pattern_order() == Order(0);
    let recognised = is_open.then(|| recognise(matrix, direct)).flatten();
    let param = request.values.param(slot);
    let reason = |sign: &str| message![", since ", sign, "; see ", param];
    if request.values.is_auto(slot) {
        let Some((convention, sign)) = recognised else { return Ok(Normalization::Sn3d) };
        request.note(message!["the responses are read as ", convention.entry(), reason(sign)]);
        return Ok(convention);
    }
    let declared = request.values.get(slot);
    if order > declared.highest_order() {
        request.mismatch(
            format_args!("FuMa ends at order 3, and the responses are of order {order}"),
            "they are read as ambiX",
        )?;
        return Ok(Normalization::Sn3d);
    }
    if let Some((convention, sign)) = recognised.filter(|found| found.0 != declared) {
        request.warn(message!["the responses seem to be ", convention.entry(), reason(sign)]);
        request.offer(slot, convention);
    }
    Ok(declared)
}

/// A convention other than ambiX, with what shows it.
fn recognise(
    matrix: &ResponseMatrix,
    direct: Range<usize>,
) -> Option<(Normalization, &'static str)> {
    let (parts, order) = (first_order(matrix, direct.clone()), matrix.bus_order());
    let length = parts.norm();
    // Nearly every response is made with the source in front, which is FuMa's first part and
    // ambiX's last. The level of W is a weaker sign, since published files differ in it.
    let lies_on = |part: usize| length > LEAST_LENGTH && parts[part] > ON_AXIS * length;
    let could_be_fuma = order <= Normalization::Fuma.highest_order();
    // In the second order, FuMa's front is on the eighth channel and ambiX's left on the ninth.
    let [eighth, ninth] =
        [7, 8].map(|channel| share_of_first(matrix, channel, direct.clone()).abs());
    let is_on_the_left =
        if order > Order(1) { ninth > eighth } else { EXACT_LENGTHS.contains(&length) };
    if could_be_fuma && lies_on(0) && !is_on_the_left {
        Some((Normalization::Fuma, "their direct sound would come from the left otherwise"))
    } else if could_be_fuma && FUMA_LENGTHS.contains(&length) && !lies_on(2) {
        Some((Normalization::Fuma, "their direct sound is 3 dB low in the first channel"))
    } else if N3D_LENGTHS.contains(&length) {
        Some((Normalization::N3d, "their direct sound is 5 dB high in the first order"))
    } else {
        None
    }
}

/// How much of the first channel the next three hold.
pub(super) fn first_order(matrix: &ResponseMatrix, frames: Range<usize>) -> Vector {
    [1, 2, 3].map(|channel| share_of_first(matrix, channel, frames.clone())).into()
}

/// 0 for a channel that the matrix lacks.
fn share_of_first(matrix: &ResponseMatrix, channel: usize, frames: Range<usize>) -> f64 {
    match channel < matrix.channels().len() {
        true => share(matrix.response(channel, 0), matrix.response(0, 0), frames),
        false => 0.0,
    }
}

/// How much of `omni` a response holds in some frames, by least squares.
pub(super) fn share(response: &[f32], omni: &[f32], frames: Range<usize>) -> f64 {
    let product = |other: &[f32]| {
        let pairs = omni.iter().zip(other).take(frames.end).skip(frames.start);
        pairs.map(|(a, b)| f64::from(a * b)).sum::<f64>()
    };
    product(response) / product(omni).max(f64::MIN_POSITIVE)
}
