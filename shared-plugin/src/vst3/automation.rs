//! VST3's automation: for each parameter, straight lines between normalized points.

use super::echoes::Echoes;
use crate::instance::Block;
use crate::shared::{Core, Edit, Parameters};
use periphon_dsp::params::{Kind, Param, Slot};
use vst3::ComRef;
use vst3::Steinberg::{Vst::*, kResultOk};

type Changes<'a> = ComRef<'a, IParameterChanges>;
type Queue<'a> = ComRef<'a, IParamValueQueue>;

#[derive(Clone, Copy)]
struct Point {
    frame: i32,
    normalized: f64,
}

/// How far one queue has been played.
struct Line {
    queue: i32,
    slot: Slot,
    /// The index of `to`.
    point: i32,
    from: Point,
    to: Point,
}

/// Room for a line per parameter.
pub struct Automation(Vec<Line>);

impl Automation {
    pub fn new(parameters: usize) -> Self {
        Self(Vec::with_capacity(parameters))
    }

    /// Plays as much of the block as has parameters moving in it, a tick at a time.
    pub fn play(&mut self, changes: Changes, block: &mut Block, echoes: &Echoes) {
        let lines = &mut self.0;
        lines.clear();
        for (index, queue) in queues(changes) {
            let Some((slot, to)) = slot(queue, block.parameters()).zip(point(queue, 0)) else {
                continue;
            };
            echoes.expect(slot);
            // Every line starts from the present value, on the frame before the block.
            let normalized =
                if to.frame > 0 { block.parameters().normalized(slot) } else { to.normalized };
            let mut line =
                Line { queue: index, slot, point: 0, from: Point { frame: -1, normalized }, to };
            if line.follow(queue, block) && lines.len() < lines.capacity() {
                lines.push(line);
            }
        }
        while !lines.is_empty() {
            block.play_until(block.played() + 1);
            lines.retain_mut(|line| {
                queue(changes, line.queue).is_some_and(|q| line.follow(q, block))
            });
        }
    }
}

impl Line {
    /// Sets the parameter for the frame that is played next. Returns whether the line goes on.
    fn follow(&mut self, queue: Queue, block: &mut Block) -> bool {
        let now = if block.played() < block.frames() { block.played() as i32 } else { i32::MAX };
        let param = block.parameters().param(self.slot);
        let (normalized, goes_on) = loop {
            if self.to.frame > now {
                break (self.between(param, now), true);
            }
            self.point += 1;
            let Some(next) = point(queue, self.point) else { break (self.to.normalized, false) };
            (self.from, self.to) = (self.to, next);
        };
        if let Some(value) = block.parameters().value_from_normalized(self.slot, normalized) {
            block.set(self.slot, value);
        }
        goes_on
    }

    fn between(&self, param: &Param, frame: i32) -> f64 {
        let (from, to) = (self.from, self.to);
        let elapsed = f64::from(frame) - f64::from(from.frame);
        let part = elapsed / (f64::from(to.frame) - f64::from(from.frame));
        let change = to.normalized - from.normalized;
        match param.kind {
            _ if param.structural || !param.is_continuous() => from.normalized,
            // Across ±180° the two ends of the range meet.
            Kind::Angle if change.abs() > 0.5 => {
                (from.normalized + part * (change - change.signum())).rem_euclid(1.0)
            }
            _ => from.normalized + part * change,
        }
    }
}

/// Takes the last value of every queue, for when there is no audio to play.
pub fn jump_to_end(changes: Changes, core: &Core) {
    for (_, queue) in queues(changes) {
        // SAFETY: a live reference to the host's queue.
        let last = point(queue, unsafe { queue.getPointCount() } - 1);
        if let Some((slot, last)) = slot(queue, &core.parameters).zip(last) {
            core.set_normalized(slot, last.normalized);
        }
    }
}

/// Tells the host of values that OSC or a loaded file has set.
pub fn announce(changes: Changes, parameters: &Parameters, echoes: &Echoes) {
    parameters.pass_edits(|edit| {
        let Edit::Value(slot) = edit else { return true };
        echoes.expect(slot);
        // SAFETY: a live reference to the host's list, which returns null or a queue of its own.
        unsafe {
            let queue = ComRef::from_raw(changes.addParameterData(&parameters.id(slot), &mut 0));
            queue
                .inspect(|queue| _ = queue.addPoint(0, parameters.normalized(slot), &mut 0))
                .is_some()
        }
    });
}

fn queues(changes: Changes<'_>) -> impl Iterator<Item = (i32, Queue<'_>)> {
    // SAFETY: a live reference to the host's list.
    let count = unsafe { changes.getParameterCount() };
    (0..count).filter_map(move |index| Some((index, queue(changes, index)?)))
}

fn queue(changes: Changes<'_>, index: i32) -> Option<Queue<'_>> {
    // SAFETY: the index is below the list's count, and its queues last as long as it does.
    unsafe { ComRef::from_raw(changes.getParameterData(index)) }
}

fn slot(queue: Queue, parameters: &Parameters) -> Option<Slot> {
    // SAFETY: a live reference to the host's queue.
    parameters.find(unsafe { queue.getParameterId() })
}

fn point(queue: Queue, index: i32) -> Option<Point> {
    let (mut frame, mut normalized) = (0, 0.0);
    // SAFETY: a live reference to the host's queue, and the index is checked.
    let found = unsafe {
        (0..queue.getPointCount()).contains(&index)
            && queue.getPoint(index, &mut frame, &mut normalized) == kResultOk
    };
    found.then_some(Point { frame, normalized })
}
