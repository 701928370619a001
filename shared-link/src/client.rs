//! What the hub does for one instance.

use crate::endpoint::{Card, Endpoint};
use crate::objects::Model;
use crate::projects::{Place, Provenance};
use crate::record::{Ask, Change, Claim, HIGHEST_NUMBER, Id, Member, Motion, Pace, Request};
use crate::record_file::{Stamp, between};
use crate::steps::Steps;
use crate::{lock, newcomer};
use periphon_dsp::engine::{Role, Setup, Summary};
use periphon_dsp::params::{Slot, Values, common};
use periphon_dsp::units::db_to_gain;
use std::collections::BTreeMap;
use std::sync::{Arc, atomic::Ordering::Relaxed};
use std::time::Duration;

/// After an edit a source is shown where it was put, even if the host has yet to play that.
const EDITING_TIME: Duration = Duration::from_secs(1);

/// After a change it is looked at for this long, while the edit is shown and its moments lapse.
const LIVELY_TIME: Duration = Duration::from_millis(1200);
/// Between two looks at the path of a source that moves along it.
const PATH_INTERVAL: Duration = Duration::from_millis(700);
/// Between two looks at one that is left alone. While it is not followed, automation goes unnoticed.
const QUIET_INTERVAL: Duration = Duration::from_secs(2);

/// What the hub's thread may ask of an instance.
pub trait Owner: Send + Sync {
    fn endpoint(&self) -> &Endpoint;
    /// The present values with a path's laps, and the files and channels.
    fn setup(&self) -> Setup;
    /// It changes with the design, and with any value that is not set by playing.
    fn revision(&self) -> u64;
    /// The design that is playing, and a count that goes up with each.
    fn design(&self) -> (u64, Option<Summary>);
    /// That count alone.
    fn generation(&self) -> u64 {
        self.design().0
    }

    /// An automation gesture: `begin`, any number of `set`s, then `end`.
    fn begin(&self, slot: Slot);
    fn set(&self, slot: Slot, value: f64);
    fn end(&self, slot: Slot);

    fn hear(&self, news: News);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum News {
    /// The endpoint has a new view.
    View,
    /// Its number or its scene has changed, and has to be saved.
    Unsaved,
    /// It should play a block even if it sleeps, to take up a mute or to tell where its song is.
    BlockWanted,
    /// It is [undecided](crate::Linking::Undecided), and its scene uses `link`.
    LinkInUse,
}

pub(crate) struct Client {
    pub owner: Arc<dyn Owner>,
    pub is_scene: bool,
    /// How often the most demanding viewer of its scene wants positions, if there is a viewer.
    pub pace: Option<Pace>,
    pub provenance: Provenance,
    heard: Option<f64>,
    model: Model,
    /// What `model` was made from.
    made_from: (u64, Setup),
    /// The picture of its pattern, with the values that it was drawn from.
    pattern: Option<(Option<[f64; 2]>, Vec<u8>)>,
    /// For each asker, the serial of its last request that has been carried out.
    granted: BTreeMap<Id, u64>,
    /// For each open gesture, the asker, the source and the kind of change that hold it.
    gestures: BTreeMap<Slot, (Id, usize, String)>,
    edited: Stamp,
    steps: Steps,
    /// It has yet to take on its scene's settings.
    is_new: bool,
    /// A Scene may send it a request at any moment.
    pub is_listening: bool,
    /// The owner's revision and the pace as last seen, and until when it counts as changing.
    seen: (u64, Option<Pace>),
    lively_until: Stamp,
    /// What it last told the others.
    described: Option<Described>,
    pub told_motion: Option<Motion>,
}

/// A member, and what it was made from.
struct Described {
    member: Member,
    card: Card,
    values: [Values; 2],
    seen: (u64, Option<Pace>),
    /// It came out differently from the same values, as the line of a wander does.
    drifts: bool,
    at: Stamp,
}

impl Client {
    pub fn new(owner: Arc<dyn Owner>) -> Self {
        let (setup, (generation, summary)) = (owner.setup(), owner.design());
        let (is_scene, member) = (setup.stage.is_scene(), owner.endpoint().id());
        let place = Place { project: member, is_guest: false };
        Self {
            is_scene,
            provenance: Provenance { member, is_scene, place, ..Provenance::default() },
            pace: None,
            heard: None,
            model: Model::new(&setup, summary),
            made_from: (generation, setup),
            pattern: None,
            granted: BTreeMap::new(),
            gestures: BTreeMap::new(),
            edited: 0,
            steps: Steps::default(),
            is_new: true,
            is_listening: false,
            seen: (0, None),
            lively_until: 0,
            described: None,
            told_motion: None,
            owner,
        }
    }

