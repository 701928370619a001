//! WAV files and automation tables.

mod automation;
mod wav;
