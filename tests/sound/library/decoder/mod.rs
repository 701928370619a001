//! The Decoder, measured at its outputs.

mod audience;
mod distance;
mod extra_w;
mod layouts;
mod levels;
mod limiter;
mod lines;
mod methods;
mod monitor;
mod monro;
mod own_weights;
mod support;
mod tuning;