    pub fn endpoint(&self) -> &Endpoint {
        self.owner.endpoint()
    }

    /// The instance's present setup. If that has changed, `model` is made again.
    fn setup(&mut self) -> Setup {
        let (setup, (known_generation, known)) = (self.owner.setup(), &self.made_from);
        if self.owner.generation() != *known_generation
            || !known.values.same_structure(&setup.values)
            || known.assets != setup.assets
        {
            let (generation, summary) = self.owner.design();
            let model = Model::new(&setup, summary);
            // An instance that gains sources takes new numbers, so that the sources after it keep
            // theirs.
            if model.sources() > self.model.sources() && self.pace.is_some() {
                lock(&self.endpoint().card).claim.since = crate::record_file::now();
            }
            (self.model, self.made_from, self.pattern) = (model, (generation, setup.clone()), None);
        }
        setup
    }

    /// The id of the project that its scene belongs to.
    pub fn project(&self) -> Id {
        lock(&self.endpoint().card).project
    }

    /// Brings its provenance up to date. It counts as newly arrived until another instance asks for
    /// it, so that it cannot miss being sorted into a project.
    pub fn observe(&mut self, is_asked: bool, now: Stamp) {
        let (endpoint, known) = (self.owner.endpoint(), &mut self.provenance);
        let (card, song) =
            (lock(&endpoint.card), endpoint.signals.transport.follow(known.song, now));
        let is_unplaced = known.place.project == known.member && !is_asked;
        if is_unplaced || known.arrived != card.arrival.0 || known.song.is_some() != song.is_some()
        {
            known.young_since = now;
        }
        (known.arrived, known.saved) = card.arrival;
        known.linking = card.linking;
        (known.scene, known.number, known.song) = (card.scene.clone(), card.claim.taken, song);
    }

    /// Moves it to a project with these members, and to a scene, which may be another project's.
    pub fn settle(&mut self, place: Place, scene: Place, mates: &[&Provenance], now: Stamp) {
        let (mut card, known) = (lock(&self.owner.endpoint().card), &mut self.provenance);
        if card.arrival.0 != known.arrived {
            return;
        }
        // If it was renumbered while it was in the wrong project, it takes its saved number back.
        let own = known.saved.and_then(|saved| saved.number);
        // That may only show once a slower plugin of its project has loaded.
        let is_opening = || mates.iter().any(|mate| mate.is_young(now));
        let was_misplaced = place.project != known.place.project && is_opening();
        if was_misplaced && card.claim.taken != own && (own.is_some() || !card.claim.is_firm) {
            (card.claim.taken, card.claim.is_firm) = (own, own.is_some());
        }
        (known.place, card.project, card.claim.is_guest) = (place, scene.project, scene.is_guest);
        let has_scene = mates.len() > 1 && mates.iter().any(|mate| mate.is_scene);
        if has_scene && !place.is_guest {
            card.saved_project = Some(place.project);
        }
    }

    /// Gives an instance that was just added by hand the settings of its mates.
    pub fn fit_in(&mut self, mates: &[&Provenance], now: Stamp) {
        if !self.is_new {
            return;
        }
        let values = self.owner.setup().values;
        let Some(settings) = newcomer::settings(&self.provenance, mates, &values, now) else {
            return;
        };
        self.is_new = false;
        for (slot, value) in settings {
            self.owner.begin(slot);
            self.owner.set(slot, value);
            self.owner.end(slot);
        }
    }

    pub fn obey(&mut self, asks: &[&Ask], now: Stamp) {
        let (id, project) = (self.endpoint().id(), self.project());
        let asks = &asks.iter().copied().filter(|ask| ask.project == project).collect::<Vec<_>>();
        let mut held = Vec::new();
        for ask in asks {
            for request in ask.requests.iter().filter(|request| request.key.member == id) {
                if self.granted.get(&ask.from) < Some(&request.serial) {
                    self.granted.insert(ask.from, request.serial);
                    self.grant(ask.from, request, now);
                }
                held.extend(
                    request.is_held.then(|| (ask.from, request.key.index, request.change.kind())),
                );
            }
        }
        for (slot, _) in self.gestures.extract_if(.., |_, holder| !held.contains(holder)) {
            self.owner.end(slot);
        }
        self.follow(asks, now);
        if std::mem::take(&mut lock(&self.endpoint().card).is_unsaved) {
            self.owner.hear(News::Unsaved);
        }
    }

