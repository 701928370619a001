//! Binaural.

use crate::engine::{Role, Stage};
use crate::params::common;
use std::sync::LazyLock;

pub static STAGE: Stage = Stage {
    name: "binaural",
    title: "Binaural",
    about: "Plays the bus on headphones",
    input: Role::Bus,
    output: Role::Headphones,
    params: LazyLock::new(|| common::table([])),
    presets: &[],
    design: |_| crate::refuse!("not built yet"),
};
