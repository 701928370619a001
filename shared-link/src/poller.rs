//! One turn of a hub: it reads what is asked, serves its instances, and writes what is due.

use crate::client::{Client, News};
use crate::endpoint::Linking;
use crate::projects::{self, Provenance};
use crate::record::{Ask, Member, Motion, Pace, Record};
use crate::record_file::{RecordReader, RecordWriter, Stamp, between};
use crate::view::{Findings, View};
use crate::{folder, lock, numbers};
use periphon_dsp::Result;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

const IDLE: Duration = Duration::from_millis(250);
/// Between two writes of the cast, and of the motion while no Scene's window is open.
const SLOW: Duration = Duration::from_millis(100);
const FRAME: Duration = Duration::from_millis(22);
/// Between two polls, while a Scene may move a source at any moment.
const ALERT: Duration = Duration::from_millis(6);
/// The same while a Scene listens for OSC, and none has come for a while.
const LISTENING: Duration = Duration::from_millis(30);
/// Between two looks at the projects, while no instance is new.
const SETTLED: Duration = Duration::from_millis(500);
/// After this long every hub has seen a new request, and has written which numbers it holds.
const GATHERING: Duration = Duration::from_millis(700);

/// Lets something happen once in an interval.
#[derive(Default)]
struct Timer(Stamp);

impl Timer {
    fn is_due(&mut self, interval: Duration, now: Stamp) -> bool {
        let is_due = between(self.0, now) >= interval;
        self.0 = if is_due { now } else { self.0 };
        is_due
    }
}

pub struct Poller {
    folder: Result<PathBuf>,
    /// `None` until the folder is ready, and again after a failure.
    records: Option<Records>,
}

#[derive(Default)]
struct Records {
    own: [RecordWriter; 4],
    asks: RecordReader<Ask>,
    provenances: RecordReader<Provenance>,
    cast: RecordReader<Member>,
    motion: RecordReader<Motion>,
    scanned: Timer,
    placed: Timer,
    described: Timer,
    moved: Timer,
    glanced: Timer,
    refreshed: Timer,
    asking_since: Option<Stamp>,
    /// A record has changed since the slower views were made.
    has_news: bool,
}

impl Poller {
    pub fn new(folder: Result<PathBuf>) -> Self {
        Self { folder, records: None }
    }

    /// Returns how long to wait before the next poll.
    pub fn poll(&mut self, clients: &mut [Client], now: Stamp) -> Duration {
        let outcome = self.folder.clone().and_then(|folder| {
            if self.records.is_none() {
                folder::prepare(
                    &folder,
                    &[Ask::FOLDER, Provenance::FOLDER, Member::FOLDER, Motion::FOLDER],
                )?;
            }
            let outcome = self.records.get_or_insert_default().poll(&folder, clients, now);
            outcome.map_err(|error| folder::cause(error).within(folder.display()))
        });
        outcome.unwrap_or_else(|error| {
            self.records = None;
            for client in clients {
                client.obey(&[], now);
                show(client, View::failed(error.to_string()));
            }
            IDLE
        })
    }
}

fn show(client: &Client, view: View) {
    if *client.endpoint().view() != view {
        *lock(&client.endpoint().view) = Arc::new(view);
        client.owner.hear(News::View);
    }
}

/// How closely an instance wants to follow its scene.
fn wanted_pace(client: &Client, now: Stamp) -> Option<Pace> {
    match (client.is_scene, client.endpoint().has_interest()) {
        (true, true) if client.endpoint().is_in_use(now) => Some(Pace::Directing),
        (true, false) => Some(Pace::Idle),
        (_, true) => Some(Pace::Glancing),
        // So that new plugins are sorted into its project, and follow it.
        (false, false) => (client.endpoint().linking() == Linking::Listening).then_some(Pace::Idle),
    }
}

fn ask(client: &Client, now: Stamp) -> Option<Ask> {
    let (pace, endpoint) = (wanted_pace(client, now)?, client.endpoint());
    let (from, project, scene) = (endpoint.id(), client.project(), endpoint.scene());
    let (requests, silenced) = (lock(&endpoint.remote).requests(now), Vec::new());
    let is_listening = client.is_scene && endpoint.has_interest();
    let mut ask = Ask { from, project, scene, pace, is_listening, heard: None, requests, silenced };
    if client.is_scene {
        let view = endpoint.view();
        // It changes all the time, and each change has every instance look at the asks again.
        ask.heard = lock(&endpoint.history).song(now).filter(|_| pace == Pace::Directing);
        ask.silenced = lock(&endpoint.remote).silenced(&view);
    }
    Some(ask)
}

