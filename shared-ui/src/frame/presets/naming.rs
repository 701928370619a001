//! The dialog that saves a preset.

use super::{built_in, library};
use crate::controls::hint;
use crate::{Plugin, dialog, theme, words};
use egui::{Context, Key, Modal, TextEdit, Ui};
use periphon_dsp::{Result, refuse};
use periphon_io::presets::{LONGEST_NAME, Preset};

pub(super) struct Naming {
    name: String,
    /// Whether a preset has this name, once that has been looked up.
    is_taken: Option<bool>,
    problem: Option<String>,
    takes_focus: bool,
}

impl Naming {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), is_taken: None, problem: None, takes_focus: true }
    }

    /// `None` while it is open, and then the preset if one was saved.
    pub fn show(&mut self, context: &Context, plugin: &Plugin) -> Option<Option<Preset>> {
        let modal =
            Modal::new(theme::only("preset's name")).show(context, |ui| self.form(ui, plugin));
        let is_dismissed = modal.should_close().then_some(None);
        modal.inner.or(is_dismissed).inspect(|_| context.request_repaint())
    }

    fn form(&mut self, ui: &mut Ui, plugin: &Plugin) -> Option<Option<Preset>> {
        ui.set_width(320.0);
        ui.label("Save these settings as");
        let id = theme::only("preset name");
        self.takes_focus = self.takes_focus && !dialog::focus(ui, id, &self.name);
        let field = TextEdit::singleline(&mut self.name).id(id).char_limit(LONGEST_NAME);
        let field = ui.add(field.desired_width(f32::INFINITY)).accessible_name("Preset name");
        if field.changed() {
            (self.is_taken, self.problem) = (None, None);
        }
        let find = || library(plugin).is_ok_and(|library| library.find(&self.name).is_some());
        let is_taken = *self.is_taken.get_or_insert_with(find);
        match &self.problem {
            Some(problem) => drop(ui.colored_label(theme::ERROR, words::sentence(problem))),
            None if is_taken => {
                drop(ui.colored_label(theme::WARNING, "You have a preset of this name"))
            }
            None => hint(ui, "Loaded files are saved in it too."),
        }
        ui.add_space(theme::GAP);
        let names = [if is_taken { "Replace it" } else { "Save" }, "Cancel"];
        let [saves, cancels] =
            ui.horizontal(|ui| names.map(|name| ui.button(name).clicked())).inner;
        if saves || (field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))) {
            match self.save(plugin) {
                Ok(preset) => return Some(Some(preset)),
                Err(error) => (self.problem, self.takes_focus) = (Some(error.to_string()), true),
            }
        }
        cancels.then_some(None)
    }

    fn save(&self, plugin: &Plugin) -> Result<Preset> {
        let preset = Preset::new(&self.name, &plugin.setup())?;
        if built_in(plugin).any(|recipe| recipe.name().eq_ignore_ascii_case(&preset.name)) {
            refuse!("one of the plugin's own presets has this name");
        }
        library(plugin)?.save(&preset).map(|()| preset)
    }
}
