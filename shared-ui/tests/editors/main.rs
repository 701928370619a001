//! The plugins' real editors, driven by pointer and keyboard.

mod all_editors;
mod bus_tools;
mod controls;
mod decoder;
mod files;
mod frame;
mod habits;
mod parts;
mod paths;
mod patterns;
mod pictures;
mod plugins;
mod ports;
mod presets;
mod scene;
mod stages;
mod stand_in;
mod window;
