//! Breakpoint tables for `periphon render --automation`.
//!
//! A table has a `time` column, and either a column per parameter or the columns `id` and `value`,
//! with an optional `stage`.

use crate::Result;
use crate::text::{self, Row};
use periphon_dsp::params::{Param, Unit};
use periphon_dsp::{Error, refuse};
use std::collections::BTreeMap;

pub const LARGEST_FILE: usize = 64 << 20;
/// Headings of columns that are for people.
const REMARKS: [&str; 4] = ["comment", "remark", "note", "cue"];

/// The points of one parameter, still as text: only the parameter knows how to read its values.
#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    /// `id` or `stage.id`, in lower case.
    pub target: String,
    points: Vec<Point>,
}

#[derive(Clone, Debug, PartialEq)]
struct Point {
    line: usize,
    seconds: f64,
    value: String,
}

impl Track {
    pub fn breakpoints(&self, param: &Param) -> Result<Breakpoints> {
        let read = |point: &Point| {
            let value = param.parse_unwrapped(&point.value).map_err(at_line(point.line))?;
            Ok((point.seconds, value))
        };
        Breakpoints::new(param, self.points.iter().map(read).collect::<Result<_>>()?)
    }
}

/// A parameter over time: straight lines between points, or steps for a switch or a choice.
#[derive(Clone, Debug, PartialEq)]
pub struct Breakpoints {
    points: Vec<(f64, f64)>,
    continuous: bool,
}

impl Breakpoints {
    /// From times and values, in order of time. Two points at one time make a jump.
    pub fn new(param: &Param, points: Vec<(f64, f64)>) -> Result<Self> {
        if param.structural {
            refuse!("{} cannot change during a render; give it one value", param.id);
        }
        if points.is_empty() {
            refuse!("{} has no values", param.id);
        }
        Ok(Self { points, continuous: param.is_continuous() })
    }

    /// Before the first point and after the last, the value holds.
    pub fn at(&self, time: f64) -> f64 {
        let next = self.points.partition_point(|&(point, _)| point <= time);
        let (start, from) = self.points[next.saturating_sub(1)];
        match self.points.get(next) {
            Some(&(end, to)) if self.continuous && next > 0 && to != from => {
                let share = (time - start) / (end - start);
                from * (1.0 - share) + to * share
            }
            _ => from,
        }
    }
}

fn at_line(line: usize) -> impl Fn(Error) -> Error {
    move |error| error.within(format_args!("line {line}"))
}

/// A heading without its unit, and the unit: `Time (ms)` gives `time` and `ms`.
fn heading(cell: &str) -> (String, String) {
    let cell = cell.trim_start_matches(['#', ' ']).to_lowercase();
    let (name, unit) = cell.split_once(['(', '[']).unwrap_or((&cell, ""));
    (name.trim().into(), unit.trim_matches([')', ']', ' ']).into())
}

/// The headings of a row and the place of `time` among them, if it is the header.
fn as_header(row: &Row) -> Option<(Vec<(String, String)>, usize)> {
    let cells = row.cells.iter().skip_while(|cell| *cell == "#");
    let headings: Vec<_> = cells.map(|cell| heading(cell)).collect();
    let is_time = |(name, _): &(String, _)| ["time", "t", "seconds", "time_s"].contains(&&**name);
    let time = headings.iter().position(is_time).filter(|_| headings.len() > 1)?;
    Some((headings, time))
}

/// Seconds, or minutes and seconds as `1:30.5`.
fn seconds(cell: &str) -> Option<f64> {
    let parts = cell.split(':').map(|part| Unit::Seconds.read(part).filter(|&x| x >= 0.0));
    parts.reduce(|total, part| Some(total? * 60.0 + part?))?.filter(|total| total.is_finite())
}

/// A bare number takes the unit of its column.
fn with_unit(cell: &str, unit: &str) -> String {
    let scaled = ["ms", "cm", "mm", "khz"].contains(&unit) && text::number(cell).is_some();
    if scaled { format!("{cell} {unit}") } else { cell.into() }
}

pub fn parse(bytes: &[u8]) -> Result<Vec<Track>> {
    let rows = text::rows(&text::decode(bytes));
    let header = rows.iter().enumerate().find_map(|(index, row)| Some((index, as_header(row)?)));
    let Some((header, (headings, time))) = header else {
        refuse!("no header row was found: it needs a 'time' column, as in 'time,azimuth'");
    };
    let column = |names: &[&str]| headings.iter().position(|(name, _)| names.contains(&&**name));
    let listed = column(&["id", "parameter"]).zip(column(&["value"]));
    let stage = column(&["stage"]);
    let is_remark = |index: usize| REMARKS.contains(&headings[index].0.trim_end_matches('s'));

    let mut tracks = BTreeMap::<String, Vec<Point>>::new();
    for row in rows[header + 1..].iter().filter(|row| !row.is_comment()) {
        let line = row.line;
        let cell = |column: usize| row.cells.get(column).map_or("", String::as_str);
        if row.cells.len() > headings.len() {
            refuse!(
                "line {line}: it has {} cells, and the header {}",
                row.cells.len(),
                headings.len()
            );
        }
        let Some(seconds) = seconds(&with_unit(cell(time), &headings[time].1)) else {
            refuse!("line {line}: '{}' is not a time in seconds", cell(time));
        };
        let entries: Vec<(String, String)> = match (listed, stage.map_or("", cell)) {
            (Some((id, value)), "") => vec![(cell(id).into(), cell(value).into())],
            (Some((id, value)), stage) => {
                vec![(format!("{stage}.{}", cell(id)), cell(value).into())]
            }
            (None, _) => (headings.iter().zip(&row.cells).enumerate())
                .filter(|&(index, (_, value))| {
                    index != time && !is_remark(index) && !value.is_empty()
                })
                .map(|(_, ((name, unit), value))| (name.clone(), with_unit(value, unit)))
                .collect(),
        };
        for (target, value) in entries {
            let points = tracks.entry(target.to_lowercase()).or_default();
            match points.last() {
                Some(last) if last.line == line => refuse!("two columns are named '{target}'"),
                Some(last) if last.seconds > seconds => {
                    refuse!("line {line}: its time is before that of line {}", last.line)
                }
                _ => points.push(Point { line, seconds, value }),
            }
        }
    }
    if tracks.is_empty() {
        refuse!("there are no breakpoints below the header");
    }
    Ok(tracks.into_iter().map(|(target, points)| Track { target, points }).collect())
}
