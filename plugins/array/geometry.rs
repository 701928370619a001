//! Where the capsules are, and what they sit on.

use super::PARAMS;
use super::params::{AUTO_RADIUS, Baffle, CapsulePattern, Capture, Numbering, Shape};
use periphon_dsp::capsules::{self, Capsule, Geometry, LARGEST_SCENE_RADIUS, Surface};
use periphon_dsp::engine::Request;
use periphon_dsp::layout::Layout;
use periphon_dsp::spatial::Direction;
use periphon_dsp::{Result, message, refuse};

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
const PATTERNS: [(CapsulePattern, f64); 3] = [
    (CapsulePattern::Subcardioid, 0.7),
    (CapsulePattern::Cardioid, 0.5),
    (CapsulePattern::Supercardioid, 0.366),
];

pub(super) fn of_request(request: &mut Request) -> Result<Geometry> {
    let shape = request.values.get(PARAMS.geometry);
    let loaded = request.chosen_file(PARAMS.table_of_capsules)?;
    let surface = surface(request, shape, loaded.as_deref())?;
    let built_in = |directions: Vec<Direction>, radius: f64| {
        let capsule = |(channel, direction)| Capsule { channel, direction, gain: 1.0 };
        let radius = if surface == Surface::RoundSource { SOURCE_RADIUS } else { radius };
        (directions.into_iter().enumerate().map(capsule).collect(), Some(radius))
    };
    let (capsules, own_radius) = match (&loaded, shape) {
        (Some(layout), _) => table(request, layout)?,
        (None, Shape::Tetrahedral) => built_in(tetrahedral(), TETRAHEDRAL_RADIUS),
        (None, Shape::Em32) => built_in(em32(), EM32_RADIUS),
        (None, _) => built_in(ring(request), RING_RADIUS),
    };
    let radius = radius(request, own_radius, surface)?;
    Ok(Geometry { capsules, is_ring: shape == Shape::Equatorial, radius, surface })
}

fn ring(request: &Request) -> Vec<Direction> {
    let count = request.values.get(PARAMS.mics);
    let turn =
        if request.values.get(PARAMS.direction) == Numbering::Clockwise { -360.0 } else { 360.0 };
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

/// The loaded table's capsules, and its radius if it gives distances.
fn table(request: &mut Request, layout: &Layout) -> Result<(Vec<Capsule>, Option<f64>)> {
    if let Err(error) = capsules::check_capsules(layout) {
        request.mismatch(&error, "the rest are left out")?;
    }
    let capsules = capsules::capsules_of(layout);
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

fn surface(request: &mut Request, shape: Shape, table: Option<&Layout>) -> Result<Surface> {
    let values = request.values.clone();
    let (baffle, capsule) = (values.get(PARAMS.baffle), values.get(PARAMS.capsule));
    let is_rigid = baffle == Some(Baffle::Rigid);
    if values.get(PARAMS.capture) == Capture::Source {
        if shape != Shape::Equatorial {
            if is_rigid || capsule.is_some_and(|pattern| pattern != CapsulePattern::Omni) {
                request.note(
                    "microphones round a source are taken as omnidirectional and in free air",
                );
            }
            return Ok(Surface::RoundSource);
        }
        let (capture, ring) = (
            values.setting(PARAMS.capture, Capture::Source),
            values.setting(PARAMS.geometry, shape),
        );
        request.mismatch(
            message![capture, " needs microphones all round the source, not ", ring],
            "capturing the scene",
        )?;
    }
    let pattern = match shape {
        _ if capsule.is_some() || is_rigid => capsule,
        Shape::Tetrahedral => Some(CapsulePattern::Cardioid),
        _ => table.and_then(named_pattern),
    };
    let pressure_share =
        PATTERNS.iter().find(|known| Some(known.0) == pattern).map_or(1.0, |known| known.1);
    if is_rigid && pressure_share < 1.0 {
        let open = values.setting(PARAMS.baffle, Some(Baffle::Open));
        request.mismatch(
            message![values.setting(PARAMS.capsule, capsule), " needs ", open],
            "the capsules are taken as omnidirectional",
        )?;
    }
    let is_rigid = is_rigid || (baffle.is_none() && pressure_share == 1.0);
    Ok(if is_rigid { Surface::Rigid } else { Surface::Open { pressure_share } })
}

/// The pattern that is a word in the name of each of a table's capsules.
fn named_pattern(table: &Layout) -> Option<CapsulePattern> {
    let is_in = |pattern: &str, name: &str| {
        name.split(|c: char| !c.is_alphabetic()).any(|word| word.eq_ignore_ascii_case(pattern))
    };
    let mut patterns = PATTERNS.into_iter().map(|(pattern, _)| pattern);
    patterns.find(|pattern| table.mains().all(|row| is_in(pattern.name(), &row.name)))
}

fn radius(request: &mut Request, own: Option<f64>, surface: Surface) -> Result<f64> {
    let given = Some(request.values[PARAMS.radius]).filter(|&radius| radius < AUTO_RADIUS);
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
