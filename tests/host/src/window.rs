//! A plugin's editor in an X11 window of the host's.

use crate::Plugin;
use anyhow::{Context, Result};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::*;
use x11rb::{rust_connection::RustConnection, wrapper::ConnectionExt as _};

/// A top-level window on `$DISPLAY`.
pub struct HostWindow {
    connection: RustConnection,
    pub id: u32,
    size: [u32; 2],
}

impl HostWindow {
    pub fn new(title: &str, size: [u32; 2]) -> Result<Self> {
        let (connection, screen) = RustConnection::connect(None).context("there is no display")?;
        let (id, root) = (connection.generate_id()?, connection.setup().roots[screen].root);
        let ([width, height], class) = (size.map(|side| side as u16), WindowClass::INPUT_OUTPUT);
        let black = CreateWindowAux::new().background_pixel(0);
        connection.create_window(0, id, root, 0, 0, width, height, 0, class, 0, &black)?;
        let (name, text) = (AtomEnum::WM_NAME, AtomEnum::STRING);
        connection.change_property8(PropMode::REPLACE, id, name, text, title.as_bytes())?;
        connection.map_window(id)?.check()?;
        Ok(Self { connection, id, size })
    }

    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    pub fn resize(&mut self, [width, height]: [u32; 2]) -> Result<()> {
        self.size = [width, height];
        let size = ConfigureWindowAux::new().width(width).height(height);
        Ok(self.connection.configure_window(self.id, &size)?.check()?)
    }

    /// What is on screen, four bytes to a pixel.
    pub fn picture(&self) -> Result<Vec<u8>> {
        let [width, height] = self.size.map(|side| side as u16);
        let image =
            self.connection.get_image(ImageFormat::Z_PIXMAP, self.id, 0, 0, width, height, !0);
        Ok(image?.reply()?.data)
    }
}

impl Plugin {
    pub fn open_editor(&mut self, title: &str) -> Result<HostWindow> {
        let (gui, handle) = (self.extension::<PluginGui>()?, self.handle());
        gui.create(&handle, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })?;
        let size = gui.get_size(&handle).context("the editor has no size")?;
        let window = HostWindow::new(title, [size.width, size.height])?;
        // SAFETY: `close_editor` destroys the editor before its parent.
        unsafe { gui.set_parent(&handle, Window::from_x11_handle(window.id.into())) }?;
        gui.show(&handle)?;
        Ok(window)
    }

    /// [`Self::idle`], and any change of size that the editor has asked for.
    pub fn idle_editor(&mut self, window: &mut HostWindow) -> Result<()> {
        self.idle();
        let wanted = self.requests().editor_size.lock().expect("not poisoned").take();
        wanted.map_or(Ok(()), |size| window.resize(size))
    }

    /// As when the user drags the host's window frame.
    pub fn resize_editor(&mut self, window: &mut HostWindow, size: [u32; 2]) -> Result<()> {
        let (gui, handle) = (self.extension::<PluginGui>()?, self.handle());
        let size = gui.adjust_size(&handle, GuiSize { width: size[0], height: size[1] });
        let size = size.context("the editor cannot be resized")?;
        gui.set_size(&handle, size)?;
        window.resize([size.width, size.height])
    }

    pub fn close_editor(&mut self, window: HostWindow) -> Result<()> {
        let (gui, handle) = (self.extension::<PluginGui>()?, self.handle());
        gui.hide(&handle)?;
        gui.destroy(&handle);
        drop(window);
        Ok(())
    }
}
