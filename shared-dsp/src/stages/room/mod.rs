//! Room.

use crate::engine::{Role, Stage};
use crate::params::common;
use std::sync::LazyLock;

pub static STAGE: Stage = Stage {
    name: "room",
    title: "Room",
    about: "Reverberation that follows the source's orientation",
    input: Role::Sources,
    output: Role::Bus,
    params: LazyLock::new(|| common::table([])),
    presets: &[],
    design: |_| crate::refuse!("not built yet"),
};
