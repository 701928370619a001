//! An open window: its events, its frames, and who has the keyboard.
//!
//! It draws from a timer of its own. baseview's redraws never come on X11 if one is asked for
//! before the window is mapped, and they go on when the host has hidden it.

use super::pace::{Pace, TICK};
use super::system::{self, System};
use super::{app::App, input::Input, log, painter::Painter};
use crate::editor::Editable;
use crate::guard::{attempt, catch, lock};
use crate::identity::VENDOR;
use crate::shared::Core;
use atomic_float::AtomicF64;
use baseview::dpi::LogicalSize;
use baseview::gl::GlConfig;
use baseview::{DamageArea, DropEffect, Event, EventStatus, HandlerError, MouseCursor, MouseEvent};
use baseview::{TimerHandle, WindowContext, WindowHandler, WindowSettings, WindowSize};
use egui::{CursorIcon, Key, Modifiers, OutputCommand, Pos2, RawInput, Rect, Vec2, ViewportId};
use keyboard_types::{Code, KeyState, KeyboardEvent};
use periphon_dsp::{Error, Result};
use periphon_ui::MIN_SIZE;
use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// How often a window that is not drawing asks whether it can be seen.
const LOOK_INTERVAL: Duration = Duration::from_millis(250);

/// What a window and the main thread both know.
#[derive(Default)]
pub struct HostState {
    /// Zero if the host has named none.
    pub scale: AtomicF64,
    pub system_scale: AtomicF64,
    pub hidden: AtomicBool,
    pub needs_keys: AtomicBool,
    /// Those that came through the host, until the next frame.
    pub keys: Mutex<Vec<KeyboardEvent>>,
}

impl HostState {
    /// Pixels to a point, before the zoom.
    pub fn pixels_per_point(&self) -> f64 {
        let named = Some(self.scale.load(Relaxed)).filter(|&scale| scale > 0.0);
        named.unwrap_or(self.system_scale.load(Relaxed))
    }
}

/// Who decides the window's size, and has the keys that the editor does not need.
pub enum Owner {
    Host(Arc<HostState>),
    Itself,
}

pub fn settings(core: &Core) -> WindowSettings {
    WindowSettings::new()
        .with_title(format!("{VENDOR} {}", core.stage().title))
        .with_gl_config(GlConfig::default())
}

pub fn create(
    instance: &Editable,
    settings: WindowSettings,
    owner: Owner,
) -> Result<baseview::Window> {
    let instance = instance.clone();
    let build = move |window| Ok(attempt(|| Surface::new(instance, window, owner))?);
    baseview::Window::create(settings, build).map_err(Error::new)
}

pub struct Surface {
    instance: Editable,
    owner: Owner,
    input: RefCell<Input>,
    pace: RefCell<Pace>,
    /// Borrowed for a whole tick, during which the system may deliver events.
    canvas: RefCell<Canvas>,
    next_look: Cell<Instant>,
    /// A field is being typed in, or the user is tabbing through the controls.
    needs_keys: Cell<bool>,
    /// From a click until the pointer leaves, Tab starts on the controls.
    awaits_tab: Cell<bool>,
    system: System,
    window: WindowContext,
    _timer: TimerHandle,
}

struct Canvas {
    app: App,
    context: egui::Context,
    painter: Painter,
    opened: Instant,
    cursor: MouseCursor,
    is_seen: bool,
    has_failed: bool,
}

impl Surface {
    fn new(instance: Editable, window: WindowContext, owner: Owner) -> Result<Self> {
        instance.window_threads.enrol_this_thread();
        let now = Instant::now();
        let canvas = Canvas {
            painter: Painter::new(&window)?,
            app: App::new(instance.clone()),
            context: egui::Context::default(),
            opened: now,
            cursor: MouseCursor::Default,
            is_seen: false,
            has_failed: false,
        };
        let surface = Self {
            instance,
            owner,
            input: RefCell::default(),
            pace: RefCell::new(Pace::new(now)),
            canvas: RefCell::new(canvas),
            next_look: Cell::new(now),
            needs_keys: Cell::new(false),
            awaits_tab: Cell::new(false),
            system: System::new(&window)?,
            _timer: window.create_timer(TICK).map_err(Error::new)?,
            window,
        };
        surface.share_keys(false);
        surface.scale();
        Ok(surface)
    }

    fn host(&self) -> Option<&HostState> {
        if let Owner::Host(host) = &self.owner { Some(host) } else { None }
    }

