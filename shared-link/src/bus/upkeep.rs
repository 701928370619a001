//! What a linked plugin does off its audio thread: it makes and lists its own ring, opens the
//! others, and gathers what the user should know.

use super::directory::{self, Claim, Entry};
use super::marks::{ADDRESSES, Signature};
use super::receiver::{Arrival, Receiver};
use super::ring::{Ring, WIDEST};
use super::sender::Sender;
use super::tap::Peer;
use crate::folder;
use crate::record::tidy;
use periphon_dsp::{Error, Result, engine::Linkage};
use rtrb::{Producer, RingBuffer};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How far a host may play a sender ahead of its receiver, for latency or to render ahead.
const REACH_SECONDS: f64 = 0.5;
/// A sender has played for this long before it says that nobody hears it.
const PATIENCE_SECONDS: f64 = 1.5;
/// A sender that dropped out is named for this long, or for the shorter time if it is back.
const NAMING_TIMES: [Duration; 2] = [Duration::from_secs(60), Duration::from_secs(10)];
/// So that the report holds through the gaps between notes, and between long blocks.
const HOLDING_TIME: Duration = Duration::from_secs(2);

/// What a plugin wants of the link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Needs {
    pub linkage: Linkage,
    pub sample_rate: f64,
    /// In frames.
    pub longest_block: usize,
}

impl Needs {
    /// A sender plays a whole block before its receiver starts, and may be a block further ahead.
    fn reach(self) -> usize {
        (REACH_SECONDS * self.sample_rate) as usize + 2 * self.longest_block.max(1024)
    }
}

/// The audio thread's side. It has to be dropped on another.
pub struct Ends {
    pub receiver: Option<Receiver>,
    pub sender: Option<Sender>,
}

/// How the link is doing. Senders go by their tracks' names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    pub heard: Vec<String>,
    /// They were late, or were removed or killed while they were heard.
    pub dropped_out: Vec<String>,
    /// Something on the input is no mark.
    pub has_other_sound: bool,
    /// No receiver plays what this plugin sends.
    pub is_unheard: bool,
}

impl Report {
    /// A line for each thing that is wrong.
    pub fn warnings(&self) -> Vec<String> {
        const OTHER_SOUND: &str = "Other sound reaches this plugin. It is not played, and faders do \
            not act while it lasts. Look for a track without Link, or an effect after a linked plugin";
        const UNHEARD: &str = "No plugin hears this one. Its track is muted, or does not lead to \
            a Decoder or Binaural with Link on";
        let dropped_out = match &self.dropped_out[..] {
            [] => None,
            all @ [_, _, _, _, ..] => {
                Some(format!("{} and {} more", all[..2].join(", "), all.len() - 2))
            }
            few => Some(few.join(", ")),
        };
        let lines = [
            dropped_out.map(|names| format!("Dropped out: {names}")),
            self.has_other_sound.then(|| OTHER_SOUND.into()),
            self.is_unheard.then(|| UNHEARD.into()),
        ];
        lines.into_iter().flatten().collect()
    }
}

pub struct Upkeep {
    folder: PathBuf,
    needs: Needs,
    own: Option<Own>,
    others: Option<Others>,
}

struct Own {
    ring: Arc<Ring>,
    claim: Claim,
    width: usize,
}

struct Others {
    arrivals: Producer<Arrival>,
    has_other_sound: Arc<AtomicBool>,
    other_sound_at: Option<Instant>,
    /// The rings that are listed, and those that were until lately.
    known: Vec<Known>,
}

struct Known {
    peer: Arc<Peer>,
    name: String,
    is_listed: bool,
    /// How much of each cell has been touched.
    width: usize,
    heard_at: Option<Instant>,
    dropped_out_at: Option<Instant>,
}

impl Upkeep {
    /// `seed` makes its marks unlike any others.
    pub fn open(folder: &Path, needs: Needs, seed: u64) -> Result<(Self, Ends)> {
        folder::prepare(folder, &[directory::FOLDER])?;
        let own = needs.linkage.sends().then(|| Own::new(folder, needs, seed)).transpose()?;
        let sender = own.as_ref().map(|own| Sender::new(own.ring.clone(), needs.linkage.latency()));
        let (others, receiver) =
            needs.linkage.receives().then(|| Others::new(needs.linkage)).unzip();
        let mut upkeep = Self { folder: folder.into(), needs, own, others };
        upkeep.look_for_rings();
        Ok((upkeep, Ends { receiver, sender }))
    }

    /// Whether its ends will do for these needs too.
    pub fn suits(&self, needs: Needs) -> bool {
        (needs.linkage, needs.sample_rate) == (self.needs.linkage, self.needs.sample_rate)
            && needs.reach() <= self.needs.reach()
    }

    /// Call it before the sender is given a bus of so many channels.
    pub fn make_room(&mut self, channels: usize) {
        if let Some(own) = self.own.as_mut().filter(|own| own.width < channels.min(WIDEST)) {
            own.width = channels.min(WIDEST);
            own.ring.touch(own.width);
            own.ring.set_width(own.width);
        }
    }

