//! Walk: moves the listener through a scene.

mod bins;
mod blocks;
mod exact;
mod parallax;
mod shift;
mod treble;
mod warp;

pub use shift::{Shift, ShiftSpec, Treble};

use crate::Result;
use crate::engine::{Design, Preset, Processor, Request, Role, Stage};
use crate::filters::Glide;
use crate::kernels::{Lane, Span};
use crate::params::{Param, Slot, Unit, Values, common};
use crate::spatial::{Order, Vector};
use crate::units::{db_to_gain, wavenumber};
use parallax::Parallax;
use std::sync::LazyLock;

/// In metres.
const LONGEST_STEP: f64 = 10.0;
/// With plane waves there is no sphere to stay in, and a longer reach would only add latency.
const REACH_WHEN_FAR: f64 = 2.0;
/// At the reference sphere itself a source would be infinitely loud.
const SHARE_OF_RADIUS: f64 = 0.9;

pub static STAGE: Stage = Stage {
    name: "walk",
    title: "Walk",
    about: "Moves the listener through a scene",
    input: Role::Bus,
    output: Role::Bus,
    params: LazyLock::new(params),
    presets: &[
        Preset { name: "One step forward", settings: "x=0.7" },
        Preset { name: "Sit on the floor", settings: "z=-0.8" },
        Preset { name: "Tracked listener", settings: "method=parallax" },
        Preset { name: "Across a hall", settings: "method=parallax reference=8 x=4 y=2" },
    ],
    design,
};

fn params() -> Vec<Param> {
    let step = |id, label, help| {
        Param::number(id, label, -LONGEST_STEP..=LONGEST_STEP, 0.0).unit(Unit::Metres).help(help)
    };
    common::table([
        step("x", "X", "How far the listener is in front of the centre"),
        step("y", "Y", "How far the listener is to the left of the centre"),
        step("z", "Z", "How far the listener is above the centre"),
        Param::choice("method", "Method", &["blend", "exact", "parallax"], "blend")
            .structural()
            .help("exact moves the wave field, parallax moves directions, blend splits the band"),
        common::reference(),
        Param::number("boost_limit", "Boost limit", 0.0..=48.0, 12.0)
            .unit(Unit::Decibels)
            .structural()
            .expert()
            .help("The most bass boost that nearing a source may give any order"),
    ])
}

/// How far the listener can go from the centre, in metres.
pub fn reach(values: &Values) -> f64 {
    let inside = |radius: f64| (SHARE_OF_RADIUS * radius).min(LONGEST_STEP);
    common::reference_radius(values).map_or(REACH_WHEN_FAR, inside)
}

/// Where the parameters ask the listener to be.
pub fn requested_position(values: &Values) -> Vector {
    PositionSlots::new(values).read(values)
}

/// Where the listener is: [`requested_position`], held within [`reach`].
pub fn held_position(values: &Values) -> Vector {
    requested_position(values).cap_magnitude(reach(values))
}

/// The frequency in hertz up to which `blend` is exact. It is infinite at the centre.
pub fn exact_up_to(order: Order, values: &Values) -> f64 {
    treble::Crossover::new(order).start / (wavenumber(1.0) * held_position(values).norm())
}

fn design(request: &mut Request) -> Result<Design> {
    let order = request.input_order()?;
    let order = request.fit_outputs(order)?;
    let (values, bus) = (&request.values, request.bus(order));
    let (slots, method) = (PositionSlots::new(values), values.choice("method"));
    let spec = ShiftSpec {
        input: order,
        output: order,
        reference: common::reference_radius(values),
        reach: reach(values),
        treble: if method == "exact" { Treble::Exact } else { Treble::Parallax },
        boost_limit: db_to_gain(values.number("boost_limit")),
        sample_rate: request.sample_rate,
    };
    // In a host the position moves on after the design, and the editor says this instead.
    if request.outputs.is_none() && slots.read(values).norm() > spec.reach {
        request.note(format_args!("the listener is held at the edge, {:.2} m away", spec.reach));
    }
    if method == "parallax" {
        if spec.reference.is_none() {
            request.note("with reference=far the scene is too distant for parallax to change it");
        }
        return Ok(Design::new(bus, bus, Parallax::new(&spec, slots)));
    }
    let shift = Shift::new(&spec);
    let latency = shift.latency();
    Ok(Design::new(bus, bus, Walker { slots, shift }).with_latency(latency))
}

#[derive(Clone, Copy)]
struct PositionSlots([Slot; 3]);

impl PositionSlots {
    fn new(values: &Values) -> Self {
        Self(["x", "y", "z"].map(|id| values.slot(id)))
    }

    fn read(self, values: &Values) -> Vector {
        self.0.map(|slot| values[slot]).into()
    }
}

/// A smoothed offset that stays within a sphere.
struct OffsetGlide {
    axes: [Glide; 3],
    reach: f64,
}

impl OffsetGlide {
    fn new(spec: &ShiftSpec) -> Self {
        Self { axes: [Glide::new(spec.sample_rate); 3], reach: spec.reach }
    }

    fn value(&self) -> Vector {
        self.axes.map(|axis| axis.value()).into()
    }

    fn jump(&mut self, offset: Vector) {
        let held = offset.cap_magnitude(self.reach);
        self.axes.iter_mut().zip(&held).for_each(|(axis, &target)| axis.jump(target));
    }

    /// Moves on by one tick, and says whether the offset changed.
    fn advance(&mut self, offset: Vector) -> bool {
        let held = offset.cap_magnitude(self.reach);
        let axes = self.axes.iter_mut().zip(&held);
        axes.fold(false, |moved, (axis, &target)| axis.advance(target) | moved)
    }
}

struct Walker {
    slots: PositionSlots,
    shift: Shift,
}

impl Processor for Walker {
    fn clear(&mut self) {
        self.shift.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.shift.jump(self.slots.read(values));
    }

    fn control(&mut self, values: &Values) {
        self.shift.control(self.slots.read(values));
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.shift.process(input, output, span);
    }

    fn tail(&self) -> usize {
        self.shift.tail()
    }
}
