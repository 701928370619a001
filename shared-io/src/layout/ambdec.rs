//! AmbDec's presets: loudspeakers, and a matrix in one or two bands.
//!
//! Version 3 has its columns in ACN order, and versions 1 and 2 in that of FuMa.

use super::listing::{self, Listing, switch};
use super::names::{channels_of_ports, port_number};
use crate::text;
use crate::text::number_for;
use crate::{Error, Result};
use periphon_dsp::layout::{Compensation, Layout, Loudspeaker, LowBand, StoredMatrix};
use periphon_dsp::nalgebra::DMatrix;
use periphon_dsp::refuse;
use periphon_dsp::spatial::{Normalization, order_and_degree};
use periphon_dsp::units::db_to_gain;

#[derive(Default)]
struct Band {
    order_gains: Vec<f64>,
    rows: Vec<Vec<f64>>,
}

#[derive(Default)]
struct Preset {
    listing: Listing,
    /// The number at the end of each loudspeaker's port.
    ports: Vec<Option<usize>>,
    /// The ACN index of each column.
    columns: Vec<usize>,
    /// The horizontal and the vertical order, in older files.
    orders: [usize; 2],
    /// The first fault outside the list of loudspeakers.
    matrix_fault: Option<Error>,
    declared_speakers: Option<f64>,
    scale: Option<Normalization>,
    compensation: Compensation,
    crossover: Option<f64>,
    /// The high band's level over the low one's, in decibels.
    balance: f64,
    low: Band,
    high: Band,
    reading_low: bool,
}

pub(super) fn parse(text: &str) -> Result<Layout> {
    let mut preset = Preset::default();
    for (line, content) in (1..).zip(text.lines()) {
        let content = content.split('#').next().unwrap_or_default();
        let words: Vec<&str> = content.split_whitespace().collect();
        let Some((key, values)) = words.split_first() else { continue };
        match key.to_lowercase().as_str() {
            "add_spkr" => preset.add_loudspeaker(line, values)?,
            key => {
                let fault = preset.set(key, values).err();
                let fault = fault.map(|fault| fault.within(format!("line {line}")));
                preset.matrix_fault = preset.matrix_fault.take().or(fault);
            }
        }
    }
    preset.finish()
}

impl Preset {
    fn add_loudspeaker(&mut self, line: usize, values: &[&str]) -> Result<()> {
        let channel = self.listing.next_channel();
        let read = || {
            let value = |what, index: usize| number_for(what, values.get(index).copied());
            let (distance, azimuth) = (value("distance", 1)?, value("azimuth", 2)?);
            let placed = Loudspeaker::new(channel, azimuth, value("elevation", 3)?, distance);
            Ok(Loudspeaker { name: values[0].into(), ..placed })
        };
        self.ports.push(values.get(4).and_then(|port| port_number(port)));
        self.listing.add(Some(line), read())
    }

