//! Room's parameters.

use super::simulated::{LARGEST_SIZE, MOST_REFLECTIONS};
use periphon_dsp::choices::Entry;
use periphon_dsp::engine::Aim;
use periphon_dsp::near::boost_limit_param;
use periphon_dsp::params::common;
use periphon_dsp::params::common::Facing;
use periphon_dsp::params::{
    Choice, Curve, Integer, Key, Number, Param, Slot, Switch, Table, Unit, Values,
};
use periphon_dsp::path::{PathParams, PathSpace, Timing, Traveller};
use periphon_dsp::pattern::PatternParams;
use periphon_dsp::responses::ResponseParams;
use periphon_dsp::slots;
use periphon_dsp::tail::Decay;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

const WALLS: [&str; 6] = ["front", "back", "left", "right", "ceiling", "floor"];
const WAYS: [&str; 3] = ["to the front", "to the left", "up"];
/// In metres.
const LONGEST_SHIFT: f64 = 2.0;
/// In seconds, for each band, before and after `decay_scale`.
pub(super) const DECAYS: RangeInclusive<f64> = 0.1..=30.0;
const SPACE: PathSpace =
    PathSpace { usual_distance: 2.0, largest_size: 25.0, traveller: Traveller::Source };

pub static PARAMS: LazyLock<Params> = LazyLock::new(Params::new);

pub struct Params {
    pub responses: ResponseParams,
    pub direct: Switch,
    pub pattern: PatternParams,
    pub orientation: [Number; 3],
    /// The length, the width and the height.
    pub size: [Number; 3],
    pub source: [Number; 3],
    pub listener: [Number; 3],
    /// Of the walls towards +x, −x, +y, −y, +z and −z.
    pub absorptions: [Number; 6],
    pub damping: Number,
    pub reflections: Integer,
    pub direct_gain: Number,
    pub reflections_gain: Number,
    pub facing: Choice<Facing>,
    pub doppler: Switch,
    pub reference: Number,
    pub tail: Switch,
    pub tail_gain: Number,
    /// Of the bass, the middle band and the treble.
    pub decays: [Number; 3],
    pub crossovers: [Number; 2],
    pub source_shift: [Number; 3],
    pub listener_shift: [Number; 3],
    pub shift_limit: Number,
    pub decay_scale: Number,
    pub air: Switch,
    pub path: PathParams,
    pub near_field: Switch,
    pub boost_limit: Number,
    pub unity_distance: Number,
    pub tail_motion: Switch,
    pub table: Table,
}

