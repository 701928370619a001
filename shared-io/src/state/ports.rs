//! A plugin's ports, and the three things about them that a user chooses.

use periphon_dsp::engine::{Role, Stage};
use periphon_dsp::spatial::Order;
use serde::{Deserialize, Serialize};

/// A plugin's channel counts, and how they are offered to the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ports {
    pub inputs: usize,
    pub outputs: usize,
    /// Each side is a row of stereo ports instead of one wide port.
    pub paired: bool,
}

impl Ports {
    pub const MOST_CHANNELS: usize = 256;

    pub fn is_valid(self) -> bool {
        let fits = |count: usize| {
            (1..=Self::MOST_CHANNELS).contains(&count) && (!self.paired || count.is_multiple_of(2))
        };
        fits(self.inputs) && fits(self.outputs)
    }
}

/// Loudspeakers and microphones get ports of this many channels, or a multiple.
const USUAL_WIDTH: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PortForm {
    Wide,
    Pairs,
    /// Two outputs, on which a bus is played binaurally.
    Headphones,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PortChoice {
    /// Of the bus, on whichever side it is.
    pub order: Order,
    pub form: PortForm,
    /// For sources and microphones. `None` is the usual count.
    pub inputs: Option<usize>,
}

impl PortChoice {
    pub fn new(order: Order, form: PortForm) -> Self {
        Self { order, form, inputs: None }
    }

    /// The choice that describes any ports best.
    pub fn of(stage: &Stage, Ports { inputs, outputs, paired }: Ports) -> Self {
        let form = match paired {
            _ if stage.output == Role::Bus && outputs == 2 => PortForm::Headphones,
            true => PortForm::Pairs,
            false => PortForm::Wide,
        };
        let has_bus_in = stage.input == Role::Bus;
        let order = Order::fitting(if has_bus_in { inputs } else { outputs });
        Self { order, form, inputs: (!has_bus_in).then_some(inputs) }
    }

    pub fn ports(self, stage: &Stage) -> Ports {
        let (bus, paired) = (self.order.channels(), self.form == PortForm::Pairs);
        let width = |role| match role {
            Role::Sources | Role::Headphones => 2,
            Role::Bus => bus,
            Role::Microphones | Role::Loudspeakers => bus.next_multiple_of(USUAL_WIDTH),
        };
        let chosen = self.inputs.map(|count| count.next_multiple_of(if paired { 2 } else { 1 }));
        let outputs = if self.form == PortForm::Headphones { 2 } else { width(stage.output) };
        Ports { inputs: chosen.unwrap_or(width(stage.input)), outputs, paired }
    }
}
