//! Strip: a channel strip for a bus. Equalisation comes first, then the regions, the zoom and the
//! warp, and last the compressor.

mod compressor;
mod equalizer;
mod meters;
mod params;
mod processor;
mod regions;
mod warp;

pub use compressor::Transfer;
pub use equalizer::{Band, Shape};
pub use meters::Meters;
pub use params::{BandParams, CompressorParams, PARAMS, Region};
pub use regions::played_width;
pub use warp::moved;

use periphon_dsp::engine::{Design, Preset, Request, Stage};
use periphon_dsp::params::Key;
use periphon_dsp::{Result, message};
use processor::Strip;

pub static STAGE: Stage = Stage {
    name: "strip",
    title: "Strip",
    about: "Equalises, compresses and reshapes a whole bus",
    presets: &[
        Preset { name: "Cut the rumble", settings: "eq1_shape=high_pass eq1_hz=35" },
        Preset {
            name: "Less mud, more air",
            settings: "eq3_hz=300 eq3_db=-3 eq6_shape=high_shelf eq6_hz=9000 eq6_db=3",
        },
        Preset {
            name: "Gentle glue",
            settings: "threshold=-24 ratio=2 knee=12 attack=30 release=200 makeup=3",
        },
        Preset { name: "Tame the front", settings: "region1_threshold=-24 region1_ratio=4" },
        Preset { name: "Quieter behind", settings: "region3_width=150 region3_gain=-6" },
        Preset { name: "Zoom in on the front", settings: "zoom=0.4" },
        Preset { name: "Flatten for a ring", settings: "warp=0.8" },
    ],
    suits_any_order: true,
    on_stereo_track: Some(crate::HEADPHONES),
    ..Stage::new(|| &PARAMS.table, design)
};

fn design(request: &mut Request) -> Result<Design> {
    let order = request.input_order()?;
    let order = request.fit_outputs(order)?;
    if request.outputs.is_none() {
        note_idle_compressors(request);
    }
    let (bus, meters) = (request.bus(order), Meters::default());
    Ok(Design::new(bus, bus, Strip::new(order, request, meters.clone())).with_report(meters))
}

fn note_idle_compressors(request: &mut Request) {
    let values = request.values.clone();
    let all = PARAMS.regions.iter().map(|region| region.compressor).chain([PARAMS.compressor]);
    for compressor in all.filter(|compressor| !compressor.is_on(&values)) {
        let others = [compressor.ratio, compressor.attack, compressor.release];
        if let Some(idle) = others.into_iter().find(|&number| values.is_changed(number.slot())) {
            let threshold = values.param(compressor.threshold);
            request.note(message![
                values.param(idle),
                " has no effect until ",
                threshold,
                " is set"
            ]);
        }
    }
}
