//! Array.

use crate::engine::{Role, Stage};
use crate::params::common;
use std::sync::LazyLock;

pub static STAGE: Stage = Stage {
    name: "array",
    title: "Array",
    about: "Turns a microphone array into a bus or a source pattern",
    input: Role::Microphones,
    output: Role::Bus,
    params: LazyLock::new(|| common::table([])),
    presets: &[],
    design: |_| crate::refuse!("not built yet"),
};
