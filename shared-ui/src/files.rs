use crate::theme;
use egui::{Align2, Context, Modal, Ui, Vec2};
use egui_file::{DialogType, FileDialog};
use std::path::PathBuf;

/// A file dialog inside the editor's window, which remembers its folder.
#[derive(Default)]
pub struct FileChooser {
    dialog: Option<FileDialog>,
    /// An existing file that was chosen for saving, while the user is asked about it.
    to_replace: Option<PathBuf>,
}

impl FileChooser {
    pub fn open(&mut self, title: &str) {
        self.start(FileDialog::open_file().show_new_folder(false), title);
    }

    pub fn save(&mut self, title: &str, file_name: &str) {
        self.start(FileDialog::save_file().default_filename(file_name), title);
    }

    fn start(&mut self, dialog: FileDialog, title: &str) {
        let previous = self.dialog.as_ref().map(|dialog| dialog.directory().to_owned());
        let mut dialog = dialog
            .initial_path(previous.or_else(std::env::home_dir).unwrap_or_default())
            .title(title)
            .show_rename(false)
            .keep_on_top(true)
            .anchor(Align2::CENTER_CENTER, Vec2::ZERO)
            .default_size([560.0, 340.0]);
        dialog.open();
        self.dialog = Some(dialog);
    }

    /// Draws the dialog while it is open, and returns the path in the frame in which it is chosen.
    pub fn show(&mut self, context: &Context) -> Option<PathBuf> {
        if self.to_replace.is_some() {
            return self.confirm_replacing(context);
        }
        let dialog = self.dialog.as_mut()?.show(context);
        let path = dialog.path().filter(|_| dialog.selected())?.to_owned();
        if dialog.dialog_type() == DialogType::SaveFile && path.exists() {
            self.to_replace = Some(path);
            context.request_repaint();
            return None;
        }
        Some(path)
    }

    fn confirm_replacing(&mut self, context: &Context) -> Option<PathBuf> {
        let question = format!("{} exists already.", self.to_replace.as_ref()?.display());
        let modal = Modal::new(theme::only("replace")).show(context, |ui| {
            ui.set_max_width(360.0);
            ui.label(question);
            ui.add_space(theme::GAP);
            let buttons =
                |ui: &mut Ui| ["Replace it", "Keep it"].map(|name| ui.button(name).clicked());
            ui.horizontal(buttons).inner
        });
        let [replace, keep] = modal.inner;
        let answered = replace || keep || modal.should_close();
        self.to_replace.take_if(|_| answered).filter(|_| replace)
    }
}
