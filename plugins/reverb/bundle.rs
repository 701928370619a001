//! Periphon Reverb, as a CLAP and VST3 plugin.

mod editor;
// Built by `../lib.rs`, through a macro that `cargo fmt` cannot follow.
#[cfg(false)]
#[path = "mod.rs"]
mod stage;

use periphon_plugin::Identity;

static IDENTITY: Identity = Identity {
    stage: &periphon_stages::reverb::STAGE,
    clap_id: "org.periphon.reverb",
    vst3_id: *b"PeriphonReverb__",
    editor: editor::open,
    editor_size: editor::SIZE,
};

periphon_plugin::export!(IDENTITY);
