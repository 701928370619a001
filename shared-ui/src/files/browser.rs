//! The inside of the file dialog.

use super::places;
use crate::controls::heading;
use crate::{dialog, theme};
use egui::{Align, Button, Key, Label, Layout, Rect, Response, RichText, ScrollArea, Sense};
use egui::{TextEdit, Ui, UiBuilder, Vec2};
use periphon_io::{file, file::name_of};
use std::path::{Path, PathBuf};

const SIDEBAR: f32 = 170.0;
const BAR: f32 = 30.0;
const ROW: f32 = 22.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Open,
    Save,
}

/// Whether a file with this extension, in lower case, is worth listing.
pub(super) type Filter = Box<dyn Fn(&str) -> bool + Send>;

pub(super) enum Outcome {
    Chosen(PathBuf),
    Cancelled,
}

pub(super) struct Browser {
    title: String,
    pub purpose: Purpose,
    pub folder: PathBuf,
    /// Folders first, and each with whether it is a file.
    entries: Vec<(bool, String, PathBuf)>,
    /// A name in the folder, or a whole path.
    typed: String,
    problem: Option<String>,
    places: Vec<(String, PathBuf)>,
    recent: Vec<PathBuf>,
    suits: Filter,
    lists_all: bool,
    takes_focus: bool,
}

impl Browser {
    pub fn new(
        title: String,
        purpose: Purpose,
        typed: String,
        folder: Option<PathBuf>,
        mut recent: Vec<PathBuf>,
        suits: Filter,
    ) -> Self {
        recent.retain(|path| path.is_file());
        // The latest of this kind, or else of any.
        let latest = recent.iter().find(|path| suits(&file::extension(path))).or(recent.first());
        let latest = latest.and_then(|path| path.parent()).map(Path::to_owned);
        recent.retain(|path| suits(&file::extension(path)));
        let folder = folder.or(latest).or_else(std::env::home_dir).unwrap_or_default();
        let (entries, problem, places) = (Vec::new(), None, places::list());
        let mut browser = Self {
            title,
            purpose,
            folder,
            entries,
            typed,
            problem,
            places,
            recent,
            suits,
            lists_all: false,
            takes_focus: true,
        };
        browser.enter(&browser.folder.clone());
        browser
    }

    fn enter(&mut self, folder: &Path) {
        let listing =
            folder.read_dir().map_err(|error| file::describe(error).within(folder.display()));
        self.problem = listing.as_ref().err().map(ToString::to_string);
        let Ok(listing) = listing else { return };
        let entries = listing.flatten().map(|one| one.path());
        self.entries = entries.map(|path| (!path.is_dir(), name_of(&path), path)).collect();
        self.entries.retain(|(is_file, name, path)| {
            !name.starts_with('.')
                && (!is_file || self.lists_all || (self.suits)(&file::extension(path)))
        });
        self.entries.sort_by_cached_key(|(is_file, name, _)| (*is_file, name.to_lowercase()));
        self.folder = folder.to_owned();
    }

    pub fn show(&mut self, ui: &mut Ui, size: Vec2) -> Option<Outcome> {
        let area = ui.allocate_exact_size(size, Sense::hover()).0;
        let (sidebar, main) = area.split_left_right_at_x(area.left() + SIDEBAR);
        let (top, rest) = main.split_top_bottom_at_y(main.top() + BAR);
        let (list, bottom) = rest.split_top_bottom_at_y(rest.bottom() - BAR - theme::GAP);
        let mut part = |name: &str, area: Rect, layout| {
            ui.new_child(UiBuilder::new().id_salt(name).max_rect(area).layout(layout))
        };
        let (column, row) =
            (Layout::top_down_justified(Align::Min), Layout::left_to_right(Align::Min));
        let sidebar = sidebar.with_max_x(sidebar.right() - theme::GAP);
        let from_recent = self.sidebar(&mut part("Sidebar", sidebar, column));
        self.location(&mut part("Location", top, row));
        let from_list = self.list(&mut part("List", list, column));
        let from_name = self.name(&mut part("Name", bottom, Layout::right_to_left(Align::Max)));
        from_recent.or(from_list).map(Outcome::Chosen).or(from_name)
    }

