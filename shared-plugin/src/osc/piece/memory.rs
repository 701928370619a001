//! The last values that OSC sent to each source. A query may arrive before the source has reported
//! the change, and some of what ADM-OSC sets has no parameter to be kept in.

use periphon_dsp::engine::Shows;
use periphon_dsp::spatial::{Direction, Vector};
use periphon_link::{Change, Key, Object};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// After this long, the source's own report includes the change.
const ROUND_TRIP: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct Memory(BTreeMap<Key, Told>);

#[derive(Default)]
pub struct Told {
    polar: Dated<[f64; 3]>,
    aim: Dated<[f64; 3]>,
    gain: Dated<f64>,
    spread: Dated<f64>,
    pub dmax: Option<f64>,
    pub dref: Option<f64>,
}

#[derive(Default)]
struct Dated<T>(Option<(T, Instant)>);

impl<T: Copy> Dated<T> {
    fn set(&mut self, value: T) {
        self.0 = Some((value, Instant::now()));
    }

    fn recent(&self) -> Option<T> {
        self.0.filter(|(_, when)| when.elapsed() < ROUND_TRIP).map(|(value, _)| value)
    }

    fn ever(&self) -> Option<T> {
        self.0.map(|(value, _)| value)
    }
}

fn filled(given: [Option<f64>; 3], present: [f64; 3]) -> [f64; 3] {
    std::array::from_fn(|axis| given[axis].unwrap_or(present[axis]))
}

/// At the centre the direction stays as it was.
fn polar(place: Vector, before: [f64; 3]) -> [f64; 3] {
    let way = Direction::of(place);
    filled([way.map(Direction::azimuth), way.map(Direction::elevation), Some(place.norm())], before)
}

impl Told {
    /// The azimuth, the elevation and the distance.
    pub fn polar(&self, object: &Object) -> [f64; 3] {
        self.polar.recent().unwrap_or_else(|| {
            let mut present = polar(object.pose.anchor(), self.polar.ever().unwrap_or_default());
            if let Some([.., distance]) =
                self.polar.ever().filter(|_| object.member.shows == Shows::Directions)
            {
                present[2] = distance;
            }
            present
        })
    }

    pub fn place(&self, object: &Object) -> Vector {
        let [azimuth, elevation, distance] = self.polar(object);
        Direction::from_degrees(azimuth, elevation).vector() * distance
    }

    pub fn aim(&self, object: &Object) -> [f64; 3] {
        self.aim.recent().or(object.pose.aim).unwrap_or_default()
    }

    /// In decibels.
    pub fn gain(&self, object: &Object) -> f64 {
        self.gain.recent().unwrap_or(object.pose.gain)
    }

    pub fn spread(&self, object: &Object) -> f64 {
        self.spread.recent().or(object.pose.spread).or(self.spread.ever()).unwrap_or(0.0)
    }
}

impl Memory {
    pub fn of(&mut self, object: &Object) -> &mut Told {
        self.0.entry(object.key).or_default()
    }

    /// Remembers a change, and returns it in the form that the source needs.
    pub fn note(&mut self, object: &Object, change: Change) -> Change {
        let told = self.of(object);
        match change {
            Change::Polar(given) => told.polar.set(filled(given, told.polar(object))),
            Change::Cartesian(given) => {
                let place = filled(given, told.place(object).into());
                told.polar.set(polar(place.into(), told.polar(object)));
                // One axis says nothing of a direction without the distance that is kept here.
                if object.member.shows == Shows::Directions {
                    return Change::Cartesian(place.map(Some));
                }
            }
            Change::Aim(given) => told.aim.set(filled(given, told.aim(object))),
            Change::Gain(decibels) => told.gain.set(decibels),
            Change::Spread(share) => told.spread.set(share),
            _ => {}
        }
        change
    }
}
