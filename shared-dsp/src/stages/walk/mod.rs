//! Walk.

use crate::engine::{Role, Stage};
use crate::params::common;
use std::sync::LazyLock;

pub static STAGE: Stage = Stage {
    name: "walk",
    title: "Walk",
    about: "Moves the listener through a scene",
    input: Role::Bus,
    output: Role::Bus,
    params: LazyLock::new(|| common::table([])),
    presets: &[],
    design: |_| crate::refuse!("not built yet"),
};
