//! Focus: a source inside the loudspeaker array (Ahrens and Spors, "Focusing of virtual sound
//! sources in higher order Ambisonics", 2008).
//!
//! A focus at r·û is a sum of plane waves that meet there, from the directions u that a window w
//! lets through: B = −2ik·⟨Y(u)·w(u)·D(−u)·e^{−ikr·u·û}⟩. A wave's delay depends only on u·û, so the
//! sphere is sampled on circles about û. The distance sets one filter per circle (`taps`), and
//! direction, facing and pattern set only the gains from circles to channels (`aperture`).

mod aperture;
mod circles;
mod dome;
mod focuser;
mod hump;
mod outlet;
mod outside;
mod placement;
mod ring;
mod shelf;
mod speakers;
mod taps;
pub mod theory;

pub use placement::Placement;
pub use speakers::surrounds;

use crate::Result;
use crate::engine::{Design, Destination, Port, Preset, Profile, Request, Role, Setup, Stage};
use crate::layout::{self, Layout};
use crate::params::{Curve, Param, Unit, Values, common};
use crate::path::{self, Habitat, Path};
use crate::pattern::{self, Pattern};
use crate::spatial::weights::Geometry;
use crate::spatial::{Order, Vector, order_and_degree};
use crate::units::wavenumber;
use focuser::Focuser;
use outlet::{NearField, Outlet};
use placement::PlacementSlots;
use speakers::Speakers;
use std::sync::LazyLock;

/// In metres.
const FARTHEST: f64 = 20.0;
const HABITAT: Habitat =
    Habitat { usual_distance: 1.0, largest_size: 5.0, is_sphere: false, orbits: true };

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
            name: "Straight to a ring of 56",
            settings: "output=speakers layout=ring56 reference=1.5 azimuth=-135 distance=0.75 taper=0",
        },
        Preset { name: "Straight to a dome", settings: "output=speakers elevation=20" },
        Preset { name: "From beyond the loudspeakers", settings: "distance=4" },
    ],
    design,
};

pub(super) const PROFILE: Profile = Profile {
    group_starts: &[
        ("azimuth", "Position"),
        ("facing", "Target half-space"),
        ("attenuation", "Shape"),
        ("reference", "Played on"),
        ("path", "Path"),
        ("object", ""),
        ("pattern_measurement", "SOFA pattern"),
        ("limiter", "Limiter"),
        ("unity_distance", ""),
    ],
    pages: &[
        (
            "Position",
            &["azimuth", "elevation", "distance", "gain", "facing", "yaw", "pitch", "taper"],
        ),
        ("Shape", &["pattern", "sharpness", "radius", "roll", "attenuation"]),
        path::PAGE,
    ],
    ..Profile::plain(&STAGE)
};

fn params() -> Vec<Param> {
    let [yaw, pitch, roll] = common::orientation("a manually faced focus");
    let placement = [
        common::azimuth(),
        common::elevation(),
        Param::number("distance", "Distance", 0.0..=FARTHEST, 1.0)
            .unit(Unit::Metres)
            .curve(Curve::Cubic)
            .help("How far the focus is from the centre; past the loudspeakers it is an ordinary source"),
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
            .help("speakers drives a ring, a dome or a sphere directly, at the rig's own order"),
    ];
    let own = placement.into_iter().chain(pattern::params()).chain(output);
    let own = own.chain(layout::params("dome25")).chain(path::params(HABITAT));
    let later = [
        Param::switch("outside", "Outside", true)
            .structural()
            .help("Lets the focus pass the loudspeakers; off holds it at their edge"),
        Param::switch("line_sources", "Line sources", false)
            .structural()
            .help("The loudspeakers of a directly driven ring are tall columns, and not points"),
    ];
    let own = own.chain([path::facing_param(), common::object()]).chain(later);
    let own = own.chain(pattern::directivity::params()).chain(common::limiter());
    common::table(own.chain([common::unity_distance()]))
}

/// The focus's path.
pub fn path(setup: &Setup) -> Path {
    Path::new(setup, HABITAT)
}

/// What a design makes its focus with. It is Focus's [report](crate::engine::Summary::report).
#[derive(Clone, Debug)]
pub struct Focusing {
    /// Of the bus, or of the loudspeakers.
    pub order: Order,
    /// Whether the waves come from all round, or from the horizon alone.
    pub geometry: Geometry,
    /// In metres: the reference radius, or the loudspeakers'.
    pub radius: f64,
    /// Where a source has its plain level, in metres.
    unity_distance: f64,
    /// How far the focus can go from the centre, in metres.
    pub reach: f64,
    /// The loudspeakers, if they are driven directly.
    pub ring: Option<Layout>,
}

impl Focusing {
    /// Where these values put the focus, before a path moves it.
    pub fn placement(&self, values: &Values) -> Placement {
        PlacementSlots::new(self, values).placement(values)
    }

