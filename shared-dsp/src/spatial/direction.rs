use super::Vector;
use std::ops::Neg;

/// A unit vector. Azimuth runs counter-clockwise from the front, and elevation upwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Direction(Vector);

impl Direction {
    pub const FRONT: Self = Self(Vector::new(1.0, 0.0, 0.0));
    pub const LEFT: Self = Self(Vector::new(0.0, 1.0, 0.0));
    pub const UP: Self = Self(Vector::new(0.0, 0.0, 1.0));

    pub fn from_degrees(azimuth: f64, elevation: f64) -> Self {
        Self::from_radians(azimuth.to_radians(), elevation.to_radians())
    }

    pub fn from_radians(azimuth: f64, elevation: f64) -> Self {
        let ((y, x), (z, horizontal)) = (azimuth.sin_cos(), elevation.sin_cos());
        Self(Vector::new(x * horizontal, y * horizontal, z))
    }

    /// The direction of a vector, unless it has no length or is not finite.
    pub fn of(vector: Vector) -> Option<Self> {
        let length = vector.norm();
        (length > 1e-12 && length.is_finite()).then(|| Self(vector / length))
    }

    /// For a vector that is known to have a length of 1.
    pub fn from_unit(vector: Vector) -> Self {
        Self(vector)
    }

    pub fn vector(self) -> Vector {
        self.0
    }

    /// In degrees, within ±180.
    pub fn azimuth(self) -> f64 {
        self.0.y.atan2(self.0.x).to_degrees()
    }

    /// In degrees.
    pub fn elevation(self) -> f64 {
        self.0.z.atan2(self.0.x.hypot(self.0.y)).to_degrees()
    }

    /// The cosine of the angle to another direction.
    pub fn dot(self, other: Self) -> f64 {
        self.0.dot(&other.0)
    }

    /// In degrees.
    pub fn angle_to(self, other: Self) -> f64 {
        self.0.cross(&other.0).norm().atan2(self.dot(other)).to_degrees()
    }
}

impl Neg for Direction {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}
