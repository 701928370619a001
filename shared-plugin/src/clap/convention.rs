//! The channel order and normalization of each bus.

use super::plugin::MainThread;
use crate::ports::Side;
use crate::shared::Core;
use clack_extensions::ambisonic::{
    AmbisonicConfig, AmbisonicNormalization, AmbisonicOrdering, PluginAmbisonicImpl,
};
use periphon_dsp::params::common;
use periphon_dsp::spatial::Normalization;

/// Of the input, and of the output.
pub type Conventions = [Normalization; 2];

const SIDES: [Side; 2] = [Side::Input, Side::Output];

/// As the parameters are just now.
pub fn of(core: &Core) -> Conventions {
    let values = core.parameters.values();
    [values.get(common::NORMALIZATION), (core.stage().output_normalization)(&values)]
}

/// Whether the host has been told of any convention.
pub fn matters(core: &Core) -> bool {
    SIDES.into_iter().any(|side| is_bus(core, side, 0))
}

fn is_bus(core: &Core, side: Side, index: usize) -> bool {
    side.port(core.stage(), core.routing.ports(), index).is_some_and(|port| port.order.is_some())
}

pub fn config(convention: Normalization) -> AmbisonicConfig {
    let (ordering, normalization) = match convention {
        Normalization::Sn3d => (AmbisonicOrdering::ACN, AmbisonicNormalization::SN3D),
        Normalization::N3d => (AmbisonicOrdering::ACN, AmbisonicNormalization::N3D),
        Normalization::Fuma => (AmbisonicOrdering::FuMa, AmbisonicNormalization::MaxN),
    };
    AmbisonicConfig::new(ordering, normalization)
}

impl MainThread<'_> {
    /// What the host is told. CLAP does not let it change while the plugin is active.
    pub fn conventions(&self) -> Conventions {
        if self.instance.is_active() { self.told_conventions.get() } else { of(self.instance) }
    }
}

/// The user's parameters choose the convention, so a host is offered only that one.
impl PluginAmbisonicImpl for MainThread<'_> {
    fn is_config_supported(&self, asked: AmbisonicConfig) -> bool {
        self.conventions().map(config).contains(&asked)
    }

    fn get_config(&self, is_input: bool, index: u32) -> Option<AmbisonicConfig> {
        let side = Side::of(is_input);
        is_bus(self.instance, side, index as usize)
            .then(|| config(self.conventions()[side as usize]))
    }
}
