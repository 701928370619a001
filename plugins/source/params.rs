//! Source's parameters.

use super::{FARTHEST, MOST_PARTS, Part};
use periphon_dsp::engine::Aim;
use periphon_dsp::near::boost_limit_param;
use periphon_dsp::params::Choice;
use periphon_dsp::params::Curve;
use periphon_dsp::params::Integer;
use periphon_dsp::params::Key;
use periphon_dsp::params::Number;
use periphon_dsp::params::Param;
use periphon_dsp::params::Switch;
use periphon_dsp::params::Table;
use periphon_dsp::params::Unit;
use periphon_dsp::params::Value;
use periphon_dsp::params::common;
use periphon_dsp::params::common::Facing;
use periphon_dsp::path::{PathParams, PathSpace, Traveller};
use periphon_dsp::pattern::PatternParams;
use periphon_dsp::{choices, slots};
use std::sync::LazyLock;

const SPACE: PathSpace =
    PathSpace { usual_distance: 2.0, largest_size: 25.0, traveller: Traveller::Source };

choices! {
    pub enum CoordinateChoice {
        Auto = ("auto", "Auto"),
        Polar = ("polar", "Angles and distance"),
        Cartesian = ("cartesian", "X, Y, Z"),
    }
}

pub static PARAMS: LazyLock<Params> = LazyLock::new(Params::new);

pub struct Params {
    pub coordinates: Choice<CoordinateChoice>,
    /// The azimuth, the elevation and the distance.
    pub polar: [Number; 3],
    pub cartesian: [Number; 3],
    pub facing: Choice<Facing>,
    pub orientation: [Number; 3],
    pub pattern: PatternParams,
    pub reference: Number,
    pub attenuation: Number,
    pub doppler: Switch,
    pub air: Switch,
    pub boost_limit: Number,
    pub level_limit: Number,
    pub path: PathParams,
    pub parts: Integer,
    pub each_part: [Part; MOST_PARTS],
    pub unity_distance: Number,
    pub table: Table,
}

impl Params {
    fn new() -> Self {
        let mut t = Table::default();
        let distance = Param::number("distance", "Distance", 0.0..=FARTHEST, 2.0)
            .unit(Unit::Metres)
            .curve(Curve::Cubic)
            .help("From the listener to the source's centre");
        let finish_pattern;
        let mut params = Self {
            coordinates: t.group("Position").add(
                Param::choice("coordinates", "Coordinates", CoordinateChoice::Auto)
                    .help("What places the source; with auto, x, y or z counts once it leaves its default"),
            ),
            polar: [common::azimuth(), common::elevation(), distance].map(|param| t.add(param)),
            cartesian: t.add_axes(coordinate),
            facing: t.group("Orientation").add(
                common::facing().help("With listener, the source turns to the centre, and yaw, pitch and roll add to that"),
            ),
            orientation: t.add_orientation(common::angles("the source")),
            reference: {
                finish_pattern = PatternParams::add(t.group("Shape"), &periphon_io::pattern::CODEC);
                t.group("Effects of distance").add_reference(common::reference())
            },
            attenuation: t.add(
                Param::number("attenuation", "Attenuation", 0.0..=2.0, 1.0)
                    .help("The exponent of the level by distance: 1 is 6 dB per doubling, and 0 is none"),
            ),
            doppler: t.add(
                Param::switch("doppler", "Doppler", false)
                    .structural()
                    .help("Delays the sound by its travel time, so that movement changes the pitch"),
            ),
            air: t.add(Param::switch("air", "Air absorption", false).help("Dulls the treble with distance")),
            boost_limit: t.add(boost_limit_param()),
            level_limit: t.add(
                Param::number("level_limit", "Level limit", 0.0..=40.0, 12.0)
                    .unit(Unit::Decibels)
                    .expert()
                    .help("The most that the level may rise as the source comes close"),
            ),
            path: PathParams::add(&mut t, SPACE, &periphon_io::path::CODEC),
            parts: t.group("").add_object().add(
                Param::integer("parts", "Parts", 1..=MOST_PARTS as i32, 1)
                    .structural()
                    .help("How many inputs sound from places of their own; one part is the mean of inputs 1 and 2"),
            ),
            each_part: std::array::from_fn(|index| Part::add(&mut t, index + 1)),
            pattern: finish_pattern(&mut t),
            unity_distance: t.group("").add(common::unity_distance()),
            table: t.with_link(),
        };
        params.table.add_path_span();
        params.add_roles_and_pages();
        params
    }

    pub fn aim(&self) -> Aim {
        Aim { angles: self.orientation, facing: Some(self.facing), angles_add_up: true }
    }

    fn add_roles_and_pages(&mut self) {
        let Self { polar: [azimuth, elevation, distance], cartesian: [x, y, z], pattern, .. } =
            *self;
        let ([yaw, pitch, roll], table) = (self.orientation, &mut self.table);
        let choices = [CoordinateChoice::Polar, CoordinateChoice::Cartesian].map(Value::plain);
        table.roles.polar.push(self.polar.into());
        table.roles.cartesian = Some(self.cartesian);
        table.roles.coordinates = Some((self.coordinates.slot(), choices));

        table.page(
            "Position",
            slots![azimuth, elevation, distance, common::GAIN, x, y, z, self.coordinates],
        );
        table.page(
            "Shape",
            slots![
                yaw,
                pitch,
                roll,
                self.facing,
                pattern.choice,
                pattern.sharpness,
                pattern.radius
            ],
        );
        table.page(
            "Effects of distance",
            slots![self.attenuation, self.air, self.boost_limit, self.level_limit],
        );
        self.path.add_page(table);
    }
}

fn coordinate(axis: usize, name: char) -> Param {
    let (default, way) = [(2.0, "in front"), (0.0, "to the left"), (0.0, "up")][axis];
    Param::number(
        &name.to_string(),
        &name.to_uppercase().to_string(),
        -FARTHEST..=FARTHEST,
        default,
    )
    .help(&format!("How far {way} the source is, in cartesian coordinates"))
}
