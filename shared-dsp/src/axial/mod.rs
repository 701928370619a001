//! Changes to a bus that are alike all round an axis, such as a region's window or a zoom.
//!
//! With the axis turned upright, such a change keeps the degrees m apart and treats ±m alike. So it
//! is a small matrix over the orders for each degree, which at order 7 is 344 gains and not 4096.
//! Kronlachner and Zotter's "Spatial transformations for the enhancement of Ambisonic recordings"
//! has the general case.

mod map;
mod matrix;

pub use map::{AxialMap, AxialTable, Wanted};
pub use matrix::{AxialMatrix, Steering};

use crate::params::{Number, Param, Table, Unit, Values};
use crate::spatial::Direction;
use std::ops::RangeInclusive;

/// A round part of the sphere.
#[derive(Clone, Copy, Debug)]
pub struct RegionParams {
    pub azimuth: Number,
    pub elevation: Number,
    /// The full angle.
    pub width: Number,
}

impl RegionParams {
    /// In degrees.
    pub const WIDTHS: RangeInclusive<f64> = 10.0..=270.0;

    /// The region of a number from 1 up, which starts at an azimuth and an elevation.
    pub fn add(table: &mut Table, number: usize, [azimuth, elevation]: [f64; 2]) -> Self {
        let [id, label] = [format!("region{number}"), format!("Region {number}")];
        let [own_azimuth, own_elevation] = direction_params(&id, &label);
        Self {
            azimuth: table.group(&label).add(Param { default: azimuth, ..own_azimuth }),
            elevation: table.add(Param { default: elevation, ..own_elevation }),
            width: table.add(
                Param::number(
                    &format!("{id}_width"),
                    &format!("{label} width"),
                    Self::WIDTHS,
                    90.0,
                )
                .unit(Unit::Degrees)
                .help("The full angle that the region covers"),
            ),
        }
    }

    pub fn centre(self, values: &Values) -> Direction {
        Direction::from_degrees(values[self.azimuth], values[self.elevation])
    }

    /// For a table whose places are those of [`Self::width_at`].
    pub fn steering(self, values: &Values) -> Steering {
        let (least, most) = Self::WIDTHS.into_inner();
        Steering {
            azimuth: values[self.azimuth],
            elevation: values[self.elevation],
            place: (values[self.width] - least) / (most - least),
        }
    }

    /// The width at a place from 0 to 1.
    pub fn width_at(place: f64) -> f64 {
        let (least, most) = Self::WIDTHS.into_inner();
        least + (most - least) * place
    }
}

/// An azimuth and an elevation, whose ids and labels start with these.
pub fn direction_params(id: &str, label: &str) -> [Param; 2] {
    use crate::params::common::{azimuth, elevation};
    [azimuth(), elevation()].map(|param| Param {
        id: format!("{id}_{}", param.id),
        label: format!("{label} {}", param.id),
        ..param
    })
}
