//! A plugin's own presets.

/// A named starting point. In an editor it changes what it is about, and leaves the rest.
#[derive(Clone, Copy, Debug)]
pub struct Preset {
    pub name: &'static str,
    /// As on the command line: `id=value`, separated by spaces.
    pub settings: &'static str,
    pub topic: Topic,
    /// Where it puts the source, in metres from the listener, in a stage that cannot say so in its
    /// settings. With neither, the source stays where the listener hears it.
    pub place: Option<[f64; 3]>,
}

/// What a preset is about: the parameters that go back to their defaults unless it sets them. Each
/// entry is a list of ids with spaces between, in which a closing `*` stands for any ending.
#[derive(Clone, Copy, Debug)]
pub struct Topic(pub &'static [&'static str]);

impl Topic {
    pub const EVERYTHING: Self = Self(&["*"]);
    /// Only what it sets.
    pub const NOTHING_ELSE: Self = Self(&[]);

    pub const fn preset(self, name: &'static str, settings: &'static str) -> Preset {
        Preset { name, settings, topic: self, place: None }
    }

    pub fn entries(self) -> impl Iterator<Item = &'static str> {
        self.0.iter().flat_map(|list| list.split_whitespace())
    }

    pub fn covers(self, id: &str) -> bool {
        self.entries().any(|entry| Self::matches(entry, id))
    }

    pub fn matches(entry: &str, id: &str) -> bool {
        entry.strip_suffix('*').map_or(entry == id, |start| id.starts_with(start))
    }
}
