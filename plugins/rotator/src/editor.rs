//! The Rotator's editor: the scene's orientation, and a map of what comes in.

use egui::{Rect, Stroke, Ui, Vec2, vec2};
use periphon_dsp::lift::Lifted;
use periphon_dsp::params::Values;
use periphon_dsp::path::Spin;
use periphon_dsp::spatial::{Direction, Vector};
use periphon_dsp::stages::rotator::{self, RotationSlots};
use periphon_ui::controls::{control_if, section};
use periphon_ui::views::{Card, EnergyMap, Gimbal, PathView, stacked};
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
        let spin = Spin::new(plugin.values());
        let to_front = |values: &Values| {
            let whole = rotation * spin.read(values, 0.0).unwrap_or_default();
            Direction::of(whole.inverse().turn_vector(Vector::x()).component_mul(&mirror))
        };
        if spin.read(plugin.values(), 0.0).is_some() {
            let mut later = plugin.values().clone();
            let lap = (0..=120).filter_map(|step| {
                later.set_laps(f64::from(step) / 120.0);
                to_front(&later)
            });
            map.path(lap, Stroke::new(1.6, theme::LEFT));
        }
        if let Some(direction) = to_front(plugin.values()) {
            map.circle(direction, 9.0, Stroke::new(1.5, theme::BRIGHT));
            card.readout("The ring is what ends up in front");
        }
    }

    fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        section(ui, plugin, "Rotation", &["yaw", "pitch", "roll", "invert"]);
        PathView::spin_controls(ui, plugin);
        section(ui, plugin, "Mirror", &MIRRORS);
        section(ui, plugin, "Mixing orders", &["decoder_order", "extra_w"]);
        let is_chosen = plugin.values().choice("decoder_order") != "off";
        let is_mixing = (is_chosen || plugin.report::<Lifted>().is_some())
            && !plugin.values().switch("extra_w");
        for id in ["decoder_weights", "decoder_geometry", "equalization", "match_loudness"] {
            control_if(ui, plugin, is_mixing, id);
        }
    }

    fn follows_tracker(&self) -> bool {
        true
    }
}
