//! The sources on the sphere.

use egui::{Color32, Stroke, Ui};
use periphon_dsp::params::common::SourceParams;
use periphon_dsp::path::Path;
use periphon_dsp::spatial::{Direction, Rotation};
use periphon_stages::encoder::{self, Bed, Formation, PARAMS};
use periphon_ui::views::{Handle, PathView, Sphere};
use periphon_ui::{Plugin, theme};

const WIDTH_HELP: &str = "Drag to change the width; double-click to reset";

/// The part of the sphere that a source covers.
struct Cap {
    centre: Direction,
    spread: f64,
    colour: Color32,
}

/// A path that is on, and the sources along it.
pub(super) struct Travel {
    pub path: Path,
    pub formation: Formation,
}

/// The azimuth and the elevation at which a source is heard.
fn heard(plugin: &Plugin, slots: SourceParams, index: usize, travel: Option<&Travel>) -> [f64; 2] {
    match travel.map(|Travel { path, formation }| formation.direction(path, index)) {
        Some(direction) => [direction.azimuth(), direction.elevation()],
        None => [slots.azimuth, slots.elevation].map(|slot| plugin.get(slot)),
    }
}

fn paint_paths(map: &Sphere, travel: Option<&Travel>) {
    let Some(Travel { path, formation }) = travel else { return };
    for index in 0..formation.paths() {
        let own = theme::series(index).gamma_multiply(0.6);
        let colour = if formation.paths() > 1 { own } else { theme::LEFT };
        PathView::line_on_sphere(map, path, &path.outline(formation.frame(index), index), colour);
    }
}

/// A source's handle as it is while it places a path.
fn anchor<'a>(handle: &Handle<'a>) -> Handle<'a> {
    let (help, radius) = (PathView::ANCHOR_HELP, handle.radius + 2.0);
    Handle { hollow: true, selected: false, help, radius, ..*handle }
}

pub(super) fn sources(
    ui: &Ui,
    map: &Sphere,
    plugin: &mut Plugin,
    sources: &[SourceParams],
    selected: &mut usize,
    travel: Option<&Travel>,
) {
    let angles: Vec<_> =
        (0..).zip(sources).map(|(index, &slots)| heard(plugin, slots, index, travel)).collect();
    let cap = |(index, source): (usize, &SourceParams)| Cap {
        centre: Direction::from_degrees(angles[index][0], angles[index][1]),
        spread: plugin.get(source.spread),
        colour: theme::series(index),
    };
    paint_caps(map, sources.iter().enumerate().map(cap));
    paint_paths(map, travel);
    let mut travellers = Vec::new();
    let (on_top, several) = (*selected, sources.len() > 1);
    for index in (0..sources.len()).filter(|&index| index != on_top).chain([on_top]) {
        let (name, number) = (format!("Source {}", index + 1), (index + 1).to_string());
        let handle = Handle {
            mark: if several { &number } else { "" },
            colour: theme::series(index),
            radius: if sources.len() > 16 { 8.5 } else { 10.0 },
            selected: several && index == on_top,
            ..Handle::new(&name, Handle::MOVE_HELP)
        };
        let levels = plugin.input_levels();
        let level = levels.height(index).max(if several { 0.0 } else { levels.height(1) });
        let is_touched = match travel {
            None => place(ui, map, plugin, sources[index], &handle, level),
            Some(Travel { formation, .. }) => {
                travellers.push((index, level, handle.radius));
                index < formation.paths()
                    && place(ui, map, plugin, sources[index], &anchor(&handle), 0.0)
            }
        };
        if is_touched {
            *selected = index;
        }
    }
    // They pass over the anchors, and cannot be grabbed.
    for (index, level, radius) in travellers {
        let (number, [azimuth, elevation]) = ((index + 1).to_string(), angles[index]);
        let dot = Handle {
            mark: if several { &number } else { "" },
            colour: theme::series(index),
            radius: radius - 1.5,
            selected: several && index == on_top,
            ..Handle::new(&number, "")
        };
        glow(map, map.point_at(azimuth, elevation), &dot, level);
        dot.paint(&map.painter, map.point_at(azimuth, elevation), false);
    }
}

