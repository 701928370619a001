//! Where the capsules are, and what they sit on.

use super::modes::Surface;
use super::{AUTO_RADIUS, MOST_CAPSULES};
use crate::engine::Request;
use crate::layout::Layout;
use crate::params::{FileKind, Param};
use crate::spatial::Direction;
use crate::{Result, refuse};

/// In metres. A larger array aliases over nearly all of the audible band.
const LARGEST_SCENE_RADIUS: f64 = 1.0;
const SOURCE_RADIUS: f64 = 1.0;
const RING_RADIUS: f64 = 0.0875;
const EM32_RADIUS: f64 = 0.042;
const TETRAHEDRAL_RADIUS: f64 = 0.0147;

/// Colatitude and azimuth in degrees, as mh acoustics lists them.
#[rustfmt::skip]
const EM32: [(u16, u16); 32] = [
    (69, 0), (90, 32), (111, 0), (90, 328), (32, 0), (55, 45), (90, 69), (125, 45),
    (148, 0), (125, 315), (90, 291), (55, 315), (21, 91), (58, 90), (121, 90), (159, 89),
    (69, 180), (90, 212), (111, 180), (90, 148), (32, 180), (55, 225), (90, 249), (125, 225),
    (148, 180), (125, 135), (90, 111), (55, 135), (21, 269), (58, 270), (122, 270), (159, 271),
];

/// Azimuth, and up or down: front left up, front right down, back left down, back right up.
const TETRAHEDRAL: [(f64, f64); 4] = [(45.0, 1.0), (-45.0, -1.0), (135.0, -1.0), (-135.0, 1.0)];

