//! The top of the window: the tabs, the programme's file, the device and the lock.

use super::files::{Files, Purpose};
use super::{Audio, Tab};
use crate::concert::{Concert, Phase};
use egui::{Align, Button, Label, Layout, RichText, Ui};
use periphon_ui::{controls, theme};

pub fn show(
    ui: &mut Ui,
    tab: &mut Tab,
    concert: &mut Concert,
    files: &mut Files,
    audio: &mut Audio,
) {
    ui.horizontal_centered(|ui| {
        let tabs = [
            (Tab::Concert, "Concert", "The programme and its controls"),
            (
                Tab::Decoder,
                "Loudspeakers",
                "The Decoder: this hall's layout, its test noise and its limiter",
            ),
        ];
        ui.add_enabled_ui(!concert.is_locked, |ui| controls::segments(ui, tab, &tabs));
        ui.add_space(theme::GAP);
        ui.add_enabled_ui(!concert.is_locked, |ui| programme(ui, concert, files));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            lock(ui, concert);
            ui.add_enabled_ui(!concert.is_locked, |ui| device(ui, audio));
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| name(ui, concert));
        });
    });
}

fn programme(ui: &mut Ui, concert: &Concert, files: &mut Files) {
    let all = [("Save as…", Purpose::SaveAs), ("Open…", Purpose::Open), ("New…", Purpose::New)];
    // Another programme would stop the piece.
    let offered = if concert.phase() == Phase::Playing { &all[..1] } else { &all };
    let names = Vec::from_iter(offered.iter().map(|(name, _)| name.to_string()));
    if let Some(index) = controls::list(&controls::menu_button(ui, "Programme"), &names, None) {
        files.ask(offered[index].1.clone());
    }
}

fn name(ui: &mut Ui, concert: &Concert) {
    let (text, help) = match concert.path() {
        Some(path) => (
            RichText::new(path.file_stem().unwrap_or_default().to_string_lossy())
                .color(theme::MUTED),
            format!("Each change is saved in {}", path.display()),
        ),
        None => {
            (RichText::new("Not saved").color(theme::WARNING), "Save as… gives it a file".into())
        }
    };
    ui.add(Label::new(text).truncate()).on_hover_text(help);
}

fn device(ui: &mut Ui, audio: &mut Audio) {
    const LONGEST: usize = 40;
    let title = match &audio.state {
        Some(Ok(description)) => {
            RichText::new(String::from_iter(description.chars().take(LONGEST)))
        }
        _ => RichText::new("No audio device").color(theme::ERROR),
    };
    let button =
        controls::menu_button(ui, title).on_hover_text("The device that the loudspeakers are on");
    audio.wants_choices |= button.clicked();
    let names = Vec::from_iter(audio.choices.iter().map(|choice| choice.name.clone()));
    if let Some(index) = controls::list(&button, &names, None) {
        audio.chosen = Some(audio.choices[index].clone());
    }
}

fn lock(ui: &mut Ui, concert: &mut Concert) {
    let button = match concert.is_locked {
        true => Button::new(RichText::new("Locked").color(theme::BACKDROP)).fill(theme::HANDLE),
        false => Button::new("Lock"),
    };
    let help = "Leaves only Go and the master fader to the mouse. The keys still work (L)";
    concert.is_locked ^= ui.add(button.min_size([64.0, 0.0].into())).on_hover_text(help).clicked();
}
