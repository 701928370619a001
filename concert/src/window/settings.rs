//! The column with the settings of one piece, and those of the whole concert.

use super::Page;
use super::files::Purpose;
use crate::concert::{Concert, Phase};
use crate::programme::{Content, Overall, PerPiece, Piece, Setting};
use egui::{Button, Label, Margin, RichText, ScrollArea, Ui};
use periphon_dsp::layout::LayoutChoice;
use periphon_dsp::spatial::Normalization;
use periphon_ui::{controls, theme, words};

pub fn show(ui: &mut Ui, page: &mut Page, concert: &mut Concert) {
    // The wheel scrolls, and must not turn a level by the way.
    controls::set_panel_scrolls(ui.ctx(), true);
    let margin = Margin { left: 12, right: 12, top: 0, bottom: 8 };
    ScrollArea::vertical().auto_shrink(false).content_margin(margin).show(ui, |ui| {
        if concert.is_locked {
            ui.disable();
        }
        let picked = page.picked.and_then(|id| concert.programme().piece(id)).or(concert.current());
        if let Some(picked) = picked.cloned() {
            ui.push_id(picked.id, |ui| piece(ui, &picked, page, concert));
        }
        whole(ui, concert);
    });
    controls::set_panel_scrolls(ui.ctx(), false);
}

fn piece(ui: &mut Ui, piece: &Piece, page: &mut Page, concert: &mut Concert) {
    let index = concert.programme().index_of(piece.id).unwrap_or(0);
    controls::heading(ui, &format!("Piece {}", index + 1));
    let is_playing =
        concert.phase() == Phase::Playing && concert.current().is_some_and(|it| it.id == piece.id);
    ui.add_enabled_ui(!is_playing, |ui| content(ui, piece, page, concert));
    let doubts = concert.facts(piece.id).and_then(Result::ok).map(|facts| facts.doubts.clone());
    let doubts =
        doubts.into_iter().flatten().map(|doubt| (words::sentence(&doubt), theme::WARNING));
    for (text, colour) in
        concert.fault(piece.id).map(|it| (words::of(&it.0), theme::ERROR)).into_iter().chain(doubts)
    {
        ui.add(Label::new(RichText::new(text).font(theme::small()).color(colour)).wrap());
    }
    for setting in PerPiece::ALL {
        if let Some(value) = slider(ui, setting, piece.get(setting)) {
            concert.edit_piece(piece.id, |piece| piece.set(setting, value));
        }
    }
    let follows = controls::switch(ui, "The next follows", piece.next_follows);
    if follows
        .on_hover_text("The next piece starts as this one ends, with no gap and no Go")
        .clicked()
    {
        concert.edit_piece(piece.id, |piece| piece.next_follows ^= true);
    }
    ui.horizontal(|ui| {
        let later = Some(index + 1).filter(|&it| it < concert.programme().pieces.len());
        for (name, place) in [("Earlier", index.checked_sub(1)), ("Later", later)] {
            if let (true, Some(place)) =
                (ui.add_enabled(place.is_some(), Button::new(name)).clicked(), place)
            {
                concert.edit(|programme| programme.pieces.swap(index, place));
            }
        }
        if ui.add_enabled(!is_playing, Button::new("Remove")).clicked() {
            concert.edit(|programme| programme.pieces.retain(|other| other.id != piece.id));
        }
    });
}

fn slider(ui: &mut Ui, setting: impl Setting, value: f64) -> Option<f64> {
    controls::slider(ui, setting.param(), &setting.param().label, value).filter(|&new| new != value)
}

fn content(ui: &mut Ui, piece: &Piece, page: &mut Page, concert: &mut Concert) {
    let beds =
        LayoutChoice::ALL.into_iter().filter(|&it| it != LayoutChoice::File).map(Content::Bed);
    let file = match &piece.source.content {
        own @ Content::Feeds(_) => own.clone(),
        _ => Content::Feeds(Default::default()),
    };
    let all = Vec::from_iter(
        [Content::Auto]
            .into_iter()
            .chain(Normalization::ALL.map(Content::Bus))
            .chain([file])
            .chain(beds),
    );
    let label = |content: &Content| match content {
        Content::Auto => "Auto",
        Content::Bus(convention) => convention.entry().label,
        Content::Bed(layout) => layout.entry().label,
        Content::Feeds(_) => "Layout file…",
    };
    ui.horizontal(|ui| {
        let help = format!("Now {}", piece.source.path.display());
        if ui.button("File…").on_hover_text(help).clicked() {
            page.files.ask(Purpose::Replace(piece.id));
        }
        let button =
            controls::menu_button(ui, format!("Channels: {}", label(&piece.source.content)));
        let button = button.on_hover_text(
            "What the file's channels are: Ambisonics, or the loudspeakers of a layout",
        );
        let (names, selected) = (
            Vec::from_iter(all.iter().map(|it| label(it).into())),
            all.iter().position(|it| *it == piece.source.content),
        );
        match controls::list(&button, &names, selected).map(|index| all[index].clone()) {
            Some(Content::Feeds(_)) => page.files.ask(Purpose::Layout(piece.id)),
            Some(content) => concert.edit_piece(piece.id, |piece| piece.source.content = content),
            None => {}
        }
    });
}

fn whole(ui: &mut Ui, concert: &mut Concert) {
    controls::heading(ui, "Concert");
    let overall = |ui: &mut Ui, concert: &mut Concert, setting| {
        if let Some(value) = slider(ui, setting, concert.programme().get(setting)) {
            concert.edit(|programme| programme.set(setting, value));
        }
    };
    let live = controls::switch(ui, "Live input", concert.is_live);
    concert.is_live ^=
        live.on_hover_text("Mixes in the Ambisonic bus on the device's inputs (I)").clicked();
    if concert.is_live {
        overall(ui, concert, Overall::LiveGain);
    }
    let record = controls::switch(ui, "Record the bus", concert.record_to.is_some());
    if record
        .on_hover_text("Records ambiX from before the master fader, beside the programme (R)")
        .clicked()
    {
        concert.set_recording(concert.record_to.is_none());
    }
    concert.recording().inspect(|path| controls::hint(ui, &path.display().to_string()));
    let loops = concert.loops();
    if controls::switch(ui, "Loop", loops)
        .on_hover_text("The first piece follows the last")
        .clicked()
    {
        concert.always_loops = false;
        concert.edit(|programme| programme.loops = !loops);
    }
    overall(ui, concert, Overall::StopFade);
}