    fn follow(&mut self, asks: &[&Ask], now: Stamp) {
        let (id, scene) = (self.endpoint().id(), self.endpoint().scene());
        let ours = asks.iter().filter(|ask| ask.scene == scene);
        let pace = ours.clone().map(|ask| ask.pace).max();
        if pace.is_some() && self.pace.is_none() {
            self.setup();
        }
        self.pace = pace;
        self.is_listening = ours.clone().any(|ask| ask.is_listening);
        // With several Scenes, follow the one whose song time is earliest: it is nearest to what is
        // heard.
        self.heard = ours.clone().filter_map(|ask| ask.heard).reduce(f64::min);
        let bit = |index: usize| match self.model.objects.count() {
            1 => u64::MAX,
            _ => 1u64.checked_shl(index as u32).unwrap_or(0),
        };
        let silenced = ours.flat_map(|ask| &ask.silenced).filter(|key| key.member == id);
        let muted = silenced.fold(0, |muted, key| muted | bit(key.index));
        let (signals, is_followed) = (&self.endpoint().signals, self.pace > Some(Pace::Idle));
        if signals.muted.swap(muted, Relaxed) != muted {
            // A plugin that sleeps would otherwise fade out its next note.
            self.owner.hear(News::BlockWanted);
        }
        if signals.is_followed.swap(is_followed, Relaxed) != is_followed {
            lock(&self.endpoint().history).forget(now);
        }
    }

    fn grant(&mut self, asker: Id, request: &Request, now: Stamp) {
        match request.change {
            Change::Join(ref name) => {
                if let Some(step) = request.step {
                    self.steps.entry(asker, step).scene =
                        Some([self.endpoint().scene(), name.clone()]);
                }
                self.endpoint().join(name);
            }
            Change::Step { step, is_undone } => {
                let (step, side) = (self.steps.get(asker, step).cloned(), usize::from(!is_undone));
                let Some(step) = step else { return };
                step.scene.inspect(|names| self.endpoint().join(&names[side]));
                for (slot, values) in step.values {
                    self.set(slot, values[side], asker, request, now);
                }
            }
            Change::Take { number, instead_of } => {
                let mut card = lock(&self.endpoint().card);
                let Claim { taken, is_firm, is_guest, .. } = card.claim;
                let is_free = taken == instead_of && !(is_guest && is_firm);
                if is_free && (1..=HIGHEST_NUMBER).contains(&number) {
                    card.claim =
                        Claim { taken: Some(number), is_firm: false, since: now, ..card.claim };
                    card.is_unsaved = true;
                }
            }
            _ => {
                let values = self.setup().values;
                for (slot, value) in
                    self.model.settings(&values, request.key.index, &request.change)
                {
                    if let Some(step) = request.step {
                        let kept = &mut self.steps.entry(asker, step).values;
                        kept.entry(slot).or_insert([values[slot]; 2])[1] = value;
                    }
                    self.set(slot, value, asker, request, now);
                }
            }
        }
    }

    fn set(&mut self, slot: Slot, value: f64, asker: Id, request: &Request, now: Stamp) {
        let holder = (asker, request.key.index, request.change.kind());
        if self.gestures.insert(slot, holder).is_none() {
            self.owner.begin(slot);
        }
        self.owner.set(slot, value);
        self.edited = now;
    }

    /// Whether anything that the others know of it may have changed lately. An instance that is
    /// left alone costs no more than this.
    pub fn is_lively(&mut self, now: Stamp) -> bool {
        let (seen, signals) = ((self.owner.revision(), self.pace), &self.owner.endpoint().signals);
        if signals.is_stirred.swap(false, Relaxed)
            | (std::mem::replace(&mut self.seen, seen) != seen)
        {
            self.lively_until = now + LIVELY_TIME.as_micros() as u64;
        }
        now < self.lively_until
    }

