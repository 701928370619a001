//! The programme, a row for each piece, and what is wrong.

use super::files::Purpose;
use super::{Page, clock};
use crate::concert::{Concert, Phase};
use crate::programme::Piece;
use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align2, Button, Color32, FontId, Frame, Label, Panel, Rect, RichText, Role, ScrollArea, Sense,
    StrokeKind, Ui, WidgetInfo, vec2,
};
use periphon_dsp::Severity;
use periphon_ui::{Backend, controls, theme, words};

const ROW: f32 = 42.0;

pub fn show(ui: &mut Ui, page: &mut Page, concert: &mut Concert, backend: &dyn Backend) {
    let bare = |panel: Panel| panel.resizable(false).show_separator_line(false).frame(Frame::NONE);
    bare(Panel::bottom("buttons")).exact_size(28.0).show(ui, |ui| buttons(ui, page, concert));
    notices(ui, concert, backend);
    let current = concert.current().map(|piece| piece.id);
    let has_moved = std::mem::replace(&mut page.followed, current) != current;
    page.picked.take_if(|_| has_moved);
    if current.is_none() {
        let text = "Drop audio files here, or click Add";
        ui.painter().text(
            ui.available_rect_before_wrap().center(),
            Align2::CENTER_CENTER,
            text,
            theme::body(),
            theme::MUTED,
        );
    }
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
        for (number, piece) in (1..).zip(concert.programme().pieces.clone()) {
            let sense = if concert.is_locked { Sense::hover() } else { Sense::click() };
            let (area, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW), sense);
            if response.clicked() {
                page.picked = Some(piece.id);
                // A paused piece keeps its place.
                (concert.phase() == Phase::Ready).then(|| concert.cue(piece.id));
            }
            if has_moved && current == Some(piece.id) {
                response.scroll_to_me(None);
            }
            let is_picked = page.picked.or(current) == Some(piece.id);
            if ui.is_rect_visible(area) {
                row(ui, area, number, &piece, concert, is_picked);
            }
            response.widget_info(|| {
                WidgetInfo::selected(Role::ListItem, true, is_picked, piece.title())
            });
        }
    });
}

fn row(ui: &Ui, area: Rect, number: usize, piece: &Piece, concert: &Concert, is_picked: bool) {
    let is_current = concert.current().is_some_and(|current| current.id == piece.id);
    let fill = if is_current { theme::CARD.lerp_to_gamma(theme::ACCENT, 0.2) } else { theme::CARD };
    let outline = theme::line(if is_picked { theme::OUTLINE } else { fill });
    ui.painter().rect(area, theme::CORNER, fill, outline, StrokeKind::Inside);
    let text = |area: Rect, align: Align2, text: String, font: FontId, colour: Color32| {
        let mut job = LayoutJob::simple_singleline(text, font, colour);
        job.wrap = TextWrapping::truncate_at_width(area.width());
        let galley = ui.painter().layout_job(job);
        ui.painter().galley(align.align_size_within_rect(galley.size(), area).min, galley, colour);
    };
    let (first, rest) = area.shrink2(vec2(8.0, 5.0)).split_left_right_at_x(area.left() + 34.0);
    let (names, figures) = rest.split_left_right_at_x(rest.right() - 136.0);
    text(first, Align2::LEFT_CENTER, number.to_string(), theme::strong(14.0), theme::MUTED);
    text(names, Align2::LEFT_TOP, piece.title(), theme::strong(13.5), theme::BRIGHT);
    let facts = concert.facts(piece.id).and_then(Result::ok);
    let (about, colour, end) = match (concert.fault(piece.id), &facts) {
        (Some(fault), _) => (words::of(&fault.0), theme::ERROR, rest.right()),
        (_, Some(facts)) => {
            let about = format!("{}, {} kHz", facts.kind, f64::from(facts.sample_rate) / 1000.0);
            (
                about,
                if facts.doubts.is_empty() { theme::MUTED } else { theme::WARNING },
                names.right(),
            )
        }
        _ => ("Opening…".into(), theme::MUTED, names.right()),
    };
    text(names.with_max_x(end), Align2::LEFT_BOTTOM, about, theme::small(), colour);
    let Some(facts) = facts else { return };
    text(
        figures,
        Align2::RIGHT_TOP,
        clock(facts.seconds().ceil()),
        theme::strong(13.5),
        theme::TEXT,
    );
    let loudness = match concert.loudness(piece) {
        Some(loudness) => format!("{loudness:.1} LUFS").replace('-', "−"),
        None if facts.loudness.get().is_none() => "Measuring…".into(),
        None => String::new(),
    };
    text(figures, Align2::LEFT_TOP, loudness, theme::body(), theme::MUTED);
    if piece.next_follows && end != rest.right() {
        text(
            figures,
            Align2::RIGHT_BOTTOM,
            "The next follows".into(),
            theme::small(),
            theme::ACCENT,
        );
    }
}

