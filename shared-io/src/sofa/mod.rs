//! SOFA files (AES69). This page reads HRTFs, as impulse responses or transfer functions.

mod codec;
mod container;
mod directivity;
mod geometry;
mod kinds;
mod loudspeakers;
mod room;
mod spectra;

pub use codec::CODEC;
pub use directivity::parse_directivity;
pub use room::parse_room;

use crate::{Error, Result, file};
use container::{Container, Variable};
use periphon_dsp::ears::{Measurement, Measurements};
use periphon_dsp::refuse;
use periphon_dsp::spatial::{Direction, Vector};
use std::{io::Read, panic, path::Path};

pub const LARGEST_FILE: usize = 512 << 20;
/// An [`agreement`] of this size is about 2 dB at the side, far less than any head gives.
const CLEAR_AGREEMENT: f64 = 0.2;
const OF_RESPONSES: [&str; 3] = ["SimpleFreeFieldHRIR", "FreeFieldHRIR", "GeneralFIR"];
const OF_SPECTRA: [&str; 3] = ["SimpleFreeFieldHRTF", "FreeFieldHRTF", "GeneralTF"];

/// A set, and whether its azimuths had to be read as clockwise.
struct Set {
    measurements: Measurements,
    was_clockwise: bool,
    /// Its convention is one for rooms.
    is_a_room: bool,
}

pub fn read(path: &Path) -> Result<Measurements> {
    parse(file::read(path, LARGEST_FILE)?)
}

/// The left ear comes first and hears most from the left, whatever the file says.
pub fn parse(bytes: Vec<u8>) -> Result<Measurements> {
    Ok(guarded(bytes, set, &mut Vec::new())?.measurements)
}

/// The HDF5 reader is large and not ours, and this runs inside someone's concert.
fn guarded<T>(
    bytes: Vec<u8>,
    read: fn(&Container) -> Result<T>,
    notes: &mut Vec<String>,
) -> Result<T> {
    let attempt = || Container::open(bytes).and_then(|file| Ok((read(&file)?, file.take_notes())));
    let (contents, own_notes) = panic::catch_unwind(attempt)
        .unwrap_or_else(|_| refuse!("the file is damaged: its structure cannot be followed"))?;
    notes.extend(own_notes);
    Ok(contents)
}

/// By its name, or else by its first bytes.
pub(crate) fn is_sofa(path: &Path) -> bool {
    let mut start = [0; 4];
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("sofa"))
        || file::open(path)
            .is_ok_and(|mut file| file.read_exact(&mut start).is_ok() && start == *b"\x89HDF")
}

/// `Data.Delay` in frames, for each of these measurements, receivers and emitters.
fn delays(file: &Container, sizes: [usize; 3]) -> Result<Vec<f32>> {
    let total = sizes.iter().product();
    let Some(delays) = file.optional("Data.Delay")? else { return Ok(vec![0.0; total]) };
    let own = [0, 1, 2].map(|axis| delays.shape.get(axis).copied().unwrap_or(1));
    if delays.shape.len() > 3 || own.iter().zip(sizes).any(|(&own, size)| own != 1 && own != size) {
        refuse!("Data.Delay has the shape {:?}, which does not fit {sizes:?}", delays.shape);
    }
    let delay = |index: usize| {
        let [m, r, e] = [index / (sizes[1] * sizes[2]), index / sizes[2], index];
        delays.values[((m % own[0]) * own[1] + r % own[1]) * own[2] + e % own[2]]
    };
    Ok((0..total).map(delay).collect())
}

fn holds_spectra(name: &str) -> Result<bool> {
    let is_among = |known: [&str; 3]| known.iter().any(|known| name.eq_ignore_ascii_case(known));
    if !is_among(OF_RESPONSES) && !is_among(OF_SPECTRA) {
        let known = [OF_RESPONSES, OF_SPECTRA].concat().join(", ");
        refuse!("its convention is '{name}', and an HRTF has to be one of {known}");
    }
    Ok(is_among(OF_SPECTRA))
}

