//! What every plugin promises, checked over every stage and each of its modes.
//!
//! A new stage or choice is picked up from its parameter table. `PERIPHON_STAGE=name` runs one
//! stage. The promises about state, files and panics are checked through the bundles, in tests/host.

mod blocks;
mod channels;
mod clicks;
mod harness;
mod signals;
mod tables;
mod timing;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
