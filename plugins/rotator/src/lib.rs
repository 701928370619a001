//! Periphon Rotator as a CLAP and VST3 plugin.
