//! Layout and decoder files.

mod faults;
mod formats;
mod real_files;
mod samples;
mod tables;
