//! From a row's cells to a loudspeaker.

use crate::Result;
use crate::layout::listing::{self, Listing};
use crate::layout::names::duty_by_name;
use crate::notes::Notes;
use crate::table::{Columns, Meaning::*, Place, largest};
use crate::text::{self, Row};
use periphon_dsp::layout::{Duty, Loudspeaker};
use periphon_dsp::params::Scale;

impl Columns {
    pub fn real_rows<'a>(&self, body: &[&'a Row]) -> Vec<&'a Row> {
        body.iter().copied().filter(|row| self.duty(row) != Ok(Duty::Imaginary)).collect()
    }

    pub fn settle_gains(&mut self, body: &[&Row], notes: &mut Notes) {
        let (all, real) = (self.values(Gain, body), self.values(Gain, &self.real_rows(body)));
        let zeros = real.iter().filter(|&&gain| gain == 0.0).count();
        // As factors, zeros mute. Few rigs are mostly muted, or muted beside a boost.
        let in_decibels = all.iter().all(|&gain| gain == 0.0)
            || all.iter().any(|&gain| gain < 0.0)
            || 2 * zeros > real.len()
            || (zeros > 0 && largest(&real) > 1.0);
        self.change(Gain, |column| match column.unit {
            None if in_decibels => {
                column.unit = Some(Scale::Decibels);
                notes.add("the gains are read as decibels");
            }
            None if largest(&real) > 1.0 => {
                notes.add("the gains are read as factors; for decibels, put dB in their title");
            }
            _ => {}
        });
    }

    pub fn duty(&self, row: &Row) -> Result<Duty> {
        let is_on =
            |meaning, what| listing::switch(what, self.cell(row, meaning).unwrap_or_default());
        let kind = self.cell(row, Kind).unwrap_or_default().to_lowercase();
        let unreal = self.cell(row, Real).is_some() && !is_on(Real, "real")?;
        Ok(if is_on(Imaginary, "imaginary")? || unreal || kind.starts_with("imag") {
            Duty::Imaginary
        } else if is_on(Subwoofer, "subwoofer")? || duty_by_name(&kind) == Duty::Subwoofer {
            Duty::Subwoofer
        } else if kind.starts_with("direct") {
            Duty::Direct
        } else if self.has(Subwoofer) {
            Duty::Main
        } else {
            duty_by_name(self.cell(row, Name).unwrap_or_default())
        })
    }

    /// `offset` is added to the channel.
    pub(super) fn add(&self, row: &Row, offset: usize, listing: &mut Listing) -> Result<()> {
        let line = Some(row.line).filter(|&line| line > 0);
        let is_unplaced = self.duty(row) == Ok(Duty::Subwoofer) && self.position_cells(row).0 == 0;
        let loudspeaker = self.loudspeaker(row, [listing.next_channel(), offset], is_unplaced);
        if is_unplaced {
            listing.add_unplaced(line, loudspeaker)?;
        } else {
            listing.add(line, loudspeaker)?;
        }
        listing.tune(self.tuning(row))
    }

    fn loudspeaker(
        &self,
        row: &Row,
        [next_channel, offset]: [usize; 2],
        is_unplaced: bool,
    ) -> Result<Loudspeaker> {
        let place = (!is_unplaced).then(|| self.place(row)).transpose()?;
        let duty = self.duty(row)?;
        let channel = match self.cell(row, Channel) {
            cell if duty == Duty::Imaginary => cell.and_then(|cell| cell.parse().ok()).unwrap_or(0),
            None if !self.has(Channel) => next_channel,
            cell => listing::channel(text::number_for("channel", cell)?)? + offset,
        };
        let given = |meaning, unit| self.cell(row, meaning).map(|_| self.value(row, meaning, unit));
        let gain =
            given(Gain, Scale::LINEAR).or(given(Trim, Scale::Decibels)).transpose()?.flatten();
        let sign = if self.is_inverted(row)? { -1.0 } else { 1.0 };
        Ok(Loudspeaker {
            name: super::write::unguarded(self.cell(row, Name).unwrap_or_default()),
            // Tools that list an imaginary loudspeaker with no gain discard its signal.
            gain: sign * gain.unwrap_or(f64::from(duty != Duty::Imaginary)),
            duty,
            ..match place {
                None => listing::subwoofer(channel),
                Some(Place::Cartesian(position)) => Loudspeaker::at(channel, position),
                Some(Place::Polar { azimuth, elevation, distance }) => {
                    Loudspeaker::new(channel, azimuth, elevation, distance)
                }
            }
        })
    }
}
