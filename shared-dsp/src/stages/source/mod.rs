//! Source.

use crate::engine::{Role, Stage};
use crate::params::common;
use std::sync::LazyLock;

pub static STAGE: Stage = Stage {
    name: "source",
    title: "Source",
    about: "A source with a shape at a distance: near field, patterns and Doppler",
    input: Role::Sources,
    output: Role::Bus,
    params: LazyLock::new(|| common::table([])),
    presets: &[],
    design: |_| crate::refuse!("not built yet"),
};
