//! The plugins' real editors, driven by pointer and keyboard.

mod all_editors;
mod controls;
mod decoder;
mod frame;
mod pictures;
mod plugins;
mod stand_in;
mod window;
