//! What the importers share: rows that remember their line, and matrices in other conventions.

use super::doubts;
use crate::notes::Notes;
use crate::text::label;
use crate::{Error, Result};
use periphon_dsp::layout::{
    Band, BandShape, Duty, Layout, Loudspeaker, MOST_LOUDSPEAKERS, StoredMatrix, Tuning,
};
use periphon_dsp::nalgebra::DMatrix;
use periphon_dsp::spatial::{Normalization, Order, Vector};
use periphon_dsp::units::wrap_degrees;
use periphon_dsp::{Message, refuse, unknown_name};
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

/// A layout while it is being read.
#[derive(Default)]
pub(super) struct Listing {
    pub layout: Layout,
    pub notes: Notes,
    lines: Vec<Option<usize>>,
    /// The rows of subwoofers whose place the file does not give.
    unplaced: Vec<usize>,
}

impl Listing {
    /// Adds the loudspeaker that was read from `line`, or names the row in the error.
    pub fn add(&mut self, line: Option<usize>, loudspeaker: Result<Loudspeaker>) -> Result<()> {
        self.lines.push(line);
        let mut loudspeaker =
            loudspeaker.map_err(|error| error.within(self.place(self.lines.len() - 1)))?;
        loudspeaker.azimuth = wrap_degrees(loudspeaker.azimuth);
        loudspeaker.name = label(&loudspeaker.name);
        self.layout.loudspeakers.push(loudspeaker);
        // Stops a huge file early, with the message for its first fault.
        if self.lines.len() > 2 * MOST_LOUDSPEAKERS {
            self.validate()?;
            refuse!("too many loudspeakers: the most is {MOST_LOUDSPEAKERS}");
        }
        Ok(())
    }

    /// Adds a [`subwoofer`], which is put where it needs no delay.
    pub fn add_unplaced(
        &mut self,
        line: Option<usize>,
        subwoofer: Result<Loudspeaker>,
    ) -> Result<()> {
        self.unplaced.push(self.lines.len());
        self.add(line, subwoofer)
    }

    /// For the loudspeaker that was added last.
    pub fn tune(&mut self, tuning: Result<Tuning>) -> Result<()> {
        let row = self.layout.loudspeakers.len() - 1;
        let valid = tuning.and_then(|tuning| tuning.validate().map(|()| tuning));
        self.layout.loudspeakers[row].tuning =
            valid.map_err(|error| error.within(self.place(row)))?;
        Ok(())
    }

    /// `row` counts from 1.
    pub fn move_last_to(&mut self, row: usize) {
        let index = row.clamp(1, self.lines.len()) - 1;
        self.layout.loudspeakers[index..].rotate_right(1);
        self.unplaced.iter_mut().filter(|row| **row >= index).for_each(|row| *row += 1);
    }

    /// The channel after those of the real loudspeakers so far, for formats that number none.
    pub fn next_channel(&self) -> usize {
        self.layout.wired().count() + 1
    }

    pub fn note(&mut self, note: impl AsRef<str>) {
        self.notes.add(note);
    }

    pub fn note_delays(&mut self) {
        self.note("the file's own delays are not played; the Decoder's compensation sets them");
    }

    /// Finishes a file that has two parts, of which one may be faulty without costing the other.
    pub fn finish_with(
        mut self,
        positions: Result<()>,
        matrix: Result<StoredMatrix>,
    ) -> Result<Layout> {
        let matrix = matrix.and_then(|matrix| {
            let alone = Layout { matrix: Some(matrix), ..Layout::default() };
            alone.validate().map(|()| alone.matrix)
        });
        self.layout.matrix = matrix.clone().ok().flatten();
        let has_no_mains = positions.is_ok() && self.layout.mains().count() == 0;
        let lost = |part, fault: Error| format!("{fault}; so the file's {part} left out");
        match (positions.and_then(|()| self.validate()), matrix) {
            (Ok(()), Ok(_)) => {}
            (Ok(()), Err(fault)) => self.note(lost("matrix is", fault)),
            (Err(fault), Ok(_)) => {
                let layout = Layout { loudspeakers: Vec::new(), ..self.layout };
                self = Self { layout, ..Self::default() };
                self.note(lost("positions and subwoofers are", fault));
            }
            (Err(_), Err(fault)) if has_no_mains => return Err(fault),
            (Err(fault), Err(_)) => return Err(fault),
        }
        self.finish()
    }

    pub fn finish(mut self) -> Result<Layout> {
        self.validate()?;
        doubts::raise(&mut self);
        self.finish_exactly()
    }

