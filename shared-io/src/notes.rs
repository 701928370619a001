//! What a reader has assumed or left out.

use crate::text::printable;

/// Each is said once, however many rows give cause.
#[derive(Default)]
pub(crate) struct Notes {
    lines: Vec<String>,
    kinds: Vec<String>,
}

impl Notes {
    const MOST: usize = 32;

    pub fn add(&mut self, note: impl AsRef<str>) {
        let note = String::from_iter(printable(note.as_ref()).take(300));
        if !self.lines.contains(&note) && self.lines.len() < Self::MOST {
            self.lines.push(note);
        }
    }

    /// One of a kind that each row may give, which must not crowd out the others.
    pub fn add_of_row(&mut self, note: String) {
        const MOST_OF_ROWS: usize = 12;
        match self.lines.len() < MOST_OF_ROWS {
            true => self.add(note),
            false => self.add("more rows have notes like these"),
        }
    }

    /// Only the first of its kind, so that a long table does not repeat itself.
    pub fn add_first(&mut self, kind: &str, note: impl FnOnce() -> String) {
        if self.kinds.len() < Self::MOST && self.kinds.iter().all(|known| known != kind) {
            self.kinds.push(kind.into());
            self.add(note());
        }
    }

    pub fn into_lines(self) -> Vec<String> {
        self.lines
    }
}
