use super::{Kind, Param};
use crate::{Result, unknown_name};
use std::ops::Index;

/// A parameter's place in its table. Look it up while designing, and index with it while running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub usize);

/// A valid value for each parameter of one table.
///
/// The methods that take an id search the table, and panic on an id that it lacks. They are for
/// ids written in the code; users' text goes through [`Self::find`].
#[derive(Clone, Debug)]
pub struct Values {
    table: &'static [Param],
    values: Vec<f64>,
    ages: Vec<u8>,
    changes: u64,
    frames_to_tick: u8,
    laps: f64,
    laps_per_second: f64,
}

impl Values {
    pub fn defaults(table: &'static [Param]) -> Self {
        let values = table.iter().map(|param| param.default).collect();
        let ages = vec![0; table.len()];
        Self { table, values, ages, changes: 0, frames_to_tick: 0, laps: 0.0, laps_per_second: 0.0 }
    }

    pub fn table(&self) -> &'static [Param] {
        self.table
    }

    pub fn param(&self, slot: Slot) -> &'static Param {
        &self.table[slot.0]
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        (0..self.table.len()).map(Slot)
    }

    /// The slot of an id in any letter case, or an error that suggests the nearest one.
    pub fn find(&self, id: &str) -> Result<Slot> {
        let ids = || self.table.iter().map(|param| param.id.as_str());
        let trimmed = id.trim();
        let index = ids().position(|known| known.eq_ignore_ascii_case(trimmed));
        index.map(Slot).ok_or_else(|| unknown_name("parameter", id, ids()))
    }

    pub fn slot(&self, id: &str) -> Slot {
        self.find(id).unwrap_or_else(|error| panic!("{error}"))
    }

    /// Stores the nearest valid value.
    #[inline]
    pub fn set(&mut self, slot: Slot, value: f64) {
        let value = self.table[slot.0].constrain(value);
        if value != self.values[slot.0] {
            (self.values[slot.0], self.ages[slot.0]) = (value, self.frames_to_tick);
            self.changes += 1;
        }
    }

    /// How often a value has changed.
    pub(crate) fn changes(&self) -> u64 {
        self.changes
    }

    /// Frames from a value's latest change to the start of the first tick that saw it. Doppler
    /// needs this: rounding a host's steps to ticks would be heard as flutter.
    pub fn age(&self, slot: Slot) -> usize {
        self.ages[slot.0].into()
    }

    /// [`Self::set`] for a value that holds just as a tick starts.
    pub(crate) fn set_on_tick(&mut self, slot: Slot, value: f64) {
        self.set(slot, value);
        self.ages[slot.0] = 0;
    }

    /// Dates the changes that follow.
    pub(crate) fn set_frames_to_tick(&mut self, frames: usize) {
        self.frames_to_tick = frames as u8;
    }

    /// How far the clock has taken the stage's path. An engine sets it as each tick starts. It is no
    /// parameter, so it is neither compared nor saved.
    pub fn laps(&self) -> f64 {
        self.laps
    }

    /// For a picture of the moment that an engine has come to.
    pub fn set_laps(&mut self, laps: f64) {
        self.set_moving_laps(laps, 0.0);
    }

    pub(crate) fn laps_per_second(&self) -> f64 {
        self.laps_per_second
    }

    pub(crate) fn set_moving_laps(&mut self, laps: f64, per_second: f64) {
        (self.laps, self.laps_per_second) = (laps, per_second);
    }

    pub fn set_text(&mut self, id: &str, text: &str) -> Result<()> {
        let slot = self.find(id)?;
        self.set(slot, self.param(slot).parse(text)?);
        if let Some(switch) = self.auto_switch(slot) {
            self.set(switch, text.trim().eq_ignore_ascii_case(Param::AUTO).into());
        }
        Ok(())
    }

    /// The switch that lets a choice be `auto`, if it has one.
    pub fn auto_switch(&self, slot: Slot) -> Option<Slot> {
        let param = self.param(slot);
        (param.has_auto && !param.is_continuous()).then(|| self.slot(&param.auto_switch_id()))
    }

    /// Whether the stage is to choose the value. For a number this does not allocate.
    pub fn is_auto(&self, slot: Slot) -> bool {
        let param = self.param(slot);
        param.has_auto
            && self[slot] == param.default
            && self.auto_switch(slot).is_none_or(|switch| self.is_on(switch))
    }

    /// A number, or `None` while it is `auto`.
    #[inline]
    pub fn unless_auto(&self, slot: Slot) -> Option<f64> {
        (!self.is_auto(slot)).then(|| self[slot])
    }

    /// Takes over the values of the same table without allocating.
    pub fn copy_from(&mut self, other: &Self) {
        self.slots().for_each(|slot| self.set(slot, other[slot]));
    }

    /// [`Self::clone`] of values of the same table, without allocating.
    pub(crate) fn mirror(&mut self, other: &Self) {
        self.values.copy_from_slice(&other.values);
        self.ages.copy_from_slice(&other.ages);
        (self.changes, self.frames_to_tick) = (other.changes, other.frames_to_tick);
        self.set_moving_laps(other.laps, other.laps_per_second);
    }

    #[inline]
    pub fn is_on(&self, slot: Slot) -> bool {
        self[slot] != 0.0
    }

    pub fn number(&self, id: &str) -> f64 {
        self[self.slot(id)]
    }

    pub fn switch(&self, id: &str) -> bool {
        self.is_on(self.slot(id))
    }

    /// A whole number, or the index of a choice.
    pub fn index(&self, id: &str) -> usize {
        self.number(id) as usize
    }

    /// The name of a choice.
    pub fn choice(&self, id: &str) -> &'static str {
        match &self.param(self.slot(id)).kind {
            Kind::Choice { names, .. } => names[self.index(id)],
            _ => panic!("'{id}' is not a choice"),
        }
    }

    /// Whether a parameter takes a file, and is set to play it.
    pub fn plays_file(&self, slot: Slot) -> bool {
        let Kind::Choice { names, file: Some(_) } = &self.param(slot).kind else { return false };
        names[self[slot] as usize] == Param::FILE
    }

    /// Whether one design serves both sets of values.
    pub fn same_structure(&self, other: &Self) -> bool {
        self.slots().all(|slot| !self.param(slot).structural || self[slot] == other[slot])
    }
}

impl Index<Slot> for Values {
    type Output = f64;

    #[inline]
    fn index(&self, slot: Slot) -> &f64 {
        &self.values[slot.0]
    }
}

impl PartialEq for Values {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.table, other.table) && self.values == other.values
    }
}
