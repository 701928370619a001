//! A room that was measured at several places, as a SOFA file holds it.

use super::{Origin, ResponseMatrix, convention, filters};
use crate::engine::Request;
use crate::params::Param;
use crate::spatial::{Order, order_and_degree};
use crate::{Result, refuse};
use std::borrow::Cow;
use std::ops::Range;

pub const MEASUREMENT: &str = "response_measurement";
pub const HARMONICS: &str = "response_harmonics";
/// A plane wave's first order is as long as its W, and 0.58 of that if SN3D was read as N3D. Real
/// microphones give a little less. Below this range there is no direction to go by.
const SN3D_LENGTHS: Range<f64> = 0.3..0.68;

pub(in crate::stages::room) fn params() -> [Param; 2] {
    [
        Param::integer(MEASUREMENT, "Position in file", 1..=ResponseSet::MOST_MEASUREMENTS as i32, 1)
            .structural()
            .help("Which measurement of a SOFA room is played"),
        Param::choice(HARMONICS, "File harmonics", &["auto", "n3d", "sn3d"], "auto")
            .with_spares(2)
            .structural()
            .help("The scale of a SOFA room's harmonics; auto is n3d unless the direct sound says sn3d"),
    ]
}

/// What the `responses` parameter loads from a SOFA file.
#[derive(Debug)]
pub struct ResponseSet {
    matrices: Vec<ResponseMatrix>,
    /// Whether the file gave the bus, and the pattern, as harmonics. They were read as N3D.
    pub has_harmonics: [bool; 2],
    /// What was assumed while the file was read.
    pub notes: Vec<String>,
    pub origin: Option<Origin>,
}

impl ResponseSet {
    pub const MOST_MEASUREMENTS: usize = 512;

    pub fn new(matrices: Vec<ResponseMatrix>, has_harmonics: [bool; 2]) -> Result<Self> {
        Self::check_count(matrices.len())?;
        Ok(Self { matrices, has_harmonics, notes: Vec::new(), origin: None })
    }

    pub fn check_count(count: usize) -> Result<()> {
        if !(1..=Self::MOST_MEASUREMENTS).contains(&count) {
            refuse!(
                "it has {count} measurements, and a room takes 1 to {}",
                Self::MOST_MEASUREMENTS
            );
        }
        Ok(())
    }

    /// One for each measurement.
    pub fn matrices(&self) -> &[ResponseMatrix] {
        &self.matrices
    }

    /// The matrix that the parameters ask for.
    pub(super) fn choose(&self, request: &mut Request) -> Result<Cow<'_, ResponseMatrix>> {
        self.notes.iter().for_each(|note| request.note(note));
        let (number, count) = (request.values.index(MEASUREMENT), self.matrices.len());
        if number > count {
            request.mismatch(
                format_args!("the room has no measurement {number}: its last is {count}"),
                "playing that",
            )?;
        }
        let matrix = &self.matrices[number.min(count) - 1];
        let is_sn3d = match request.values.choice(HARMONICS) {
            "n3d" => false,
            "sn3d" => true,
            _ if self.sounds_like_sn3d() => {
                request.note(
                    "the direct sound says that the file's harmonics are SN3D, and not SOFA's N3D; \
                     response_harmonics=n3d overrides that",
                );
                true
            }
            _ => false,
        };
        if !is_sn3d || self.has_harmonics == [false; 2] {
            return Ok(Cow::Borrowed(matrix));
        }
        let gain = |side: usize, channel: usize| match self.has_harmonics[side] {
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
    fn sounds_like_sn3d(&self) -> bool {
        let length = |matrix| convention::first_order(matrix, filters::direct_sound(matrix)).norm();
        let with_directions = self.matrices.iter().filter(|matrix| matrix.bus_order() > Order(0));
        let mut lengths: Vec<f64> = with_directions.map(length).collect();
        lengths.sort_by(f64::total_cmp);
        let median = lengths.get(lengths.len() / 2);
        self.has_harmonics[0] && median.is_some_and(|length| SN3D_LENGTHS.contains(length))
    }
}
