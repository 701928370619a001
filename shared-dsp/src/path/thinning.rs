//! A drawing from more points than one can hold.

use super::Drawing;
use crate::Result;
use crate::spatial::Vector;

impl Drawing {
    /// In metres. Thinning stops once no point is further than this from the curve.
    pub const CLOSE_ENOUGH: f64 = 1e-3;

    /// With any number of points, and a time for each or for none. It also gives the metres by
    /// which the curve misses a point that is left out, at that point's time.
    pub fn through(points: &[Vector], times: Option<&[f64]>) -> Result<(Self, f64)> {
        let is_closed = points.len() > 2 && points.first() == points.last();
        let most = Self::MOST_POINTS + usize::from(is_closed);
        if points.len() <= most {
            return Ok((Self::timed(points.to_vec(), false, times.map(Vec::from))?, 0.0));
        }
        Self::thinned(points, times, Self::CLOSE_ENOUGH, most)
    }

    /// A few points for a stroke of the hand. One that ends near its start is closed.
    pub fn sketched(stroke: &[Vector]) -> Result<Self> {
        /// Shares of the stroke's size: how much a hand trembles, and misses the start.
        const TREMBLE: f64 = 0.025;
        const GAP: f64 = 0.15;
        const MOST: usize = 32;
        let (mut points, Some(&first)) = (stroke.to_vec(), stroke.first()) else {
            return Self::new(Vec::new(), false);
        };
        let size = points.iter().map(|point| (point - first).norm()).fold(0.0, f64::max);
        points.dedup_by(|next, kept| (*next - *kept).norm() <= TREMBLE * size);
        if points.len() <= 4 {
            return Self::new(points, false);
        }
        let is_closed = points.last().is_some_and(|last| (last - first).norm() < GAP * size);
        if is_closed {
            while points.len() > 4
                && points.pop_if(|last| (*last - first).norm() < GAP * size).is_some()
            {}
            points.push(first);
        }
        Ok(Self::thinned(&points, None, TREMBLE * size, MOST)?.0)
    }

    /// As in Douglas and Peucker (1973) the worst points are added, but judged against the curve
    /// that is played, which rounds corners that straight lines would keep.
    fn thinned(
        points: &[Vector],
        times: Option<&[f64]>,
        tolerance: f64,
        most: usize,
    ) -> Result<(Self, f64)> {
        let lengths = points.iter().scan((points[0], 0.0), |(previous, length), &point| {
            *length += (point - std::mem::replace(previous, point)).norm() + f64::EPSILON;
            Some(*length)
        });
        let clock: Vec<f64> = times.map_or_else(|| lengths.collect(), Vec::from);
        let last = points.len() - 1;
        let mut kept = vec![0, last / 3, 2 * last / 3, last];
        loop {
            let own_points: Vec<Vector> = kept.iter().map(|&index| points[index]).collect();
            let own_times = kept.iter().map(|&index| clock[index]).collect();
            let drawing = Self::timed(own_points.clone(), false, Some(own_times))?;
            let miss = |index: usize| {
                let share = (clock[index] - clock[0]) / (clock[last] - clock[0]);
                // A point that the path leaps from is only there for an instant.
                let played = &points[clock.partition_point(|&time| time <= clock[index]) - 1];
                ((drawing.at(drawing.parameter(share)).0 - played).norm(), index)
            };
            let by_miss = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0);
            let worst_between = |pair: &[usize]| (pair[0] + 1..pair[1]).map(miss).max_by(by_miss);
            let mut worst: Vec<(f64, usize)> = kept.windows(2).filter_map(worst_between).collect();
            worst.sort_by(|a, b| by_miss(b, a));
            let error = worst.first().map_or(0.0, |worst| worst.0);
            if error <= tolerance || kept.len() == most {
                return Ok((
                    if times.is_some() { drawing } else { Self::new(own_points, false)? },
                    error,
                ));
            }
            let count = (kept.len() / 8).clamp(1, most - kept.len());
            let far = worst.iter().take(count).filter(|(miss, _)| *miss > tolerance);
            kept.extend(far.map(|&(_, index)| index));
            kept.sort_unstable();
        }
    }
}
