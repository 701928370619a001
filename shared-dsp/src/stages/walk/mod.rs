//! Walk: moves the listener through a scene.

mod parallax;

use crate::Result;
use crate::engine::{Design, Preset, Processor, Profile, Request, Role, Setup, Stage};
use crate::kernels::{Lane, Span};
use crate::params::{Param, Slot, Unit, Values, common};
use crate::path::{self, Habitat, Path};
use crate::shift::{Crossover, Shift, ShiftSpec, Treble};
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
const HABITAT: Habitat =
    Habitat { usual_distance: 1.0, largest_size: LONGEST_STEP, is_sphere: false, orbits: false };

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

pub(super) const PROFILE: Profile = Profile {
    group_starts: &[("x", "Listener"), ("method", "Scene"), ("path", "Path"), ("method_auto", "")],
    pages: &[("Position", &["x", "y", "z", "gain"]), path::PAGE],
    ..Profile::plain(&STAGE)
};

fn params() -> Vec<Param> {
    let step = |id, label, help| {
        Param::number(id, label, -LONGEST_STEP..=LONGEST_STEP, 0.0).unit(Unit::Metres).help(help)
    };
    let method = Param::choice("method", "Method", &["blend", "exact", "parallax"], "blend")
        .with_auto()
        .structural()
        .help("exact moves the wave field, parallax moves directions, blend splits the band");
    let own = [
        step("x", "X", "How far the listener is in front of the centre"),
        step("y", "Y", "How far the listener is to the left of the centre"),
        step("z", "Z", "How far the listener is above the centre"),
        method.clone(),
        common::reference(),
        Param::number("boost_limit", "Boost limit", 0.0..=48.0, 12.0)
            .unit(Unit::Decibels)
            .structural()
            .expert()
            .help("The most bass boost that nearing a source may give any order"),
    ];
    common::table(own.into_iter().chain(path::params(HABITAT)).chain([method.auto_switch()]))
}

/// The listener's path.
pub fn path(setup: &Setup) -> Path {
    Path::new(setup, HABITAT)
}

/// The method that is played at this order.
///
/// Up to order 2 the wave field holds only in the deep bass, and on headphones the crossover of
/// `blend` ripples by up to twice as much as `parallax`. That does nothing to a scene that is `far`.
pub fn method(order: Order, values: &Values) -> &'static str {
    let suits_parallax = order <= Order(2) && common::reference_radius(values).is_some();
    if suits_parallax && values.is_auto(values.slot("method")) {
        "parallax"
    } else {
        values.choice("method")
    }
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
    Crossover::new(order).start / (wavenumber(1.0) * held_position(values).norm())
}

fn design(request: &mut Request) -> Result<Design> {
    let order = request.input_order()?;
    let order = request.fit_outputs(order)?;
    path::check(request)?;
    let (values, bus) = (&request.values, request.bus(order));
    let (mut route, method) = (Route::new(request), method(order, values));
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
    if request.outputs.is_none() && route.place(values, 0.0).norm() > spec.reach {
        request.note(format_args!("the listener is held at the edge, {:.2} m away", spec.reach));
    }
    if method == "parallax" {
        if spec.reference.is_none() {
            request.note("with reference=far the scene is too distant for parallax to change it");
        }
        return Ok(Design::new(bus, bus, Parallax::new(&spec, route)));
    }
    let shift = Shift::new(&spec);
    let latency = shift.latency();
    Ok(Design::new(bus, bus, Walker { route, shift }).with_latency(latency))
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

/// The position, and the path that it places.
struct Route {
    slots: PositionSlots,
    path: Path,
}

impl Route {
    fn new(setup: &Setup) -> Self {
        Self { slots: PositionSlots::new(&setup.values), path: path(setup) }
    }

    /// Where the listener is to be in `lead` seconds.
    fn place(&mut self, values: &Values, lead: f64) -> Vector {
        let position = self.slots.read(values);
        match self.path.follow(values, lead) {
            true => self.path.spot(&self.path.frame(position)).position,
            false => position,
        }
    }
}

struct Walker {
    route: Route,
    shift: Shift,
}

impl Processor for Walker {
    fn clear(&mut self) {
        self.shift.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.shift.jump(self.route.place(values, 0.0));
    }

    fn control(&mut self, values: &Values) {
        self.shift.control(self.route.place(values, Shift::LAG));
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.shift.process(input, output, span);
    }

    fn tail(&self) -> usize {
        self.shift.tail()
    }

    fn memory(&self, _: &Values) -> Option<usize> {
        Some(0)
    }

    fn rest(&mut self, values: &Values) {
        self.shift.rest(self.route.place(values, Shift::LAG));
    }
}
