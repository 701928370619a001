//! A pattern at a distance, with its near field: all of Source but the travel time, and Room's
//! direct sound.
//!
//! The chain is Menzies and Al-Akaidi's eq. 22. The pattern's signals are turned so that the
//! source lies on the z axis, filtered by how far away it is, and turned back.

mod air;
mod fullness;
mod limit;
mod motion;
mod panning;
mod radial;
mod source;
mod zeros;

pub use limit::{BoostLimiter, boost_limit_param};
pub use motion::Location;
pub use motion::Pose;
pub use source::NearSource;
