//! What the benchmark and the comparisons with peers share.

pub mod iem;
