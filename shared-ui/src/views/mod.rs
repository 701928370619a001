//! The pictures in editors, and what they are made of.

mod camera;
mod card;
mod emitter;
mod energy;
mod field;
mod gimbal;
mod handle;
mod look;
mod path;
mod pattern;
mod plan;
mod plot;
mod region;
mod response;
mod sphere;

pub use camera::{Camera, Orbit};
pub use card::{Card, beside, large_and_two_small, stacked};
pub use emitter::{Emitter, Position};
pub use energy::EnergyMap;
pub use field::FieldView;
pub use gimbal::Gimbal;
pub use handle::{Grab, Handle};
pub use path::{Course, PathView};
pub use pattern::PatternShape;
pub use plan::{Plan, Plane, Reach};
pub use plot::{Plot, Scale};
pub use region::RegionView;
pub use response::ResponseView;
pub use sphere::{Projection, Sphere};
