//! Periphon Array as a CLAP and VST3 plugin.
