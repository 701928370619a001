//! A room that was measured at several places, as a SOFA file holds it.

use super::ResponseMatrix;
use super::params::Harmonics;
use super::{ResponseParams, convention, playback};
use crate::engine::Request;
use crate::spatial::{Order, order_and_degree};
use crate::{Result, message};
use std::borrow::Cow;
use std::ops::Range;

/// A plane wave's first order is as long as its W, and 0.58 of that if SN3D was read as N3D. Real
/// microphones give a little less. Below this range there is no direction to go by.
const SN3D_LENGTHS: Range<f64> = 0.3..0.68;

/// The matrix that the parameters ask for.
pub(super) fn choose<'a>(
    params: ResponseParams,
    matrices: &'a [ResponseMatrix],
    has_harmonics: [bool; 2],
    request: &mut Request,
) -> Result<Cow<'a, ResponseMatrix>> {
    let (number, count) = (request.values.get(params.measurement), matrices.len());
    if number > count {
        request.mismatch(
            format_args!("the room has no measurement {number}: its last is {count}"),
            "playing that",
        )?;
    }
    let matrix = &matrices[number.min(count) - 1];
    let is_sn3d = match request.values.get(params.harmonics) {
        Some(harmonics) => harmonics == Harmonics::Sn3d,
        None if has_harmonics[0] && sounds_like_sn3d(matrices) => {
            request.note(message![
                "the direct sound says that the file's harmonics are SN3D, and not SOFA's N3D; ",
                request.values.setting(params.harmonics, Some(Harmonics::N3d)),
                " overrides that",
            ]);
            true
        }
        None => false,
    };
    if !is_sn3d || has_harmonics == [false; 2] {
        return Ok(Cow::Borrowed(matrix));
    }
    let gain = |side: usize, channel: usize| match has_harmonics[side] {
        true => ((2 * order_and_degree(channel).0 + 1) as f32).sqrt(),
        false => 1.0,
    };
    let channel = |bus: usize| {
        let response = move |pattern| {
            let gain = gain(0, bus) * gain(1, pattern);
            matrix.response(bus, pattern).iter().map(move |tap| tap * gain)
        };
        (0..matrix.pattern_order().channels()).flat_map(response).collect()
    };
    let channels = (0..matrix.channels().len()).map(channel).collect();
    ResponseMatrix::new(matrix.sample_rate(), matrix.pattern_order(), channels).map(Cow::Owned)
}

/// By the median over the measurements, since some may have no line of sight.
fn sounds_like_sn3d(matrices: &[ResponseMatrix]) -> bool {
    let length = |matrix| convention::first_order(matrix, playback::direct_sound(matrix)).norm();
    let with_directions = matrices.iter().filter(|matrix| matrix.bus_order() > Order(0));
    let mut lengths: Vec<f64> = with_directions.map(length).collect();
    lengths.sort_by(f64::total_cmp);
    let median = lengths.get(lengths.len() / 2);
    median.is_some_and(|length| SN3D_LENGTHS.contains(length))
}