/// Each directional pattern, with the share of it that is pressure.
const PATTERNS: [(&str, f64); 3] =
    [("subcardioid", 0.7), ("cardioid", 0.5), ("supercardioid", 0.366)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Capsule {
    /// Its input channel, counted from 0.
    pub channel: usize,
    /// Before `offset` turns it.
    pub direction: Direction,
    /// The factor that its table gives it, before its trim.
    pub gain: f64,
}

pub(super) struct Geometry {
    pub capsules: Vec<Capsule>,
    pub is_ring: bool,
    /// In metres.
    pub radius: f64,
    pub surface: Surface,
}

impl Geometry {
    pub fn new(request: &mut Request) -> Result<Self> {
        let name = request.values.choice("geometry");
        let is_ring = name == "equatorial";
        let surface = surface(request, name)?;
        let built_in = |directions: Vec<Direction>, radius: f64| {
            let capsule = |(channel, direction)| Capsule { channel, direction, gain: 1.0 };
            let radius = if surface == Surface::RoundSource { SOURCE_RADIUS } else { radius };
            (directions.into_iter().enumerate().map(capsule).collect(), Some(radius))
        };
        let (capsules, own_radius) = match name {
            "equatorial" => built_in(ring(request), RING_RADIUS),
            "tetrahedral" => built_in(tetrahedral(), TETRAHEDRAL_RADIUS),
            "em32" => built_in(em32(), EM32_RADIUS),
            _ => table(request)?,
        };
        let radius = radius(request, own_radius, surface)?;
        Ok(Self { capsules, is_ring, radius, surface })
    }

    /// The number of input channels that it takes.
    pub fn channels(&self) -> usize {
        self.capsules.iter().map(|capsule| capsule.channel + 1).max().unwrap_or(0)
    }
}

fn ring(request: &Request) -> Vec<Direction> {
    let count = request.values.index("mics");
    let turn = if request.values.choice("direction") == "cw" { -360.0 } else { 360.0 };
    (0..count)
        .map(|index| Direction::from_degrees(turn * index as f64 / count as f64, 0.0))
        .collect()
}

fn tetrahedral() -> Vec<Direction> {
    let elevation = (1.0 / 3f64.sqrt()).asin().to_degrees();
    TETRAHEDRAL.map(|(azimuth, sign)| Direction::from_degrees(azimuth, sign * elevation)).to_vec()
}

fn em32() -> Vec<Direction> {
    let direction = |(colatitude, azimuth): (u16, u16)| {
        Direction::from_degrees(azimuth.into(), 90.0 - f64::from(colatitude))
    };
    EM32.map(direction).to_vec()
}

/// Whether a table has no more capsules than the stage has inputs.
pub fn check_capsules(table: &Layout) -> Result<()> {
    let last = table.mains().map(|row| row.channel).max().unwrap_or(0);
    if last > MOST_CAPSULES {
        refuse!("the table's capsules go up to channel {last}, and the most is {MOST_CAPSULES}");
    }
    Ok(())
}

/// The loaded table's capsules, and its radius if it gives distances.
fn table(request: &mut Request) -> Result<(Vec<Capsule>, Option<f64>)> {
    let layout = request.asset::<Layout>(FileKind::Capsules)?;
    if let Err(error) = check_capsules(&layout) {
        request.mismatch(error, "the rest are left out")?;
    }
    let capsules: Vec<Capsule> = layout
        .mains()
        .filter(|row| (1..=MOST_CAPSULES).contains(&row.channel))
        .map(|row| Capsule { channel: row.channel - 1, direction: row.direction(), gain: row.gain })
        .collect();
    if capsules.is_empty() {
        refuse!("the table has no capsule directions");
    }
    layout.notes.iter().for_each(|note| request.note(note));
    let radius = layout.radius();
    if layout.mains().any(|row| (row.distance / radius - 1.0).abs() > 0.05) {
        request.note("the capsules' distances differ by over 5%, and they are taken as one sphere");
    }
    Ok((capsules, layout.has_distances().then_some(radius)))
}

fn surface(request: &mut Request, geometry: &str) -> Result<Surface> {
    let (baffle, capsule) = (request.values.choice("baffle"), request.values.choice("capsule"));
    if request.values.choice("capture") == "source" {
        if geometry != "equatorial" {
            if baffle == "rigid" || !matches!(capsule, "auto" | "omni") {
                request.note(
                    "microphones round a source are taken as omnidirectional and in free air",
                );
            }
            return Ok(Surface::RoundSource);
        }
        request.mismatch(
            "capture=source needs microphones all round the source, not geometry=equatorial",
            "capturing the scene",
        )?;
    }
    let pattern = match (capsule, geometry) {
        ("auto", _) if baffle == "rigid" => "omni",
        ("auto", "tetrahedral") => "cardioid",
        ("auto", Param::FILE) => named_pattern(request)?,
        _ => capsule,
    };
    let pressure_share =
        PATTERNS.iter().find(|known| known.0 == pattern).map_or(1.0, |known| known.1);
    if baffle == "rigid" && pressure_share < 1.0 {
        request.mismatch(
            format_args!("capsule={capsule} needs baffle=open"),
            "the capsules are taken as omnidirectional",
        )?;
    }
    let is_rigid = baffle == "rigid" || (baffle == "auto" && pressure_share == 1.0);
    Ok(if is_rigid { Surface::Rigid } else { Surface::Open { pressure_share } })
}

/// The pattern that is a word in the name of each of a table's capsules.
fn named_pattern(request: &Request) -> Result<&'static str> {
    let layout = request.asset::<Layout>(FileKind::Capsules)?;
    let is_in = |pattern: &str, name: &str| {
        name.split(|c: char| !c.is_alphabetic()).any(|word| word.eq_ignore_ascii_case(pattern))
    };
    let mut patterns = PATTERNS.into_iter().map(|(pattern, _)| pattern);
    Ok(patterns
        .find(|pattern| layout.mains().all(|row| is_in(pattern, &row.name)))
        .unwrap_or("omni"))
}

fn radius(request: &mut Request, own: Option<f64>, surface: Surface) -> Result<f64> {
    let given = Some(request.values.number("radius")).filter(|&radius| radius < AUTO_RADIUS);
    let (usual, largest) = match surface {
        Surface::RoundSource => (SOURCE_RADIUS, AUTO_RADIUS),
        _ => (EM32_RADIUS, LARGEST_SCENE_RADIUS),
    };
    let radius = given.or(own).unwrap_or(usual);
    // A table in which every distance is 1 cannot be told from one with none.
    if given.or(own).is_none() && surface != Surface::RoundSource {
        request.mismatch(
            "the table gives no distances, so set radius",
            format_args!("using {usual} m"),
        )?;
    }
    if radius > largest {
        request.mismatch(
            format_args!(
                "a radius of {radius:.3} m is beyond the limit of {largest} m; check the unit"
            ),
            format_args!("using {largest} m"),
        )?;
    }
    Ok(radius.min(largest))
}
