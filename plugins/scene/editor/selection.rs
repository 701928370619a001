//! The chosen sources, and what a drag asks of them.

use egui::{Button, Ui};
use periphon_dsp::engine::Shows;
use periphon_dsp::spatial::{Direction, Rotation, Vector};
use periphon_link::{Change, Hold, Key, Object, RemoteControl};
use periphon_ui::{Plugin, views::Plane};
use std::collections::{BTreeMap, BTreeSet};

const STEPS_KEPT: usize = 50;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Pivot {
    #[default]
    Listener,
    Middle,
}

/// The whole movement of a drag since it began.
#[derive(Clone, Copy, PartialEq)]
pub enum Motion {
    Move(Plane, Vector),
    /// In degrees to the left.
    Turn(f64),
    Scale(f64),
    /// The yaw and the pitch.
    Aim([f64; 2]),
}

#[derive(Default)]
pub struct Selection {
    pub pivot: Pivot,
    keys: BTreeSet<Key>,
    drag: Option<Drag>,
    /// The latest last.
    done: Vec<Drag>,
}

struct Drag {
    /// The sources as they were.
    objects: Vec<Object>,
    centre: Vector,
    motion: Option<Motion>,
    /// Where they have been asked to be, which is shown before they have answered.
    places: BTreeMap<Key, Vector>,
}

impl Selection {
    pub fn start_frame(&mut self, ui: &Ui, plugin: &Plugin) {
        if ui.ctx().dragged_id().is_none()
            && let Some(drag) = self.drag.take()
        {
            with_remote(plugin, RemoteControl::let_go);
            self.done.push(drag);
            self.done.drain(..self.done.len().saturating_sub(STEPS_KEPT));
        }
    }

    pub fn has(&self, key: Key) -> bool {
        self.keys.contains(&key)
    }

    pub fn is_dragging(&self) -> bool {
        self.drag.is_some()
    }

    pub fn objects<'a>(&self, plugin: &'a Plugin) -> Vec<&'a Object> {
        plugin.scene().objects.iter().filter(|object| self.has(object.key)).collect()
    }

    /// Takes these, and keeps the others while Shift, Ctrl or Cmd is down.
    pub fn choose(&mut self, ui: &Ui, keys: impl IntoIterator<Item = Key>) {
        if !adds(ui) {
            self.keys.clear();
        }
        self.keys.extend(keys);
    }

    pub fn click(&mut self, ui: &Ui, key: Key) {
        if !(adds(ui) && self.keys.remove(&key)) {
            self.choose(ui, [key]);
        }
    }

    /// Where a source is drawn.
    pub fn place(&self, object: &Object) -> Vector {
        let asked = self.drag.as_ref().and_then(|drag| drag.places.get(&object.key));
        asked.copied().filter(|_| object.path().is_none()).unwrap_or(object.pose.position())
    }

    /// What the group turns round.
    pub fn centre(&self, plugin: &Plugin) -> Vector {
        let objects = self.objects(plugin);
        let sum = || objects.iter().map(|object| object.pose.anchor()).sum::<Vector>();
        match (&self.drag, self.pivot) {
            (Some(drag), _) => drag.centre,
            (None, Pivot::Listener) => Vector::zeros(),
            (None, Pivot::Middle) => sum() / objects.len().max(1) as f64,
        }
    }

    /// Call it in every frame of a drag.
    pub fn drag(&mut self, plugin: &Plugin, motion: Motion) {
        let mut drag = self.drag.take().unwrap_or_else(|| Drag {
            objects: self.objects(plugin).into_iter().cloned().collect(),
            centre: self.centre(plugin),
            motion: None,
            places: BTreeMap::new(),
        });
        if drag.motion.replace(motion) != Some(motion) {
            for object in &drag.objects {
                let place = moved(object, drag.centre, motion);
                drag.places.extend(place.map(|place| (object.key, place)));
                ask(plugin, object, changes(object, place, motion), Hold::ByHand);
            }
        }
        self.drag = Some(drag);
    }

    pub fn take_back_button(&mut self, ui: &mut Ui, plugin: &Plugin) {
        let button = ui.add_enabled(!self.done.is_empty(), Button::new("Take back"));
        let is_clicked =
            button.on_hover_text("Puts the sources where they were before the last drag").clicked();
        let Some(Drag { objects, motion, places, .. }) = self.done.pop_if(|_| is_clicked) else {
            return;
        };
        for object in &objects {
            let place = places
                .contains_key(&object.key)
                .then(|| Change::Cartesian(given(object.pose.anchor())));
            let was_turned = matches!(motion, Some(Motion::Aim(_)))
                || (matches!(motion, Some(Motion::Turn(_))) && !object.pose.is_steered);
            let aim = object.pose.aim.filter(|_| was_turned).map(|aim| Change::Aim(aim.map(Some)));
            ask(plugin, object, place.into_iter().chain(aim).collect(), Hold::Not);
        }
    }
}

