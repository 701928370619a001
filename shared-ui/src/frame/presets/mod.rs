//! The menu of presets: the plugin's own, and the user's.

mod naming;
mod recipe;

use super::notices::{Level, Notice, Remedy};
use crate::background::Job;
use crate::controls::{heading, menu_button};
use crate::{FileChooser, Plugin, dialog};
use egui::{Align, Button, Context, Layout, Popup, Role, ScrollArea, TextWrapMode, Ui, WidgetInfo};
use naming::Naming;
use periphon_dsp::{Error, Result};
use periphon_io::presets::{self, Entry, Library, Preset};
use recipe::{DEFAULTS, Recipe};
use std::path::Path;

#[derive(Default)]
pub(super) struct Presets {
    /// The user's, as of when the menu was opened.
    entries: Vec<Entry>,
    /// The name of the one in use, and what it holds if it can still be found.
    in_use: Option<(String, Option<Recipe>)>,
    offers_reference: bool,
    /// A large one that was chosen, on its way.
    reading: Job<Result<Preset>>,
    naming: Option<Naming>,
    deleting: Option<Entry>,
    importer: FileChooser,
    exporter: FileChooser,
}

fn library(plugin: &Plugin) -> Result<Library> {
    let folder =
        plugin.backend.user_folder().ok_or(Error::new("there is no folder for presets"))?;
    Ok(Library::new(&folder, plugin.backend.setup().stage))
}

fn built_in(plugin: &Plugin) -> impl Iterator<Item = Recipe> + use<> {
    plugin.backend.setup().stage.presets.iter().copied().chain([DEFAULTS]).map(Recipe::BuiltIn)
}

impl Presets {
    /// The button is at most `width` wide.
    pub fn menu(&mut self, ui: &mut Ui, width: f32, plugin: &mut Plugin) {
        self.follow(plugin);
        let is_changed = !self.recipe().is_some_and(|recipe| recipe.is_unchanged(plugin));
        let (title, help) = match &self.in_use {
            None => ("Presets".into(), "Starting points, and your own settings".into()),
            Some((name, _)) if is_changed => {
                (format!("* {name}"), format!("{name}, changed since"))
            }
            Some((name, _)) => (name.clone(), format!("The preset in use: {name}")),
        };
        let button = ui.scope(|ui| {
            ui.set_max_width(width);
            ui.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
            menu_button(ui, title).on_hover_text(help)
        });
        button.inner.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Presets"));
        if button.inner.clicked() {
            self.entries = library(plugin).map(|library| library.list()).unwrap_or_default();
        }
        Popup::menu(&button.inner).gap(2.0).show(|ui| {
            ui.set_width(250.0);
            ui.spacing_mut().item_spacing.y = 0.0;
            let room = ui.ctx().content_rect().height() - 150.0;
            ScrollArea::vertical()
                .max_height(room)
                .min_scrolled_height(room)
                .show(ui, |ui| self.list(ui, plugin));
            ui.separator();
            self.commands(ui, plugin);
        });
    }

    fn recipe(&self) -> Option<&Recipe> {
        self.in_use.as_ref()?.1.as_ref()
    }

    fn name(&self) -> Option<&str> {
        self.in_use.as_ref().map(|(name, _)| name.as_str())
    }

    /// Undo, A/B and a loaded state change the name in use.
    fn follow(&mut self, plugin: &Plugin) {
        let name = plugin.undo_history().preset();
        if name.as_deref() != self.name() {
            let find = |name: &str| {
                let own = || {
                    let library = library(plugin).ok()?;
                    library.outline(&library.find(name)?).map(Recipe::Own)
                };
                built_in(plugin).find(|recipe| recipe.name() == name).or_else(own)
            };
            self.in_use = name.map(|name| (name.clone(), find(&name)));
            self.offers_reference = false;
        }
    }

