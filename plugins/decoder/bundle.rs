//! Periphon Decoder, as a CLAP and VST3 plugin.

mod editor;

use periphon_plugin::Identity;

pub static IDENTITY: Identity = Identity {
    stage: &periphon_stages::decoder::STAGE,
    clap_id: "org.periphon.decoder",
    vst3_id: *b"PeriphonDecoder_",
    editor: editor::open,
    editor_size: editor::SIZE,
};

periphon_plugin::export!(IDENTITY);
