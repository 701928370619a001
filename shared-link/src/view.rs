//! A scene as one of its members sees it.

use crate::chain::{self, Mismatch};
use crate::numbers::{Allotment, Clash};
use crate::record::{Bus, Id, Key, Member, Motion, Pose};
use crate::remote::RemoteControl;
use periphon_dsp::engine::Shows;
use periphon_dsp::params::common;
use periphon_dsp::spatial::Order;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct View {
    /// The instances of the scene, the viewer included.
    pub members: Vec<Arc<Member>>,
    /// Every source, by number. One that has only directions stands at [`Self::radius`].
    pub objects: Vec<Object>,
    /// Of each Walk and each Binaural.
    pub listeners: Vec<Object>,
    /// Instances whose scene has no name, if this one has.
    pub strays: Vec<Id>,
    pub mismatches: Vec<Mismatch>,
    /// The order that is played.
    pub order: Option<Order>,
    /// The members that send a higher one.
    pub above_order: Vec<Id>,
    pub clashes: Vec<Clash>,
    /// Why the link cannot be made.
    pub problem: Option<String>,
    /// A later release is running too, and its instances cannot be shown.
    pub has_newer: bool,
    radius: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    pub key: Key,
    pub member: Arc<Member>,
    pub number: Option<u32>,
    pub name: String,
    pub pose: Pose,
    /// By the viewer itself, if that is a Scene.
    pub is_muted: bool,
    pub is_soloed: bool,
    /// By any mute or solo.
    pub is_silenced: bool,
}

impl Object {
    /// The source whose position places it. That is the first, for those that share a path.
    pub fn placer(&self) -> Key {
        if self.member.paths.len() == 1 { Key::of(self.key.member) } else { self.key }
    }

    /// The line that it moves along.
    pub fn path(&self) -> Option<&[[f32; 3]]> {
        let paths = &self.member.paths;
        paths.get(self.key.index).or(paths.first()).map(Vec::as_slice)
    }
}

/// What a view is made from.
pub(crate) struct Findings<'a> {
    pub motions: &'a BTreeMap<Id, &'a Motion>,
    pub allotment: &'a Allotment,
    pub remote: &'a RemoteControl,
    pub silenced: &'a [Key],
}

impl View {
    pub(crate) fn failed(problem: String) -> Self {
        Self { problem: Some(problem), ..Self::default() }
    }

    pub(crate) fn new(members: Vec<Arc<Member>>, findings: &Findings) -> Self {
        let mut view = Self {
            mismatches: chain::mismatches(&members),
            order: chain::played_order(&members).map(|order| Order(order.into())),
            above_order: chain::above_played_order(&members),
            clashes: findings.allotment.clashes.clone(),
            radius: radius(&members),
            ..Self::default()
        };
        for member in &members {
            let poses = findings.motions.get(&member.id).into_iter().flat_map(|each| &each.poses);
            for (index, pose) in poses.enumerate() {
                let object = view.object(member, index, pose.clone(), findings);
                match member.shows {
                    Shows::Listener | Shows::Head => view.listeners.push(object),
                    _ => view.objects.push(object),
                }
            }
        }
        view.objects.sort_by_key(|object| (object.number.is_none(), object.number, object.key));
        Self { members, ..view }
    }

    fn object(
        &self,
        member: &Arc<Member>,
        index: usize,
        mut pose: Pose,
        found: &Findings,
    ) -> Object {
        let (key, scale) = (Key { member: member.id, index }, self.scale_of(member));
        pose.anchor = pose.anchor.map(|axis| axis * scale);
        for place in pose.parts.iter_mut().chain([&mut pose.position]) {
            *place = place.map(|axis| axis * scale as f32);
        }
        let name = match found.remote.label_of(key) {
            Some(label) => label.into(),
            None if member.sources > 1 => format!("{} {}", member.name(), index + 1),
            None => member.name().into(),
        };
        Object {
            key,
            member: member.clone(),
            number: found.allotment.settled.get(&member.id).map(|first| first + index as u32),
            name,
            pose,
            is_muted: found.remote.muted.contains(&key),
            is_soloed: found.remote.soloed.contains(&key),
            is_silenced: found.silenced.contains(&key),
        }
    }

    /// The reference radius in metres: the Decoder's, or else the most usual one.
    pub fn radius(&self) -> f64 {
        self.radius.unwrap_or(2.0)
    }

    /// What takes a member's [paths](Member::paths) to metres.
    pub fn scale_of(&self, member: &Member) -> f64 {
        if member.shows == Shows::Directions { self.radius() } else { 1.0 }
    }

    pub fn member(&self, id: Id) -> Option<&Member> {
        self.members.iter().find(|member| member.id == id).map(|member| &**member)
    }

    /// The members that have a `reference`.
    pub fn with_reference(&self) -> Vec<Id> {
        self.those(|bus| bus.reference.or(bus.head_distance).is_some())
    }

    /// The members that play or send the bus's order.
    pub fn with_order(&self) -> Vec<Id> {
        self.those(|bus| bus.takes.or(bus.sends).is_some())
    }

    fn those(&self, is_wanted: impl Fn(Bus) -> bool) -> Vec<Id> {
        self.members.iter().filter(|member| is_wanted(member.bus)).map(|member| member.id).collect()
    }
}

fn radius(members: &[Arc<Member>]) -> Option<f64> {
    let far = common::FAR;
    let radii: Vec<_> = members.iter().map(|member| member.bus.reference).collect();
    let of = |member: &Arc<Member>| member.bus.reference.filter(|&radius| radius < far);
    let weight = |member: &&Arc<Member>| {
        let agreeing = radii.iter().filter(|&&other| other == member.bus.reference).count();
        (member.is_decoder, agreeing)
    };
    members.iter().filter(|member| of(member).is_some()).max_by_key(weight).and_then(of)
}
