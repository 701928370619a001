//! Takes a recorded drag across the back.
//!
//! A host stores a drag across ±180° as a point on each side, and plays a straight line between
//! them: a whip through the front. Ardour takes its points on a timer of its own, so nothing that
//! an editor sends can prevent that. A lane alone cannot tell such a whip from one that was drawn,
//! so an instance saves whether it was ever dragged across the back while the song played. Only
//! then does it look for whips.
//!
//! A whip is known by how it starts: near the back, after a movement at a hand's speed, and much
//! faster. The angle carries on as it was until the line has come round. The parameter keeps the
//! host's value; only what is heard differs.

use periphon_dsp::kernels::TICK;
use periphon_dsp::params::{Kind, Param, Slot};
use periphon_dsp::units::wrap_degrees;

/// In degrees per second. A block that holds only the start of a whip may be this slow.
const SLOWEST_START: f64 = 360.0;
/// A whole turn in 0.3 s. A line that stays slower is meant as it is.
const SLOWEST_WHIP: f64 = 1200.0;
/// Anything faster is a jump, which takes the short way by itself.
const FASTEST_WHIP: f64 = 36_000.0;
const FASTEST_DRAG: f64 = 720.0;
/// In degrees from the back: where a crossing may start from rest, and where it may end.
const NEAR_THE_BACK: f64 = 20.0;
const BEHIND: f64 = 90.0;
/// Drawn lanes start at the very end of the range, which a hand does not hit.
const END_OF_RANGE: f64 = 179.99;
/// In degrees. A whip is one turn, and what goes further is a spin.
const LONGEST_WHIP: f64 = 370.0;
/// In seconds, between two points of a recorded drag.
const USUAL_GAP: f64 = 0.1;
const LONGEST_GAP: f64 = 0.2;

pub(super) struct BackCrossings {
    sample_rate: f64,
    /// For each parameter that is an angle.
    lanes: Vec<Option<Lane>>,
    /// Has room for all of them.
    crossing: Vec<Slot>,
}

/// Speeds are in degrees per second.
#[derive(Clone, Copy, Default)]
struct Lane {
    /// In frames.
    stepped_at: u64,
    speed: f64,
    /// The second until which it has moved too fast for a hand, a whip apart.
    hurried_until: f64,
    /// The latest speed towards the back, and the second at which that was.
    approach: (f64, f64),
    crossing: Option<Crossing>,
}

#[derive(Clone, Copy)]
struct Crossing {
    from: f64,
    /// In seconds.
    since: f64,
    fast_until: f64,
    speed: f64,
    /// In degrees, along the host's line.
    travelled: f64,
    /// From the host's value to what is heard.
    correction: f64,
    stepped_in_this_block: bool,
}

/// A host's change of one parameter, in a block of some frames.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub from: f64,
    pub to: f64,
    pub frame: u64,
    pub block: usize,
}

impl BackCrossings {
    pub fn new(table: &[Param], sample_rate: f64) -> Self {
        let lanes = table.iter().map(|param| (param.kind == Kind::Angle).then(Lane::default));
        Self { sample_rate, lanes: lanes.collect(), crossing: Vec::with_capacity(table.len()) }
    }

    #[inline]
    pub fn correction(&self, slot: Slot) -> f64 {
        if self.crossing.is_empty() {
            return 0.0;
        }
        self.lanes[slot.0].and_then(|lane| lane.crossing).map_or(0.0, |one| one.correction)
    }

    #[inline]
    pub fn watch(&mut self, slot: Slot, step: Step) {
        let Some(lane) = self.lanes[slot.0].as_mut().filter(|_| step.from != step.to) else {
            return;
        };
        lane.take(step, self.sample_rate);
        if lane.crossing.is_some() && !self.crossing.contains(&slot) {
            self.crossing.push(slot);
        }
    }

    /// Ends the crossings whose lines have stopped, and names them one at a time.
    pub fn end_stalled(&mut self) -> Option<Slot> {
        let is_stalled = |slot: &Slot| {
            let crossing = self.lanes[slot.0].and_then(|lane| lane.crossing);
            !crossing.is_some_and(|crossing| crossing.stepped_in_this_block)
        };
        let slot = self.crossing.swap_remove(self.crossing.iter().position(is_stalled)?);
        self.lanes[slot.0].as_mut()?.crossing = None;
        Some(slot)
    }