    /// It changes when the window moves to another screen.
    fn scale(&self) -> f64 {
        let Some(host) = self.host() else { return self.window.scale_factor() };
        let system = system::scale(&self.window);
        if host.system_scale.swap(system, Relaxed) != system {
            self.instance.window.request_saved();
        }
        host.pixels_per_point()
    }

    fn tick(&self) {
        let Ok(mut canvas) = self.canvas.try_borrow_mut() else { return };
        // A driver that fails once, as when the window is going away, may work again.
        if let Err(error) = attempt(|| self.advance(&mut canvas))
            && !std::mem::replace(&mut canvas.has_failed, true)
        {
            log::explain(&self.instance, &error);
        }
    }

    fn advance(&self, canvas: &mut Canvas) -> Result<()> {
        if let Some(shift) = self.system.take_tab() {
            self.input.borrow_mut().strike(Key::Tab, Modifiers { shift, ..Modifiers::NONE });
        }
        let keys = self.host().map(|host| std::mem::take(&mut *lock(&host.keys)));
        keys.iter().flatten().for_each(|key| self.input.borrow_mut().keyboard(key));
        if self.host().is_none()
            && let Some(request) = self.instance.window.take_request()
        {
            let size = Vec2::from(request.size) * request.zoom;
            self.window.resize(LogicalSize::new(size.x, size.y)).map_err(Error::new)?;
        }
        let now = Instant::now();
        if self.instance.messenger.take_repaint() || !self.input.borrow().is_empty() {
            self.pace.borrow_mut().want(now);
        }
        if self.instance.messenger.take_meters() {
            self.pace.borrow_mut().want_for_meters();
        }
        let is_due = self.pace.borrow().is_due(now);
        if (is_due && canvas.is_seen) || now >= self.next_look.get() {
            self.next_look.set(now + LOOK_INTERVAL);
            self.look(canvas, now);
        }
        if is_due && canvas.is_seen {
            self.pace.borrow_mut().begin_frame(now);
            self.frame(canvas, now)?;
        }
        Ok(())
    }

    /// Ardour, for one, hides a closed editor without a word to the plugin.
    fn look(&self, canvas: &mut Canvas, now: Instant) {
        let is_hidden = self.host().is_some_and(|host| host.hidden.load(Relaxed));
        let is_seen = !is_hidden && self.system.is_visible();
        if std::mem::replace(&mut canvas.is_seen, is_seen) != is_seen {
            canvas.app.set_seen(is_seen);
            self.pace.borrow_mut().want(now);
            if !is_seen {
                self.input.borrow_mut().let_go();
                self.awaits_tab.set(false);
                canvas.context.memory_mut(egui::Memory::stop_text_input);
                self.share_keys(false);
            }
        }
    }

