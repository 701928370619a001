//! Periphon Strip, as a CLAP and VST3 plugin.

mod editor;
// Built by `../lib.rs`, through a macro that `cargo fmt` cannot follow.
#[cfg(false)]
#[path = "mod.rs"]
mod stage;

use periphon_plugin::Identity;

static IDENTITY: Identity = Identity {
    stage: &periphon_stages::strip::STAGE,
    clap_id: "org.periphon.strip",
    vst3_id: *b"PeriphonStrip___",
    editor: editor::open,
    editor_size: editor::SIZE,
};

periphon_plugin::export!(IDENTITY);
