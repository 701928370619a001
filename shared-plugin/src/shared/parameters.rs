//! The parameter values, which every thread may read and write.

use crate::guard::{AudioLock, lock};
use atomic_float::AtomicF64;
use periphon_dsp::params::{Kind, Param, Slot, Table, Values};
use rtrb::{Consumer, Producer, PushError, RingBuffer};
use std::sync::Mutex;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU32};

/// A step in an automation gesture. The value is read when the step is passed on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    Begin(Slot),
    Value(Slot),
    End(Slot),
}

pub struct Parameters {
    table: &'static Table,
    cells: Vec<Cell>,
    /// An open-addressed table from host ids to slots. A block may bring hundreds of events.
    slots_by_id: Vec<Option<(u32, u32)>>,
    /// Goes up with every change that the player did not make itself.
    revision: AtomicU32,
    /// The host's song is playing, so the host may be recording.
    is_rolling: AtomicBool,
    has_recorded_crossing: AtomicBool,
    /// The two ends of a wait-free queue. The audio thread never writes, and a host never has two
    /// threads read at once, so it finds its lock free whatever a writer is doing.
    edit_writer: Mutex<Producer<Edit>>,
    edit_reader: AudioLock<Consumer<Edit>>,
    /// The queue had no room for the end of a gesture.
    has_lost_an_end: AtomicBool,
}

struct Cell {
    id: u32,
    value: AtomicF64,
    /// CLAP's modulation, which is heard and is not part of the value.
    offset: AtomicF64,
    /// A change needs a new design: always, or with the one that is playing.
    needs_design: AtomicBool,
    /// How many are dragging it.
    holders: AtomicU32,
    /// An [`Edit::Value`] is waiting, and will carry any later value too.
    queued: AtomicBool,
    /// The host has been passed the beginning of a gesture, and not its end.
    is_begun: AtomicBool,
}

/// The number by which hosts know a parameter. It is permanent, and VST3 keeps the top bit.
fn host_id(id: &str) -> u32 {
    id.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())) & !(1 << 31)
}

impl Parameters {
    pub fn new(table: &'static Table) -> Self {
        let cell = |param: &Param| Cell {
            id: host_id(&param.id),
            value: AtomicF64::new(param.default),
            offset: AtomicF64::new(0.0),
            needs_design: AtomicBool::new(param.structural),
            holders: AtomicU32::new(0),
            queued: AtomicBool::new(false),
            is_begun: AtomicBool::new(false),
        };
        // A preset takes a whole gesture for each parameter.
        let (writer, reader) = RingBuffer::new(6 * table.len() + 64);
        let mut parameters = Self {
            table,
            cells: table.iter().map(cell).collect(),
            slots_by_id: vec![None; (4 * table.len()).next_power_of_two()],
            revision: AtomicU32::new(0),
            is_rolling: AtomicBool::new(false),
            has_recorded_crossing: AtomicBool::new(false),
            edit_writer: Mutex::new(writer),
            edit_reader: AudioLock::new(reader),
            has_lost_an_end: AtomicBool::new(false),
        };
        for slot in 0..table.len() {
            let id = parameters.id(Slot(slot));
            let place = parameters.place(id);
            parameters.slots_by_id[place] = Some((id, slot as u32));
        }
        parameters
    }

    /// Where an id is, or the gap where it would go.
    fn place(&self, id: u32) -> usize {
        let mask = self.slots_by_id.len() - 1;
        let mut place = (id.wrapping_mul(0x9e37_79b9) >> 16) as usize & mask;
        while self.slots_by_id[place].is_some_and(|(other, _)| other != id) {
            place = (place + 1) & mask;
        }
        place
    }

    pub fn find(&self, id: u32) -> Option<Slot> {
        self.slots_by_id[self.place(id)].map(|(_, slot)| Slot(slot as usize))
    }

    pub fn id(&self, slot: Slot) -> u32 {
        self.cells[slot.0].id
    }

