//! Finds the stage and parameter that each ramp and each automation track moves.

use crate::chain::ChainEntry;
use periphon_dsp::params::{Slot, Values};
use periphon_dsp::{Result, refuse, unknown_name};
use periphon_io::automation::{self, Breakpoints};
use periphon_io::file;
use std::path::Path;

#[derive(Clone)]
pub struct Move {
    pub slot: Slot,
    breakpoints: Breakpoints,
    frames_per_time_unit: f64,
}

impl Move {
    pub fn apply(&self, values: &mut Values, frame: u64) {
        values.set(self.slot, self.breakpoints.at(frame as f64 / self.frames_per_time_unit));
    }
}

/// The moves of each entry, for an input of `frames`.
pub fn gather(entries: &[ChainEntry], table: Option<&Path>, frames: u64) -> Result<Vec<Vec<Move>>> {
    let ramp = |(slot, breakpoints): &(Slot, Breakpoints)| Move {
        slot: *slot,
        breakpoints: breakpoints.clone(),
        frames_per_time_unit: frames.max(1) as f64,
    };
    let mut moves: Vec<Vec<Move>> =
        entries.iter().map(|entry| entry.ramps.iter().map(ramp).collect()).collect();
    if let Some(path) = table {
        add_table(entries, path, &mut moves).map_err(|error| error.within(path.display()))?;
    }
    Ok(moves)
}

fn add_table(entries: &[ChainEntry], path: &Path, moves: &mut [Vec<Move>]) -> Result<()> {
    let bytes = file::read(path, automation::LARGEST_FILE)?;
    let table = automation::Table::parse(&bytes, Some(entries[0].setup.sample_rate))?;
    drop(bytes);
    for track in table.tracks {
        let by_usual_id = || resolve(entries, track.usual_id()?).ok();
        let (index, slot) =
            resolve(entries, &track.target).or_else(|why| by_usual_id().ok_or(why))?;
        if moves[index].iter().any(|other| other.slot == slot) {
            refuse!("'{}' is moved twice; keep one ramp or one column for it", track.target);
        }
        let setup = &entries[index].setup;
        let breakpoints = track.breakpoints(setup.values.param(slot))?;
        moves[index].push(Move { slot, breakpoints, frames_per_time_unit: setup.sample_rate });
    }
    table.notes.iter().for_each(|note| eprintln!("note: {}: {note}", path.display()));
    Ok(())
}

/// A target is `id`, `stage.id`, or `2.id` for the second stage of the chain.
fn resolve(entries: &[ChainEntry], target: &str) -> Result<(usize, Slot)> {
    let (stage, id) = target.split_once(['.', ':', '/']).unwrap_or(("", target));
    let named = |&index: &usize| {
        stage.is_empty()
            || stage == entries[index].setup.stage.name
            || stage.parse() == Ok(index + 1)
    };
    let candidates: Vec<usize> = (0..entries.len()).filter(named).collect();
    if candidates.is_empty() {
        let names = entries.iter().map(|entry| entry.setup.stage.name);
        return Err(unknown_name("stage", stage, names));
    }
    let with_slot = |&index: &usize| Some((index, entries[index].setup.values.find(id).ok()?));
    match candidates.iter().filter_map(with_slot).collect::<Vec<_>>()[..] {
        [found] => Ok(found),
        [] => {
            let params =
                candidates.iter().flat_map(|&index| entries[index].setup.values.table().iter());
            Err(unknown_name("parameter", id, params.map(|param| param.id.as_str())))
        }
        [(first, _), ..] => refuse!(
            "more than one stage has '{id}'; write {}.{id}, or {}.{id} for its place in the chain",
            entries[first].setup.stage.name,
            first + 1
        ),
    }
}
