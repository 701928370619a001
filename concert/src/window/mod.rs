//! The player's window: the concert on one tab, and the Decoder's editor on the other.

mod bar;
mod files;
mod keys;
mod levels;
mod list;
mod settings;
mod transport;

use crate::concert::{Concert, Shared};
use crate::programme::{Piece, PieceId};
use egui::{CentralPanel, Frame, Margin, Panel, Popup, Ui, UiBuilder};
use files::Files;
use periphon_dsp::Result;
use periphon_plugin::guard::lock;
use periphon_ui::{Backend, Editor, Levels, controls, theme};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// For the clock, and for whatever OSC or the files change. Sound makes it draw more often.
const REFRESH: Duration = Duration::from_millis(200);

/// What the window and the device's thread tell each other.
#[derive(Default)]
pub struct Audio {
    /// What plays, or why nothing does.
    pub state: Option<Result<String>>,
    pub wants_choices: bool,
    pub choices: Vec<Choice>,
    pub chosen: Option<Choice>,
}

/// An output device.
#[derive(Clone)]
pub struct Choice {
    /// `None` is JACK.
    pub id: Option<String>,
    pub name: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Tab {
    Concert,
    Decoder,
}

struct Window {
    decoder: Box<dyn Editor>,
    concert: Shared,
    audio: Arc<Mutex<Audio>>,
    tab: Tab,
    page: Page,
    /// A field, a menu or a dialog had the keys in the last frame. Escape closes those.
    keys_were_taken: bool,
}

/// What the concert's tab keeps from frame to frame.
#[derive(Default)]
struct Page {
    /// The piece whose settings are shown, if it is not the current one.
    picked: Option<PieceId>,
    /// The current piece as of the last frame.
    followed: Option<PieceId>,
    files: Files,
    /// The pieces after each of the latest changes, the present ones last.
    history: Vec<Vec<Piece>>,
    levels: Levels,
    time: f64,
    /// When the limiter last acted, and by how many decibels at most.
    limited: Option<(f64, f64)>,
}

pub fn open(
    decoder: Box<dyn Editor>,
    concert: Shared,
    audio: Arc<Mutex<Audio>>,
) -> Box<dyn Editor> {
    lock(&audio).wants_choices = true;
    Box::new(Window {
        decoder,
        concert,
        audio,
        tab: Tab::Concert,
        page: Page::default(),
        keys_were_taken: false,
    })
}

fn panel(panel: Panel, size: f32, margin: Margin) -> Panel {
    panel
        .resizable(false)
        .exact_size(size)
        .frame(Frame::NONE.fill(theme::PANEL).inner_margin(margin))
}

/// Such as 12:05, or 1:02:05.
fn clock(seconds: f64) -> String {
    let (minutes, seconds) = (seconds as u64 / 60, seconds as u64 % 60);
    match minutes {
        ..60 => format!("{minutes}:{seconds:02}"),
        _ => format!("{}:{:02}:{seconds:02}", minutes / 60, minutes % 60),
    }
}

impl Editor for Window {
    fn show(&mut self, ui: &mut Ui, backend: &mut dyn Backend) {
        ui.painter().rect_filled(ui.clip_rect(), 0.0, theme::BACKDROP);
        if !theme::install(ui.ctx()) {
            return;
        }
        let (context, mut concert, tab) = (ui.ctx().clone(), lock(&self.concert), self.tab);
        panel(Panel::top("player"), 36.0, Margin::symmetric(12, 0)).show(ui, |ui| {
            bar::show(ui, &mut self.tab, &mut concert, &mut self.page.files, &mut lock(&self.audio))
        });
        if concert.is_locked {
            self.tab = Tab::Concert;
        }
        if tab == Tab::Decoder {
            drop(concert);
            let rest = ui.available_rect_before_wrap();
            let mut ui = ui.new_child(UiBuilder::new().max_rect(rest));
            ui.set_clip_rect(rest);
            self.decoder.show(&mut ui, backend);
            if self.tab != tab {
                self.decoder.close(backend);
            }
        } else {
            if !self.keys_were_taken {
                keys::obey(&context, &mut concert);
            }
            self.page.show(ui, &mut concert, backend, lock(&self.audio).state.clone());
            controls::end_frame(&context, backend);
            drop(concert);
            self.page.files.take_dropped(&context, &self.concert);
        }
        self.page.files.show(&context, &self.concert);
        self.keys_were_taken = context.egui_wants_keyboard_input()
            || Popup::is_any_open(&context)
            || self.page.files.is_open();
        context.request_repaint_after(REFRESH);
    }

    fn close(&mut self, backend: &mut dyn Backend) {
        self.decoder.close(backend);
    }
}

impl Page {
    fn show(
        &mut self,
        ui: &mut Ui,
        concert: &mut Concert,
        backend: &dyn Backend,
        device: Option<Result<String>>,
    ) {
        let time = ui.input(|input| input.time);
        self.levels.update(backend.output_peaks(), (time - self.time) as f32);
        self.time = time;
        let is_low = ui.available_height() < 540.0;
        let margin = Margin::symmetric(12, 8);
        panel(Panel::right("master"), 116.0, margin)
            .show(ui, |ui| levels::master(ui, self, concert, backend));
        panel(Panel::bottom("meters"), if is_low { 64.0 } else { 104.0 }, margin)
            .show(ui, |ui| levels::meters(ui, &self.levels, backend));
        panel(Panel::top("transport"), 168.0, Margin::symmetric(16, 10))
            .show(ui, |ui| transport::show(ui, concert, device));
        panel(Panel::right("piece"), 244.0, Margin::ZERO)
            .show(ui, |ui| settings::show(ui, self, concert));
        CentralPanel::no_frame()
            .frame(Frame::NONE.inner_margin(margin))
            .show(ui, |ui| list::show(ui, self, concert, backend));
        self.remember(ui, concert);
    }

    /// A drag is one step.
    fn remember(&mut self, ui: &Ui, concert: &Concert) {
        const MOST: usize = 100;
        if std::mem::take(&mut self.files.has_opened) {
            self.history.clear();
        }
        let pieces = &concert.programme().pieces;
        if self.history.last() != Some(pieces) && !ui.input(|input| input.pointer.any_down()) {
            self.history.drain(..self.history.len().saturating_sub(MOST));
            self.history.push(pieces.clone());
        }
    }

    fn undo(&mut self, concert: &mut Concert) {
        self.history.pop();
        self.history
            .last()
            .inspect(|&pieces| concert.edit(|programme| programme.pieces = pieces.clone()));
    }
}