    fn frame(&self, canvas: &mut Canvas, now: Instant) -> Result<()> {
        let Canvas { app, context, painter, .. } = canvas;
        if self.needs_keys.get() && self.host().is_some() && !self.system.has_keys() {
            // The user has turned to something else.
            context.memory_mut(egui::Memory::stop_text_input);
        }
        let size = self.window.size();
        let pixels = [size.physical.width, size.physical.height];
        let area = Vec2::from(pixels.map(|side| side.max(1) as f32));
        // In a window that is too small for the zoom, shrink rather than cut anything off.
        let fitting = (area / MIN_SIZE).min_elem().max(0.5);
        let pixels_per_point = fitting.min(self.instance.window.get().zoom * self.scale() as f32);
        let events = self.input.borrow_mut().take(pixels_per_point);
        let mut input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, area / pixels_per_point)),
            max_texture_side: Some(painter.longest_texture_side()),
            time: Some((now - canvas.opened).as_secs_f64()),
            events,
            ..self.input.borrow_mut().take_files()
        };
        // On macOS hosts count in points.
        if cfg!(target_os = "macos") {
            app.backend.pixels_per_unit = self.window.scale_factor() as f32;
        }
        let viewport = input.viewports.entry(ViewportId::ROOT).or_default();
        viewport.native_pixels_per_point = Some(pixels_per_point);

        let mut output = context.run_ui(input, |ui| app.show(ui));
        let delay = output.viewport_output.get(&ViewportId::ROOT).map(|root| root.repaint_delay);
        if let Some(when) = delay.and_then(|delay| now.checked_add(delay)) {
            self.pace.borrow_mut().want(when);
        }
        for command in output.platform_output.commands {
            if let OutputCommand::CopyText(text) = command {
                self.input.borrow_mut().copy(text);
            }
        }
        if context.egui_wants_keyboard_input() != self.needs_keys.get() {
            self.share_keys(!self.needs_keys.get());
        }
        let cursor = cursor(output.platform_output.cursor_icon);
        if std::mem::replace(&mut canvas.cursor, cursor) != cursor {
            let _ = self.window.set_mouse_cursor(cursor);
        }
        let shapes =
            context.tessellate(super::grounds::cleared(output.shapes), output.pixels_per_point);
        let painted =
            painter.paint(pixels, output.pixels_per_point, &shapes, &mut output.textures_delta);
        output.textures_delta.clear();
        painted
    }

    fn share_keys(&self, needed: bool) {
        self.needs_keys.set(needed);
        if let Some(host) = self.host() {
            host.needs_keys.store(needed, Relaxed);
            self.await_tab(self.awaits_tab.get());
            if needed { self.system.take_keys() } else { self.system.leave_keys() }
        }
    }

    fn await_tab(&self, awaits: bool) {
        self.awaits_tab.set(awaits && self.host().is_some());
        self.system.catch_tab(self.awaits_tab.get() && !self.needs_keys.get());
    }

    fn handle(&self, event: Event) -> EventStatus {
        match event {
            Event::Mouse(event) => {
                match event {
                    MouseEvent::ButtonPressed { .. } => self.await_tab(true),
                    MouseEvent::CursorLeft => self.await_tab(false),
                    _ => {}
                }
                if self.input.borrow_mut().carry_files(&event) {
                    self.pace.borrow_mut().want(Instant::now());
                    return EventStatus::AcceptDrop(DropEffect::Copy);
                }
                self.input.borrow_mut().mouse(&event);
            }
            Event::Keyboard(event) => {
                let plain = (event.modifiers & !keyboard_types::Modifiers::SHIFT).is_empty();
                let starts_tabbing = event.code == Code::Tab && event.state == KeyState::Down;
                if !(self.needs_keys.get() || self.host().is_none() || (starts_tabbing && plain)) {
                    return EventStatus::Ignored;
                }
                self.input.borrow_mut().keyboard(&event);
            }
            _ => self.pace.borrow_mut().want(Instant::now()),
        }
        EventStatus::Captured
    }
}

/// A panic must not leave any of these, which the system calls.
impl WindowHandler for Surface {
    fn draw(&self) -> std::result::Result<(), HandlerError> {
        self.tick();
        Ok(())
    }

    fn damage(&self, _: DamageArea) {
        self.next_look.set(Instant::now());
        self.instance.messenger.repaint();
    }

    fn resized(&self, size: WindowSize) -> std::result::Result<(), HandlerError> {
        if self.host().is_none() {
            let size = Vec2::new(size.logical.width as f32, size.logical.height as f32);
            self.instance.window.keep((size / self.instance.window.get().zoom).into());
        }
        self.instance.messenger.repaint();
        Ok(())
    }

    fn on_event(&self, event: Event) -> EventStatus {
        catch(|| self.handle(event)).unwrap_or(EventStatus::Ignored)
    }

    fn on_timer(&self, _: &TimerHandle) {
        self.tick();
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        if self.needs_keys.get() {
            self.awaits_tab.set(false);
            self.share_keys(false);
        }
    }
}

fn cursor(icon: CursorIcon) -> MouseCursor {
    match icon {
        CursorIcon::Text => MouseCursor::Text,
        CursorIcon::PointingHand | CursorIcon::Grab => MouseCursor::Hand,
        CursorIcon::Grabbing => MouseCursor::HandGrabbing,
        CursorIcon::Move | CursorIcon::AllScroll => MouseCursor::Move,
        CursorIcon::Crosshair => MouseCursor::Crosshair,
        CursorIcon::NotAllowed => MouseCursor::NotAllowed,
        CursorIcon::ResizeHorizontal | CursorIcon::ResizeColumn => MouseCursor::EwResize,
        CursorIcon::ResizeVertical | CursorIcon::ResizeRow => MouseCursor::NsResize,
        CursorIcon::ResizeNwSe | CursorIcon::ResizeSouthEast => MouseCursor::NwseResize,
        CursorIcon::ResizeNeSw => MouseCursor::NeswResize,
        _ => MouseCursor::Default,
    }
}
