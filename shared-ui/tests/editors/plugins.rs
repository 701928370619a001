//! The plugins' own editors. Their crates build only libraries for hosts, which tests cannot link.

use egui::Vec2;
use periphon_ui::Editor;

#[path = "../../../plugins/array/src/editor/mod.rs"]
mod array;
#[path = "../../../plugins/binaural/src/editor.rs"]
mod binaural;
#[path = "../../../plugins/decoder/src/editor/mod.rs"]
mod decoder;
#[path = "../../../plugins/encoder/src/editor/mod.rs"]
mod encoder;
#[path = "../../../plugins/focus/src/editor.rs"]
mod focus;
#[path = "../../../plugins/room/src/editor/mod.rs"]
mod room;
#[path = "../../../plugins/rotator/src/editor.rs"]
mod rotator;
#[path = "../../../plugins/source/src/editor.rs"]
mod source;
#[path = "../../../plugins/walk/src/editor.rs"]
mod walk;

/// A stage's editor and its usual size.
pub fn open(stage: &str) -> (Box<dyn Editor>, Vec2) {
    match stage {
        "array" => (array::open(), array::SIZE),
        "binaural" => (binaural::open(), binaural::SIZE),
        "decoder" => (decoder::open(), decoder::SIZE),
        "encoder" => (encoder::open(), encoder::SIZE),
        "focus" => (focus::open(), focus::SIZE),
        "room" => (room::open(), room::SIZE),
        "rotator" => (rotator::open(), rotator::SIZE),
        "source" => (source::open(), source::SIZE),
        "walk" => (walk::open(), walk::SIZE),
        _ => panic!("{stage} has no editor"),
    }
}
