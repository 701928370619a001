//! State through CLAP's streams, which may move any number of bytes at a time.

use super::plugin::Plugin;
use clap_sys::stream::{clap_istream, clap_ostream};
use clap_sys::{ext::state::clap_plugin_state, plugin::clap_plugin};
use periphon_io::envelope;

pub static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };

unsafe extern "C" fn save(raw: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: CLAP's contract, and the host reads no more than the length that it is given.
    unsafe {
        let Some(write) = stream.as_ref().and_then(|stream| stream.write) else { return false };
        Plugin::with(raw, |plugin| {
            plugin.instance.save(|rest| {
                write(stream, rest.as_ptr().cast(), rest.len() as u64).try_into().unwrap_or(0)
            })
        })
    }
}

unsafe extern "C" fn load(raw: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: CLAP's contract, and the host writes no more than the length that it is given.
    unsafe {
        let Some(read) = stream.as_ref().and_then(|stream| stream.read) else { return false };
        Plugin::with(raw, |plugin| {
            let bytes = envelope::collect(|room| {
                read(stream, room.as_mut_ptr().cast(), room.len() as u64).try_into().unwrap_or(0)
            });
            let loaded = plugin.instance.load(&bytes).is_ok();
            // This is the main thread, and new ports should be known before the host activates.
            plugin.host.deliver_notices(&plugin.instance);
            loaded
        })
    }
}
