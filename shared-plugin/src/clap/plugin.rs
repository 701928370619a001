//! A plugin's life cycle, and its smallest extensions.

use super::{Factory, host::ClapHost, params, ports, process, state, text};
use crate::guard::catch;
use crate::instance::{Instance, Player};
use crate::shell::{Shell, Wrapped};
use clap_sys::ext::{ambisonic::*, audio_ports::*, audio_ports_config::*};
use clap_sys::ext::{configurable_audio_ports::*, gui::*, latency::*, params::*};
use clap_sys::ext::{render::*, state::*, tail::*};
use clap_sys::{host::clap_host, plugin::clap_plugin};
use nice_plug::wrapper::clap::Wrapper;
use periphon_dsp::Result;
use std::ffi::{c_char, c_void};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{ptr, sync::Arc};

#[repr(C)]
pub struct Plugin {
    /// First, so that a pointer to it is a pointer to the whole. Its `plugin_data` is the shell's,
    /// which lets the host call the shell's GUI extension directly.
    raw: clap_plugin,
    shell_functions: clap_plugin,
    /// Dropped before the instance, since it closes the editor.
    _shell: Wrapped<Arc<Wrapper<Shell>>>,
    pub instance: Instance,
    pub(super) host: Arc<ClapHost>,
    pub(super) offline: AtomicBool,
}

impl Plugin {
    /// Runs `work` on the plugin behind a host's pointer. A null pointer or a panic gives the
    /// type's default, which is also CLAP's answer for failure.
    ///
    /// # Safety
    /// `raw` is null, or came from [`create`] and has not been destroyed.
    pub unsafe fn with<T: Default>(raw: *const clap_plugin, work: impl FnOnce(&Self) -> T) -> T {
        // SAFETY: the caller's promise.
        let plugin = unsafe { raw.cast::<Self>().as_ref() };
        plugin.and_then(|plugin| catch(|| work(plugin)).ok()).unwrap_or_default()
    }
}

pub fn create(
    factory: &'static Factory,
    raw_host: &'static clap_host,
) -> Result<*const clap_plugin> {
    let host = Arc::new(ClapHost::new(raw_host));
    let instance = Instance::new(factory.identity, host.clone())?;
    // SAFETY: the host outlives the plugin, and so the shell.
    let (shell, _) = Wrapped::new(&instance, || unsafe { Wrapper::<Shell>::new(raw_host) });
    let shell_functions = *shell.clap_plugin.borrow();
    let raw = clap_plugin {
        desc: &factory.descriptor,
        plugin_data: shell_functions.plugin_data,
        init: Some(init),
        destroy: Some(destroy),
        activate: Some(activate),
        deactivate: Some(deactivate),
        start_processing: Some(start_processing),
        stop_processing: Some(stop_processing),
        reset: Some(reset),
        process: Some(process::process),
        get_extension: Some(get_extension),
        on_main_thread: Some(on_main_thread),
    };
    let offline = AtomicBool::new(false);
    let plugin = Plugin { raw, shell_functions, _shell: shell, instance, host, offline };
    Ok(Box::into_raw(Box::new(plugin)).cast())
}

unsafe extern "C" fn init(raw: *const clap_plugin) -> bool {
    // SAFETY: CLAP's contract, and `raw` carries the shell's data.
    unsafe {
        Plugin::with(raw, |plugin| {
            plugin.host.find_extensions();
            plugin.shell_functions.init.is_some_and(|init| init(raw))
        })
    }
}

unsafe extern "C" fn destroy(raw: *const clap_plugin) {
    if !raw.is_null() {
        // SAFETY: `create` boxed it, and the host destroys it once.
        let _ = catch(|| drop(unsafe { Box::from_raw(raw.cast::<Plugin>().cast_mut()) }));
    }
}

unsafe extern "C" fn activate(raw: *const clap_plugin, rate: f64, _: u32, _: u32) -> bool {
    let activate = |Plugin { instance, host, .. }: &Plugin| {
        instance.set_sample_rate(rate);
        let activated = instance.report_failure(instance.activate()).is_some();
        if activated && instance.latency() != instance.announce_latency() {
            host.latency_changed();
        }
        activated
    };
    // SAFETY: CLAP's contract.
    unsafe { Plugin::with(raw, activate) }
}

