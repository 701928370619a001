//! Periphon's maths, filters and processors. No files, threads, GUI or plugin framework.
//!
//! Each plugin is a [stage](stages). Describe one in a [`Setup`](engine::Setup), with the ids of
//! the manual, and its [`Engine`](engine::Engine) plays audio, a vector for each channel:
//!
//! ```
//! use periphon_dsp::engine::Setup;
//! use periphon_dsp::stages::{binaural, source};
//!
//! let tone: Vec<f32> = (0..4800).map(|frame| (frame as f32 * 0.2).sin()).collect();
//! let near = Setup::new(&source::STAGE, 48_000.0, 1).with("order=3 azimuth=90 distance=0.5")?;
//! let bus = near.engine()?.render(&[tone]);
//! assert_eq!(bus.len(), 16);
//!
//! let ears = Setup::new(&binaural::STAGE, 48_000.0, bus.len()).engine()?.render(&bus);
//! let energy = |ear: &[f32]| ear.iter().map(|sample| sample * sample).sum::<f32>();
//! assert!(energy(&ears[0]) > 2.0 * energy(&ears[1]), "it is on the left");
//! # Ok::<(), periphon_dsp::Error>(())
//! ```
//!
//! In real time, make the engine and look up the parameters beforehand. Nothing in this loop
//! allocates, and the azimuth glides from block to block:
//!
//! ```
//! use periphon_dsp::engine::{Planar, Setup};
//! use periphon_dsp::stages::encoder;
//!
//! let setup = Setup::new(&encoder::STAGE, 48_000.0, 1).with("order=1")?;
//! let (mut engine, azimuth) = (setup.engine()?, setup.values.find("azimuth")?);
//! let (input, mut output) = (vec![vec![1.0; 256]], vec![vec![0.0; 256]; 4]);
//! for block in 0..180 {
//!     engine.values_mut().set(azimuth, f64::from(block).min(90.0));
//!     engine.process(&mut Planar { input: &input, output: &mut output, range: 0..256 });
//! }
//! assert!((output[1][255] - 1.0).abs() < 1e-4, "channel 2 points to the left");
//! # Ok::<(), periphon_dsp::Error>(())
//! ```
//!
//! A [structural](params::Param::structural) parameter, such as `order`, needs a new design, which
//! [`Engine::offer`](engine::Engine::offer) fades in. `examples/circle.rs` is a whole program, and
//! `periphon-io` reads layouts, heads and audio files.
//!
//! | Floor | Modules |
//! |---|---|
//! | Pictures of a chain, and measuring a rig | [`field`], [`measure`] |
//! | The plugins | [`stages`] |
//! | A pattern at a distance, for Source and Room | `near` |
//! | What several of them share | [`ears`], [`layout`], [`lift`], [`path`], [`pattern`], [`shift`] |
//! | What all of them share | [`engine`], [`params`] |
//! | Maths and inner loops | [`effort`], [`filters`], [`kernels`], [`loudness`], [`spatial`], [`special`], [`units`] |
//!
//! Imports only go down.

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
mod near;
pub mod params;
pub mod path;
pub mod pattern;
pub mod shift;
pub mod spatial;
pub mod special;
pub mod stages;
pub mod undo;
pub mod units;

pub use error::{Error, Result, unknown_name};
pub use nalgebra;
pub use num_complex::Complex64;
