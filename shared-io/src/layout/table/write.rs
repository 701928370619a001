//! A layout as a table that people and spreadsheets can read.

use periphon_dsp::layout::{BandShape, Duty, Layout, Loudspeaker};
use periphon_dsp::units::gain_to_db;

/// The loudspeakers with their tunings, to a hundredth of a degree and a millimetre. A matrix is
/// left out.
pub fn to_csv(layout: &Layout) -> String {
    let loudspeakers = &layout.loudspeakers;
    let tunings = || loudspeakers.iter().map(|one| &one.tuning);
    let columns = Columns {
        names: loudspeakers.iter().any(|one| !one.name.is_empty()),
        imaginary: loudspeakers.iter().any(|one| one.duty == Duty::Imaginary),
        direct: loudspeakers.iter().any(|one| one.duty == Duty::Direct),
        bands: tunings().map(|tuning| tuning.bands.len()).max().unwrap_or(0),
        shapes: tunings().flat_map(|one| &one.bands).any(|band| band.shape != BandShape::Peak),
    };
    let rows = loudspeakers.iter().map(|one| columns.cells(one));
    [columns.titles()].into_iter().chain(rows).map(|cells| cells.join(",") + "\n").collect()
}

/// The columns that are only written where they say something.
struct Columns {
    names: bool,
    imaginary: bool,
    direct: bool,
    bands: usize,
    shapes: bool,
}

impl Columns {
    fn titles(&self) -> Vec<String> {
        let mut titles = vec!["channel"];
        titles.extend(self.names.then_some("name"));
        titles.extend(["azimuth_deg", "elevation_deg", "distance_m", "subwoofer"]);
        titles.extend(self.imaginary.then_some("imaginary"));
        titles.extend(self.direct.then_some("type"));
        titles.extend(["gain_db", "polarity", "delay_ms"]);
        let parts = &["hz", "db", "q", "shape"][..3 + usize::from(self.shapes)];
        let band = |number| parts.iter().map(move |part| format!("eq{number}_{part}"));
        titles.into_iter().map(String::from).chain((1..=self.bands).flat_map(band)).collect()
    }

    fn cells(&self, one: &Loudspeaker) -> Vec<String> {
        let tuning = &one.tuning;
        let is = |duty| String::from(if one.duty == duty { "yes" } else { "no" });
        let mut cells = vec![one.channel.to_string()];
        cells.extend(self.names.then(|| text(&one.name)));
        cells.extend([fixed(one.azimuth, 2), fixed(one.elevation, 2), fixed(one.distance, 3)]);
        cells.push(is(Duty::Subwoofer));
        cells.extend(self.imaginary.then(|| is(Duty::Imaginary)));
        cells.extend(self.direct.then(|| one.duty.name().into()));
        cells.push(if one.gain == 0.0 { "0%".into() } else { fixed(gain_to_db(one.gain), 2) });
        cells.push(if one.gain < 0.0 { "inverted" } else { "normal" }.into());
        cells.push(fixed(tuning.delay, 2));
        for band in &tuning.bands {
            cells.extend([fixed(band.frequency, 0), fixed(band.gain, 2), fixed(band.q, 2)]);
            cells.extend(self.shapes.then(|| band.shape.name().into()));
        }
        let unused = (self.bands - tuning.bands.len()) * (3 + usize::from(self.shapes));
        cells.resize(cells.len() + unused, String::new());
        cells
    }
}

fn fixed(value: f64, decimals: usize) -> String {
    let scale = 10f64.powi(decimals as i32);
    // Adding zero turns a negative zero into a plain one.
    format!("{:.decimals$}", (value * scale).round() / scale + 0.0)
}

/// An apostrophe keeps a spreadsheet from running a name as a formula, and a table's reader from
/// taking the rest of the row for a comment. A word that has such apostrophes gets one more.
fn needs_guard(index: usize, word: &str) -> bool {
    let word = word.trim_start_matches('\'');
    let is_formula = index == 0 && word.starts_with(['=', '+', '-', '@']);
    is_formula || ["#", "%"].contains(&word) || word.starts_with("//")
}

/// The name in a cell, without the apostrophes that [`to_csv`] adds.
pub(super) fn unguarded(cell: &str) -> String {
    let plain = |(index, word)| match str::strip_prefix(word, '\'') {
        Some(rest) if needs_guard(index, rest) => rest,
        _ => word,
    };
    cell.split(' ').enumerate().map(plain).collect::<Vec<_>>().join(" ")
}

fn text(name: &str) -> String {
    let guarded =
        |(index, word)| format!("{}{word}", if needs_guard(index, word) { "'" } else { "" });
    let words: Vec<String> = name.split_whitespace().enumerate().map(guarded).collect();
    match words.join(" ") {
        plain if !plain.contains([',', ';', '|', '"']) => plain,
        other => format!("\"{}\"", other.replace('"', "\"\"")),
    }
}
