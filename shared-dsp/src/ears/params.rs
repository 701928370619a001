//! The parameters that choose a head and a pair of headphones.

use super::{Correction, Head};
use crate::choices;
use crate::choices::Entry;
use crate::params::{Choice, Codec, File, Param, Purpose, Switch, Table};

choices! {
    pub enum RoomChoice {
        Auto = ("auto", "Auto"),
        Off = ("off", "Off"),
        On = ("on", "On"),
    }
}

#[derive(Clone, Copy, Debug)]
pub struct EarParams {
    pub sofa: File<Head>,
    /// Brings the head to 0 dB, flat.
    pub equalization: Switch,
    pub room: Choice<RoomChoice>,
    pub headphones: File<Correction>,
}

/// One at a time, since the stages have them in different places.
impl EarParams {
    pub fn add_sofa(table: &mut Table, codec: &'static Codec<Head>) -> File<Head> {
        let heads = [Entry::new("kemar", "KEMAR (built in)"), Entry::FILE];
        let param = Param::list("sofa", "HRTF", heads, 0)
            .help("The head to listen through: the built-in MIT KEMAR, or a SOFA file");
        table.add_file(param, codec)
    }

    pub fn add_room(table: &mut Table) -> Choice<RoomChoice> {
        let param = Param::choice("room", "Measured room", RoomChoice::Auto).help(
            "Plays a long SOFA file whole; auto does so only with a set that is no use without",
        );
        table.add(param.structural().purpose(Purpose::OfFile))
    }

    pub fn add_headphones(
        table: &mut Table,
        codec: &'static Codec<Correction>,
    ) -> File<Correction> {
        let param = Param::list("headphones", "Headphones", [Entry::FILE, Entry::OFF], 1)
            .with_spares(6)
            .help(
                "A correction for your headphones: an AutoEq or Equalizer APO text, or a WAV file",
            );
        table.add_file(param, codec)
    }
}
