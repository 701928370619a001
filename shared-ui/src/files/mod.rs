//! Choosing a file, in a dialog that fills the editor's window.

mod browser;
mod places;

use crate::surroundings::Surroundings;
use crate::{dialog, theme};
use browser::{Browser, Filter, Outcome, Purpose};
use egui::{Context, Modal, Vec2};
use periphon_io::{file, recent};
use std::path::{Path, PathBuf};

/// A file dialog inside the editor's window, which remembers its folder.
#[derive(Default)]
pub struct FileChooser {
    /// The title, the purpose and the name to start with, until the dialog is next drawn.
    opening: Option<(String, Purpose, String, Filter)>,
    browser: Option<Browser>,
    folder: Option<PathBuf>,
    /// An existing file that was chosen for saving, while the user is asked about it.
    to_replace: Option<PathBuf>,
}

impl FileChooser {
    /// It lists the files whose extension, in lower case, `suits`.
    pub fn open(&mut self, title: &str, suits: impl Fn(&str) -> bool + Send + 'static) {
        self.opening = Some((title.into(), Purpose::Open, String::new(), Box::new(suits)));
    }

    pub fn save(&mut self, title: &str, file_name: &str) {
        let own = file::extension(Path::new(file_name));
        let suits = Box::new(move |extension: &str| extension == own);
        self.opening = Some((title.into(), Purpose::Save, file_name.into(), suits));
    }

    pub fn is_open(&self) -> bool {
        self.opening.is_some() || self.browser.is_some() || self.to_replace.is_some()
    }

    /// Draws the dialog while it is open, and returns the path in the frame in which it is chosen.
    pub fn show(&mut self, context: &Context) -> Option<PathBuf> {
        if let Some((title, purpose, name, suits)) = self.opening.take() {
            let user_folder = Surroundings::of(context).user_folder;
            let recent = user_folder.map(|folder| recent::list(&folder)).unwrap_or_default();
            self.browser =
                Some(Browser::new(title, purpose, name, self.folder.clone(), recent, suits));
        }
        let chosen = match &self.to_replace {
            Some(path) => {
                let question = format!("{} exists already.", path.display());
                let replaces = dialog::choose(context, &question, &["Replace it", "Keep it"])?;
                self.to_replace.take().filter(|_| replaces == Some(0))?
            }
            None => self.browse(context)?,
        };
        remember(context, &chosen);
        Some(chosen)
    }

    fn browse(&mut self, context: &Context) -> Option<PathBuf> {
        let browser = self.browser.as_mut()?;
        let modal = Modal::new(theme::only("files")).show(context, |ui| {
            let size = context.content_rect().size() - Vec2::splat(40.0);
            browser.show(ui, size)
        });
        let is_dismissed = modal.should_close().then_some(Outcome::Cancelled);
        let outcome = modal.inner.or(is_dismissed)?;
        let browser = self.browser.take()?;
        context.request_repaint();
        self.folder = Some(browser.folder);
        let Outcome::Chosen(path) = outcome else { return None };
        if browser.purpose == Purpose::Save && path.exists() {
            self.to_replace = Some(path);
            return None;
        }
        Some(path)
    }
}

/// Puts a file at the top of the recent ones.
pub(crate) fn remember(context: &Context, path: &Path) {
    if let Some(folder) = Surroundings::of(context).user_folder {
        recent::add(&folder, path);
    }
}
