//! The GUI extension.

use super::plugin::MainThread;
use crate::editor::{self, Editable, Embedded, Size};
use clack_extensions::gui::*;
use clack_plugin::prelude::PluginError;
use std::rc::Rc;

const API: GuiApiType = cfg_select! {
    windows => GuiApiType::WIN32,
    target_os = "macos" => GuiApiType::COCOA,
    _ => GuiApiType::X11,
};
const EMBEDDED: GuiConfiguration = GuiConfiguration { api_type: API, is_floating: false };

fn require(holds: bool, error: GuiError) -> Result<(), PluginError> {
    if holds { Ok(()) } else { Err(error.into()) }
}

fn gui_size(Size { width, height }: Size) -> GuiSize {
    GuiSize { width, height }
}

impl MainThread<'_> {
    /// It works on a reference of its own, since the host may call back and even destroy the editor.
    fn with_editor<T>(&self, work: impl FnOnce(&Embedded) -> T) -> Option<T> {
        let editor = self.editor.borrow().clone();
        editor.as_deref().map(work)
    }

    pub fn fit_editor(&self) {
        let resize = |Size { width, height }| {
            self.shared
                .host
                .gui
                .is_some_and(|gui| gui.request_resize(&self.handle, width, height).is_ok())
        };
        self.with_editor(|editor| editor.follow_request(resize));
    }
}

impl PluginGuiImpl for MainThread<'_> {
    /// It does not try the display, since a scanning host may have none.
    fn is_api_supported(&self, asked: GuiConfiguration) -> bool {
        asked == EMBEDDED && editor::suits_system(self.instance)
    }

    fn get_preferred_api(&self) -> Option<GuiConfiguration<'_>> {
        Some(EMBEDDED)
    }

    fn create(&self, asked: GuiConfiguration) -> Result<(), PluginError> {
        require(self.is_api_supported(asked), GuiError::CreateError)?;
        let editor = Embedded::new(&Editable::new(self.instance, self.shared.identity));
        self.editor.replace(editor.map(Rc::new));
        require(self.editor.borrow().is_some(), GuiError::CreateError)
    }

    fn destroy(&self) {
        self.editor.take().inspect(|editor| editor.close());
    }

    fn set_scale(&self, scale: f64) -> Result<(), PluginError> {
        let is_taken = self.with_editor(|editor| editor.set_scale(scale)) == Some(true);
        self.fit_editor();
        require(is_taken, GuiError::SetScaleError)
    }

    fn get_size(&self) -> Option<GuiSize> {
        self.with_editor(Embedded::size).map(gui_size)
    }

    fn can_resize(&self) -> bool {
        true
    }

    fn get_resize_hints(&self) -> Option<GuiResizeHints> {
        let strategy = AspectRatioStrategy::Disregard;
        Some(GuiResizeHints {
            can_resize_horizontally: true,
            can_resize_vertically: true,
            strategy,
        })
    }

    fn adjust_size(&self, GuiSize { width, height }: GuiSize) -> Option<GuiSize> {
        self.with_editor(|editor| gui_size(editor.allowed(Size::new(width, height))))
    }

    fn set_size(&self, GuiSize { width, height }: GuiSize) -> Result<(), PluginError> {
        let resized = self.with_editor(|editor| editor.resize(Size::new(width, height)));
        require(resized.is_some(), GuiError::SetSizeError)
    }

    #[expect(unsafe_code, reason = "a window is a raw handle")]
    fn set_parent(&self, window: Window) -> Result<(), PluginError> {
        require(window.api_type() == API, GuiError::SetParentError)?;
        // SAFETY: the handle is of this system's kind, and CLAP has the host keep its window until
        // it has called `destroy`, which closes the editor.
        let open = |editor: &Embedded| unsafe { editor.open(window.as_generic_ptr()) };
        require(self.with_editor(open) == Some(true), GuiError::SetParentError)
    }

    fn set_transient(&self, _: Window) -> Result<(), PluginError> {
        Err(GuiError::SetTransientError.into())
    }

    fn show(&self) -> Result<(), PluginError> {
        require(self.with_editor(|editor| editor.set_hidden(false)).is_some(), GuiError::ShowError)
    }

    fn hide(&self) -> Result<(), PluginError> {
        require(self.with_editor(|editor| editor.set_hidden(true)).is_some(), GuiError::HideError)
    }
}
