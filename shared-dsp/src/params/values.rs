use super::{Handle, Key, Number, Param, Purpose, Slot, Table, Value};
use crate::choices::Entry;
use crate::spatial::{Rotation, Vector};
use crate::{Message, Result, unknown_name};
use std::ops::Index;

/// A valid value for each parameter of one table.
#[derive(Clone, Debug)]
pub struct Values {
    table: &'static Table,
    values: Vec<f64>,
    ages: Vec<u8>,
    changes: u64,
    frames_to_tick: u8,
    laps: f64,
    laps_per_second: f64,
}

impl Values {
    pub fn defaults(table: &'static Table) -> Self {
        let values = table.iter().map(|param| param.default).collect();
        let ages = vec![0; table.len()];
        Self { table, values, ages, changes: 0, frames_to_tick: 0, laps: 0.0, laps_per_second: 0.0 }
    }

    pub fn table(&self) -> &'static Table {
        self.table
    }

    pub fn param(&self, key: impl Key) -> &'static Param {
        &self.table[key.slot().0]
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

    /// Stores the nearest valid value.
    #[inline]
    pub fn set(&mut self, key: impl Key, value: f64) {
        let slot = key.slot();
        if value == self.values[slot.0] {
            return;
        }
        let value = self.table[slot.0].constrain(value);
        if value != self.values[slot.0] {
            (self.values[slot.0], self.ages[slot.0]) = (value, self.frames_to_tick);
            self.changes += 1;
        }
    }

    /// How often a value has changed.
    pub fn changes(&self) -> u64 {
        self.changes
    }

    /// Frames from a value's latest change to the start of the first tick that saw it. Doppler
    /// needs this: rounding a host's steps to ticks would be heard as flutter.
    pub fn age(&self, key: impl Key) -> usize {
        self.ages[key.slot().0].into()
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

    pub fn laps_per_second(&self) -> f64 {
        self.laps_per_second
    }

    pub(crate) fn set_moving_laps(&mut self, laps: f64, per_second: f64) {
        (self.laps, self.laps_per_second) = (laps, per_second);
    }

    pub fn set_text(&mut self, id: &str, text: &str) -> Result<()> {
        let slot = self.find(id)?;
        self.set(slot, self.param(slot).parse(text)?);
        if let Some(switch) = self.param(slot).auto_switch {
            self.set(switch, text.trim().eq_ignore_ascii_case(Entry::AUTO.name).into());
        }
        Ok(())
    }

    /// Whether the stage is to choose the value.
    pub fn is_auto(&self, key: impl Key) -> bool {
        let param = self.param(key);
        param.has_auto && !self.is_changed(key) && param.auto_switch.is_none_or(|it| self.get(it))
    }

    /// Whether it has left its default.
    pub fn is_changed(&self, key: impl Key) -> bool {
        self[key] != self.param(key).default
    }

    /// A number, or `None` while it is `auto`.
    #[inline]
    pub fn unless_auto(&self, number: Number) -> Option<f64> {
        (!self.is_auto(number)).then(|| self[number])
    }

    /// Takes over the values of the same table without allocating.
    pub fn copy_from(&mut self, other: &Self) {
        self.slots().for_each(|slot| self.set(slot, other[slot]));
    }

    /// [`Self::clone`] of values of the same table, without allocating.
    pub fn mirror(&mut self, other: &Self) {
        self.values.copy_from_slice(&other.values);
        self.ages.copy_from_slice(&other.ages);
        (self.changes, self.frames_to_tick) = (other.changes, other.frames_to_tick);
        self.set_moving_laps(other.laps, other.laps_per_second);
    }

    #[inline]
    pub fn get<T: Value>(&self, handle: Handle<T>) -> T {
        let default = || T::from_plain(self.param(handle).default).expect("no default is a spare");
        T::from_plain(self[handle]).unwrap_or_else(default)
    }

    pub fn choose<T: Value>(&mut self, handle: Handle<T>, value: T) {
        self.set(handle, value.plain());
    }

    #[inline]
    pub fn vector(&self, axes: [Number; 3]) -> Vector {
        axes.map(|axis| self[axis]).into()
    }

    /// From a yaw, a pitch and a roll.
    #[inline]
    pub fn rotation(&self, angles: [Number; 3]) -> Rotation {
        let [yaw, pitch, roll] = angles.map(|angle| self[angle]);
        Rotation::from_degrees(yaw, pitch, roll)
    }

    /// Mentions a parameter at any value.
    pub fn setting<T: Value>(&self, handle: Handle<T>, value: T) -> Message {
        self.param(handle).setting(value.plain())
    }

    /// The lists whose present choice keeps a parameter from having an effect.
    pub fn obstacles(&self, key: impl Key) -> impl Iterator<Item = Slot> {
        self.param(key).needs.iter().filter(|(list, at)| self[*list] != *at).map(|need| need.0)
    }

    /// Takes back what must not start by itself.
    pub fn stop_momentary(&mut self) {
        for (slot, param) in self.slots().zip(self.table.iter()) {
            if param.purpose == Purpose::Momentary {
                self.set(slot, param.default);
            }
        }
    }

    /// Whether a parameter takes a file, and is set to play it.
    pub fn plays_file(&self, key: impl Key) -> bool {
        self.param(key).file_value() == Some(self[key])
    }

    /// Whether one design serves both sets of values.
    pub fn same_structure(&self, other: &Self) -> bool {
        self.slots().all(|slot| self[slot] == other[slot] || !self.param(slot).structural)
    }
}

impl<K: Key> Index<K> for Values {
    type Output = f64;

    #[inline]
    fn index(&self, key: K) -> &f64 {
        &self.values[key.slot().0]
    }
}

impl PartialEq for Values {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.table, other.table) && self.values == other.values
    }
}
