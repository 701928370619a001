//! What the records hold. Places are in metres from the centre of the bus.

use crate::{endpoint::Linking, record_file::Stamp};
use periphon_dsp::engine::{Extent, Shows};
use periphon_dsp::spatial::{Direction, Rotation, Vector};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

/// The most sources that one instance has.
const MOST_SOURCES: usize = 64;
/// In characters.
pub const LONGEST_NAME: usize = 128;
pub(crate) const HIGHEST_NUMBER: u32 = 9999;
/// The degrees between a pattern's samples, which go round each elevation from the lowest up.
pub(crate) const PATTERN_STEP: usize = 15;
pub(crate) const PATTERN_GRID: [usize; 2] = [180 / PATTERN_STEP + 1, 360 / PATTERN_STEP];

/// Names an instance while it lives. It is never saved, so a copy of a track gets its own.
pub type Id = u64;

pub(crate) fn fresh_id() -> Id {
    RandomState::new().hash_one((std::process::id(), crate::record_file::now()))
}

/// One line, of a length that can be shown.
pub(crate) fn tidy(name: &str) -> String {
    let plain = |letter: char| if letter.is_control() { ' ' } else { letter };
    name.chars().map(plain).take(LONGEST_NAME).collect::<String>().trim().into()
}

/// An item of a record.
pub(crate) trait Record: Serialize + DeserializeOwned {
    const FOLDER: &'static str;
    type Kept;

    /// Returns `None` for values that no Periphon would write, since the file may be damaged.
    fn check(self) -> Option<Self::Kept>;
}

fn are_plausible<T: Copy + Into<f64>>(numbers: &[T]) -> bool {
    numbers.iter().all(|&number| number.into().abs() < 1e6)
}

/// One of an instance's sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Key {
    pub member: Id,
    pub index: usize,
}

impl Key {
    /// For a change to the instance as a whole.
    pub fn of(member: Id) -> Self {
        Self { member, index: 0 }
    }
}

/// What the host says of the track.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Track {
    pub name: String,
    pub colour: Option<[u8; 3]>,
}

/// How a record writes a [`Shows`].
#[derive(Serialize, Deserialize)]
#[serde(remote = "Shows")]
enum ShowsInRecord {
    Nothing,
    Directions,
    Place,
    Unplaced,
    Listener,
    Head,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Extent")]
enum ExtentInRecord {
    Metres { unit: f64, is_length: bool },
    Degrees { unit: f64, is_length: bool },
    Cone { slope: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PathExtent(#[serde(with = "ExtentInRecord")] pub Extent);

/// What Scene shows of an instance that is chosen.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Controls {
    /// By id: its gain, any facing and angles, and its path. The path's other parameters are only
    /// there once they have left their defaults.
    pub values: BTreeMap<String, f64>,
    /// Turning it can be heard.
    pub is_turnable: bool,
    pub(crate) extent: Option<PathExtent>,
}

impl Controls {
    pub fn path_extent(&self) -> Option<Extent> {
        self.extent.map(|extent| extent.0)
    }
}

/// An instance, as the others know it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Member {
    pub id: Id,
    pub(crate) project: Id,
    pub scene: String,
    /// The plugin's title, such as "Source".
    pub title: String,
    pub(crate) is_decoder: bool,
    pub track: Track,
    #[serde(with = "ShowsInRecord")]
    pub shows: Shows,
    /// One line for all its sources, or one for each.
    pub paths: Vec<Vec<[f32; 3]>>,
    pub loudspeakers: Vec<[f32; 3]>,
    /// The loudspeakers' mean distance, if their layout gives distances.
    pub rig_radius: Option<f64>,
    pub(crate) sources: usize,
    /// Empty if it sounds alike all round.
    pub(crate) pattern: Vec<u8>,
    pub(crate) claim: Claim,
    pub(crate) bus: Bus,
    #[serde(default)]
    pub(crate) linking: Linking,
    /// Empty unless a Scene's window is open.
    #[serde(default)]
    pub controls: Controls,
}

/// The number that an instance wants for its first source. Its other sources count on from there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Claim {
    /// The number that the user has set with the `object` parameter.
    pub fixed: Option<u32>,
    pub taken: Option<u32>,
    /// The number has been saved in a project, and so wins a clash with one that has not.
    pub is_firm: bool,
    /// The instance may belong to another project, so it takes no number from others and keeps its
    /// own.
    pub is_guest: bool,
    pub since: Stamp,
}

/// What has to agree along a chain. What does not apply is `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bus {
    pub reference: Option<f64>,
    /// The radius that Binaural plays while its reference is `far`: that of its head's measurement.
    #[serde(default)]
    pub head_distance: Option<f64>,
    /// Of its input and of its output, as places in the list of choices.
    pub normalization: Option<[u8; 2]>,
    /// The order that it expects, the order that it sends, and the highest that its track has room
    /// for.
    pub takes: Option<u8>,
    pub sends: Option<u8>,
    pub widest: u8,
}