    pub fn table(&self) -> &'static [Param] {
        self.table
    }

    pub fn param(&self, slot: Slot) -> &'static Param {
        &self.table[slot.0]
    }

    pub fn get(&self, slot: Slot) -> f64 {
        self.cells[slot.0].value.load(Relaxed)
    }

    pub fn values(&self) -> Values {
        let mut values = Values::defaults(self.table);
        values.slots().for_each(|slot| values.set(slot, self.get(slot)));
        values
    }

    /// The value as VST3 has it, from 0 to 1.
    pub fn normalized(&self, slot: Slot) -> f64 {
        self.param(slot).normalized(self.get(slot))
    }

    /// The value for a VST3 host's normalized one, or `None` if that is only an echo.
    ///
    /// A host sends edits back late, and often rounded to f32. Taking them would make a drag
    /// stutter, and turn an exact value into a near one that needs a new design.
    pub fn value_from_normalized(&self, slot: Slot, normalized: f64) -> Option<f64> {
        let (param, held) = (self.param(slot), self.cells[slot.0].holders.load(Relaxed) > 0);
        let is_new = (normalized - self.normalized(slot)).abs() > f32::EPSILON.into();
        (is_new && !held).then(|| param.at_normalized(normalized))
    }

    /// The value with its modulation.
    pub fn heard(&self, slot: Slot) -> f64 {
        self.get(slot) + self.cells[slot.0].offset.load(Relaxed)
    }

    /// Stores the nearest valid value. Returns whether that calls for a new design.
    pub fn set(&self, slot: Slot, value: f64) -> bool {
        let restructured = self.set_unnoticed(slot, value);
        self.revision.fetch_add(1, Release);
        restructured
    }

    /// [`Self::set`] for the player, which needs no telling.
    pub fn set_unnoticed(&self, slot: Slot, value: f64) -> bool {
        let (param, before) = (self.param(slot), self.get(slot));
        let value = if value.is_nan() { before } else { param.constrain(value) };
        self.cells[slot.0].value.store(value, Relaxed);
        self.cells[slot.0].needs_design.load(Relaxed) && value != before
    }

    /// Names the parameters that the newest design is built on, besides the structural ones.
    pub fn set_built_on(&self, slots: &[Slot]) {
        for (index, (cell, param)) in self.cells.iter().zip(self.table.iter()).enumerate() {
            cell.needs_design.store(param.structural || slots.contains(&Slot(index)), Relaxed);
        }
    }

    /// Whether one design serves for both.
    pub fn need_the_same_design(&self, one: &Values, other: &Values) -> bool {
        one.slots()
            .all(|slot| one[slot] == other[slot] || !self.cells[slot.0].needs_design.load(Relaxed))
    }

    pub fn set_rolling(&self, is_rolling: bool) {
        self.is_rolling.store(is_rolling, Relaxed);
    }

    /// Call it before the user sets this value, which a host may record.
    pub fn watch_for_crossing(&self, slot: Slot, value: f64) {
        let param = self.param(slot);
        let crosses =
            param.kind == Kind::Angle && (param.constrain(value) - self.get(slot)).abs() > 180.0;
        if crosses && self.is_rolling.load(Relaxed) {
            self.note_recorded_crossing();
        }
    }

    /// Whether a lane may hold a drag across ±180°.
    pub fn has_recorded_crossing(&self) -> bool {
        self.has_recorded_crossing.load(Relaxed)
    }

    pub fn note_recorded_crossing(&self) {
        self.has_recorded_crossing.store(true, Relaxed);
    }

    pub fn can_modulate(&self, slot: Slot) -> bool {
        self.param(slot).is_continuous() && !self.param(slot).structural
    }

    pub fn modulate(&self, slot: Slot, offset: f64) {
        self.modulate_unnoticed(slot, offset);
        self.revision.fetch_add(1, Release);
    }

    pub fn modulate_unnoticed(&self, slot: Slot, offset: f64) {
        if self.can_modulate(slot) && offset.is_finite() {
            self.cells[slot.0].offset.store(offset, Relaxed);
        }
    }

    pub fn revision(&self) -> u32 {
        self.revision.load(Acquire)
    }

    /// Returns whether nobody held it before.
    pub fn grab(&self, slot: Slot) -> bool {
        self.cells[slot.0].holders.fetch_add(1, Relaxed) == 0
    }

    /// Returns whether nobody holds it now.
    pub fn release(&self, slot: Slot) -> bool {
        self.cells[slot.0].holders.update(Relaxed, Relaxed, |holders| holders.saturating_sub(1))
            <= 1
    }

    /// Whether the user is dragging something that needs a new design.
    pub fn is_structure_held(&self) -> bool {
        let mut cells = self.table.iter().zip(&self.cells);
        cells.any(|(param, cell)| param.structural && cell.holders.load(Relaxed) > 0)
    }

    /// Returns whether the queue grew, or the edit if there is no room.
    pub fn queue(&self, edit: Edit) -> Result<bool, Edit> {
        let push = || lock(&self.edit_writer).push(edit).map_err(|PushError::Full(edit)| edit);
        let Edit::Value(slot) = edit else {
            return push().map(|()| true).inspect_err(|_| self.has_lost_an_end.store(true, SeqCst));
        };
        let queued = &self.cells[slot.0].queued;
        if queued.swap(true, SeqCst) {
            return Ok(false);
        }
        push().map(|()| true).inspect_err(|_| queued.store(false, SeqCst))
    }

    /// Gives the host the edits that wait, until `pass` says that it has no room. Returns whether it
    /// took them all. Edits that arrive meanwhile are left for the next block.
    pub fn pass_edits(&self, mut pass: impl FnMut(Edit) -> bool) -> bool {
        let Some(mut reader) = self.edit_reader.try_lock() else { return true };
        let mut pass = |edit| {
            let (Edit::Begin(slot) | Edit::Value(slot) | Edit::End(slot)) = edit;
            let (cell, begins) = (&self.cells[slot.0], edit == Edit::Begin(slot));
            if edit == Edit::Value(slot) {
                cell.queued.swap(false, SeqCst);
                return pass(edit);
            }
            // After a loss, a host still gets beginnings and ends by turns.
            let is_done = cell.is_begun.load(Relaxed) == begins || pass(edit);
            cell.is_begun.store(begins == is_done, Relaxed);
            is_done
        };
        for _ in 0..reader.slots() {
            if !reader.peek().is_ok_and(|&edit| pass(edit)) {
                return false;
            }
            let _ = reader.pop();
        }
        let is_let_go = |slot: &Slot| self.cells[slot.0].holders.load(Relaxed) == 0;
        let mut let_go = (0..self.cells.len()).map(Slot).filter(is_let_go);
        if self.has_lost_an_end.load(Relaxed)
            && self.has_lost_an_end.swap(false, SeqCst)
            && !let_go.all(|slot| pass(Edit::End(slot)))
        {
            self.has_lost_an_end.store(true, SeqCst);
            return false;
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use periphon_stages::rotator::STAGE;

    /// What a host gets that has room for so many edits in each block.
    fn passed(parameters: &Parameters, room: usize) -> Vec<Edit> {
        let mut passed = Vec::new();
        loop {
            let full = passed.len() + room;
            if parameters
                .pass_edits(|edit| (passed.len() < full).then(|| passed.push(edit)).is_some())
            {
                return passed;
            }
        }
    }

    #[test]
    fn every_gesture_ends_however_little_room_a_host_or_the_queue_has() {
        let gesture = [Edit::Begin, Edit::Value, Edit::End].map(|step| step(Slot(2)));
        for room in 1..4 {
            let parameters = Parameters::new(STAGE.params());
            gesture.iter().for_each(|&edit| assert_eq!(parameters.queue(edit), Ok(true)));
            assert_eq!(passed(&parameters, room), gesture);

            // A host that is not playing lets the queue fill up.
            for first in [None, Some(Edit::Value(Slot(3)))] {
                let edits = first.into_iter().chain(gesture.repeat(1000));
                assert!(edits.filter(|&edit| parameters.queue(edit).is_err()).count() > 0);
                let mut passed = passed(&parameters, room);
                passed.retain(|edit| !matches!(edit, Edit::Value(_)));
                assert!(passed.chunks(2).all(|pair| pair == [gesture[0], gesture[2]]));
            }
        }
    }
}
