//! Periphon's theme and egui widgets. It knows no plugin framework: see [`Link`].

mod link;

pub use link::{Editor, Link, OscSettings, Status, TrackerConvention};
