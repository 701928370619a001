//! What a SOFA file holds, and so which plugin takes it.

use super::container::Container;
use crate::Result;
use periphon_dsp::refuse;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Head,
    Directivity,
    Room,
}

const IN_EARS: &str = "loudspeakers in a room as two ears hear them";

/// The start of some conventions' names, what they hold, and its kind if any plugin takes it.
const CONVENTIONS: [(&str, &str, Option<Kind>); 12] = [
    ("SimpleFreeFieldHRSOS", "a head's HRTF as recursive filters", None),
    ("SimpleFreeFieldSOS", "a head's HRTF as recursive filters", None),
    ("SimpleFreeFieldHR", "a head's HRTF", Some(Kind::Head)),
    ("FreeFieldHR", "a head's HRTF", Some(Kind::Head)),
    ("FreeFieldDirectivity", "a source's directivity", Some(Kind::Directivity)),
    ("SingleRoomSRIR", "a room's responses", Some(Kind::Room)),
    ("SingleRoomDRIR", "a room's responses", Some(Kind::Room)),
    ("SingleRoomMIMOSRIR", "a room's responses", Some(Kind::Room)),
    ("AmbisonicsDRIR", "a room's responses", Some(Kind::Room)),
    ("MultiSpeakerBRIR", IN_EARS, Some(Kind::Head)),
    ("SimpleHeadphoneIR", "the responses of headphones", None),
    ("Annotated", "a recording", None),
];

impl Kind {
    fn name(self) -> &'static str {
        ["an HRTF", "a directivity", "a room"][self as usize]
    }

    fn taker(self) -> &'static str {
        [
            "Binaural takes it as its 'sofa'",
            "Source, Focus and Room take it as their 'pattern'",
            "Room takes it as its 'responses'",
        ][self as usize]
    }
}

/// Refuses a file of another kind, and says where it belongs. Returns the convention's name.
pub(super) fn expect(file: &Container, wanted: Kind) -> Result<String> {
    let Some(name) = file.attribute("SOFAConventions")? else {
        refuse!("this is an HDF5 file, but not a SOFA file: it names no SOFAConventions");
    };
    let starts_with = |start: &str| name.to_lowercase().starts_with(&start.to_lowercase());
    let (contents, kind) = match CONVENTIONS.iter().find(|known| starts_with(known.0)) {
        Some((.., Some(Kind::Room))) if receivers(file) == Some(2) => (IN_EARS, Some(Kind::Head)),
        Some(&(_, contents, kind)) => (contents, kind),
        None if starts_with("GeneralFIR") || starts_with("GeneralTF") => match receivers(file) {
            Some(2) => ("two ears' responses", Some(Kind::Head)),
            Some(4..) => ("the sound at many microphones", Some(Kind::Directivity)),
            // Its reader says what is missing.
            _ if wanted != Kind::Room => return Ok(name),
            _ => ("responses that it does not describe", None),
        },
        None => ("data of an unknown kind", None),
    };
    if kind != Some(wanted) {
        let taker = kind.map_or("no plugin takes it", Kind::taker);
        refuse!(
            "its convention is '{name}', which holds {contents} and not {}; {taker}",
            wanted.name()
        );
    }
    Ok(name)
}

fn receivers(file: &Container) -> Option<usize> {
    file.shape("Data.IR").or_else(|| file.shape("Data.Real"))?.get(1).copied()
}