pub(super) fn stereo_pair(
    ui: &Ui,
    map: &Sphere,
    plugin: &mut Plugin,
    source: SourceParams,
    travel: Option<&Travel>,
) {
    let ([azimuth, elevation], spread) =
        (heard(plugin, source, 0, travel), plugin.get(source.spread));
    let (width, centre) =
        (plugin.get(PARAMS.width), Rotation::from_degrees(azimuth, -elevation, 0.0));
    let ends = encoder::stereo_pair(azimuth, elevation, width);
    let colours = [theme::LEFT, theme::RIGHT];
    paint_caps(
        map,
        ends.into_iter().zip(colours).map(|(centre, colour)| Cap { centre, spread, colour }),
    );
    paint_paths(map, travel);
    let arc = (-60..=60).map(|step| Direction::from_degrees(width * f64::from(step) / 120.0, 0.0));
    map.path(arc.map(|direction| centre.turn(direction)), Stroke::new(1.5, theme::HANDLE));
    for (side, (name, sign)) in [("Left", 2.0), ("Right", -2.0)].into_iter().enumerate() {
        let handle =
            Handle { mark: &name[..1], colour: colours[side], ..Handle::new(name, WIDTH_HELP) };
        glow(map, map.point(ends[side]), &handle, plugin.input_levels().height(side));
        let grab = handle.show(ui, &map.painter, map.point(ends[side]));
        if let Some((azimuth, elevation)) = grab.target.map(|target| map.angles(target)) {
            let from_centre = centre.inverse().turn(Direction::from_degrees(azimuth, elevation));
            plugin.drag(PARAMS.width, sign * from_centre.azimuth());
        } else if grab.response.double_clicked() {
            plugin.reset(PARAMS.width);
        }
    }
    let handle = Handle { radius: 7.0, ..Handle::new("Pair", Handle::MOVE_HELP) };
    place(ui, map, plugin, source, &if travel.is_some() { anchor(&handle) } else { handle }, 0.0);
}

/// A layout's channels, which all follow the one handle at its front.
pub(super) fn bed(
    ui: &Ui,
    map: &Sphere,
    plugin: &mut Plugin,
    whole: SourceParams,
    travel: Option<&Travel>,
) {
    let (bed, spread) = (plugin.report::<Bed>(), plugin.get(whole.spread));
    let [azimuth, elevation] = heard(plugin, whole, 0, travel);
    let channels: Vec<_> = bed.iter().flat_map(|bed| bed.turned(azimuth, elevation)).collect();
    let cap = |&(input, centre): &_| Cap { centre, spread, colour: theme::series(input) };
    paint_caps(map, channels.iter().map(cap));
    paint_paths(map, travel);
    for &(input, direction) in &channels {
        let (point, number) = (map.point(direction), (input + 1).to_string());
        let dot =
            Handle { mark: &number, colour: theme::series(input), ..Handle::new(&number, "") };
        glow(map, point, &dot, plugin.input_levels().height(input));
        dot.paint(&map.painter, point, false);
    }
    // A centre channel lies under the handle, so its number has to show again.
    let front = Direction::from_degrees(plugin.get(whole.azimuth), plugin.get(whole.elevation));
    let centre = channels.iter().find(|(_, direction)| direction.angle_to(front) < 1.0);
    let mark = centre.map(|(input, _)| (input + 1).to_string()).unwrap_or_default();
    let handle = Handle { mark: &mark, selected: true, ..Handle::new("Bed", Handle::MOVE_HELP) };
    place(ui, map, plugin, whole, &if travel.is_some() { anchor(&handle) } else { handle }, 0.0);
}

/// Shows a source's handle and follows it. Returns whether the user has touched it.
fn place(
    ui: &Ui,
    map: &Sphere,
    plugin: &mut Plugin,
    source: SourceParams,
    handle: &Handle,
    level: f32,
) -> bool {
    let point = map.point_at(plugin.get(source.azimuth), plugin.get(source.elevation));
    glow(map, point, handle, level);
    map.drag(ui, plugin, [source.azimuth, source.elevation], handle)
}

fn glow(map: &Sphere, point: egui::Pos2, handle: &Handle, level: f32) {
    let radius = handle.radius + 10.0 * level;
    map.painter.circle_filled(point, radius, handle.colour.gamma_multiply(0.3 * level));
}

/// Paints the caps, and the graticule over them.
fn paint_caps(map: &Sphere, caps: impl Iterator<Item = Cap>) {
    /// The tint fades over a few of the map's samples, which would show as steps otherwise.
    const FADE_DEGREES: f64 = 10.0;
    let caps: Vec<Cap> = caps.filter(|cap| cap.spread > 0.0).collect();
    let strength = 0.22 / (caps.len() as f32).sqrt();
    let edges: Vec<[f64; 2]> = caps
        .iter()
        .map(|cap| [cap.spread + 2.0, cap.spread - FADE_DEGREES])
        .map(|edges| edges.map(|edge| edge.clamp(0.0, 180.0).to_radians().cos()))
        .collect();
    if !caps.is_empty() {
        map.fill(Sphere::samples().map(|direction| {
            caps.iter().zip(&edges).fold(Color32::TRANSPARENT, |below, (cap, [outer, inner])| {
                let inside =
                    ((direction.dot(cap.centre) - outer) / (inner - outer)).min(1.0) as f32;
                if inside > 0.0 {
                    below.blend(cap.colour.gamma_multiply(strength * inside))
                } else {
                    below
                }
            })
        }));
    }
    map.graticule();
    for cap in caps {
        map.circle(cap.centre, cap.spread, theme::line(cap.colour.gamma_multiply(0.7)));
    }
}
