//! Binaural, Array and the complex form.

mod array;
mod complex;
mod convolver;
mod headphones;
mod simulation;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
