//! Go, pause, stop and the rest.

use super::{Concert, Phase};
use crate::programme::{Overall, Piece, PieceId};
use std::time::Instant;

impl Concert {
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// The piece that plays, or that Go would start.
    pub fn current(&self) -> Option<&Piece> {
        self.programme.piece(self.current?)
    }

    /// In seconds.
    pub fn position(&self) -> f64 {
        self.position
    }

    /// Of the current piece, in seconds.
    pub fn length(&self) -> Option<f64> {
        Some(self.facts(self.current?)?.ok()?.seconds())
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Whether a piece that was stopped is still fading out.
    pub fn is_fading(&self) -> bool {
        self.fading.is_some()
    }

    /// While a piece plays it does nothing, so a second press is harmless.
    pub fn go(&mut self) {
        self.catch_up();
        if self.current.is_some() {
            self.end_fade();
            (self.phase, self.has_ended) = (Phase::Playing, false);
            self.signal();
        }
    }

    pub fn pause(&mut self) {
        self.catch_up();
        if self.phase == Phase::Playing {
            self.phase = Phase::Paused;
            self.signal();
        }
    }

    /// Fades out, and goes back to the start of the piece. A second call ends the fade at once.
    pub fn stop(&mut self) {
        self.catch_up();
        self.end_fade();
        if self.phase == Phase::Playing {
            self.fading = self
                .cues
                .pop_front()
                .map(|cue| cue.fade_out(self.programme.get(Overall::StopFade)));
        }
        if std::mem::replace(&mut self.phase, Phase::Ready) != Phase::Ready {
            self.jump(self.current, 0.0);
        }
    }

    fn end_fade(&mut self) {
        self.fading.iter().for_each(|take| take.give_up(0.0));
    }

    /// To a second of the current piece.
    pub fn seek(&mut self, seconds: f64) {
        /// In seconds before the end, so that a seek never starts the next piece by itself.
        const LAST: f64 = 0.1;
        self.catch_up();
        let Some(length) = self.length() else { return };
        let seconds = seconds.min(length - LAST).max(0.0);
        self.jump(self.current, seconds);
        if self.phase != Phase::Playing {
            self.phase = if seconds > 0.0 { Phase::Paused } else { Phase::Ready };
        }
    }

    /// Makes a piece the one that Go starts, unless one is playing.
    pub fn cue(&mut self, id: PieceId) {
        self.catch_up();
        if self.phase != Phase::Playing
            && self.current != Some(id)
            && self.programme.piece(id).is_some()
        {
            self.jump(Some(id), 0.0);
            self.phase = Phase::Ready;
        }
    }

    /// [`Self::cue`] for the piece that is so many places further on.
    pub fn step(&mut self, places: isize) {
        let index =
            self.current.and_then(|id| self.programme.index_of(id)?.checked_add_signed(places));
        if let Some(piece) = index.and_then(|index| self.programme.pieces.get(index)) {
            self.cue(piece.id);
        }
    }

    pub(super) fn jump(&mut self, piece: Option<PieceId>, seconds: f64) {
        self.jumped = (!self.cues.is_empty() || self.jumped.is_some()).then(Instant::now);
        self.cues.clear();
        (self.current, self.position, self.has_ended) = (piece, seconds, false);
    }
}