fn adds(ui: &Ui) -> bool {
    ui.input(|input| input.modifiers.shift || input.modifiers.command)
}

pub fn with_remote(plugin: &Plugin, work: impl FnOnce(&mut RemoteControl)) {
    if let Some(endpoint) = plugin.endpoint() {
        endpoint.with_remote(work);
    }
}

fn ask(plugin: &Plugin, object: &Object, changes: Vec<Change>, hold: Hold) {
    with_remote(plugin, |remote| {
        changes.into_iter().for_each(|change| remote.ask(object.key, change, hold))
    });
}

fn given(place: Vector) -> [Option<f64>; 3] {
    <[f64; 3]>::from(place).map(Some)
}

fn moved(object: &Object, centre: Vector, motion: Motion) -> Option<Vector> {
    let anchor = object.pose.anchor();
    let (place, plane) = match motion {
        Motion::Move(plane, step) => (anchor + step, plane),
        Motion::Turn(yaw) => (
            centre + Rotation::from_degrees(yaw, 0.0, 0.0).turn_vector(anchor - centre),
            Plane::Top,
        ),
        Motion::Scale(factor) => (centre + (anchor - centre) * factor, Plane::Top),
        Motion::Aim(_) => return None,
    };
    match (object.member.shows, motion) {
        (Shows::Place, _) => Some(place),
        (Shows::Directions, Motion::Move(..)) => Some(on_sphere(place, anchor, plane)),
        (Shows::Directions, _) => Direction::of(place).map(|way| way.vector() * anchor.norm()),
        _ => None,
    }
}

/// The point of the anchor's sphere that is seen at `place`, on the anchor's side of the plane.
fn on_sphere(place: Vector, anchor: Vector, plane: Plane) -> Vector {
    let (radius, hidden) = (anchor.norm(), if plane == Plane::Top { 2 } else { 1 });
    let mut seen = place;
    seen[hidden] = 0.0;
    seen = seen.cap_magnitude(radius);
    let depth = (radius * radius - seen.norm_squared()).max(0.0).sqrt();
    seen[hidden] = if anchor[hidden] < -1e-6 { -depth } else { depth };
    seen
}

fn changes(object: &Object, place: Option<Vector>, motion: Motion) -> Vec<Change> {
    let mut axes = place.map(given);
    // The axis that a drag cannot see is left to its automation.
    match (&mut axes, motion, object.member.shows) {
        (Some(axes), Motion::Move(Plane::Side, _), Shows::Place) => axes[1] = None,
        (Some(axes), Motion::Move(..) | Motion::Turn(_), Shows::Place) => axes[2] = None,
        _ => {}
    }
    let aim = match (motion, object.pose.aim) {
        (Motion::Aim([yaw, pitch]), Some(_)) => Some([Some(yaw), Some(pitch), None]),
        (Motion::Turn(turn), Some([yaw, ..])) if !object.pose.is_steered => {
            Some([Some(yaw + turn), None, None])
        }
        _ => None,
    };
    axes.map(Change::Cartesian).into_iter().chain(aim.map(Change::Aim)).collect()
}
