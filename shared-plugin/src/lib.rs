//! The adapter from a Periphon stage to CLAP and VST3.
//!
//! An `instance` is a plugin in no particular format, whose threads meet in `shared`. [`clap`] and
//! [`vst3`] put it before a host, and give it the host's own buffers and parameter events. Both put
//! the same `editor` into the host's window.
//!
//! Nothing here is generic over the stage, so a plugin's crate has little more to do than link.

pub mod clap;
mod editor;
pub mod guard;
mod identity;
mod instance;
mod osc;
mod ports;
mod shared;
mod standalone;
#[cfg(test)]
mod tests;
pub mod vst3;

pub use identity::Identity;
pub use osc::{Extension as OscExtension, number as osc_number};
pub use standalone::Standalone;

/// Exports the CLAP and VST3 entry points for a static [`Identity`].
#[macro_export]
macro_rules! export {
    ($identity:path) => {
        #[allow(unsafe_code, reason = "hosts find a plugin by these names")]
        mod exports {
            use super::*;
            use std::ffi::c_void;
            use $crate::{clap, vst3};

            // SAFETY (each name): a library holds one plugin, so nothing else defines it.
            #[unsafe(export_name = "clap_entry")]
            pub static CLAP_ENTRY: clap::EntryDescriptor = $crate::clap_entry!($identity);

            #[unsafe(export_name = "GetPluginFactory")]
            pub extern "system" fn vst3_factory() -> *mut c_void {
                vst3::factory(&$identity)
            }

            #[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
            #[cfg_attr(windows, unsafe(export_name = "InitDll"))]
            #[cfg_attr(not(any(target_os = "macos", windows)), unsafe(export_name = "ModuleEntry"))]
            extern "C" fn vst3_entry(_library: *mut c_void) -> bool {
                true
            }

            #[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
            #[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
            #[cfg_attr(not(any(target_os = "macos", windows)), unsafe(export_name = "ModuleExit"))]
            extern "C" fn vst3_exit() -> bool {
                true
            }
        }
    };
}