unsafe extern "C" fn deactivate(raw: *const clap_plugin) {
    let deactivate = |plugin: &Plugin| {
        plugin.instance.deactivate();
        plugin.host.apply_pending_ports(&plugin.instance);
    };
    // SAFETY: CLAP's contract.
    unsafe { Plugin::with(raw, deactivate) }
}

extern "C" fn start_processing(_: *const clap_plugin) -> bool {
    true
}

extern "C" fn stop_processing(_: *const clap_plugin) {}

unsafe extern "C" fn reset(raw: *const clap_plugin) {
    // SAFETY: CLAP's contract.
    unsafe { Plugin::with(raw, |plugin| plugin.instance.with_player(Player::reset)) };
}

unsafe extern "C" fn on_main_thread(raw: *const clap_plugin) {
    // SAFETY: CLAP's contract, and `raw` carries the shell's data.
    unsafe {
        Plugin::with(raw, |plugin| {
            plugin.instance.deliver_notices();
            if let Some(on_main_thread) = plugin.shell_functions.on_main_thread {
                on_main_thread(raw);
            }
        })
    }
}

unsafe extern "C" fn get_extension(raw: *const clap_plugin, id: *const c_char) -> *const c_void {
    fn erase<T>(extension: &'static T) -> *const c_void {
        ptr::from_ref(extension).cast()
    }
    let extensions = [
        (CLAP_EXT_AMBISONIC, erase(&ports::AMBISONIC)),
        (CLAP_EXT_AMBISONIC_COMPAT, erase(&ports::AMBISONIC)),
        (CLAP_EXT_AUDIO_PORTS, erase(&ports::AUDIO_PORTS)),
        (CLAP_EXT_AUDIO_PORTS_CONFIG, erase(&ports::CONFIGS)),
        (CLAP_EXT_AUDIO_PORTS_CONFIG_INFO, erase(&ports::CONFIG_INFO)),
        (CLAP_EXT_AUDIO_PORTS_CONFIG_INFO_COMPAT, erase(&ports::CONFIG_INFO)),
        (CLAP_EXT_CONFIGURABLE_AUDIO_PORTS, erase(&ports::CONFIGURABLE)),
        (CLAP_EXT_CONFIGURABLE_AUDIO_PORTS_COMPAT, erase(&ports::CONFIGURABLE)),
        (CLAP_EXT_LATENCY, erase(&LATENCY)),
        (CLAP_EXT_PARAMS, erase(&params::PARAMS)),
        (CLAP_EXT_RENDER, erase(&RENDER)),
        (CLAP_EXT_STATE, erase(&state::STATE)),
        (CLAP_EXT_TAIL, erase(&TAIL)),
    ];
    // SAFETY: CLAP's contract, and `raw` carries the shell's data.
    unsafe {
        Plugin::with(raw, |plugin| match (text(id), plugin.shell_functions.get_extension) {
            // The shell would abort in a host that has no GUI extension of its own.
            (Some(name), Some(get)) if name == CLAP_EXT_GUI && plugin.host.has_gui() => {
                get(raw, id)
            }
            (name, _) => {
                let found = extensions.iter().find(|(known, _)| name == Some(known));
                found.map_or(ptr::null(), |&(_, extension)| extension)
            }
        })
    }
}

static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };

unsafe extern "C" fn latency(raw: *const clap_plugin) -> u32 {
    // SAFETY: CLAP's contract.
    unsafe { Plugin::with(raw, |plugin| plugin.instance.latency()) }
}

static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

unsafe extern "C" fn tail(raw: *const clap_plugin) -> u32 {
    // SAFETY: CLAP's contract.
    unsafe { Plugin::with(raw, |plugin| plugin.instance.tail()) }
}

static RENDER: clap_plugin_render = clap_plugin_render {
    has_hard_realtime_requirement: Some(needs_real_time),
    set: Some(set_render_mode),
};

extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
    false
}

unsafe extern "C" fn set_render_mode(raw: *const clap_plugin, mode: i32) -> bool {
    let set = |plugin: &Plugin| {
        plugin.offline.store(mode == CLAP_RENDER_OFFLINE, Relaxed);
        true
    };
    // SAFETY: CLAP's contract.
    unsafe { Plugin::with(raw, set) }
}
