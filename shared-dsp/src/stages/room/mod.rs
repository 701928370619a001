//! Room: reverberation that follows the source's pattern and orientation (Menzies and Al-Akaidi,
//! section 3). A pattern's signals play through a simulated shoebox or a matrix of responses.

mod capture;
mod measured;
mod params;
mod simulated;

pub use capture::Capture;
pub use measured::{Aim, Origin, Report, ResponseMatrix, ResponseSet, Responses, held_shift};
pub use params::{WALLS, applies, is_measured};
pub use simulated::{Arrival, Echogram, Scene, Shoebox};

use crate::Result;
use crate::engine::{Design, Preset, Processor, Profile, Request, Role, Setup, Stage};
use crate::kernels::{Lane, Span};
use crate::params::{Unit, Values};
use crate::path::{self, Path};
use crate::pattern::{Pattern, Radiator};
use crate::spatial::{Order, Vector};
use simulated::{Simulation, WithNearField};
use std::sync::LazyLock;

pub static STAGE: Stage = Stage {
    name: "room",
    title: "Room",
    about: "Reverberation that follows the source's orientation",
    input: Role::Sources,
    output: Role::Bus,
    params: LazyLock::new(params::table),
    presets: &[
        Preset { name: "Reverberation only", settings: "direct=off" },
        Preset {
            name: "Studio",
            settings: "length=7.3 width=5.6 height=3.2 listener_z=-0.3 source_z=-0.3 \
                absorption_front=0.3 absorption_back=0.4 absorption_left=0.3 absorption_right=0.3 \
                absorption_ceiling=0.5",
        },
        Preset {
            name: "Concert hall",
            settings: "length=44 width=21 height=16 source_x=9 source_y=-1 source_z=-5.5 \
                listener_x=-2 listener_y=1.5 listener_z=-6.3 absorption_front=0.3 \
                absorption_back=0.5 absorption_floor=0.7 pattern=cardioid gain=6",
        },
        Preset {
            name: "Stone church",
            settings: "length=52 width=17 height=21 source_x=8 source_y=-1.5 source_z=-8.4 \
                listener_x=-1 listener_z=-9 absorption_front=0.05 absorption_back=0.05 \
                absorption_left=0.05 absorption_right=0.05 absorption_ceiling=0.05 damping=0.5 \
                decay=5 gain=3",
        },
        Preset {
            name: "Beam on a wall",
            settings: "pattern=beam sharpness=5 radius=0.6 facing=manual yaw=100 \
                absorption_left=0.02 tail_gain=-6",
        },
    ],
    design,
};

pub(super) const PROFILE: Profile = Profile {
    cartesian: ["source_x", "source_y", "source_z"],
    group_starts: &[
        ("responses", ""),
        ("pattern", "Source"),
        ("length", "Size"),
        ("source_x", "Positions"),
        ("absorption_front", "Walls"),
        ("direct_gain", "Early sound"),
        ("tail", "Tail"),
        ("source_shift_x", "Shifts"),
        ("decay_scale", ""),
        ("path", "Path"),
        ("near_field", "Near field"),
        ("object", ""),
        ("pattern_measurement", "SOFA pattern"),
        ("response_measurement", "SOFA room"),
        ("unity_distance", ""),
    ],
    pages: &[
        (
            "Position",
            &[
                "source_x",
                "source_y",
                "source_z",
                "yaw",
                "listener_x",
                "listener_y",
                "listener_z",
                "pitch",
            ],
        ),
        (
            "Room",
            &[
                "length",
                "width",
                "height",
                "decay",
                "direct_gain",
                "reflections_gain",
                "tail_gain",
                "gain",
            ],
        ),
        (
            "Shifts",
            &[
                "source_shift_x",
                "source_shift_y",
                "source_shift_z",
                "listener_shift_x",
                "listener_shift_y",
                "listener_shift_z",
            ],
        ),
        path::PAGE,
    ],
    ..Profile::plain(&STAGE)
};

/// The source's path, which is placed from the listener.
pub fn path(setup: &Setup) -> Path {
    Path::new(setup, params::HABITAT)
}

fn design(request: &mut Request) -> Result<Design> {
    let order = request.output_order()?;
    let pattern = Pattern::new(request)?;
    path::check(request)?;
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
    let design = design
        .bending_pitch(&request.values, |param| param.unit == Unit::Metres || path::shapes(param));
    Ok(design.with_latency(pattern.latency() + Simulation::LATENCY).with_report(pattern))
}

fn note_what_an_editor_would_show(request: &mut Request) {
    let values = request.values.clone();
    if let Some(id) = params::changed_ids(&values).find(|id| !applies(id, &values)) {
        let mode = if is_measured(&values) { "loaded responses" } else { "the simulation" };
        request.note(format_args!("{id} has no effect on {mode}"));
    }
    let Shoebox { source, listener, .. } = Scene::new(&values).room;
    let vector =
        |prefix: &str| Vector::from(params::vector_slots(&values, prefix).map(|slot| values[slot]));
    for (name, held) in [("source", source), ("listener", listener)] {
        let shift = vector(&format!("{name}_shift"));
        if is_measured(&values) && held_shift(shift, &values) != shift {
            request.note(format_args!("the {name}'s shift is held at shift_limit"));
        } else if !is_measured(&values) && held != vector(name) {
            request.note(format_args!("the {name} is held at the edge of the room"));
        }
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
