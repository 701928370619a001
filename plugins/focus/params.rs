//! Focus's parameters.

use super::FARTHEST;
use periphon_dsp::engine::Aim;
use periphon_dsp::layout::LayoutParams;
use periphon_dsp::params::common::{Facing, LimiterParams};
use periphon_dsp::params::{Choice, Curve, Number, Param, Purpose, Switch, Table, Unit, common};
use periphon_dsp::path::{PathParams, PathSpace, Traveller};
use periphon_dsp::pattern::PatternParams;
use periphon_dsp::{choices, slots};
use std::sync::LazyLock;

const SPACE: PathSpace =
    PathSpace { usual_distance: 1.0, largest_size: 5.0, traveller: Traveller::Source };

choices! {
    pub enum Output {
        Bus = ("bus", "Bus"),
        Speakers = ("speakers", "Loudspeakers"),
    }
}

pub static PARAMS: LazyLock<Params> = LazyLock::new(Params::new);

pub struct Params {
    /// The azimuth, the elevation and the distance.
    pub polar: [Number; 3],
    pub facing: Choice<Facing>,
    pub orientation: [Number; 3],
    pub taper: Number,
    pub attenuation: Number,
    pub pattern: PatternParams,
    pub reference: Number,
    pub horizontal: Switch,
    pub output: Choice<Output>,
    pub layout: LayoutParams,
    pub path: PathParams,
    pub outside: Switch,
    pub line_sources: Switch,
    pub limiter: LimiterParams,
    pub unity_distance: Number,
    pub table: Table,
}

impl Params {
    fn new() -> Self {
        let mut t = Table::default();
        let distance = Param::number("distance", "Distance", 0.0..=FARTHEST, 1.0)
            .unit(Unit::Metres)
            .curve(Curve::Cubic)
            .help("How far the focus is from the centre; past the loudspeakers it is an ordinary source");
        let [yaw, pitch, roll] = common::angles("a manually faced focus");
        let finish_pattern;
        let mut params = Self {
            polar: [common::azimuth(), common::elevation(), distance].map(|param| t.group("Position").add(param)),
            facing: t.group("Target half-space").add(
                common::facing().help("Whether the sound spreads towards the centre, or where yaw and pitch say"),
            ),
            orientation: t.add_orientation([yaw, pitch, roll.expert()]),
            taper: t.add(
                Param::number("taper", "Taper", 0.0..=1.0, 1.0)
                    .help("The edge of the target half-space, from hard at 0 to smooth at 1"),
            ),
            attenuation: t.group("Shape").add(
                Param::number("attenuation", "Attenuation", 0.0..=1.0, 1.0)
                    .expert()
                    .help("How the level follows the distance: 1 as in nature, 0 not at all"),
            ),
            reference: {
                finish_pattern = PatternParams::add(&mut t, &periphon_io::pattern::CODEC);
                t.group("Played on").add_reference(common::reference())
            },
            horizontal: t.add(
                Param::switch("horizontal", "Horizontal", false)
                    .structural()
                    .help("Makes the focus from the horizon alone, for a bus that is played on a ring"),
            ),
            output: t.add(
                Param::choice("output", "Output", Output::Bus)
                    .structural()
                    .help("The bus, or a ring, a dome or a sphere that is driven directly, at its own order"),
            ),
            layout: LayoutParams::add_rig(&mut t, &periphon_io::layout::CODEC),
            path: PathParams::add(&mut t, SPACE, &periphon_io::path::CODEC),
            outside: t.group("").add_object().add(
                Param::switch("outside", "Outside", true)
                    .structural()
                    .help("Lets the focus pass the loudspeakers; off holds it at their edge"),
            ),
            line_sources: t.add(
                Param::switch("line_sources", "Line sources", false)
                    .structural()
                    .purpose(Purpose::Equipment)
                    .help("The loudspeakers of a directly driven ring are tall columns, and not points"),
            ),
            pattern: finish_pattern(&mut t),
            limiter: t.group("Limiter").add_limiter(),
            unity_distance: t.group("").add(common::unity_distance()),
            table: t.with_link(),
        };
        params.table.add_path_span();
        params.add_roles_and_pages();
        params
    }

    pub fn aim(&self) -> Aim {
        Aim { angles: self.orientation, facing: Some(self.facing), angles_add_up: false }
    }

    fn add_roles_and_pages(&mut self) {
        let Self { polar: [azimuth, elevation, distance], facing, taper, pattern, .. } = *self;
        let ([yaw, pitch, roll], table) = (self.orientation, &mut self.table);
        table.roles.polar.push(self.polar.into());
        table.page(
            "Position",
            slots![azimuth, elevation, distance, common::GAIN, facing, yaw, pitch, taper],
        );
        table.page(
            "Shape",
            slots![pattern.choice, pattern.sharpness, pattern.radius, roll, self.attenuation],
        );
        self.path.add_page(table);
    }
}
