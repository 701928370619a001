//! Periphon Focus as a CLAP and VST3 plugin.