/// A record holds no NaN. With this, two `Arc`s of one member compare by their address.
impl Eq for Member {}

impl Member {
    /// The track's name, or the plugin's if the host gives none.
    pub fn name(&self) -> &str {
        if self.track.name.is_empty() { &self.title } else { &self.track.name }
    }

    pub fn has_pattern(&self) -> bool {
        !self.pattern.is_empty()
    }

    /// From 0 to 1, towards a direction in the source's own frame.
    pub fn gain_towards(&self, direction: Direction) -> f64 {
        let [rows, columns] = PATTERN_GRID;
        let [up, round] = [direction.elevation() + 90.0, direction.azimuth().rem_euclid(360.0)]
            .map(|degrees| degrees / PATTERN_STEP as f64);
        let at = |row: usize, column: usize| {
            let sample = self.pattern.get(row.min(rows - 1) * columns + column % columns);
            sample.map_or(1.0, |&sample| f64::from(sample) / 255.0)
        };
        let blend = |place: f64, at: &dyn Fn(usize) -> f64| {
            at(place as usize) * (1.0 - place.fract()) + at(place as usize + 1) * place.fract()
        };
        blend(up, &|row| blend(round, &|column| at(row, column)))
    }
}

impl Record for Member {
    const FOLDER: &'static str = "cast";
    type Kept = Arc<Self>;

    fn check(mut self) -> Option<Arc<Self>> {
        (self.title, self.track.name) = (tidy(&self.title), tidy(&self.track.name));
        let (Claim { fixed, taken, .. }, radii) =
            (self.claim, [self.bus.reference, self.bus.head_distance, self.rig_radius]);
        let mut places = self.paths.iter().flatten().chain(&self.loudspeakers);
        let is_sound = self.sources <= MOST_SOURCES
            && fixed.iter().chain(&taken).all(|number| (1..=HIGHEST_NUMBER).contains(number))
            && radii.iter().flatten().all(|radius| (1e-3..1e6).contains(radius))
            && self.controls.path_extent().is_none_or(|it| (1e-6..1e6).contains(&it.of(1.0)))
            && places.all(|place| are_plausible(place));
        is_sound.then(|| Arc::new(self))
    }
}

/// A source or a listener at one moment.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Pose {
    /// Where it is heard.
    pub(crate) position: [f32; 3],
    pub(crate) orientation: [f32; 3],
    /// The channels of a stereo pair or a bed, or the parts of a body.
    pub parts: Vec<[f32; 3]>,
    /// Its input's peak, times its gain.
    pub level: f32,
    /// Where the parameters have it now, which places any path.
    pub(crate) anchor: [f64; 3],
    /// Its yaw, pitch and roll, before a path turns it.
    pub aim: Option<[f64; 3]>,
    /// It turns by itself, to the listener or along its path.
    pub is_steered: bool,
    /// In decibels.
    pub gain: f64,
    /// From 0 for a point to 1 for all round.
    pub spread: Option<f64>,
}

impl Pose {
    pub fn position(&self) -> Vector {
        self.position.map(f64::from).into()
    }

