//! The parameters that every stage with a path has. Their ids all start with `path`.

use super::progress::Timing;
use super::{Drawing, Shape};
use crate::choices::Entry;
use crate::engine::Request;
use crate::params::{Choice, Codec, Curve, File, Integer, Key, Number, Param, Slot, Switch};
use crate::params::{Table, Value};
use crate::{Result, choices, message, slots};

/// What differs between the stages that have a path.
#[derive(Clone, Copy, Debug)]
pub struct PathSpace {
    /// In metres: the position's default distance, at which drawn points are where they say.
    pub usual_distance: f64,
    pub largest_size: f64,
    pub traveller: Traveller,
}

/// What moves along a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Traveller {
    /// One source, which may face where it is going.
    Source,
    /// Several sources. Only directions count, so a figure round the position lies on the sphere.
    Directions,
    /// The listener, who does not go round the listener unless told to.
    Listener,
}

choices! {
    pub enum Around {
        Auto = ("auto", "Auto"),
        Listener = ("listener", "Listener"),
        Position = ("position", "Position"),
    }
}

choices! {
    pub enum Ends {
        Return = ("return", "Return"),
        Restart = ("restart", "Restart"),
    }
}

#[derive(Clone, Copy, Debug)]
pub struct PathParams {
    pub space: PathSpace,
    /// `None` is off.
    pub shape: Choice<Option<Shape>>,
    pub timing: Timing,
    pub around: Choice<Around>,
    pub size: Number,
    pub tilt: Number,
    pub yaw: Number,
    pub pitch: Number,
    pub width: Number,
    pub height: Number,
    pub coils: Integer,
    pub seed: Integer,
    pub ends: Choice<Ends>,
    pub points: File<Drawing>,
    /// Of a [`Traveller::Source`].
    pub facing: Option<Switch>,
    /// Of [`Traveller::Directions`].
    pub formation: Option<FormationParams>,
    last: Slot,
}

/// How several sources share a path.
#[derive(Clone, Copy, Debug)]
pub struct FormationParams {
    pub spread: Number,
    pub has_path_each: Switch,
}

impl PathParams {
    /// Adds them as a group.
    pub fn add(t: &mut Table, space: PathSpace, codec: &'static Codec<Drawing>) -> Self {
        let shape = Param::choice("path", "Path", None::<Shape>)
            .starting_with(Entry::OFF)
            .with_spares(8)
            .help("A figure to move along in time with the song; the position places it");
        let shape = t.group("Path").add(shape);
        let unit = if space.traveller == Traveller::Directions { "45°" } else { "a metre" };
        let around = match space.traveller {
            Traveller::Listener => {
                "The path's middle: the scene's own listener, or with auto the position"
            }
            _ => "The path's middle; auto is the position for a line, an eight and a wander",
        };
        let points = [Entry::FILE, Entry::new("example", "Example")];
        let params = Self {
            space,
            shape,
            timing: Timing::add(t, shape.slot()),
            around: t.add(
                Param::choice("path_around", "Path around", Around::Auto).with_spares(3).help(around),
            ),
            size: t.add(
                Param::number("path_size", "Path size", 0.01..=space.largest_size, 1.0)
                    .curve(Curve::Logarithmic)
                    .help(&format!(
                        "Its radius: 1 is the position's own round the listener, and {unit} round the position"
                    )),
            ),
            tilt: t.add(tilt().help("Rolls the path about its long axis; at 90° a circle passes overhead")),
            yaw: t.add(
                Param::angle("path_yaw", "Path yaw").leftwards().help("Turns the path to the left about its middle"),
            ),
            pitch: t.add(Param::angle("path_pitch", "Path pitch").help("Lowers the end at which the path starts")),
            width: t.add(
                Param::number("path_width", "Path width", 0.0..=2.0, 0.5)
                    .help("Against the size: the width of an ellipse or an eight, or a spiral's last radius"),
            ),
            height: t.add(
                Param::number("path_height", "Path height", -2.0..=2.0, 0.5)
                    .help("Against the size: how far a spiral climbs, or a wander strays up and down"),
            ),
            coils: t.add(
                Param::integer("path_coils", "Path coils", 1..=32, 3).help("How often a spiral goes round"),
            ),
            seed: t.add(
                Param::integer("path_seed", "Path seed", 0..=999, 0)
                    .help("Each number is another wander, and always the same one"),
            ),
            ends: t.add(
                Param::choice("path_ends", "Path ends", Ends::Return)
                    .with_spares(4)
                    .help("What follows a lap of an open path: the way back, or a leap to the start"),
            ),
            points: t.add_file(
                Param::list("path_points", "Path points", points, 1)
                    .with_spares(2)
                    .help("The points of a drawn path: a table of x, y and z, or of angles and distances"),
                codec,
            ),
            facing: (space.traveller == Traveller::Source).then(|| t.add(facing())),
            formation: (space.traveller == Traveller::Directions).then(|| FormationParams::add(t)),
            last: Slot(t.len() - 1),
        };
        t.only_with([params.points], shape, Some(Shape::Drawn).plain());
        params
    }

    /// For a hardware controller.
    pub fn add_page(&self, table: &mut Table) {
        let figure = slots![self.size, self.tilt, self.yaw, self.width];
        table.page("Path", self.timing.page().into_iter().chain(figure));
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        (self.shape.slot().0..=self.last.0).map(Slot)
    }

    /// Whether a parameter decides where on its path a source is, and not how fast its clock runs.
    pub fn shapes(&self, slot: Slot) -> bool {
        (self.shape.slot()..=self.last).contains(&slot) && slot != self.timing.clock.period
    }

    /// Refuses points that are missing, and names settings that come to nothing.
    pub fn check(&self, request: &mut Request) -> Result<()> {
        let has_points = request.chosen_file(self.points)?.is_some();
        let values = &request.values;
        match values.get(self.shape) {
            None => note_idle(request, self.slots()),
            Some(shape) if has_points && shape != Shape::Drawn && request.outputs.is_none() => {
                let drawn = values.setting(self.shape, Some(Shape::Drawn));
                request.note(message![values.param(self.points), " has no effect without ", drawn]);
            }
            Some(_) => {}
        }
        Ok(())
    }
}

impl FormationParams {
    fn add(table: &mut Table) -> Self {
        let spread = Param::number("path_spread", "Path spread", 0.0..=1.0, 1.0)
            .help("The share of a lap over which several sources follow one another");
        let each = Param::switch("path_each", "A path each", false)
            .help("Each source's own direction places a path for it; off, all take the first's");
        Self { spread: table.add(spread), has_path_each: table.add(each) }
    }
}

pub(super) fn tilt() -> Param {
    Param::angle("path_tilt", "Path tilt")
}

fn facing() -> Param {
    Param::switch("path_facing", "Face along the path", false)
        .help("Points the source where it is going, and yaw, pitch and roll add to that")
}

/// Names the first of a path's parameters that was set although the path is off. In a host the path
/// changes after the design, and the editor hides what does not apply.
pub(super) fn note_idle(request: &mut Request, slots: impl Iterator<Item = Slot>) {
    let slots = slots.skip(1).chain(Timing::span(request.values.table()));
    let mut changed = slots.filter(|&slot| request.values.is_changed(slot));
    if let Some(slot) = changed.next().filter(|_| request.outputs.is_none()) {
        request.note(message![request.values.param(slot), " has no effect while path is off"]);
    }
}
