//! Which instances belong to one project. No host says so, and it has to be worked out.
//!
//! For its first seconds an instance is placed by how it arrived. States that are loaded in a row,
//! with one saved project and no number twice, are one *opening*. An opening that had a Scene is a
//! project of its own. Anything less, such as a new plugin or a pasted track, joins the likeliest
//! project. From then on only the song moves an instance: away from those whose transport differs,
//! and to those that it plays along with.
//!
//! Every hub works this out for all instances from the same records, the eldest first.

use crate::endpoint::Linking;
use crate::record::{Bus, Id, Record};
use crate::record_file::{Stamp, between};
use crate::song::{Likeness, Song};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::time::Duration;

/// For this long after its arrival, or its first block, an instance is placed by how it arrived.
pub(crate) const YOUTH: Duration = Duration::from_secs(5);
/// Between two states of one opening. Other makers' plugins may be slow to load.
const LONGEST_GAP: Duration = Duration::from_secs(60);
/// The same, where nothing in the states says that they belong together.
const LONGEST_PLAIN_GAP: Duration = Duration::from_secs(3);
/// Arrivals that are closer together than this are of one project, as no user opens two so quickly.
const PAUSE: Duration = Duration::from_secs(1);
/// How long songs have to be steady before they place a young instance, and move an older one.
/// The second is longer than a stalled hub's record lasts.
const STEADY_FOR_YOUNG: Duration = Duration::from_millis(500);
const STEADY: Duration = Duration::from_secs(2);

/// What is known of an instance's project.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Provenance {
    pub member: Id,
    pub is_scene: bool,
    /// The name that was typed for its scene.
    pub scene: String,
    pub number: Option<u32>,
    /// When it was made, or was given a state from elsewhere.
    pub arrived: Stamp,
    pub young_since: Stamp,
    /// `None` for an instance that was added by hand.
    pub saved: Option<Saved>,
    pub song: Option<Song>,
    pub place: Place,
    #[serde(default)]
    pub linking: Linking,
    #[serde(default)]
    pub bus: Bus,
}

/// What an instance's state held when it was loaded.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Saved {
    pub project: Option<Id>,
    pub number: Option<u32>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Place {
    pub project: Id,
    /// Its number was saved in another project, and it is in this one only by a guess.
    pub is_guest: bool,
}

impl Record for Provenance {
    const FOLDER: &'static str = "projects";
    type Kept = Self;

    fn check(self) -> Option<Self> {
        Some(self)
    }
}

impl Provenance {
    pub fn is_young(&self, now: Stamp) -> bool {
        between(self.young_since, now) < YOUTH
    }

    /// Whether its song has had the time to tell which project it is in.
    pub fn is_placed(&self, now: Stamp) -> bool {
        between(self.young_since, now) > PAUSE + STEADY_FOR_YOUNG / 2
    }

    /// Whether it should turn `link` on for the sake of another instance of its project. A new plugin
    /// follows any that uses it. One that has played headphones for a while follows only a receiver.
    pub fn follows_link_of(&self, mate: &Self, now: Stamp) -> bool {
        let is_in_use = match mate.linking {
            Linking::Listening => true,
            linking => linking == Linking::On && self.is_young(now),
        };
        let is_in_scene = self.scene.is_empty() || self.scene == mate.scene;
        self.linking == Linking::Undecided && is_in_use && self.is_placed(now) && is_in_scene
    }

    fn saved_project(&self) -> Option<Id> {
        self.saved?.project
    }

    fn saved_number(&self) -> Option<u32> {
        self.saved?.number
    }

    /// Whether its project had a Scene. Without one, a state holds no number and no project id.
    fn was_saved_with_a_scene(&self) -> bool {
        self.saved
            .is_some_and(|saved| self.is_scene || saved.project.is_some() || saved.number.is_some())
    }

