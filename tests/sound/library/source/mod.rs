//! Source, against sound fields that are evaluated directly.

mod directivity;
mod moving;
mod parts;
mod patterns;
mod point;
mod support;
