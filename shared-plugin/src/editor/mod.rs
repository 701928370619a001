//! Puts a stage's editor into a window: baseview makes the window, and egui_glow draws in it.

mod app;
mod backend;
mod declining;
mod embedded;
mod grounds;
mod input;
mod log;
mod pace;
mod painter;
mod surface;
mod system;

#[cfg(test)]
pub use app::App;
pub use app::Editable;
pub use backend::InstanceBackend;
pub use declining::suits_system;
pub use embedded::{Embedded, Size};
pub use surface::{Owner, create, settings};