    /// Whether the two states are unlikely to have been saved in one project.
    fn is_twin_of(&self, other: &Self) -> bool {
        let has_its_number = self.saved_number().is_some_and(|n| other.saved_number() == Some(n));
        self.scene == other.scene && (has_its_number || (self.is_scene && other.is_scene))
    }
}

type Group<'a> = Vec<&'a Provenance>;

/// Works out the project of every instance.
pub(crate) fn place(mut all: Group, now: Stamp) -> BTreeMap<Id, Place> {
    all.sort_by_key(|one| (one.arrived, one.member));
    let (mut projects, mut places) = (Projects { list: Vec::new(), now }, BTreeMap::new());
    for opening in openings(&all) {
        let is_young = opening.iter().any(|one| one.is_young(now));
        let guess = is_young.then(|| projects.guess(&opening));
        for one in opening {
            let place = guess.unwrap_or_else(|| projects.follow_song(one, &all));
            projects.add(place.project, one);
            places.insert(one.member, place);
        }
    }
    places
}

/// Groups the instances into openings, in order of arrival. An instance that was added by hand is
/// an opening by itself.
fn openings<'a>(all: &[&'a Provenance]) -> Vec<Group<'a>> {
    let (mut finished, mut open) = (Vec::new(), BTreeMap::<Option<Id>, Group>::new());
    for &next in all {
        let Some(saved) = next.saved else {
            finished.push(vec![next]);
            continue;
        };
        let earlier = open.entry(saved.project).or_default();
        finished.push(earlier.drain(..end_of_opening(earlier, next)).collect());
        earlier.push(next);
    }
    finished.extend(open.into_values());
    finished.retain(|opening| !opening.is_empty());
    finished.sort_by_key(|opening| (opening[0].arrived, opening[0].member));
    finished
}

/// How many of the `earlier` states are of another opening than the `next`.
fn end_of_opening(earlier: &[&Provenance], next: &Provenance) -> usize {
    let Some(last) = earlier.last() else { return 0 };
    let had_a_scene =
        next.was_saved_with_a_scene() && earlier.iter().any(|one| one.was_saved_with_a_scene());
    let longest = if had_a_scene { LONGEST_GAP } else { LONGEST_PLAIN_GAP };
    let follows_a_pause = |&index: &usize| {
        let arrived = earlier.get(index).map_or(next.arrived, |one| one.arrived);
        between(earlier[index - 1].arrived, arrived) > PAUSE
    };
    match earlier.iter().rposition(|one| one.is_twin_of(next)) {
        _ if between(last.arrived, next.arrived) > longest => earlier.len(),
        Some(twin) => (twin + 1..=earlier.len()).rfind(follows_a_pause).unwrap_or(earlier.len()),
        None => 0,
    }
}

fn has_scene(group: &[&Provenance]) -> bool {
    group.iter().any(|one| one.is_scene)
}

/// Two versions of one piece may have the same song, but each has a Scene and the same numbers.
fn are_rivals(group: &[&Provenance], others: &[&Provenance]) -> bool {
    let clashes = |one: &&Provenance| {
        let number = one.saved_number().or(one.number);
        number.is_some() && others.iter().any(|other| other.number == number)
    };
    has_scene(group) && has_scene(others) && group.iter().any(clashes)
}

/// The instances that have been placed so far, by project, the eldest first.
struct Projects<'a> {
    list: Vec<(Id, Group<'a>)>,
    now: Stamp,
}

impl<'a> Projects<'a> {
    fn add(&mut self, project: Id, one: &'a Provenance) {
        match self.list.iter_mut().find(|(id, _)| *id == project) {
            Some((_, members)) => members.push(one),
            None => self.list.push((project, vec![one])),
        }
    }

    /// Compares a song with that of the oldest member whose song allows a comparison.
    fn likeness(&self, song: Option<Song>, members: &[&Provenance], steady: Duration) -> Likeness {
        let compare = |other: &&Provenance| Some(song?.compare(other.song?, steady, self.now));
        let mut each = members.iter().filter_map(compare);
        each.find(|&likeness| likeness != Likeness::Unknown).unwrap_or(Likeness::Unknown)
    }

