//! A source of several multipoles (Menzies and Al-Akaidi, section 1.3): where each sits on the body.

use super::{FARTHEST, Location, PARAMS};
use periphon_dsp::params::{Number, Param, Table, Values, common};
use periphon_dsp::spatial::{Direction, Rotation, Vector};

pub const MOST_PARTS: usize = 8;
/// In metres, along each of the source's axes.
const LARGEST_OFFSET: f64 = 5.0;

/// The parameters of one part. Reading them does not allocate.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    /// Along the source's own x, y and z.
    pub offset: [Number; 3],
    /// Its yaw, pitch and roll on the source.
    pub turn: [Number; 3],
    pub gain: Number,
}

impl Part {
    /// `number` counts from 1.
    pub(super) fn add(table: &mut Table, number: usize) -> Self {
        let own = |param: Param| Param {
            id: format!("part_{}_{number}", param.id),
            label: format!("Part {number} {}", param.label),
            ..param
        };
        let offset = |axis: usize, name: char| {
            let (id, towards) = (name.to_string(), ["front", "left", "top"][axis]);
            own(Param::number(&id, &id.to_uppercase(), -LARGEST_OFFSET..=LARGEST_OFFSET, 0.0)).help(
                &format!("How far the part is from the source's centre, towards its own {towards}"),
            )
        };
        Self {
            offset: table.group(format!("Parts/Part {number}")).add_axes(offset),
            turn: common::angles("the part").map(|angle| table.add(own(angle))),
            gain: table.add(own(common::gain("gain", "Gain").help("The level of this part alone"))),
        }
    }

    /// Those that `parts` asks for.
    pub fn all(values: &Values) -> &'static [Self] {
        &PARAMS.each_part[..values.get(PARAMS.parts)]
    }

    pub fn numbers(&self) -> impl Iterator<Item = Number> + use<> {
        self.offset.into_iter().chain(self.turn).chain([self.gain])
    }

    pub fn own_offset(&self, values: &Values) -> Vector {
        values.vector(self.offset)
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