    /// Brings [`Self::told_member`] up to date, and says whether it has changed.
    pub fn describe(&mut self, now: Stamp) -> bool {
        let (is_lively, endpoint) = (self.is_lively(now), self.owner.endpoint());
        let known = self.described.as_ref().filter(|known| known.card == *lock(&endpoint.card));
        if !is_lively && known.is_some_and(|known| between(known.at, now) < QUIET_INTERVAL) {
            return false;
        }
        let (card, present) = (lock(&endpoint.card).clone(), self.owner.setup().values);
        let values = [self.as_heard(&present, now), present];
        let same = known.filter(|known| known.values == values && known.seen == self.seen);
        if same.is_some_and(|same| !same.drifts && between(same.at, now) < PATH_INTERVAL) {
            return false;
        }
        if same.is_none() {
            self.endpoint().signals.is_stirred.store(true, Relaxed);
        }
        let (has_same_values, member) = (same.is_some(), self.member(now));
        let is_new = self.told_member() != Some(&member);
        let drifts = is_new && has_same_values;
        self.described = Some(Described { member, card, values, seen: self.seen, drifts, at: now });
        is_new
    }

    pub fn told_member(&self) -> Option<&Member> {
        self.described.as_ref().map(|described| &described.member)
    }

    /// The same for [`Self::told_motion`].
    pub fn locate(&mut self, now: Stamp) -> bool {
        if self.pace <= Some(Pace::Idle) {
            return self.told_motion.take().is_some();
        }
        if !self.is_lively(now) && self.told_motion.is_some() {
            return false;
        }
        let motion = Some(self.motion(now));
        std::mem::replace(&mut self.told_motion, motion) != self.told_motion
    }

    pub fn member(&mut self, now: Stamp) -> Member {
        let (setup, card) = (self.setup(), lock(&self.endpoint().card).clone());
        let number = setup.stage.params().roles.object.map(|object| setup.values[object] as u32);
        let is_drawn = self.pace > Some(Pace::Idle);
        let heard = self.as_heard(&setup.values, now);
        let is_directed = self.pace == Some(Pace::Directing);
        let controls =
            if is_directed { self.model.controls(&setup.values) } else { Default::default() };
        self.provenance.bus = self.model.bus(&setup);
        let layout = self.model.layout().filter(|layout| layout.has_distances());
        Member {
            id: self.endpoint().id(),
            project: card.project,
            scene: card.scene,
            title: setup.stage.title.into(),
            is_decoder: setup.stage.output == Role::Loudspeakers,
            track: card.track,
            shows: self.model.objects.shows(),
            rig_radius: layout.map(|layout| layout.radius()),
            loudspeakers: if is_drawn { self.model.loudspeakers() } else { Vec::new() },
            paths: if is_drawn { self.model.paths(&heard) } else { Vec::new() },
            pattern: if is_drawn { self.pattern(&heard) } else { Vec::new() },
            sources: self.model.sources(),
            claim: Claim { fixed: number.filter(|&number| number > 0), ..card.claim },
            bus: self.provenance.bus,
            controls,
            linking: card.linking,
        }
    }

    fn pattern(&mut self, values: &Values) -> Vec<u8> {
        let shaping = self.model.shaping(values);
        self.pattern.take_if(|(known, _)| *known != shaping);
        self.pattern.get_or_insert_with(|| (shaping, self.model.pattern(values))).1.clone()
    }

    fn as_heard(&self, present: &Values, now: Stamp) -> Values {
        let (history, mut values) = (lock(&self.endpoint().history), present.clone());
        if let Some(moment) = history.moment(self.heard, now) {
            moment.copy_to(&mut values);
        }
        if !self.gestures.is_empty() || between(self.edited, now) < EDITING_TIME {
            values.copy_from(present);
        }
        values
    }

    pub fn motion(&mut self, now: Stamp) -> Motion {
        lock(&self.endpoint().history).gather(now);
        let present = self.setup().values;
        let mut poses = self.model.poses(&present, &self.as_heard(&present, now));
        let (history, has_several) = (lock(&self.endpoint().history), poses.len() > 1);
        if let Some(moment) = history.moment(self.heard, now) {
            for (index, pose) in poses.iter_mut().enumerate() {
                let master = if pose.spread.is_some() { present[common::GAIN] } else { 0.0 };
                let peak = moment.peak(has_several.then_some(index));
                pose.level = (peak * db_to_gain(pose.gain + master)) as f32;
            }
        }
        Motion { member: self.endpoint().id(), poses }
    }
}
