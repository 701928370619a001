//! The editor in a window of its own.

use crate::editor::{self, App, POLL_INTERVAL, logical};
use crate::instance::Core;
use anyhow::{Result, anyhow};
use crossbeam::atomic::AtomicCell;
use nice_plug_egui::{EguiWindow, EguiWindowSettings, Frame, baseview};
use periphon_ui::MIN_SIZE;
use std::sync::Arc;

impl nice_plug_egui::App for App {
    fn build(
        &mut self,
        context: egui::Context,
        frame: &mut Frame,
    ) -> Result<(), baseview::HandlerError> {
        self.attach(&context, frame);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut Frame) {
        self.show(ui);
    }
}

/// Returns when the user closes it.
pub fn show(core: &Arc<Core>) -> Result<()> {
    // SAFETY: this program has no other windowing library, and hosts no plugins.
    unsafe { baseview::assume_standalone_in_process() };
    let window = editor::window(core);
    let settings = EguiWindowSettings::new()
        .with_title(core.identity.name())
        .with_size(logical(window.size))
        .with_min_size(Some(logical(MIN_SIZE.into())))
        .with_zoom_factor(window.zoom)
        .with_repaint_notifier(core.repaint.clone())
        .with_repaint_poll_interval(POLL_INTERVAL);
    let app = App::new(core.clone(), Arc::new(AtomicCell::new(1.0)));
    let shown = EguiWindow::create(settings, app).and_then(|window| window.run_until_closed());
    shown.map_err(|error| anyhow!("{error}"))
}
