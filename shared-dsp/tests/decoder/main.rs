//! The Decoder, measured at its outputs.

mod desk;
mod distance;
mod layouts;
mod methods;
mod monro;
mod support;
