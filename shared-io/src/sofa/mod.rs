//! HRTFs from SOFA files (AES69) of the SimpleFreeFieldHRIR convention.

mod container;
mod geometry;

use crate::assets::{Codec, name_of};
use crate::{Error, Result, file};
use container::{Container, Variable};
use periphon_dsp::engine::Asset;
use periphon_dsp::refuse;
use periphon_dsp::stages::binaural::{Hrtf, Measurement, Measurements, Symmetry};
use std::{panic, path::Path};

pub const LARGEST_FILE: usize = 512 << 20;
const CONVENTION: &str = "SimpleFreeFieldHRIR";

/// The asset is an [`Hrtf`]: the designed filters, not the measurements.
pub static CODEC: Codec = Codec {
    load: |path| Ok(Asset::new(name_of(path), Hrtf::design(&read(path)?, Symmetry::AsMeasured)?)),
    store: |asset| match asset.data::<Hrtf>() {
        Some(hrtf) => Ok(hrtf.bytes().to_vec()),
        None => refuse!("{} is not an HRTF", asset.name),
    },
    restore: |name, bytes| Ok(Asset::new(name, Hrtf::from_bytes(bytes)?)),
};

pub fn read(path: &Path) -> Result<Measurements> {
    parse(file::read(path, LARGEST_FILE)?)
}

pub fn parse(bytes: Vec<u8>) -> Result<Measurements> {
    // The HDF5 reader is large and not ours, and this runs inside someone's concert.
    panic::catch_unwind(|| measurements(&Container::open(bytes)?))
        .unwrap_or_else(|_| refuse!("the file is damaged: its structure cannot be followed"))
}

fn measurements(file: &Container) -> Result<Measurements> {
    match file.attribute("SOFAConventions")? {
        None => refuse!("this is an HDF5 file, but not a SOFA file: it names no SOFAConventions"),
        Some(name) if !name.eq_ignore_ascii_case(CONVENTION) => {
            refuse!("its convention is '{name}', and an HRTF has to be {CONVENTION}")
        }
        Some(_) => {}
    }
    let responses = file.required("Data.IR")?;
    let [count, receivers, taps] = responses.shape[..] else {
        refuse!("Data.IR has {} dimensions, not 3", responses.shape.len());
    };
    if receivers != 2 {
        refuse!("it has {receivers} receivers, and an HRTF has 2 ears");
    }
    if count == 0 || taps == 0 {
        refuse!("Data.IR is empty");
    }
    let delays = file.optional("Data.Delay")?;
    let delays = delays.map_or(Ok(vec![[0.0; 2]; count]), |delays| delays.rows(count))?;
    let places = geometry::source_places(file, count)?;
    let rows = responses.values.chunks_exact(2 * taps).zip(places).zip(delays);
    let mut responses: Vec<Measurement> = rows
        .map(|((samples, (direction, distance)), delays)| {
            let ears = [samples[..taps].to_vec(), samples[taps..].to_vec()];
            Measurement { direction, distance, ears, delays: delays.map(f64::from) }
        })
        .collect();
    if geometry::lists_right_ear_first(file)? && sounds_swapped(&responses) {
        for response in &mut responses {
            response.ears.reverse();
            response.delays.reverse();
        }
    }
    Ok(Measurements { sample_rate: sample_rate(&file.required("Data.SamplingRate")?)?, responses })
}

fn sample_rate(rates: &Variable) -> Result<f64> {
    let first = *rates.values.first().ok_or_else(|| Error::new("Data.SamplingRate is empty"))?;
    if rates.values.iter().any(|rate| rate.to_bits() != first.to_bits()) {
        refuse!("its measurements have different sample rates");
    }
    Ok(first.into())
}

/// Many published files have the sign of `ReceiverPosition` wrong, so the sound has to agree.
fn sounds_swapped(responses: &[Measurement]) -> bool {
    let energy = |taps: &[f32]| f64::from(taps.iter().map(|tap| tap * tap).sum::<f32>());
    let agreement = |Measurement { direction, ears, .. }: &Measurement| {
        direction.vector().y * (energy(&ears[0]) - energy(&ears[1]))
    };
    responses.iter().map(agreement).sum::<f64>() < 0.0
}
