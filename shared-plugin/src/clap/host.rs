//! Calls to a CLAP host.

use crate::instance::{Core, Host, Notice};
use crate::ports::Ports;
use clap_sys::ext::{audio_ports::*, gui::*, latency::*, params::*, state::*, tail::*};
use clap_sys::host::clap_host;
use std::{ffi::CStr, sync::OnceLock};

type Call = Option<unsafe extern "C" fn(*const clap_host)>;
type CallWithFlags = Option<unsafe extern "C" fn(*const clap_host, u32)>;

pub struct ClapHost {
    /// The host outlives the plugin, and the plugin's threads end before it does.
    raw: &'static clap_host,
    extensions: OnceLock<Extensions>,
}

#[derive(Clone, Copy, Default)]
struct Extensions {
    has_gui: bool,
    request_flush: Call,
    rescan_params: CallWithFlags,
    /// Only if the host can take a whole new list of ports.
    rescan_ports: CallWithFlags,
    latency_changed: Call,
    tail_changed: Call,
    mark_dirty: Call,
}

impl ClapHost {
    pub fn new(raw: &'static clap_host) -> Self {
        Self { raw, extensions: OnceLock::new() }
    }

    /// CLAP forbids this before `init`.
    pub fn find_extensions(&self) {
        // SAFETY: each id is paired with the type that CLAP defines for it.
        self.extensions.get_or_init(|| unsafe {
            let params = self.find::<clap_host_params>(CLAP_EXT_PARAMS);
            let ports = self.find::<clap_host_audio_ports>(CLAP_EXT_AUDIO_PORTS).filter(|ports| {
                let supports = ports.is_rescan_flag_supported;
                supports.is_some_and(|supports| supports(self.raw, CLAP_AUDIO_PORTS_RESCAN_LIST))
            });
            let latency = self.find::<clap_host_latency>(CLAP_EXT_LATENCY);
            Extensions {
                has_gui: self.find::<clap_host_gui>(CLAP_EXT_GUI).is_some(),
                request_flush: params.and_then(|params| params.request_flush),
                rescan_params: params.and_then(|params| params.rescan),
                rescan_ports: ports.and_then(|ports| ports.rescan),
                latency_changed: latency.and_then(|latency| latency.changed),
                tail_changed: self.find::<clap_host_tail>(CLAP_EXT_TAIL).and_then(|t| t.changed),
                mark_dirty: self.find::<clap_host_state>(CLAP_EXT_STATE).and_then(|s| s.mark_dirty),
            }
        });
    }

    /// # Safety
    /// `T` is the extension that `id` names.
    unsafe fn find<T: Copy>(&self, id: &CStr) -> Option<T> {
        // SAFETY: the host answers with null or with that extension.
        unsafe { self.raw.get_extension?(self.raw, id.as_ptr()).cast::<T>().as_ref().copied() }
    }

    fn extensions(&self) -> Extensions {
        self.extensions.get().copied().unwrap_or_default()
    }

    fn call(&self, function: Call) {
        if let Some(function) = function {
            // SAFETY: the host's own function, given the host.
            unsafe { function(self.raw) }
        }
    }

    fn call_with(&self, function: CallWithFlags, flags: u32) {
        if let Some(function) = function {
            // SAFETY: the host's own function, given the host.
            unsafe { function(self.raw, flags) }
        }
    }

    pub fn has_gui(&self) -> bool {
        self.extensions().has_gui
    }

    /// Only during activation.
    pub fn latency_changed(&self) {
        self.call(self.extensions().latency_changed);
    }

    /// Only on the audio thread.
    pub fn tail_changed(&self) {
        self.call(self.extensions().tail_changed);
    }

    /// Only while the plugin is inactive.
    pub fn apply_pending_ports(&self, core: &Core) {
        if let Some(ports) = core.pending_ports() {
            core.set_ports(ports);
            self.call_with(self.extensions().rescan_ports, CLAP_AUDIO_PORTS_RESCAN_LIST);
        }
    }
}

impl Host for ClapHost {
    fn schedule(&self) {
        self.call(self.raw.request_callback);
    }

    fn deliver(&self, core: &Core, notice: Notice) {
        let extensions = self.extensions();
        match notice {
            Notice::Values => self.call_with(extensions.rescan_params, CLAP_PARAM_RESCAN_VALUES),
            Notice::Unsaved => self.call(extensions.mark_dirty),
            Notice::Ports if !core.is_active() => self.apply_pending_ports(core),
            // CLAP lets ports and latency change only across a restart.
            Notice::Ports if core.pending_ports().is_some() => self.call(self.raw.request_restart),
            Notice::Latency if core.latency_is_stale() => self.call(self.raw.request_restart),
            Notice::Ports | Notice::Latency => {}
        }
    }

    fn can_carry(&self, _: Ports) -> bool {
        self.extensions().rescan_ports.is_some()
    }

    fn rouse(&self, core: &Core) {
        self.call(self.extensions().request_flush);
        // This would also activate a plugin that the user has switched off.
        self.call(self.raw.request_process.filter(|_| core.is_active()));
    }
}
