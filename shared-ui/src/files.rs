use egui::{Align2, Context, Vec2};
use egui_file::FileDialog;
use std::path::PathBuf;

/// A file dialog inside the editor's window, which remembers its folder.
#[derive(Default)]
pub struct FileChooser {
    dialog: Option<FileDialog>,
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
        let dialog = self.dialog.as_mut()?.show(context);
        dialog.path().filter(|_| dialog.selected()).map(PathBuf::from)
    }
}
