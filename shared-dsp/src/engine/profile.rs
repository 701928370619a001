use super::Stage;
use crate::params::{Param, Values, common};
use crate::spatial::Normalization;

/// What a plugin has to know of its stage, beyond the parameters and the design.
#[derive(Clone, Copy)]
pub struct Profile {
    pub stage: &'static Stage,
    /// The parameters say how many inputs it takes, so it asks its host for them.
    pub asks_for_inputs: bool,
    /// The convention of the bus that it sends out.
    pub output_normalization: fn(&Values) -> Normalization,
    /// What its `yaw`, `pitch` and `roll` turn, if a head tracker may set them.
    pub tracking: Option<fn(&Values) -> Tracking>,
    /// The ids that a remote control's x, y and z go to, if the stage has them.
    pub cartesian: [&'static str; 3],
    /// The id of a choice between `polar` and `cartesian`, where it has both.
    pub coordinates: Option<&'static str>,
    /// Ids that no preset or saved state sets, because they make a sound of their own.
    pub momentary: &'static [&'static str],
    /// The id at which each group of a host's list starts, and its name. See [`Self::groups`].
    pub(crate) group_starts: &'static [(&'static str, &'static str)],
    /// For a hardware controller: each page's name, and up to eight ids.
    pub pages: &'static [(&'static str, &'static [&'static str])],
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

impl Profile {
    /// For a stage with nothing special about it.
    pub(crate) const fn plain(stage: &'static Stage) -> Self {
        Self {
            stage,
            asks_for_inputs: false,
            output_normalization: common::normalization,
            tracking: None,
            cartesian: ["x", "y", "z"],
            coordinates: None,
            momentary: &[],
            group_starts: &[],
            pages: &[],
        }
    }

    /// Takes back what must not start by itself: the [`Self::momentary`] parameters.
    pub fn silence(&self, values: &mut Values) {
        for id in self.momentary {
            let slot = values.slot(id);
            values.set(slot, values.param(slot).default);
        }
    }

    /// For each parameter, its group's path, such as `Channels/Channel 5`, or nothing at the top.
    ///
    /// A group is an unbroken run of the table. JUCE hosts number parameters group by group, so any
    /// other grouping would change their order there.
    pub fn groups(&self) -> Vec<String> {
        let mut name = "";
        let group = |param: &Param| {
            let start = self.group_starts.iter().find(|(id, _)| *id == param.id);
            name = start.map_or(name, |(_, name)| name);
            let number = param.id.rsplit('_').next().and_then(|last| last.parse().ok());
            name.replace('#', &number.unwrap_or(1u32).to_string())
        };
        self.stage.params.iter().map(group).collect()
    }
}
