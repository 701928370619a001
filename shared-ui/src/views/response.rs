//! A loaded room: its decay over time, and the controls that its kind of file needs.

use super::{Card, Plot, Scale};
use crate::controls::{control_if, control_up_to};
use crate::{Plugin, theme};
use egui::Ui;
use periphon_dsp::responses::{Convention, Envelope, ResponseParams, Responses};
use periphon_dsp::units::gain_to_db;
use std::sync::Arc;

pub struct ResponseView(pub ResponseParams);

impl ResponseView {
    fn file(&self, plugin: &Plugin) -> Option<Arc<Responses>> {
        plugin.asset(self.0.file)?.data()
    }

    /// Plots an envelope over its caption. If the file is missing, it says what plays `instead`.
    pub fn show(
        &self,
        ui: &mut Ui,
        card: &Card,
        plugin: &mut Plugin,
        playing: Option<(&Envelope, String)>,
        instead: &str,
    ) {
        if self.file(plugin).is_none_or(|responses| responses.matrices.is_err()) {
            card.message(&format!("The responses are missing, so {instead}"));
            let find = |ui: &mut Ui| {
                ui.button("Find…").on_hover_text("Loads them from where they are now")
            };
            if card.tools(ui, find).clicked() {
                plugin.choose_file(self.0.file);
            }
        } else if let Some((envelope, caption)) = playing {
            plot(card, &envelope.0);
            card.caption(&caption, theme::MUTED);
        }
    }

    pub fn controls(&self, ui: &mut Ui, plugin: &mut Plugin) {
        let sofa = self.file(plugin).and_then(|file| match (&file.matrices, file.convention) {
            (Ok(matrices), Convention::Sofa(harmonics, _)) => {
                Some((matrices.len(), harmonics.contains(&true)))
            }
            _ => None,
        });
        let has_convention = sofa.is_none() || !plugin.values().is_auto(self.0.normalization);
        control_if(ui, plugin, has_convention, self.0.normalization);
        control_up_to(
            ui,
            plugin,
            self.0.measurement,
            sofa.map(|(count, _)| count.min(ResponseParams::REACH)),
        );
        let is_long = sofa.is_some_and(|(count, _)| count > ResponseParams::REACH);
        control_if(ui, plugin, is_long || plugin.values().is_changed(self.0.offset), self.0.offset);
        control_if(
            ui,
            plugin,
            sofa.is_some_and(|(_, has_harmonics)| has_harmonics),
            self.0.harmonics,
        );
    }
}

fn plot(card: &Card, peaks: &[f32]) {
    const COLUMNS: usize = 600;
    let stride = peaks.len().div_ceil(COLUMNS).max(1);
    let peak =
        |part: &[f32]| gain_to_db(part.iter().fold(1e-9, |peak: f32, &one| peak.max(one)).into());
    let top = peak(peaks) + 3.0;
    let time = Scale::linear(0.0..=peaks.len().max(1) as f64 * Envelope::STEP, "s");
    let plot = Plot::new(&card.painter, card.figure(), time, Scale::linear(top - 80.0..=top, "dB"));
    let parts = peaks.chunks(stride).enumerate();
    let points = parts.map(|(index, part)| ((index * stride) as f64 * Envelope::STEP, peak(part)));
    plot.fill(points, theme::ACCENT.gamma_multiply(0.6));
}
