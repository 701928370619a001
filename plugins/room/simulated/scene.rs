//! What the parameters say about the simulated room, and the levels and times that follow.

use super::geometry::{Image, Shoebox};
use crate::room::PARAMS;
use crate::room::params::DECAYS;
use periphon_dsp::params::Values;
use periphon_dsp::params::common::Facing;
use periphon_dsp::path::Path;
use periphon_dsp::spatial::{Direction, Rotation};
use periphon_dsp::tail::Decay;
use periphon_dsp::units::{SPEED_OF_SOUND, db_to_gain};
use std::f64::consts::{LN_10, PI};

/// 12 dB, as Source's `level_limit` is by default. It holds for each path and for the whole tail:
/// a cupboard that rang for 30 s would otherwise come out 37 dB too loud.
const LEVEL_LIMIT: f64 = 3.981_071_705_534_972;

/// Each band's decay against the middle one's, unless the user sets it. Most rooms ring longest in
/// the bass.
const DECAY_RATIOS: [f64; 3] = [7.0 / 6.0, 1.0, 2.0 / 3.0];

/// The simulated room at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scene {
    pub room: Shoebox,
    /// Takes the pattern's axes to the room's.
    pub orientation: Rotation,
    /// The amplitude that each of [`WALLS`] sends back.
    pub(super) reflectances: [f64; 6],
    /// In decibels per bounce.
    pub(super) damping: f64,
    /// Of the direct sound, the reflections and the tail.
    pub(super) gains: [f64; 3],
    pub(super) decay: Decay,
    /// Where the level is unity, in metres.
    unity_distance: f64,
    doppler: bool,
}

/// What the walls do to one image.
#[derive(Clone, Copy, Default)]
pub(super) struct WallGains {
    /// Of all its bounces together.
    pub total: f64,
    /// Of one bounce, on average.
    pub mean: f64,
}

impl Scene {
    /// Before a path moves the source.
    pub fn new(values: &Values) -> Self {
        SceneReader::new(values).read(values)
    }

    /// The seconds in which the tail's middle band falls by 60 dB, without the air.
    pub fn decay_time(&self) -> f64 {
        60.0 / self.decay.rates[1]
    }

    /// When a path of this length is heard, in seconds.
    #[inline]
    pub(super) fn delay(&self, length: f64) -> f64 {
        let skipped = if self.doppler { 0.0 } else { self.room.distance() };
        (length - skipped).max(0.0) / SPEED_OF_SOUND
    }

    pub(super) fn wall_gains(&self, image: Image) -> WallGains {
        let walls = || self.reflectances.into_iter().zip(image.hits());
        let sum: f64 = walls().map(|(gain, hits)| gain * f64::from(hits)).sum();
        WallGains {
            total: walls().map(|(gain, hits)| gain.powi(hits)).product(),
            mean: sum / image.bounces().max(1) as f64,
        }
    }

    /// The amplitude of an omnidirectional source's image.
    #[inline]
    pub(super) fn gain(&self, image: Image, walls: WallGains, length: f64) -> f64 {
        let fader = self.gains[usize::from(image != Image::DIRECT)];
        fader * walls.total * (self.unity_distance / length).min(LEVEL_LIMIT)
    }

    pub(super) fn tail_gain(&self) -> f64 {
        self.gains[2]
    }

    /// The root of the energy per second with which a diffuse field in this room starts. Images
    /// fill space at one per volume, so 4πr²·c/V of them arrive each second, each at 1/r².
    pub(super) fn diffuse_level(&self) -> f64 {
        let flow = self.unity_distance.powi(2) * 4.0 * PI * SPEED_OF_SOUND / self.room.volume();
        let time_constant = self.decay.seconds_to_lose(10.0 / LN_10);
        flow.min(LEVEL_LIMIT.powi(2) / time_constant).sqrt()
    }

    /// What is left of [`Self::diffuse_level`] when an image arrives and hands its share to the
    /// tail. As in Sabine's theory, the diffuse field is what the first bounce leaves.
    #[inline]
    pub(super) fn handover(&self, walls: WallGains, length: f64) -> f64 {
        walls.mean * self.decay.gain_after(length / SPEED_OF_SOUND)
    }
}

/// Reads a [`Scene`] without allocating. Structural values stay as they were at the start.
pub(super) struct SceneReader {
    unity_distance: f64,
    direct: bool,
    doppler: bool,
}

impl SceneReader {
    pub fn new(values: &Values) -> Self {
        Self {
            unity_distance: values[PARAMS.unity_distance],
            direct: values.get(PARAMS.direct),
            doppler: values.get(PARAMS.doppler),
        }
    }

    pub fn read(&self, values: &Values) -> Scene {
        self.read_with(values, None)
    }

    /// With a path that is on and has followed the values, or with none.
    pub fn read_with(&self, values: &Values, path: Option<&Path>) -> Scene {
        let [size, source, listener] =
            [PARAMS.size, PARAMS.source, PARAMS.listener].map(|axes| values.vector(axes));
        let mut room = Shoebox::new(size, source, listener);
        let mut orientation = values.rotation(PARAMS.orientation);
        let mut heading = None;
        if let Some(path) = path {
            let spot = path.spot(&path.frame(room.source - room.listener));
            room = Shoebox::new(room.size, room.listener + spot.position, room.listener);
            heading = path.steers(values).then(|| spot.heading());
        }
        if let Some(heading) = heading {
            orientation = heading * orientation;
        } else if values.get(PARAMS.facing) == Facing::Listener {
            let seen = Direction::of(room.source - room.listener).unwrap_or(Direction::FRONT);
            let to_listener = Rotation::from_degrees(seen.azimuth() + 180.0, seen.elevation(), 0.0);
            orientation = to_listener * orientation;
        }
        let mut gains = [PARAMS.direct_gain, PARAMS.reflections_gain, PARAMS.tail_gain]
            .map(|gain| db_to_gain(values[gain]));
        gains[0] *= f64::from(self.direct);
        let ((shortest, longest), scale) = (DECAYS.into_inner(), values[PARAMS.decay_scale]);
        let absorptions = PARAMS.absorptions.map(|slot| values[slot]);
        let middle =
            values.unless_auto(PARAMS.decays[1]).unwrap_or_else(|| room.sabine_time(absorptions));
        let seconds = |band: usize| {
            let own =
                values.unless_auto(PARAMS.decays[band]).unwrap_or(DECAY_RATIOS[band] * middle);
            (scale * own).clamp(shortest, longest)
        };
        Scene {
            room,
            orientation,
            reflectances: absorptions.map(|absorption| (1.0 - absorption).sqrt()),
            damping: values[PARAMS.damping],
            gains,
            decay: Decay {
                rates: std::array::from_fn(|band| 60.0 / seconds(band)),
                crossovers: PARAMS.crossovers.map(|slot| values[slot]),
            },
            unity_distance: self.unity_distance,
            doppler: self.doppler,
        }
    }
}
