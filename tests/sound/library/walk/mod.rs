//! Walk, against sound fields that are evaluated directly.

mod fields;
mod heard;
