//! What Periphon tells the user. The command names a parameter by its id, and an editor by its label.

use crate::choices::Entry;
use std::{borrow::Borrow, fmt, ops::Deref, ops::Range};

/// One line. As text it is in the command's words, and it knows which of those an editor has to
/// put differently.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    text: String,
    mentions: Vec<(Range<usize>, Mention)>,
}

/// Something in a [`Message`] that an editor has a label for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mention {
    Param { label: String },
    Setting { label: String, value: String },
    Choice(Entry),
}

/// Joins texts, parameters, choices and other messages into a [`Message`].
#[macro_export]
macro_rules! message {
    ($($part:expr),* $(,)?) => {
        $crate::Message::default()$(.and($part))*
    };
}

impl Message {
    /// `text` is how the command puts it.
    pub fn mention(text: impl fmt::Display, mention: Mention) -> Self {
        let text = Self::from(text.to_string()).text;
        Self { mentions: vec![(0..text.len(), mention)], text }
    }

    pub fn and(mut self, next: impl Into<Self>) -> Self {
        let (Self { text, mentions }, start) = (next.into(), self.text.len());
        // An id is quoted in the middle of a sentence, where it might be taken for a word.
        let is_bare_id =
            matches!(&mentions[..], [(place, Mention::Param { .. })] if place.len() == text.len());
        let quote = if is_bare_id && start > 0 && !text.starts_with('\'') { "'" } else { "" };
        self.text.extend([quote, &text, quote]);
        let moved = |place: Range<usize>| start + place.start..start + place.end + 2 * quote.len();
        self.mentions.extend(mentions.into_iter().map(|(place, mention)| (moved(place), mention)));
        self
    }

    /// The line with each mention in other words, given the byte at which it starts.
    pub fn worded(&self, word: impl Fn(&Mention, usize) -> String) -> String {
        let mut text = self.text.clone();
        for (place, mention) in self.mentions.iter().rev() {
            text.replace_range(place.clone(), &word(mention, place.start));
        }
        text
    }
}

/// Control characters become spaces: messages quote users' files and end up on terminals.
impl From<&str> for Message {
    fn from(text: &str) -> Self {
        Self { text: text.replace(char::is_control, " "), mentions: Vec::new() }
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<fmt::Arguments<'_>> for Message {
    fn from(text: fmt::Arguments) -> Self {
        text.to_string().into()
    }
}

impl From<&Self> for Message {
    fn from(message: &Self) -> Self {
        message.clone()
    }
}

impl From<Entry> for Message {
    fn from(entry: Entry) -> Self {
        Self::mention(entry.name, Mention::Choice(entry))
    }
}

impl Deref for Message {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl Borrow<str> for Message {
    fn borrow(&self) -> &str {
        self
    }
}

impl PartialEq<&str> for Message {
    fn eq(&self, text: &&str) -> bool {
        self.text == *text
    }
}

impl fmt::Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mention_is_reworded_and_the_same_word_in_a_users_text_is_not() {
        let gain = || Message::mention("gain", Mention::Param { label: "Gäin".into() });
        let inner = message!["see ", gain()];
        let whole = message![gain(), " in\u{1b}gain.csv: ", inner, "."];
        assert_eq!(&*whole, "gain in gain.csv: see 'gain'.");
        assert_eq!(whole.worded(|_, start| format!("<{start}>")), "<0> in gain.csv: see <22>.");
    }
}
