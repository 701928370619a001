//! All that the rest of Periphon knows of one plugin.

use super::objects::NoObjects;
use super::{Design, Objects, Preset, Request, Setup, Summary};
use crate::Result;
use crate::params::{Assets, Table, Values, common};
use crate::spatial::Normalization;

/// One plugin's processing, with no host or window.
pub struct Stage {
    /// As on the command line and in OSC addresses.
    pub name: &'static str,
    /// The plugin's name, after "Periphon".
    pub title: &'static str,
    /// What it does, in one line.
    pub about: &'static str,
    pub input: Role,
    pub output: Role,
    pub table: fn() -> &'static Table,
    pub presets: &'static [Preset],
    /// The slow half: pure, and never on the audio thread. Call it through [`Setup::design`].
    pub design: fn(&mut Request) -> Result<Design>,
    /// What Scene shows of it. There is no summary before the first design.
    pub objects: fn(&Setup, Option<&Summary>) -> Box<dyn Objects>,
    /// The parameters say how many inputs it takes, so it asks its host for them.
    pub asks_for_inputs: bool,
    /// It passes a bus of any order on as well as one of its own.
    pub suits_any_order: bool,
    /// What a plugin plays its bus through on a track with only two outputs.
    pub on_stereo_track: Option<&'static Stage>,
    /// False for settings with which a stage that has a bus output plays to loudspeakers instead.
    pub sends_bus: fn(&Values) -> bool,
    /// The convention of the bus that it sends out.
    pub output_normalization: fn(&Values) -> Normalization,
    /// What its orientation turns, if a head tracker may set that.
    pub tracking: Option<fn(&Values) -> Tracking>,
    pub from_version_1: Migration,
}

impl Stage {
    /// A stage from a bus to a bus, with nothing special about it.
    pub const fn new(
        table: fn() -> &'static Table,
        design: fn(&mut Request) -> Result<Design>,
    ) -> Self {
        Self {
            name: "",
            title: "",
            about: "",
            input: Role::Bus,
            output: Role::Bus,
            table,
            presets: &[],
            design,
            objects: |_, _| Box::new(NoObjects),
            asks_for_inputs: false,
            suits_any_order: false,
            sends_bus: |_| true,
            output_normalization: |values| values.get(common::NORMALIZATION),
            on_stereo_track: None,
            tracking: None,
            from_version_1: Migration::of_defaults(&[]),
        }
    }

    pub fn params(&self) -> &'static Table {
        (self.table)()
    }

    pub fn defaults(&self) -> Values {
        Values::defaults(self.params())
    }

    pub fn is_scene(&self) -> bool {
        self.params().roles.scene.is_some()
    }
}

/// A stage is its one static.
impl PartialEq for Stage {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

/// What one side of a stage usually carries, from which a plugin chooses its ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A mono or stereo sound, or more channels on request.
    Sources,
    Microphones,
    Bus,
    Loudspeakers,
    Headphones,
}

/// How a stage's angles stand to a head tracker's message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tracking {
    /// They turn the scene, as the message says.
    Scene,
    /// They take the message as it is, and the stage turns the scene the other way.
    InvertedScene,
    /// They are the head's, which turns against the message's scene.
    Head,
}

/// Makes the values of an older state sound as they did.
#[derive(Clone, Copy)]
pub struct Migration {
    /// An id, and what such a state means by not having it: a default that has since changed, or a
    /// new behaviour that is left off.
    pub if_missing: &'static [(&'static str, &'static str)],
    /// For a meaning that has changed.
    pub adjust: fn(&mut Values, &Assets),
}

impl Migration {
    pub const fn of_defaults(if_missing: &'static [(&'static str, &'static str)]) -> Self {
        Self { if_missing, adjust: |_, _| {} }
    }
}
