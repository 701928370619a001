//! Binaural, Array and the complex form.

mod convolver;
mod headphones;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
