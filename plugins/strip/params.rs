//! Strip's parameters.

use super::Shape;
use periphon_dsp::axial::{RegionParams, direction_params};
use periphon_dsp::layout::Band;
use periphon_dsp::params::{
    Choice, Curve, Key, Number, Param, Switch, Table, Unit, Values, common,
};
use periphon_dsp::slots;
use std::array::from_fn;
use std::sync::LazyLock;

pub const BANDS: usize = 6;
pub const REGIONS: usize = 4;
/// In decibels. A threshold at the top of its range turns its compressor off.
const OFF: f64 = 6.0;

pub static PARAMS: LazyLock<Params> = LazyLock::new(Params::new);

pub struct Params {
    pub bands: [BandParams; BANDS],
    pub compressor: CompressorParams,
    pub makeup: Number,
    pub regions: [Region; REGIONS],
    pub zoom: Number,
    /// The azimuth and the elevation.
    pub zoom_direction: [Number; 2],
    pub warp: Number,
    pub table: Table,
}

#[derive(Clone, Copy)]
pub struct BandParams {
    pub shape: Choice<Shape>,
    pub hertz: Number,
    pub gain: Number,
    pub q: Number,
}

#[derive(Clone, Copy)]
pub struct CompressorParams {
    pub threshold: Number,
    pub ratio: Number,
    pub knee: Number,
    pub attack: Number,
    pub release: Number,
}

#[derive(Clone, Copy)]
pub struct Region {
    pub place: RegionParams,
    pub gain: Number,
    pub solo: Switch,
    pub compressor: CompressorParams,
}

impl Params {
    fn new() -> Self {
        let mut t = Table::default();
        let amount = |id, label| Param::number(id, label, -1.0..=1.0, 0.0);
        let mut params = Self {
            bands: from_fn(|index| BandParams::add(&mut t, index)),
            compressor: CompressorParams::add(t.group("Compressor"), None),
            makeup: t.add(
                Param::number("makeup", "Makeup", -12.0..=24.0, 0.0)
                    .unit(Unit::Decibels)
                    .help("Gives back the level that compression takes"),
            ),
            regions: from_fn(|index| Region::add(&mut t, index)),
            zoom: t.group("Zoom and warp").add(amount("zoom", "Zoom").help(
                "Spreads out what lies in the zoom's direction; below 0 it gathers the scene there",
            )),
            zoom_direction: direction_params("zoom", "Zoom").map(|angle| t.add(angle)),
            warp: t
                .add(amount("warp", "Warp").help(
                    "Draws the scene towards the horizon; below 0 it pushes it to the poles",
                )),
            table: t.with_link(),
        };
        params.add_pages();
        params
    }

    fn add_pages(&mut self) {
        let ([azimuth, elevation], table) = (self.zoom_direction, &mut self.table);
        let band_gains = self.bands.map(|band| band.gain.slot());
        table.page("Levels", slots![common::GAIN].into_iter().chain(band_gains));
        table.page("Frequencies", self.bands.map(|band| band.hertz.slot()));
        let levels = slots![self.makeup, common::GAIN];
        table.page("Compressor", self.compressor.all().map(Key::slot).into_iter().chain(levels));
        let gains = self.regions.map(|region| region.gain.slot());
        table.page(
            "Space",
            gains.into_iter().chain(slots![self.zoom, azimuth, elevation, self.warp]),
        );
    }
}

impl BandParams {
    fn add(table: &mut Table, index: usize) -> Self {
        const HERTZ: [f64; BANDS] = [60.0, 150.0, 400.0, 1000.0, 3000.0, 8000.0];
        let number = index + 1;
        let id = |name: &str| format!("eq{number}_{name}");
        let label = |name: &str| format!("Band {number} {name}");
        Self {
            shape: table.group(format!("Equaliser/Band {number}")).add(
                Param::choice(&id("shape"), &label("shape"), Shape::Peak)
                    .with_spares(4)
                    .help("The kind of filter; high-pass and low-pass fall by 12 dB an octave"),
            ),
            hertz: table.add(
                Param::number(&id("hz"), &label("frequency"), Band::FREQUENCIES, HERTZ[index])
                    .unit(Unit::Hertz)
                    .curve(Curve::Logarithmic)
                    .help("The middle of a peak, where a shelf has half of its gain, or a filter's corner"),
            ),
            gain: table.add(
                Param::number(&id("db"), &label("gain"), -24.0..=24.0, 0.0)
                    .unit(Unit::Decibels)
                    .help("How far a peak or a shelf raises or lowers the sound"),
            ),
            q: table.add(
                Param::number(&id("q"), &label("Q"), Band::QS, 0.707)
                    .curve(Curve::Logarithmic)
                    .help("Higher is narrower; 1.4 is an octave, and above 0.707 a shelf or a corner overshoots"),
            ),
        }
    }
}

impl CompressorParams {
    /// Of a region, by its number, or of the whole bus.
    fn add(table: &mut Table, region: Option<usize>) -> Self {
        let number = |label: &str, range, default| {
            let id = label.to_lowercase();
            match region {
                Some(n) => Param::number(
                    &format!("region{n}_{id}"),
                    &format!("Region {n} {id}"),
                    range,
                    default,
                ),
                None => Param::number(&id, label, range, default),
            }
        };
        let time = |param: Param| param.unit(Unit::Milliseconds).curve(Curve::Logarithmic);
        Self {
            threshold: table.add(
                number("Threshold", -60.0..=OFF, OFF)
                    .unit(Unit::Decibels)
                    .top_name("off")
                    .help("The peak level above which the sound is compressed"),
            ),
            ratio: table.add(
                number("Ratio", 1.0..=20.0, 3.0)
                    .curve(Curve::Logarithmic)
                    .help("So many decibels above the threshold come out as one"),
            ),
            knee: table.add(
                number("Knee", 0.0..=24.0, 6.0).unit(Unit::Decibels).help(
                    "The width of the range round the threshold in which compression sets in",
                ),
            ),
            attack: table.add(
                time(number("Attack", 0.5..=200.0, 10.0))
                    .help("The time in which the gain falls 63% of the way"),
            ),
            release: table.add(
                time(number("Release", 20.0..=1000.0, 150.0))
                    .help("The time in which the gain comes 63% of the way back"),
            ),
        }
    }

    pub fn all(self) -> [Number; 5] {
        [self.threshold, self.ratio, self.knee, self.attack, self.release]
    }

    pub fn is_on(self, values: &Values) -> bool {
        values[self.threshold] < OFF
    }
}

impl Region {
    fn add(table: &mut Table, index: usize) -> Self {
        const AZIMUTHS: [f64; REGIONS] = [0.0, 90.0, 180.0, -90.0];
        let number = index + 1;
        Self {
            place: RegionParams::add(table, number, [AZIMUTHS[index], 0.0]),
            gain: table.add(
                Param::number(
                    &format!("region{number}_gain"),
                    &format!("Region {number} gain"),
                    -60.0..=12.0,
                    0.0,
                )
                .unit(Unit::Decibels)
                .help("The level of what comes from the region"),
            ),
            solo: table.add(
                Param::switch(
                    &format!("region{number}_solo"),
                    &format!("Region {number} solo"),
                    false,
                )
                .help("Plays only the regions that have this on"),
            ),
            compressor: CompressorParams::add(table, Some(number)),
        }
    }

    /// Whether it changes the sound.
    pub fn is_in_use(self, values: &Values) -> bool {
        values[self.gain] != 0.0 || values.get(self.solo) || self.compressor.is_on(values)
    }
}
