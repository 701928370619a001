//! Periphon Walk as a CLAP and VST3 plugin.