    pub fn start_block(&mut self) {
        for slot in &self.crossing {
            let crossing = self.lanes[slot.0].as_mut().and_then(|lane| lane.crossing.as_mut());
            crossing.into_iter().for_each(|crossing| crossing.stepped_in_this_block = false);
        }
    }
}

/// A [`Step`] with its times in seconds.
#[derive(Clone, Copy)]
struct Move {
    from: f64,
    to: f64,
    start: f64,
    end: f64,
    block: f64,
    /// It is the second value for one tick, and so says nothing of the speed.
    is_repeat: bool,
}

impl Move {
    fn velocity(self) -> f64 {
        wrap_degrees(self.to - self.from) / (self.end - self.start)
    }
}

impl Lane {
    fn take(&mut self, Step { from, to, frame, block }: Step, sample_rate: f64) {
        let (idle, block) = (frame - self.stepped_at, block.max(TICK) as u64);
        // After a rest, a line started somewhere in the last block.
        let lasted = idle.clamp(TICK as u64, block);
        let [end, duration, block] = [frame, lasted, block].map(|n| n as f64 / sample_rate);
        let one = Move { from, to, start: end - duration, end, block, is_repeat: idle == 0 };
        self.crossing =
            self.crossing.or_else(|| self.crossing_begun_by(one)).and_then(|c| c.after(one));
        if self.crossing.is_none() && !one.is_repeat {
            let speed = one.velocity().abs() * lasted as f64 / idle.max(lasted) as f64;
            // The step in which a lane turns round looks slow, and the next must not look like a whip.
            self.speed = speed.max(0.75 * self.speed.min(SLOWEST_WHIP));
            if speed > SLOWEST_WHIP && speed < FASTEST_WHIP {
                self.hurried_until = end + USUAL_GAP;
            }
            if one.velocity() * from > 0.0 {
                self.approach = (speed.min(FASTEST_DRAG).copysign(from), end);
            }
        }
        self.stepped_at = frame;
    }

    fn crossing_begun_by(&self, one: Move) -> Option<Crossing> {
        let ((approach, when), from) = (self.approach, one.from);
        let is_fresh = one.end - when < LONGEST_GAP && approach * from > 0.0;
        let speed = if is_fresh { approach } else { 0.0 };
        let reach = (NEAR_THE_BACK + LONGEST_GAP * speed.abs()).min(BEHIND);
        let is_by_hand = one.start >= self.hurried_until && (is_fresh || from.abs() < END_OF_RANGE);
        let can_reach = is_by_hand && 180.0 - from.abs() < reach;
        let whips = SLOWEST_START.max(2.0 * self.speed)..FASTEST_WHIP;
        // More than half of a whip in one block looks like a leap the other way.
        (can_reach && whips.contains(&one.velocity().abs())).then_some(Crossing {
            from,
            since: one.start,
            fast_until: one.start,
            speed,
            travelled: 0.0,
            correction: 0.0,
            stepped_in_this_block: true,
        })
    }
}

impl Crossing {
    /// `None` if the move is no part of the whip.
    fn after(self, one: Move) -> Option<Self> {
        let (side, speed) = (self.from.signum(), one.velocity().abs());
        let carried = self.speed * (one.end - self.since).min(USUAL_GAP);
        let ahead = wrap_degrees(self.from + carried - one.to);
        let has_come_round = one.to * side < -BEHIND && ahead * side >= 0.0;
        let fast_until = if speed > SLOWEST_WHIP { one.end } else { self.fast_until };
        // The block in which one whip turns into the next may look slow, and end anywhere.
        let is_overdue = one.end - fast_until > 1.5 * one.block;
        let has_landed = !one.is_repeat && speed < SLOWEST_START && ahead.abs() < NEAR_THE_BACK;
        let correction = if has_come_round { 0.0 } else { ahead };
        let travelled = self.travelled + wrap_degrees(one.to - one.from);
        let crossing =
            Self { correction, fast_until, travelled, stepped_in_this_block: true, ..self };
        (!has_landed && !is_overdue && travelled.abs() < LONGEST_WHIP).then_some(crossing)
    }
}
