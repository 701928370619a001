//! A path's size in metres or degrees. The parameter itself is a factor, which lanes have stored.

use crate::params::{Curve, Param, Unit};

/// What `path_size` comes to at one position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Extent {
    /// So many metres for each unit of size. A line is given by its length, and all else by its
    /// radius.
    Metres { unit: f64, is_length: bool },
    /// The same in degrees, on the sphere.
    Degrees { unit: f64, is_length: bool },
    /// A figure round the listener, seen as an angle from the pole. This is that angle's tangent at
    /// size 1.
    Cone { slope: f64 },
}

impl Extent {
    /// What the user is shown for a value of the parameter.
    pub fn of(self, size: f64) -> f64 {
        match self {
            Self::Metres { unit, .. } | Self::Degrees { unit, .. } => unit * size,
            Self::Cone { slope } => (slope * size).atan().to_degrees(),
        }
    }

    /// The inverse of [`Self::of`].
    pub fn size(self, shown: f64) -> f64 {
        match self {
            Self::Metres { unit, .. } | Self::Degrees { unit, .. } => shown / unit,
            Self::Cone { slope } => shown.to_radians().tan() / slope,
        }
    }

    /// The parameter as the user is shown it.
    pub fn row(self, size: &Param) -> Param {
        let (unit, is_length) = match self {
            Self::Metres { is_length, .. } => (Unit::Metres, is_length),
            Self::Degrees { is_length, .. } => (Unit::Degrees, is_length),
            Self::Cone { .. } => (Unit::Degrees, false),
        };
        let (label, help) = match is_length {
            true => ("Length", "From one end of the line to the other"),
            false => ("Path radius", "How far the path reaches from its middle"),
        };
        // To the digits that are shown, so that the ends of the range can be typed.
        let [min, max] = [size.min, size.max].map(|size| self.of(size));
        let range = ((min * 1e3).floor() / 1e3).max(1e-5)..=(max * 1e3).ceil() / 1e3;
        Param::number(&size.id, label, range, self.of(size.default))
            .unit(unit)
            .curve(Curve::Logarithmic)
            .help(help)
    }
}
