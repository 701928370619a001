//! The library against independent references, with a module for each of its own.
//!
//! Many tests print what they measure, which `--nocapture` shows.

mod array;
mod binaural;
mod chains;
mod convolver;
mod decoder;
mod encoder;
mod engine;
mod field;
mod filters;
mod focus;
mod measure;
mod paths;
mod reverb;
mod room;
mod rotator;
mod scene;
mod shift;
mod source;
mod spatial;
mod special;
mod strip;
mod support;
mod walk;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
