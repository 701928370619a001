//! Focus.

use crate::engine::{Role, Stage};
use crate::params::common;
use std::sync::LazyLock;

pub static STAGE: Stage = Stage {
    name: "focus",
    title: "Focus",
    about: "A source inside the loudspeaker array",
    input: Role::Sources,
    output: Role::Bus,
    params: LazyLock::new(|| common::table([])),
    presets: &[],
    design: |_| crate::refuse!("not built yet"),
};
