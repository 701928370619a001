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

use periphon_dsp::engine::{Design, Request, Stage, Topic};
use periphon_dsp::params::Key;
use periphon_dsp::{Result, message};
use processor::Strip;

// What the presets are about.
const DYNAMICS: Topic = Topic(&["threshold ratio knee attack release makeup"]);

pub static STAGE: Stage = Stage {
    name: "strip",
    title: "Strip",
    about: "Equalises, compresses and reshapes a whole bus",
    presets: &[
        Topic::NOTHING_ELSE.preset("Cut the rumble", "eq1_shape=high_pass eq1_hz=35"),
        Topic::NOTHING_ELSE.preset(
            "Less mud, more air",
            "eq3_hz=300 eq3_db=-3 eq6_shape=high_shelf eq6_hz=9000 eq6_db=3",
        ),
        DYNAMICS
            .preset("Gentle glue", "threshold=-24 ratio=2 knee=12 attack=30 release=200 makeup=3"),
        Topic::NOTHING_ELSE.preset("Tame the front", "region1_threshold=-24 region1_ratio=4"),
        Topic::NOTHING_ELSE.preset("Quieter behind", "region3_width=150 region3_gain=-6"),
        Topic::NOTHING_ELSE.preset("Zoom in on the front", "zoom=0.4"),
        Topic::NOTHING_ELSE.preset("Flatten for a ring", "warp=0.8"),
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
