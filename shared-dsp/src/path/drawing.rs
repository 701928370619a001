//! A smooth curve through points that the user chose.

use super::pacing::Pacing;
use super::timetable::Timetable;
use crate::spatial::Vector;
use crate::{Result, refuse};
use std::cmp::Ordering;

const STRETCHES_PER_ARC: usize = 32;
/// In metres. Neighbours that are nearer than this count as one point.
const SAME_PLACE: f64 = 1e-9;

/// The points of `path=drawn`, in metres, and the curve through them.
///
/// The curve's direction at a point halves the corner there, and between two points it is the cubic
/// nearest to a circle's arc. So a point moves only the arcs near it, and a square gives a circle.
#[derive(Clone, Debug)]
pub struct Drawing {
    points: Vec<Vector>,
    is_closed: bool,
    /// Each in rising powers of its parameter.
    arcs: Vec<[Vector; 4]>,
    pacing: Pacing,
    /// In seconds. A closed path has one more, at which it is back at its start.
    times: Option<Vec<f64>>,
    timetable: Option<Timetable>,
}

impl PartialEq for Drawing {
    fn eq(&self, other: &Self) -> bool {
        (&self.points, self.is_closed, &self.times)
            == (&other.points, other.is_closed, &other.times)
    }
}

impl Drawing {
    pub const MOST_POINTS: usize = 500;
    /// In metres, along each axis.
    pub const FARTHEST: f64 = 1000.0;

    /// A list that ends on its first point is closed in any case, and loses that repeat.
    pub fn new(points: Vec<Vector>, is_closed: bool) -> Result<Self> {
        Self::timed(points, is_closed, None)
    }

    /// With [times](Self::times) that set its pace, or else at a constant speed.
    pub fn timed(
        mut points: Vec<Vector>,
        mut is_closed: bool,
        times: Option<Vec<f64>>,
    ) -> Result<Self> {
        if !is_closed && points.len() > 2 && points.first() == points.last() {
            points.pop();
            is_closed = true;
        }
        if !(2..=Self::MOST_POINTS).contains(&points.len()) {
            refuse!("a path takes 2 to {} points, not {}", Self::MOST_POINTS, points.len());
        }
        if let Some(index) = points.iter().position(|&point| !Self::can_hold(point)) {
            refuse!("point {} is not within {} m", index + 1, Self::FARTHEST);
        }
        let arcs = arcs(&points, is_closed);
        let mut pacing = Pacing::new(arcs.len() * STRETCHES_PER_ARC);
        pacing.measure(|parameter| on_arcs(&arcs, parameter).1.norm());
        let mut drawing = Self { points, is_closed, arcs, pacing, times: None, timetable: None };
        if let Some(times) = times {
            let distances = drawing.distances();
            let rise = times.is_sorted() && times.first() < times.last();
            if times.len() != distances.len() || !rise || !times.iter().all(|it| it.is_finite()) {
                refuse!("a path's times have to rise from its first point to its last");
            }
            (drawing.timetable, drawing.times) =
                (Some(Timetable::new(&times, &distances)), Some(times));
        }
        Ok(drawing)
    }

