//! The host's side of CLAP. It only counts what the plugin asks for.

use clack_extensions::audio_ports::{AudioPortRescanFlags, HostAudioPorts, HostAudioPortsImpl};
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::params::*;
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_host::prelude::*;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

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
    pub editor_size: Mutex<Option<[u32; 2]>>,
}

pub struct Host;

pub struct Thread<'a>(pub &'a Requests);

impl HostHandlers for Host {
    type Shared<'a> = Requests;
    type MainThread<'a> = Thread<'a>;
    type AudioProcessor<'a> = Thread<'a>;

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Requests) {
        builder.register::<HostAudioPorts>().register::<HostGui>().register::<HostLatency>();
        builder.register::<HostParams>().register::<HostState>().register::<HostTail>();
    }
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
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
        true
    }

    fn rescan(&self, _: AudioPortRescanFlags) {
        self.0.port_rescans.fetch_add(1, SeqCst);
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
        self.0.latency_changes.fetch_add(1, SeqCst);
    }
}

impl HostParamsImplShared for Requests {
    fn request_flush(&self) {}
}

impl HostParamsImplMainThread for Thread<'_> {
    fn rescan(&self, _: ParamRescanFlags) {
        self.0.value_rescans.fetch_add(1, SeqCst);
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}

impl HostStateImpl for Thread<'_> {
    fn mark_dirty(&self) {
        self.0.unsaved.store(true, SeqCst);
    }
}

impl HostTailImpl for Thread<'_> {
    fn changed(&mut self) {
        self.0.tail_changes.fetch_add(1, SeqCst);
    }
}
