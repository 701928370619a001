//! Head trackers that were made for the IEM, SPARTA and ambiX plugins.
//!
//! A message turns the scene as it would in the plugin that it was meant for.

use crate::instance::{Core, Notice};
use periphon_dsp::params::{Slot, Values};
use periphon_dsp::spatial::Rotation;
use periphon_dsp::stages::{binaural, rotator};
use periphon_io::state::Tracker;
use std::{cell::Cell, ptr};

/// Trackers that send one number at a time need the others remembered.
pub struct Follower<'a> {
    core: &'a Core,
    /// Yaw, pitch and roll, as they were sent.
    angles: Cell<[f64; 3]>,
    quaternion: Cell<[f64; 4]>,
}

impl<'a> Follower<'a> {
    pub fn new(core: &'a Core) -> Option<Self> {
        let follows = [&rotator::STAGE, &binaural::STAGE].iter().any(|&s| ptr::eq(s, core.stage()));
        let (angles, quaternion) = (Cell::new([0.0; 3]), Cell::new([1.0, 0.0, 0.0, 0.0]));
        follows.then_some(Self { core, angles, quaternion })
    }

    /// `address` is in lower case.
    pub fn obey(&self, address: &str, numbers: &[f64]) -> Option<()> {
        let (own, name) = match address.strip_prefix("/scenerotator") {
            Some(name) => (Tracker::Iem, name),
            None if matches!(address, "/rotation" | "/head_pose") => (Tracker::Ambix, address),
            None => (Tracker::Sparta, address),
        };
        let chosen = self.core.session().settings.osc.map(|osc| osc.tracker);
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
        scene.quaternion().iter().all(|part| part.is_finite()).then(|| self.core.follow(scene))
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

impl Core {
    /// Takes the tracker's last message as straight ahead.
    pub fn recentre_tracker(&self) {
        if let Some(pose) = self.osc.pose.load() {
            self.session().settings.tracker_centre = Some(pose.quaternion());
            self.follow(pose);
            self.notify(Notice::Unsaved);
        }
    }

    fn follow(&self, pose: Rotation) {
        self.osc.pose.store(Some(pose));
        let centre = self.session().settings.tracker_centre;
        let undo_centre = centre.map(Rotation::from_quaternion).unwrap_or_default().inverse();
        let values = self.parameters.values();
        // The centre is a direction in the room, so it comes off on the room's side of the head's
        // orientation. With `invert` the pose is that orientation, and otherwise its inverse.
        let rotation = match values.find("invert") {
            Ok(invert) if values.is_on(invert) => undo_centre * pose,
            Ok(_) => pose * undo_centre,
            // Binaural's angles are those of the head, which turns against the scene.
            Err(_) => (pose * undo_centre).inverse(),
        };
        for (slot, angle) in angle_slots(&values).into_iter().zip(rotation.degrees()) {
            self.set_and_announce(slot, angle);
        }
    }
}

fn angle_slots(values: &Values) -> [Slot; 3] {
    ["yaw", "pitch", "roll"].map(|id| values.slot(id))
}
