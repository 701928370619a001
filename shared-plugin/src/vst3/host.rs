//! Calls to a VST3 host, all of which belong on its UI thread.

use super::frame::Frame;
use super::wakeup::{Task, Wakeup};
use crate::guard::lock;
use crate::ports::{Ports, USUAL_WIDTH};
use crate::shared::{Core, Edit, Host, MenuRequest, Notice, Parameters};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::thread::{self, ThreadId};
use vst3::Steinberg::FUnknown;
use vst3::Steinberg::Vst::{RestartFlags_::*, *};
use vst3::{ComPtr, ComRef};

/// The object through which the host gave its run loop. On Linux many hosts give one only to a
/// view.
#[derive(Clone, Copy)]
pub enum RunLoopOwner {
    View,
    Component,
}

#[derive(Default)]
pub struct Vst3Host {
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    has_menu: AtomicBool,
    /// For each [`RunLoopOwner`].
    wakeups: Mutex<[Option<Wakeup>; 2]>,
    ui_thread: Mutex<Option<ThreadId>>,
    /// Each with the normalized value at its time.
    edits: Mutex<VecDeque<(Edit, f64)>>,
    /// Of the view that is attached.
    pub frame: Mutex<Weak<Frame>>,
}

impl Vst3Host {
    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        let menus = handler.as_ref().and_then(ComPtr::cast::<IComponentHandler3>);
        self.has_menu.store(menus.is_some(), Relaxed);
        *lock(&self.handler) = handler;
    }

    /// Call it on the UI thread, with the host's context or a view's frame.
    pub fn connect(
        self: &Arc<Self>,
        core: &Arc<Core>,
        owner: RunLoopOwner,
        host: Option<ComRef<FUnknown>>,
    ) {
        *lock(&self.ui_thread) = Some(thread::current().id());
        let (this, core) = (Arc::downgrade(self), Arc::downgrade(core));
        let task = Task::new(move || {
            if let Some((this, core)) = this.upgrade().zip(core.upgrade()) {
                this.deliver_notices(&core);
            }
        });
        self.set_wakeup(owner, Wakeup::new(host, task));
    }

    pub fn disconnect(&self, owner: RunLoopOwner) {
        self.set_wakeup(owner, None);
    }

    fn set_wakeup(&self, owner: RunLoopOwner, wakeup: Option<Wakeup>) {
        let earlier = std::mem::replace(&mut lock(&self.wakeups)[owner as usize], wakeup);
        drop(earlier);
        // Notices may have piled up while there was no wake-up, or were left on the old one.
        self.schedule();
    }

    pub fn can_wake(&self) -> bool {
        lock(&self.wakeups).iter().flatten().any(Wakeup::works)
    }

    /// Uses a call from the host to deliver what is waiting, if it came on the UI thread.
    pub fn deliver_if_on_ui_thread(&self, core: &Core) {
        if core.messenger.has_notices() && *lock(&self.ui_thread) == Some(thread::current().id()) {
            self.deliver_notices(core);
        }
    }

    /// A reference of its own, so that no lock is held while the host runs.
    fn handler(&self) -> Option<ComPtr<IComponentHandler>> {
        lock(&self.handler).clone()
    }

    fn restart(&self, flags: RestartFlags) {
        if let Some(handler) = self.handler() {
            // SAFETY: a counted reference to the host's handler.
            unsafe { handler.restartComponent(flags) };
        }
    }

    fn deliver_notices(&self, core: &Core) {
        core.messenger.deliver(|notice| self.deliver(core, notice));
    }

    fn deliver(&self, core: &Core, notice: Notice) {
        match notice {
            Notice::Edits => self.pass_on_edits(core),
            Notice::Values => self.restart(kParamValuesChanged),
            Notice::Design if core.latency_is_stale() => self.restart(kLatencyChanged),
            Notice::Ports if core.routing.take_pending_ports() => self.restart(kIoChanged),
            Notice::Design | Notice::Ports => {}
            Notice::Window => {
                let frame = lock(&self.frame).upgrade();
                frame.inspect(|frame| frame.fit());
            }
            Notice::Menu => drop(self.show_menu(core)),
            Notice::Unsaved => {
                if let Some(handler) = self.handler().and_then(|h| h.cast::<IComponentHandler2>()) {
                    // SAFETY: a counted reference to the host's handler.
                    unsafe { handler.setDirty(1) };
                }
            }
        }
    }

    fn show_menu(&self, core: &Core) -> Option<()> {
        let MenuRequest::Open(slot, [x, y]) = core.host_menu.take_request()? else { return None };
        let handler = self.handler()?.cast::<IComponentHandler3>()?;
        let view = lock(&self.frame).upgrade()?.view.get();
        // SAFETY: counted references to the host's objects, and a frame is known only while its
        // view is attached.
        unsafe {
            ComPtr::from_raw(handler.createContextMenu(view, &core.parameters.id(slot)))?
                .popup(x, y);
        }
        Some(())
    }

    fn pass_on_edits(&self, core: &Core) {
        let next = || lock(&self.edits).pop_front();
        while let Some((edit, normalized)) = next() {
            let (Some(handler), parameters) = (self.handler(), &core.parameters) else { continue };
            // SAFETY: a counted reference to the host's handler.
            unsafe {
                match edit {
                    Edit::Begin(slot) => handler.beginEdit(parameters.id(slot)),
                    Edit::Value(slot) => handler.performEdit(parameters.id(slot), normalized),
                    Edit::End(slot) => handler.endEdit(parameters.id(slot)),
                };
            }
        }
    }
}

impl Host for Vst3Host {
    fn schedule(&self) {
        lock(&self.wakeups).iter().flatten().for_each(Wakeup::signal);
    }

    /// Queues the edits for the UI thread. If there is no wake-up, values still reach the host with
    /// the audio.
    fn keep(&self, parameters: &Parameters, edit: Edit) -> bool {
        let is_taken = self.can_wake() && lock(&self.handler).is_some();
        if is_taken {
            let (Edit::Begin(slot) | Edit::Value(slot) | Edit::End(slot)) = edit;
            lock(&self.edits).push_back((edit, parameters.normalized(slot)));
        }
        is_taken
    }

    fn has_menu(&self) -> bool {
        self.has_menu.load(Relaxed) && self.can_wake()
    }

    fn can_carry(&self, ports: Ports) -> bool {
        ports.paired || ports.inputs.max(ports.outputs) <= USUAL_WIDTH
    }
}
