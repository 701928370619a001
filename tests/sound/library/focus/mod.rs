//! Focus, against sound fields that are evaluated directly.

mod bus;
mod domes;
mod lines;
mod outside;
mod paper;
mod ring;
mod theory;
