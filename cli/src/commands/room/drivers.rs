//! `periphon room --drivers`: a matrix from a measurement.

use super::Arguments;
use crate::outputs;
use anyhow::{Context, Result, ensure};
use periphon_dsp::capsules::Surface;
use periphon_dsp::params::common::{NORMALIZATION, ORDER};
use periphon_dsp::responses::ResponseMatrix;
use periphon_dsp::spatial::Order;
use periphon_dsp::{slots, unknown_name};
use periphon_io::sphere::Mounting;
use periphon_io::{file::name_of, layout, responses::Drivers};
use periphon_stages::array::{Baffle, PARAMS, Params, STAGE};
use std::path::{Path, PathBuf};

pub fn matrix(table: &Path, arguments: &Arguments) -> Result<ResponseMatrix> {
    let (mut values, mut files) = (STAGE.defaults(), Vec::new());
    values.set(PARAMS.max_gain, Mounting::DRIVERS.max_gain);
    // Array's. The first two are about the files, and the rest about the loudspeaker.
    let Params { radius, offset, baffle, max_gain, equalization, .. } = *PARAMS;
    let settings = slots![ORDER, NORMALIZATION, radius, offset, baffle, max_gain, equalization];
    let ids = settings.map(|slot| values.param(slot).id.as_str());
    for word in &arguments.settings {
        match word.split_once('=').filter(|_| !Path::new(word).is_file()) {
            Some((id, text)) if ids.iter().any(|own| own.eq_ignore_ascii_case(id)) => {
                values.set_text(id, text)?;
            }
            Some((id, _)) => {
                return Err(unknown_name("setting of the drivers", id, ids).into());
            }
            None => files.push(PathBuf::from(word)),
        }
    }
    outputs::check_is_no_input(&arguments.output, files.iter().cloned().chain([table.into()]))?;
    for (index, file) in files.iter().enumerate() {
        ensure!(!files[..index].contains(file), "{} is given twice", file.display());
    }
    if let Some(numbered) = by_number(&files) {
        eprintln!("note: the responses are taken in the order of their numbers, as 2 before 10");
        files = numbered;
    }
    let table = layout::read(table).with_context(|| table.display().to_string())?;
    let is_open = values.get(baffle) == Some(Baffle::Open);
    let mounting = Mounting {
        radius: values.is_changed(radius).then(|| values[radius]),
        surface: if is_open { Surface::Open { pressure_share: 1.0 } } else { Surface::Rigid },
        offset: values[offset],
        max_gain: values[max_gain],
        is_equalized: values.get(equalization),
    };
    let (order, normalization) = (values.get(ORDER), values.get(NORMALIZATION));
    let drivers =
        Drivers { table, files, order, normalization, mounting, seconds: arguments.seconds };
    let (matrix, notes) = drivers.matrix(Order(arguments.pattern_order))?;
    notes.iter().for_each(|note| eprintln!("note: {note}"));
    Ok(matrix)
}

/// A shell's `*` lists `10` before `2`. Files that differ only in a number and are listed so are
/// returned by that number. Any other order is the user's own.
fn by_number(files: &[PathBuf]) -> Option<Vec<PathBuf>> {
    let names: Vec<String> = files.iter().map(|file| name_of(file)).collect();
    let letters = |name: &String| name.replace(|c: char| c.is_ascii_digit(), "");
    let digits = |file: &PathBuf| name_of(file).replace(|c: char| !c.is_ascii_digit(), "");
    let mut numbered = files.to_vec();
    numbered.sort_by_key(|file| (digits(file).len(), digits(file)));
    // In some languages the shell passes over the dot, and lists `10.wav` before `1.wav` too.
    let is_listed =
        names.is_sorted() || names.is_sorted_by_key(|name| name.replace(['.', '_', '-', ' '], ""));
    let are_alike = names.iter().all(|name| letters(name) == letters(&names[0]));
    (is_listed && are_alike && numbered != files).then_some(numbered)
}