/// The number of measurements, if the data is that of one source at a time and two ears.
fn count_in(data: &Variable) -> Result<usize> {
    match data.shape[..] {
        [_, _, _, emitters @ (0 | 2..)] => refuse!(
            "it has {emitters} emitters or harmonics, and only a set with a measurement for each \
             direction is read"
        ),
        [count, 2, length] | [count, 2, length, _] if count > 0 && length > 0 => Ok(count),
        [_, 2, _] | [_, 2, _, _] => refuse!("{} is empty", data.name),
        [_, receivers, _] | [_, receivers, _, _] => {
            refuse!("it has {receivers} receivers, and an HRTF has 2 ears")
        }
        _ => refuse!("{} has {} dimensions, not 3", data.name, data.shape.len()),
    }
}

fn free_field(file: &Container, convention: &str) -> Result<Measurements> {
    let holds_spectra = holds_spectra(convention)?;
    let data = file.required(if holds_spectra { "Data.Real" } else { "Data.IR" })?;
    let count = count_in(&data)?;
    let (samples, taps, sample_rate) = match holds_spectra {
        true => {
            spectra::responses(&data, &file.required("Data.Imag")?, &file.required("N")?.values)?
        }
        false => (data.values, data.shape[2], sample_rate(&file.required("Data.SamplingRate")?)?),
    };
    let delays = file.optional("Data.Delay")?;
    let delays = delays.map_or(Ok(vec![[0.0; 2]; count]), |delays| delays.rows(count))?;
    let places = geometry::source_places(file, count)?;
    let rows = samples.chunks_exact(2 * taps).zip(places).zip(delays);
    let responses = rows
        .map(|((samples, (direction, distance)), delays)| {
            let ears = [samples[..taps].to_vec(), samples[taps..].to_vec()];
            Measurement { direction, distance, ears, delays: delays.map(f64::from) }
        })
        .collect();
    Ok(Measurements { sample_rate, responses })
}

fn set(file: &Container) -> Result<Set> {
    let convention = kinds::expect(file, kinds::Kind::Head)?;
    let is_a_room = loudspeakers::is_their_convention(&convention);
    let Measurements { sample_rate, mut responses } = match is_a_room {
        true => loudspeakers::read(file, &convention)?,
        false => free_field(file, &convention)?,
    };
    // Many published files have the sign of `ReceiverPosition` wrong, so the sound has to agree.
    let agreement = agreement(&responses);
    let is_right_first = geometry::lists_right_ear_first(file)? && agreement < 0.0;
    let was_clockwise = !is_right_first && agreement < -CLEAR_AGREEMENT;
    for response in &mut responses {
        if is_right_first {
            response.ears.reverse();
            response.delays.reverse();
        } else if was_clockwise {
            let mirrored = response.direction.vector().component_mul(&Vector::new(1.0, -1.0, 1.0));
            response.direction = Direction::of(mirrored).unwrap_or(response.direction);
        }
    }
    Ok(Set { measurements: Measurements { sample_rate, responses }, was_clockwise, is_a_room })
}

fn sample_rate(rates: &Variable) -> Result<f64> {
    let first = *rates.values.first().ok_or_else(|| Error::new("Data.SamplingRate is empty"))?;
    if rates.values.iter().any(|rate| rate.to_bits() != first.to_bits()) {
        refuse!("its measurements have different sample rates");
    }
    Ok(first.into())
}

/// How much more of the energy the first ear gets as a source goes to the left. About 1 for a head,
/// -1 for one that is the wrong way round, and 0 for a set with no sources at the sides.
fn agreement(responses: &[Measurement]) -> f64 {
    let energy = |taps: &[f32]| taps.iter().map(|&tap| f64::from(tap).powi(2)).sum::<f64>();
    let (mut product, mut spread) = (0.0, 0.5);
    for Measurement { direction, ears, .. } in responses {
        let (side, first, second) = (direction.vector().y, energy(&ears[0]), energy(&ears[1]));
        if first + second > 0.0 {
            product += side * (first - second) / (first + second);
            spread += side * side;
        }
    }
    product / spread
}
