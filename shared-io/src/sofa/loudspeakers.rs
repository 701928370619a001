//! Loudspeakers in a room as two ears hear them, for each way that the head is turned.

use super::container::Container;
use super::geometry::{self, LISTENER, SOURCE};
use crate::Result;
use periphon_dsp::ears::{Measurement, Measurements};
use periphon_dsp::refuse;
use periphon_dsp::spatial::{Direction, Vector};

pub(super) fn is_their_convention(name: &str) -> bool {
    has_taps_last(name) || name.to_lowercase().starts_with("singleroom")
}

/// The newer conventions have the emitters last.
fn has_taps_last(convention: &str) -> bool {
    convention.to_lowercase().starts_with("multispeakerbrir")
}

pub(super) fn read(file: &Container, convention: &str) -> Result<Measurements> {
    let data = file.required("Data.IR")?;
    let (count, emitters, taps) = match data.shape[..] {
        [count, 2, taps] => (count, 1, taps),
        [count, 2, emitters, taps] if has_taps_last(convention) => (count, emitters, taps),
        [count, 2, taps, emitters] => (count, emitters, taps),
        _ => refuse!("Data.IR has the shape {:?}, which is not that of two ears", data.shape),
    };
    if data.values.is_empty() {
        refuse!("Data.IR is empty");
    }
    let (emitter_step, tap_step) =
        if has_taps_last(convention) { (taps, 1) } else { (1, emitters) };
    let delays = super::delays(file, [count, 2, emitters])?;
    let (listeners, sources) =
        (geometry::frames(file, LISTENER, count)?, geometry::frames(file, SOURCE, count)?);
    let members = match file.optional("EmitterPosition")? {
        Some(places) => Some(geometry::members(file, &places, emitters, count)?),
        None if emitters > 1 => refuse!("it has {emitters} emitters, and no EmitterPosition"),
        None => None,
    };
    let measurement = |index: usize, emitter: usize| {
        let (listener, source) = (&listeners[index], &sources[index]);
        let own = members.as_ref().map_or(Vector::zeros(), |members| members.of(index)[emitter]);
        let offset = source.centre + source.turned(own) - listener.centre;
        let Some(direction) = Direction::of(listener.seen(offset)) else {
            refuse!("loudspeaker {} has no direction in measurement {}", emitter + 1, index + 1);
        };
        let ears = [0, 1].map(|ear| {
            let first = (2 * index + ear) * emitters * taps + emitter * emitter_step;
            data.values[first..].iter().step_by(tap_step).take(taps).copied().collect()
        });
        let delays = [0, 1].map(|ear| delays[(2 * index + ear) * emitters + emitter].into());
        Ok(Measurement { direction, distance: offset.norm(), ears, delays })
    };
    let mut responses = Vec::new();
    for emitter in 0..emitters {
        let mut turns =
            (0..count).map(|index| measurement(index, emitter)).collect::<Result<Vec<_>>>()?;
        // A head's filters are fitted across directions, so none may be later for being further off.
        let is_same_place =
            |a: &Measurement, b: &Measurement| (a.distance - b.distance).abs() < 0.05;
        turns.chunk_by_mut(is_same_place).for_each(Measurement::start_together);
        responses.append(&mut turns);
    }
    let sample_rate = super::sample_rate(&file.required("Data.SamplingRate")?)?;
    Ok(Measurements { sample_rate, responses })
}
