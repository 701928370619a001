//! What a measurement has to say.

use std::fmt::Display;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Silent,
    Swapped,
    Inverted,
    /// Far from where the layout has it, or in one place with another.
    Misplaced,
    /// It has a latency of its own.
    Late,
    /// Too weak or too strong for a trim.
    Level,
    /// A subwoofer that the layout does not have, or the other way round.
    Subwoofer,
    /// In only one of the layout and the sweeps.
    Unlisted,
    Clipped,
    Noisy,
    /// The recorder's clock cannot be trusted.
    Clock,
    /// It is turned, or not the kind that it is taken for.
    Microphone,
    /// Nothing is wrong, but the user should know.
    Note,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub topic: Topic,
    /// Counted from 1. It is empty if the finding is about them all.
    pub channels: Vec<usize>,
    /// One line for the user.
    pub text: String,
}

impl Finding {
    pub fn is_fault(&self) -> bool {
        self.topic != Topic::Note
    }
}

#[derive(Default)]
pub(super) struct Findings(pub Vec<Finding>);

impl Findings {
    pub fn add(&mut self, topic: Topic, channels: &[usize], text: impl Display) {
        self.0.push(Finding { topic, channels: channels.to_vec(), text: text.to_string() });
    }

    /// One finding about several channels, if there are any. `text` gets them in words.
    pub(crate) fn add_all(
        &mut self,
        topic: Topic,
        channels: &[usize],
        text: impl Fn(&str) -> String,
    ) {
        if !channels.is_empty() {
            self.add(topic, channels, text(&in_words(channels)));
        }
    }
}

/// Such as "channel 3" or "channels 1 to 4, 7 and 9".
fn in_words(channels: &[usize]) -> String {
    let mut parts = Vec::new();
    for run in channels.chunk_by(|a, b| a + 1 == *b) {
        match run {
            [first, _, .., last] => parts.push(format!("{first} to {last}")),
            _ => parts.extend(run.iter().map(usize::to_string)),
        }
    }
    match (channels.len(), parts.split_last()) {
        (1, _) => format!("channel {}", channels[0]),
        (_, Some((last, rest @ [_, ..]))) => format!("channels {} and {last}", rest.join(", ")),
        _ => format!("channels {}", parts.concat()),
    }
}