    fn sidebar(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        ui.add(Label::new(RichText::new(&self.title).font(theme::strong(13.0))).wrap());
        let (mut place, mut file) = (None, None);
        ScrollArea::vertical().show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            heading(ui, "Places");
            for (name, folder) in &self.places {
                if entry(ui, name, *folder == self.folder, folder).clicked() {
                    place = Some(folder.clone());
                }
            }
            if !self.recent.is_empty() {
                heading(ui, "Recent files");
            }
            for path in &self.recent {
                if entry(ui, name_of(path), false, path).clicked() {
                    file = Some(path.clone());
                }
            }
        });
        // Saving goes to a recent file's folder, and not over the file.
        let beside = file.take_if(|_| self.purpose == Purpose::Save);
        if let Some(folder) = place.as_deref().or(beside.as_deref().and_then(Path::parent)) {
            self.enter(folder);
        }
        file
    }

    fn location(&mut self, ui: &mut Ui) {
        let parent = self.folder.parent().map(Path::to_owned);
        if let (true, Some(parent)) =
            (ui.add_enabled(parent.is_some(), Button::new("Up")).clicked(), parent)
        {
            self.enter(&parent);
        }
        let text = match &self.problem {
            Some(problem) => RichText::new(problem).color(theme::ERROR),
            None => RichText::new(self.folder.display().to_string()),
        };
        ui.horizontal(|ui| ui.add(Label::new(text).truncate()));
    }

    fn list(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        ui.painter().rect_filled(ui.max_rect(), theme::CORNER, theme::BACKDROP);
        ui.spacing_mut().item_spacing.y = 0.0;
        let (mut folder, mut file) = (None, None);
        let scroller = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
        scroller.show_rows(ui, ROW, self.entries.len(), |ui, shown| {
            for (is_file, name, path) in &self.entries[shown] {
                let text = match is_file {
                    true => RichText::new(name),
                    false => RichText::new(format!("{name}/")).color(theme::ACCENT),
                };
                let response =
                    ui.add(Button::selectable(*is_file && *name == self.typed, text).truncate());
                match is_file {
                    true if response.double_clicked() && *name == self.typed => {
                        file = Some(path.clone())
                    }
                    true if response.clicked() && !response.double_clicked() => {
                        self.typed = name.clone()
                    }
                    // The second half of a double click lands on an entry of the new folder.
                    false if response.clicked() && !response.double_clicked() => {
                        folder = Some(path.clone())
                    }
                    _ => {}
                }
            }
        });
        if let Some(folder) = folder {
            self.enter(&folder);
        }
        file
    }

    fn name(&mut self, ui: &mut Ui) -> Option<Outcome> {
        let verb = if self.purpose == Purpose::Open { "Open" } else { "Save" };
        let is_confirmed =
            ui.add_enabled(!self.typed.trim().is_empty(), Button::new(verb)).clicked();
        if ui.button("Cancel").clicked() {
            return Some(Outcome::Cancelled);
        }
        let all = ui.add(Button::new("All files").selected(self.lists_all));
        if all.on_hover_text("Also lists the kinds of file that do not seem to fit").clicked() {
            self.lists_all ^= true;
            self.enter(&self.folder.clone());
        }
        let id = theme::only("file name");
        self.takes_focus = self.takes_focus && !dialog::focus(ui, id, &self.typed);
        let field =
            TextEdit::singleline(&mut self.typed).id(id).hint_text("A name, or a whole path");
        let field = ui.add(field.desired_width(ui.available_width())).accessible_name("File name");
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        (is_confirmed || is_entered).then(|| self.follow_typed())?.map(Outcome::Chosen)
    }

    fn follow_typed(&mut self) -> Option<PathBuf> {
        // Windows's "Copy as path" adds the quotes.
        let typed = self.typed.trim().trim_matches('"');
        let in_home = typed.strip_prefix("~/").zip(std::env::home_dir());
        let path = in_home.map_or_else(|| self.folder.join(typed), |(rest, home)| home.join(rest));
        self.takes_focus = true;
        if path.is_dir() {
            self.typed.clear();
            self.enter(&path);
        } else if self.purpose == Purpose::Open && !path.exists() {
            self.problem = Some(format!("There is no {}", path.display()));
        } else {
            return Some(path);
        }
        None
    }
}

fn entry(ui: &mut Ui, name: impl Into<String>, is_selected: bool, path: &Path) -> Response {
    let button = Button::selectable(is_selected, name.into()).truncate();
    ui.add(button).on_hover_text(path.display().to_string())
}
