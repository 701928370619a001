//! Special functions, in f64.

pub mod bessel;
pub mod legendre;
