use crate::{Status, controls::sentence, theme};
use egui::{Color32, Frame, Label, Margin, Panel, RichText, ScrollArea, Sense, Ui, vec2};

const BINAURAL: &str = "This track is stereo, so the bus is played binaurally, for headphones";

/// Errors and notes, in a strip that is only there when there are some.
pub(super) fn show(ui: &mut Ui, status: &Status) {
    let osc_error = status.osc_error.iter().filter(|_| status.osc.enabled);
    let errors = status.error.iter().chain(osc_error).map(|error| (theme::ERROR, error.clone()));
    let notes = status.summary.iter().flat_map(|summary| &summary.notes);
    let notices: Vec<_> = errors
        .chain(status.plays_binaurally.then(|| (theme::ACCENT, BINAURAL.into())))
        .chain(notes.map(|note| (theme::WARNING, sentence(note))))
        .collect();
    if notices.is_empty() {
        return;
    }
    let frame = Frame::NONE.inner_margin(Margin { left: 14, right: 8, top: 0, bottom: 8 });
    let panel = Panel::bottom("notices").resizable(false).show_separator_line(false).frame(frame);
    panel.exact_size(height(ui, &notices)).show(ui, |ui| {
        ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
            notices.iter().for_each(|(colour, text)| notice(ui, *colour, text));
        });
    });
}

/// Room for the wrapped text, up to five lines. More than that scrolls.
fn height(ui: &Ui, notices: &[(Color32, String)]) -> f32 {
    let width = ui.available_width() - 36.0;
    let heights = notices.iter().map(|(colour, text)| {
        let galley = ui.painter().layout(text.clone(), theme::body(), *colour, width);
        galley.size().y + ui.spacing().item_spacing.y
    });
    heights.sum::<f32>().min(90.0) + 6.0
}

fn notice(ui: &mut Ui, colour: Color32, text: &str) {
    ui.spacing_mut().interact_size.y = 0.0;
    ui.horizontal_top(|ui| {
        let mark = ui.allocate_exact_size(vec2(8.0, 15.0), Sense::hover()).0;
        ui.painter().circle_filled(mark.center(), 3.0, colour);
        ui.add(Label::new(RichText::new(text).color(colour)).wrap());
    });
}
