//! The editor's size and zoom, which are saved with the state.

use super::messenger::{Messenger, Notice};
use crate::guard::lock;
use periphon_io::state::Window;
use std::sync::{Arc, Mutex};

pub struct WindowSize {
    messenger: Arc<Messenger>,
    first: Window,
    saved: Mutex<Option<Window>>,
    /// Kept apart, so that a host's late answer to an earlier request does not undo it.
    request: Mutex<Option<Window>>,
}

impl WindowSize {
    pub fn new(first: [f32; 2], messenger: Arc<Messenger>) -> Self {
        let (saved, request) = Default::default();
        Self { messenger, first: Window { size: first, zoom: 1.0 }, saved, request }
    }

    /// The window as it was left, or as a new instance has it.
    pub fn get(&self) -> Window {
        self.saved().unwrap_or(self.first)
    }

    pub fn saved(&self) -> Option<Window> {
        *lock(&self.saved)
    }

    /// A state's window, or the editor's own change, which an open window has to follow.
    pub fn restore(&self, saved: Option<Window>) {
        *lock(&self.saved) = saved;
        self.request_saved();
    }

    /// Saves a size that the host or the user has given the window, in points before the zoom.
    pub fn keep(&self, size: [f32; 2]) {
        let window = Window { size: allowed(size), ..self.get() };
        *lock(&self.saved) = Some(window);
    }

    /// [`Self::restore`] with the nearest size and zoom that are allowed.
    pub fn change(&self, Window { size, zoom }: Window) {
        let zoom = zoom.clamp(*Window::ZOOMS.start(), *Window::ZOOMS.end());
        self.restore(Some(Window { size: allowed(size), zoom }));
    }

    pub fn request_saved(&self) {
        *lock(&self.request) = Some(self.get());
        self.messenger.repaint();
        self.messenger.notify(Notice::Window);
    }

    pub fn take_request(&self) -> Option<Window> {
        lock(&self.request).take()
    }
}

fn allowed(size: [f32; 2]) -> [f32; 2] {
    [0, 1].map(|side| size[side].round().clamp(Window::SMALLEST[side], *Window::SIDES.end()))
}
