//! The parameters that choose a layout, for every stage that has one.

use super::built_in::{LayoutChoice, RADIUS, built_in};
use super::{Duty, Layout};
use crate::choices::Choices;
use crate::engine::Request;
use crate::params::{Choice, Codec, File, Number, Param, Purpose, Slot, Switch, Table, Unit};
use crate::params::{Values, common};
use crate::spatial::Vector;
use crate::{Message, Result, choices, message, slots};

/// How much a file says about its own frame of reference.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Coordinates {
    /// The format fixes it.
    #[default]
    Stated,
    /// A plain table of angles, which may run either way round.
    Angles,
    /// A plain table of x, y and z, in which any axis may be the front.
    Cartesian,
}

choices! {
    pub enum Axes {
        XFront = ("x_front", "X front, Z up"),
        YFront = ("y_front", "Y front, Z up"),
        ZFront = ("z_front", "Z front, Y up"),
        ZBack = ("z_back", "Z back, Y up"),
    }
}

impl Axes {
    fn description(self) -> &'static str {
        match self {
            Self::XFront => "x front, y left, z up",
            Self::YFront => "x right, y front, z up",
            Self::ZFront => "x right, y up, z front",
            Self::ZBack => "x right, y up, z back",
        }
    }

    /// From these axes to Periphon's.
    fn turn(self, position: Vector) -> Vector {
        let [x, y, z] = position.into();
        match self {
            Self::XFront => position,
            Self::YFront => Vector::new(y, -x, z),
            Self::ZFront => Vector::new(z, -x, y),
            Self::ZBack => Vector::new(-z, -x, y),
        }
    }
}

/// A list of layouts, a file, and the options for reading a plain table.
#[derive(Clone, Copy, Debug)]
pub struct LayoutParams<List = LayoutChoice> {
    pub choice: Choice<List>,
    pub file: File<Layout>,
    pub axes: Choice<Axes>,
    pub clockwise: Switch,
    pub ear_height: Number,
}

impl LayoutParams {
    /// For a stage that plays on loudspeakers.
    pub fn add_rig(table: &mut Table, codec: &'static Codec<Layout>) -> Self {
        let list = Param::choice("layout", "Layout", LayoutChoice::Dome25)
            .purpose(Purpose::Equipment)
            .help("The loudspeakers: a built-in name, or a layout or decoder file");
        Self::add(table, list, codec)
    }

    /// The valid layout to play on.
    ///
    /// A built-in layout, and one with no distances, stands at the reference radius (2 m for `far`).
    pub fn rig(&self, request: &mut Request) -> Result<Layout> {
        let loaded = request.chosen_file(self.file)?;
        let mut layout = match &loaded {
            Some(loaded) => self.oriented(loaded, &request.values),
            None => built_in(request.values.get(self.choice)).unwrap_or_default(),
        };
        layout.validate()?;
        if !loaded.is_some_and(|loaded| loaded.has_distances()) {
            let radius = common::reference_radius(&request.values).unwrap_or(RADIUS);
            layout.loudspeakers.iter_mut().for_each(|loudspeaker| loudspeaker.distance = radius);
        }
        std::mem::take(&mut layout.notes).into_iter().for_each(|note| request.note(note));
        Ok(layout)
    }
}

impl<List: Choices> LayoutParams<List> {
    pub fn add(t: &mut Table, list: Param, codec: &'static Codec<Layout>) -> Self {
        let option = |param: Param| param.structural().expert().purpose(Purpose::Equipment);
        let choice = t.add(list);
        Self {
            choice,
            file: t.let_load(choice, codec),
            axes: t.add(
                option(Param::choice("axes", "Axes", Axes::XFront))
                    .help("Which way is front, and which is up, in a plain x, y, z table"),
            ),
            clockwise: t.add(
                option(Param::switch("clockwise", "Clockwise", false))
                    .help("Swaps left and right in a plain table, as clockwise azimuths need"),
            ),
            ear_height: t.add(
                option(Param::number("ear_height", "Ear height", -10.0..=10.0, 0.0))
                    .unit(Unit::Metres)
                    .help("How far the ears are above the origin of a plain x, y, z table"),
            ),
        }
    }

    pub fn reading_options(&self) -> [Slot; 3] {
        slots![self.axes, self.clockwise, self.ear_height]
    }

    /// A file's layout after the reading options, with notes on how it was read. Its coordinates
    /// count as stated from then on, so that an edited copy is not turned twice.
    pub fn oriented(&self, layout: &Layout, values: &Values) -> Layout {
        let mut layout = layout.clone();
        let coordinates = std::mem::take(&mut layout.coordinates);
        let (frame, lift) = (values.get(self.axes), Vector::z() * values[self.ear_height]);
        let moved = frame != Axes::XFront || lift != Vector::zeros();
        let [axes, clockwise, ear_height] = self.reading_options().map(|slot| values.param(slot));
        if coordinates == Coordinates::Cartesian {
            for loudspeaker in layout.loudspeakers.iter_mut().filter(|_| moved) {
                loudspeaker.move_to(frame.turn(loudspeaker.position()) - lift);
            }
            let reading = format!("the table is read as {}; ", frame.description());
            layout.notes.push(message![reading, axes, " and ", clockwise, " change that"]);
            layout.notes.extend(floor_hint(&layout, ear_height));
        } else if moved {
            layout.notes.push(message![
                axes,
                " and ",
                ear_height,
                " only apply to plain x, y, z tables"
            ]);
        }
        match (coordinates, values.get(self.clockwise)) {
            (Coordinates::Stated, true) => {
                layout.notes.push(message![clockwise, " only applies to plain tables"]);
            }
            (_, true) => {
                layout.loudspeakers.iter_mut().for_each(|one| one.azimuth = 0.0 - one.azimuth);
                layout.notes.push(message![
                    "left and right are swapped, since ",
                    clockwise,
                    " is on"
                ]);
            }
            (Coordinates::Angles, false) => {
                layout
                    .notes
                    .push(message!["azimuth is read as positive to the left; see ", clockwise]);
            }
            _ => {}
        }
        layout.notes.extend(size_hint(&layout).map(Message::from));
        layout
    }
}

fn floor_hint(layout: &Layout, ear_height: &Param) -> Option<Message> {
    let lowest = layout.on_duty(Duty::Main).map(|one| one.position().z).reduce(f64::min)?;
    let height = format!("the lowest loudspeaker is {lowest:.2} m above the ears; ");
    (lowest >= 0.8).then(|| message![height, "if the heights are from the floor, set ", ear_height])
}

/// The files of microphones are read alike, so this is no fault of the file.
fn size_hint(layout: &Layout) -> Option<String> {
    const SMALLEST_RIG: f64 = 0.25;
    let radius = layout.radius();
    (radius < SMALLEST_RIG).then(|| {
        format!(
            "the loudspeakers are only {:.1} mm from the listener; check the unit of the distances",
            1000.0 * radius
        )
    })
}
