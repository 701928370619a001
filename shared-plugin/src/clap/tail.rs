//! The tail extension. CLAP lets a host ask on the main thread too, and before activation, where
//! clack's own form of it answers only for the audio thread.
#![allow(unsafe_code, reason = "an extension is a table of C functions")]

use super::plugin::Periphon;
use clack_plugin::extensions::prelude::*;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use std::ffi::CStr;

#[derive(Clone, Copy)]
pub struct Tail;

// SAFETY: the id is that of a plugin's extension, and `from_raw` keeps no pointer.
unsafe impl Extension for Tail {
    const IDENTIFIERS: &[&CStr] = &[CLAP_EXT_TAIL];
    type ExtensionSide = PluginExtensionSide;

    unsafe fn from_raw(_: RawExtension<PluginExtensionSide>) -> Self {
        Self
    }
}

// SAFETY: `clap_plugin_tail` is the table that CLAP defines for that id.
unsafe impl ExtensionImplementation<Periphon> for Tail {
    const IMPLEMENTATION: RawExtensionImplementation =
        RawExtensionImplementation::new(&clap_plugin_tail { get: Some(get) });
}

unsafe extern "C" fn get(plugin: *const clap_plugin) -> u32 {
    let tail = |plugin: &PluginWrapper<Periphon>| Ok(plugin.shared().instance.timing.tail());
    // SAFETY: a host passes the plugin that it has the table from, which is a `Periphon`.
    unsafe { PluginWrapper::handle(plugin, tail) }.unwrap_or(0)
}
