//! Periphon's theme and egui widgets. It knows no plugin framework: see [`Backend`].
//!
//! An editor is a [`Page`], which [`editor`] puts into the frame that all plugins share.

mod backend;
mod background;
pub mod controls;
mod dialog;
mod files;
mod frame;
mod gestures;
mod levels;
mod plugin;
pub mod scene;
mod surroundings;
pub mod theme;
pub mod views;
pub mod words;

pub use backend::{Backend, Editor, Status};
pub use background::Background;
pub use files::FileChooser;
pub use frame::{Column, MIN_SIZE, Page, editor};
pub use levels::Levels;
pub use plugin::{Plugin, Report};
