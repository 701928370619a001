//! The points of a drawn path, as a table.
//!
//! The columns are `x`, `y` and `z`, or `azimuth`, `elevation` and `distance`. A table that ends
//! on its first point is closed. The state holds the same text.

use crate::file::name_of;
use crate::text::{self, Row};
use crate::{Result, file};
use periphon_dsp::params::{Codec, Quantity, Scale, Unit};
use periphon_dsp::path::Drawing;
use periphon_dsp::refuse;
use periphon_dsp::spatial::{Direction, Vector};
use std::path::Path;

/// In bytes.
pub const LARGEST_FILE: usize = 1 << 20;
const COLUMNS: &str = "x, y and z, or azimuth, elevation and distance";

pub static CODEC: Codec<Drawing> = Codec {
    suits: file::is_text,
    load: |path| parse(&file::read(path, LARGEST_FILE)?),
    store: |drawing| Ok(to_table(drawing).into_bytes()),
    restore: parse,
    size: |_| 0,
    may_store_path: false,
    built_in: &[],
};

/// Text that [`parse`] reads back exactly.
pub fn to_table(drawing: &Drawing) -> String {
    let points = drawing.points();
    let rows = points.iter().chain(points.first().filter(|_| drawing.is_closed()));
    rows.fold("x,y,z\n".into(), |table, p| table + &format!("{},{},{}\n", p.x, p.y, p.z))
}

/// Replaces a file with a table, or leaves it as it was.
pub fn write(path: &Path, drawing: &Drawing) -> Result<()> {
    file::check_name(path, &["csv"]).map_err(|error| error.within(name_of(path)))?;
    file::write(path, to_table(drawing).as_bytes())
}

/// Reads any bytes. A fault is named with its row, counted as a spreadsheet does.
pub fn parse(bytes: &[u8]) -> Result<Drawing> {
    if bytes.len() > LARGEST_FILE {
        refuse!("the file is larger than the limit of {} MB", LARGEST_FILE >> 20);
    }
    let text = text::decode(bytes)?;
    let mut rows = text::rows_split_at(&text, text::separator(&text)).filter(|r| !r.is_comment());
    let Some(first) = rows.next() else { refuse!("the table is empty; a path takes {COLUMNS}") };
    let within = |row: &Row, error: crate::Error| error.within(format_args!("row {}", row.line));
    let has_header = Quantity::read(&first.cells[0]).is_none();
    let header = if has_header { Header::read(&first) } else { Header::assumed(&first) };
    let header = header.map_err(|error| within(&first, error))?;
    let mut points = Vec::new();
    for row in (!has_header).then_some(first).into_iter().chain(rows) {
        if points.len() > Drawing::MOST_POINTS {
            refuse!("row {}: a path takes at most {} points", row.line, Drawing::MOST_POINTS);
        }
        points.push(header.point(&row).map_err(|error| within(&row, error))?);
    }
    // An azimuth of 360° is the first point again, but for rounding.
    let is_closed = points.len() > 2 && (points[0] - points[points.len() - 1]).norm() < 1e-9;
    points.truncate(points.len() - usize::from(is_closed));
    Drawing::new(points, is_closed)
}

#[derive(Clone, Copy, PartialEq)]
enum Axis {
    X,
    Y,
    Z,
    Azimuth,
    Elevation,
    Distance,
}

impl Axis {
    const CARTESIAN: [Self; 3] = [Self::X, Self::Y, Self::Z];

    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "x" => Self::X,
            "y" => Self::Y,
            "z" => Self::Z,
            "azimuth" | "az" | "azi" => Self::Azimuth,
            "elevation" | "el" | "ele" => Self::Elevation,
            "distance" | "dist" | "radius" | "r" => Self::Distance,
            _ => return None,
        })
    }

    fn name(self) -> &'static str {
        ["x", "y", "z", "azimuth", "elevation", "distance"][self as usize]
    }

    fn unit(self) -> Unit {
        if matches!(self, Self::Azimuth | Self::Elevation) { Unit::Degrees } else { Unit::Metres }
    }
}

/// Each column, with the unit in its heading.
struct Header(Vec<(Axis, Option<Scale>)>);

impl Header {
    fn assumed(row: &Row) -> Result<Self> {
        match Axis::CARTESIAN.get(..row.cells.len()).filter(|axes| axes.len() > 1) {
            Some(axes) => Ok(Self(axes.iter().map(|&axis| (axis, None)).collect())),
            None => refuse!("with no header a row is x, y and z, not {} numbers", row.cells.len()),
        }
    }

    fn read(row: &Row) -> Result<Self> {
        let mut header = Self(Vec::new());
        for cell in &row.cells {
            let heading = cell.to_lowercase();
            let (name, unit) = heading.split_once([' ', '(', '[', '_']).unwrap_or((&heading, ""));
            let scale = Scale::named(unit);
            let fits = |axis: &Axis| {
                unit.is_empty() || scale.is_some_and(|s| s.convert(1.0, axis.unit()).is_some())
            };
            match Axis::named(name).filter(fits) {
                None => refuse!("'{cell:.40}' is no column of a path, which takes {COLUMNS}"),
                Some(axis) if header.has(axis) => refuse!("{} is there twice", axis.name()),
                Some(axis) => header.0.push((axis, scale)),
            }
        }
        let cartesian = header.0.iter().filter(|(axis, _)| Axis::CARTESIAN.contains(axis)).count();
        let is_cartesian =
            cartesian == header.0.len() && header.has(Axis::X) && header.has(Axis::Y);
        if !(is_cartesian || cartesian == 0 && header.has(Axis::Azimuth)) {
            refuse!("a path takes {COLUMNS}; only z, elevation and distance may be left out");
        }
        Ok(header)
    }

    fn has(&self, axis: Axis) -> bool {
        self.0.iter().any(|&(known, _)| known == axis)
    }

    fn point(&self, row: &Row) -> Result<Vector> {
        if row.cells.len() != self.0.len() {
            refuse!("it has {} cells, and the table {} columns", row.cells.len(), self.0.len());
        }
        let mut numbers = [0.0, 0.0, 0.0, 0.0, 0.0, 1.0];
        for (&(axis, scale), cell) in self.0.iter().zip(&row.cells) {
            let (name, quantity) = (axis.name(), Quantity::read(cell).map(|q| q.or_in(scale)));
            let Some(number) = quantity.and_then(|quantity| quantity.in_unit(axis.unit())) else {
                refuse!("'{cell:.40}' is no number for {name}");
            };
            if quantity.is_some_and(|quantity| quantity.as_thousands('.').is_some()) {
                refuse!("the comma in '{cell}' may mark decimals or thousands; write it plainly");
            }
            numbers[axis as usize] = number;
        }
        let [x, y, z, azimuth, elevation, distance] = numbers;
        if elevation.abs() > 90.1 {
            refuse!("an elevation of {elevation}° is beyond the pole");
        }
        if distance < 0.0 {
            refuse!("a distance of {distance} m is negative");
        }
        let point = match self.has(Axis::Azimuth) {
            true => Direction::from_degrees(azimuth, elevation).vector() * distance,
            false => Vector::new(x, y, z),
        };
        if !Drawing::can_hold(point) {
            refuse!("the point is further away than {} m", Drawing::FARTHEST);
        }
        Ok(point)
    }
}
