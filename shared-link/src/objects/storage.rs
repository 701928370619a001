//! The parameters in which each stage keeps a position.

use super::filled;
use crate::record::Shows;
use periphon_dsp::engine::Setup;
use periphon_dsp::params::{Slot, Values};
use periphon_dsp::spatial::{Direction, Vector};
use periphon_dsp::stages::encoder::{Bed, SourceSlots};
use periphon_dsp::stages::{room::Shoebox, source, walk};

pub enum Storage {
    Nowhere,
    Encoder(Vec<SourceSlots>),
    Source(source::Placement),
    Focus([Slot; 3]),
    /// The size, the source and the listener, who is the centre of the bus.
    Room([[Slot; 3]; 3]),
    Walk([Slot; 3]),
}

enum Coordinates {
    /// The azimuth, the elevation and any distance.
    Polar(Vec<Slot>),
    /// With the centre of the bus.
    Cartesian([Slot; 3], Vector),
}

/// The azimuth, the elevation and the distance.
pub fn polar(place: Vector) -> [f64; 3] {
    let direction = Direction::of(place).unwrap_or(Direction::FRONT);
    [direction.azimuth(), direction.elevation(), place.norm()]
}

fn cartesian([azimuth, elevation, distance]: [f64; 3]) -> Vector {
    Direction::from_degrees(azimuth, elevation).vector() * distance
}

fn vector(values: &Values, slots: [Slot; 3]) -> Vector {
    slots.map(|slot| values[slot]).into()
}

impl Storage {
    pub fn new(setup: &Setup, shows: Shows) -> Self {
        let values = &setup.values;
        let slots = |ids: [&str; 3]| ids.map(|id| values.slot(id));
        match (shows, setup.stage.name) {
            (Shows::Directions, _) => {
                let is_whole = values.switch("stereo") || Bed::is_chosen(values);
                let count = if is_whole { 1 } else { values.index("sources") };
                Self::Encoder((0..count).map(|source| SourceSlots::new(values, source)).collect())
            }
            (Shows::Place, "source") => Self::Source(source::Placement::new(values)),
            (Shows::Place, "focus") => Self::Focus(slots(["azimuth", "elevation", "distance"])),
            (Shows::Place, _) => Self::Room([
                slots(["length", "width", "height"]),
                slots(["source_x", "source_y", "source_z"]),
                slots(["listener_x", "listener_y", "listener_z"]),
            ]),
            (Shows::Listener, _) => Self::Walk(slots(["x", "y", "z"])),
            _ => Self::Nowhere,
        }
    }

    pub fn count(&self) -> usize {
        if let Self::Encoder(sources) = self { sources.len() } else { 1 }
    }

    pub fn encoded(&self, index: usize) -> Option<SourceSlots> {
        if let Self::Encoder(sources) = self { sources.get(index).copied() } else { None }
    }

    fn room(values: &Values, slots: [[Slot; 3]; 3]) -> Shoebox {
        let [size, source, listener] = slots.map(|slots| vector(values, slots));
        Shoebox::new(size, source, listener)
    }

    fn coordinates(&self, values: &Values, index: usize) -> Coordinates {
        match *self {
            Self::Nowhere => Coordinates::Polar(Vec::new()),
            Self::Encoder(ref all) => {
                Coordinates::Polar(vec![all[index].azimuth, all[index].elevation])
            }
            Self::Source(placement) if placement.is_cartesian(values) => {
                Coordinates::Cartesian(placement.cartesian_slots(), Vector::zeros())
            }
            Self::Source(placement) => Coordinates::Polar(placement.polar_slots().into()),
            Self::Focus(slots) => Coordinates::Polar(slots.into()),
            Self::Room(slots) => {
                Coordinates::Cartesian(slots[1], Self::room(values, slots).listener)
            }
            Self::Walk(slots) => Coordinates::Cartesian(slots, Vector::zeros()),
        }
    }

    /// Where the parameters put a source, before a path moves it.
    pub fn anchor(&self, values: &Values, index: usize) -> Vector {
        if let Self::Source(placement) = self {
            return placement.location(values).position();
        }
        match self.coordinates(values, index) {
            Coordinates::Polar(slots) if slots.is_empty() => Vector::zeros(),
            Coordinates::Polar(slots) => {
                cartesian([0, 1, 2].map(|axis| slots.get(axis).map_or(1.0, |&slot| values[slot])))
            }
            Coordinates::Cartesian(slots, centre) if matches!(self, Self::Room(_)) => {
                self.hold(values, vector(values, slots) - centre)
            }
            Coordinates::Cartesian(slots, _) => vector(values, slots),
        }
    }

    pub fn hold(&self, values: &Values, place: Vector) -> Vector {
        match *self {
            Self::Source(_) => place.cap_magnitude(source::FARTHEST),
            Self::Walk(_) => place.cap_magnitude(walk::reach(values)),
            Self::Room(slots) => {
                let Shoebox { size, listener, .. } = Self::room(values, slots);
                Shoebox::new(size, listener + place, listener).source - listener
            }
            _ => place,
        }
    }

    pub fn settings(&self, values: &Values, index: usize, place: Vector) -> Vec<(Slot, f64)> {
        match self.coordinates(values, index) {
            // At the centre any direction is right, so the present one stays.
            Coordinates::Polar(slots) => {
                let skipped = if Direction::of(place).is_some() { 0 } else { 2 };
                slots.into_iter().zip(polar(place)).skip(skipped).collect()
            }
            Coordinates::Cartesian(slots, centre) => {
                let choice = match self {
                    Self::Source(own) if own.is_mixed(values) => Some(own.cartesian_choice()),
                    _ => None,
                };
                slots.into_iter().zip(<[f64; 3]>::from(centre + place)).chain(choice).collect()
            }
        }
    }

    pub fn polar_settings(
        &self,
        values: &Values,
        index: usize,
        given: [Option<f64>; 3],
    ) -> Vec<(Slot, f64)> {
        let Coordinates::Polar(slots) = self.coordinates(values, index) else {
            let place = cartesian(filled(given, polar(self.anchor(values, index))));
            return self.settings(values, index, place);
        };
        slots.into_iter().zip(given).filter_map(|(slot, value)| Some((slot, value?))).collect()
    }
}
