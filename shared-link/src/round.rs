//! One turn of a hub: it reads what is asked, serves its instances, and writes what is due.

use crate::attendant::{Attendant, News};
use crate::board::{Board, Boards, Stamp, between};
use crate::projects::{self, Provenance};
use crate::record::{Ask, Member, Motion, Pace, Record};
use crate::view::{Findings, View};
use crate::{folder, lock, numbers};
use periphon_dsp::Result;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

const IDLE: Duration = Duration::from_millis(250);
/// For the cast, and for the motion while editors only glance at it.
const SLOW: Duration = Duration::from_millis(100);
const FRAME: Duration = Duration::from_millis(22);
/// While a Scene may move a source at any moment.
const ALERT: Duration = Duration::from_millis(6);
/// Between two looks at the projects, while no instance is new.
const SETTLED: Duration = Duration::from_millis(500);
/// By then every hub has heard that it is asked, and has said which numbers it holds.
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

pub struct Round {
    folder: Result<PathBuf>,
    /// `None` until the folder is ready, and again after a failure.
    records: Option<Records>,
}

#[derive(Default)]
struct Records {
    own: [Board; 4],
    asks: Boards<Ask>,
    provenances: Boards<Provenance>,
    cast: Boards<Member>,
    motion: Boards<Motion>,
    scanned: Timer,
    placed: Timer,
    described: Timer,
    moved: Timer,
    glanced: Timer,
    asking_since: Option<Stamp>,
}

impl Round {
    pub fn new(folder: Result<PathBuf>) -> Self {
        Self { folder, records: None }
    }

    /// Returns how long it is until the next one.
    pub fn turn(&mut self, attendants: &mut [Attendant], now: Stamp) -> Duration {
        let outcome = self.folder.clone().and_then(|folder| {
            if self.records.is_none() {
                folder::prepare(
                    &folder,
                    &[Ask::FOLDER, Provenance::FOLDER, Member::FOLDER, Motion::FOLDER],
                )?;
            }
            let outcome = self.records.get_or_insert_default().turn(&folder, attendants, now);
            outcome.map_err(|error| folder::cause(error).within(folder.display()))
        });
        outcome.unwrap_or_else(|error| {
            self.records = None;
            for attendant in attendants {
                attendant.obey(&[], now);
                show(attendant, View::failed(error.to_string()));
            }
            IDLE
        })
    }
}

fn show(attendant: &Attendant, view: View) {
    if *attendant.seat().view() != view {
        *lock(&attendant.seat().view) = Arc::new(view);
        attendant.owner.hear(News::View);
    }
}

/// How closely an instance wants to follow its scene.
fn wanted_pace(attendant: &Attendant) -> Option<Pace> {
    match (attendant.is_scene, attendant.seat().has_interest()) {
        (true, true) => Some(Pace::Directing),
        (true, false) => Some(Pace::Idle),
        (false, glances) => glances.then_some(Pace::Glancing),
    }
}

fn ask(attendant: &Attendant, now: Stamp) -> Option<Ask> {
    let (pace, seat) = (wanted_pace(attendant)?, attendant.seat());
    let (from, project, scene) = (seat.id(), attendant.project(), seat.scene());
    let (wishes, silenced) = Default::default();
    let mut ask = Ask { from, project, scene, pace, heard: None, wishes, silenced };
    if attendant.is_scene {
        let (view, mut desk) = (seat.view(), lock(&seat.desk));
        ask.heard = lock(&seat.trail).song(now);
        (ask.wishes, ask.silenced) = (desk.wishes(now), desk.silenced(&view));
    }
    Some(ask)
}

impl Records {
    fn turn(
        &mut self,
        folder: &Path,
        attendants: &mut [Attendant],
        now: Stamp,
    ) -> std::io::Result<Duration> {
        let own_asks: Vec<_> = attendants.iter().filter_map(|each| ask(each, now)).collect();
        self.own[0].post(folder, &own_asks, now)?;
        let is_asking = !own_asks.is_empty();
        self.asking_since = self.asking_since.or(Some(now)).filter(|_| is_asking);

        let has_scanned = self.scanned.is_due(if is_asking { SLOW } else { IDLE }, now);
        if has_scanned {
            self.asks.scan(folder, now)?;
        }
        let has_new_asks = self.asks.refresh(now);
        if has_scanned {
            self.place(folder, attendants, now)?;
        }
        if has_new_asks || has_scanned {
            let asks: Vec<&Ask> = self.asks.items().collect();
            attendants.iter_mut().for_each(|attendant| attendant.obey(&asks, now));
        }

        let pace = attendants.iter().filter_map(|attendant| attendant.pace).max();
        let is_directed = pace == Some(Pace::Directing);
        if self.described.is_due(SLOW, now) {
            let is_asked = self.asks.items().next().is_some();
            let members = attendants.iter_mut().filter(|_| is_asked).map(|each| each.member(now));
            self.own[1].post(folder, &members.collect::<Vec<_>>(), now)?;
        }
        if !is_asking {
            (self.cast, self.motion) = Default::default();
        } else if has_scanned {
            self.cast.scan(folder, now).and_then(|()| self.motion.scan(folder, now))?;
        }
        if self.moved.is_due(if is_directed { FRAME } else { SLOW }, now) {
            let followed = attendants.iter_mut().filter(|each| each.pace > Some(Pace::Idle));
            self.own[2].post(
                folder,
                &followed.map(|each| each.motion(now)).collect::<Vec<_>>(),
                now,
            )?;
            self.show_views(attendants, now);
        }
        Ok(match pace {
            Some(Pace::Directing) => ALERT,
            Some(Pace::Glancing) => SLOW,
            _ if attendants.iter().any(|each| each.seat().has_interest()) => SLOW,
            _ => IDLE,
        })
    }

