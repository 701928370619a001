//! Periphon Source, as a CLAP and VST3 plugin.

mod editor;

use periphon_plugin::Identity;

static IDENTITY: Identity = Identity {
    stage: &periphon_stages::source::STAGE,
    clap_id: "org.periphon.source",
    vst3_id: *b"PeriphonSource__",
    editor: editor::open,
    editor_size: editor::SIZE,
};

periphon_plugin::export!(IDENTITY);
