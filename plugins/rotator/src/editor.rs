//! The Rotator's editor: the scene's orientation, and a map of what comes in.

use egui::{Rect, Stroke, Ui, Vec2, vec2};
use periphon_dsp::spatial::{Direction, Vector};
use periphon_dsp::stages::rotator::{self, RotationSlots};
use periphon_ui::controls::section;
use periphon_ui::views::{Card, EnergyMap, Gimbal, stacked};
use periphon_ui::{Editor, Page, Plugin, theme};

pub const SIZE: Vec2 = vec2(800.0, 620.0);

const MIRRORS: [&str; 3] = ["mirror_x", "mirror_y", "mirror_z"];

pub fn open() -> Box<dyn Editor> {
    let rotation = RotationSlots::new(&rotator::STAGE.defaults());
    periphon_ui::editor(RotatorPage { rotation, energy: EnergyMap::default() })
}

struct RotatorPage {
    rotation: RotationSlots,
    energy: EnergyMap,
}

impl Page for RotatorPage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let [upper, lower] = stacked(area, 0.52);
        let rotation = self.rotation.read(plugin.values());
        let mirror = plugin.vector(MIRRORS).map(|mirrored| 1.0 - 2.0 * mirrored);
        let gimbal = Gimbal { rotation, mirror, inverted: plugin.values().switch("invert") };
        gimbal.show(ui, &Card::new(ui, upper, "Orientation of the scene"), plugin);

        let card = Card::new(ui, lower, "Incoming scene");
        let map = self.energy.show(ui, &card, plugin);
        let to_front = rotation.inverse().turn_vector(Vector::x()).component_mul(&mirror);
        if let Some(direction) = Direction::of(to_front) {
            map.circle(direction, 9.0, Stroke::new(1.5, theme::BRIGHT));
            card.readout("The ring is what ends up in front");
        }
    }

    fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        section(ui, plugin, "Rotation", &["yaw", "pitch", "roll", "invert"]);
        section(ui, plugin, "Mirror", &MIRRORS);
    }

    fn follows_tracker(&self) -> bool {
        true
    }
}
