//! Decoder.

use crate::engine::{Role, Stage};
use crate::params::common;
use std::sync::LazyLock;

pub static STAGE: Stage = Stage {
    name: "decoder",
    title: "Decoder",
    about: "Plays the bus on loudspeakers",
    input: Role::Bus,
    output: Role::Loudspeakers,
    params: LazyLock::new(|| common::table([])),
    presets: &[],
    design: |_| crate::refuse!("not built yet"),
};
