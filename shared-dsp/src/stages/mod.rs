//! One processor per plugin, each with its parameter table and its design step.

pub mod array;
pub mod binaural;
pub mod decoder;
pub mod encoder;
pub mod focus;
pub mod room;
pub mod rotator;
pub mod source;
pub mod walk;

use crate::engine::Stage;
use crate::{Result, unknown_name};

pub static STAGES: [&Stage; 9] = [
    &encoder::STAGE,
    &source::STAGE,
    &focus::STAGE,
    &rotator::STAGE,
    &decoder::STAGE,
    &binaural::STAGE,
    &array::STAGE,
    &walk::STAGE,
    &room::STAGE,
];

/// The stage of a name in any letter case, or an error that suggests the nearest one.
pub fn find(name: &str) -> Result<&'static Stage> {
    let found = STAGES.into_iter().find(|stage| stage.name.eq_ignore_ascii_case(name));
    found.ok_or_else(|| unknown_name("stage", name, STAGES.map(|stage| stage.name)))
}
