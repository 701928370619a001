//! The parameters that choose a layout, for every stage that has one.

use super::built_in::{BUILT_IN, RADIUS, built_in};
use super::{Duty, Layout};
use crate::Result;
use crate::engine::Request;
use crate::params::{FileKind, Param, Unit, Values, common};
use crate::spatial::Vector;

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

const AXES: [(&str, &str); 4] = [
    ("x_front", "x front, y left, z up"),
    ("y_front", "x right, y front, z up"),
    ("z_front", "x right, y up, z front"),
    ("z_back", "x right, y up, z back"),
];

/// `layout`, and the options for reading a plain table: `axes`, `clockwise` and `ear_height`.
pub fn params(default: &str) -> [Param; 4] {
    [
        Param::choice("layout", "Layout", &BUILT_IN, default)
            .or_file(FileKind::Layout)
            .help("The loudspeakers: a built-in name, or a layout or decoder file"),
        Param::choice("axes", "Axes", &AXES.map(|(name, _)| name), "x_front")
            .structural()
            .expert()
            .help("Which way is front in a plain x, y, z table; with z_front and z_back, y is up"),
        Param::switch("clockwise", "Clockwise", false)
            .structural()
            .expert()
            .help("Swaps left and right in a plain table, as clockwise azimuths need"),
        Param::number("ear_height", "Ear height", -10.0..=10.0, 0.0)
            .unit(Unit::Metres)
            .structural()
            .expert()
            .help("How far the ears are above the origin of a plain x, y, z table"),
    ]
}

/// The valid layout that a stage with [`params`] and a `reference` is to play on.
///
/// A built-in layout, and one with no distances, stands at the reference radius (2 m for `far`).
pub fn of_request(request: &mut Request) -> Result<Layout> {
    let (mut layout, measured) = match built_in(request.values.choice("layout")) {
        Some(layout) => (layout, false),
        None => {
            let loaded = request.asset::<Layout>(FileKind::Layout)?;
            (oriented(&loaded, &request.values), loaded.has_distances())
        }
    };
    layout.validate()?;
    if !measured {
        let radius = common::reference_radius(&request.values).unwrap_or(RADIUS);
        layout.loudspeakers.iter_mut().for_each(|loudspeaker| loudspeaker.distance = radius);
    }
    std::mem::take(&mut layout.notes).into_iter().for_each(|note| request.note(note));
    Ok(layout)
}

/// A file's layout after the options of [`params`], with notes on how it was read. Its
/// coordinates count as stated from then on, so that an edited copy is not turned twice.
pub fn oriented(layout: &Layout, values: &Values) -> Layout {
    let mut layout = layout.clone();
    let coordinates = std::mem::take(&mut layout.coordinates);
    let (axes, ear_height) = (values.index("axes"), values.number("ear_height"));
    let moved = axes != 0 || ear_height != 0.0;
    if coordinates == Coordinates::Cartesian {
        for loudspeaker in layout.loudspeakers.iter_mut().filter(|_| moved) {
            loudspeaker.move_to(turned(loudspeaker.position(), axes) - Vector::z() * ear_height);
        }
        layout.notes.push(format!(
            "the table is read as {}; 'axes' and 'clockwise' change that",
            AXES[axes].1
        ));
        layout.notes.extend(floor_hint(&layout));
    } else if moved {
        layout.notes.push("'axes' and 'ear_height' only apply to plain x, y, z tables".into());
    }
    match (coordinates, values.switch("clockwise")) {
        (Coordinates::Stated, true) => {
            layout.notes.push("'clockwise' only applies to plain tables".into());
        }
        (_, true) => {
            layout.loudspeakers.iter_mut().for_each(|one| one.azimuth = 0.0 - one.azimuth);
            layout.notes.push("left and right are swapped, since 'clockwise' is on".into());
        }
        (Coordinates::Angles, false) => {
            layout.notes.push("azimuth is read as positive to the left; see 'clockwise'".into());
        }
        _ => {}
    }
    layout.notes.extend(size_hint(&layout));
    layout
}

fn turned(position: Vector, axes: usize) -> Vector {
    let [x, y, z] = position.into();
    [position, Vector::new(y, -x, z), Vector::new(z, -x, y), Vector::new(-z, -x, y)][axes]
}

fn floor_hint(layout: &Layout) -> Option<String> {
    let lowest = layout.on_duty(Duty::Main).map(|one| one.position().z).reduce(f64::min)?;
    (lowest >= 0.8).then(|| {
        format!(
            "the lowest loudspeaker is {lowest:.2} m above the ears; \
             if the heights are from the floor, set 'ear_height'"
        )
    })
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
