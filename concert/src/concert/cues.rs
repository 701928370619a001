//! Keeps takes ready for the current piece and for those after it.

use super::{Concert, Phase};
use crate::inspection::Facts;
use crate::programme::PieceId;
use crate::take::{self, Signals};
use periphon_dsp::Error;
use std::{sync::Arc, time::Duration};

/// Pieces that follow one another are made ready for this many seconds ahead, or up to this many.
const HORIZON: f64 = 8.0;
const MOST_CUES: usize = 16;
/// A key that is held down should not open a file for every step.
const PATIENCE: Duration = Duration::from_millis(80);

/// The take is given up when this is dropped.
pub struct Cue {
    piece: PieceId,
    facts: Arc<Facts>,
    /// It starts as the one before it ends.
    follows: bool,
    signals: Arc<Signals>,
}

impl Cue {
    pub fn fade_out(self, seconds: f64) -> Arc<Signals> {
        self.signals.give_up(seconds);
        self.signals.clone()
    }
}

impl Drop for Cue {
    fn drop(&mut self) {
        if !self.signals.is_given_up() {
            self.signals.give_up(0.0);
        }
    }
}

impl Concert {
    pub fn loops(&self) -> bool {
        self.programme.loops || self.always_loops
    }

    /// The next piece that is not known to be unplayable, and whether it starts with no Go.
    pub fn after(&self, id: PieceId) -> Option<(PieceId, bool)> {
        let (pieces, first, mut follows) =
            (&self.programme.pieces, self.programme.index_of(id)?, true);
        for index in (first..pieces.len()).chain(0..first) {
            let is_last = index + 1 == pieces.len();
            follows &= pieces[index].next_follows || self.never_waits || is_last;
            let next = pieces.get(index + 1).or(pieces.first().filter(|_| self.loops()))?;
            if !matches!(self.facts(next.id), Some(Err(_))) {
                return Some((next.id, follows));
            }
        }
        None
    }

    /// Takes note of what the audio thread has played.
    pub(super) fn catch_up(&mut self) {
        self.fading.take_if(|take| take.is_over());
        while let Some(Cue { piece, signals, .. }) = self.cues.front() {
            let (id, signals) = (*piece, signals.clone());
            let title = self.programme.piece(id).map(|piece| piece.title()).unwrap_or_default();
            let is_over = signals.is_over();
            if signals.take_starvation() {
                self.report(Error::new("the disk was too slow, so it had to wait").within(&title));
            }
            if !is_over {
                self.position = signals.position();
                return;
            }
            if let Some(cause) = signals.failure() {
                self.inspections.get(&id).inspect(|it| it.distrust(cause.clone()));
                self.report(cause.clone().within(title));
            }
            self.cues.pop_front();
            self.move_on(id);
        }
    }

    fn move_on(&mut self, ended: PieceId) {
        // The audio thread has gone by the cues, whatever the programme says by now.
        let next =
            self.cues.front().map(|cue| (cue.piece, cue.follows)).or_else(|| self.after(ended));
        let first = self.programme.pieces.first().map(|piece| piece.id);
        (self.current, self.position) = (next.map(|(id, _)| id).or(first), 0.0);
        // An installation waits for its files to come back.
        let goes_on = next.map_or(self.loops(), |(_, follows)| follows);
        if !goes_on {
            (self.phase, self.has_ended) = (Phase::Ready, next.is_none());
        }
    }

    pub(super) fn plan(&mut self) {
        self.audio.iter_mut().for_each(|audio| audio.loader.collect());
        self.jumped.take_if(|when| when.elapsed() >= PATIENCE);
        let Some(id) = self.current.filter(|_| self.jumped.is_none()) else { return };
        // A take that is under way has its file open, and plays on whatever becomes of that.
        let is_under_way = self.cues.front().is_some_and(|cue| cue.signals.has_begun());
        if !is_under_way && self.phase == Phase::Playing && matches!(self.facts(id), Some(Err(_))) {
            self.cues.clear();
            return self.move_on(id);
        }
        let (mut next, mut index, mut seconds) = (Some((id, true)), 0, 0.0);
        while let Some((id, follows)) = next {
            let is_kept = index == 0 && is_under_way;
            if !is_kept && !self.provide(index, id, follows) {
                break;
            }
            seconds += if index > 0 { self.cues[index].facts.seconds() } else { 0.0 };
            let after = self.after(id);
            let joins = |&(id, follows): &(_, bool)| follows && self.facts(id).is_some();
            self.cues[index].signals.expect_follower(after.as_ref().is_some_and(joins));
            index += 1;
            next = after.filter(|_| follows && seconds < HORIZON && index < MOST_CUES);
        }
        self.cues.truncate(index);
    }

    /// Makes sure that the cue at a place is for this piece. Returns whether there is one.
    fn provide(&mut self, index: usize, id: PieceId, follows: bool) -> bool {
        let (Some(Ok(facts)), Some(piece), Some(audio)) =
            (self.facts(id), self.programme.piece(id), &mut self.audio)
        else {
            return false;
        };
        let suits = |cue: &Cue| {
            cue.piece == id
                && Arc::ptr_eq(&cue.facts, &facts)
                && (index == 0 || cue.follows == follows)
        };
        if self.cues.get(index).is_some_and(suits) {
            return true;
        }
        self.cues.truncate(index);
        // With no device, nothing would clear away the takes that are given up.
        if !audio.loader.has_room() || !self.is_online {
            return false;
        }
        let start = if index == 0 { self.position } else { 0.0 };
        let previous = self.cues.back().filter(|_| follows).map(|cue| &cue.signals);
        match take::start(piece, &facts, start, audio.sample_rate, previous) {
            Ok((take, signals)) => {
                audio.loader.load(take);
                self.cues.push_back(Cue { piece: id, facts, follows, signals });
            }
            Err(error) => self.inspections[&id].distrust(error),
        }
        self.cues.len() > index
    }

    /// Whether the next second can be played however slow the disk is.
    #[cfg(test)]
    pub fn is_read_ahead(&self) -> bool {
        let is_done = |cue: &Cue| cue.signals.is_read();
        self.jumped.is_none() && self.is_surveyed() && self.cues.iter().take(2).all(is_done)
    }

    pub(super) fn signal_cues(&mut self) {
        let mut should_play = self.phase == Phase::Playing && self.is_online;
        for (index, cue) in self.cues.iter().enumerate() {
            should_play &= index == 0 || cue.follows;
            self.programme.piece(cue.piece).inspect(|piece| cue.signals.follow(piece));
            cue.signals.set_playing(should_play);
        }
    }
}
