//! Source, and the maths and filters that it is made of.

mod bessel;
mod filters;
mod moving;
mod patterns;
mod point;
mod support;
mod translation;
