//! The pace of a path whose points have times.

/// How far along the path it is at each point's time. Both are shares of the whole.
#[derive(Clone, Debug)]
pub(super) struct Timetable(Vec<Stop>);

#[derive(Clone, Copy, Debug)]
struct Stop {
    time: f64,
    distance: f64,
    speed: f64,
}

impl Timetable {
    /// Both lists rise or stay, and the times end later than they start.
    pub fn new(times: &[f64], distances: &[f64]) -> Self {
        let (start, last) = (times[0], times.len() - 1);
        let time = |index: usize| (times[index] - start) / (times[last] - start);
        // A leap has no speed for its neighbours to join.
        let speed_after = |index: usize| {
            let speed = (distances[index + 1] - distances[index]) / (time(index + 1) - time(index));
            Some(speed).filter(|speed| speed.is_finite())
        };
        let stop = |index: usize| {
            let [before, after] = [index.checked_sub(1), Some(index).filter(|&it| it < last)];
            // With the harmonic mean a cubic never runs backwards (Fritsch and Butland 1984).
            let speed = match (before.and_then(speed_after), after.and_then(speed_after)) {
                (Some(before), Some(after)) => 2.0 / (before.recip() + after.recip()),
                (before, after) => before.or(after).unwrap_or(0.0),
            };
            Stop { time: time(index), distance: distances[index], speed }
        };
        Self((0..=last).map(stop).collect())
    }

    /// The speed has no steps, which Doppler would make audible.
    pub fn distance(&self, time: f64) -> f64 {
        let next = self.0.partition_point(|stop| stop.time <= time).max(1);
        let (from, Some(to)) = (self.0[next - 1], self.0.get(next)) else { return 1.0 };
        let (span, way) = (to.time - from.time, to.distance - from.distance);
        let (x, leaving, arriving) =
            ((time - from.time) / span, from.speed * span, to.speed * span);
        let bend = 3.0 * way - 2.0 * leaving - arriving + (leaving + arriving - 2.0 * way) * x;
        (from.distance + (leaving + bend * x) * x).clamp(0.0, 1.0)
    }
}
