//! Periphon's maths, filters and processors. No files, threads, GUI or plugin framework.
//!
//! Imports run one way: [`stages`] use [`engine`], [`filters`], [`kernels`] and [`spatial`],
//! which use [`special`].

pub mod engine;
mod error;
pub mod field;
pub mod filters;
pub mod kernels;
pub mod params;
pub mod spatial;
pub mod special;
pub mod stages;
pub mod units;

pub use error::{Error, Result, unknown_name};
pub use nalgebra;
pub use num_complex::Complex64;
