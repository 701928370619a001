//! Whole chains, judged on domes and headphones.

mod beds;
mod centre;
mod noise;
mod room;
mod spread;
mod timbre;
