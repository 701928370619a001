//! Room: reverberation that follows the source's pattern and orientation (Menzies and Al-Akaidi,
//! section 3). A pattern's signals play through a simulated shoebox or a matrix of responses.

mod capture;
mod measured;
mod objects;
mod params;
mod simulated;

pub use capture::Capture;
pub use measured::{Aim, Report, held_shift};
pub use params::{PARAMS, is_measured};
pub use simulated::{Arrival, Echogram, Scene, Shoebox};

use periphon_dsp::engine::{
    Design, Migration, Preset, Processor, Request, Role, Setup, Stage, Topic,
};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::common::Facing;
use periphon_dsp::params::{Asset, Assets, Key, Slot, Unit, Values, common};
use periphon_dsp::pattern::{Pattern, Radiator};
use periphon_dsp::responses::{Convention, Responses};
use periphon_dsp::spatial::Order;
use periphon_dsp::{Result, message};
use simulated::{Simulation, WithNearField};

// What the presets are about.
const ROOM: Topic =
    Topic(&["length width height listener_x listener_y listener_z absorption* damping decay*"]);
const SHAPE: Topic = Topic(&["pattern sharpness radius facing yaw pitch roll"]);
const WALKING: Topic = Topic(&["pattern sharpness radius facing yaw pitch roll path* gain"]);

pub static STAGE: Stage = Stage {
    name: "room",
    title: "Room",
    about: "Reverberation that follows the source's orientation",
    input: Role::Sources,
    presets: &[
        Topic::NOTHING_ELSE.preset("Reverberation only", "direct=off"),
        ROOM.preset("Studio", "length=7.3 width=5.6 height=3.2 listener_z=-0.3 absorption_front=0.3 \
                absorption_back=0.4 absorption_left=0.3 absorption_right=0.3 absorption_ceiling=0.5"),
        ROOM.preset("Concert hall", "length=44 width=21 height=16 listener_x=-2 listener_y=1.5 listener_z=-6.3 \
                absorption_front=0.3 absorption_back=0.5 absorption_floor=0.7"),
        ROOM.preset("Stone church", "length=52 width=17 height=21 listener_x=-1 listener_z=-9 absorption_front=0.05 \
                absorption_back=0.05 absorption_left=0.05 absorption_right=0.05 \
                absorption_ceiling=0.05 damping=0.5 decay=5"),
        SHAPE.preset("Beam on a wall", "pattern=beam sharpness=5 radius=0.6 facing=manual yaw=100"),
        Preset { place: Some([0.7, 0.0, 0.0]), ..WALKING.preset("Close walking voice", "pattern=voice path=circle path_period=12 gain=-9") },
    ],
    objects: objects::new,
    from_version_1: Migration { if_missing: DEFAULTS_OF_VERSION_1, adjust: from_version_1 },
    on_stereo_track: Some(crate::HEADPHONES),
    ..Stage::new(|| &PARAMS.table, design)
};

fn design(request: &mut Request) -> Result<Design> {
    let order = request.output_order()?;
    let pattern = Pattern::new(request, PARAMS.pattern)?;
    PARAMS.path.check(request)?;
    if request.outputs.is_none() {
        note_what_an_editor_would_show(request);
    }
    if is_measured(&request.values) {
        return Ok(measured::design(request, &pattern, order)?.with_report(pattern));
    }
    let room = Simulation::new(request, Signals::of(&pattern), order);
    let room = Radiating::new(&pattern, request, room);
    let (input, output) = (pattern.input_port(), request.bus(order));
    let design = match simulated::has_near_field(&request.values) {
        true => Design::new(input, output, WithNearField::new(room, order, &pattern, request)),
        false => Design::new(input, output, room),
    };
    let design = design.bending_pitch(&request.values, |slot, param| {
        param.unit == Unit::Metres || PARAMS.path.shapes(slot)
    });
    Ok(design.with_latency(pattern.latency() + Simulation::LATENCY).with_report(pattern))
}

