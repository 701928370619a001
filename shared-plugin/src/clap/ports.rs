//! The extensions through which a CLAP host sees and chooses ports.

use super::{convention, plugin::MainThread};
use crate::ports::{self, Offer, PortInfo, Ports, Side};
use clack_extensions::ambisonic::AmbisonicLayout;
use clack_extensions::configurable_audio_ports::*;
use clack_extensions::track_info::{PluginTrackInfoImpl, TrackInfoBuffer};
use clack_extensions::{audio_ports::*, audio_ports_config::*};
use clack_plugin::prelude::{ClapId, PluginError};
use periphon_dsp::{engine::Role, spatial::Order};

fn port_type(port: &PortInfo) -> Option<AudioPortType<'static>> {
    let plain = AudioPortType::from_channel_count(port.channels as u32);
    plain.or(port.order.map(|_| AudioPortType::AMBISONIC))
}

impl MainThread<'_> {
    fn describe(&self, ports: Ports, is_input: bool, index: u32, writer: &mut AudioPortInfoWriter) {
        let on = |is_input| Side::of(is_input).port(self.instance.stage(), ports, index as usize);
        let Some(port) = on(is_input) else { return };
        let form = |port: &PortInfo| (port.channels, port_type(port));
        let is_in_place = on(!is_input).is_some_and(|opposite| form(&opposite) == form(&port));
        writer.set(&AudioPortInfo {
            id: ClapId::new(index),
            name: port.name.to_string().as_bytes(),
            flags: if index == 0 { AudioPortFlags::IS_MAIN } else { AudioPortFlags::empty() },
            channel_count: port.channels as u32,
            port_type: port_type(&port),
            in_place_pair: is_in_place.then_some(ClapId::new(index)),
        });
    }

    fn offer(&self, index: u32) -> Option<Offer> {
        ports::offers(self.instance.stage()).into_iter().nth(index as usize)
    }

    /// The ports that a host's requests amount to, if the plugin can take them.
    fn requested(&self, requests: &[AudioPortRequest]) -> Option<Ports> {
        let mut ports = self.instance.routing.ports();
        for request in requests {
            let (side, details) = (Side::of(request.is_input()), request.details());
            let channels = details.channel_count() as usize;
            if !self.can_take(side, details)
                || request.port_index() as usize >= side.port_count(ports)
            {
                return None;
            }
            match side {
                _ if ports.paired && channels != 2 => return None,
                _ if ports.paired => {}
                Side::Input => ports.inputs = channels,
                Side::Output => ports.outputs = channels,
            }
        }
        Some(ports).filter(|ports| ports.is_valid())
    }

    /// A surround port is refused: it has a channel map, which these plugins would not keep to.
    fn can_take(&self, side: Side, details: AudioPortRequestDetails) -> bool {
        let (channels, Some(kind)) = (details.channel_count(), details.port_type()) else {
            return true;
        };
        if kind != AudioPortType::AMBISONIC {
            return AudioPortType::from_channel_count(channels) == Some(kind);
        }
        let own = convention::config(convention::of(self.instance)[side as usize]);
        // A host may leave the convention out, which `downcast` does not allow for.
        let suits = details.raw_details().is_null()
            || details.downcast().is_some_and(|asked: AmbisonicLayout| *asked.config == own);
        let order = Order::with_channels(channels as usize);
        suits
            && side.role(self.instance.stage()) == Role::Bus
            && order.is_some_and(|it| it <= Order::MAX)
    }

    /// Passes the track's name and colour to the link, and returns its width, as far as the host
    /// tells them.
    pub fn read_track(&self) -> Option<usize> {
        let (mut handle, mut buffer) = (self.handle, TrackInfoBuffer::new());
        let track = self.shared.host.track?.get(&mut handle, &mut buffer)?;
        let colour = track.color().map(|colour| [colour.red, colour.green, colour.blue]);
        let name = String::from_utf8_lossy(track.name().unwrap_or_default());
        self.instance.endpoint.set_track(&name, colour);
        track.audio_channel_count().filter(|&count| count > 0).map(|count| count as usize)
    }
}

impl PluginTrackInfoImpl for MainThread<'_> {
    fn changed(&self) {
        if let Some(channels) = self.read_track() {
            self.instance.routing.follow_track(channels);
            self.deliver_notices();
        }
    }
}

impl PluginAudioPortsImpl for MainThread<'_> {
    fn count(&self, is_input: bool) -> u32 {
        Side::of(is_input).port_count(self.instance.routing.ports()) as u32
    }

    fn get(&self, index: u32, is_input: bool, writer: &mut AudioPortInfoWriter) {
        self.describe(self.instance.routing.ports(), is_input, index, writer);
    }
}

/// clack refuses a choice while the plugin is active, here and for configurable ports.
impl PluginAudioPortsConfigImpl for MainThread<'_> {
    fn count(&self) -> u32 {
        ports::offers(self.instance.stage()).len() as u32
    }

    fn get(&self, index: u32, writer: &mut AudioPortConfigWriter) {
        let Some(Offer { name, ports }) = self.offer(index) else { return };
        let main = |side: Side| {
            let port = side.port(self.instance.stage(), ports, 0)?;
            Some(MainPortInfo { channel_count: port.channels as u32, port_type: port_type(&port) })
        };
        writer.write(&AudioPortsConfiguration {
            id: ClapId::new(index),
            name: name.as_bytes(),
            input_port_count: Side::Input.port_count(ports) as u32,
            output_port_count: Side::Output.port_count(ports) as u32,
            main_input: main(Side::Input),
            main_output: main(Side::Output),
        });
    }

    fn select(&self, id: ClapId) -> Result<(), PluginError> {
        let offer = self.offer(id.get()).ok_or(PluginError::Message("there are no such ports"))?;
        self.instance.routing.set_ports(offer.ports);
        Ok(())
    }
}

impl PluginAudioPortsConfigInfoImpl for MainThread<'_> {
    fn current_config(&self) -> Option<ClapId> {
        let (offers, ports) = (ports::offers(self.instance.stage()), self.instance.routing.ports());
        offers.iter().position(|offer| offer.ports == ports).map(|index| ClapId::new(index as u32))
    }

    fn get(&self, id: ClapId, index: u32, is_input: bool, writer: &mut AudioPortInfoWriter) {
        if let Some(offer) = self.offer(id.get()) {
            self.describe(offer.ports, is_input, index, writer);
        }
    }
}

impl PluginConfigurableAudioPortsImpl for MainThread<'_> {
    fn can_apply_configuration(&self, requests: &[AudioPortRequest]) -> bool {
        self.requested(requests).is_some()
    }

    fn apply_configuration(&self, requests: &[AudioPortRequest]) -> bool {
        self.requested(requests).map(|ports| self.instance.routing.set_ports(ports)).is_some()
    }
}
