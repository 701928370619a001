//! The processing of each plugin. No plugin imports another.
//!
//! A plugin's folder is its module here. Its `editor` and its `bundle.rs` are a crate of their own,
//! so that the command needs no GUI.
//!
//! Describe a stage in a [`Setup`](periphon_dsp::engine::Setup), with the ids of the manual, and its
//! [`Engine`](periphon_dsp::engine::Engine) plays audio, a vector for each channel:
//!
//! ```
//! use periphon_dsp::engine::Setup;
//! use periphon_stages::{binaural, source};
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
//! In real time, make the engine beforehand. Nothing in this loop allocates, and the azimuth glides
//! from block to block:
//!
//! ```
//! use periphon_dsp::engine::{Planar, Setup};
//! use periphon_stages::encoder::{PARAMS, STAGE};
//!
//! let mut engine = Setup::new(&STAGE, 48_000.0, 1).with("order=1")?.engine()?;
//! let (input, mut output) = (vec![vec![1.0; 256]], vec![vec![0.0; 256]; 4]);
//! for block in 0..180 {
//!     engine.values_mut().set(PARAMS.each[0].azimuth, f64::from(block).min(90.0));
//!     engine.process(&mut Planar { input: &input, output: &mut output, range: 0..256 });
//! }
//! assert!((output[1][255] - 1.0).abs() < 1e-4, "channel 2 points to the left");
//! # Ok::<(), periphon_dsp::Error>(())
//! ```
//!
//! A structural parameter, such as `order`, needs a new design, which
//! [`Engine::offer`](periphon_dsp::engine::Engine::offer) fades in. `tools/examples/circle.rs` is a
//! whole program.

use periphon_dsp::engine::Stage;
use periphon_dsp::{Result, unknown_name};

/// For [`Stage::on_stereo_track`].
const HEADPHONES: &Stage = &binaural::STAGE;

include!(concat!(env!("OUT_DIR"), "/plugins.rs"));

macro_rules! list {
    ($($plugin:ident),*) => {
        $(pub mod $plugin;)*

        /// Every stage. A bundle must not use this, or it would link them all.
        pub static STAGES: [&Stage; [$(stringify!($plugin)),*].len()] = [$(&$plugin::STAGE),*];
    };
}
with_plugins!(list);

/// The stage of a name in any letter case, or an error that suggests the nearest one.
pub fn find(name: &str) -> Result<&'static Stage> {
    let found = STAGES.into_iter().find(|stage| stage.name.eq_ignore_ascii_case(name));
    found.ok_or_else(|| unknown_name("stage", name, STAGES.map(|stage| stage.name)))
}
