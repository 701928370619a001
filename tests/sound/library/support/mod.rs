//! What the tests of several modules use.

pub mod bus;
pub mod coefficients;
pub mod decay;
pub mod gains;
pub mod listening;
pub mod waves;
