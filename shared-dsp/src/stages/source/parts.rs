//! A source of several multipoles (Menzies and Al-Akaidi, section 1.3): where each sits on the body.

use super::{FARTHEST, Location};
use crate::params::{Param, Slot, Unit, Values, common};
use crate::spatial::{Direction, Rotation, Vector};

pub const MOST_PARTS: usize = 8;
/// In metres, along each of the source's axes.
const LARGEST_OFFSET: f64 = 5.0;

/// `parts`, and then all of one part after another.
pub(super) fn params() -> impl Iterator<Item = Param> {
    let count = Param::integer("parts", "Parts", 1..=MOST_PARTS as i32, 1).structural().help(
        "How many inputs sound from places of their own; one part is the mean of inputs 1 and 2",
    );
    std::iter::once(count).chain((0..MOST_PARTS).flat_map(params_of))
}

fn params_of(index: usize) -> impl Iterator<Item = Param> {
    let offset = |id: &str, towards: &str| {
        Param::number(id, &id.to_uppercase(), -LARGEST_OFFSET..=LARGEST_OFFSET, 0.0)
            .unit(Unit::Metres)
            .help(&format!(
                "How far the part is from the source's centre, towards its own {towards}"
            ))
    };
    let place = [offset("x", "front"), offset("y", "left"), offset("z", "top")];
    let gain = common::gain("gain", "Gain").help("The level of this part alone");
    let all = place.into_iter().chain(common::orientation("the part")).chain([gain]);
    all.map(move |param| Param {
        id: part_id(&param.id, index),
        label: format!("Part {} {}", index + 1, param.label),
        ..param
    })
}

fn part_id(base: &str, index: usize) -> String {
    format!("part_{base}_{}", index + 1)
}

/// The parameters of one part. Reading them does not allocate.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    /// Along the source's own x, y and z.
    pub offset: [Slot; 3],
    /// Its yaw, pitch and roll on the source.
    pub turn: [Slot; 3],
    pub gain: Slot,
}

impl Part {
    /// `index` counts from 0.
    pub fn new(values: &Values, index: usize) -> Self {
        let slot = |base| values.slot(&part_id(base, index));
        Self {
            offset: ["x", "y", "z"].map(slot),
            turn: ["yaw", "pitch", "roll"].map(slot),
            gain: slot("gain"),
        }
    }

    /// Those that `parts` asks for.
    pub fn all(values: &Values) -> Vec<Self> {
        (0..values.index("parts")).map(|index| Self::new(values, index)).collect()
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        self.offset.into_iter().chain(self.turn).chain([self.gain])
    }

    pub(super) fn own_offset(&self, values: &Values) -> Vector {
        self.offset.map(|slot| values[slot]).into()
    }

    /// Where it is, on a source with this centre and orientation.
    pub fn location(&self, values: &Values, centre: Location, body: Rotation) -> Location {
        moved(centre, body.turn_vector(self.own_offset(values)))
    }

    /// From its pattern's axes to the room's, on a source with this orientation.
    pub fn orientation(&self, values: &Values, body: Rotation) -> Rotation {
        match self.turn.map(|slot| values[slot]) {
            [0.0, 0.0, 0.0] => body,
            [yaw, pitch, roll] => body * Rotation::from_degrees(yaw, pitch, roll),
        }
    }
}

/// A place at the listener keeps the direction that it had.
pub(super) fn moved(location: Location, offset: Vector) -> Location {
    if offset == Vector::zeros() {
        return location;
    }
    let place = location.position() + offset;
    let direction = Direction::of(place).unwrap_or(location.direction);
    Location { direction, distance: place.norm().min(FARTHEST) }
}