    /// The frequency in hertz up to which a focus at this distance is a true one: kr = order.
    pub fn true_up_to(&self, distance: f64) -> f64 {
        self.order.0 as f64 / wavenumber(distance.max(f64::MIN_POSITIVE))
    }

    /// Whether a sound at this place is past the edge, which takes `outside`.
    pub fn is_outside(&self, position: Vector) -> bool {
        position.norm() > (1.0 + 1e-9) * self.reach
    }

    /// Whether the harmonics are circular ones.
    fn feeds_ring(&self) -> bool {
        self.ring.is_some() && self.geometry == Geometry::Ring
    }

    /// The order of each harmonic.
    fn orders(&self) -> Vec<usize> {
        match self.feeds_ring() {
            true => (0..=2 * self.order.0).map(|harmonic| harmonic.div_ceil(2)).collect(),
            false => (0..self.order.channels()).map(|lane| order_and_degree(lane).0).collect(),
        }
    }

    fn level_law(&self) -> LevelLaw {
        LevelLaw { unity_distance: self.unity_distance, nearest: self.core_radius() / self.radius }
    }

    /// Nearer than this the waves' own rise stops, at 9.5 dB. That leaves room below 12 dB for the
    /// ripple that the window adds. Orders too low to part the window's edge from its middle have
    /// up to 6 dB of ripple, and stop at 5 dB. A rig's own order puts more of the sound on one
    /// loudspeaker than a decoder would, so it stops at 8 dB.
    fn core_radius(&self) -> f64 {
        match self.ring {
            _ if self.order <= Order(2) => self.radius / 1.8,
            Some(_) => self.radius / 2.5,
            None => self.radius / 3.0,
        }
    }
}

/// The level at the centre, which does not depend on the loudspeakers' radius.
#[derive(Clone, Copy)]
struct LevelLaw {
    unity_distance: f64,
    /// The share of that distance at which the level stops rising.
    nearest: f64,
}

impl LevelLaw {
    fn at(self, distance: f64, attenuation: f64) -> f64 {
        (distance / self.unity_distance).max(self.nearest).powf(-attenuation)
    }
}

fn design(request: &mut Request) -> Result<Design> {
    let pattern = Pattern::new(request)?;
    path::check(request)?;
    let (focusing, outlet, output) = match request.values.choice("output") {
        "bus" => onto_bus(request)?,
        _ => onto_speakers(request)?,
    };
    if request.values.switch("line_sources") && !focusing.feeds_ring() {
        request.note("line_sources only applies to a ring with output=speakers");
    }
    // In a host the position moves on after the design, and the editor says this instead.
    if request.outputs.is_none() && focusing.placement(&request.values).is_held {
        request.note(format_args!(
            "the focus is held at the edge, {:.2} m away; outside=on lets it pass",
            focusing.reach
        ));
    }
    let focuser = Focuser::new(&focusing, &pattern, outlet, request);
    let latency = pattern.latency() + focuser.latency();
    let mut design = Design::new(pattern.input_port(), output, focuser).with_latency(latency);
    if let Some(layout) = &focusing.ring {
        let mains: Vec<_> =
            layout.mains().map(|main| (main.channel - 1, Destination::Mains)).collect();
        design = design.protected(&mains, request);
    }
    Ok(design.with_report(focusing).with_report(pattern))
}

fn onto_bus(request: &mut Request) -> Result<(Focusing, Outlet, Port)> {
    let order = request.output_order()?;
    let reference = common::reference_radius(&request.values);
    let radius = reference.unwrap_or(common::reference().default);
    let geometry =
        if request.values.switch("horizontal") { Geometry::Ring } else { Geometry::Sphere };
    let (unity_distance, reach) = (request.values.number("unity_distance"), radius.min(FARTHEST));
    let focusing = Focusing { order, geometry, radius, unity_distance, reach, ring: None };
    let near_field = NearField { radii: vec![reference], farthest: radius, is_of_lines: false };
    let outlet = Outlet::new(&focusing.orders(), near_field, None, request.sample_rate);
    Ok((focusing, outlet, request.bus(order)))
}

fn onto_speakers(request: &mut Request) -> Result<(Focusing, Outlet, Port)> {
    let layout = layout::of_request(request)?;
    let (speakers, near_field) = Speakers::new(&layout, request)?;
    let output = Port::Plain(layout.channels());
    let focusing = Focusing {
        order: speakers.order(),
        geometry: layout.geometry(),
        radius: layout.radius(),
        unity_distance: request.values.number("unity_distance"),
        reach: layout.mains().map(|main| main.distance).fold(FARTHEST, f64::min),
        ring: Some(layout),
    };
    let outlet = Outlet::new(&focusing.orders(), near_field, Some(speakers), request.sample_rate);
    Ok((focusing, outlet, output))
}
