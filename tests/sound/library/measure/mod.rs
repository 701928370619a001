//! Measuring a rig, in a hall of the tests' own. `tests/halls` has the same in other people's.

mod faults;
mod hall;
mod precision;
