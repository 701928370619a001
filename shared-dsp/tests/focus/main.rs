//! Focus, Walk and the field picture, against sound fields that are evaluated directly.
//!
//! The tests print what they measure; `--nocapture` shows the figures that the manual quotes.

mod field;
mod focus;
mod paper;
mod ring;
mod shift;
mod support;
mod walk;
