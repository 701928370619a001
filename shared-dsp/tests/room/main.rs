//! Room, against geometry, statistical acoustics and its own simulation.

mod measured;
mod moving;
mod reflections;
mod support;
mod tail;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