    /// Works out which project each instance is in.
    fn place(
        &mut self,
        folder: &Path,
        attendants: &mut [Attendant],
        now: Stamp,
    ) -> std::io::Result<()> {
        let is_asked = self.asks.items().next().is_some();
        attendants.iter_mut().for_each(|attendant| attendant.observe(is_asked, now));
        let asked = attendants.iter().filter(|_| is_asked);
        let own: Vec<_> = asked.map(|attendant| attendant.provenance.clone()).collect();
        self.own[3].post(folder, &own, now)?;
        let has_young = own.iter().chain(self.provenances.items()).any(|one| one.is_young(now));
        if !is_asked {
            self.provenances = Boards::default();
        }
        if !is_asked || !(self.placed.is_due(SETTLED, now) || has_young) {
            return Ok(());
        }
        self.provenances.scan(folder, now)?;
        self.provenances.refresh(now);
        let known = self.provenances.items().chain(&own).map(|one| (one.member, one));
        let all: Vec<_> = known.collect::<BTreeMap<_, _>>().into_values().collect();
        let places = projects::place(all.clone(), now);
        for (attendant, one) in attendants.iter_mut().zip(&own) {
            let place = places[&one.member];
            let mates =
                || all.iter().filter(|other| places[&other.member].project == place.project);
            let has_scene = mates().any(|mate| mate.is_scene) && mates().count() > 1;
            attendant.settle(place, projects::scene_of(one, &all, &places), has_scene, now);
            // Otherwise a project whose plugins sleep would look like one in the background.
            if has_young && one.song.is_some_and(|song| song.read != now) {
                attendant.owner.hear(News::BlockWanted);
            }
        }
        Ok(())
    }

    fn show_views(&mut self, attendants: &[Attendant], now: Stamp) {
        self.cast.refresh(now);
        self.motion.refresh(now);
        let glances = self.glanced.is_due(SLOW, now);
        for attendant in attendants {
            match wanted_pace(attendant) {
                Some(Pace::Glancing) if !glances => {}
                Some(_) => show(attendant, self.view(attendant, now)),
                None => show(attendant, View::default()),
            }
        }
    }

    fn view(&self, attendant: &Attendant, now: Stamp) -> View {
        let (seat, scene, project) =
            (attendant.seat(), attendant.seat().scene(), attendant.project());
        let named = |name: &str| {
            let is_in = |member: &&Arc<Member>| member.project == project && member.scene == name;
            let members = self.cast.items().filter(is_in).cloned();
            // A record that has been put up again is there twice for a moment.
            members.map(|member| (member.id, member)).collect::<BTreeMap<_, _>>()
        };
        let members: Vec<_> = named(&scene).into_values().collect();
        let (allotment, mut desk) = (numbers::allot(&members), lock(&seat.desk));
        if attendant.is_scene
            && self.asking_since.is_some_and(|since| between(since, now) > GATHERING)
        {
            desk.offer_numbers(&allotment.offers, now);
        }
        let motions = self.motion.items().map(|motion| (motion.member, motion)).collect();
        let asks = self.asks.items().filter(|ask| ask.project == project);
        let silenced: Vec<_> = asks.flat_map(|ask| &ask.silenced).copied().collect();
        let findings =
            Findings { motions: &motions, allotment: &allotment, desk: &desk, silenced: &silenced };
        let mut view = View::new(members, &findings);
        view.has_newer = self.cast.has_newer() || self.asks.has_newer();
        view.strays = named("").into_keys().filter(|_| !scene.is_empty()).collect();
        if !attendant.is_scene {
            // Other editors show no levels, and should not draw again for them.
            view.objects.iter_mut().for_each(|object| object.pose.level = 0.0);
        }
        view
    }
}
