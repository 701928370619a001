//! An editor with its backend, kept from taking the host down with it.

use super::backend::InstanceBackend;
use crate::guard::catch;
use crate::identity::Identity;
use crate::instance::Handle;
use periphon_dsp::Result;
use periphon_ui::Editor;
use std::{ops::Deref, sync::Arc};

/// An instance, with the way to make its editor.
#[derive(Clone)]
pub struct Editable {
    pub handle: Handle,
    pub editor: Arc<dyn Fn() -> Box<dyn Editor> + Send + Sync>,
}

impl Editable {
    pub fn new(handle: &Handle, identity: &'static Identity) -> Self {
        Self { handle: handle.clone(), editor: Arc::new(identity.editor) }
    }
}

impl Deref for Editable {
    type Target = Handle;

    fn deref(&self) -> &Handle {
        &self.handle
    }
}

pub struct App {
    instance: Editable,
    pub backend: InstanceBackend,
    /// An editor that has panicked is replaced by the cause.
    editor: Result<Box<dyn Editor>>,
}

impl App {
    pub fn new(instance: Editable) -> Self {
        Self {
            backend: InstanceBackend::new(instance.handle.clone()),
            editor: catch(&*instance.editor),
            instance,
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        match &mut self.editor {
            Ok(editor) => {
                let outcome = catch(|| {
                    self.backend.update();
                    editor.show(ui, &mut self.backend);
                });
                if let Err(error) = outcome {
                    self.end_gestures();
                    let _ = catch(|| self.editor = Err(error));
                    ui.ctx().request_repaint();
                }
            }
            Err(error) => {
                ui.label(format!("The editor stopped, and the sound plays on. {error}"));
                if ui.button("Restart the editor").clicked() {
                    self.editor = catch(&*self.instance.editor);
                }
            }
        }
    }

    /// While the window is hidden, open gestures are ended and the audio thread does no metering.
    pub fn set_seen(&mut self, seen: bool) {
        if !seen {
            self.end_gestures();
        }
        self.instance.set_editor_open(seen);
    }

    fn end_gestures(&mut self) {
        if let Ok(editor) = &mut self.editor {
            let _ = catch(|| editor.close(&mut self.backend));
        }
        self.backend.end_gestures();
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.set_seen(false);
    }
}
