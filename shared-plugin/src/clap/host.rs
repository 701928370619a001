//! A CLAP host's extensions, and the calls to it that any thread may make.
#![allow(unsafe_code, reason = "the instance's threads keep the host's handle")]

use crate::ports::Ports;
use crate::shared::Host;
use clack_extensions::audio_ports::{AudioPortRescanFlags, HostAudioPorts};
use clack_extensions::log::{HostLog, LogSeverity};
use clack_extensions::{ambisonic::HostAmbisonic, context_menu::HostContextMenu, gui::HostGui};
use clack_extensions::{latency::HostLatency, params::HostParams, state::HostState};
use clack_extensions::{tail::HostTail, track_info::HostTrackInfo};
use clack_plugin::extensions::prelude::*;
use std::{ffi::CString, ptr::NonNull};

pub struct ClapHost {
    handle: HostSharedHandle<'static>,
    pub ambisonic: Option<HostAmbisonic>,
    pub gui: Option<HostGui>,
    pub latency: Option<HostLatency>,
    log: Option<HostLog>,
    pub menu: Option<HostContextMenu>,
    pub params: Option<HostParams>,
    /// Only if the host can take a whole new list of ports.
    pub ports: Option<HostAudioPorts>,
    pub state: Option<HostState>,
    pub tail: Option<HostTail>,
    pub track: Option<HostTrackInfo>,
}

impl ClapHost {
    pub fn new(host: &HostMainThreadHandle) -> Self {
        let takes_list = |ports: &HostAudioPorts| {
            ports.is_rescan_flag_supported(host, AudioPortRescanFlags::LIST)
        };
        Self {
            // SAFETY: the host outlives the plugin, whose threads and editor end as it is dropped.
            handle: unsafe { host.shared().with_arbitrary_lifetime() },
            ambisonic: find(host),
            gui: find(host),
            latency: find(host),
            log: find(host),
            menu: find(host),
            params: find(host),
            ports: find(host).filter(takes_list),
            state: find(host),
            tail: find(host),
            track: find(host),
        }
    }
}

/// By any of its ids. clack asks only for the newest, and older hosts know only a draft's.
fn find<E: Extension<ExtensionSide = HostExtensionSide>>(host: &HostSharedHandle) -> Option<E> {
    let raw = host.as_raw();
    // SAFETY: the host's own function is given the host and a C string. It answers with null, or
    // with the table of the extension that the id names, which is `E`.
    E::IDENTIFIERS.iter().find_map(|id| unsafe {
        let table = NonNull::new(raw.get_extension?(raw, id.as_ptr()).cast_mut().cast())?;
        Some(E::from_raw(RawExtension::from_raw_host_extension(table, raw.into())))
    })
}

impl Host for ClapHost {
    fn schedule(&self) {
        self.handle.request_callback();
    }

    fn can_carry(&self, _: Ports) -> bool {
        self.ports.is_some()
    }

    fn has_menu(&self) -> bool {
        self.menu.is_some()
    }

    fn rouse(&self, is_active: bool) {
        self.params.inspect(|params| params.request_flush(&self.handle));
        // This would also activate a plugin that the user has switched off.
        if is_active {
            self.handle.request_process();
        }
    }

    fn log(&self, text: &str) {
        if let Some((log, text)) = self.log.zip(CString::new(text).ok()) {
            log.log(&self.handle, LogSeverity::Error, &text);
        }
    }
}
