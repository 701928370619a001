//! The port layouts that a plugin offers, in terms that suit both formats.

use periphon_dsp::engine::{Linkage, Role, Stage};
use periphon_dsp::spatial::Order;
pub use periphon_io::state::Ports;
use periphon_io::state::{PortChoice, PortForm};
use std::fmt;

/// Order 7, which is also the widest VST3 bus.
pub const USUAL_WIDTH: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Input,
    Output,
}

/// What is known of a host by its name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum HostKind {
    #[default]
    Usual,
    /// Bitwig.
    StereoTracks,
    /// Ardour, and the programs that are built from it, keep the ports that a plugin starts with. They
    /// feed a mono track to every input, and leave those beyond a wider track silent.
    KeepsPorts,
}

impl HostKind {
    pub fn named(name: &str) -> Self {
        let is_one_of = |names: &[&str]| names.iter().any(|known| name.starts_with(known));
        match (is_one_of(&["Bitwig"]), is_one_of(&["Ardour", "Mixbus", "LiveTrax"])) {
            (true, _) => Self::StereoTracks,
            (_, true) => Self::KeepsPorts,
            _ => Self::Usual,
        }
    }
}

/// One port, as a host sees it.
pub struct PortInfo {
    pub name: PortName,
    pub channels: usize,
    /// Set if the port carries a whole bus.
    pub order: Option<Order>,
}

/// It needs no allocation, since some hosts ask for it on the audio thread.
pub struct PortName {
    signal: &'static str,
    pair: Option<usize>,
}

impl fmt::Display for PortName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.signal)?;
        self.pair.map_or(Ok(()), |pair| write!(f, " {}-{}", 2 * pair + 1, 2 * pair + 2))
    }
}

impl Side {
    pub fn of(is_input: bool) -> Self {
        if is_input { Self::Input } else { Self::Output }
    }

    pub fn role(self, stage: &Stage) -> Role {
        if self == Self::Input { stage.input } else { stage.output }
    }

    fn channels(self, ports: Ports) -> usize {
        if self == Self::Input { ports.inputs } else { ports.outputs }
    }

    pub fn port_count(self, ports: Ports) -> usize {
        if ports.paired { self.channels(ports) / 2 } else { 1 }
    }

    pub fn port(self, stage: &Stage, ports: Ports, index: usize) -> Option<PortInfo> {
        if index >= self.port_count(ports) {
            return None;
        }
        let (role, channels) = (self.role(stage), self.channels(ports));
        let signal = match role {
            // Headphones, or the link.
            Role::Bus if channels == 2 && self == Self::Output => "Stereo",
            Role::Bus => "Bus",
            Role::Sources => "Sources",
            Role::Microphones => "Microphones",
            Role::Loudspeakers => "Loudspeakers",
            Role::Headphones => "Headphones",
        };
        if ports.paired && channels > 2 {
            let name = PortName { signal, pair: Some(index) };
            return Some(PortInfo { name, channels: 2, order: None });
        }
        let order = Order::with_channels(channels).filter(|_| role == Role::Bus && channels > 1);
        Some(PortInfo { name: PortName { signal, pair: None }, channels, order })
    }
}

/// A named layout, for a host's menu.
pub struct Offer {
    pub name: String,
    pub ports: Ports,
}

/// What a host gets if it never negotiates.
pub fn usual(stage: &Stage) -> Ports {
    PortChoice::new(Order(7), PortForm::Wide).ports(stage)
}

/// The same for a host that copies a plugin across a track with more channels than it has inputs.
pub fn usual_with_every_input(stage: &Stage) -> Ports {
    Ports { inputs: USUAL_WIDTH, ..usual(stage) }
}

/// What suits a track of this many channels. A mono track can still send on two.
pub fn for_track(stage: &Stage, channels: usize) -> Ports {
    let width = |role| match role {
        Role::Sources | Role::Headphones => 2,
        _ => channels.clamp(2, Ports::MOST_CHANNELS),
    };
    Ports { inputs: width(stage.input), outputs: width(stage.output), paired: false }
}

/// These ports with a stereo one for each side that is linked. Unless the user has `chosen` them,
/// loudspeakers come as pairs, which is all that a host with stereo tracks can route.
pub fn linked(stage: &Stage, linkage: Linkage, ports: Ports, is_chosen: bool) -> Ports {
    let [has_input, has_output] = linkage.sides();
    let inputs = if has_input { 2 } else { ports.inputs };
    match stage.output {
        _ if linkage == Linkage::Off => ports,
        Role::Loudspeakers if !is_chosen => {
            let outputs = ports.outputs.next_multiple_of(2).max(USUAL_WIDTH);
            Ports { inputs, outputs, paired: true }
        }
        _ => {
            let outputs = if has_output { 2 } else { ports.outputs };
            Ports { inputs, outputs, paired: ports.paired && inputs.max(outputs) > 2 }
        }
    }
}

/// The usual layout, then the others. CLAP hosts may save an offer's place, so add at the end.
pub fn offers(stage: &Stage) -> Vec<Offer> {
    let stereo = if stage.output == Role::Bus { "Stereo (binaural)" } else { "Stereo" };
    let wide = [7, 1, 2, 3, 4, 5, 6, 8, 9, 10].map(|order| (Order(order), false));
    let paired = [1, 3, 5, 7].map(|order| (Order(order), true));
    let offer = |(order, paired): (Order, bool)| Offer {
        name: format!("Order {order}{}", if paired { " as stereo pairs" } else { "" }),
        ports: PortChoice::new(order, if paired { PortForm::Pairs } else { PortForm::Wide })
            .ports(stage),
    };
    let mut offers: Vec<Offer> = wide.into_iter().chain(paired).map(offer).collect();
    if stage.input == Role::Sources {
        let widen = |Offer { name, ports }: &Offer| Offer {
            name: format!("{name}, {} inputs", ports.outputs),
            ports: Ports { inputs: ports.outputs, ..*ports },
        };
        offers.extend(offers.iter().map(widen).collect::<Vec<_>>());
    }
    let ports = Ports { inputs: 2, outputs: 2, paired: false };
    offers.insert(1, Offer { name: stereo.into(), ports });
    // Reaper's tracks have even widths, and it looks for a layout of just that width.
    offers.extend([2, 4, 6, 8, 10].map(|order| {
        let width = Order(order).channels() + 1;
        Offer { name: format!("Order {order} on {width} channels"), ports: for_track(stage, width) }
    }));
    offers
}
