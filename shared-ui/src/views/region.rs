//! A round part of the sphere, which is moved by its centre and widened by its rim.

use super::{Handle, Sphere};
use crate::{Plugin, theme};
use egui::{Stroke, Ui};
use periphon_dsp::axial::RegionParams;
use periphon_dsp::spatial::{Direction, Rotation};

pub struct RegionView {
    pub params: RegionParams,
    /// From 0 up.
    pub index: usize,
    /// The full angle that is drawn, in degrees.
    pub width: f64,
    /// One that changes nothing is only a hollow handle, until it is selected.
    pub is_in_use: bool,
}

impl RegionView {
    /// Touching it makes it the `selected` one.
    pub fn show(&self, ui: &Ui, map: &Sphere, plugin: &mut Plugin, selected: &mut usize) {
        let RegionParams { azimuth, elevation, width } = self.params;
        let (centre, colour) = (self.params.centre(plugin.values()), theme::series(self.index));
        let (number, is_selected) = ((self.index + 1).to_string(), *selected == self.index);
        if self.is_in_use || is_selected {
            let strength = if self.is_in_use { 1.0 } else { 0.45 };
            map.circle(centre, self.width / 2.0, Stroke::new(1.6, colour.gamma_multiply(strength)));
        }
        if is_selected {
            let name = format!("Rim of region {number}");
            let help = "Drag to change the width; double-click to reset";
            // On the side that faces the horizon, or above it for a region that lies on it.
            let turn = Rotation::from_degrees(plugin.get(azimuth), -plugin.get(elevation), 0.0);
            let side = if plugin.get(elevation) > 20.0 { -0.5 } else { 0.5 };
            let rim = turn.turn(Direction::from_degrees(0.0, side * self.width));
            let handle = Handle { colour, ..Handle::new(&name, help).minor() };
            let grab = handle.show(ui, &map.painter, map.point(rim));
            if let Some((azimuth, elevation)) = grab.target.map(|target| map.angles(target)) {
                plugin.drag(
                    width,
                    2.0 * centre.angle_to(Direction::from_degrees(azimuth, elevation)),
                );
            } else if grab.response.double_clicked() {
                plugin.reset(width);
            }
        }
        let name = format!("Region {number}");
        let handle = Handle {
            mark: &number,
            colour,
            hollow: !self.is_in_use,
            selected: is_selected,
            ..Handle::new(&name, Handle::MOVE_HELP)
        };
        if map.drag(ui, plugin, [azimuth, elevation], &handle) {
            *selected = self.index;
        }
    }
}
