//! A CLAP host on clack-host: [`Plugin`] is the main thread's side, and [`Audio`] the audio thread's.

mod audio;
#[cfg(any(target_os = "linux", windows))]
mod gui;
mod handlers;
mod menu;

pub use audio::{Audio, Sent};
pub use handlers::{Manner, Requests};

use crate::{ParamId, Wiring, bundles};
use anyhow::{Context, Result, ensure};
use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::configurable_audio_ports::*;
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::track_info::PluginTrackInfo;
use clack_extensions::{latency::PluginLatency, params::PluginParams, state::PluginState};
use clack_host::entry::EntryDescriptor;
use clack_host::events::event_types::ParamValueEvent;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use handlers::{Host, Phase, Thread};
use periphon_dsp::engine::Setup;
use periphon_io::state::State;
use std::sync::atomic::Ordering::SeqCst;
use std::{ffi::CString, path::Path};

pub struct Plugin {
    pub id: String,
    instance: PluginInstance<Host>,
}

impl Plugin {
    /// A stage's built bundle.
    pub fn open(stage: &str) -> Result<Self> {
        Self::load(&bundles::clap(stage)?)
    }

    /// [`Self::open`] in another kind of host.
    pub fn open_in(manner: Manner, stage: &str) -> Result<Self> {
        Self::load_in(manner, &bundles::clap(stage)?)
    }

    /// The first plugin in a library.
    pub fn load(library: &Path) -> Result<Self> {
        Self::load_in(Manner::Usual, library)
    }

    fn load_in(manner: Manner, library: &Path) -> Result<Self> {
        // SAFETY: the caller names a CLAP plugin, whose start-up code is trusted.
        let entry = unsafe { PluginEntry::load(library) };
        Self::new(manner, &entry.with_context(|| format!("{} does not load", library.display()))?)
    }

    /// A plugin that is linked into this program.
    pub fn linked(manner: Manner, entry: &'static EntryDescriptor) -> Result<Self> {
        // SAFETY: as for `load`.
        Self::new(manner, &unsafe { PluginEntry::load_from_raw(entry, c"linked") }?)
    }

    fn new(manner: Manner, entry: &PluginEntry) -> Result<Self> {
        let factory = entry.get_plugin_factory().context("there is no plugin factory")?;
        let id =
            factory.plugin_descriptors().find_map(|plugin| plugin.id()).context("no plugin")?;
        let name = if manner == Manner::Bitwig { "Bitwig Studio" } else { "Periphon test host" };
        let host = HostInfo::new(name, "Periphon", "", env!("CARGO_PKG_VERSION"))?;
        let instance =
            PluginInstance::new(|_| Requests::new(manner), |r| Thread(r), entry, id, &host)?;
        Ok(Self { id: id.to_string_lossy().into(), instance })
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> Result<E> {
        let extension = self.instance.plugin_shared_handle().get_extension();
        extension.with_context(|| format!("the plugin lacks {}", std::any::type_name::<E>()))
    }

    /// For calling an [`Self::extension`].
    pub fn handle(&mut self) -> PluginMainThreadHandle<'_> {
        self.instance.plugin_handle()
    }

    pub fn requests(&self) -> &Requests {
        self.instance.access_shared_handler(|requests| requests)
    }

    /// One turn of a host's main loop.
    pub fn idle(&mut self) {
        if self.requests().callback.swap(false, SeqCst) {
            self.instance.call_on_main_thread_callback();
        }
    }

    /// Changes the track's width, and tells the plugin.
    pub fn set_track(&mut self, channels: usize) -> Result<()> {
        *self.requests().manner.lock().expect("not poisoned") = Manner::OnTrack(channels);
        self.extension::<PluginTrackInfo>()?.changed(&self.handle());
        Ok(())
    }

    pub fn name_track(&mut self, name: &'static str, colour: [u8; 3]) -> Result<()> {
        *self.requests().track.lock().expect("not poisoned") = Some((name, colour));
        self.extension::<PluginTrackInfo>()?.changed(&self.handle());
        Ok(())
    }

    /// Asks for one input port and one output port of these widths.
    pub fn set_channels(&mut self, inputs: usize, outputs: usize) -> Result<()> {
        let request = |is_input, channels: usize| {
            AudioPortRequest::new(is_input, 0, AudioPortRequestDetails::untyped(channels as u32))
        };
        self.configure(&[request(true, inputs), request(false, outputs)])
    }

    pub fn configure(&mut self, requests: &[AudioPortRequest]) -> Result<()> {
        let ports: PluginConfigurableAudioPorts = self.extension()?;
        let mut handle = self.instance.inactive_plugin_handle().context("the plugin is active")?;
        let promised = ports.can_apply_configuration(&mut handle, requests);
        let applied = ports.apply_configuration(&mut handle, requests);
        assert_eq!(promised, applied, "the plugin does not do as it says");
        ensure!(applied, "the plugin refuses these ports");
        Ok(())
    }

    /// The names of the layouts that the plugin lists.
    pub fn layouts(&mut self) -> Result<Vec<String>> {
        let (configs, handle) = (self.extension::<PluginAudioPortsConfig>()?, self.handle());
        let mut buffer = AudioPortsConfigBuffer::new();
        let name = |index| {
            let config = configs.get(&handle, index, &mut buffer).context("a layout is missing")?;
            Ok(String::from_utf8_lossy(config.name).into_owned())
        };
        (0..configs.count(&handle)).map(name).collect()
    }

