//! The editor in a window of its own.

use crate::editor::{self, Editable, Owner};
use anyhow::{Result, anyhow, ensure};
use baseview::dpi::LogicalSize;
use egui::Vec2;
use periphon_ui::MIN_SIZE;

/// Returns when the user closes it.
pub fn show(instance: &Editable) -> Result<()> {
    ensure!(editor::suits_system(instance), "the system is too old");
    // SAFETY: this program has no other windowing library, and hosts no plugins.
    unsafe { baseview::assume_standalone_in_process() };
    let (saved, logical) = (instance.window.get(), |size: Vec2| LogicalSize::new(size.x, size.y));
    let settings = editor::settings(instance)
        .with_size(logical(Vec2::from(saved.size) * saved.zoom))
        .with_min_size::<LogicalSize<f32>>(logical(MIN_SIZE));
    let window = editor::create(instance, settings, Owner::Itself)?;
    window.run_until_closed().map_err(|error| anyhow!("{error}"))
}
