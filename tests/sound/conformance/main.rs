//! What every plugin promises, checked over every stage and each of its modes.
//!
//! A new stage or choice is picked up from its parameter table. One that needs another setting or
//! is rightly refused gets a row in `cases.rs`. `PERIPHON_STAGE=name` runs one stage, and
//! `PERIPHON_FEW_CASES=1` only the defaults and presets. The promises about state, damaged files and
//! panics are checked through the bundles, in tests/host.

mod blocks;
mod cases;
mod channels;
mod clicks;
mod files;
mod harness;
#[path = "../library/support/listening.rs"]
mod listening;
mod meters;
mod signals;
mod sleep;
mod sweeps;
mod tables;
mod timing;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
