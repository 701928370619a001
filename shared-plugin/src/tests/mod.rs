//! What the built bundles cannot show: the editor's view of an instance, and a stage that fails.

mod editing;
mod failures;
pub mod faulty;
mod link;
mod menus;
// On macOS only the main thread has the run loop, and tests do not run there.
#[cfg(not(target_os = "macos"))]
mod threads;
mod timing;
mod transport;
#[cfg(any(target_os = "linux", windows))]
mod windows;

use crate::editor::InstanceBackend;
use crate::instance::{Handle, Instance};
use crate::shared::NoHost;
use crate::{Identity, clap, vst3};
use ::vst3::ComWrapper;
use clack_plugin::extensions::wrapper::PluginWrapper;
use periphon_dsp::engine::Stage;
use periphon_test_host::{Manner, Plugin, signals::eventually, vst3::RunLoop, vst3::Vst3};
use periphon_ui::{Backend, Status};
use std::sync::Arc;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

const RATE: f64 = 48_000.0;
const BLOCK: usize = 128;

static IDENTITY: Identity = Identity {
    stage: &faulty::STAGE,
    clap_id: "org.periphon.faulty",
    vst3_id: *b"PeriphonFaulty__",
    editor: || Box::new(faulty::Editor),
    editor_size: egui::vec2(800.0, 500.0),
};

crate::export!(IDENTITY);

/// Any stage, with no host.
pub fn instance(stage: &'static Stage) -> Instance {
    Instance::new(stage, IDENTITY.editor_size.into(), Arc::new(NoHost)).unwrap()
}

/// The faulty stage in a CLAP host, and the inside of it.
fn in_clap() -> (Plugin, Handle) {
    in_clap_with(Manner::Usual)
}

#[expect(unsafe_code, reason = "it looks behind the host's pointer")]
fn in_clap_with(manner: Manner) -> (Plugin, Handle) {
    let mut plugin = Plugin::linked(manner, &exports::CLAP_ENTRY).unwrap();
    let raw = plugin.handle().as_raw_ptr();
    // SAFETY: this crate made the plugin, and it is alive.
    let core = unsafe {
        PluginWrapper::<clap::Periphon>::handle(raw, |it| Ok(Handle::clone(&it.shared().instance)))
    };
    (plugin, core.unwrap())
}

fn in_vst3() -> (Vst3, Handle) {
    in_vst3_with(RunLoop::Always)
}

fn in_vst3_with(run_loop: RunLoop) -> (Vst3, Handle) {
    let plugin = vst3::Plugin::new(&IDENTITY).unwrap();
    let core = Handle::clone(&plugin.instance);
    (Vst3::new_with(run_loop, ComWrapper::new(plugin).to_com_ptr().unwrap()).unwrap(), core)
}

/// What an editor would show just now.
fn status(core: &Handle) -> Status {
    let mut backend = InstanceBackend::new(core.clone());
    backend.update();
    backend.status().clone()
}

#[track_caller]
fn await_error(core: &Handle, cause: &str) {
    eventually(cause, || status(core).error.is_some_and(|error| error.0.contains(cause)));
}
