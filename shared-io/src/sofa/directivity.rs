//! A source's directivity: spectra or impulse responses at microphones round it.

use super::container::{Container, Variable};
use super::geometry::{self, LISTENER, SOURCE};
use super::kinds::{self, Kind};
use super::{delays, guarded, sample_rate};
use crate::Result;
use periphon_dsp::pattern::directivity::{Directivity, Sound, Survey};
use periphon_dsp::refuse;
use periphon_dsp::spatial::{Direction, Vector};

/// In degrees. A microphone that moves further than this round the source is on a turntable.
const TURNED: f64 = 2.0;

/// Fits the harmonics of each measurement, which can take seconds.
pub fn parse_directivity(bytes: Vec<u8>, notes: &mut Vec<String>) -> Result<Directivity> {
    Directivity::fit(&guarded(bytes, surveys, notes)?)
}

fn surveys(file: &Container) -> Result<Vec<Survey>> {
    kinds::expect(file, Kind::Directivity)?;
    let data = Data::read(file)?;
    let (count, receivers) = (data.count, data.receivers);
    let (listeners, sources) =
        (geometry::frames(file, LISTENER, count)?, geometry::frames(file, SOURCE, count)?);
    let microphones =
        geometry::members(file, &file.required("ReceiverPosition")?, receivers, count)?;
    let from_source = |index: usize, offset: Vector| {
        sources[index]
            .seen(listeners[index].centre + listeners[index].turned(offset) - sources[index].centre)
    };
    let first_way = |index: usize| Direction::of(from_source(index, microphones.of(index)[0]));
    let has_turned =
        |index| first_way(index).zip(first_way(0)).is_some_and(|(a, b)| a.angle_to(b) > TURNED);
    let is_turned = |index: usize| has_turned(index) || sources[index].axes != sources[0].axes;

    if is_flat(microphones.of(0)) && (1..count).any(is_turned) {
        let only_source_moves = microphones.is_fixed()
            && listeners.iter().all(|listener| listener.centre == listeners[0].centre)
            && sources.iter().all(|source| source.axes == sources[0].axes)
            && sources.iter().any(|source| source.centre != sources[0].centre);
        if only_source_moves {
            refuse!("its source goes round the receiver, so it holds a microphone's directivity");
        }
        let places = |index| microphones.of(index).iter().map(move |&at| from_source(index, at));
        let places = (0..count).flat_map(places).collect();
        return Ok(vec![Survey::new(places, data.sound(0..count * receivers))]);
    }
    if count > Directivity::MOST_MEASUREMENTS {
        refuse!(
            "it has {count} measurements, past the limit of {}",
            Directivity::MOST_MEASUREMENTS
        );
    }
    // An array's own centre is the pattern's, wherever in it the source is said to stand.
    let notes = file.optional("MIDINote").unwrap_or_default().map(|notes| notes.values);
    let survey = |index: usize| {
        let place = |&offset| sources[index].seen(listeners[index].turned(offset));
        let places = microphones.of(index).iter().map(place).collect();
        let mut survey =
            Survey::new(places, data.sound(index * receivers..(index + 1) * receivers));
        let note = notes.as_ref().and_then(|notes| notes.get(index));
        survey.midi_note = note.filter(|note| (1.0..128.0).contains(*note)).map(|&note| note as u8);
        survey
    };
    Ok((0..count).map(survey).collect())
}

/// Whether the places lie in one plane, as a single microphone or an arc does.
fn is_flat(places: &[Vector]) -> bool {
    let mean = places.iter().sum::<Vector>() / places.len() as f64;
    let spread: periphon_dsp::nalgebra::Matrix3<f64> =
        places.iter().map(|place| (place - mean) * (place - mean).transpose()).sum();
    spread.determinant() <= 1e-5 * spread.trace().powi(3)
}

struct Data {
    count: usize,
    receivers: usize,
    /// Of a row.
    length: usize,
    /// `Data.IR`, or `Data.Real`.
    values: Vec<f32>,
    domain: Domain,
}

enum Domain {
    Time { sample_rate: f64, delays: Vec<f32> },
    Frequency { frequencies: Vec<f64>, imaginary: Vec<f32> },
}

impl Data {
    fn read(file: &Container) -> Result<Self> {
        let is_in_time = file.shape("Data.IR").is_some();
        let Variable { name, shape, values, .. } =
            file.required(if is_in_time { "Data.IR" } else { "Data.Real" })?;
        let ([count @ (1..), receivers @ (1..), length @ (1..)]
        | [count @ (1..), receivers @ (1..), length @ (1..), 1]) = shape[..]
        else {
            refuse!("{name} has the shape {shape:?}, not measurements, microphones and values");
        };
        let domain = if is_in_time {
            let sample_rate = sample_rate(&file.required("Data.SamplingRate")?)?;
            Domain::Time { sample_rate, delays: delays(file, [count, receivers, 1])? }
        } else {
            let (imaginary, frequencies) =
                (file.required("Data.Imag")?, file.required("N")?.values);
            if imaginary.shape != shape || frequencies.len() != length {
                refuse!("Data.Real, Data.Imag and the frequencies in N do not agree in size");
            }
            let frequencies = frequencies.into_iter().map(f64::from).collect();
            Domain::Frequency { frequencies, imaginary: imaginary.values }
        };
        Ok(Self { count, receivers, length, values, domain })
    }

    /// Rows count through the microphones of one measurement after another.
    fn sound(&self, rows: std::ops::Range<usize>) -> Sound {
        let range = |row: usize| row * self.length..(row + 1) * self.length;
        match &self.domain {
            Domain::Time { sample_rate, delays } => {
                let response = |row| (self.values[range(row)].to_vec(), delays[row].into());
                Sound::Responses { sample_rate: *sample_rate, rows: rows.map(response).collect() }
            }
            Domain::Frequency { frequencies, imaginary } => {
                let spectrum =
                    |row| range(row).map(|at| [self.values[at], imaginary[at]]).collect();
                Sound::Spectra {
                    frequencies: frequencies.clone(),
                    rows: rows.map(spectrum).collect(),
                }
            }
        }
    }
}