impl Records {
    fn poll(
        &mut self,
        folder: &Path,
        clients: &mut [Client],
        now: Stamp,
    ) -> std::io::Result<Duration> {
        let own_asks: Vec<_> = clients.iter().filter_map(|each| ask(each, now)).collect();
        self.own[0].post(folder, &own_asks, now)?;
        let is_asking = !own_asks.is_empty();
        self.asking_since = self.asking_since.or(Some(now)).filter(|_| is_asking);

        let has_scanned = self.scanned.is_due(if is_asking { SLOW } else { IDLE }, now);
        if has_scanned {
            self.asks.scan(folder, now)?;
        }
        let has_new_asks = self.asks.refresh(now);
        if has_scanned {
            self.place(folder, clients, now)?;
        }
        self.has_news |= has_new_asks;
        if has_new_asks || has_scanned {
            let asks: Vec<&Ask> = self.asks.items().collect();
            clients.iter_mut().for_each(|client| client.obey(&asks, now));
        }

        let pace = clients.iter().filter_map(|client| client.pace).max();
        let is_directed = pace == Some(Pace::Directing);
        if self.described.is_due(SLOW, now) {
            let is_asked = self.asks.items().next().is_some();
            let asked = if is_asked { &mut *clients } else { &mut [] };
            let has_changed = asked.iter_mut().fold(false, |any, each| each.describe(now) | any);
            let members = Vec::from_iter(asked.iter().filter_map(Client::told_member));
            self.own[1].post_if(has_changed, folder, &members, now)?;
        }
        if !is_asking {
            (self.cast, self.motion) = Default::default();
        } else if has_scanned {
            self.cast.scan(folder, now).and_then(|()| self.motion.scan(folder, now))?;
        }
        if self.moved.is_due(if is_directed { FRAME } else { SLOW }, now) {
            let has_changed = clients.iter_mut().fold(false, |any, each| each.locate(now) | any);
            let motions =
                Vec::from_iter(clients.iter().filter_map(|each| each.told_motion.as_ref()));
            self.own[2].post_if(has_changed, folder, &motions, now)?;
            self.show_views(clients, now);
        }
        Ok(match pace {
            Some(Pace::Directing) => ALERT,
            // A Scene's own hub is woken by what it asks.
            _ if clients.iter().any(|each| each.is_listening && !each.is_scene) => LISTENING,
            Some(Pace::Glancing) => SLOW,
            _ if clients.iter().any(|each| each.endpoint().has_interest()) => SLOW,
            _ => IDLE,
        })
    }

    /// Works out which project each instance is in.
    fn place(&mut self, folder: &Path, clients: &mut [Client], now: Stamp) -> std::io::Result<()> {
        let is_asked = self.asks.items().next().is_some();
        clients.iter_mut().for_each(|client| client.observe(is_asked, now));
        let asked = clients.iter().filter(|_| is_asked);
        let own: Vec<_> = asked.map(|client| client.provenance.clone()).collect();
        self.own[3].post(folder, &own, now)?;
        let has_young = own.iter().chain(self.provenances.items()).any(|one| one.is_young(now));
        if !is_asked {
            self.provenances = RecordReader::default();
        }
        if !is_asked || !(self.placed.is_due(SETTLED, now) || has_young) {
            return Ok(());
        }
        self.provenances.scan(folder, now)?;
        self.provenances.refresh(now);
        let known = self.provenances.items().chain(&own).map(|one| (one.member, one));
        let all: Vec<_> = known.collect::<BTreeMap<_, _>>().into_values().collect();
        let places = projects::place(all.clone(), now);
        let mut projects = BTreeMap::<_, Vec<_>>::new();
        all.iter()
            .for_each(|&one| projects.entry(places[&one.member].project).or_default().push(one));
        let scenes = Vec::from_iter(all.iter().copied().filter(|one| one.is_scene));
        for (client, one) in clients.iter_mut().zip(&own) {
            let place = places[&one.member];
            let mates = &projects[&place.project];
            client.settle(place, projects::scene_of(one, &scenes, &places), mates, now);
            client.fit_in(mates, now);
            if one.linking == Linking::Undecided
                && mates.iter().any(|mate| one.follows_link_of(mate, now))
            {
                client.owner.hear(News::LinkInUse);
            }
            // Otherwise a project whose plugins sleep would look like one in the background.
            if has_young && one.song.is_some_and(|song| song.read != now) {
                client.owner.hear(News::BlockWanted);
            }
        }
        Ok(())
    }

    fn show_views(&mut self, clients: &[Client], now: Stamp) {
        self.has_news |= self.cast.refresh(now) | self.motion.refresh(now);
        // Numbers are offered after a while, with no news.
        self.has_news |= self.refreshed.is_due(SETTLED, now);
        let (has_news, glances) = (self.has_news, self.glanced.is_due(SLOW, now));
        self.has_news &= !glances;
        for client in clients {
            match wanted_pace(client, now) {
                Some(Pace::Glancing) if !glances || !has_news => {}
                Some(Pace::Idle) if !has_news => {}
                Some(_) => show(client, self.view(client, now)),
                None if has_news => show(client, View::default()),
                None => {}
            }
        }
    }

    fn view(&self, client: &Client, now: Stamp) -> View {
        let (endpoint, scene, project) =
            (client.endpoint(), client.endpoint().scene(), client.project());
        let named = |name: &str| {
            let is_in = |member: &&Arc<Member>| member.project == project && member.scene == name;
            let members = self.cast.items().filter(is_in).cloned();
            // A record that was deleted and written again is listed twice for a moment.
            members.map(|member| (member.id, member)).collect::<BTreeMap<_, _>>()
        };
        let members: Vec<_> = named(&scene).into_values().collect();
        let (allotment, mut remote) = (numbers::allot(&members), lock(&endpoint.remote));
        if client.is_scene && self.asking_since.is_some_and(|since| between(since, now) > GATHERING)
        {
            remote.offer_numbers(&allotment.offers, now);
        }
        let motions = self.motion.items().map(|motion| (motion.member, motion)).collect();
        let asks = self.asks.items().filter(|ask| ask.project == project);
        let silenced: Vec<_> = asks.flat_map(|ask| &ask.silenced).copied().collect();
        let findings = Findings {
            motions: &motions,
            allotment: &allotment,
            remote: &remote,
            silenced: &silenced,
        };
        let mut view = View::new(members, &findings);
        view.has_newer = self.cast.has_newer() || self.asks.has_newer();
        view.strays = named("").into_keys().filter(|_| !scene.is_empty()).collect();
        if !client.is_scene {
            // Other editors show no levels, and should not draw again for them.
            view.objects.iter_mut().for_each(|object| object.pose.level = 0.0);
        }
        view
    }
}
