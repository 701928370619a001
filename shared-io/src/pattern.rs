//! Not built yet.

use crate::assets::Codec;
use periphon_dsp::refuse;

pub static CODEC: Codec = Codec {
    load: |_| refuse!("not built yet"),
    store: |_| refuse!("not built yet"),
    restore: |_, _| refuse!("not built yet"),
};
