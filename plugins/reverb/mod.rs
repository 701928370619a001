//! Reverb: one room for a whole bus.
//!
//! The early reflections are copies of the bus, each turned a little. The tail is fed from W, which
//! is the same for every direction, and which has none of a near field's extra bass.

mod early;
mod measured;
mod params;
mod processor;
mod tails;
mod times;

pub use early::Reflection;
pub use measured::Report;
pub use params::{PARAMS, Region, is_measured};
pub use processor::Levels;
pub use times::Times;

use periphon_dsp::engine::{Design, Request, Stage, Topic};
use periphon_dsp::{Result, message};
use processor::{Late, Reverb};
use tails::Tails;

// What the presets are about.
const ROOM: Topic = Topic(&[
    "size pre_delay early_gain late_gain decay bass_ratio treble_ratio crossover* region*",
]);

pub static STAGE: Stage = Stage {
    name: "reverb",
    title: "Reverb",
    about: "One room for the whole mix, whose decay can depend on direction",
    presets: &[
        Topic::NOTHING_ELSE.preset("On a send", "mix=1"),
        ROOM.preset("Booth", "size=2.5 decay=0.25 pre_delay=0 bass_ratio=1 treble_ratio=0.8"),
        ROOM.preset("Studio", "size=7 decay=0.6 pre_delay=3 bass_ratio=1.1 treble_ratio=0.75"),
        ROOM.preset("Chamber", "size=12 decay=1.2 pre_delay=8"),
        ROOM.preset("Concert hall", "size=28 decay=2.1 pre_delay=22 treble_ratio=0.55"),
        ROOM.preset("Church", "size=32 decay=3.8 pre_delay=25 treble_ratio=0.45 early_gain=-3"),
        ROOM.preset(
            "Cathedral",
            "size=50 decay=7.5 pre_delay=40 bass_ratio=1.1 treble_ratio=0.3 \
                crossover_high=2800 early_gain=-6",
        ),
        ROOM.preset(
            "A long nave ahead",
            "size=25 decay=2 pre_delay=20 treble_ratio=0.45 region1_width=70 region1_decay=3",
        ),
        ROOM.preset(
            "Courtyard under open sky",
            "size=22 decay=1.5 early_gain=3 region2_width=130 region2_decay=0.15",
        ),
    ],
    suits_any_order: true,
    on_stereo_track: Some(crate::HEADPHONES),
    ..Stage::new(|| &PARAMS.table, design)
};

fn design(request: &mut Request) -> Result<Design> {
    let order = request.input_order()?;
    let order = request.fit_outputs(order)?;
    let values = request.values.clone();
    let is_idle = |&slot: &_| values.is_changed(slot) && values.obstacles(slot).next().is_some();
    if let Some(slot) = values.slots().find(is_idle).filter(|_| request.outputs.is_none()) {
        let tail = if is_measured(&values) { "a loaded response" } else { "Reverb's own tail" };
        request.note(message![values.param(slot), " has no effect on ", tail]);
    }
    let (late, report) = match measured::design(request, order)? {
        Some((processor, report)) => (Late::Measured(processor), Some(report)),
        None => (Late::Own(Box::new(Tails::new(order, request))), None),
    };
    let bus = request.bus(order);
    let design = Design::new(bus, bus, Reverb::new(order, late, request));
    Ok(report.into_iter().fold(design, Design::with_report))
}
