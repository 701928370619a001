//! Periphon's theme and egui widgets. It knows no plugin framework: see [`Link`].
//!
//! An editor is a [`Page`], which [`editor`] puts into the frame that all plugins share.

mod background;
pub mod controls;
mod dialog;
mod files;
mod frame;
mod gestures;
mod levels;
mod link;
mod plugin;
pub mod scene;
mod surroundings;
pub mod theme;
pub mod views;
pub mod words;

pub use background::Background;
pub use files::FileChooser;
pub use frame::{MIN_SIZE, Page, editor};
pub use levels::Levels;
pub use link::{Editor, Link, Status};
pub use plugin::{Plugin, Report};
