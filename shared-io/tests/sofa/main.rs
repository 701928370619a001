//! SOFA files, and how well Binaural plays them.

mod accuracy;
#[path = "../../examples/kemar/correction.rs"]
mod correction;
mod measures;
mod reading;
