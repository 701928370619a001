//! The pieces of a concert, in their order and with their settings.

mod file;
mod settings;

pub use settings::{Overall, PerPiece, Setting};

use periphon_dsp::layout::LayoutChoice;
use periphon_dsp::spatial::Normalization;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Clone)]
pub struct Programme {
    pub pieces: Vec<Piece>,
    /// The first piece follows the last.
    pub loops: bool,
    values: [f64; Overall::ALL.len()],
    /// As it was read, so that the user's comments are saved again.
    text: toml_edit::DocumentMut,
}

#[derive(Clone)]
pub struct Piece {
    pub id: PieceId,
    pub source: Source,
    /// The next piece starts as this one ends, with no Go.
    pub next_follows: bool,
    values: [f64; PerPiece::ALL.len()],
    text: toml_edit::Table,
}

/// It stays with a piece that is moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PieceId(u64);

#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub path: PathBuf,
    pub content: Content,
}

/// What a file's channels are.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Content {
    /// What the file says, or else what its number of channels suggests.
    #[default]
    Auto,
    Bus(Normalization),
    /// The signals of the loudspeakers of a built-in layout.
    Bed(LayoutChoice),
    /// The same, with a layout file.
    Feeds(PathBuf),
}

impl Default for Programme {
    fn default() -> Self {
        let values = Overall::ALL.map(|setting| setting.param().default);
        Self { pieces: Vec::new(), loops: false, values, text: Default::default() }
    }
}

impl Programme {
    pub const EXTENSION: &str = "toml";
    pub const MOST_PIECES: usize = 1000;

    pub fn is_named(path: &Path) -> bool {
        periphon_io::file::extension(path) == Self::EXTENSION
    }

    pub fn get(&self, setting: Overall) -> f64 {
        self.values[setting as usize]
    }

    pub fn set(&mut self, setting: Overall, value: f64) {
        self.values[setting as usize] = setting.param().constrain(value);
    }

    pub fn index_of(&self, id: PieceId) -> Option<usize> {
        self.pieces.iter().position(|piece| piece.id == id)
    }

    pub fn piece(&self, id: PieceId) -> Option<&Piece> {
        self.pieces.iter().find(|piece| piece.id == id)
    }
}

impl Piece {
    pub fn new(path: &Path) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self {
            id: PieceId(COUNT.fetch_add(1, Relaxed)),
            source: Source { path: whole_path(path), content: Content::Auto },
            next_follows: false,
            values: PerPiece::ALL.map(|setting| setting.param().default),
            text: Default::default(),
        }
    }

    pub fn title(&self) -> String {
        self.source.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn get(&self, setting: PerPiece) -> f64 {
        self.values[setting as usize]
    }

    pub fn set(&mut self, setting: PerPiece, value: f64) {
        self.values[setting as usize] = setting.param().constrain(value);
    }
}

/// From the root, so that the programme can be saved in any folder.
pub(crate) fn whole_path(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.into())
}

/// Its comments make no difference.
impl PartialEq for Piece {
    fn eq(&self, other: &Self) -> bool {
        (self.id, &self.source, self.next_follows, self.values)
            == (other.id, &other.source, other.next_follows, other.values)
    }
}
