//! Where a track's sound goes, from one stretch of time to the next.

use periphon_dsp::spatial::{Direction, Normalization, Order, acn};
use periphon_dsp::units::db_to_gain;
use periphon_dsp::{Result, refuse};
use periphon_io::text::label;
use periphon_io::xml::{attribute, child, tag};
use roxmltree::Node;
use std::collections::BTreeSet;

#[derive(Clone, Copy)]
pub(super) enum Feed {
    /// With its degrees from the centre to the edge.
    Source(Direction, f64),
    /// An LFE, which has no direction.
    Bass,
    Harmonic(usize, Normalization),
}

impl Feed {
    pub fn point(direction: Direction) -> Self {
        Self::Source(direction, 0.0)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Block {
    /// In seconds.
    pub start: f64,
    pub end: f64,
    /// The seconds in which it takes over from the previous block.
    pub glide: f64,
    pub feed: Feed,
    pub gain: f64,
}

/// The names of what a file has and is not played.
pub(super) type LeftOut = BTreeSet<&'static str>;

impl Block {
    pub fn steady(feed: Feed) -> Self {
        Self { start: 0.0, end: f64::INFINITY, glide: 0.0, feed, gain: 1.0 }
    }

    /// Those of an `audioChannelFormat`, whose pack may give the normalization.
    pub fn of_channel<'a>(
        channel: Node<'a, 'a>,
        kind: &str,
        pack: Option<Node<'a, 'a>>,
        left_out: &mut LeftOut,
    ) -> Result<Vec<Self>> {
        let is_low = |node: Node<'a, 'a>| {
            tag(node) == "frequency"
                && attribute(node, "typeDefinition") == Some("lowPass")
                && number(node).is_ok_and(|hertz| hertz <= 200.0)
        };
        let is_lfe = channel.children().any(is_low);
        let block = |node: Node<'a, 'a>| {
            let feed = match kind {
                "0004" => harmonic(node, pack)?,
                _ if is_lfe
                    || child(node, "speakerLabel")
                        .is_some_and(|it| content(it).contains("LFE")) =>
                {
                    Feed::Bass
                }
                _ => source(node, left_out)?,
            };
            let (start, end) = times(node, "rtime")?;
            let jump = child(node, "jumpPosition").filter(|it| is_on(*it));
            let glide = match jump.map(|it| attribute(it, "interpolationLength")) {
                Some(Some(length)) => seconds(length)?,
                None if kind == "0003" && end.is_finite() => end - start,
                _ => 0.0,
            };
            Ok(Self { start, end, glide: glide.min(end - start), feed, gain: gain(node)? })
        };
        channel.children().filter(|node| tag(*node) == "audioblockformat").map(block).collect()
    }
}

pub(super) fn content<'a>(node: Node<'a, 'a>) -> &'a str {
    node.text().unwrap_or_default().trim()
}

fn is_on<'a>(node: Node<'a, 'a>) -> bool {
    number(node).map_or(content(node) == "true", |value| value != 0.0)
}

fn number<'a>(node: Node<'a, 'a>) -> Result<f64> {
    match content(node).parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        _ => {
            refuse!("the {} '{}' is no number", label(node.tag_name().name()), label(content(node)))
        }
    }
}

fn number_in<'a>(node: Node<'a, 'a>, name: &str) -> Result<Option<f64>> {
    child(node, name).map(number).transpose()
}

/// Of a block or an object.
pub(super) fn gain<'a>(node: Node<'a, 'a>) -> Result<f64> {
    /// 60 dB. More is damage, and a danger to loudspeakers.
    const LARGEST: f64 = 1000.0;
    let Some(gain) = child(node, "gain") else { return Ok(1.0) };
    let factor = match attribute(gain, "gainUnit") {
        Some("dB") if content(gain).eq_ignore_ascii_case("-inf") => 0.0,
        Some("dB") => db_to_gain(number(gain)?),
        _ => number(gain)?,
    };
    if factor.abs() > LARGEST {
        refuse!("a gain of {} is more than 60 dB", label(content(gain)));
    }
    Ok(factor)
}

/// The start and the end.
pub(super) fn times<'a>(node: Node<'a, 'a>, start: &str) -> Result<(f64, f64)> {
    let start = attribute(node, start).map_or(Ok(0.0), seconds)?;
    Ok((start, start + attribute(node, "duration").map_or(Ok(f64::INFINITY), seconds)?))
}

