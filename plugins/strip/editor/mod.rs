//! Strip's editor: the equaliser over a spectrum, the regions on a map, and the compressor's curve.

mod dynamics;
mod equalizer;
mod map;
mod spectrum;

use egui::{Rect, Ui, Vec2, vec2};
use periphon_dsp::params::{Key, Slot};
use periphon_stages::strip::{CompressorParams, Meters, PARAMS};
use periphon_ui::controls::{
    control, control_if, heading, labelled, numbered_heading, reduction_meter,
};
use periphon_ui::views::{Card, EnergyMap, beside, stacked};
use periphon_ui::{Editor, Page, Plugin};
use spectrum::Spectrum;

pub const SIZE: Vec2 = vec2(1040.0, 736.0);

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

    fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        // The bands and the regions that are not selected have no controls.
        (PARAMS.bands[0].shape.slot().0..PARAMS.zoom.slot().0)
            .for_each(|slot| plugin.omit(Slot(slot)));

        numbered_heading(ui, "Band", PARAMS.bands.len(), &mut self.band);
        let band = PARAMS.bands[self.band];
        labelled(ui, plugin, band.shape, "Shape");
        labelled(ui, plugin, band.hertz, "Frequency");
        if plugin.values().get(band.shape).has_gain() {
            labelled(ui, plugin, band.gain, "Gain");
        }
        labelled(ui, plugin, band.q, "Q");

        heading(ui, "Compressor");
        compressor_controls(ui, plugin, PARAMS.compressor, None);
        control(ui, plugin, PARAMS.makeup);

        numbered_heading(ui, "Region", PARAMS.regions.len(), &mut self.region);
        let region = PARAMS.regions[self.region];
        labelled(ui, plugin, region.gain, "Gain");
        labelled(ui, plugin, region.solo, "Solo");
        labelled(ui, plugin, region.place.azimuth, "Azimuth");
        labelled(ui, plugin, region.place.elevation, "Elevation");
        labelled(ui, plugin, region.place.width, "Width");
        compressor_controls(ui, plugin, region.compressor, Some(self.region));

        heading(ui, "Zoom and warp");
        control(ui, plugin, PARAMS.zoom);
        let is_zooming = plugin.get(PARAMS.zoom) != 0.0;
        PARAMS
            .zoom_direction
            .into_iter()
            .for_each(|angle| control_if(ui, plugin, is_zooming, angle));
        control(ui, plugin, PARAMS.warp);
    }
}

/// Only the threshold, while that is off.
fn compressor_controls(
    ui: &mut Ui,
    plugin: &mut Plugin,
    params: CompressorParams,
    region: Option<usize>,
) {
    let is_on = params.is_on(plugin.values());
    let rows = params.all().into_iter().zip(["Threshold", "Ratio", "Knee", "Attack", "Release"]);
    for (number, label) in rows.take(if is_on { usize::MAX } else { 1 }) {
        labelled(ui, plugin, number, label);
    }
    if is_on {
        reduction_meter(ui, "Reduction", reduction(plugin, region));
    }
}

/// In decibels from 0 up. A host that has stopped playing leaves the last reading behind.
fn reduction(plugin: &Plugin, region: Option<usize>) -> f64 {
    let meters = plugin.report::<Meters>().filter(|_| !plugin.input_levels().is_silent());
    meters.map_or(0.0, |meters| meters.reduction(region))
}
