//! What a plugin saves besides its parameters and files.

use super::Ports;
use crate::envelope::{Fault, Result};
use periphon_dsp::engine::Stage;
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

/// A part that is `None` was never set by the user.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub osc: Option<Osc>,
    /// The head tracker's orientation that counts as straight ahead, as a quaternion.
    pub tracker_centre: Option<[f64; 4]>,
    pub window: Option<Window>,
    /// Chosen in the editor. Ports that a host negotiates are the host's to remember.
    pub ports: Option<Ports>,
    /// An angle was dragged across ±180° while the song played, so a lane may hold that.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_recorded_crossing: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Osc {
    pub enabled: bool,
    pub port: u16,
    /// Listens to other machines too, not only to this one.
    pub open_to_network: bool,
    pub tracker: Tracker,
}

impl Osc {
    /// What a plugin starts with. Scene has ADM-OSC's port.
    pub fn of(stage: &Stage) -> Self {
        Self { port: if stage.is_scene() { 4001 } else { 9000 }, ..Self::default() }
    }
}

/// Whose conventions a head tracker follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Tracker {
    /// Each address is read as the suite that defines it would read it.
    #[default]
    ByAddress,
    Iem,
    Sparta,
    Ambix,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Window {
    /// Width and height in points, before the zoom.
    pub size: [f32; 2],
    pub zoom: f32,
}

impl Window {
    /// The smallest size in which every editor fits.
    pub const SMALLEST: [f32; 2] = [720.0, 460.0];
    pub const SIDES: RangeInclusive<f32> = 1.0..=16_384.0;
    pub const ZOOMS: RangeInclusive<f32> = 1.0..=2.0;
}

/// Where an instance stands in a scene.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Membership {
    /// Instances of one name see each other.
    pub name: String,
    /// The free number that it took for `object=0`.
    pub number: Option<u32>,
    /// A random number that the instances of a project with a Scene share.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub project: Option<u64>,
}

impl Settings {
    pub(super) fn check(&self) -> Result<()> {
        let fits = |Window { size, zoom }| {
            size.iter().all(|side| Window::SIDES.contains(side)) && Window::ZOOMS.contains(&zoom)
        };
        if !self.window.is_none_or(fits) {
            return Err(Fault::damaged("its window has an impossible size"));
        }
        if !self.ports.is_none_or(Ports::is_valid) {
            return Err(Fault::damaged("its ports have an impossible channel count"));
        }
        if self.tracker_centre.is_some_and(|centre| centre.iter().any(|part| part.abs() > 2.0)) {
            return Err(Fault::damaged("its tracker's centre is no rotation"));
        }
        Ok(())
    }
}
