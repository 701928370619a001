//! Periphon's file formats: layouts, decoders, SOFA, WAV, automation and state.