/// As `1.5`, `00:00:01.5`, or `00:00:01.24000S48000` with a count of samples and their rate.
fn seconds(text: &str) -> Result<f64> {
    let value = |text: &str| text.trim().parse::<f64>().ok();
    let clock =
        |text: &str| text.split(':').try_fold(0.0, |sum, part| Some(60.0 * sum + value(part)?));
    let read = || match text.split_once('S') {
        Some((time, rate)) => {
            let (whole, samples) = time.split_once('.').unwrap_or(("0", time));
            Some(clock(whole)? + value(samples)? / value(rate)?)
        }
        None => clock(text),
    };
    let Some(seconds) = read().filter(|it| (0.0..1e9).contains(it)) else {
        refuse!("'{}' is not a time", label(text))
    };
    Ok(seconds)
}

fn harmonic<'a>(block: Node<'a, 'a>, pack: Option<Node<'a, 'a>>) -> Result<Feed> {
    let named = child(block, "normalization")
        .or_else(|| child(pack?, "normalization"))
        .map_or("sn3d", content);
    let Some(scale) =
        Normalization::ALL.into_iter().find(|it| it.name().eq_ignore_ascii_case(named))
    else {
        refuse!("'{}' is no normalization", label(named));
    };
    let highest = scale.highest_order().min(Order::MAX);
    match (number_in(block, "order")?, number_in(block, "degree")?) {
        (Some(order), Some(degree)) if degree.abs() <= order && order <= highest.0 as f64 => {
            Ok(Feed::Harmonic(acn(order as usize, degree as isize), scale))
        }
        _ => refuse!("a harmonic needs a degree, and an order up to {highest}"),
    }
}

fn source<'a>(block: Node<'a, 'a>, left_out: &mut LeftOut) -> Result<Feed> {
    for name in ["channelLock", "depth", "diffuse", "headLocked", "objectDivergence", "screenRef"] {
        left_out.extend(child(block, name).is_some_and(is_on).then_some(name));
    }
    left_out.extend(
        child(block, "zoneExclusion")
            .is_some_and(|it| it.first_element_child().is_some())
            .then_some("zoneExclusion"),
    );
    let coordinate = |axis: &str| {
        let is_it = |node: &Node<'a, 'a>| {
            tag(*node) == "position"
                && attribute(*node, "bound").is_none()
                && attribute(*node, "coordinate").is_some_and(|it| it.eq_ignore_ascii_case(axis))
        };
        block.children().find(is_it).map(number).transpose()
    };
    let extent = number_in(block, "width")?
        .unwrap_or(0.0)
        .max(number_in(block, "height")?.unwrap_or(0.0))
        .max(0.0);
    let (direction, distance, spread) =
        match (coordinate("azimuth")?, coordinate("x")?.zip(coordinate("y")?)) {
            (Some(azimuth), _) => {
                let direction =
                    Direction::from_degrees(azimuth, coordinate("elevation")?.unwrap_or(0.0));
                (direction, coordinate("distance")?.unwrap_or(1.0), extent / 2.0)
            }
            (_, Some((x, y))) => {
                let (direction, distance) = from_cube([x, y, coordinate("z")?.unwrap_or(0.0)]);
                // A size of 1 fills the room.
                (direction, distance, 180.0 * extent)
            }
            _ => refuse!("a block has no position"),
        };
    // A source that comes inside the loudspeakers widens, until it is all round at the centre.
    let inside = (1.0 - distance.max(0.0)).max(0.0).powi(2);
    let spread = spread.min(180.0);
    Ok(Feed::Source(direction, spread + (180.0 - spread) * inside))
}

/// ADM's cube has x to the right and y to the front. Its corners stand for the loudspeakers at 30°
/// and 110°, and its top edges for those 30° up (ITU-R BS.2127, section 10).
fn from_cube([x, y, z]: [f64; 3]) -> (Direction, f64) {
    let (side, reach) = (x.abs(), x.abs().max(y.abs()));
    // Between two corners the place along the wall is a pan by the tangent law.
    let (from, to, share) = match (y >= side, -y >= side) {
        _ if reach == 0.0 => (0.0, 0.0, 0.0),
        (true, _) => (0.0, 30.0, side / reach),
        (_, true) => (110.0, 180.0, 1.0 - side / reach),
        _ => (30.0, 110.0, (1.0 - y / reach) / 2.0),
    };
    let (right, left) = (share * std::f64::consts::FRAC_PI_2).sin_cos();
    let half: f64 = (to - from) / 2.0;
    let azimuth = from
        + half
        + ((right - left) / (right + left) * half.to_radians().tan()).atan().to_degrees();
    let slope = z.abs().atan2(reach).to_degrees();
    let elevation =
        if slope > 45.0 { 30.0 + 60.0 * (slope - 45.0) / 45.0 } else { 30.0 * slope / 45.0 };
    (Direction::from_degrees(-azimuth.copysign(x), elevation.copysign(z)), reach.max(z.abs()))
}
