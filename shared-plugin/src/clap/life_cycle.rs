//! A plugin's life cycle, the list of its extensions, and the smallest of them.

use super::calls::text;
use super::{
    ambisonic, gui, host::ClapHost, params, plugin::Plugin, ports, process, remote_controls, state,
};
use crate::guard::catch;
use crate::identity::Identity;
use crate::instance::Player;
use crate::shared::Notice;
use clap_sys::ext::{ambisonic::*, audio_ports::*, audio_ports_config::*};
use clap_sys::ext::{configurable_audio_ports::*, gui::*, latency::*, params::*};
use clap_sys::ext::{remote_controls::*, render::*, state::*, tail::*, track_info::*};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use periphon_dsp::Result;
use std::ffi::{c_char, c_void};
use std::{ptr, sync::Arc, sync::atomic::Ordering::Relaxed};

pub fn create(
    identity: &'static Identity,
    descriptor: &'static clap_plugin_descriptor,
    raw_host: &'static clap_host,
) -> Result<*const clap_plugin> {
    let host = Arc::new(ClapHost::new(raw_host, identity.stage));
    let instance = identity.instantiate(host.clone())?;
    let raw = clap_plugin {
        desc: descriptor,
        plugin_data: ptr::null_mut(),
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
    let (editor, offline) = Default::default();
    Ok(Box::into_raw(Box::new(Plugin { raw, editor, identity, instance, host, offline })).cast())
}

unsafe extern "C" fn init(raw: *const clap_plugin) -> bool {
    let init = |Plugin { instance, host, .. }: &Plugin| {
        host.find_extensions();
        if let Some(channels) = host.read_track(instance) {
            instance.routing.start_on_track(channels);
        }
        true
    };
    // SAFETY: CLAP's contract.
    unsafe { Plugin::with(raw, init) }
}

unsafe extern "C" fn destroy(raw: *const clap_plugin) {
    if !raw.is_null() {
        // SAFETY: `create` boxed it, and the host destroys it once.
        let _ = catch(|| drop(unsafe { Box::from_raw(raw.cast::<Plugin>().cast_mut()) }));
    }
}

unsafe extern "C" fn activate(raw: *const clap_plugin, rate: f64, _: u32, _: u32) -> bool {
    let activate = |Plugin { instance, host, .. }: &Plugin| {
        // A host may restart the plugin with no turn of its main loop in between.
        host.change_while_inactive(instance);
        instance.set_sample_rate(rate);
        let activated = instance.report_failure(instance.activate()).is_some();
        if activated && instance.timing.latency() != instance.announce_latency() {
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
        // To the host it is still active, so changes wait for the next call.
        plugin.instance.messenger.notify(Notice::Ports);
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
    let attend = |plugin: &Plugin| {
        plugin.host.deliver_notices(&plugin.instance);
        plugin.fit_editor();
    };
    // SAFETY: CLAP's contract.
    unsafe { Plugin::with(raw, attend) }
}

unsafe extern "C" fn get_extension(_: *const clap_plugin, id: *const c_char) -> *const c_void {
    fn erase<T>(extension: &'static T) -> *const c_void {
        ptr::from_ref(extension).cast()
    }
    let extensions = [
        (CLAP_EXT_AMBISONIC, erase(&ambisonic::AMBISONIC)),
        (CLAP_EXT_AMBISONIC_COMPAT, erase(&ambisonic::AMBISONIC)),
        (CLAP_EXT_AUDIO_PORTS, erase(&ports::AUDIO_PORTS)),
        (CLAP_EXT_AUDIO_PORTS_CONFIG, erase(&ports::CONFIGS)),
        (CLAP_EXT_AUDIO_PORTS_CONFIG_INFO, erase(&ports::CONFIG_INFO)),
        (CLAP_EXT_AUDIO_PORTS_CONFIG_INFO_COMPAT, erase(&ports::CONFIG_INFO)),
        (CLAP_EXT_CONFIGURABLE_AUDIO_PORTS, erase(&ports::CONFIGURABLE)),
        (CLAP_EXT_CONFIGURABLE_AUDIO_PORTS_COMPAT, erase(&ports::CONFIGURABLE)),
        (CLAP_EXT_GUI, erase(&gui::GUI)),
        (CLAP_EXT_LATENCY, erase(&LATENCY)),
        (CLAP_EXT_PARAMS, erase(&params::PARAMS)),
        (CLAP_EXT_REMOTE_CONTROLS, erase(&remote_controls::REMOTE_CONTROLS)),
        (CLAP_EXT_REMOTE_CONTROLS_COMPAT, erase(&remote_controls::REMOTE_CONTROLS)),
        (CLAP_EXT_RENDER, erase(&RENDER)),
        (CLAP_EXT_STATE, erase(&state::STATE)),
        (CLAP_EXT_TAIL, erase(&TAIL)),
        (CLAP_EXT_TRACK_INFO, erase(&ports::TRACK_INFO)),
        (CLAP_EXT_TRACK_INFO_COMPAT, erase(&ports::TRACK_INFO)),
    ];
    // SAFETY: CLAP's contract.
    let name = unsafe { text(id) };
    let found = extensions.iter().find(|(known, _)| name == Some(known));
    found.map_or(ptr::null(), |&(_, extension)| extension)
}

static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };

unsafe extern "C" fn latency(raw: *const clap_plugin) -> u32 {
    // SAFETY: CLAP's contract.
    unsafe { Plugin::with(raw, |plugin| plugin.instance.timing.latency()) }
}

static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

unsafe extern "C" fn tail(raw: *const clap_plugin) -> u32 {
    // SAFETY: CLAP's contract.
    unsafe { Plugin::with(raw, |plugin| plugin.instance.timing.tail()) }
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
