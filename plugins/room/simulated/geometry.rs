//! Image sources of a shoebox (Allen and Berkley). The origin is the middle of the room.

use periphon_dsp::spatial::{Direction, Vector};
use periphon_dsp::units::SPEED_OF_SOUND;
use std::f64::consts::LN_10;

/// Every image of up to five bounces.
pub const MOST_REFLECTIONS: usize = 230;
const MOST_BOUNCES: i32 = 5;
/// Sources and listeners are held this far from the walls, so that no image reaches the listener.
const WALL_MARGIN: f64 = 0.1;
/// Length, width and height in metres.
pub const LARGEST_SIZE: [f64; 3] = [100.0, 100.0, 50.0];
/// In metres. Nearer than this, a sound loses its direction and its pattern, so that the source
/// can pass through the listener.
const NEAR: f64 = 0.5;

/// A room's size and the two points in it, in metres.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shoebox {
    pub size: Vector,
    pub source: Vector,
    pub listener: Vector,
}

impl Shoebox {
    /// Holds both points inside.
    pub fn new(size: Vector, source: Vector, listener: Vector) -> Self {
        let hold = |point: Vector| {
            let clamp =
                |x: f64, size: f64| x.clamp(WALL_MARGIN - size / 2.0, size / 2.0 - WALL_MARGIN);
            point.zip_map(&size, clamp)
        };
        Self { size, source: hold(source), listener: hold(listener) }
    }

    pub fn volume(&self) -> f64 {
        self.size.product()
    }

    /// Sabine's reverberation time in seconds, 24·ln 10·V / (c·ΣSα). The walls are the front, back,
    /// left, right, ceiling and floor.
    pub(super) fn sabine_time(&self, absorptions: [f64; 6]) -> f64 {
        // A wall's area over the volume is one over the size across it.
        let per_metre: f64 = (0..6).map(|wall| absorptions[wall] / self.size[wall / 2]).sum();
        24.0 * LN_10 / (SPEED_OF_SOUND * per_metre)
    }

    /// From the source straight to the listener.
    pub fn distance(&self) -> f64 {
        (self.source - self.listener).norm()
    }
}

/// One copy of the source, named by how many rooms away it lies along x, y and z.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Image([i32; 3]);

/// The straight line from an image to the listener.
#[derive(Clone, Copy, Debug)]
pub struct Path {
    pub length: f64,
    /// Where the listener hears it from.
    pub arrival: Direction,
    /// Where it leaves the real source, along the room's axes.
    pub emission: Direction,
}

impl Path {
    /// 1 for all but the shortest paths, and 0 for one of no length.
    #[inline]
    pub fn presence(&self) -> f64 {
        let depth = (self.length / NEAR).min(1.0);
        0.5 * depth * (3.0 - depth * depth)
    }

    /// For each order of the bus or the pattern, from 0 up. They make the harmonics polynomials in
    /// the position, which are smooth at the centre.
    #[inline]
    pub fn order_gains(&self) -> impl Iterator<Item = f64> + use<> {
        let presence = self.presence();
        std::iter::successors(Some(1.0), move |gain| Some(gain * presence))
    }
}

impl Image {
    pub const DIRECT: Self = Self([0; 3]);

    /// The source itself, then `reflections` images: fewest bounces first, and among equals the
    /// nearest in a room of usual proportions. The choice must not depend on anything that moves.
    pub fn first(reflections: usize) -> Vec<Self> {
        let cells = || -MOST_BOUNCES..=MOST_BOUNCES;
        let mut images: Vec<Self> = cells()
            .flat_map(|x| cells().flat_map(move |y| cells().map(move |z| Self([x, y, z]))))
            .collect();
        images.sort_by_key(|image @ Self([x, y, z])| {
            (image.bounces(), 64 * x * x + 36 * y * y + 9 * z * z)
        });
        images.truncate(1 + reflections);
        images
    }

    pub fn bounces(self) -> usize {
        self.0.iter().map(|cell| cell.unsigned_abs() as usize).sum()
    }

    /// How often it meets the front, back, left, right, ceiling and floor.
    pub fn hits(self) -> [i32; 6] {
        std::array::from_fn(|wall| {
            let cell = if wall % 2 == 0 { self.0[wall / 2] } else { -self.0[wall / 2] };
            (cell.abs() + i32::from(cell > 0)) / 2
        })
    }

    pub fn position(self, room: &Shoebox) -> Vector {
        Vector::from(self.0.map(f64::from)).component_mul(&room.size) + self.mirror(room.source)
    }

    #[inline]
    pub fn path(self, room: &Shoebox) -> Path {
        let offset = self.position(room) - room.listener;
        let along = |vector| Direction::of(vector).unwrap_or(Direction::FRONT);
        Path {
            length: offset.norm(),
            arrival: along(offset),
            emission: along(-self.mirror(offset)),
        }
    }

    /// The longest that its path can be in a room of this size.
    pub fn longest_path(self, size: Vector) -> f64 {
        Vector::from(self.0.map(|cell| f64::from(cell.abs() + 1))).component_mul(&size).norm()
    }

    #[inline]
    fn mirror(self, vector: Vector) -> Vector {
        let signs = self.0.map(|cell| if cell % 2 == 0 { 1.0 } else { -1.0 });
        vector.component_mul(&Vector::from(signs))
    }
}
