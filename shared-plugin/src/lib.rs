//! The adapter from a Periphon processor to CLAP and VST3.
