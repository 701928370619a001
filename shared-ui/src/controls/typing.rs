//! Numbers that turn into text boxes, which read what the command line reads.

use super::menu::{self, Action};
use super::row;
use crate::surroundings::Surroundings;
use crate::{dialog, theme, words};
use egui::{Align2, CursorIcon, Id, Key, Popup, Rect, Role, Sense, TextEdit, Ui, UiBuilder};
use egui::{Response, WidgetInfo, vec2};
use periphon_dsp::params::Param;

#[derive(Clone, Default)]
struct Draft {
    text: String,
    /// Leaving the text as it was must not round the value.
    original: String,
    error: Option<String>,
    /// The box takes the keyboard, with all of its text selected, when it is next drawn.
    takes_focus: bool,
    /// The pass in which it was last drawn.
    pass: u64,
}

impl Draft {
    fn keep(self, ui: &Ui, id: Id) {
        let pass = ui.ctx().cumulative_pass_nr();
        ui.data_mut(|data| data.insert_temp(id, Self { pass, ..self }));
    }

    /// Text in a box that vanished was abandoned, and must not be entered when the box is back.
    fn take(ui: &Ui, id: Id) -> Option<Self> {
        let draft: Self = ui.data_mut(|data| data.remove_temp(id))?;
        (draft.pass + 1 >= ui.ctx().cumulative_pass_nr()).then_some(draft)
    }
}

/// A number in `area` that is typed over after a click. Returns what was entered.
pub fn number_field(
    ui: &mut Ui,
    area: Rect,
    id: Id,
    param: &Param,
    label: &str,
    value: f64,
) -> Option<f64> {
    let is_hosted =
        Surroundings::of(ui.ctx()).table.as_ptr_range().contains(&std::ptr::from_ref(param));
    Field { id, param, label, value, is_hosted }.show(ui, area, Sense::click())
}

pub(super) struct Field<'a> {
    pub id: Id,
    pub param: &'a Param,
    pub label: &'a str,
    pub value: f64,
    pub is_hosted: bool,
}

impl Field<'_> {
    pub fn show(&self, ui: &mut Ui, area: Rect, sense: Sense) -> Option<f64> {
        let Self { id, param, label, value, .. } = *self;
        if let Some(draft) = Draft::take(ui, id) {
            return text_box(ui, area, id, param, draft);
        }
        let response = ui.interact(area, id, sense).on_hover_cursor(CursorIcon::Text);
        if response.hovered() || response.has_focus() {
            ui.painter().rect_filled(area.shrink(2.0), 3.0, theme::BACKDROP.gamma_multiply(0.6));
        }
        let text_area = area.with_max_x(area.right() - row::PADDING);
        row::text(ui, text_area, Align2::RIGHT_CENTER, &param.display(value), theme::BRIGHT);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Type {label}")));
        if response.clicked() {
            start(ui, id, param, value);
        }
        self.menu(ui, &response.on_hover_ui(|ui| super::tooltip(ui, param)))
    }

    /// The right-click menu of the number, or of its row. Returns the value after a reset.
    pub fn menu(&self, ui: &Ui, opener: &Response) -> Option<f64> {
        let action = menu::show(opener, self.param, self.value, self.is_hosted)?;
        if action == Action::Type {
            start(ui, self.id, self.param, self.value);
        }
        (action == Action::Reset).then_some(self.param.default)
    }
}

pub(super) fn start(ui: &Ui, id: Id, param: &Param, value: f64) {
    let text = param.display(value);
    Draft { original: text.clone(), text, takes_focus: true, ..Draft::default() }.keep(ui, id);
    ui.ctx().request_repaint();
}

fn text_box(ui: &mut Ui, area: Rect, id: Id, param: &Param, mut draft: Draft) -> Option<f64> {
    let response = edit(ui, area, id.with("text"), &mut draft);
    let pressed = |key| ui.input(|input| input.key_pressed(key));
    if !response.has_focus() {
        ui.ctx().request_repaint();
        if pressed(Key::Escape) || draft.text == draft.original {
            return None;
        }
        match param.parse(&draft.text) {
            Err(error) if pressed(Key::Enter) => {
                (draft.error, draft.takes_focus) = (Some(words::of(&error.0)), true);
            }
            outcome => return outcome.ok(),
        }
    }
    if let Some(error) = &draft.error {
        Popup::from_response(&response).gap(4.0).width(260.0).interactable(false).show(|ui| {
            ui.colored_label(theme::ERROR, error);
        });
    }
    draft.keep(ui, id);
    None
}

fn edit(ui: &mut Ui, area: Rect, id: Id, draft: &mut Draft) -> Response {
    if std::mem::take(&mut draft.takes_focus) {
        dialog::select_all(ui, id, &draft.text);
    }
    let area = area.shrink(1.0);
    let text_box = TextEdit::singleline(&mut draft.text)
        .id(id)
        .align(Align2::RIGHT_CENTER)
        .desired_width(area.width())
        .min_size(vec2(0.0, area.height()))
        .char_limit(40);
    ui.new_child(UiBuilder::new().max_rect(area)).add(text_box)
}
