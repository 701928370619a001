//! Periphon's theme and egui widgets.
