//! The pictures in editors, and what they are made of.

mod camera;
mod card;
mod energy;
mod handle;
mod plan;
mod plot;
mod sphere;

pub use camera::{Camera, Orbit};
pub use card::{Card, beside, halves, stacked};
pub use energy::EnergyMap;
pub use handle::{Grab, Handle};
pub use plan::{Plan, Plane, Reach};
pub use plot::{Plot, Scale};
pub use sphere::{Projection, Sphere};
