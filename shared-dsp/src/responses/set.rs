//! A room that was measured at several places, as a SOFA file holds it.

use super::params::{Chosen, Harmonics};
use super::{ResponseMatrix, ResponseParams, convention, playback};
use crate::engine::Request;
use crate::spatial::{Normalization, Order, Vector, order_and_degree};
use crate::{Result, message};
use std::borrow::Cow;
use std::ops::Range;

/// A plane wave's first order is as long as its W, and 0.58 of that if SN3D was read as N3D. Real
/// microphones give a little less. Below this range there is no direction to go by.
const SN3D_LENGTHS: Range<f64> = 0.3..0.68;
const LONGEST_SN3D: f64 = 0.85;
/// In degrees from the source's place: where a direct sound fits it, and where it cannot.
const NEAR: f64 = 20.0;
const FAR: f64 = 35.0;
const ROOT_3: f64 = 1.732_050_807_568_877_2;
/// W, Y, Z and X from cardioids that face FLU, FRD, BLD and BRU.
const FROM_CAPSULES: [[f64; 4]; 4] = {
    let a = ROOT_3 / 2.0;
    [[0.5; 4], [a, -a, a, -a], [a, -a, -a, a], [a, a, -a, -a]]
};

impl Harmonics {
    /// The kind that puts each direct sound where the file has its source, if ACN does not.
    pub fn fitting(matrices: &[ResponseMatrix], sources: &[Vector]) -> Option<Self> {
        let as_written: Vec<Vector> =
            matrices.iter().map(|one| ROOT_3 * first_order(one)).collect();
        let fit = |heard: fn([f64; 3]) -> Vector| {
            let heard = || as_written.iter().map(|&parts| heard(parts.into()));
            let misses = heard().zip(sources).map(|(way, source)| way.angle(source).to_degrees());
            (median(misses), median(heard().map(|way| way.norm())))
        };
        let capsules = |[b, c, d]: [f64; 3]| {
            let [w, y, z, x] =
                FROM_CAPSULES.map(|row| row[0] + row[1] * b + row[2] * c + row[3] * d);
            Vector::new(x, y, z) / w
        };
        let is_plane_wave = |(miss, length): (f64, f64), lengths: Range<f64>| {
            miss < NEAR && lengths.contains(&length)
        };
        if fit(|[y, z, x]| Vector::new(x, y, z)).0 < FAR {
            None
        } else if is_plane_wave(fit(Vector::from), convention::FUMA_LENGTHS) {
            Some(Self::Fuma)
        } else {
            let has_four = matrices[0].bus_order() == Order(1);
            (has_four && is_plane_wave(fit(capsules), 0.7..1.3)).then_some(Self::Tetrahedral)
        }
    }

    fn fits(self, order: Order) -> bool {
        match self {
            Self::N3d | Self::Sn3d => true,
            Self::Fuma => order <= Normalization::Fuma.highest_order(),
            Self::Tetrahedral => order == Order(1),
        }
    }
}

/// The matrix that the parameters ask for.
pub(super) fn choose<'a>(
    params: ResponseParams,
    matrices: &'a [ResponseMatrix],
    has_harmonics: [bool; 2],
    shown: Option<Harmonics>,
    request: &mut Request,
) -> Result<Chosen<'a>> {
    let number = request.values.get(params.measurement) + request.values.get(params.offset);
    let count = matrices.len();
    if number > count {
        request.mismatch(
            format_args!("the room has no measurement {number}: its last is {count}"),
            "playing that",
        )?;
    }
    let matrix = &matrices[number.min(count) - 1];
    let mut kind = match given(params, request, has_harmonics[0]) {
        Some(kind) => kind,
        None if has_harmonics[0] => recognised(params, matrices, shown, request),
        None => Harmonics::N3d,
    };
    if !kind.fits(matrix.bus_order()) && has_harmonics[0] {
        let problem = format!("responses of order {} cannot be ", matrix.bus_order());
        let setting = request.values.setting(params.harmonics, Some(kind));
        request.mismatch(message![problem, setting], "they are read as N3D")?;
        kind = Harmonics::N3d;
    }
    let is_fuma = kind == Harmonics::Fuma && has_harmonics[0];
    let convention = if is_fuma { Normalization::Fuma } else { Normalization::Sn3d };
    Ok(Chosen { matrix: converted(matrix, kind, has_harmonics)?, convention })
}

/// The setting for files of any kind speaks of the bus alone.
fn given(params: ResponseParams, request: &Request, bus_has_harmonics: bool) -> Option<Harmonics> {
    let of_any_file = match request.values.get(params.normalization) {
        _ if request.values.is_auto(params.normalization) || !bus_has_harmonics => None,
        Normalization::N3d => Some(Harmonics::N3d),
        Normalization::Sn3d => Some(Harmonics::Sn3d),
        Normalization::Fuma => Some(Harmonics::Fuma),
    };
    request.values.get(params.harmonics).or(of_any_file)
}

fn recognised(
    params: ResponseParams,
    matrices: &[ResponseMatrix],
    shown: Option<Harmonics>,
    request: &mut Request,
) -> Harmonics {
    // By the median over the measurements, since some may have no line of sight.
    let length = || median(matrices.iter().map(|matrix| first_order(matrix).norm()));
    let (kind, sign) = match shown {
        // That label is a default, and no SN3D wave is this long.
        Some(Harmonics::Sn3d) if length() > LONGEST_SN3D => return Harmonics::N3d,
        Some(kind @ (Harmonics::N3d | Harmonics::Sn3d)) => return kind,
        Some(kind @ Harmonics::Fuma) => (kind, "the file shows that its harmonics are FuMa; "),
        Some(kind @ Harmonics::Tetrahedral) => (
            kind,
            "as harmonics the direct sound is no plane wave from the source, so the receivers are \
             read as a tetrahedral microphone's capsules; ",
        ),
        None if SN3D_LENGTHS.contains(&length()) => (
            Harmonics::Sn3d,
            "the direct sound says that the file's harmonics are SN3D, and not SOFA's N3D; ",
        ),
        None => return Harmonics::N3d,
    };
    let setting = request.values.setting(params.harmonics, Some(Harmonics::N3d));
    request.note(message![sign, setting, " overrides that"]);
    kind
}

/// Undoes the reading as N3D, for a file of another kind. FuMa is left in its own order.
fn converted(
    matrix: &ResponseMatrix,
    kind: Harmonics,
    [bus, pattern]: [bool; 2],
) -> Result<Cow<'_, ResponseMatrix>> {
    let rescaled = [bus && kind != Harmonics::N3d, pattern && kind == Harmonics::Sn3d];
    if rescaled == [false; 2] {
        return Ok(Cow::Borrowed(matrix));
    }
    let gain = |side: usize, channel: usize| match rescaled[side] {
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
    let mut channels: Vec<Vec<f32>> = (0..matrix.channels().len()).map(channel).collect();
    if kind == Harmonics::Tetrahedral {
        let mix = |row: [f64; 4]| {
            let tap = |at: usize| {
                row.iter().zip(&channels).map(|(&gain, taps)| gain as f32 * taps[at]).sum()
            };
            (0..channels[0].len()).map(tap).collect()
        };
        channels = FROM_CAPSULES.map(mix).into();
    }
    ResponseMatrix::new(matrix.sample_rate(), matrix.pattern_order(), channels).map(Cow::Owned)
}

fn first_order(matrix: &ResponseMatrix) -> Vector {
    convention::first_order(matrix, playback::direct_sound(matrix))
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
