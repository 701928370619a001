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
    }
}

#[derive(Clone, Copy)]
pub struct ResponseParams {
    pub file: File<Responses>,
    pub normalization: Choice<Normalization>,
    pub measurement: Integer,
    /// `None` is auto.
    pub harmonics: Choice<Option<Harmonics>>,
}

/// One matrix of a file, with the convention of its bus.
pub struct Chosen<'a> {
    pub matrix: Cow<'a, ResponseMatrix>,
    pub convention: Normalization,
}

impl ResponseParams {
    /// For the normalization, which also needs an auto switch, the measurement and the harmonics.
    pub fn params() -> [Param; 3] {
        let of_file = |param: Param| param.structural().purpose(Purpose::OfFile);
        let most = Responses::MOST_MEASUREMENTS as i32;
        [
            Param::choice("response_normalization", "File convention", Normalization::Sn3d)
                .structural()
                .help("The convention of loaded responses; auto goes by their direct sound"),
            of_file(Param::integer("response_measurement", "Position in file", 1..=most, 1))
                .help("Which measurement of a SOFA room is played"),
            of_file(Param::choice("response_harmonics", "File harmonics", None::<Harmonics>))
                .with_spares(2)
                .help("The scale of a SOFA room's harmonics; auto is N3D unless the direct sound says SN3D"),
        ]
    }

    /// All but the file.
    pub fn options(self) -> [Slot; 3] {
        slots![self.normalization, self.measurement, self.harmonics]
    }

    /// `matrices` are those of `responses`, which has to have been found.
    pub fn choose<'a>(
        self,
        request: &mut Request,
        responses: &Responses,
        matrices: &'a [ResponseMatrix],
    ) -> Result<Chosen<'a>> {
        let [normalization, of_sofa @ ..] = self.options();
        let (chosen, idle) = match responses.convention {
            Convention::Sofa(has_harmonics) => {
                let matrix = set::choose(self, matrices, has_harmonics, request)?;
                (Chosen { matrix, convention: Normalization::Sn3d }, &[normalization][..])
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
