//! What the tests of several modules use.

pub mod coefficients;
pub mod gains;
pub mod listening;
pub mod waves;