    /// Whether a host that plays this song has stopped playing all of these, as in a background tab.
    fn is_in_background(&self, members: &[&Provenance], song: Option<Song>) -> bool {
        let songs = || members.iter().filter_map(|member| member.song);
        song.is_some_and(|song| song.has_been_steady(PAUSE, self.now))
            && songs().next().is_some()
            && !songs().any(|song| song.is_live(self.now))
    }

    fn guess(&self, opening: &[&Provenance]) -> Place {
        let (first, saved) = (opening[0], opening[0].saved_project());
        let mut songs = opening.iter().filter_map(|one| one.song);
        let song = songs.find(|song| song.has_been_steady(STEADY_FOR_YOUNG, self.now));
        let is_from_a_piece = opening.iter().any(|one| one.was_saved_with_a_scene());
        let rank = |(project, members): &(Id, Group)| {
            let likeness = self.likeness(song, members, STEADY_FOR_YOUNG);
            let is_known = likeness == Likeness::Same || saved == Some(*project);
            let is_empty = members.iter().all(|member| member.number.is_none());
            let is_a_project =
                is_from_a_piece && opening.len() > 1 && (has_scene(opening) || !is_empty);
            let is_possible = likeness != Likeness::Different
                && !self.is_in_background(members, song)
                && !are_rivals(opening, members)
                && (is_known || !is_a_project);
            let latest = members.iter().map(|member| member.arrived).max();
            let place = Place { project: *project, is_guest: is_from_a_piece && !is_known };
            is_possible
                .then_some(((likeness, is_known, *project == first.place.project, latest), place))
        };
        let best = self.list.iter().filter_map(rank).max_by_key(|(rank, _)| *rank);
        best.map_or_else(
            || {
                let free = saved.filter(|saved| self.list.iter().all(|(id, _)| id != saved));
                Place { project: free.unwrap_or(first.member ^ first.arrived), is_guest: false }
            },
            |(_, place)| place,
        )
    }

    fn follow_song(&self, one: &Provenance, all: &[&Provenance]) -> Place {
        let likeness = |(_, members): &&(Id, Group)| self.likeness(one.song, members, STEADY);
        let in_project = |project| Place { project, is_guest: false };
        let own = self.list.iter().find(|(id, _)| *id == one.place.project);
        if own.as_ref().map(likeness) == Some(Likeness::Different) {
            // If several projects fit, take the newest: the others of this instance's project have
            // just moved there.
            let alike = self.list.iter().rfind(|project| likeness(project) >= Likeness::Alike);
            return in_project(
                alike.map_or(one.member ^ one.place.project.rotate_left(1), |it| it.0),
            );
        }
        let mates = || all.iter().copied().filter(|other| other.place.project == one.place.project);
        let is_joined = |project: &&(Id, Group)| {
            likeness(project) == Likeness::Same
                && (project.0 == one.place.project
                    || !are_rivals(&mates().collect::<Group>(), &project.1))
        };
        self.list.iter().find(is_joined).map_or(one.place, |project| in_project(project.0))
    }
}

/// The project whose scene an instance is in. A typed name reaches a Scene in another project, such
/// as from the concert player, if its own project has none of that name.
pub(crate) fn scene_of(
    one: &Provenance,
    all: &[&Provenance],
    places: &BTreeMap<Id, Place>,
) -> Place {
    let own = places[&one.member];
    let is_named = |other: &&&Provenance| other.is_scene && other.scene == one.scene;
    let scenes = all.iter().filter(is_named).filter(|_| !one.scene.is_empty());
    let projects = scenes.map(|scene| (places[&scene.member].project, scene.arrived));
    match projects.min_by_key(|&(project, arrived)| (project != own.project, arrived)) {
        Some((project, _)) if project != own.project => Place { project, is_guest: true },
        _ => own,
    }
}
