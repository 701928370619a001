//! Reverb's parameters.

use periphon_dsp::axial::RegionParams;
use periphon_dsp::choices::Entry;
use periphon_dsp::params::{
    Curve, Key, Number, Param, Purpose, Slot, Switch, Table, Unit, Values, common,
};
use periphon_dsp::responses::ResponseParams;
use periphon_dsp::slots;
use periphon_dsp::tail::Decay;
use std::sync::LazyLock;

pub const REGIONS: usize = 2;
/// In metres. The tail has Room's lines at this size.
pub(super) const USUAL_SIZE: f64 = 16.0;

pub static PARAMS: LazyLock<Params> = LazyLock::new(Params::new);

pub struct Params {
    pub mix: Number,
    pub size: Number,
    pub pre_delay: Number,
    pub early_gain: Number,
    pub late_gain: Number,
    pub decay: Number,
    pub bass_ratio: Number,
    pub treble_ratio: Number,
    pub crossovers: [Number; 2],
    pub freeze: Switch,
    pub regions: [Region; REGIONS],
    pub responses: ResponseParams,
    pub table: Table,
}

#[derive(Clone, Copy)]
pub struct Region {
    pub place: RegionParams,
    /// As a ratio to the decay elsewhere.
    pub decay: Number,
}

impl Params {
    fn new() -> Self {
        let mut t = Table::default();
        let ratio = |id: &str, label: &str, range, default| {
            Param::number(id, label, range, default).curve(Curve::Logarithmic)
        };
        let level = |id, label| Param::number(id, label, -60.0..=12.0, 0.0).unit(Unit::Decibels);
        let mut params = Self {
            mix: t.add(
                Param::number("mix", "Mix", 0.0..=1.0, 0.25)
                    .purpose(Purpose::Routing)
                    .help("From only the dry sound to only the reverberation, which is for a send"),
            ),
            size: t.group("Room").add(
                Param::number("size", "Size", 2.0..=60.0, USUAL_SIZE)
                    .unit(Unit::Metres)
                    .curve(Curve::Logarithmic)
                    .structural()
                    .help("How far apart the reflections are, and how slowly the tail builds up"),
            ),
            pre_delay: t.add(
                Param::number("pre_delay", "Pre-delay", 0.0..=250.0, 10.0)
                    .unit(Unit::Milliseconds)
                    .curve(Curve::Cubic)
                    .structural()
                    .help("The gap between the dry sound and the room"),
            ),
            early_gain: t.add(
                level("early_gain", "Early level")
                    .help("The level of the reflections, which stay near each source"),
            ),
            late_gain: t
                .add(level("late_gain", "Late level").help("The level of the diffuse tail")),
            decay: t.group("Tail").add(
                ratio("decay", "Decay", 0.1..=30.0, 1.8).unit(Unit::Seconds).help(
                    "The time in which the tail falls by 60 dB. Bass and treble go along with it",
                ),
            ),
            bass_ratio: t.add(
                ratio("bass_ratio", "Bass ratio", 0.25..=3.0, 1.2)
                    .help("The decay of the bass, against the middle's"),
            ),
            treble_ratio: t.add(
                ratio("treble_ratio", "Treble ratio", 0.15..=2.0, 0.6)
                    .help("The decay of the treble, against the middle's"),
            ),
            crossovers: Decay::crossover_params().map(|edge| t.add(edge)),
            freeze: t.add(
                Param::switch("freeze", "Freeze", false)
                    .help("Holds the tail as it is, and lets no new sound into the room"),
            ),
            regions: [(1, 0.0), (2, 90.0)].map(|(number, elevation)| Region {
                place: RegionParams::add(&mut t, number, [0.0, elevation]),
                decay: t.add(
                    ratio(
                        &format!("region{number}_decay"),
                        &format!("Region {number} decay"),
                        0.125..=8.0,
                        1.0,
                    )
                    .help("The decay in that direction, as a ratio to the decay elsewhere"),
                ),
            }),
            responses: add_responses(t.group("Measured response")),
            table: t.with_link(),
        };
        params.sort_by_kind_of_tail();
        let Self { mix, decay, size, pre_delay, early_gain, late_gain, freeze, .. } = params;
        let main = slots![mix, decay, size, pre_delay, early_gain, late_gain, freeze, common::GAIN];
        params.table.page("Room", main);
        params
    }

    fn sort_by_kind_of_tail(&mut self) {
        let file = self.responses.file;
        self.table.only_with((self.decay.slot().0..file.slot().0).map(Slot), file, 0.0);
        let automatic = self.table[self.responses.normalization.slot().0].auto_switch;
        self.table.only_with(
            self.responses.options().into_iter().chain(automatic.map(Key::slot)),
            file,
            1.0,
        );
    }
}

fn add_responses(table: &mut Table) -> ResponseParams {
    let [normalization, measurement, harmonics, offset] = ResponseParams::params();
    let params = ResponseParams {
        file: table.add_file(
            Param::list("responses", "Response", [Entry::new("own", "Own tail"), Entry::FILE], 0)
                .help(
                    "Reverb's own tail, or an Ambisonic impulse response from a WAV or SOFA file",
                ),
            &periphon_io::responses::CODEC,
        ),
        normalization: table.add(normalization),
        measurement: table.add(measurement),
        harmonics: table.add(harmonics),
        offset: table.add(offset),
    };
    table.add_auto_switch(params.normalization);
    params
}

/// Whether a loaded response takes the place of the tail.
pub fn is_measured(values: &Values) -> bool {
    values.plays_file(PARAMS.responses.file)
}