fn buttons(ui: &mut Ui, page: &mut Page, concert: &mut Concert) {
    let (is_free, count) = (!concert.is_locked, concert.programme().pieces.len());
    ui.horizontal_centered(|ui| {
        if ui.add_enabled(is_free, Button::new("Add…")).clicked() {
            page.files.ask(Purpose::Add);
        }
        let matching = ui.add_enabled(
            is_free && count > 1 && concert.is_surveyed(),
            Button::new("Match loudness"),
        );
        if matching.on_hover_text("Trims every piece to the loudness of the quietest").clicked() {
            concert.match_loudness();
        }
        // It might take away the piece that plays, or make it louder.
        let can_undo = is_free && page.history.len() > 1 && concert.phase() != Phase::Playing;
        if ui.add_enabled(can_undo, Button::new("Undo")).clicked() {
            page.undo(concert);
        }
        let lengths =
            concert.programme().pieces.iter().filter_map(|piece| concert.facts(piece.id)?.ok());
        let whole: f64 = lengths.map(|facts| facts.seconds()).sum();
        if count > 1 {
            controls::hint(ui, &format!("{} in all", clock(whole.ceil())));
        }
    });
}

/// Pieces that are out of view may be at fault too, so they are named here.
fn notices(ui: &mut Ui, concert: &mut Concert, backend: &dyn Backend) {
    let (status, pieces) = (backend.status(), &concert.programme().pieces);
    let faulty = Vec::from_iter(
        pieces.iter().filter(|piece| concert.fault(piece.id).is_some()).map(Piece::title),
    );
    let faulty = (!faulty.is_empty()).then(|| format!("Not ready to play: {}", faulty.join(", ")));
    let errors = status.error.iter().chain(&concert.troubles).map(|error| words::of(&error.0));
    let errors =
        faulty.into_iter().chain(errors).chain(status.osc_error.as_deref().map(words::sentence));
    let notes = status.summary.iter().flat_map(|summary| &summary.notes);
    let warnings = notes
        .filter(|note| note.severity == Severity::Warning)
        .map(|note| (words::of(note), theme::WARNING));
    let lines = Vec::from_iter(errors.map(|text| (text, theme::ERROR)).chain(warnings));
    if lines.is_empty() {
        return;
    }
    let width = ui.available_width();
    let height = |(text, colour): &(String, Color32)| {
        ui.painter().layout(text.clone(), theme::body(), *colour, width).size().y + 3.0
    };
    let height = lines.iter().map(height).sum::<f32>()
        + if concert.troubles.is_empty() { 6.0 } else { 30.0 };
    let strip =
        Panel::bottom("notices").resizable(false).show_separator_line(false).frame(Frame::NONE);
    strip.exact_size(height.min(0.4 * ui.available_height())).show(ui, |ui| {
        ui.add_space(4.0);
        ScrollArea::vertical().min_scrolled_height(0.0).auto_shrink(false).show(ui, |ui| {
            lines.into_iter().for_each(|(text, colour)| {
                drop(ui.add(Label::new(RichText::new(text).color(colour)).wrap()))
            });
            if !concert.troubles.is_empty() && ui.button("Dismiss").clicked() {
                concert.troubles.clear();
            }
        });
    });
}
