//! The presets of ambiX's decoder: a matrix, and no positions.

use super::listing::{self, Listing, switch};
use crate::Result;
use crate::text::number_for;
use periphon_dsp::layout::{Layout, StoredMatrix};
use periphon_dsp::spatial::{Axis, Normalization, order_and_degree};
use periphon_dsp::{refuse, unknown_name};

/// The order of a matrix's columns.
#[derive(Clone, Copy, Default, PartialEq)]
enum Sequence {
    #[default]
    Acn,
    Fuma,
    /// Daniel's single index: within an order, the horizontal pair first.
    Sid,
}

impl Sequence {
    fn column(self, acn: usize) -> usize {
        let (n, m) = order_and_degree(acn);
        match self {
            Self::Acn => acn,
            Self::Fuma => Normalization::Fuma.channel(acn).0,
            Self::Sid => n * n + 2 * (n - m.unsigned_abs()) + usize::from(m < 0),
        }
    }
}

#[derive(Default)]
struct Preset {
    name: String,
    scale: Normalization,
    sequence: Sequence,
    gain: Option<f64>,
    /// In the order of [`Axis::ALL`].
    mirrors: [bool; 3],
    condon_shortley: bool,
    rows: Vec<Vec<f64>>,
}

pub(super) fn parse(text: &str) -> Result<Layout> {
    let (mut preset, mut section) = (Preset::default(), String::new());
    for (line, content) in (1..).zip(text.lines()) {
        let content = content.split("//").next().unwrap_or_default();
        let words: Vec<&str> = content.split_whitespace().collect();
        let Some((key, values)) = words.split_first() else { continue };
        let key = key.to_lowercase();
        let outcome = match section.as_str() {
            _ if matches!(key.as_str(), "#global" | "#hrtf" | "#decodermatrix" | "#end") => {
                section = key;
                Ok(())
            }
            "#global" => preset.set(&key, values),
            "#decodermatrix" if !key.starts_with('#') => preset.add_row(&words),
            _ => Ok(()),
        };
        outcome.map_err(|error| error.within(format!("line {line}")))?;
    }
    if section == "#decodermatrix" {
        refuse!("the matrix has no #END, so the file may be cut short");
    }
    preset.finish()
}

impl Preset {
    fn set(&mut self, key: &str, values: &[&str]) -> Result<()> {
        let word = values.first().copied().unwrap_or_default();
        match key {
            "/debug_msg" => self.name = values.join(" "),
            "/coeff_scale" => self.scale = listing::normalization(word)?,
            "/coeff_seq" => {
                self.sequence = match word.to_lowercase().as_str() {
                    "acn" => Sequence::Acn,
                    "fuma" => Sequence::Fuma,
                    "sid" => Sequence::Sid,
                    _ => return Err(unknown_name("coeff_seq", word, ["acn", "fuma", "sid"])),
                }
            }
            "/dec_mat_gain" => self.gain = Some(number_for("gain", Some(word))?),
            "/flop" => self.mirrors[0] = switch(key, word)?,
            "/flip" => self.mirrors[1] = switch(key, word)?,
            "/flap" => self.mirrors[2] = switch(key, word)?,
            "/invert_condon_shortley" => self.condon_shortley = switch(key, word)?,
            _ => {}
        }
        Ok(())
    }

    fn add_row(&mut self, words: &[&str]) -> Result<()> {
        let gain = |word: &&str| number_for("gain", Some(word.trim_end_matches([',', ';'])));
        self.rows.push(words.iter().map(gain).collect::<Result<_>>()?);
        Ok(())
    }

    fn factor(&self, acn: usize) -> f64 {
        let mirrors = Axis::ALL.into_iter().zip(self.mirrors);
        let inversions = mirrors.filter(|&(axis, on)| on && axis.mirror_inverts(acn)).count()
            + usize::from(self.condon_shortley && order_and_degree(acn).1 % 2 != 0);
        self.gain.unwrap_or(1.0) * if inversions % 2 == 1 { -1.0 } else { 1.0 }
    }

    fn finish(self) -> Result<Layout> {
        let Some(longest) = self.rows.iter().map(Vec::len).max() else {
            refuse!("the matrix has no rows")
        };
        let strictest =
            if self.sequence == Sequence::Fuma { Normalization::Fuma } else { self.scale };
        let order = listing::order_holding(longest, strictest)?;
        let gains = listing::from_convention(self.rows.len(), order, self.scale, |row, acn| {
            self.rows[row].get(self.sequence.column(acn)).unwrap_or(&0.0) * self.factor(acn)
        })?;
        let mut listing = Listing::default();
        listing.layout.matrix = Some(StoredMatrix::new((1..=self.rows.len()).collect(), gains));
        if let Some(short) = self.rows.iter().position(|row| row.len() < longest) {
            let row = short + 1;
            listing.note(format!(
                "short matrix rows, of which {row} is the first, are filled with zeros"
            ));
        }
        listing.layout.name = self.name;
        listing.finish()
    }
}
