//! Editing the points of a drawn path. A new design follows each edit, so a drag is only shown
//! until it ends.

use super::LINE;
use crate::views::{Grab, Handle};
use crate::{Plugin, theme};
use periphon_dsp::params::{Asset, File};
use periphon_dsp::path::{Drawing, Frame, Path};
use periphon_dsp::spatial::Vector;
use std::sync::Arc;

const POINT_HELP: &str = "Drag to move this point; double-click to remove it";
const GAP_HELP: &str = "Click or drag to add a point";

/// Shows a handle at a place, and says where a drag wants that place.
pub(super) type Grabber<'a> = dyn Fn(&Handle, Vector) -> Grab<Vector> + 'a;

pub(super) struct Sketch {
    points: File<Drawing>,
    pub selected: usize,
    drag: Option<Drag>,
    /// What the plugin has been given, until that plays.
    sent: Option<Asset>,
    /// The file in the previous frame. `None` before the first.
    seen: Option<Option<Asset>>,
}

#[derive(Clone, Copy)]
struct Drag {
    index: usize,
    /// The point is put in before the one that has this index now.
    is_new: bool,
    point: Vector,
    renewed: bool,
}

/// Millimetres keep a saved table readable.
pub(super) fn rounded(point: Vector) -> Vector {
    point.map(|coordinate| (coordinate * 1000.0).round() / 1000.0 + 0.0)
}

impl Sketch {
    pub fn new(points: File<Drawing>) -> Self {
        let (selected, drag, sent, seen) = Default::default();
        Self { points, selected, drag, sent, seen }
    }

    /// How long a lap takes in a file with times, once, just after the user has loaded it.
    pub fn new_lap(&mut self, plugin: &Plugin) -> Option<f64> {
        let file = plugin.asset(self.points);
        let before = self.seen.replace(file.cloned())?;
        // Such a file has a note, and a drawing from a state or an edit has none.
        let loaded = file.filter(|file| before.as_ref() != Some(file) && !file.notes.is_empty())?;
        loaded.data::<Drawing>()?.seconds()
    }

    /// Starts a frame. A drag that was not renewed in the last one has ended.
    pub fn settle(&mut self, plugin: &mut Plugin, path: &Path) {
        if self.sent.as_ref() == plugin.asset(self.points) || !plugin.status().busy {
            self.sent = None;
        }
        if self.drag.is_some_and(|drag| !drag.renewed) {
            let drawing = self.preview(path);
            self.drag = None;
            self.send(plugin, drawing);
        }
        self.drag.iter_mut().for_each(|drag| drag.renewed = false);
        self.selected = self.selected.min(self.preview(path).points().len() - 1);
    }

    pub fn is_dragging(&self) -> bool {
        self.drag.is_some()
    }

    /// With every edit that has ended.
    fn drawing(&self, path: &Path) -> Arc<Drawing> {
        self.sent.as_ref().and_then(Asset::data).unwrap_or_else(|| path.drawing().clone())
    }

    /// With the drag too.
    pub fn preview(&self, path: &Path) -> Arc<Drawing> {
        let drawing = self.drawing(path);
        let mut points = drawing.points().to_vec();
        match self.drag {
            Some(Drag { index, is_new: true, point, .. }) if index <= points.len() => {
                points.insert(index, point);
            }
            Some(Drag { index, point, .. }) if index < points.len() => points[index] = point,
            _ => return drawing,
        }
        drawing.edited(points, drawing.is_closed()).map_or(drawing, Arc::new)
    }

    /// Moves a point, for as long as this is called in every frame.
    pub fn hold(&mut self, index: usize, is_new: bool, point: Vector) {
        let point = rounded(point);
        (self.drag, self.selected) = (Some(Drag { index, is_new, point, renewed: true }), index);
    }

    /// Makes an edit in one step, unless it would leave no valid path.
    pub fn edit(
        &mut self,
        plugin: &mut Plugin,
        path: &Path,
        change: impl FnOnce(&mut Vec<Vector>, &mut bool),
    ) {
        let drawing = self.drawing(path);
        let (mut points, mut is_closed) = (drawing.points().to_vec(), drawing.is_closed());
        change(&mut points, &mut is_closed);
        if let Ok(drawing) = drawing.edited(points, is_closed) {
            self.send(plugin, Arc::new(drawing));
        }
    }

    pub fn remove(&mut self, plugin: &mut Plugin, path: &Path, index: usize) {
        self.edit(plugin, path, |points, _| {
            if index < points.len() {
                points.remove(index);
            }
        });
    }

    pub fn send(&mut self, plugin: &mut Plugin, drawing: Arc<Drawing>) {
        let asset = Asset::new("Drawn here", drawing);
        plugin.set_asset(self.points, asset.clone());
        self.sent = Some(asset);
    }

    pub fn handles(&mut self, plugin: &mut Plugin, path: &Path, frame: &Frame, grab: &Grabber) {
        let (drawing, drag) = (self.drawing(path), self.drag);
        let dragged = |index, is_new| {
            drag.filter(|drag| (drag.index, drag.is_new) == (index, is_new)).map(|drag| drag.point)
        };
        let has_room = drawing.points().len() < Drawing::MOST_POINTS;
        for (index, middle) in (1..).zip(drawing.midpoints()).filter(|_| has_room) {
            // During a drag the other gaps are no longer on the line.
            let Some(point) = dragged(index, true).or(drag.is_none().then_some(middle)) else {
                continue;
            };
            let name = format!("Gap {index}");
            let handle = Handle { colour: LINE, ..Handle::new(&name, GAP_HELP) }.minor();
            let grab = grab(&Handle { radius: 4.0, ..handle }, frame.place(point));
            let target = grab.target.and_then(|target| frame.locate(target));
            if let Some(point) = target.or(grab.response.clicked().then_some(middle)) {
                self.hold(index, true, point);
            }
        }
        for (index, &point) in drawing.points().iter().enumerate() {
            let name = format!("Point {}", index + 1);
            // Colours and numbers are the sources'.
            let handle = Handle {
                colour: theme::TEXT,
                radius: 5.5,
                selected: index == self.selected && !drag.is_some_and(|drag| drag.is_new),
                ..Handle::new(&name, POINT_HELP)
            };
            let grab = grab(&handle, frame.place(dragged(index, false).unwrap_or(point)));
            if let Some(point) = grab.target.and_then(|target| frame.locate(target)) {
                self.hold(index, false, point);
            } else if grab.response.double_clicked() {
                self.remove(plugin, path, index);
            } else if grab.response.clicked() {
                self.selected = index;
            }
        }
    }
}
