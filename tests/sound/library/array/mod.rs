//! Array, against simulated microphones.

mod encoding;
mod simulation;