fn note_what_an_editor_would_show(request: &mut Request) {
    let values = request.values.clone();
    let is_idle = |&slot: &Slot| values.is_changed(slot) && !applies(slot, &values);
    if let Some(slot) = values.slots().find(is_idle) {
        let mode = if is_measured(&values) { "loaded responses" } else { "the simulation" };
        request.note(message![values.param(slot), " has no effect on ", mode]);
    }
    let Shoebox { source, listener, .. } = Scene::new(&values).room;
    for (name, held, place, shift) in [
        ("source", source, PARAMS.source, PARAMS.source_shift),
        ("listener", listener, PARAMS.listener, PARAMS.listener_shift),
    ] {
        let shift = values.vector(shift);
        if is_measured(&values) && held_shift(shift, &values) != shift {
            request.warn(message![
                "the ",
                name,
                "'s shift is held at ",
                values.param(PARAMS.shift_limit)
            ]);
        } else if !is_measured(&values) && held != values.vector(place) {
            request.warn(format_args!("the {name} is held at the edge of the room"));
        }
    }
}

/// Whether a parameter acts on the kind of room that `values` choose.
pub fn applies(slot: Slot, values: &Values) -> bool {
    !values.obstacles(slot).any(|list| list == PARAMS.responses.file)
}

const DEFAULTS_OF_VERSION_1: &[(&str, &str)] = &[
    ("air", "off"),
    ("decay", "1.2"),
    ("decay_high", "0.8"),
    ("decay_low", "1.4"),
    ("facing", "manual"),
    ("lift", "off"),
    ("near_field", "off"),
    ("response_normalization_auto", "off"),
    ("tail_motion", "off"),
];

/// A source was at 0 dB at the reference radius, loaded responses ignored `facing`, and a SOFA
/// room ignored `response_normalization`.
fn from_version_1(values: &mut Values, assets: &Assets) {
    let file = assets.get(&PARAMS.responses.file.slot()).and_then(Asset::data::<Responses>);
    if file.is_some_and(|file| matches!(file.convention, Convention::Sofa(..))) {
        let convention = values.param(PARAMS.responses.normalization);
        values.set(PARAMS.responses.normalization, convention.default);
        convention.auto_switch.into_iter().for_each(|switch| values.choose(switch, true));
    }
    let radius = common::reference_radius(values).unwrap_or(common::USUAL_REFERENCE);
    values.set(PARAMS.unity_distance, radius);
    if is_measured(values) {
        values.choose(PARAMS.facing, Facing::Manual);
    }
}

/// How a pattern's lanes add up to the sound in a direction.
#[derive(Clone, Copy)]
enum Signals {
    /// A lane per order, which weighs a Legendre polynomial about the front.
    Axial(Order),
    /// N3D O-format.
    Harmonics(Order),
}

impl Signals {
    fn of(pattern: &Pattern) -> Self {
        if pattern.is_axial() {
            Self::Axial(pattern.order())
        } else {
            Self::Harmonics(pattern.order())
        }
    }

    fn count(self) -> usize {
        match self {
            Self::Axial(order) => order.0 + 1,
            Self::Harmonics(order) => order.channels(),
        }
    }
}

/// Turns the stage's input into a pattern's signals, and plays those in a room.
struct Radiating<R> {
    radiator: Radiator,
    signals: Vec<Lane>,
    room: R,
}

impl<R> Radiating<R> {
    fn new(pattern: &Pattern, setup: &Setup, room: R) -> Self {
        let signals = Lane::silent(pattern.signals());
        Self { radiator: Radiator::new(pattern, setup), signals, room }
    }
}

impl<R: Processor> Processor for Radiating<R> {
    fn clear(&mut self) {
        self.radiator.clear();
        self.signals.fill(Lane::SILENT);
        self.room.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.radiator.jump(values);
        self.room.jump(values);
    }

    fn control(&mut self, values: &Values) {
        self.radiator.control(values);
        self.room.control(values);
    }

    /// Neither kind of room depends on its input outside the span.
    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.radiator.process(input, &mut self.signals, span);
        self.room.process(&self.signals, output, span);
    }

    fn tail(&self) -> usize {
        self.radiator.tail() + self.room.tail()
    }

    fn memory(&self, values: &Values) -> Option<usize> {
        self.room.memory(values)
    }

    fn rest(&mut self, values: &Values) {
        self.radiator.control(values);
        self.room.rest(values);
    }

    fn wake(&mut self) {
        self.radiator.wake();
        self.room.wake();
    }
}
