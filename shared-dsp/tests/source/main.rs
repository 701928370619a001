//! Source, and the maths and filters that it is made of.

mod bessel;
mod filters;
mod support;
mod translation;
