//! The host's side of CLAP. It counts what the plugin asks for, and checks when and from where.

use crate::threads::Conduct;
use clack_extensions::ambisonic::{HostAmbisonic, HostAmbisonicImpl};
use clack_extensions::audio_ports::*;
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::log::{HostLog, HostLogImpl, LogSeverity};
use clack_extensions::params::*;
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_extensions::track_info::{HostTrackInfo, HostTrackInfoImpl, TrackInfo, TrackInfoWriter};
use clack_host::prelude::*;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

/// What kind of host it is.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Manner {
    #[default]
    Usual,
    /// It has no extensions of its own.
    Scanning,
    /// It never negotiates, but tells the width of its track.
    OnTrack(usize),
    /// The same, with a stereo track and under that name.
    Bitwig,
    /// It lists the entries of its menus, but shows none over an editor.
    WithoutPopups,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Phase {
    #[default]
    Inactive,
    Activating,
    /// Until `deactivate` has returned.
    Active,
}

/// What a plugin has asked of the host, or told it.
#[derive(Default)]
pub struct Requests {
    pub restart: AtomicBool,
    pub callback: AtomicBool,
    pub latency_changes: AtomicUsize,
    pub tail_changes: AtomicUsize,
    pub value_rescans: AtomicUsize,
    pub port_rescans: AtomicUsize,
    pub unsaved: AtomicBool,
    pub convention_changes: AtomicUsize,
    pub editor_size: Mutex<Option<[u32; 2]>>,
    pub log: Mutex<String>,
    /// Menus that were shown, and their entries that were picked.
    pub menus: Mutex<Vec<(crate::ParamId, String)>>,
    /// Its name and its colour.
    pub(super) track: Mutex<Option<(&'static str, [u8; 3])>>,
    pub(super) manner: Mutex<Manner>,
    pub(super) phase: Mutex<Phase>,
    pub(super) conduct: Conduct,
}

impl Requests {
    pub(super) fn new(manner: Manner) -> Self {
        let requests = Self::default();
        *requests.manner.lock().expect("not poisoned") = manner;
        requests
    }

    pub(super) fn enter(&self, phase: Phase) {
        *self.phase.lock().expect("not poisoned") = phase;
    }

    pub(super) fn manner(&self) -> Manner {
        *self.manner.lock().expect("not poisoned")
    }

    fn count_on_main_thread(&self, call: &'static str, allowed: &[Phase], count: &AtomicUsize) {
        self.conduct.on_main_thread(call);
        self.conduct.require(allowed.contains(&self.phase.lock().expect("not poisoned")), call);
        count.fetch_add(1, SeqCst);
    }
}

impl Drop for Requests {
    fn drop(&mut self) {
        self.conduct.check();
    }
}

const BEFORE_ACTIVE: &[Phase] = &[Phase::Inactive, Phase::Activating];

pub struct Host;

pub struct Thread<'a>(pub &'a Requests);

impl HostHandlers for Host {
    type Shared<'a> = Requests;
    type MainThread<'a> = Thread<'a>;
    type AudioProcessor<'a> = Thread<'a>;

    fn declare_extensions(builder: &mut HostExtensions<Self>, requests: &Requests) {
        if requests.manner() == Manner::Scanning {
            return;
        }
        builder.register::<HostAmbisonic>().register::<HostLog>().register::<HostTrackInfo>();
        builder.register::<HostAudioPorts>().register::<HostGui>().register::<HostLatency>();
        builder.register::<HostParams>().register::<HostState>().register::<HostTail>();
        builder.register::<clack_extensions::context_menu::HostContextMenu>();
    }
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        // Bitwig is reported to hang on that.
        let is_activating = *self.phase.lock().expect("not poisoned") == Phase::Activating;
        self.conduct.require(!is_activating, "request_restart");
        self.restart.store(true, SeqCst);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.callback.store(true, SeqCst);
    }
}

impl<'a> MainThreadHandler<'a> for Thread<'a> {}

impl<'a> AudioProcessorHandler<'a> for Thread<'a> {}

impl HostAudioPortsImpl for Thread<'_> {
    fn is_rescan_flag_supported(&self, _: AudioPortRescanFlags) -> bool {
        self.0.conduct.on_main_thread("audio_ports.is_rescan_flag_supported");
        true
    }

    fn rescan(&self, _: AudioPortRescanFlags) {
        self.0.count_on_main_thread("audio_ports.rescan", BEFORE_ACTIVE, &self.0.port_rescans);
    }
}

impl HostAmbisonicImpl for Thread<'_> {
    fn changed(&self) {
        self.0.count_on_main_thread("ambisonic.changed", BEFORE_ACTIVE, &self.0.convention_changes);
    }
}

impl HostTrackInfoImpl for Thread<'_> {
    fn get<'a>(&'a self, writer: &mut TrackInfoWriter<'_, 'a>) {
        self.0.conduct.on_main_thread("track_info.get");
        let mut track = TrackInfo::new();
        let manner = Some(self.0.manner()).filter(|&manner| manner != Manner::Bitwig);
        if let Manner::OnTrack(channels) = manner.unwrap_or(Manner::OnTrack(2)) {
            let kind = AudioPortType::from_channel_count(channels as u32);
            track.set_audio_channels(kind.or(Some(AudioPortType(c""))), channels as u32);
        }
        if let Some((name, [red, green, blue])) = *self.0.track.lock().expect("not poisoned") {
            track.set_name(Some(name.as_bytes()));
            track.set_color(Some(clack_host::utils::Color { alpha: 255, red, green, blue }));
        }
        writer.set(&track);
    }
}

impl HostLogImpl for Requests {
    fn log(&self, _: LogSeverity, message: &str) {
        self.log.lock().expect("not poisoned").push_str(message);
    }
}

impl HostGuiImpl for Requests {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.editor_size.lock().expect("not poisoned") = Some([size.width, size.height]);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

impl HostLatencyImpl for Thread<'_> {
    fn changed(&self) {
        let allowed = [Phase::Activating];
        self.0.count_on_main_thread("latency.changed", &allowed, &self.0.latency_changes);
    }
}

impl HostParamsImplShared for Requests {
    fn request_flush(&self) {
        self.conduct.require(!crate::threads::is_audio(), "params.request_flush");
    }
}

impl HostParamsImplMainThread for Thread<'_> {
    fn rescan(&self, _: ParamRescanFlags) {
        self.0.conduct.on_main_thread("params.rescan");
        self.0.value_rescans.fetch_add(1, SeqCst);
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}

impl HostStateImpl for Thread<'_> {
    fn mark_dirty(&self) {
        self.0.conduct.on_main_thread("state.mark_dirty");
        self.0.unsaved.store(true, SeqCst);
    }
}

impl HostTailImpl for Thread<'_> {
    fn changed(&mut self) {
        self.0.conduct.require(crate::threads::is_audio(), "tail.changed");
        self.0.tail_changes.fetch_add(1, SeqCst);
    }
}
