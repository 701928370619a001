//! Questions that need an answer before anything else.

use crate::theme;
use egui::text::{CCursor, CCursorRange};
use egui::{Context, Id, Modal, TextEdit, Ui};

/// `None` until the user answers, and then the answer's place, or `None` for a dismissal.
pub(crate) fn choose(context: &Context, question: &str, answers: &[&str]) -> Option<Option<usize>> {
    let modal = Modal::new(theme::only("question")).show(context, |ui| {
        ui.set_max_width(360.0);
        ui.label(question);
        ui.add_space(theme::GAP);
        ui.horizontal(|ui| {
            let clicked: Vec<bool> =
                answers.iter().map(|&name| ui.button(name).clicked()).collect();
            clicked.iter().position(|&clicked| clicked)
        })
    });
    let answer = modal.inner.inner;
    (answer.is_some() || modal.should_close())
        .then_some(answer)
        .inspect(|_| context.request_repaint())
}

/// Gives a text box the keyboard, so that typing replaces its text.
pub fn select_all(ui: &Ui, id: Id, text: &str) {
    let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
    let end = CCursor::new(text.chars().count());
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), end)));
    TextEdit::store_state(ui.ctx(), id, state);
    ui.memory_mut(|memory| memory.request_focus(id));
}

/// [`select_all`] in a dialog that has just opened. Returns whether that will last: a dialog's
/// first pass only measures it, and the click that opened it takes the focus away again.
pub(crate) fn focus(ui: &Ui, id: Id, text: &str) -> bool {
    select_all(ui, id, text);
    ui.ctx().request_repaint();
    ui.is_enabled() && !ui.input(|input| input.pointer.any_released() || input.pointer.any_down())
}
