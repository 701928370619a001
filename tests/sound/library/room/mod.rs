//! Room, against geometry, statistical acoustics and its own simulation.

mod conventions;
mod measured;
mod moving;
mod reflections;
mod support;
mod tail;