    /// After a point has been moved, added or removed, or the path opened or closed. The other
    /// points keep their times.
    pub fn edited(&self, points: Vec<Vector>, is_closed: bool) -> Result<Self> {
        let Some(mut times) = self.times.clone() else { return Self::new(points, is_closed) };
        let same = self.points.iter().zip(&points).take_while(|(old, new)| old == new).count();
        let step = (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64;
        match (points.len() + usize::from(is_closed)).cmp(&times.len()) {
            Ordering::Less => drop(times.remove(same.min(times.len() - 1))),
            Ordering::Greater if same < times.len() => {
                times.insert(same, times[same].midpoint(times[same.saturating_sub(1)]));
            }
            Ordering::Greater => times.push(times[times.len() - 1] + step),
            Ordering::Equal => {}
        }
        Self::timed(points, is_closed, Some(times))
    }

    /// The share of the length at each point, and at the end of a closed path.
    fn distances(&self) -> Vec<f64> {
        let visits = self.points.iter().chain(&self.points[..usize::from(self.is_closed)]);
        let distance = |(corner, arcs): &mut (Vector, usize), &point: &Vector| {
            if (point - *corner).norm() >= SAME_PLACE {
                (*corner, *arcs) = (point, *arcs + 1);
            }
            Some(self.pacing.share_before(*arcs * STRETCHES_PER_ARC))
        };
        visits.scan((self.points[0], 0), distance).collect()
    }

    /// In seconds, for each point and for the end of a closed path. `None` at a constant speed.
    pub fn times(&self) -> Option<&[f64]> {
        self.times.as_deref()
    }

    /// How long a lap takes by its times.
    pub fn seconds(&self) -> Option<f64> {
        self.times().map(|times| times[times.len() - 1] - times[0])
    }

    pub fn can_hold(point: Vector) -> bool {
        point.iter().all(|coordinate| coordinate.abs() <= Self::FARTHEST)
    }

    /// What plays until the user has drawn: a loop that rises at the left and behind.
    pub(super) fn example(radius: f64) -> Self {
        let points = [
            [0.9, 0.3, 0.0],
            [0.2, 0.9, 0.3],
            [-0.5, 0.5, 0.6],
            [-0.8, -0.4, 0.2],
            [0.2, -0.7, 0.0],
        ];
        Self::new(points.map(|point| Vector::from(point) * radius).into(), true)
            .expect("the example is valid")
    }

    pub fn points(&self) -> &[Vector] {
        &self.points
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// The curve halfway from each point to the next, where an editor offers a new one.
    pub fn midpoints(&self) -> Vec<Vector> {
        let mut arcs = self.arcs.iter().peekable();
        let pairs = self.points.iter().zip(self.points.iter().cycle().skip(1));
        let middle = |(&from, &to): (&Vector, &Vector)| {
            let arc = arcs.next_if(|_| (to - from).norm() >= SAME_PLACE);
            arc.map_or(from, |&arc| on_arcs(&[arc], 0.5).0)
        };
        pairs.take(self.points.len() - usize::from(!self.is_closed)).map(middle).collect()
    }

    /// The curve's own parameter, at a share of a lap.
    #[inline(always)]
    pub(super) fn parameter(&self, share: f64) -> f64 {
        self.pacing.parameter(self.timetable.as_ref().map_or(share, |it| it.distance(share)))
    }

    /// The point and a tangent.
    #[inline(always)]
    pub(super) fn at(&self, parameter: f64) -> (Vector, Vector) {
        on_arcs(&self.arcs, parameter)
    }
}

#[inline(always)]
fn on_arcs(arcs: &[[Vector; 4]], parameter: f64) -> (Vector, Vector) {
    let place = parameter * arcs.len() as f64;
    let index = (place as usize).min(arcs.len() - 1);
    let ([a, b, c, d], x) = (arcs[index], place - index as f64);
    (a + (b + (c + d * x) * x) * x, b + (c * 2.0 + d * (3.0 * x)) * x)
}

fn arcs(points: &[Vector], is_closed: bool) -> Vec<[Vector; 4]> {
    let mut corners = [points, &points[..usize::from(is_closed)]].concat();
    corners.dedup_by(|a, b| (*a - *b).norm() < SAME_PLACE);
    let chords: Vec<Vector> = corners.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let count = chords.len();
    if count == 0 {
        return vec![[points[0], Vector::zeros(), Vector::zeros(), Vector::zeros()]];
    }
    let heading = |corner: usize| {
        let [before, after] = match is_closed {
            true => [(corner + count - 1) % count, corner % count],
            false => [corner.saturating_sub(1), corner.min(count - 1)],
        };
        // In a hairpin it shrinks to nothing, so that the curve turns on the spot.
        (chords[before].normalize() + chords[after].normalize()).cap_magnitude(1.0)
    };
    let arc = |(index, &chord): (usize, &Vector)| {
        let [leaving, arriving] = [index, index + 1].map(heading).map(|heading| {
            heading * (2.0 * chord.norm() / (1.0 + heading.dot(&chord.normalize())))
        });
        let bend = chord * 3.0 - leaving * 2.0 - arriving;
        [corners[index], leaving, bend, leaving + arriving - chord * 2.0]
    };
    chords.iter().enumerate().map(arc).collect()
}
