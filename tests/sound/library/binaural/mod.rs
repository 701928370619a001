//! Binaural with its built-in head. Measured heads are in periphon-io's tests.

mod bass;
mod head_locked;
mod headphones;
