//! The editor as a VST3 view. A host makes all of these calls on its UI thread.

use super::calls::{answer, verdict};
use super::frame::{Frame, ORIGIN, rect, size};
use super::host::{RunLoopOwner, Vst3Host};
use crate::editor::{Editable, Embedded};
use crate::guard::{catch, lock};
use crate::shared::Core;
use std::ffi::{CStr, c_void};
use std::sync::{Arc, Weak};
use vst3::Steinberg::{IPlugViewContentScaleSupport_::ScaleFactor, *};
use vst3::{Class, ComPtr, ComRef, ComWrapper};

const PLATFORM: FIDString = cfg_select! {
    windows => kPlatformTypeHWND,
    target_os = "macos" => kPlatformTypeNSView,
    _ => kPlatformTypeX11EmbedWindowID,
};

/// A new reference to a view, or `None` if no editor can open here.
pub fn create(instance: &Editable, host: &Arc<Vst3Host>) -> Option<*mut IPlugView> {
    let (hosts_frame, view) = Default::default();
    let frame = Arc::new(Frame { editor: Embedded::new(instance)?, hosts_frame, view });
    let view = View { core: instance.core.clone(), host: host.clone(), frame: frame.clone() };
    let view = ComWrapper::new(view).to_com_ptr::<IPlugView>()?.into_raw();
    frame.view.set(view);
    Some(view)
}

struct View {
    core: Arc<Core>,
    host: Arc<Vst3Host>,
    frame: Arc<Frame>,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl View {
    fn is_attached(&self) -> bool {
        std::ptr::eq(lock(&self.host.frame).as_ptr(), &*self.frame)
    }

    /// Borrows the run loop of the host's frame, which may come before or after the window.
    fn connect(&self) {
        let frame = self.frame.hosts_frame().and_then(|frame| frame.cast::<FUnknown>());
        self.host.connect(&self.core, RunLoopOwner::View, frame.as_ref().map(ComPtr::as_com_ref));
    }

    fn detach(&self) {
        self.frame.editor.close();
        if self.is_attached() {
            *lock(&self.host.frame) = Weak::new();
            // Closing has ended any gesture, and the host has to hear of that.
            self.host.deliver_if_on_ui_thread(&self.core);
            self.host.disconnect(RunLoopOwner::View);
        }
    }
}

impl Drop for View {
    fn drop(&mut self) {
        let _ = catch(|| self.detach());
    }
}

fn guarded(work: impl FnOnce() -> bool) -> tresult {
    catch(work).map_or(kInternalError, verdict)
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, platform: FIDString) -> tresult {
        // SAFETY: the host passes null or a C string.
        verdict(
            !platform.is_null() && unsafe { CStr::from_ptr(platform) == CStr::from_ptr(PLATFORM) },
        )
    }

    unsafe fn attached(&self, parent: *mut c_void, platform: FIDString) -> tresult {
        guarded(|| {
            // SAFETY: the host keeps the parent window until it has removed the view.
            let is_open = unsafe {
                self.isPlatformTypeSupported(platform) == kResultOk
                    && self.frame.editor.open(parent)
            };
            if is_open {
                *lock(&self.host.frame) = Arc::downgrade(&self.frame);
                self.connect();
            }
            is_open
        })
    }

    unsafe fn removed(&self) -> tresult {
        catch(|| self.detach()).map_or(kInternalError, |()| kResultOk)
    }

    // The window gets its own input. What the host offers here stays the host's.
    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    /// On macOS a host sees each key before the window does, and may keep it unless it is taken here.
    unsafe fn onKeyDown(&self, character: char16, virtual_key: int16, modifiers: int16) -> tresult {
        let key = || super::keys::pressed(character, virtual_key, modifiers);
        guarded(|| {
            cfg!(target_os = "macos") && key().is_some_and(|key| self.frame.editor.take_key(key))
        })
    }

    unsafe fn onKeyUp(&self, _: char16, _: int16, _: int16) -> tresult {
        kResultFalse
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultOk
    }

    unsafe fn getSize(&self, target: *mut ViewRect) -> tresult {
        // SAFETY: `target` is null or is the host's room for this answer.
        unsafe { answer(target, Some(rect(ORIGIN, self.frame.editor.size()))) }
    }

    unsafe fn onSize(&self, new: *mut ViewRect) -> tresult {
        // SAFETY: `new` is null or can be read during this call.
        let new = unsafe { new.as_ref() };
        guarded(|| new.map(|new| self.frame.editor.resize(size(new))).is_some())
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: it is null or a live object, whose reference is counted before it is kept.
        let frame = unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr());
        self.frame.hosts_frame.replace(frame);
        if self.is_attached() {
            self.connect();
        }
        kResultOk
    }

    unsafe fn canResize(&self) -> tresult {
        kResultTrue
    }

    unsafe fn checkSizeConstraint(&self, target: *mut ViewRect) -> tresult {
        // SAFETY: `target` is null or can be read and written during this call.
        unsafe {
            let allowed = |asked: &ViewRect| rect(*asked, self.frame.editor.allowed(size(asked)));
            answer(target, target.as_ref().map(allowed))
        }
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: ScaleFactor) -> tresult {
        guarded(|| {
            let is_taken = self.frame.editor.set_scale(scale.into());
            self.frame.fit();
            is_taken
        })
    }
}
