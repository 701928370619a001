//! Calls to a CLAP host.

use super::convention::{self, Conventions};
use crate::editor::Size;
use crate::guard::lock;
use crate::ports::Ports;
use crate::shared::{Core, Host, Notice};
use clap_sys::ext::{ambisonic::*, audio_ports::*, gui::*, latency::*, log::*, params::*};
use clap_sys::ext::{context_menu::*, state::*, tail::*, track_info::*};
use clap_sys::host::clap_host;
use periphon_dsp::{engine::Stage, params::common};
use std::ffi::{CStr, CString};
use std::sync::{Mutex, OnceLock};

type Call = Option<unsafe extern "C" fn(*const clap_host)>;
type CallWithFlags = Option<unsafe extern "C" fn(*const clap_host, u32)>;

pub struct ClapHost {
    /// The host outlives the plugin, and the plugin's threads end before it does.
    raw: &'static clap_host,
    extensions: OnceLock<Extensions>,
    /// As they were when the plugin was last inactive.
    conventions: Mutex<Conventions>,
}

#[derive(Clone, Copy, Default)]
struct Extensions {
    gui: Option<clap_host_gui>,
    log: Option<clap_host_log>,
    menu: Option<clap_host_context_menu>,
    track: Option<clap_host_track_info>,
    convention_changed: Call,
    request_flush: Call,
    rescan_params: CallWithFlags,
    /// Only if the host can take a whole new list of ports.
    rescan_ports: CallWithFlags,
    latency_changed: Call,
    tail_changed: Call,
    mark_dirty: Call,
}

impl ClapHost {
    pub fn new(raw: &'static clap_host, stage: &'static Stage) -> Self {
        let conventions = Mutex::new([stage.defaults().get(common::NORMALIZATION); 2]);
        Self { raw, extensions: OnceLock::new(), conventions }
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
            let ambisonic = self.find::<clap_host_ambisonic>(CLAP_EXT_AMBISONIC);
            let ambisonic = ambisonic.or_else(|| self.find(CLAP_EXT_AMBISONIC_COMPAT));
            let track = self.find::<clap_host_track_info>(CLAP_EXT_TRACK_INFO);
            let menu = self.find::<clap_host_context_menu>(CLAP_EXT_CONTEXT_MENU);
            Extensions {
                menu: menu.or_else(|| self.find(CLAP_EXT_CONTEXT_MENU_COMPAT)),
                gui: self.find::<clap_host_gui>(CLAP_EXT_GUI),
                log: self.find::<clap_host_log>(CLAP_EXT_LOG),
                track: track.or_else(|| self.find(CLAP_EXT_TRACK_INFO_COMPAT)),
                convention_changed: ambisonic.and_then(|ambisonic| ambisonic.changed),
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

    pub fn request_resize(&self, Size { width, height }: Size) -> bool {
        let request = self.extensions().gui.and_then(|gui| gui.request_resize);
        // SAFETY: the host's own function, given the host.
        request.is_some_and(|request| unsafe { request(self.raw, width, height) })
    }

    /// Passes the track's name and colour to the link, and returns its width, as far as the host
    /// tells them. Only on the main thread.
    pub fn read_track(&self, core: &Core) -> Option<usize> {
        let get = self.extensions().track?.get?;
        // SAFETY: the structure is plain data, and the host's own function fills it in.
        let track = unsafe {
            let mut track: clap_track_info = std::mem::zeroed();
            get(self.raw, &mut track).then_some(track)?
        };
        let has = |flag| track.flags & flag != 0;
        let letters = track.name.iter().map(|&letter| letter.to_ne_bytes()[0]);
        let name: Vec<u8> =
            letters.take_while(|&byte| byte != 0 && has(CLAP_TRACK_INFO_HAS_TRACK_NAME)).collect();
        let colour = [track.color.red, track.color.green, track.color.blue];
        let colour = has(CLAP_TRACK_INFO_HAS_TRACK_COLOR).then_some(colour);
        core.seat.set_track(&String::from_utf8_lossy(&name), colour);
        let is_known = has(CLAP_TRACK_INFO_HAS_AUDIO_CHANNEL);
        track.audio_channel_count.try_into().ok().filter(|&count| is_known && count > 0)
    }

    /// What the host is told. CLAP does not let it change while the plugin is active.
    pub fn conventions(&self, core: &Core) -> Conventions {
        match core.is_active() {
            true => *lock(&self.conventions),
            false => convention::of(core),
        }
    }

    /// Only during activation.
    pub fn latency_changed(&self) {
        self.call(self.extensions().latency_changed);
    }

    /// Only on the audio thread.
    pub fn tail_changed(&self) {
        self.call(self.extensions().tail_changed);
    }

    /// Makes the changes that CLAP allows only while the plugin is inactive.
    pub fn change_while_inactive(&self, core: &Core) {
        if core.routing.take_pending_ports() {
            self.call_with(self.extensions().rescan_ports, CLAP_AUDIO_PORTS_RESCAN_LIST);
        }
        let conventions = self.conventions(core);
        if std::mem::replace(&mut *lock(&self.conventions), conventions) != conventions {
            self.call(self.extensions().convention_changed);
        }
    }

    /// Only on the main thread.
    pub fn deliver_notices(&self, core: &Core) {
        core.messenger.deliver(|notice| self.deliver(core, notice));
    }

    fn deliver(&self, core: &Core, notice: Notice) {
        let extensions = self.extensions();
        match notice {
            Notice::Values => self.call_with(extensions.rescan_params, CLAP_PARAM_RESCAN_VALUES),
            Notice::Menu => {
                if let Some((menu, wish)) = extensions.menu.zip(core.host_menu.take_wish()) {
                    super::menu::fulfil(self.raw, menu, core, wish);
                }
            }
            Notice::Unsaved => self.call(extensions.mark_dirty),
            Notice::Ports | Notice::Design if !core.is_active() => self.change_while_inactive(core),
            // CLAP lets ports, latency and convention change only across a restart.
            Notice::Ports if core.routing.pending_ports().is_some() => {
                self.call(self.raw.request_restart)
            }
            Notice::Design if self.needs_restart(core) => self.call(self.raw.request_restart),
            Notice::Edits => self.rouse(core.is_active()),
            // The callback itself sees to the window.
            Notice::Ports | Notice::Design | Notice::Window => {}
        }
    }

    fn needs_restart(&self, core: &Core) -> bool {
        let convention_is_stale = self.extensions().convention_changed.is_some()
            && convention::matters(core)
            && self.conventions(core) != convention::of(core);
        convention_is_stale || core.latency_is_stale()
    }
}

impl Host for ClapHost {
    fn schedule(&self) {
        self.call(self.raw.request_callback);
    }

    fn can_carry(&self, _: Ports) -> bool {
        self.extensions().rescan_ports.is_some()
    }

    fn has_menu(&self) -> bool {
        self.extensions().menu.is_some()
    }

    fn rouse(&self, is_active: bool) {
        self.call(self.extensions().request_flush);
        // This would also activate a plugin that the user has switched off.
        self.call(self.raw.request_process.filter(|_| is_active));
    }

    fn log(&self, text: &str) {
        let log = self.extensions().log.and_then(|log| log.log);
        if let Some((log, text)) = log.zip(CString::new(text).ok()) {
            // SAFETY: the host's own function, given the host and a C string.
            unsafe { log(self.raw, CLAP_LOG_ERROR, text.as_ptr()) }
        }
    }
}