    /// With nothing put right or remarked on, as for a layout that was saved in a project.
    pub fn finish_exactly(mut self) -> Result<Layout> {
        let farthest =
            self.layout.mains().map(|main| main.distance).reduce(f64::max).unwrap_or(1.0);
        self.unplaced.iter().for_each(|&row| self.layout.loudspeakers[row].distance = farthest);
        self.validate()?;
        self.layout.name = label(&self.layout.name);
        Ok(Layout {
            notes: self.notes.into_lines().into_iter().map(Message::from).collect(),
            ..self.layout
        })
    }

    fn validate(&self) -> Result<()> {
        self.layout.validate_naming(&|index| self.place(index))
    }

    pub fn place(&self, index: usize) -> String {
        match self.lines.get(index) {
            Some(Some(line)) => format!("row {} (line {line})", index + 1),
            _ => format!("row {}", index + 1),
        }
    }
}

/// One whose place is not known.
pub(super) fn subwoofer(channel: usize) -> Loudspeaker {
    Loudspeaker { duty: Duty::Subwoofer, ..Loudspeaker::new(channel, 0.0, 0.0, 1.0) }
}

/// From a frame with x to the right and y to the front.
pub(super) fn from_y_front([x, y, z]: [f64; 3]) -> Vector {
    Vector::new(y, -x, z)
}

pub(super) fn channel(value: f64) -> Result<usize> {
    if value.fract() != 0.0 {
        refuse!("channel {value} is no whole number");
    }
    if !(0.0..=1e6).contains(&value) {
        refuse!("channel {value} is outside 1 to {MOST_LOUDSPEAKERS}");
    }
    Ok(value as usize)
}

pub(super) fn switch(what: &str, cell: &str) -> Result<bool> {
    match cell.trim().to_lowercase().as_str() {
        "1" | "1.0" | "t" | "true" | "y" | "yes" | "on" | "x" | "ja" | "oui" | "wahr" | "vrai" => {
            Ok(true)
        }
        "0" | "0.0" | "f" | "false" | "n" | "no" | "off" | "" | "-" | "nein" | "non" | "falsch"
        | "faux" => Ok(false),
        _ => refuse!("{what} takes true or false, not '{}'", label(cell)),
    }
}

/// With no shape it is a peak. With no Q, a peak is an octave wide and a shelf has no overshoot.
pub(super) fn band(shape: Option<&str>, frequency: f64, gain: f64, q: Option<f64>) -> Result<Band> {
    let shape = match shape.unwrap_or("peak").to_lowercase().replace([' ', '_', '-'], "").as_str() {
        "peak" | "bell" | "pk" => BandShape::Peak,
        "lowshelf" | "ls" | "lsc" => BandShape::LowShelf,
        "highshelf" | "hs" | "hsc" => BandShape::HighShelf,
        other => return Err(unknown_name("shape", other, BandShape::NAMES.iter().copied())),
    };
    let usual_q = if shape == BandShape::Peak { SQRT_2 } else { FRAC_1_SQRT_2 };
    Ok(Band::new(shape, frequency, gain, q.unwrap_or(usual_q)))
}

pub(super) fn normalization(name: &str) -> Result<Normalization> {
    // AmbDec's older files call FuMa "fmset".
    let name = name.trim().to_lowercase().replace("fmset", "fuma");
    let known = Normalization::ALL.into_iter().find(|known| known.name() == name);
    known.ok_or_else(|| {
        unknown_name("normalization", &name, Normalization::ALL.map(Normalization::name))
    })
}

/// The order of a matrix whose rows have this many entries, counting a partial order as whole.
pub(super) fn order_holding(columns: usize, scale: Normalization) -> Result<Order> {
    let order = Order(columns.saturating_sub(1).isqrt());
    if order > scale.highest_order() {
        let (name, highest) = (scale.name(), scale.highest_order());
        refuse!("the matrix is of order {order}, and the highest for {name} is {highest}");
    }
    Ok(order)
}

/// The matrix for an N3D bus, from `entry(row, acn)` for signals that are scaled as `scale`.
pub(super) fn from_convention(
    rows: usize,
    order: Order,
    scale: Normalization,
    entry: impl Fn(usize, usize) -> f64,
) -> Result<DMatrix<f64>> {
    if rows > MOST_LOUDSPEAKERS {
        refuse!("matrix row {}: too many loudspeakers", MOST_LOUDSPEAKERS + 1);
    }
    Ok(DMatrix::from_fn(rows, order.channels(), |row, acn| entry(row, acn) * scale.channel(acn).1))
}
