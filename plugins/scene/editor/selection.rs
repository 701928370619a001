//! The chosen sources, and what a drag asks of them.

use egui::Ui;
use periphon_dsp::engine::Shows;
use periphon_dsp::spatial::{Direction, Rotation, Vector};
use periphon_link::{Change, Key, Object, View};
use periphon_ui::{Plugin, views::Plane};
use std::collections::{BTreeMap, BTreeSet};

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
    pub fn start_frame(&mut self, ui: &Ui) {
        self.drag.take_if(|_| ui.ctx().dragged_id().is_none());
    }

    /// The source or the plugin that is chosen, if there is just one.
    pub fn only(&self) -> Option<Key> {
        self.keys.first().copied().filter(|_| self.keys.len() == 1)
    }

    pub fn has(&self, key: Key) -> bool {
        self.keys.contains(&key)
    }

    pub fn is_dragging(&self) -> bool {
        self.drag.is_some()
    }

    pub fn objects<'a>(&self, view: &'a View) -> Vec<&'a Object> {
        view.objects.iter().filter(|object| self.has(object.key)).collect()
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
        let is_moved = self.is_dragging() && self.has(object.key) && object.path().is_none();
        if is_moved { self.asked(object) } else { object.pose.position() }
    }

    /// Where the ring that places its path is drawn.
    pub fn anchor(&self, view: &View, object: &Object) -> Vector {
        self.asked(placer(view, object))
    }

    fn asked(&self, object: &Object) -> Vector {
        let asked = self.drag.as_ref().and_then(|drag| drag.places.get(&object.key));
        asked.copied().unwrap_or(object.pose.anchor())
    }

    /// What the group turns round.
    pub fn centre(&self, plugin: &Plugin) -> Vector {
        let objects = self.objects(plugin.scene());
        let sum = || objects.iter().map(|object| object.pose.anchor()).sum::<Vector>();
        match (&self.drag, self.pivot) {
            (Some(drag), _) => drag.centre,
            (None, Pivot::Listener) => Vector::zeros(),
            (None, Pivot::Middle) => sum() / objects.len().max(1) as f64,
        }
    }

    fn placers(&self, view: &View) -> Vec<Object> {
        let placers = self.objects(view).into_iter().map(|object| placer(view, object));
        BTreeMap::from_iter(placers.map(|object| (object.key, object.clone())))
            .into_values()
            .collect()
    }

    /// Call it in every frame of a drag.
    pub fn drag(&mut self, plugin: &mut Plugin, motion: Motion) {
        let mut drag = self.drag.take().unwrap_or_else(|| Drag {
            objects: self.placers(plugin.scene()),
            centre: self.centre(plugin),
            motion: None,
            places: BTreeMap::new(),
        });
        if drag.motion.replace(motion) != Some(motion) {
            for object in &drag.objects {
                let place = moved(object, drag.centre, motion);
                drag.places.extend(place.map(|place| (object.key, place)));
                for change in changes(object, place, motion) {
                    plugin.ask("the drag", object.key, change);
                }
            }
        }
        self.drag = Some(drag);
    }
}

pub fn placer<'a>(view: &'a View, object: &'a Object) -> &'a Object {
    let is_own = object.placer() == object.key;
    let other = || view.objects.iter().find(|other| other.key == object.placer());
    if is_own { object } else { other().unwrap_or(object) }
}

fn adds(ui: &Ui) -> bool {
    ui.input(|input| input.modifiers.shift || input.modifiers.command)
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
