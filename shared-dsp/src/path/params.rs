//! The parameters that every stage with a path has. Their ids all start with `path`.

use super::{Drawing, Habitat, Shape, progress};
use crate::Result;
use crate::engine::Request;
use crate::params::{Curve, FileKind, Param};

/// The id of the parameter that loads a [`Drawing`].
pub const POINTS: &str = "path_points";
/// Where a [`Drawing`] is kept among the assets. The list of kinds is closed, so it shares a place
/// with another table of points, which no stage with a path loads.
pub const POINTS_FILE: FileKind = FileKind::Capsules;
/// In the list of `path_ends`.
pub(super) const RESTART: usize = 1;

/// For a hardware controller.
pub(crate) const PAGE: (&str, &[&str]) = (
    "Path",
    &[
        "path",
        "path_period",
        "path_phase",
        "path_reverse",
        "path_size",
        "path_tilt",
        "path_yaw",
        "path_width",
    ],
);
pub(crate) const SPIN_PAGE: (&str, &[&str]) =
    ("Spin", &["path", "path_period", "path_phase", "path_reverse", "path_tilt"]);

pub fn is_path_param(id: &str) -> bool {
    id == "path" || id.starts_with("path_")
}

/// Whether a parameter decides where on its path a source is, and not how fast its clock runs.
pub(crate) fn shapes(param: &Param) -> bool {
    is_path_param(&param.id) && param.id != "path_period"
}

pub(crate) fn params(habitat: Habitat) -> impl Iterator<Item = Param> {
    let shapes: Vec<_> = ["off"].into_iter().chain(Shape::ALL.map(Shape::name)).collect();
    let path = Param::choice("path", "Path", &shapes, "off")
        .with_spares(8)
        .help("A figure to move along in time with the song; the position places it");
    let unit = if habitat.is_sphere { "45°" } else { "a metre" };
    let figure = [
        Param::choice("path_around", "Path around", &["auto", "listener", "position"], "auto")
            .with_spares(3)
            .help(match habitat.orbits {
                true => "The path's middle; auto is the position for line, figure_eight and wander",
                false => "The path's middle: the scene's own listener, or with auto the position",
            }),
        Param::number("path_size", "Path size", 0.01..=habitat.largest_size, 1.0)
            .curve(Curve::Logarithmic)
            .help(&format!(
                "Its radius: 1 is the position's own round the listener, and {unit} round the position"
            )),
        tilt().help("Rolls the path about its long axis; at 90° a circle passes overhead"),
        Param::angle("path_yaw", "Path yaw").help("Turns the path to the left about its middle"),
        Param::angle("path_pitch", "Path pitch").help("Lowers the end at which the path starts"),
        Param::number("path_width", "Path width", 0.0..=2.0, 0.5)
            .help("Against the size: the width of an ellipse or an eight, or a spiral's last radius"),
        Param::number("path_height", "Path height", -2.0..=2.0, 0.5)
            .help("Against the size: how far a spiral climbs, or a wander strays up and down"),
        Param::integer("path_coils", "Path coils", 1..=32, 3).help("How often a spiral goes round"),
        Param::integer("path_seed", "Path seed", 0..=999, 0)
            .help("Each number is another wander, and always the same one"),
        Param::choice("path_ends", "Path ends", &["return", "restart"], "return")
            .with_spares(4)
            .help("What follows a lap of an open path: the way back, or a leap to the start"),
        Param::choice(POINTS, "Path points", &[Param::FILE, "example"], "example")
            .loading(POINTS_FILE)
            .with_spares(2)
            .help("The points of a drawn path: a table of x, y and z, or of angles and distances"),
    ];
    [path].into_iter().chain(progress::params()).chain(figure)
}

pub(super) fn tilt() -> Param {
    Param::angle("path_tilt", "Path tilt")
}

pub(crate) fn facing_param() -> Param {
    Param::switch("path_facing", "Face along the path", false)
        .help("Points the source where it is going, and yaw, pitch and roll add to that")
}

/// Refuses points that are missing, and names settings that come to nothing.
pub(crate) fn check(request: &mut Request) -> Result<()> {
    let values = &request.values;
    let has_points = values.find(POINTS).is_ok() && values.choice(POINTS) == Param::FILE;
    if has_points {
        request.asset::<Drawing>(POINTS_FILE)?;
    }
    // In a host the path changes after the design, and the editor hides what does not apply.
    if request.outputs.is_some() {
        return Ok(());
    }
    let changed = values.slots().filter(|&slot| values[slot] != values.param(slot).default);
    let mut ids = changed.map(|slot| values.param(slot).id.as_str());
    match (values.choice("path"), ids.find(|id| id.starts_with("path_"))) {
        ("off", Some(id)) => request.note(format_args!("{id} has no effect while path is off")),
        (shape, _) if has_points && shape != Shape::Drawn.name() => {
            request.note(format_args!("{POINTS} has no effect unless path is drawn"));
        }
        _ => {}
    }
    Ok(())
}
