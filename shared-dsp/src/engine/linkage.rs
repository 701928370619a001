//! What the `link` parameter makes of a plugin's bus ports. The command has no use for it.

use super::{Request, Role, Stage};
use crate::kernels::TICK;
use crate::params::{Values, common};

/// How a plugin's bus travels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Linkage {
    /// On the host's own channels.
    #[default]
    Off,
    /// Its input is the host's, and its output goes over the link.
    Sends,
    /// Both go over the link.
    Relays,
    /// Its input comes over the link, and it plays to loudspeakers or ears.
    Receives,
    /// It meters what comes over the link, and passes its track on as it is.
    Observes,
}

impl Linkage {
    pub fn of(stage: &Stage, values: &Values) -> Self {
        let is_on = stage.params().roles.link.is_some_and(|link| values.get(link));
        if is_on { Self::when_on(stage, values) } else { Self::Off }
    }

    pub fn when_on(stage: &Stage, values: &Values) -> Self {
        match (stage.input == Role::Bus, stage.output == Role::Bus && (stage.sends_bus)(values)) {
            _ if stage.is_scene() => Self::Observes,
            (true, true) => Self::Relays,
            (true, false) => Self::Receives,
            (false, true) => Self::Sends,
            (false, false) => Self::Off,
        }
    }

    /// Whether the design's input, and its output, are other than the host's channels.
    pub fn sides(self) -> [bool; 2] {
        [!matches!(self, Self::Off | Self::Sends), !matches!(self, Self::Off | Self::Receives)]
    }

    pub fn receives(self) -> bool {
        self.sides()[0]
    }

    pub fn sends(self) -> bool {
        matches!(self, Self::Sends | Self::Relays)
    }

    /// In frames. Sound is held back where it enters the link, so that its gain is known before it
    /// arrives. That is once in any chain.
    pub const fn latency(self) -> usize {
        if matches!(self, Self::Sends) { 2 * TICK } else { 0 }
    }

    /// The inputs and outputs to design for, where a host has these. A linked bus is as wide as a
    /// track of order 7, or of a higher order that is asked for.
    pub fn channels(self, values: &Values, of_host: [usize; 2]) -> [usize; 2] {
        let lifted = values.table().roles.bus_order.map(|order| values.get(order));
        let order = values.get(common::ORDER).max(lifted).max(Some(Request::DEFAULT_ORDER));
        [0, 1].map(|side| {
            order.filter(|_| self.sides()[side]).map_or(of_host[side], |it| it.channels())
        })
    }
}
