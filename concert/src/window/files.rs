//! The files that the user chooses or drops. The concert is not locked while they are read.

use crate::concert::{Phase, Shared};
use crate::programme::{Content, Piece, PieceId, Programme};
use egui::Context;
use periphon_dsp::{Error, Result, refuse};
use periphon_io::file;
use periphon_io::file::name_of;
use periphon_plugin::guard::lock;
use periphon_ui::FileChooser;
use std::path::PathBuf;

#[derive(Clone)]
pub enum Purpose {
    Add,
    /// Another file for a piece, which keeps its settings.
    Replace(PieceId),
    Layout(PieceId),
    Open,
    SaveAs,
    New,
}

#[derive(Default)]
pub struct Files {
    chooser: FileChooser,
    purpose: Option<Purpose>,
    /// There is another programme now.
    pub has_opened: bool,
}

fn is_piece(extension: &str) -> bool {
    file::is_audio(extension) || ["opus", "mov"].contains(&extension)
}

impl Files {
    pub fn ask(&mut self, purpose: Purpose) {
        match purpose {
            Purpose::Add => self.chooser.open("Add a piece", is_piece),
            Purpose::Replace(_) => self.chooser.open("The piece's file", is_piece),
            Purpose::Layout(_) => {
                self.chooser.open("The layout that the piece was made for", file::is_text)
            }
            Purpose::Open => self.chooser.open("Open a programme", |extension| extension == "toml"),
            Purpose::SaveAs => self.chooser.save("Save the programme", "Concert.toml"),
            Purpose::New => self.chooser.save("A new programme", "Concert.toml"),
        }
        self.purpose = Some(purpose);
    }

    pub fn is_open(&self) -> bool {
        self.chooser.is_open()
    }

    pub fn show(&mut self, context: &Context, concert: &Shared) {
        if let Some((path, purpose)) = self.chooser.show(context).zip(self.purpose.clone()) {
            self.take(path, purpose, concert).unwrap_or_else(|error| lock(concert).report(error));
        }
    }

    pub fn take_dropped(&mut self, context: &Context, concert: &Shared) {
        let mut paths = context.input(|it| {
            Vec::from_iter(it.raw.dropped_files.iter().map(|file| file.path().to_owned()))
        });
        paths.sort();
        for path in paths.into_iter().filter(|_| !lock(concert).is_locked) {
            let purpose = if Programme::is_named(&path) { Purpose::Open } else { Purpose::Add };
            self.take(path, purpose, concert).unwrap_or_else(|error| lock(concert).report(error));
        }
    }

    fn take(&mut self, mut path: PathBuf, purpose: Purpose, concert: &Shared) -> Result<()> {
        if matches!(purpose, Purpose::SaveAs | Purpose::New) && !Programme::is_named(&path) {
            path.add_extension(Programme::EXTENSION);
            // The dialog has not asked about this name.
            if path.exists() {
                refuse!("{} exists already, so nothing was saved", name_of(&path));
            }
        }
        let opened = match purpose {
            Purpose::Open => Some(Programme::read(&path)?),
            Purpose::New => Some(Programme::default()),
            _ => None,
        };
        let mut concert = lock(concert);
        if let Some(programme) = opened {
            if concert.phase() == Phase::Playing {
                return Err(Error::new("stop the piece before you open another programme"));
            }
            concert.open(programme, Some(path.clone()));
            self.has_opened = true;
        }
        match purpose {
            Purpose::Add if concert.programme().pieces.len() >= Programme::MOST_PIECES => {
                refuse!("a programme has at most {} pieces", Programme::MOST_PIECES)
            }
            Purpose::Add => concert.edit(|programme| programme.pieces.push(Piece::new(&path))),
            Purpose::Replace(id) => concert.edit_piece(id, |piece| piece.source.path = path),
            Purpose::Layout(id) => {
                concert.edit_piece(id, |piece| piece.source.content = Content::Feeds(path))
            }
            Purpose::SaveAs | Purpose::New => concert.save_as(path),
            Purpose::Open => {}
        }
        Ok(())
    }
}