impl Params {
    fn new() -> Self {
        let mut t = Table::default();
        let rooms = [Entry::new("simulated", "Simulated"), Entry::FILE];
        let file = t.add_file(
            Param::list("responses", "Responses", rooms, 0)
                .help("The simulated room, or impulse responses from a WAV or SOFA file"),
            &periphon_io::responses::CODEC,
        );
        let [normalization, measurement, harmonics, offset] = ResponseParams::params();
        let (finish_pattern, convention, of_sofa);
        let mut params = Self {
            direct: t.add(
                Param::switch("direct", "Direct sound", true)
                    .structural()
                    .help("Off leaves only the reverberation, to go beside Source"),
            ),
            orientation: {
                finish_pattern = PatternParams::add(t.group("Source"), &periphon_io::pattern::CODEC);
                t.add_orientation(common::angles("the source"))
            },
            size: size().map(|side| t.group("Size").add(side)),
            source: t.group("Positions").add_axes(position("source", "Source", [0.5, 0.7, -1.0])),
            listener: t.add_axes(position("listener", "Listener", [-1.5, 0.7, -1.0])),
            absorptions: WALLS.map(|wall| t.group("Walls").add(absorption(wall))),
            damping: t.add(
                Param::number("damping", "Damping", 0.0..=12.0, 1.0)
                    .unit(Unit::Decibels)
                    .help("What the treble loses at each bounce, on top of the absorption"),
            ),
            reflections: t.add(
                Param::integer("reflections", "Reflections", 0..=MOST_REFLECTIONS as i32, 62)
                    .structural()
                    .help("How many are played; 6, 24, 62, 128 and 230 are all of 1 to 5 bounces"),
            ),
            direct_gain: t.group("Early sound").add(common::gain("direct_gain", "Direct gain").help("The level of the direct sound")),
            reflections_gain: t.add(
                common::gain("reflections_gain", "Reflections gain").help("The level of the reflections"),
            ),
            facing: t.add(
                common::facing().help("With listener, the source turns to the listener, and yaw, pitch and roll add to that"),
            ),
            doppler: t.add(
                Param::switch("doppler", "Doppler", false)
                    .structural()
                    .help("On, the direct sound takes its travel time; off, the room is timed from it"),
            ),
            reference: t.add_reference(common::reference()),
            tail: t.group("Tail").add(
                Param::switch("tail", "Tail", true)
                    .structural()
                    .help("The diffuse reverberation that follows the reflections"),
            ),
            tail_gain: t.add(
                common::gain("tail_gain", "Tail gain")
                    .help("At 0 dB the tail is as loud as the room's volume and decay make it"),
            ),
            decays: decays().map(|band| t.add(band)),
            crossovers: Decay::crossover_params().map(|edge| t.add(edge)),
            source_shift: t.group("Shifts").add_axes(shift("source", "Source")),
            listener_shift: t.add_axes(shift("listener", "Listener")),
            shift_limit: t.add(
                Param::number("shift_limit", "Shift limit", 0.0..=LONGEST_SHIFT, 0.5)
                    .unit(Unit::Metres)
                    .structural()
                    .help("The longest shift, which sets the latency; 0 has none, and turns shifts off"),
            ),
            decay_scale: t.group("").add(
                Param::number("decay_scale", "Decay scale", 0.1..=10.0, 1.0)
                    .curve(Curve::Logarithmic)
                    .help("Multiplies the decay of all three bands, each within 0.1 to 30 s"),
            ),
            air: t.add(
                Param::switch("air", "Air", true)
                    .structural()
                    .help("Dulls every path with its length, so the top octaves die away sooner"),
            ),
            path: {
                convention = t.add(normalization);
                PathParams::add(&mut t, SPACE, &periphon_io::path::CODEC)
            },
            near_field: t.group("Near field").add(
                Param::switch("near_field", "Near field", true)
                    .structural()
                    .help("Plays the direct sound as Source does, with the curved waves of a close source"),
            ),
            boost_limit: t.add(boost_limit_param()),
            pattern: finish_pattern(t.group("").add_object()),
            unity_distance: {
                of_sofa = (t.group("SOFA room").add(measurement), t.add(harmonics));
                t.group("").add(common::unity_distance())
            },
            tail_motion: {
                t.add_auto_switch(convention);
                t.add_lift();
                t.add_link();
                t.add(
                    Param::switch("tail_motion", "Tail motion", true)
                        .expert()
                        .help("Keeps a long tail from ringing, by changing it slowly"),
                )
            },
            responses: ResponseParams {
                file,
                normalization: convention,
                measurement: of_sofa.0,
                harmonics: of_sofa.1,
                offset: t.group("SOFA room").add(offset),
            },
            table: t,
        };
        params.table.add_path_span();
        params.sort_by_kind_of_room();
        params.add_roles_and_pages();
        params
    }

    fn sort_by_kind_of_room(&mut self) {
        let run = |first: Slot, last: Slot| (first.0..=last.0).map(Slot);
        let simulated = run(self.size[0].slot(), self.crossovers[1].slot())
            .filter(|&slot| slot != self.facing && slot != self.reference)
            .chain(slots![
                self.decay_scale,
                self.air,
                self.near_field,
                self.boost_limit,
                self.unity_distance,
                self.tail_motion
            ])
            .chain(self.path.slots().chain(Timing::span(&self.table)));
        let automatic = self.table[self.responses.normalization.slot().0].auto_switch;
        let measured = run(self.source_shift[0].slot(), self.shift_limit.slot())
            .chain(self.responses.options())
            .chain(automatic.into_iter().chain(self.table.roles.lift).map(Key::slot));
        self.table.only_with(simulated.collect::<Vec<_>>(), self.responses.file, 0.0);
        self.table.only_with(measured, self.responses.file, 1.0);
    }

