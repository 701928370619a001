//! Periphon's maths, filters and engine. No files, threads, GUI or plugin framework.
//!
//! This is what several plugins share. Each plugin is a [`Stage`](engine::Stage) in
//! `periphon-stages`, whose front page has examples.
//!
//! | Floor | Modules |
//! |---|---|
//! | Pictures of a chain, and measuring a rig | [`field`], [`measure`] |
//! | A pattern at a distance, and measured rooms | [`near`] and [`responses`] |
//! | What several of them share | [`axial`], [`capsules`], [`ears`], [`layout`], [`lift`], [`path`], [`pattern`], [`shift`], [`tail`], [`undo`] |
//! | What all of them share | [`engine`], [`params`] |
//! | Maths and inner loops | [`mod@choices`], [`effort`], [`filters`], [`kernels`], [`loudness`], [`spatial`], [`special`], [`units`] |
//!
//! Imports only go down.

pub mod axial;
pub mod capsules;
pub mod choices;
pub mod ears;
pub mod effort;
pub mod engine;
mod error;
pub mod field;
pub mod filters;
pub mod kernels;
pub mod layout;
pub mod lift;
pub mod loudness;
pub mod measure;
mod message;
pub mod near;
pub mod params;
pub mod path;
pub mod pattern;
pub mod responses;
pub mod shift;
pub mod spatial;
pub mod special;
pub mod tail;
pub mod undo;
pub mod units;

pub use engine::{Note, Severity};
pub use error::{Error, Result, unknown_name};
pub use message::{Mention, Message};
pub use nalgebra;
pub use num_complex::Complex64;
