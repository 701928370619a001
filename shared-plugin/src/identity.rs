use crate::instance::Instance;
use crate::shared::Host;
use periphon_dsp::{Result, engine::Stage};
use periphon_ui::Editor;
use std::sync::Arc;

pub(crate) const VENDOR: &str = "Periphon";
pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

/// What tells one plugin from another. Saved projects hold the ids, so they never change.
pub struct Identity {
    pub stage: &'static Stage,
    pub clap_id: &'static str,
    pub vst3_id: [u8; 16],
    pub editor: fn() -> Box<dyn Editor>,
    /// Of a new instance's window, in points.
    pub editor_size: egui::Vec2,
}

impl Identity {
    pub(crate) fn instantiate(&self, host: Arc<dyn Host>) -> Result<Instance> {
        Instance::new(self.stage, self.editor_size.into(), host)
    }

    pub(crate) fn name(&self) -> String {
        format!("{VENDOR} {}", self.stage.title)
    }
}
