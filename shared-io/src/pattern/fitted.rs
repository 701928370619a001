//! A directivity in a plugin's state: the fitted harmonics of every measurement, so that a later
//! release's fit cannot change a project's sound.
//!
//! After the mark come the radius and the coverage as f64, and then each fit: a byte for its MIDI
//! note or 0, a byte for its order, its levels and its shapes as f32. All are little-endian.

use crate::{Error, Result, stored};
use byteorder::{LE, ReadBytesExt};
use periphon_dsp::pattern::directivity::{Directivity, Fitted};
use periphon_dsp::spatial::Order;

/// A sample rate of 0, which no stored WAV pattern has, and the version.
pub(super) const MARK: &[u8] = &[0, 0, 0, 0, 1];

pub(super) fn encode(directivity: &Directivity) -> Vec<u8> {
    let mut bytes = MARK.to_vec();
    bytes.extend(
        [directivity.radius(), directivity.coverage()].map(f64::to_le_bytes).as_flattened(),
    );
    for fit in directivity.fits() {
        bytes.extend([fit.midi_note.unwrap_or(0), fit.order().0 as u8]);
        let shapes = fit.shapes.iter().flat_map(|value| [value.re, value.im]);
        bytes.extend(fit.levels.iter().copied().chain(shapes).flat_map(f32::to_le_bytes));
    }
    bytes
}

/// What follows the mark.
pub(super) fn decode(mut bytes: &[u8]) -> Result<Directivity> {
    let cut_short = || Error::new("the stored pattern is cut short");
    let mut number = || bytes.read_f64::<LE>().map_err(|_| cut_short());
    let (radius, coverage, mut fits) = (number()?, number()?, Vec::new());
    while let Ok(note) = bytes.read_u8() {
        let order = Order(bytes.read_u8().map_err(|_| cut_short())?.into());
        let mut samples = |count| stored::read_samples(&mut bytes, count).ok_or_else(cut_short);
        let (levels, shapes) =
            (samples(Fitted::BANDS)?, samples(Fitted::BANDS * 2 * order.channels())?);
        let note = Some(note).filter(|&note| note > 0);
        fits.push(Fitted::new(note, levels, shapes.as_chunks().0.to_vec())?);
    }
    Directivity::from_fits(radius, coverage, fits)
}
