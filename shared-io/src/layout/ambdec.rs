//! AmbDec's presets: loudspeakers, and a matrix in one or two bands.

use super::listing::{self, Listing, number, switch};
use crate::Result;
use periphon_dsp::nalgebra::DMatrix;
use periphon_dsp::refuse;
use periphon_dsp::spatial::{Normalization, order_and_degree};
use periphon_dsp::stages::decoder::layout::{
    Compensation, Layout, Loudspeaker, LowBand, MOST_LOUDSPEAKERS, StoredMatrix,
};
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
            key => preset.set(key, values).map_err(|error| error.within(format!("line {line}")))?,
        }
    }
    preset.finish()
}

impl Preset {
    fn add_loudspeaker(&mut self, line: usize, values: &[&str]) -> Result<()> {
        let channel = self.listing.next_channel();
        let read = || {
            let value = |what, index: usize| number(what, values.get(index).copied());
            let (distance, azimuth) = (value("distance", 1)?, value("azimuth", 2)?);
            let placed = Loudspeaker::new(channel, azimuth, value("elevation", 3)?, distance);
            Ok(Loudspeaker { name: values[0].into(), ..placed })
        };
        let digits =
            values.get(4).and_then(|port| port.rsplit(|c: char| !c.is_ascii_digit()).next());
        self.ports.push(digits.and_then(|digits| digits.parse().ok()));
        self.listing.add(Some(line), read())
    }

    fn set(&mut self, key: &str, values: &[&str]) -> Result<()> {
        let first = values.first().copied();
        let word = first.unwrap_or_default();
        let all =
            || values.iter().map(|value| number("gain", Some(value))).collect::<Result<Vec<_>>>();
        let band = if self.reading_low { &mut self.low } else { &mut self.high };
        match key {
            "/description" => self.listing.layout.name = values.join(" "),
            "/dec/chan_mask" => {
                let digits = word.trim_start_matches("0x").trim_start_matches("0X");
                let Ok(mask) = u128::from_str_radix(digits, 16) else {
                    refuse!("the chan_mask '{}' is no hexadecimal number", listing::label(word));
                };
                self.columns = (0..128).filter(|bit| mask >> bit & 1 == 1).collect();
            }
            "/dec/speakers" => self.declared_speakers = Some(number("count", first)?),
            "/dec/coeff_scale" => self.scale = Some(listing::normalization(word)?),
            "/opt/delay_comp" => self.compensation.delay = switch(key, word)?,
            "/opt/level_comp" => self.compensation.gain = switch(key, word)?,
            // AmbDec takes the bus for plane waves, so its filters are not this bus's.
            "/opt/nfeff_comp" if !word.eq_ignore_ascii_case("none") => {
                self.listing.note("the file asks for near-field filters: see compensation=on");
            }
            "/opt/xover_freq" => self.crossover = Some(number("crossover", first)?),
            "/opt/xover_ratio" => self.balance = number("ratio", first)?,
            "/lfmatrix/{" | "/hfmatrix/{" | "/matrix/{" => self.reading_low = key == "/lfmatrix/{",
            "order_gain" => band.order_gains = all()?,
            "add_row" if self.columns.is_empty() => refuse!("/dec/chan_mask is missing above"),
            "add_row" if values.len() != self.columns.len() => {
                let (found, wanted) = (values.len(), self.columns.len());
                refuse!("the matrix row has {found} gains, and chan_mask calls for {wanted}");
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
        let order = listing::order_holding(self.columns.last().map_or(0, |acn| acn + 1), scale)?;
        listing::from_convention(rows, order, scale, |row, acn| {
            let column = self.columns.iter().position(|&column| column == acn);
            let entry = column.and_then(|column| band.rows[row].get(column)).unwrap_or(&0.0);
            entry * level * band.order_gains.get(order_and_degree(acn).0).unwrap_or(&1.0)
        })
    }

    /// Ports give the channels if all have numbers of their own, and otherwise the rows do.
    fn channels(&self) -> Vec<usize> {
        let in_range = |port: &usize| (1..=MOST_LOUDSPEAKERS).contains(port);
        let ports: Vec<usize> = self.ports.iter().flatten().copied().filter(in_range).collect();
        let distinct = (0..ports.len()).all(|row| !ports[..row].contains(&ports[row]));
        let count = self.ports.len();
        if distinct && ports.len() == count { ports } else { (1..=count).collect() }
    }

    fn finish(mut self) -> Result<Layout> {
        let count = self.ports.len();
        if let Some(declared) = self.declared_speakers.filter(|&declared| declared != count as f64)
        {
            refuse!("/dec/speakers is {declared}, and {count} loudspeakers are listed");
        }
        let channels = self.channels();
        for (loudspeaker, &channel) in self.listing.layout.loudspeakers.iter_mut().zip(&channels) {
            loudspeaker.channel = channel;
        }
        let (mut low_band, mut tilt) = (None, 1.0);
        if !self.low.rows.is_empty() {
            let Some(crossover) = self.crossover else { refuse!("/opt/xover_freq is missing") };
            tilt = db_to_gain(0.5 * self.balance);
            low_band = Some(LowBand { crossover, gains: self.gains(&self.low, 1.0 / tilt)? });
        }
        let matrix = StoredMatrix::new(channels, self.gains(&self.high, tilt)?);
        let compensation = self.compensation;
        self.listing.layout.matrix = Some(StoredMatrix { low_band, compensation, ..matrix });
        self.listing.finish()
    }
}
