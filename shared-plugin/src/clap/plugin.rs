//! One plugin's parts, its extensions, and the smallest of those.

use super::host::ClapHost;
use super::process::AudioThread;
use super::{convention::Conventions, tail::Tail};
use crate::identity::Identity;
use crate::{editor::Embedded, instance::Instance, ports::HostKind};
use clack_extensions::audio_ports_config::{PluginAudioPortsConfig, PluginAudioPortsConfigInfo};
use clack_extensions::configurable_audio_ports::PluginConfigurableAudioPorts;
use clack_extensions::latency::{PluginLatency, PluginLatencyImpl};
use clack_extensions::remote_controls::PluginRemoteControls;
use clack_extensions::render::{PluginRender, PluginRenderImpl, RenderMode};
use clack_extensions::{ambisonic::PluginAmbisonic, audio_ports::PluginAudioPorts, gui::PluginGui};
use clack_extensions::{params::PluginParams, state::PluginState, track_info::PluginTrackInfo};
use clack_plugin::prelude::*;
use periphon_dsp::params::common;
use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{rc::Rc, sync::Arc};

pub struct Periphon;

impl Plugin for Periphon {
    type Shared<'a> = Shared;
    type MainThread<'a> = MainThread<'a>;
    type AudioProcessor<'a> = AudioThread<'a>;

    fn declare_extensions(extensions: &mut PluginExtensions<Self>, _: Option<&Shared>) {
        extensions
            .register::<PluginAmbisonic>()
            .register::<PluginAudioPorts>()
            .register::<PluginAudioPortsConfig>()
            .register::<PluginAudioPortsConfigInfo>()
            .register::<PluginConfigurableAudioPorts>()
            .register::<PluginGui>()
            .register::<PluginLatency>()
            .register::<PluginParams>()
            .register::<PluginRemoteControls>()
            .register::<PluginRender>()
            .register::<PluginState>()
            .register::<PluginTrackInfo>()
            .register::<Tail>();
    }
}

pub struct Shared {
    pub identity: &'static Identity,
    pub instance: Instance,
    pub host: Arc<ClapHost>,
    pub is_offline: AtomicBool,
}

impl Shared {
    pub fn new(
        identity: &'static Identity,
        host: &HostMainThreadHandle,
    ) -> Result<Self, PluginError> {
        let host = Arc::new(ClapHost::new(host));
        let instance = identity.instantiate(host.clone())?;
        Ok(Self { identity, instance, host, is_offline: false.into() })
    }
}

impl PluginShared<'_> for Shared {}

pub struct MainThread<'a> {
    pub shared: &'a Shared,
    pub instance: &'a Instance,
    /// Without it, none of the host's main-thread functions can be called.
    pub handle: HostMainThreadHandle<'a>,
    pub editor: RefCell<Option<Rc<Embedded>>>,
    /// As they were when the plugin was last inactive.
    pub told_conventions: Cell<Conventions>,
}

impl<'a> MainThread<'a> {
    pub fn new(handle: HostMainThreadHandle<'a>, shared: &'a Shared) -> Self {
        let instance = &shared.instance;
        let told_conventions = [instance.stage().defaults().get(common::NORMALIZATION); 2].into();
        let main = Self { shared, instance, handle, editor: None.into(), told_conventions };
        if let Some(channels) = main.read_track() {
            instance.routing.start_on_track(channels);
        }
        let name = handle.shared().info().name().unwrap_or_default().to_string_lossy();
        instance.meet_host(HostKind::named(&name));
        main
    }
}

impl<'a> PluginMainThread<'a, Shared> for MainThread<'a> {
    fn on_main_thread(&self) {
        self.deliver_notices();
        self.fit_editor();
    }
}

impl PluginLatencyImpl for MainThread<'_> {
    fn get(&self) -> u32 {
        self.instance.timing.latency()
    }
}

impl PluginRenderImpl for MainThread<'_> {
    fn has_hard_realtime_requirement(&self) -> bool {
        false
    }

    fn set(&self, mode: RenderMode) -> Result<(), PluginError> {
        self.shared.is_offline.store(mode == RenderMode::Offline, Relaxed);
        Ok(())
    }
}
