//! Where the loudspeakers stand, and which channel feeds each.

mod built_in;
mod check;
mod select;
mod stored;
mod tuning;

pub use built_in::{LayoutChoice, built_in};
pub use select::{Axes, Coordinates, LayoutParams};
pub use stored::{Compensation, LowBand, StoredMatrix};
pub use tuning::{Band, BandShape, Tuning};

use crate::Message;
use crate::spatial::weights::Geometry;
use crate::spatial::{Direction, Order, Vector};

/// The most real loudspeakers, subwoofers included, and the highest channel number.
pub const MOST_LOUDSPEAKERS: usize = 256;
pub const MOST_IMAGINARY: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duty {
    Main,
    Subwoofer,
    /// A corner for panning that has no channel.
    Imaginary,
    /// It has a channel and is fed from elsewhere, as a soloist's loudspeaker is.
    Direct,
}

impl Duty {
    pub fn name(self) -> &'static str {
        ["main", "subwoofer", "imaginary", "direct"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Loudspeaker {
    /// May be empty.
    pub name: String,
    /// In degrees, positive to the left.
    pub azimuth: f64,
    /// In degrees.
    pub elevation: f64,
    /// In metres.
    pub distance: f64,
    /// Counted from 1.
    pub channel: usize,
    /// A factor, which inverts the polarity if it is negative. An imaginary loudspeaker hands this
    /// much of its signal to its neighbours.
    pub gain: f64,
    pub duty: Duty,
    pub tuning: Tuning,
}

impl Loudspeaker {
    /// A main loudspeaker with no name and a gain of 1.
    pub fn new(channel: usize, azimuth: f64, elevation: f64, distance: f64) -> Self {
        let (name, tuning) = Default::default();
        Self { name, azimuth, elevation, distance, channel, gain: 1.0, duty: Duty::Main, tuning }
    }

    pub fn at(channel: usize, position: Vector) -> Self {
        let mut loudspeaker = Self::new(channel, 0.0, 0.0, 0.0);
        loudspeaker.move_to(position);
        loudspeaker
    }

    pub fn move_to(&mut self, position: Vector) {
        let direction = Direction::of(position).unwrap_or(Direction::FRONT);
        // Adding zero turns a negative zero into a plain one.
        self.azimuth = direction.azimuth() + 0.0;
        self.elevation = direction.elevation() + 0.0;
        self.distance = position.norm();
    }

    pub fn direction(&self) -> Direction {
        Direction::from_degrees(self.azimuth, self.elevation)
    }

    pub fn position(&self) -> Vector {
        self.direction().vector() * self.distance
    }
}

/// Loudspeakers, a decoder's matrix, or both. A microphone's capsules are held the same way.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    pub name: String,
    /// In the order of the file's rows.
    pub loudspeakers: Vec<Loudspeaker>,
    pub matrix: Option<StoredMatrix>,
    pub coordinates: Coordinates,
    /// What was assumed or left out while the file was read.
    pub notes: Vec<Message>,
}

/// The [report](crate::engine::Summary::report) of a design that makes loudspeaker signals.
#[derive(Clone, Debug)]
pub struct DrivenRig {
    pub layout: Layout,
    pub choice: LayoutChoice,
    /// The highest that the loudspeakers play truly.
    pub order: Order,
    /// They are tall columns, and not points.
    pub are_lines: bool,
    /// The signals go to a headphone monitor instead.
    pub is_monitored: bool,
}

impl Layout {
    pub fn new(name: impl Into<String>, loudspeakers: Vec<Loudspeaker>) -> Self {
        Self { name: name.into(), loudspeakers, ..Self::default() }
    }

    pub fn on_duty(&self, duty: Duty) -> impl Iterator<Item = &Loudspeaker> + Clone {
        self.loudspeakers.iter().filter(move |loudspeaker| loudspeaker.duty == duty)
    }

    /// The loudspeakers that sound is panned to.
    pub fn mains(&self) -> impl Iterator<Item = &Loudspeaker> + Clone {
        self.on_duty(Duty::Main)
    }

    /// The mains and the subwoofers.
    pub fn real(&self) -> impl Iterator<Item = &Loudspeaker> + Clone {
        self.wired().filter(|loudspeaker| loudspeaker.duty != Duty::Direct)
    }

    /// The loudspeakers that have a channel.
    pub fn wired(&self) -> impl Iterator<Item = &Loudspeaker> + Clone {
        self.loudspeakers.iter().filter(|loudspeaker| loudspeaker.duty != Duty::Imaginary)
    }

    /// The highest channel in use.
    pub fn channels(&self) -> usize {
        let routed = self.matrix.iter().flat_map(|matrix| matrix.channels.iter().copied());
        self.real().map(|loudspeaker| loudspeaker.channel).chain(routed).max().unwrap_or(0)
    }

    /// False if every main loudspeaker is at distance 1, which files use for "not measured".
    pub fn has_distances(&self) -> bool {
        self.mains().any(|loudspeaker| (loudspeaker.distance - 1.0).abs() > 2e-3)
    }

    /// The mean distance of the main loudspeakers, or 1 if there are none.
    pub fn radius(&self) -> f64 {
        let total: f64 = self.mains().map(|loudspeaker| loudspeaker.distance).sum();
        if total > 0.0 { total / self.mains().count() as f64 } else { 1.0 }
    }

    /// A ring if the main loudspeakers stand side by side, near the horizon or all at one height.
    /// It need not be closed: stereo counts.
    pub fn geometry(&self) -> Geometry {
        const NEAR_HORIZON: f64 = 10.0;
        const STEEPEST: f64 = 60.0;
        const HEIGHT_TOLERANCE: f64 = 0.05;
        let within = |limit| self.mains().all(|loudspeaker| loudspeaker.elevation.abs() <= limit);
        let heights = || self.mains().map(|loudspeaker| loudspeaker.position().z);
        let extent = heights().fold(f64::MIN, f64::max) - heights().fold(f64::MAX, f64::min);
        let one_height = within(STEEPEST) && extent <= HEIGHT_TOLERANCE * self.radius();
        let side_by_side = self.gaps().iter().all(|&gap| gap > check::SAME_DIRECTION);
        if (within(NEAR_HORIZON) || one_height) && side_by_side && self.mains().count() > 0 {
            Geometry::Ring
        } else {
            Geometry::Sphere
        }
    }

    /// Whether it is a ring that goes all the way round the listener.
    pub fn is_closed_ring(&self) -> bool {
        self.geometry() == Geometry::Ring && self.has_no_open_side()
    }

    pub fn has_no_open_side(&self) -> bool {
        self.gaps().iter().all(|&gap| gap < 179.0)
    }

    /// The steps in azimuth between neighbouring main loudspeakers, in degrees.
    fn gaps(&self) -> Vec<f64> {
        let mut azimuths: Vec<f64> =
            self.mains().map(|loudspeaker| loudspeaker.azimuth.rem_euclid(360.0)).collect();
        azimuths.sort_by(f64::total_cmp);
        azimuths.extend(azimuths.first().map(|first| first + 360.0));
        azimuths.windows(2).map(|pair| pair[1] - pair[0]).collect()
    }
}
