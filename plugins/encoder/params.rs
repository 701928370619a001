//! The Encoder's parameters.

use super::MOST_SOURCES;
use periphon_dsp::choices::Entry;
use periphon_dsp::layout::{LayoutChoice, LayoutParams};
use periphon_dsp::params::common::SourceParams;
use periphon_dsp::params::{Integer, Number, Param, Switch, Table, Unit, common};
use periphon_dsp::path::{PathParams, PathSpace, Traveller};
use periphon_dsp::slots;
use std::sync::LazyLock;

const SPACE: PathSpace =
    PathSpace { usual_distance: 1.0, largest_size: 4.0, traveller: Traveller::Directions };

pub static PARAMS: LazyLock<Params> = LazyLock::new(Params::new);

pub struct Params {
    pub sources: Integer,
    pub stereo: Switch,
    pub width: Number,
    pub each: [SourceParams; MOST_SOURCES],
    /// `None` is no bed.
    pub layout: LayoutParams<Option<LayoutChoice>>,
    pub lfe_gain: Number,
    pub path: PathParams,
    pub table: Table,
}

impl Params {
    fn new() -> Self {
        let mut t = Table::default();
        let bed = Param::choice("layout", "Layout", None::<LayoutChoice>)
            .starting_with(Entry::new("none", "None"))
            .help("Places each input where its loudspeaker stands: a built-in name, or a file");
        let mut params = Self {
            sources: t.group("Input").add(
                Param::integer("sources", "Sources", 1..=MOST_SOURCES as i32, 1).structural().help(
                    "How many inputs are placed; a single source is the mean of inputs 1 and 2",
                ),
            ),
            stereo: t.add(
                Param::switch("stereo", "Stereo", false)
                    .structural()
                    .help("Places inputs 1 and 2 as a pair round the first direction"),
            ),
            width: t.add(
                Param::number("width", "Width", -360.0..=360.0, 60.0)
                    .unit(Unit::Degrees)
                    .help("The angle between a stereo pair; a negative one swaps the sides"),
            ),
            each: std::array::from_fn(|index| add_source(&mut t, index + 1)),
            layout: LayoutParams::add(t.group("Bed"), bed, &periphon_io::layout::CODEC),
            lfe_gain: t.add(common::gain("lfe_gain", "LFE gain").help(
                "The level of a layout's LFE and subwoofer channels; 0 dB is as they were mixed",
            )),
            path: PathParams::add(&mut t, SPACE, &periphon_io::path::CODEC),
            table: t,
        };
        let Self { table, each, width, path, .. } = &mut params;
        table.group("").add_object().add_link();
        table.add_path_span();

        let page = |one: &SourceParams| slots![one.azimuth, one.elevation, one.spread, one.gain];
        table.page(
            "Position",
            page(&each[0]).into_iter().take(3).chain(slots![*width, common::GAIN]),
        );
        table.page("Sources 2 and 3", each[1..3].iter().flat_map(page));
        table.page("Sources 4 and 5", each[3..5].iter().flat_map(page));
        path.add_page(table);
        params
    }
}

/// The first source's ids have no number, except `gain_1`: plain `gain` is the whole output's.
fn add_source(table: &mut Table, number: usize) -> SourceParams {
    let spread = Param::number("spread", "Spread", 0.0..=180.0, 0.0)
        .unit(Unit::Degrees)
        .help("How far the sound reaches round its direction: 0 is a point, 180 is everywhere");
    let numbered = |param: Param| Param {
        id: format!("{}_{number}", param.id),
        label: format!("{} {number}", param.label),
        ..param
    };
    table.group(format!("Sources/Source {number}"));
    let [azimuth, elevation, spread] = [common::azimuth(), common::elevation(), spread]
        .map(|param| table.add(if number == 1 { param } else { numbered(param) }));
    let gain =
        table.add(numbered(common::gain("gain", "Gain").help("The level of this source alone")));
    table.roles.polar.push(vec![azimuth, elevation]);
    SourceParams { azimuth, elevation, spread, gain }
}
