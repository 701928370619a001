//! From capsules on a sphere or a ring to harmonics, for Array and for measured rooms.
//!
//! A matrix takes the capsules to the harmonics of the pressure on their sphere or ring. A radial
//! filter for each order, or on a ring for each degree, then undoes what the sphere did.

mod encoder;
mod modes;
pub mod radial;
pub mod sampling;

pub use encoder::CapsuleEncoder;
pub use modes::Surface;

use crate::layout::Layout;
use crate::spatial::Direction;
use crate::{Result, refuse};

pub const MOST_CAPSULES: usize = 128;
/// In metres. A larger array aliases over nearly all of the audible band.
pub const LARGEST_SCENE_RADIUS: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Capsule {
    /// Its input channel, counted from 0.
    pub channel: usize,
    /// Before `offset` turns it.
    pub direction: Direction,
    /// The factor that its table gives it, before its trim.
    pub gain: f64,
}

pub struct Geometry {
    pub capsules: Vec<Capsule>,
    pub is_ring: bool,
    /// In metres.
    pub radius: f64,
    pub surface: Surface,
}

impl Geometry {
    /// The number of input channels that it takes.
    pub fn channels(&self) -> usize {
        self.capsules.iter().map(|capsule| capsule.channel + 1).max().unwrap_or(0)
    }
}

/// Whether a table has no more capsules than the stage has inputs.
pub fn check_capsules(table: &Layout) -> Result<()> {
    let last = table.mains().map(|row| row.channel).max().unwrap_or(0);
    if last > MOST_CAPSULES {
        refuse!("the table's capsules go up to channel {last}, and the most is {MOST_CAPSULES}");
    }
    Ok(())
}

/// Those of a table's rows that are within the limit.
pub fn capsules_of(table: &Layout) -> Vec<Capsule> {
    let rows = table.mains().filter(|row| (1..=MOST_CAPSULES).contains(&row.channel));
    rows.map(|row| Capsule { channel: row.channel - 1, direction: row.direction(), gain: row.gain })
        .collect()
}
