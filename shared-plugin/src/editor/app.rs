//! An open editor, from its window's first frame to its closing.

use super::link::EditorLink;
use crate::guard::catch;
use crate::instance::Core;
use crossbeam::atomic::AtomicCell;
use egui::{Vec2, ViewportCommand};
use nice_plug_egui::{Frame, NiceEguiApp};
use periphon_dsp::Result;
use periphon_io::state::Window;
use periphon_ui::{Editor, MIN_SIZE};
use std::sync::Arc;

pub struct App {
    core: Arc<Core>,
    link: EditorLink,
    /// An editor that has panicked is replaced by the cause.
    editor: Result<Box<dyn Editor>>,
    /// The saved window as of the last frame. A difference is a request to change it.
    window: Window,
    /// The size on screen in the last frame, in points.
    shown: Option<Vec2>,
    scale: Arc<AtomicCell<f64>>,
}

impl App {
    pub fn new(core: Arc<Core>, scale: Arc<AtomicCell<f64>>) -> Self {
        core.set_editor_open(true);
        Self {
            link: EditorLink::new(core.clone()),
            editor: catch(core.identity.editor),
            window: super::window(&core),
            shown: None,
            scale,
            core,
        }
    }

    /// Prepares a new window.
    pub fn attach(&self, context: &egui::Context, frame: &Frame) {
        self.core.window_threads.enrol_this_thread();
        // The zoom is saved with the state, so it changes only through the editor's menu.
        context.options_mut(|options| options.zoom_with_keyboard = false);
        self.scale.store(frame.baseview_window().size().scale_factor);
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        match &mut self.editor {
            Ok(editor) => {
                let outcome = catch(|| {
                    self.link.update();
                    editor.show(ui, &mut self.link);
                });
                if let Err(error) = outcome {
                    self.close();
                    let _ = catch(|| self.editor = Err(error));
                    ui.ctx().request_repaint();
                }
            }
            Err(error) => {
                ui.label(format!("The editor stopped, and the sound plays on. {error}"));
                if ui.button("Restart the editor").clicked() {
                    self.editor = catch(self.core.identity.editor);
                }
            }
        }
        self.fit_window(ui.ctx());
    }

    /// Makes the window follow the editor and a loaded state, and the state follow the host.
    fn fit_window(&mut self, context: &egui::Context) {
        let (wanted, shown) = (super::window(&self.core), context.content_rect().size());
        let moved = self.shown.replace(shown).is_some_and(|before| (before - shown).length() > 0.5);
        if context.zoom_factor() != wanted.zoom {
            // It takes effect in the next frame, and a size is only meaningful after that.
            context.set_zoom_factor(wanted.zoom);
        } else if wanted != self.window {
            context.send_viewport_cmd(ViewportCommand::InnerSize(wanted.size.into()));
            self.window = wanted;
        } else if moved {
            let size = shown.round().clamp(MIN_SIZE, Vec2::splat(*Window::SIDES.end()));
            self.window.size = size.into();
            self.core.session().settings.window = Some(self.window);
        }
    }

    fn close(&mut self) {
        if let Ok(editor) = &mut self.editor {
            let _ = catch(|| editor.close(&mut self.link));
        }
        self.link.end_gestures();
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.close();
        self.core.set_editor_open(false);
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        _: nice_plug::context::gui::GuiContext,
        frame: &mut Frame,
    ) -> std::result::Result<(), nice_plug_egui::baseview::HandlerError> {
        self.attach(&context, frame);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        self.scale.store(frame.baseview_window().size().scale_factor);
        self.show(ui);
    }
}
