//! Strip's editor: the equaliser over a spectrum, the regions on a map, and the compressor's curve.

mod dynamics;
mod equalizer;
mod map;
mod spectrum;

use egui::{Rect, Ui, Vec2, vec2};
use periphon_dsp::params::{Key, Slot};
use periphon_stages::strip::{CompressorParams, Meters, PARAMS};
use periphon_ui::controls::{control, labelled, numbered_heading, reduction_meter, rows_if};
use periphon_ui::views::{Card, EnergyMap, beside, stacked};
use periphon_ui::{Column, Editor, Page, Plugin};
use spectrum::Spectrum;

pub const SIZE: Vec2 = vec2(1060.0, 736.0);

pub fn open() -> Box<dyn Editor> {
    periphon_ui::editor(StripPage::default())
}

#[derive(Default)]
struct StripPage {
    spectrum: Spectrum,
    energy: EnergyMap,
    band: usize,
    region: usize,
}

impl Page for StripPage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let [upper, lower] = stacked(area, 0.5);
        let [left, right] = beside(lower, 0.68);
        self.spectrum.update(ui, plugin);
        equalizer::show(
            ui,
            &Card::new(ui, upper, "Equaliser"),
            plugin,
            &self.spectrum,
            &mut self.band,
        );
        let card = Card::new(ui, left, "Incoming scene");
        let sphere = self.energy.show(ui, &card, plugin);
        map::show(ui, &card, &sphere, plugin, &mut self.region);
        dynamics::show(ui, &Card::new(ui, right, "Compressor"), plugin);
    }

    fn controls(&mut self, mut column: Column, plugin: &mut Plugin) {
        // The bands and the regions that are not selected have no controls.
        plugin.omit_all((PARAMS.bands[0].shape.slot().0..PARAMS.zoom.slot().0).map(Slot));
        column.main(plugin, |ui, plugin| {
            let (band, number) = (PARAMS.bands[self.band], self.band + 1);
            labelled(ui, plugin, band.hertz, &format!("Band {number}"));
            ui.add_enabled_ui(plugin.values().get(band.shape).has_gain(), |ui| {
                labelled(ui, plugin, band.gain, &format!("Band {number} gain"));
            });
            labelled(ui, plugin, PARAMS.compressor.all()[0], "Threshold");
        });
        column.tab(plugin, "Equaliser", |ui, plugin| {
            numbered_heading(ui, "Band", PARAMS.bands.len(), &mut self.band);
            labelled(ui, plugin, PARAMS.bands[self.band].shape, "Shape");
            labelled(ui, plugin, PARAMS.bands[self.band].q, "Q");
        });
        column.tab(plugin, "Compressor", |ui, plugin| {
            compressor_controls(ui, plugin, PARAMS.compressor, None);
            control(ui, plugin, PARAMS.makeup);
        });
        column.tab(plugin, "Regions", |ui, plugin| {
            numbered_heading(ui, "Region", PARAMS.regions.len(), &mut self.region);
            let region = PARAMS.regions[self.region];
            labelled(ui, plugin, region.gain, "Region gain");
            labelled(ui, plugin, region.solo, "Solo");
            labelled(ui, plugin, region.place.azimuth, "Azimuth");
            labelled(ui, plugin, region.place.elevation, "Elevation");
            labelled(ui, plugin, region.place.width, "Width");
            labelled(ui, plugin, region.compressor.all()[0], "Region threshold");
            if region.compressor.is_on(plugin.values()) {
                compressor_controls(ui, plugin, region.compressor, Some(self.region));
            }
        });
        column.tab(plugin, "Warp", |ui, plugin| {
            control(ui, plugin, PARAMS.zoom);
            rows_if(ui, plugin, plugin.get(PARAMS.zoom) != 0.0, &PARAMS.zoom_direction);
            control(ui, plugin, PARAMS.warp);
        });
        column.setup(plugin, |_, _| {});
    }
}

/// All but the threshold.
fn compressor_controls(
    ui: &mut Ui,
    plugin: &mut Plugin,
    params: CompressorParams,
    region: Option<usize>,
) {
    for (number, label) in
        params.all().into_iter().skip(1).zip(["Ratio", "Knee", "Attack", "Release"])
    {
        labelled(ui, plugin, number, label);
    }
    reduction_meter(ui, "Reduction", reduction(plugin, region));
}

/// In decibels from 0 up. A host that has stopped playing leaves the last reading behind.
fn reduction(plugin: &Plugin, region: Option<usize>) -> f64 {
    let meters = plugin.report::<Meters>().filter(|_| !plugin.input_levels().is_silent());
    meters.map_or(0.0, |meters| meters.reduction(region))
}
