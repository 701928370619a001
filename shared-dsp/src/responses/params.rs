//! The parameters that say what to play of a loaded room, and how to read it.

use super::{Convention, ResponseMatrix, Responses, convention, set};
use crate::engine::Request;
use crate::params::{Choice, File, Integer, Param, Purpose, Slot};
use crate::spatial::Normalization;
use crate::{Result, choices, message, slots};
use std::borrow::Cow;

choices! {
    pub enum Harmonics {
        N3d = ("n3d", "N3D"),
        Sn3d = ("sn3d", "ambiX (SN3D)"),
        Fuma = ("fuma", "FuMa"),
        Tetrahedral = ("tetrahedral", "A-format"),
    }
}

#[derive(Clone, Copy)]
pub struct ResponseParams {
    pub file: File<Responses>,
    pub normalization: Choice<Normalization>,
    pub measurement: Integer,
    pub offset: Integer,
    /// `None` is auto.
    pub harmonics: Choice<Option<Harmonics>>,
}

/// One matrix of a file, with the convention of its bus.
pub struct Chosen<'a> {
    pub matrix: Cow<'a, ResponseMatrix>,
    pub convention: Normalization,
}

impl ResponseParams {
    /// The top of `response_measurement`. Hosts store a share of its range, so that cannot grow.
    pub const REACH: usize = 512;

    /// For the normalization, which also needs an auto switch, the measurement, the harmonics and
    /// the offset.
    pub fn params() -> [Param; 4] {
        let of_file = |param: Param| param.structural().purpose(Purpose::OfFile);
        let (most, beyond) =
            (Self::REACH as i32, (Responses::MOST_MEASUREMENTS - Self::REACH) as i32);
        [
            Param::choice("response_normalization", "File convention", Normalization::Sn3d)
                .structural()
                .help("The convention of loaded responses; auto goes by their direct sound"),
            of_file(Param::integer("response_measurement", "Position in file", 1..=most, 1))
                .help("Which measurement of a SOFA room is played"),
            of_file(Param::choice("response_harmonics", "File harmonics", None::<Harmonics>))
                .help("What a SOFA room's channels are; auto goes by the file's label and its direct sound"),
            of_file(Param::integer("response_offset", "Position offset", 0..=beyond, 0))
                .help("Is added to the position in the file, to reach the measurements past 512"),
        ]
    }

    /// All but the file.
    pub fn options(self) -> [Slot; 4] {
        slots![self.normalization, self.measurement, self.harmonics, self.offset]
    }

    /// `matrices` are those of `responses`, which has to have been found.
    pub fn choose<'a>(
        self,
        request: &mut Request,
        responses: &Responses,
        matrices: &'a [ResponseMatrix],
    ) -> Result<Chosen<'a>> {
        let options @ [_, of_sofa @ ..] = &self.options();
        let (chosen, idle) = match responses.convention {
            Convention::Sofa(has_harmonics, shown) => {
                let idle = &options[..usize::from(!has_harmonics[0])];
                (set::choose(self, matrices, has_harmonics, shown, request)?, idle)
            }
            stated => {
                let (matrix, is_ambix) = (&matrices[0], stated == Convention::Ambix);
                let convention =
                    convention::of_responses(request, self.normalization, matrix, is_ambix)?;
                (Chosen { matrix: Cow::Borrowed(matrix), convention }, &of_sofa[..])
            }
        };
        let changed = idle.iter().find(|&&slot| request.values.is_changed(slot));
        if let Some(&slot) = changed.filter(|_| request.outputs.is_none()) {
            request
                .note(message![request.values.param(slot), " has no effect on this kind of file"]);
        }
        Ok(chosen)
    }
}
