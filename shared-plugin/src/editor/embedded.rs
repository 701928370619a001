//! An editor inside a host's window, in terms that suit both formats. Only for the main thread.
//!
//! The host owns the size. The editor asks for another, and changes only if the host agrees.
#![allow(unsafe_code, reason = "hosts pass their window as a raw handle")]

use super::surface::{self, HostState, Owner};
use super::{declining, log, system};
use crate::editor::Editable;
use crate::guard::{attempt, lock};
use egui::{Vec2, vec2};
use periphon_dsp::{Error, Result};
use periphon_io::state::Window;
use periphon_ui::MIN_SIZE;
use raw_window_handle::WindowHandle;
use std::cell::{Cell, RefCell};
use std::sync::{Arc, atomic::Ordering::Relaxed};
use std::{ffi::c_void, rc::Rc};

/// As hosts count it: in points on macOS, and in pixels elsewhere.
pub type Size = baseview::dpi::NativeSize<u32>;

/// In either direction. X11 counts in 16 bits, and OpenGL often stops here.
const LONGEST_SIDE: u32 = 16_384;

pub struct Embedded {
    instance: Editable,
    host: Arc<HostState>,
    window: RefCell<Option<Rc<baseview::Window>>>,
    /// Of the open window.
    size: Cell<Option<Size>>,
}

impl Embedded {
    /// `None` if no editor can open here.
    pub fn new(instance: &Editable) -> Option<Self> {
        let host = HostState {
            system_scale: declining::check(&instance.core)?.into(),
            ..Default::default()
        };
        let (window, size) = Default::default();
        Some(Self { instance: instance.clone(), host: Arc::new(host), window, size })
    }

    /// # Safety
    /// `parent` is null or this system's kind of window, and it lasts until [`Self::close`].
    pub unsafe fn open(&self, parent: *mut c_void) -> bool {
        self.close();
        self.instance.window.take_request();
        let size = self.size();
        let open = || -> Result<_> {
            let handle = system::handle(parent).ok_or(Error::new("the host gave no window"))?;
            // SAFETY: the caller's promise.
            let parent = unsafe { WindowHandle::borrow_raw(handle) };
            let settings = surface::settings(&self.instance).with_parent(&parent).with_size(size);
            let window = surface::create(&self.instance, settings, Owner::Host(self.host.clone()))?;
            // Not every host asks for this. On X11, baseview can hang on closing without it.
            window.show().map_err(Error::new)?;
            Ok(window)
        };
        let Ok(window) = attempt(open).inspect_err(|error| log::explain(&self.instance, error))
        else {
            return false;
        };
        self.window.replace(Some(Rc::new(window)));
        self.size.set(Some(size));
        true
    }

    pub fn close(&self) {
        self.size.set(None);
        if self.window.take().is_some() {
            self.instance.window_threads.await_their_end();
        }
    }

    pub fn set_hidden(&self, hidden: bool) {
        self.host.hidden.store(hidden, Relaxed);
        if let Some(window) = self.window() {
            let _ = if hidden { window.hide() } else { window.show() };
        }
    }

    /// Takes a key from the host, if a field is being typed in.
    pub fn take_key(&self, key: keyboard_types::KeyboardEvent) -> bool {
        let is_wanted = self.host.needs_keys.load(Relaxed);
        lock(&self.host.keys).extend(is_wanted.then_some(key));
        is_wanted
    }

    /// Sets the host's scale in pixels per point, before or after opening. macOS ignores it.
    pub fn set_scale(&self, scale: f64) -> bool {
        let is_taken = !Size::IS_LOGICAL && (0.25..=16.0).contains(&scale);
        if is_taken && self.host.scale.swap(scale, Relaxed) != scale {
            self.instance.window.request_saved();
        }
        is_taken
    }

    pub fn size(&self) -> Size {
        self.size.get().unwrap_or_else(|| self.measure(self.instance.window.get()))
    }

    /// The nearest size in which everything fits.
    pub fn allowed(&self, Size { width, height }: Size) -> Size {
        let least = self.measure(Window { size: MIN_SIZE.into(), ..self.instance.window.get() });
        Size::new(width.clamp(least.width, LONGEST_SIDE), height.clamp(least.height, LONGEST_SIDE))
    }

    /// The host's own change. It is followed even if it is not [`Self::allowed`].
    pub fn resize(&self, Size { width, height }: Size) {
        let size = Size::new(width.clamp(1, LONGEST_SIDE), height.clamp(1, LONGEST_SIDE));
        self.keep(size);
        if let Some(window) = self.window() {
            self.size.set(Some(size));
            let _ = window.resize(size);
        }
    }

    /// Asks the host for any size that the editor, a state or a new scale has called for.
    pub fn follow_request(&self, ask_host: impl FnOnce(Size) -> bool) {
        let Some(present) = self.size.get() else { return };
        let Some(wanted) = self.instance.window.take_request().map(|request| self.measure(request))
        else {
            return;
        };
        if wanted != present && !ask_host(wanted) {
            self.keep(present);
        } else if self.size.get() == Some(present) {
            // Many hosts agree without saying the size back.
            self.resize(wanted);
        }
    }

    /// A reference of its own, since a call to the window can come back through the host.
    fn window(&self) -> Option<Rc<baseview::Window>> {
        self.window.borrow().clone()
    }

    /// The host's units to a point, before the zoom.
    fn scale(&self) -> f32 {
        if Size::IS_LOGICAL { 1.0 } else { self.host.pixels_per_point() as f32 }
    }

    fn measure(&self, Window { size, zoom }: Window) -> Size {
        let size = (Vec2::from(size) * zoom * self.scale()).round();
        Size::new((size.x as u32).min(LONGEST_SIDE), (size.y as u32).min(LONGEST_SIDE))
    }

    fn keep(&self, size: Size) {
        let saved = self.instance.window.get();
        if size != self.measure(saved) {
            let size = vec2(size.width as f32, size.height as f32);
            self.instance.window.keep((size / (saved.zoom * self.scale())).into());
        }
    }
}

impl Drop for Embedded {
    fn drop(&mut self) {
        self.close();
    }
}
