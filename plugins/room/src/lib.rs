//! Periphon Room as a CLAP and VST3 plugin.
