//! The takes that the audio thread holds, in the order in which they play.

use crate::take::Take;
use rtrb::{Consumer, Producer, RingBuffer};

/// More than a concert queues, with those that it has just given up.
const ROOM: usize = 64;

pub struct Deck {
    #[expect(clippy::vec_box, reason = "unboxing would free memory on the audio thread")]
    takes: Vec<Box<Take>>,
    arriving: Consumer<Box<Take>>,
    finished: Producer<Box<Take>>,
}

/// The concert's end of a deck.
pub struct Loader {
    arriving: Producer<Box<Take>>,
    finished: Consumer<Box<Take>>,
    /// Takes that have not come back. With at most [`ROOM`], no queue is ever full.
    lent: usize,
}

pub fn new() -> (Deck, Loader) {
    let ((to_deck, arriving), (finished, from_deck)) =
        (RingBuffer::new(ROOM), RingBuffer::new(ROOM));
    let deck = Deck { takes: Vec::with_capacity(ROOM), arriving, finished };
    (deck, Loader { arriving: to_deck, finished: from_deck, lent: 0 })
}

impl Deck {
    /// The take whose turn it is.
    pub fn front(&mut self) -> Option<&mut Take> {
        self.takes.extend(std::iter::from_fn(|| self.arriving.pop().ok()));
        for take in self.takes.extract_if(.., |take| take.ends()) {
            let _ = self.finished.push(take);
        }
        self.takes.first_mut().map(|take| &mut **take)
    }
}

impl Loader {
    /// Frees the takes that have ended.
    pub fn collect(&mut self) {
        self.lent -= std::iter::from_fn(|| self.finished.pop().ok()).count();
    }

    pub fn has_room(&self) -> bool {
        self.lent < ROOM
    }

    pub fn load(&mut self, take: Take) {
        self.lent += usize::from(self.arriving.push(Box::new(take)).is_ok());
    }
}