    fn list(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        let (mut picked, mut own) = (None, None);
        let row = |ui: &mut Ui, name: &str| {
            ui.add(Button::selectable(self.name() == Some(name), name).truncate()).clicked()
        };
        for recipe in built_in(plugin) {
            if row(ui, recipe.name()) {
                picked = Some(Ok(recipe));
            }
        }
        if !self.entries.is_empty() {
            heading(ui, "Yours");
        }
        let mut deleting = None;
        for entry in &self.entries {
            let size = egui::vec2(ui.available_width(), ui.spacing().interact_size.y);
            ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
                let cross = ui.button("×").accessible_name(format!("Delete {}", entry.name));
                if cross.on_hover_text("Deletes this preset").clicked() {
                    deleting = Some(entry.clone());
                }
                if ui
                    .with_layout(Layout::top_down_justified(Align::Min), |ui| row(ui, &entry.name))
                    .inner
                {
                    own = Some(entry.path.clone());
                }
            });
        }
        self.deleting = deleting.or(self.deleting.take());
        if let Some(recipe) = picked {
            self.apply(recipe, plugin);
        }
        if let Some(path) = own {
            let stage = plugin.backend.setup().stage;
            self.fetch(&path, plugin, move |_, path| Preset::read(stage, path));
        }
    }

    fn commands(&mut self, ui: &mut Ui, plugin: &Plugin) {
        if ui.button("Save as…").clicked() {
            let own = self.name().filter(|_| !matches!(self.recipe(), Some(Recipe::BuiltIn(_))));
            self.naming = Some(Naming::new(own.unwrap_or_default()));
        }
        if ui.button("Import a preset…").on_hover_text("Adds somebody's file to yours").clicked()
        {
            self.importer.open("Import a preset", |ending| ending == presets::EXTENSION);
        }
        if ui.button("Export as a file…").on_hover_text("Saves these settings to pass on").clicked()
        {
            let name = format!("{}.{}", plugin.backend.setup().stage.title, presets::EXTENSION);
            self.exporter.save("Export these settings", &name);
        }
    }

    fn apply(&mut self, recipe: Result<Recipe>, plugin: &mut Plugin) {
        let Some(recipe) = plugin.or_complain(recipe) else { return };
        plugin.change_to(&recipe.snapshot(plugin, self.recipe()));
        self.in_use = Some((recipe.name().into(), Some(recipe)));
        self.offers_reference = true;
    }

    pub fn import(&mut self, path: &Path, plugin: &mut Plugin) {
        self.fetch(path, plugin, Library::import);
    }

    /// Reads a preset and applies it. Many hosts draw on their main thread, which must not wait.
    fn fetch(
        &mut self,
        path: &Path,
        plugin: &mut Plugin,
        read: impl FnOnce(&Library, &Path) -> Result<Preset> + Send + 'static,
    ) {
        let (library, path) = (library(plugin), path.to_owned());
        let Some(library) = plugin.or_complain(library) else { return };
        match library.is_slow_to_read(&path) {
            true => self.reading = Job::start(move || read(&library, &path)),
            false => self.apply(read(&library, &path).map(Recipe::Own), plugin),
        }
    }

    pub fn reference_notice(&mut self, plugin: &Plugin) -> Option<Notice> {
        let recipe = self.recipe().filter(|_| self.offers_reference);
        let other = recipe.and_then(|recipe| recipe.other_reference(plugin));
        self.offers_reference = other.is_some();
        let (slot, wanted) = other?;
        let [theirs, ours] =
            [wanted, plugin.get(slot)].map(|value| plugin.param(slot).display(value));
        let text =
            format!("This preset was made for a Reference of {theirs}. Yours stays at {ours}");
        let (help, remedy) = (
            "Set the same Reference in every plugin of the chain",
            Remedy::Own(vec![(slot, wanted)]),
        );
        Some(Notice::new(Level::Information, text).with(format!("Use {theirs}"), help, remedy))
    }

    pub fn dialogs(&mut self, context: &Context, plugin: &mut Plugin) {
        if let Some(preset) = self.reading.take_result(context) {
            self.apply(preset.map(Recipe::Own), plugin);
        }
        if let Some(path) = self.importer.show(context) {
            self.import(&path, plugin);
        }
        if let Some(path) = self.exporter.show(context) {
            let exported = export(&path, plugin);
            plugin.or_complain(exported);
        }
        if let Some(outcome) = self.naming.as_mut().and_then(|naming| naming.show(context, plugin))
        {
            self.naming = None;
            if let Some(preset) = outcome {
                plugin.undo_history().sides().heard.preset = Some(preset.name.clone());
                self.in_use = Some((preset.name.clone(), Some(Recipe::Own(preset))));
            }
        }
        self.confirm_deleting(context, plugin);
    }

    fn confirm_deleting(&mut self, context: &Context, plugin: &mut Plugin) -> Option<()> {
        let question = format!("Delete the preset “{}”?", self.deleting.as_ref()?.name);
        let answer = dialog::choose(context, &question, &["Delete it", "Keep it"])?;
        let entry = self.deleting.take().filter(|_| answer == Some(0))?;
        let deleted = library(plugin).and_then(|library| library.delete(&entry));
        plugin.or_complain(deleted)?;
        plugin.undo_history().sides().heard.preset.take_if(|name| *name == entry.name).map(drop)
    }
}

/// The preset takes its name from the file's. A name with no ending gets ours, if that is free.
fn export(path: &Path, plugin: &Plugin) -> Result<()> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let completed = path.with_extension(presets::EXTENSION);
    let path = if path.extension().is_none() && !completed.exists() { &completed } else { path };
    Preset::new(&name, &plugin.setup())?.write(path)
}
