//! The channel order and normalization of each bus.

use crate::ports::Side;
use crate::shared::Core;
use clap_sys::ext::ambisonic::*;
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

pub fn is_bus(core: &Core, side: Side, index: usize) -> bool {
    side.port(core.stage(), core.routing.ports(), index).is_some_and(|port| port.order.is_some())
}

pub fn config(convention: Normalization) -> clap_ambisonic_config {
    let (ordering, normalization) = match convention {
        Normalization::Sn3d => (CLAP_AMBISONIC_ORDERING_ACN, CLAP_AMBISONIC_NORMALIZATION_SN3D),
        Normalization::N3d => (CLAP_AMBISONIC_ORDERING_ACN, CLAP_AMBISONIC_NORMALIZATION_N3D),
        Normalization::Fuma => (CLAP_AMBISONIC_ORDERING_FUMA, CLAP_AMBISONIC_NORMALIZATION_MAXN),
    };
    clap_ambisonic_config { ordering, normalization }
}

/// The user's parameters choose the convention, so a host is offered only that one.
pub fn is_own(core: &Core, side: Side, asked: &clap_ambisonic_config) -> bool {
    is(of(core)[side as usize], asked)
}

pub fn is(convention: Normalization, asked: &clap_ambisonic_config) -> bool {
    let own = config(convention);
    (own.ordering, own.normalization) == (asked.ordering, asked.normalization)
}