    pub fn select_layout(&mut self, name: &str) -> Result<()> {
        let index = self.layouts()?.iter().position(|listed| listed == name);
        let index = index.with_context(|| format!("there is no layout '{name}'"))? as u32;
        let (configs, handle) = (self.extension::<PluginAudioPortsConfig>()?, self.handle());
        let id = configs.get(&handle, index, &mut AudioPortsConfigBuffer::new()).map(|c| c.id);
        Ok(configs.select(&handle, id.context("a layout is missing")?)?)
    }

    /// The width of each input port, and of each output port.
    pub fn ports(&mut self) -> Result<[Vec<usize>; 2]> {
        let (ports, handle) = (self.extension::<PluginAudioPorts>()?, self.handle());
        let mut buffer = AudioPortInfoBuffer::new();
        Ok([true, false].map(|is_input| {
            let width =
                |index| Some(ports.get(&handle, index, is_input, &mut buffer)?.channel_count);
            (0..ports.count(&handle, is_input)).filter_map(width).map(|n| n as usize).collect()
        }))
    }

    /// Has the plugin read `id=value` settings that are separated by spaces.
    pub fn parse(&mut self, settings: &str) -> Result<Vec<(ParamId, f64)>> {
        let (params, handle) = (self.extension::<PluginParams>()?, self.handle());
        let parse = |setting: &str| {
            let (id, text) = setting.split_once('=').context("a setting is id=value")?;
            let id = ParamId::of(id);
            let value = params.text_to_value(&handle, ClapId::new(id.0), &CString::new(text)?);
            Ok((id, value.with_context(|| format!("the plugin refuses {setting}"))?))
        };
        settings.split_whitespace().map(parse).collect()
    }

    /// Applies `id=value` settings to a plugin that is not active.
    pub fn set(&mut self, settings: &str) -> Result<()> {
        let event = |(id, value)| value_event(0, id, value);
        let events: Vec<_> = self.parse(settings)?.into_iter().map(event).collect();
        let params: PluginParams = self.extension()?;
        let mut handle = self.instance.inactive_plugin_handle().context("the plugin is active")?;
        params.flush(&mut handle, &InputEvents::from_buffer(&events), &mut OutputEvents::void());
        Ok(())
    }

    /// Queues `id=value` settings for the start of the next block.
    pub fn send(&mut self, audio: &mut Audio, settings: &str) -> Result<()> {
        self.parse(settings)?.into_iter().for_each(|(id, value)| audio.set(0, id, value));
        Ok(())
    }

    pub fn value(&mut self, id: &str) -> Result<f64> {
        let params: PluginParams = self.extension()?;
        let value = params.get_value(&self.handle(), ClapId::new(ParamId::of(id).0));
        value.with_context(|| format!("there is no parameter '{id}'"))
    }

    pub fn save_state(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.extension::<PluginState>()?.save(&self.handle(), &mut bytes)?;
        Ok(bytes)
    }

    pub fn load_state(&mut self, mut bytes: &[u8]) -> Result<()> {
        Ok(self.extension::<PluginState>()?.load(&self.handle(), &mut bytes)?)
    }

    /// Loads a setup's values and files as a state, which is how a host gives a plugin a file.
    pub fn load_setup(&mut self, setup: &Setup) -> Result<()> {
        let (values, assets) = (setup.values.clone(), setup.assets.clone());
        self.load_state(&State { values, assets, ..State::new(setup.stage) }.encode(setup.stage)?)
    }

    pub fn set_offline(&mut self, offline: bool) -> Result<()> {
        let mode = if offline { RenderMode::Offline } else { RenderMode::Realtime };
        Ok(self.extension::<PluginRender>()?.set(&self.handle(), mode)?)
    }

    /// In frames, once the plugin is active.
    pub fn latency(&mut self) -> Result<usize> {
        Ok(self.extension::<PluginLatency>()?.get(&self.handle()) as usize)
    }

    /// Activates with a buffer for each channel of the plugin's ports.
    pub fn activate(&mut self, sample_rate: f64, longest_block: usize) -> Result<Audio> {
        let max_frames_count = longest_block as u32;
        let config =
            PluginAudioConfiguration { sample_rate, min_frames_count: 1, max_frames_count };
        self.requests().restart.store(false, SeqCst);
        self.requests().enter(Phase::Activating);
        let processor = self.instance.activate(|requests, _| Thread(requests), config)?;
        self.requests().enter(Phase::Active);
        let [inputs, outputs] = self.ports()?;
        let wiring = Wiring::separate(&inputs, &outputs);
        Ok(Audio::new(processor, self.extension()?, &wiring, longest_block))
    }

    pub fn deactivate(&mut self, audio: Audio) {
        self.instance.deactivate(audio.stop());
        self.requests().enter(Phase::Inactive);
    }
}

fn value_event(frame: usize, id: ParamId, value: f64) -> ParamValueEvent {
    ParamValueEvent::new(frame as u32, ClapId::new(id.0), Pckn::match_all(), value)
}
