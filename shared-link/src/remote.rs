//! The changes that a Scene asks of the other instances.

use crate::record::{Change, Id, Key, Request, tidy};
use crate::record_file::{Stamp, between, now};
use crate::view::View;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

/// A request stays in the record for this long after its gesture ends, so that a hub which polls
/// slowly sees it too.
const STANDING_TIME: Duration = Duration::from_millis(1200);
/// A stream of messages with no longer gaps than this is one gesture.
const LONGEST_GAP: Duration = Duration::from_millis(300);
/// The wait before a member is given a number. It outlasts a crashed host's records, so that a
/// project which is opened again keeps its numbers.
const PATIENCE: Duration = Duration::from_secs(2);

/// How long the gesture of a change stays open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hold {
    Not,
    /// While further changes follow closely.
    WhileRepeated,
    /// Until [`RemoteControl::let_go`].
    ByHand,
}

/// Mutes, solos and labels last as long as the Scene does, and are not saved.
#[derive(Default)]
pub struct RemoteControl {
    serial: u64,
    requests: BTreeMap<(Key, String), (Request, Hold, Stamp)>,
    pub(crate) muted: BTreeSet<Key>,
    pub(crate) soloed: BTreeSet<Key>,
    pub(crate) labels: BTreeMap<Key, String>,
    /// Since when each member has been without a number.
    unnumbered: BTreeMap<Id, Stamp>,
}

impl RemoteControl {
    /// Has the instance that owns the source make the change, as a gesture of its own.
    pub fn ask(&mut self, key: Key, change: Change, hold: Hold) {
        self.post(key, change, hold, None);
    }

    /// A number for a step that can be undone.
    pub fn new_step(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    /// [`Self::ask`] as a part of such a step. Its gesture lasts until [`Self::let_go`].
    pub fn edit(&mut self, step: u64, key: Key, change: Change) {
        self.post(key, change, Hold::ByHand, Some(step));
    }

    fn post(&mut self, key: Key, change: Change, hold: Hold, step: Option<u64>) {
        self.serial += 1;
        let (kind, serial) = (change.kind(), self.serial);
        let request = Request { key, change, serial, is_held: hold != Hold::Not, step };
        self.requests.insert((key, kind), (request, hold, now()));
    }

    /// Sets a parameter of each of these instances.
    pub fn set(&mut self, members: &[Id], id: &str, value: f64) {
        for &member in members {
            self.ask(Key::of(member), Change::Value(id.into(), value), Hold::Not);
        }
    }

    /// Ends the gestures that are held by hand.
    pub fn let_go(&mut self) {
        for (_, hold, since) in self.requests.values_mut().filter(|kept| kept.1 == Hold::ByHand) {
            (*hold, *since) = (Hold::Not, now());
        }
    }

    pub fn is_muted(&self, key: Key) -> bool {
        self.muted.contains(&key)
    }

    pub fn mute(&mut self, key: Key, on: bool) {
        include(&mut self.muted, key, on);
    }

    pub fn solo(&mut self, key: Key, on: bool) {
        include(&mut self.soloed, key, on);
    }

    /// Ends every mute and solo.
    pub fn hear_all(&mut self) {
        (self.muted, self.soloed) = Default::default();
    }

    pub fn label_of(&self, key: Key) -> Option<&str> {
        self.labels.get(&key).map(String::as_str)
    }

    /// Shows a source under another name than its track's.
    pub fn label(&mut self, key: Key, name: &str) {
        self.labels.insert(key, tidy(name));
        self.labels.retain(|_, name| !name.is_empty());
    }

    pub(crate) fn offer_numbers(&mut self, offers: &[(Id, u32, Option<u32>)], now: Stamp) {
        self.unnumbered.retain(|id, _| offers.iter().any(|offer| offer.0 == *id));
        for &(member, number, instead_of) in offers {
            let waited = between(*self.unnumbered.entry(member).or_insert(now), now);
            if instead_of.is_none() || waited > PATIENCE {
                self.ask(Key::of(member), Change::Take { number, instead_of }, Hold::Not);
            }
        }
    }

    /// The requests that have not expired.
    pub(crate) fn requests(&mut self, now: Stamp) -> Vec<Request> {
        self.requests.retain(|_, (request, hold, since)| {
            let age = between(*since, now);
            request.is_held =
                *hold == Hold::ByHand || (*hold == Hold::WhileRepeated && age < LONGEST_GAP);
            request.is_held || age < STANDING_TIME
        });
        self.requests.values().map(|kept| kept.0.clone()).collect()
    }

    pub(crate) fn silenced(&self, view: &View) -> Vec<Key> {
        // The view has no objects while no window is open, so the keys come from its members.
        let keys = view
            .members
            .iter()
            .flat_map(|member| (0..member.sources).map(|index| Key { member: member.id, index }));
        let has_solo = keys.clone().any(|key| self.soloed.contains(&key));
        keys.filter(|key| self.muted.contains(key) || (has_solo && !self.soloed.contains(key)))
            .collect()
    }
}

fn include(keys: &mut BTreeSet<Key>, key: Key, on: bool) {
    match on {
        true => keys.insert(key),
        false => keys.remove(&key),
    };
}
