//! The points of a drawn path, from a table or from SpatDIF.
//!
//! A path that ends on its first point is closed. The state holds a table.

mod spatdif;
mod table;

use crate::file::name_of;
use crate::notes::Notes;
use crate::table::{Text, workbook};
use crate::{Result, file, text};
use periphon_dsp::params::Codec;
use periphon_dsp::path::Drawing;
use periphon_dsp::refuse;
use periphon_dsp::spatial::Vector;
use std::path::Path;

/// In bytes.
pub const LARGEST_FILE: usize = 8 << 20;

pub static CODEC: Codec<Drawing> = Codec {
    suits: file::is_text,
    load: |path, notes| parse(&file::read(path, LARGEST_FILE)?, notes),
    store: |drawing| Ok(to_table(drawing).into_bytes()),
    restore: |bytes| parse(bytes, &mut Vec::new()),
    size: |_| 0,
    may_store_path: false,
    built_in: &[],
};

/// Text that [`parse`] reads back exactly.
pub fn to_table(drawing: &Drawing) -> String {
    let (points, times) = (drawing.points(), drawing.times());
    let rows = points.iter().chain(points.first().filter(|_| drawing.is_closed()));
    let header = if times.is_some() { "time,x,y,z\n" } else { "x,y,z\n" };
    rows.enumerate().fold(header.into(), |table, (index, point)| {
        let time = times.map(|times| format!("{},", times[index])).unwrap_or_default();
        table + &format!("{time}{},{},{}\n", point.x, point.y, point.z)
    })
}

/// Replaces a file with a table, or leaves it as it was.
pub fn write(path: &Path, drawing: &Drawing) -> Result<()> {
    file::check_name(path, &["csv"]).map_err(|error| error.within(name_of(path)))?;
    file::write(path, to_table(drawing).as_bytes())
}

/// A file's points, however many.
#[derive(Default)]
struct Trajectory {
    points: Vec<Vector>,
    /// In seconds. It is empty if the file has none.
    times: Vec<f64>,
    notes: Notes,
}

/// Reads any bytes, and adds what it assumes to `notes`. A fault is named with its row, counted as
/// a spreadsheet does.
pub fn parse(bytes: &[u8], notes: &mut Vec<String>) -> Result<Drawing> {
    if bytes.len() > LARGEST_FILE {
        refuse!("the file is larger than the limit of {} MB", LARGEST_FILE >> 20);
    }
    let found = if workbook::is_one(bytes) {
        let found = workbook::parse(bytes, table::read)?;
        found.map(|(trajectory, of_sheets)| (notes.extend(of_sheets), trajectory).1)
    } else {
        let text = text::decode(bytes)?;
        match spatdif::read(&text)? {
            None => table::read(&Text::new(&text).sheet()?)?,
            found => found,
        }
    };
    let Some(mut trajectory) = found else {
        refuse!(
            "it has no points: a path is SpatDIF, or a table of x, y and z or of azimuth, elevation and distance"
        );
    };
    let drawing = trajectory.drawing();
    notes.extend(trajectory.notes.into_lines());
    drawing
}

impl Trajectory {
    fn add(&mut self, point: Vector, time: Option<f64>) -> Result<()> {
        if !Drawing::can_hold(point) {
            refuse!("the point is further away than {} m", Drawing::FARTHEST);
        }
        if time.zip(self.times.last()).is_some_and(|(time, &previous)| time < previous) {
            refuse!("its time is before that of the previous point; a path takes one source");
        }
        self.points.push(point);
        self.times.extend(time);
        Ok(())
    }

    fn drawing(&mut self) -> Result<Drawing> {
        /// Of a path's size.
        const LARGEST_ERROR: f64 = 0.05;
        let (mut points, count) = (self.points.clone(), self.points.len());
        // An azimuth of 360° is the first point again, but for rounding.
        if count > 2 && (points[0] - points[count - 1]).norm() < 1e-9 {
            points[count - 1] = points[0];
        }
        let times = Some(&self.times[..]).filter(|times| !times.is_empty());
        let leaps = self.times.windows(2).filter(|pair| pair[0] == pair[1]).count();
        if leaps > 4 && 2 * leaps + 1 >= count {
            refuse!(
                "its points share their times, as several sources would; a path takes one source"
            );
        }
        let (drawing, error) = Drawing::through(&points, times)?;
        let (kept, most) = (drawing.points().len(), Drawing::MOST_POINTS);
        let size = points.iter().map(|point| (point - points[0]).norm()).fold(0.0, f64::max);
        if error > (LARGEST_ERROR * size).max(Drawing::CLOSE_ENOUGH) {
            refuse!(
                "its {count} points cannot be thinned to {most} without moving it by {error:.2} m; split it, or play it as automation"
            );
        }
        if kept + 1 < count {
            let millimetres = (1000.0 * error).ceil().max(1.0);
            self.notes
                .add(format!("its {count} points are thinned to {kept}, within {millimetres} mm"));
        }
        if let Some(seconds) = drawing.seconds() {
            self.notes.add(format!("its times set the pace, and span {} s", seconds as f32));
        }
        Ok(drawing)
    }
}
