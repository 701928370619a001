//! The Rotator's editor: the scene's orientation, and a map of what comes in.

use egui::{Rect, Stroke, Ui, Vec2, vec2};
use periphon_dsp::lift::Lifted;
use periphon_dsp::params::{Values, common};
use periphon_dsp::slots;
use periphon_dsp::spatial::{Direction, Order, Vector};
use periphon_stages::rotator::{self, PARAMS};
use periphon_ui::controls::{labelled, rows, rows_if, section};
use periphon_ui::views::{Card, EnergyMap, Gimbal, PathView, stacked};
use periphon_ui::{Column, Editor, Page, Plugin, theme};

pub const SIZE: Vec2 = vec2(860.0, 640.0);

pub fn open() -> Box<dyn Editor> {
    periphon_ui::editor(RotatorPage { energy: EnergyMap::default() })
}

struct RotatorPage {
    energy: EnergyMap,
}

impl Page for RotatorPage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let [upper, lower] = stacked(area, 0.52);
        let rotation = rotator::rotation(plugin.values());
        let mirror = Vector::from(PARAMS.mirrors.map(|switch| 1.0 - 2.0 * plugin.get(switch)));
        let gimbal = Gimbal {
            rotation,
            mirror,
            inverted: plugin.values().get(PARAMS.invert),
            angles: PARAMS.orientation,
        };
        gimbal.show(ui, &Card::new(ui, upper, "Orientation of the scene"), plugin);

        let card = Card::new(ui, lower, "Incoming scene");
        let map = self.energy.show(ui, &card, plugin);
        let spin = PARAMS.spin;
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

    fn controls(&mut self, mut column: Column, plugin: &mut Plugin) {
        column.main(plugin, |ui, plugin| rows(ui, plugin, &PARAMS.orientation));
        column.tab(plugin, "Spin", |ui, plugin| PathView::spin_controls(ui, plugin, PARAMS.spin));
        column.tab(plugin, "Mirror", |ui, plugin| {
            rows(ui, plugin, &[&PARAMS.mirrors[..], &[PARAMS.invert]].concat());
        });
        column.tab(plugin, "Convert", |ui, plugin| {
            labelled(ui, plugin, common::NORMALIZATION, "From");
            labelled(ui, plugin, PARAMS.output_normalization, "To");
            section(ui, plugin, "Mixing orders", &slots![PARAMS.decoder_order, PARAMS.extra_w]);
            let is_chosen = plugin.values().get(PARAMS.decoder_order) > Order(0);
            let is_mixing = (is_chosen || plugin.report::<Lifted>().is_some())
                && !plugin.values().get(PARAMS.extra_w);
            let mixing = slots![
                PARAMS.decoder_weights,
                PARAMS.decoder_geometry,
                PARAMS.equalization,
                PARAMS.match_loudness
            ];
            rows_if(ui, plugin, is_mixing, &mixing);
        });
        column.setup(plugin, |_, _| {});
    }
}
