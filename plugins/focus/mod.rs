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
mod objects;
mod outlet;
mod outside;
mod params;
mod placement;
mod ring;
mod shelf;
mod speakers;
mod taps;

pub use params::{Output, PARAMS};
pub use placement::Placement;
pub use speakers::surrounds;

use focuser::Focuser;
use outlet::{NearField, Outlet};
use periphon_dsp::engine::{Design, Destination, Migration, Port, Request, Role, Stage, Topic};
use periphon_dsp::layout::{DrivenRig, Layout};
use periphon_dsp::params::{Assets, Key, Values, common};
use periphon_dsp::pattern::Pattern;
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Order, Vector, order_and_degree};
use periphon_dsp::units::wavenumber;
use periphon_dsp::{Result, message};
use placement::Placer;
use speakers::Speakers;

/// In metres.
const FARTHEST: f64 = 20.0;

// What the presets are about.
const PLACE: Topic = Topic(&["azimuth elevation distance path*"]);
const AIM: Topic = Topic(&["facing yaw pitch roll"]);
const PLAYBACK: Topic = Topic(&["output horizontal"]);

pub static STAGE: Stage = Stage {
    name: "focus",
    title: "Focus",
    about: "A source inside the loudspeaker array",
    input: Role::Sources,
    presets: &[
        PLACE.preset("At arm's length", "azimuth=40 distance=0.6"),
        PLACE.preset("Overhead", "elevation=70 distance=0.8"),
        AIM.preset("Towards the audience", "facing=manual yaw=180"),
        PLAYBACK.preset("For a ring decoder", "horizontal=on"),
        PLAYBACK.preset(
            "Straight to a ring of 56",
            "output=speakers layout=ring56 reference=1.5 azimuth=-135 distance=0.75 taper=0",
        ),
        PLAYBACK.preset("Straight to a dome", "output=speakers layout=dome25"),
        PLACE.preset("From beyond the loudspeakers", "distance=4"),
    ],
    objects: objects::new,
    from_version_1: Migration { if_missing: &[("outside", "off")], adjust: from_version_1 },
    on_stereo_track: Some(crate::HEADPHONES),
    sends_bus: |values| values.get(PARAMS.output) == params::Output::Bus,
    ..Stage::new(|| &PARAMS.table, design)
};

/// What a design makes its focus with. It is Focus's [report](periphon_dsp::engine::Summary::report).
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
        Placer::new(self, values).placement(values)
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
    let pattern = Pattern::new(request, PARAMS.pattern)?;
    PARAMS.path.check(request)?;
    let (focusing, outlet, output) = match request.values.get(PARAMS.output) {
        Output::Bus => onto_bus(request)?,
        Output::Speakers => onto_speakers(request)?,
    };
    if request.values.get(PARAMS.line_sources) && !focusing.feeds_ring() {
        let speakers = request.values.setting(PARAMS.output, Output::Speakers);
        request.note(message![
            request.values.param(PARAMS.line_sources),
            " only applies to a ring with ",
            speakers
        ]);
    }
    // In a host the position moves on after the design, and the editor says this instead.
    if request.outputs.is_none() && focusing.placement(&request.values).is_held {
        request.warn(message![
            format!("the focus is held at the edge, {:.2} m away; ", focusing.reach),
            request.values.setting(PARAMS.outside, true),
            " lets it pass",
        ]);
    }
    let focuser = Focuser::new(&focusing, &pattern, outlet, request);
    let latency = pattern.latency() + focuser.latency();
    let mut design = Design::new(pattern.input_port(), output, focuser).with_latency(latency);
    if let Some(layout) = &focusing.ring {
        let mains: Vec<_> =
            layout.mains().map(|main| (main.channel - 1, Destination::Mains)).collect();
        design = design.protected(&mains, PARAMS.limiter, request).with_report(DrivenRig {
            layout: layout.clone(),
            choice: request.values.get(PARAMS.layout.choice),
            order: focusing.order,
            are_lines: request.values.get(PARAMS.line_sources) && layout.is_closed_ring(),
            is_monitored: false,
        });
    }
    Ok(design.with_report(focusing).with_report(pattern))
}

fn onto_bus(request: &mut Request) -> Result<(Focusing, Outlet, Port)> {
    let order = request.output_order()?;
    let reference = common::reference_radius(&request.values);
    let radius = reference.unwrap_or(common::USUAL_REFERENCE);
    let geometry =
        if request.values.get(PARAMS.horizontal) { Geometry::Ring } else { Geometry::Sphere };
    let (unity_distance, reach) = (request.values[PARAMS.unity_distance], radius.min(FARTHEST));
    let focusing = Focusing { order, geometry, radius, unity_distance, reach, ring: None };
    let near_field = NearField { radii: vec![reference], farthest: radius, is_of_lines: false };
    let outlet = Outlet::new(&focusing.orders(), near_field, None, request.sample_rate);
    Ok((focusing, outlet, request.bus(order)))
}

fn onto_speakers(request: &mut Request) -> Result<(Focusing, Outlet, Port)> {
    let layout = PARAMS.layout.rig(request)?;
    let (speakers, near_field) = Speakers::new(&layout, request)?;
    let output = Port::Plain(layout.channels());
    let focusing = Focusing {
        order: speakers.order(),
        geometry: layout.geometry(),
        radius: layout.radius(),
        unity_distance: request.values[PARAMS.unity_distance],
        reach: layout.mains().map(|main| main.distance).fold(FARTHEST, f64::min),
        ring: Some(layout),
    };
    let outlet = Outlet::new(&focusing.orders(), near_field, Some(speakers), request.sample_rate);
    Ok((focusing, outlet, output))
}

/// A focus was at 0 dB at the reference radius, or at that of the loudspeakers that it drove.
fn from_version_1(values: &mut Values, assets: &Assets) {
    let drives_a_file =
        values.get(PARAMS.output) == Output::Speakers && values.plays_file(PARAMS.layout.file);
    let file = assets.get(&PARAMS.layout.file.slot()).and_then(|asset| asset.data::<Layout>());
    let radius = match file.filter(|layout| drives_a_file && layout.has_distances()) {
        Some(layout) => PARAMS.layout.oriented(&layout, values).radius(),
        None => common::reference_radius(values).unwrap_or(common::USUAL_REFERENCE),
    };
    values.set(PARAMS.unity_distance, radius);
}
