//! One parameter's points. A table may have millions, so they take little more than their text.

use super::Breakpoints;
use crate::Result;
use periphon_dsp::params::{Kind, Param, Quantity, Scale, Unit};
use std::{ops::Range, sync::Arc};

/// What the tracks of a table share.
#[derive(Debug, PartialEq)]
pub(super) struct Timeline {
    /// Of each row, in seconds.
    pub times: Arc<Vec<f64>>,
    pub lines: Vec<u32>,
    pub decimal: char,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Points {
    /// The runs of rows that have a value.
    rows: Vec<Range<u32>>,
    /// A line each.
    values: String,
    /// The unit of those that have none.
    scale: Option<Scale>,
}

impl Points {
    pub fn new(scale: Option<Scale>) -> Self {
        Self { rows: Vec::new(), values: String::new(), scale }
    }

    pub fn last_row(&self) -> Option<usize> {
        self.rows.last().map(|run| run.end as usize - 1)
    }

    pub fn push(&mut self, row: usize, value: &str) {
        let row = row as u32;
        match self.rows.last_mut().filter(|run| run.end == row) {
            Some(run) => run.end += 1,
            None => self.rows.push(row..row + 1),
        }
        self.values.push_str(value);
        self.values.push('\n');
    }

    fn rows(&self) -> impl Iterator<Item = usize> {
        self.rows.iter().cloned().flatten().map(|row| row as usize)
    }
}

/// The points of one parameter, still as text: only the parameter knows how to read its values.
#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    /// `id` or `stage.id`, in lower case.
    pub target: String,
    points: Points,
    timeline: Arc<Timeline>,
}

impl Track {
    pub(super) fn new(target: String, points: Points, timeline: Arc<Timeline>) -> Self {
        Self { target, points, timeline }
    }

    /// Another id that its title may stand for, if no parameter has that title.
    pub fn usual_id(&self) -> Option<&'static str> {
        super::header::usual_id(&self.target)
    }

    pub fn breakpoints(&self, param: &Param) -> Result<Breakpoints> {
        let Timeline { times, lines, .. } = &*self.timeline;
        let count = self.points.rows().count();
        let mut values = Vec::with_capacity(count);
        for (row, text) in self.points.rows().zip(self.points.values.lines()) {
            let value = self.value(param, text);
            values.push(value.map_err(|error| error.within(format_args!("line {}", lines[row])))?);
        }
        let times = match count == times.len() {
            true => times.clone(),
            false => Arc::new(self.points.rows().map(|row| times[row]).collect()),
        };
        let is_factor = matches!(self.points.scale, Some(Scale::Factor(_)));
        Breakpoints::at_times(param, times, values, is_factor && param.unit == Unit::Decibels)
    }

    fn value(&self, param: &Param, text: &str) -> Result<f64> {
        let is_numeric = !matches!(param.kind, Kind::Switch | Kind::Choice { .. });
        let Some(quantity) = Quantity::read(text).filter(|_| is_numeric) else {
            return param.parse_unwrapped(text);
        };
        let in_column = quantity.or_in(self.points.scale);
        if quantity.scale.is_none()
            && in_column.scale.is_some_and(|x| x.convert(1.0, param.unit).is_none())
        {
            periphon_dsp::refuse!(
                "the column's unit does not fit {} ({})",
                param.id,
                param.range_text()
            );
        }
        param.accept(in_column.as_thousands(self.timeline.decimal).unwrap_or(in_column), text)
    }
}
