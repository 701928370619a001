//! Focus: a source inside the loudspeaker array (Ahrens and Spors, "Focusing of virtual sound
//! sources in higher order Ambisonics", 2008).
//!
//! A focus at r·û is a sum of plane waves that meet there, from the directions u that a window w
//! lets through: B = −2ik·⟨Y(u)·w(u)·D(−u)·e^{−ikr·u·û}⟩. A wave's delay depends only on u·û, so the
//! sphere is sampled on circles about û. The distance sets one filter per circle (`taps`), and
//! direction, facing and pattern set only the gains from circles to channels (`aperture`).

mod aperture;
mod circles;
mod focuser;
mod placement;
mod ring;
mod shelf;
mod taps;
pub mod theory;

pub use placement::Placement;

use crate::Result;
use crate::engine::{Design, Port, Preset, Request, Role, Stage};
use crate::params::{Curve, Param, Unit, Values, common};
use crate::spatial::Order;
use crate::spatial::weights::Geometry;
use crate::stages::decoder::layout::{self, Layout};
use crate::stages::source::pattern::{self, Pattern};
use crate::units::wavenumber;
use focuser::{Focuser, Outlet};
use placement::PlacementSlots;
use ring::Ring;
use std::sync::LazyLock;

/// In metres.
const FARTHEST: f64 = 20.0;

pub static STAGE: Stage = Stage {
    name: "focus",
    title: "Focus",
    about: "A source inside the loudspeaker array",
    input: Role::Sources,
    output: Role::Bus,
    params: LazyLock::new(params),
    presets: &[
        Preset { name: "At arm's length", settings: "azimuth=40 distance=0.6" },
        Preset { name: "Overhead", settings: "elevation=70 distance=0.8 pattern=cardioid" },
        Preset { name: "Towards the audience", settings: "facing=manual yaw=180 azimuth=30" },
        Preset { name: "For a ring decoder", settings: "horizontal=on" },
        Preset {
            name: "The paper's ring",
            settings: "output=speakers layout=ring56 reference=1.5 azimuth=-135 distance=0.75 taper=0",
        },
    ],
    design,
};

fn params() -> Vec<Param> {
    let [yaw, pitch, roll] = common::orientation("a manually faced focus");
    let placement = [
        common::azimuth(),
        common::elevation(),
        Param::number("distance", "Distance", 0.0..=FARTHEST, 1.0)
            .unit(Unit::Metres)
            .curve(Curve::Cubic)
            .help("How far the focus is from the centre; it is held inside the loudspeakers"),
        Param::choice("facing", "Facing", &["listener", "manual"], "listener")
            .help("Whether the sound spreads towards the centre, or where yaw and pitch say"),
        yaw,
        pitch,
        roll.expert(),
        Param::number("taper", "Taper", 0.0..=1.0, 1.0)
            .help("The edge of the target half-space, from hard at 0 to smooth at 1"),
        Param::number("attenuation", "Attenuation", 0.0..=1.0, 1.0)
            .expert()
            .help("How the level follows the distance: 1 as in nature, 0 not at all"),
    ];
    let output = [
        common::reference(),
        Param::switch("horizontal", "Horizontal", false)
            .structural()
            .help("Makes the focus from the horizon alone, for a bus that is played on a ring"),
        Param::choice("output", "Output", &["bus", "speakers"], "bus")
            .structural()
            .help("speakers drives a ring's loudspeakers directly, at the ring's own order"),
    ];
    let own = placement.into_iter().chain(pattern::params()).chain(output);
    common::table(own.chain(layout::params("dome25")))
}

/// What a design makes its focus with. It is Focus's [report](crate::engine::Summary::report).
#[derive(Clone, Debug)]
pub struct Focusing {
    /// Of the bus, or of the ring.
    pub order: Order,
    /// Whether the waves come from all round, or from the horizon alone.
    pub geometry: Geometry,
    /// Where a source has its plain level, in metres: the reference radius, or the ring's.
    pub radius: f64,
    /// How far the focus can go from the centre, in metres.
    pub reach: f64,
    /// The loudspeakers, if they are driven directly.
    pub ring: Option<Layout>,
}

impl Focusing {
    /// Where these values put the focus.
    pub fn placement(&self, values: &Values) -> Placement {
        PlacementSlots::new(self, values).placement(values)
    }

    /// The frequency in hertz up to which a focus at this distance is a true one: kr = order.
    pub fn true_up_to(&self, distance: f64) -> f64 {
        self.order.0 as f64 / wavenumber(distance.max(f64::MIN_POSITIVE))
    }

    /// Nearer than this the level stops rising, at 9.5 dB. That leaves room below 12 dB for the
    /// ripple that the window adds. Orders too low to part the window's edge from its middle have
    /// up to 6 dB of ripple, and stop at 5 dB. A ring's high order puts more of the sound on one
    /// loudspeaker than a decoder would, so it stops at 8 dB.
    fn core_radius(&self) -> f64 {
        match self.ring {
            _ if self.order <= Order(2) => self.radius / 1.8,
            Some(_) => self.radius / 2.5,
            None => self.radius / 3.0,
        }
    }
}

fn design(request: &mut Request) -> Result<Design> {
    let pattern = Pattern::new(request)?;
    let (focusing, outlet, output) = match request.values.choice("output") {
        "bus" => onto_bus(request)?,
        _ => onto_ring(request)?,
    };
    // In a host the position moves on after the design, and the editor says this instead.
    if request.outputs.is_none() && focusing.placement(&request.values).is_held {
        request.note(format_args!("the focus is held at the edge, {:.2} m away", focusing.reach));
    }
    let focuser = Focuser::new(&focusing, &pattern, outlet, request);
    let latency = pattern.latency() + focuser.latency();
    Ok(Design::new(pattern.input_port(), output, focuser)
        .with_latency(latency)
        .with_report(focusing))
}

fn onto_bus(request: &mut Request) -> Result<(Focusing, Outlet, Port)> {
    let order = request.output_order()?;
    let reference = common::reference_radius(&request.values);
    let radius = reference.unwrap_or(common::reference().default);
    let geometry =
        if request.values.switch("horizontal") { Geometry::Ring } else { Geometry::Sphere };
    let focusing = Focusing { order, geometry, radius, reach: radius.min(FARTHEST), ring: None };
    Ok((focusing, Outlet::bus(order, reference, request.sample_rate), request.bus(order)))
}

fn onto_ring(request: &mut Request) -> Result<(Focusing, Outlet, Port)> {
    let layout = layout::of_request(request)?;
    let ring = Ring::new(&layout, request)?;
    let output = Port::Plain(layout.channels());
    let focusing = Focusing {
        order: ring.order(),
        geometry: Geometry::Ring,
        radius: layout.radius(),
        reach: layout.mains().map(|main| main.distance).fold(FARTHEST, f64::min),
        ring: Some(layout),
    };
    Ok((focusing, Outlet::Ring(Box::new(ring)), output))
}
