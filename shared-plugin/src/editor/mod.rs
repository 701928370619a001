//! Puts a stage's editor into a window.

mod app;
mod link;

pub use app::App;
#[cfg(test)]
pub use link::EditorLink;

use crate::guard::catch;
use crate::instance::Core;
use crossbeam::atomic::AtomicCell;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::{EguiEditorHandle, EguiEditorState, EguiNiceSettings, create_egui_editor};
use periphon_io::state::Window;
use periphon_ui::MIN_SIZE;
use std::{error::Error, sync::Arc, time::Duration};

/// How often a window looks for changes, and so the rate of its meters.
pub const POLL_INTERVAL: Duration = Duration::from_millis(33);

/// The window as it was left, or as a new instance has it.
pub fn window(core: &Core) -> Window {
    let first = Window { size: core.identity.editor_size.into(), zoom: 1.0 };
    core.session().settings.window.unwrap_or(first)
}

pub fn logical([width, height]: [f32; 2]) -> LogicalSize<f32> {
    LogicalSize::new(width, height)
}

/// Builds nice-plug's egui editor afresh for each opening, at the size that the state holds.
pub struct EmbeddedEditor {
    core: Arc<Core>,
    /// The system's scale factor, as the last window found it.
    scale: Arc<AtomicCell<f64>>,
}

impl EmbeddedEditor {
    pub fn new(core: Arc<Core>) -> Self {
        Self { core, scale: Arc::new(AtomicCell::new(1.0)) }
    }
}

impl Editor for EmbeddedEditor {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<EguiEditorHandle>, Box<dyn Error>> {
        let spawn = || {
            let Window { size, zoom } = window(&self.core);
            let settings = EguiNiceSettings {
                title: self.core.identity.name(),
                resize_hint: self.resize_hint(),
                repaint_poll_interval: POLL_INTERVAL,
                ..Default::default()
            };
            let state = EguiEditorState::from_size(logical(size), zoom);
            let app = App::new(self.core.clone(), self.scale.clone());
            let editor = create_egui_editor(state, self.core.repaint.clone(), settings, app);
            editor.ok_or("no editor")?.spawn(parent, wait_for_parent, fallback_scale, context, host)
        };
        // With no window, standard error is the only place left to say why.
        catch(spawn).unwrap_or_else(|error| Err(error.into())).inspect_err(|error| {
            eprintln!("{}: the editor cannot open: {error}", self.core.identity.name());
        })
    }

    fn size(&self) -> NativeSize<u32> {
        let Window { size, zoom } = window(&self.core);
        NativeSize::from_size(logical(size.map(|side| side * zoom)).into(), self.scale.load())
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::RESIZABLE.with_min_logical_size(logical(MIN_SIZE.into()))
    }
}