    fn set(&mut self, key: &str, values: &[&str]) -> Result<()> {
        let first = values.first().copied();
        let word = first.unwrap_or_default();
        let all = || {
            values.iter().map(|value| number_for("gain", Some(value))).collect::<Result<Vec<_>>>()
        };
        let band = if self.reading_low { &mut self.low } else { &mut self.high };
        match key {
            "/description" => self.listing.layout.name = values.join(" "),
            "/dec/chan_mask" => {
                let digits = word.trim_start_matches("0x").trim_start_matches("0X");
                let Ok(mask) = u128::from_str_radix(digits, 16) else {
                    refuse!("the chan_mask '{}' is no hexadecimal number", text::label(word));
                };
                self.columns = (0..128).filter(|bit| mask >> bit & 1 == 1).collect();
            }
            "/dec/hor_order" | "/dec/ver_order" => {
                self.orders[usize::from(key == "/dec/ver_order")] =
                    number_for("order", first)? as usize;
                self.columns = fuma_columns(self.orders);
            }
            "/dec/speakers" => self.declared_speakers = Some(number_for("count", first)?),
            "/dec/coeff_scale" => self.scale = Some(listing::normalization(word)?),
            "/opt/delay_comp" => self.compensation.delay = switch(key, word)?,
            "/opt/level_comp" => self.compensation.gain = switch(key, word)?,
            // AmbDec takes the bus for plane waves, so its filters are not this bus's.
            "/opt/nfeff_comp" if !word.eq_ignore_ascii_case("none") => {
                self.listing.note("the file asks for near-field filters, which the Decoder's compensation can add");
            }
            "/opt/xover_freq" => self.crossover = Some(number_for("crossover", first)?),
            "/opt/xover_ratio" => self.balance = number_for("ratio", first)?,
            "/lfmatrix/{" | "/hfmatrix/{" | "/matrix/{" => self.reading_low = key == "/lfmatrix/{",
            "order_gain" => band.order_gains = all()?,
            "add_row" if self.columns.is_empty() => refuse!("/dec/chan_mask is missing above"),
            "add_row" if values.len() != self.columns.len() => {
                let (found, wanted) = (values.len(), self.columns.len());
                refuse!("the matrix row has {found} gains, and its channels call for {wanted}");
            }
            "add_row" => band.rows.push(all()?),
            _ => {}
        }
        Ok(())
    }

    fn gains(&self, band: &Band, level: f64) -> Result<DMatrix<f64>> {
        let (rows, count) = (band.rows.len(), self.ports.len());
        if rows != count {
            refuse!("a matrix has {rows} rows for {count} loudspeakers");
        }
        let Some(scale) = self.scale else { refuse!("/dec/coeff_scale is missing") };
        let order =
            listing::order_holding(self.columns.iter().max().map_or(0, |acn| acn + 1), scale)?;
        listing::from_convention(rows, order, scale, |row, acn| {
            let column = self.columns.iter().position(|&column| column == acn);
            let entry = column.and_then(|column| band.rows[row].get(column)).unwrap_or(&0.0);
            entry * level * band.order_gains.get(order_and_degree(acn).0).unwrap_or(&1.0)
        })
    }

    fn matrix(&self, channels: Vec<usize>) -> Result<StoredMatrix> {
        self.matrix_fault.clone().map_or(Ok(()), Err)?;
        let (mut low_band, mut tilt) = (None, 1.0);
        if !self.low.rows.is_empty() {
            let Some(crossover) = self.crossover else { refuse!("/opt/xover_freq is missing") };
            tilt = db_to_gain(0.5 * self.balance);
            low_band = Some(LowBand { crossover, gains: self.gains(&self.low, 1.0 / tilt)? });
        }
        let matrix = StoredMatrix::new(channels, self.gains(&self.high, tilt)?);
        Ok(StoredMatrix { low_band, compensation: self.compensation, ..matrix })
    }

    fn finish(mut self) -> Result<Layout> {
        let count = self.ports.len();
        if let Some(declared) = self.declared_speakers.filter(|&declared| declared != count as f64)
        {
            refuse!("/dec/speakers is {declared}, and {count} loudspeakers are listed");
        }
        let channels = channels_of_ports(&self.ports);
        for (loudspeaker, &channel) in self.listing.layout.loudspeakers.iter_mut().zip(&channels) {
            loudspeaker.channel = channel;
        }
        if self.low.rows.is_empty() && self.high.rows.is_empty() && self.matrix_fault.is_none() {
            return self.listing.finish();
        }
        let matrix = self.matrix(channels);
        self.listing.finish_with(Ok(()), matrix)
    }
}

/// Whole orders up to the vertical one, and the horizontal pair of each above it.
fn fuma_columns([horizontal, vertical]: [usize; 2]) -> Vec<usize> {
    let is_used = |&acn: &usize| {
        let (n, m) = order_and_degree(acn);
        n <= vertical || (n <= horizontal && m.unsigned_abs() == n)
    };
    let mut columns: Vec<usize> =
        (0..Normalization::Fuma.highest_order().channels()).filter(is_used).collect();
    columns.sort_by_key(|&acn| Normalization::Fuma.channel(acn).0);
    columns
}