    pub fn anchor(&self) -> Vector {
        self.anchor.into()
    }

    /// Takes the front to where it is heard to face.
    pub fn orientation(&self) -> Rotation {
        let [yaw, pitch, roll] = self.orientation.map(f64::from);
        Rotation::from_degrees(yaw, pitch, roll)
    }
}

#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Motion {
    pub member: Id,
    pub poses: Vec<Pose>,
}

impl Record for Motion {
    const FOLDER: &'static str = "motion";
    type Kept = Self;

    fn check(self) -> Option<Self> {
        let is_sound = |pose: &Pose| {
            are_plausible([pose.position, pose.orientation, [pose.level; 3]].as_flattened())
                && are_plausible(pose.parts.as_flattened())
                && are_plausible([pose.anchor, pose.aim.unwrap_or_default()].as_flattened())
        };
        (self.poses.len() <= MOST_SOURCES && self.poses.iter().all(is_sound)).then_some(self)
    }
}

/// What a Scene can ask of an instance. A number that is `None` stays as it is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Change {
    /// X, y and z, whichever coordinates the instance keeps.
    Cartesian([Option<f64>; 3]),
    /// Azimuth, elevation and distance, likewise.
    Polar([Option<f64>; 3]),
    /// Yaw, pitch and roll. The source stops turning to the listener.
    Aim([Option<f64>; 3]),
    /// In decibels.
    Gain(f64),
    /// From 0 to 1.
    Spread(f64),
    /// A parameter by its id.
    Value(String, f64),
    /// The same with a value as the command would take it.
    Text(String, String),
    /// The order of the bus that it is on.
    Order(usize),
    /// Undoes or redoes what the asker's requests of one step have changed.
    Step { step: u64, is_undone: bool },
    /// Moves it to the scene of this name.
    Join(String),
    /// Gives it a free number, unless its number is no longer `instead_of`.
    Take { number: u32, instead_of: Option<u32> },
}

impl Change {
    /// A request replaces any earlier one of the same kind.
    pub(crate) fn kind(&self) -> String {
        let given = |numbers: &[Option<f64>; 3]| numbers.map(|number| number.is_some());
        match self {
            Self::Cartesian(numbers) => format!("cartesian {:?}", given(numbers)),
            Self::Polar(numbers) => format!("polar {:?}", given(numbers)),
            Self::Aim(numbers) => format!("aim {:?}", given(numbers)),
            Self::Gain(_) => "gain".into(),
            Self::Spread(_) => "spread".into(),
            Self::Value(id, _) | Self::Text(id, _) => format!("value {id}"),
            Self::Order(_) => "order".into(),
            Self::Step { step, .. } => format!("step {step}"),
            Self::Join(_) => "join".into(),
            Self::Take { .. } => "take".into(),
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Request {
    pub key: Key,
    pub change: Change,
    /// Rises with each request of one asker, so that each is carried out once and in order.
    pub serial: u64,
    /// Its gesture stays open.
    pub is_held: bool,
    /// The step of the asker's undo that it belongs to.
    #[serde(default)]
    pub step: Option<u64>,
}

/// How often an asker wants to hear where its scene's sources are.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Pace {
    /// A Scene that only gives out numbers, or a linked receiver.
    #[default]
    Idle,
    /// An editor that shows the other sources.
    Glancing,
    Directing,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Ask {
    pub from: Id,
    pub project: Id,
    pub scene: String,
    pub pace: Pace,
    /// A request may come at any moment, though none has for a while.
    #[serde(default)]
    pub is_listening: bool,
    /// Where the song is at a Scene, in seconds, while it plays.
    pub heard: Option<f64>,
    pub requests: Vec<Request>,
    pub silenced: Vec<Key>,
}

impl Record for Ask {
    const FOLDER: &'static str = "asks";
    type Kept = Self;

    fn check(mut self) -> Option<Self> {
        self.requests.sort_by_key(|request| request.serial);
        Some(self)
    }
}
