//! What the importers share: rows that remember their line, and matrices in other conventions.

use crate::{Result, text};
use periphon_dsp::nalgebra::DMatrix;
use periphon_dsp::spatial::{Normalization, Order};
use periphon_dsp::stages::decoder::layout::{Duty, Layout, Loudspeaker, MOST_LOUDSPEAKERS};
use periphon_dsp::units::wrap_degrees;
use periphon_dsp::{refuse, unknown_name};

/// A layout while it is being read.
#[derive(Default)]
pub(super) struct Listing {
    pub layout: Layout,
    lines: Vec<Option<usize>>,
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

    /// The channel after those of the real loudspeakers so far, for formats that number none.
    pub fn next_channel(&self) -> usize {
        self.layout.real().count() + 1
    }

    /// Says something once, however many rows give cause.
    pub fn note(&mut self, note: impl AsRef<str>) {
        const MOST_NOTES: usize = 12;
        let note: String = printable(note.as_ref()).take(300).collect();
        if !self.layout.notes.contains(&note) && self.layout.notes.len() < MOST_NOTES {
            self.layout.notes.push(note);
        }
    }

    pub fn finish(mut self) -> Result<Layout> {
        self.validate()?;
        self.layout.name = label(&self.layout.name);
        Ok(self.layout)
    }

    fn validate(&self) -> Result<()> {
        self.layout.validate_naming(&|index| self.place(index))
    }

    fn place(&self, index: usize) -> String {
        match self.lines.get(index) {
            Some(Some(line)) => format!("row {} (line {line})", index + 1),
            _ => format!("row {}", index + 1),
        }
    }
}

fn printable(text: &str) -> impl Iterator<Item = char> {
    text.trim().chars().map(|character| if character.is_control() { ' ' } else { character })
}

/// Text from a file, made safe and short enough to show.
pub(super) fn label(text: &str) -> String {
    printable(text).take(80).collect::<String>().trim().to_owned()
}

/// A subwoofer if the name is like `SUB`, `Subwoofer L`, `sub2`, `SW1` or `LFE`.
pub(super) fn duty_by_name(name: &str) -> Duty {
    let name = name.to_lowercase();
    let mut words = name.split(|character: char| !character.is_alphabetic());
    let is_bass = |word| matches!(word, "sub" | "subl" | "subr" | "subwoofer" | "lfe");
    // SW alone may be the south-west corner.
    let numbered = name.strip_prefix("sw").is_some_and(|rest| rest.trim().parse::<u8>().is_ok());
    if words.any(is_bass) || numbered { Duty::Subwoofer } else { Duty::Main }
}

pub(super) fn number(what: &str, cell: Option<&str>) -> Result<f64> {
    let Some(cell) = cell.filter(|cell| !cell.trim().is_empty()) else {
        refuse!("the {what} is missing");
    };
    let Some(value) = text::number(cell) else {
        refuse!("the {what} '{}' is no number", label(cell));
    };
    Ok(value)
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
        "1" | "1.0" | "t" | "true" | "y" | "yes" | "on" | "x" | "wahr" | "vrai" => Ok(true),
        "0" | "0.0" | "f" | "false" | "n" | "no" | "off" | "" | "-" | "falsch" | "faux" => {
            Ok(false)
        }
        _ => refuse!("{what} takes true or false, not '{}'", label(cell)),
    }
}

pub(super) fn normalization(name: &str) -> Result<Normalization> {
    // AmbDec's older files call FuMa "fmset".
    let name = name.trim().to_lowercase().replace("fmset", "fuma");
    let known = Normalization::ALL.into_iter().find(|known| known.name() == name);
    known.ok_or_else(|| unknown_name("normalization", &name, Normalization::NAMES))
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