    /// The receiver has them from its next block on.
    pub fn look_for_rings(&mut self) {
        if let Some(others) = &mut self.others {
            others.follow(directory::list(&self.folder));
        }
    }

    /// Call it a few times a second, with the plugin's present name.
    pub fn attend(&mut self, name: &str, now: Instant) -> Report {
        self.look_for_rings();
        let mut report = self.others.as_mut().map(|it| it.report(now)).unwrap_or_default();
        // Scene passes any other sound on.
        report.has_other_sound &= self.needs.linkage != Linkage::Observes;
        if let Some(own) = &mut self.own {
            if !own.claim.is_held() && folder::prepare(&self.folder, &[directory::FOLDER]).is_ok() {
                let again = Claim::of(&self.folder, own.claim.address).ok().flatten();
                again.into_iter().for_each(|claim| own.claim = claim);
            }
            // Receivers that have the ring play on, and it is tried again at the next call.
            let _ = own.post(name);
            let patience = PATIENCE_SECONDS * self.needs.sample_rate;
            report.is_unheard = own.ring.unheard_frames() > patience as u64;
        }
        report
    }

    #[cfg(test)]
    pub(super) fn ring(&self) -> &Ring {
        &self.own.as_ref().unwrap().ring
    }
}

impl Own {
    fn new(folder: &Path, needs: Needs, seed: u64) -> Result<Self> {
        let in_folder = |error| folder::cause(error).within(folder.display());
        let too_many = || Error::new(format_args!("{ADDRESSES} other plugins are sending already"));
        let claim = Claim::lowest(folder).map_err(in_folder)?.ok_or_else(too_many)?;
        let ring = Ring::create(Signature { seed, address: claim.address }, needs.reach());
        let ring = ring.map_err(|error| folder::cause(error).within("shared memory"))?;
        let own = Self { ring: Arc::new(ring), claim, width: 0 };
        own.post("").map_err(in_folder)?;
        Ok(own)
    }

    fn post(&self, name: &str) -> std::io::Result<()> {
        self.claim.post(&Entry { location: self.ring.location, name: name.into() })
    }
}

impl Others {
    fn new(linkage: Linkage) -> (Self, Receiver) {
        let (arrivals, queue) = RingBuffer::new(2 * ADDRESSES);
        let has_other_sound = Arc::<AtomicBool>::default();
        let receiver = Receiver::new(queue, has_other_sound.clone(), linkage != Linkage::Observes);
        (Self { arrivals, has_other_sound, other_sound_at: None, known: Vec::new() }, receiver)
    }

    /// What does not fit into the queue is left for the next time.
    fn follow(&mut self, mut listed: BTreeMap<usize, Option<Entry>>) {
        for known in self.known.iter_mut().filter(|known| known.is_listed) {
            let (ring, address) = (&known.peer.ring, known.peer.ring.signature.address);
            match listed.get(&address) {
                Some(None) => {}
                Some(Some(entry)) if entry.location == ring.location => {
                    known.name = tidy(&entry.name);
                }
                _ if self.arrivals.push((address, None)).is_ok() => {
                    known.is_listed = false;
                    continue;
                }
                _ => {}
            }
            listed.remove(&address);
        }
        for (address, entry) in listed.into_iter().filter_map(|(at, entry)| Some((at, entry?))) {
            let Some(ring) = Ring::open(address, entry.location) else { continue };
            let peer =
                Arc::new(Peer { ring, is_heard: false.into(), has_dropped_out: false.into() });
            if self.arrivals.push((address, Some(peer.clone()))).is_ok() {
                let (name, heard_at, dropped_out_at) = (tidy(&entry.name), None, None);
                self.known.push(Known {
                    peer,
                    name,
                    is_listed: true,
                    width: 0,
                    heard_at,
                    dropped_out_at,
                });
            }
        }
        for known in self.known.iter_mut().filter(|known| known.width < known.peer.ring.width()) {
            known.width = known.peer.ring.width();
            known.peer.ring.touch(known.width);
        }
    }

    fn report(&mut self, now: Instant) -> Report {
        let note = |flag: &AtomicBool, time: &mut Option<Instant>, lasts: Duration| {
            *time = if flag.swap(false, Relaxed) { Some(now) } else { *time };
            time.take_if(|time| now.duration_since(*time) > lasts);
            time.is_some()
        };
        let has_other_sound = note(&self.has_other_sound, &mut self.other_sound_at, HOLDING_TIME);
        let mut report = Report { has_other_sound, ..Report::default() };
        self.known.retain_mut(
            |Known { peer, name, is_listed, heard_at, dropped_out_at, .. }| {
                let is_in_use = *is_listed || Arc::strong_count(peer) > 1;
                let is_heard = note(&peer.is_heard, heard_at, HOLDING_TIME / 4);
                let lasts = NAMING_TIMES[usize::from(is_heard)];
                let has_dropped_out = note(&peer.has_dropped_out, dropped_out_at, lasts);
                report.heard.extend(is_heard.then(|| name.clone()));
                report.dropped_out.extend(has_dropped_out.then(|| name.clone()));
                is_in_use || has_dropped_out
            },
        );
        report
    }
}
