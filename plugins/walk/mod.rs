//! Walk: moves the listener through a scene.

mod parallax;
mod params;
mod route;

pub use params::{Method, PARAMS};

use parallax::Parallax;
use params::LONGEST_STEP;
use periphon_dsp::engine::{Design, Migration, Processor, Request, Stage, Topic};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::{Values, common};
use periphon_dsp::shift::{Crossover, Shift, ShiftSpec, Treble};
use periphon_dsp::spatial::{Order, Vector};
use periphon_dsp::units::{db_to_gain, wavenumber};
use periphon_dsp::{Result, message};
use route::Route;

/// With plane waves there is no sphere to stay in, and a longer reach would only add latency.
const REACH_WHEN_FAR: f64 = 2.0;
/// At the reference sphere itself a source would be infinitely loud.
const SHARE_OF_RADIUS: f64 = 0.9;

// What the presets are about.
const PLACE: Topic = Topic(&["x y z path*"]);

pub static STAGE: Stage = Stage {
    name: "walk",
    title: "Walk",
    about: "Moves the listener through a scene",
    presets: &[
        PLACE.preset("One step forward", "x=0.7"),
        PLACE.preset("Sit on the floor", "z=-0.8"),
        Topic::NOTHING_ELSE.preset("Tracked listener", "method=parallax"),
        PLACE.preset("Across a hall", "method=parallax reference=8 x=4 y=2"),
    ],
    objects: |setup, _| Box::new(Route::new(setup)),
    from_version_1: Migration::of_defaults(&[("method_auto", "off")]),
    on_stereo_track: Some(crate::HEADPHONES),
    ..Stage::new(|| &PARAMS.table, design)
};

/// The method that is played at this order.
///
/// Up to order 2 the wave field holds only in the deep bass, and on headphones the crossover of
/// `blend` ripples by up to twice as much as `parallax`. That does nothing to a scene that is `far`.
pub fn method(order: Order, values: &Values) -> Method {
    let suits_parallax = order <= Order(2) && common::reference_radius(values).is_some();
    if suits_parallax && values.is_auto(PARAMS.method) {
        Method::Parallax
    } else {
        values.get(PARAMS.method)
    }
}

/// How far the listener can go from the centre, in metres.
pub fn reach(values: &Values) -> f64 {
    let inside = |radius: f64| (SHARE_OF_RADIUS * radius).min(LONGEST_STEP);
    common::reference_radius(values).map_or(REACH_WHEN_FAR, inside)
}

/// Where the listener is: the position that is asked for, held within [`reach`].
pub fn held_position(values: &Values) -> Vector {
    values.vector(PARAMS.position).cap_magnitude(reach(values))
}

/// The frequency in hertz up to which `blend` is exact. It is infinite at the centre.
pub fn exact_up_to(order: Order, values: &Values) -> f64 {
    Crossover::new(order).start / (wavenumber(1.0) * held_position(values).norm())
}

fn design(request: &mut Request) -> Result<Design> {
    let order = request.input_order()?;
    let order = request.fit_outputs(order)?;
    PARAMS.path.check(request)?;
    let (values, bus) = (&request.values, request.bus(order));
    let (mut route, method) = (Route::new(request), method(order, values));
    let spec = ShiftSpec {
        input: order,
        output: order,
        reference: common::reference_radius(values),
        reach: reach(values),
        treble: if method == Method::Exact { Treble::Exact } else { Treble::Parallax },
        boost_limit: db_to_gain(values[PARAMS.boost_limit]),
        sample_rate: request.sample_rate,
    };
    // In a host the position moves on after the design, and the editor says this instead.
    if request.outputs.is_none() && route.place(values, 0.0).norm() > spec.reach {
        request.warn(format_args!("the listener is held at the edge, {:.2} m away", spec.reach));
    }
    if method == Method::Parallax {
        if spec.reference.is_none() {
            let far = request.values.setting(PARAMS.reference, common::FAR);
            request.warn(message![
                "with ",
                far,
                " the scene is too distant for parallax to change it"
            ]);
        }
        return Ok(Design::new(bus, bus, Parallax::new(&spec, route)));
    }
    let shift = Shift::new(&spec);
    let latency = shift.latency();
    Ok(Design::new(bus, bus, Walker { route, shift }).with_latency(latency))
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