    pub fn aim(&self) -> Aim {
        Aim { angles: self.orientation, facing: Some(self.facing), angles_add_up: true }
    }

    fn add_roles_and_pages(&mut self) {
        let ([yaw, pitch, _], table) = (self.orientation, &mut self.table);
        table.roles.cartesian = Some(self.source);
        let gains = [self.direct_gain, self.reflections_gain, self.tail_gain, common::GAIN];
        for (name, numbers) in [
            ("Position", [&self.source[..], &[yaw], &self.listener, &[pitch]].concat()),
            ("Room", [&self.size[..], &[self.decays[1]], &gains].concat()),
            ("Shifts", [self.source_shift, self.listener_shift].concat()),
        ] {
            table.page(name, numbers.into_iter().map(Key::slot));
        }
        self.path.add_page(table);
    }
}

/// Whether loaded responses play, and not the simulation.
pub fn is_measured(values: &Values) -> bool {
    values.plays_file(PARAMS.responses.file)
}

fn size() -> [Param; 3] {
    let side = |id: &str, label: &str, axis: usize, default: f64, help: &str| {
        Param::number(id, label, 2.0..=LARGEST_SIZE[axis], default)
            .unit(Unit::Metres)
            .curve(Curve::Logarithmic)
            .help(help)
    };
    [
        side("length", "Length", 0, 16.0, "From the back wall to the front wall"),
        side("width", "Width", 1, 11.0, "From the right wall to the left wall"),
        side("height", "Height", 2, 6.0, "From the floor to the ceiling"),
    ]
}

fn position(id: &str, label: &str, default: [f64; 3]) -> impl Fn(usize, char) -> Param {
    move |axis, name| {
        let (label, reach) = (format!("{label} {}", name.to_uppercase()), LARGEST_SIZE[axis] / 2.0);
        Param::number(&format!("{id}_{name}"), &label, -reach..=reach, default[axis])
            .help(&format!("How far {} the {id} is from the middle of the room", WAYS[axis]))
    }
}

fn absorption(wall: &str) -> Param {
    let is_wall = !matches!(wall, "ceiling" | "floor");
    let default = if wall == "floor" { 0.3 } else { 0.15 };
    let surface = format!("{wall}{}", if is_wall { " wall" } else { "" });
    Param::number(&format!("absorption_{wall}"), &format!("Absorption {wall}"), 0.0..=1.0, default)
        .help(&format!("The share of the energy that the {surface} takes; 1 removes it"))
}

fn decays() -> [Param; 3] {
    let decay = |id: &str, label: &str, default: f64| {
        Param::number(id, label, DECAYS, default)
            .with_auto()
            .unit(Unit::Seconds)
            .curve(Curve::Logarithmic)
    };
    [
        decay("decay_low", "Low decay", 1.4)
            .help("The decay of the bass; auto is 7/6 of the middle band's"),
        decay("decay", "Decay", 1.2)
            .help("The time in which the tail falls by 60 dB; auto follows the size and the walls"),
        decay("decay_high", "High decay", 0.8)
            .help("The decay of the treble; auto is 2/3 of the middle band's"),
    ]
}

fn shift(id: &str, label: &str) -> impl Fn(usize, char) -> Param {
    move |axis, name| {
        let label = format!("{label} shift {}", name.to_uppercase());
        Param::number(&format!("{id}_shift_{name}"), &label, -LONGEST_SHIFT..=LONGEST_SHIFT, 0.0)
            .help(&format!("Moves the {id} {} from where loaded responses were made", WAYS[axis]))
    }
}
