//! What a design tells the user.

use crate::Message;
use crate::params::Slot;
use std::{borrow::Borrow, fmt, ops::Deref};

/// What the user should know of a design that plays. What cannot be played is an [`Error`](crate::Error).
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub severity: Severity,
    pub message: Message,
    /// The setting that would put it right, which an editor offers as a button.
    pub remedy: Option<(Slot, f64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// Something was decided or assumed for the user.
    Remark,
    /// It does not sound as the user has asked.
    Warning,
}

impl Deref for Note {
    type Target = Message;

    fn deref(&self) -> &Message {
        &self.message
    }
}

impl Borrow<str> for Note {
    fn borrow(&self) -> &str {
        self
    }
}

impl PartialEq<&str> for Note {
    fn eq(&self, text: &&str) -> bool {
        self.message == *text
    }
}

impl fmt::Display for Note {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(formatter)
    }
}
