//! Head trackers that were made for the IEM, SPARTA and ambiX plugins.
//!
//! A message turns the scene as it would in the plugin that it was meant for.

use crate::guard::lock;
use crate::shared::{Core, Notice};
use periphon_dsp::params::Key;
use periphon_dsp::{engine::Tracking, spatial::Rotation};
use periphon_io::state::Tracker;
use std::cell::Cell;
use std::sync::{Arc, Mutex};

/// Sets a stage's angles from a tracker's pose.
pub struct Head {
    core: Arc<Core>,
    /// Whose conventions the user has chosen.
    pub suite: Mutex<Option<Tracker>>,
    /// The pose that counts as straight ahead, as a quaternion.
    pub centre: Mutex<Option<[f64; 4]>>,
    /// What the tracker last asked for, before recentring.
    pose: Mutex<Option<Rotation>>,
}

impl Head {
    pub fn new(core: Arc<Core>) -> Self {
        let (suite, centre, pose) = Default::default();
        Self { core, suite, centre, pose }
    }

    /// Takes the tracker's last message as straight ahead.
    pub fn recentre(&self) {
        let pose = *lock(&self.pose);
        if let Some(pose) = pose {
            *lock(&self.centre) = Some(pose.quaternion());
            self.follow(pose);
            self.core.messenger.notify(Notice::Unsaved);
        }
    }

    fn follow(&self, pose: Rotation) {
        let Some(tracking) = self.core.stage().tracking else { return };
        *lock(&self.pose) = Some(pose);
        let centre = *lock(&self.centre);
        let undo_centre = centre.map(Rotation::from_quaternion).unwrap_or_default().inverse();
        let values = self.core.parameters.values();
        // The centre is a direction in the room, so it comes off on the room's side of the head's
        // orientation. For an inverted scene the pose is that orientation, and otherwise its inverse.
        let rotation = match tracking(&values) {
            Tracking::InvertedScene => undo_centre * pose,
            Tracking::Head => (pose * undo_centre).inverse(),
            Tracking::Scene => pose * undo_centre,
        };
        for (param, angle) in
            values.table().roles.orientation.into_iter().flatten().zip(rotation.degrees())
        {
            self.core.set_and_announce(param.slot(), angle);
        }
    }
}

/// Trackers that send one number at a time need the others remembered.
pub struct Follower<'a> {
    pub head: &'a Head,
    /// Yaw, pitch and roll, as they were sent.
    angles: Cell<[f64; 3]>,
    quaternion: Cell<[f64; 4]>,
}

impl<'a> Follower<'a> {
    pub fn new(head: &'a Head) -> Self {
        Self { head, angles: Cell::new([0.0; 3]), quaternion: Cell::new([1.0, 0.0, 0.0, 0.0]) }
    }

    /// `address` is in lower case.
    pub fn obey(&self, address: &str, numbers: &[f64]) -> Option<()> {
        let (own, name) = match address.strip_prefix("/scenerotator") {
            Some(name) => (Tracker::Iem, name),
            None if matches!(address, "/rotation" | "/head_pose") => (Tracker::Ambix, address),
            None => (Tracker::Sparta, address),
        };
        let chosen = *lock(&self.head.suite);
        let suite = chosen.filter(|&chosen| chosen != Tracker::ByAddress).unwrap_or(own);
        let place = |names: &[&str]| names.iter().position(|known| *known == name);
        let scene = match (name, numbers) {
            // A head pose starts with a user's number and a position.
            ("/ypr" | "/rotation", &[first, second, roll])
            | ("/head_pose", &[_, _, _, _, first, second, roll]) => {
                let [yaw, pitch] =
                    if suite == Tracker::Ambix { [second, first] } else { [first, second] };
                self.angles.set([yaw, pitch, roll]);
                self.scene_from_angles(suite)
            }
            ("/quaternion" | "/quaternions", &[w, x, y, z]) => {
                self.quaternion.set([w, x, y, z]);
                self.scene_from_quaternion(suite)
            }
            (_, &[value]) => match place(&["/yaw", "/pitch", "/roll"]) {
                Some(index) => {
                    self.angles.as_array_of_cells()[index].set(value);
                    self.scene_from_angles(suite)
                }
                None => {
                    let index = place(&["/qw", "/qx", "/qy", "/qz"])?;
                    self.quaternion.as_array_of_cells()[index].set(value);
                    self.scene_from_quaternion(suite)
                }
            },
            _ => return None,
        };
        // Numbers that are finite can still be too large to make a rotation.
        scene.quaternion().iter().all(|part| part.is_finite()).then(|| self.head.follow(scene))
    }

    fn scene_from_angles(&self, suite: Tracker) -> Rotation {
        let [yaw, pitch, roll] = self.angles.get();
        match suite {
            Tracker::Sparta => Rotation::from_degrees(yaw, pitch, roll).inverse(),
            Tracker::Ambix => Rotation::from_degrees(-yaw, -pitch, roll),
            Tracker::Iem | Tracker::ByAddress => Rotation::from_degrees(yaw, pitch, roll),
        }
    }

    fn scene_from_quaternion(&self, suite: Tracker) -> Rotation {
        let rotation = Rotation::from_quaternion(self.quaternion.get());
        if suite == Tracker::Sparta { rotation.inverse() } else { rotation }
    }
}
