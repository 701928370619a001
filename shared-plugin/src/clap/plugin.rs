//! What lies behind a host's pointer.

use super::host::ClapHost;
use crate::identity::Identity;
use crate::{editor::Embedded, guard::catch, instance::Instance};
use clap_sys::plugin::clap_plugin;
use std::sync::{Arc, atomic::AtomicBool};
use std::{cell::RefCell, rc::Rc};

#[repr(C)]
pub struct Plugin {
    /// First, so that a pointer to it is a pointer to the whole.
    pub(super) raw: clap_plugin,
    /// The main thread's alone. It is dropped before the instance.
    pub(super) editor: RefCell<Option<Rc<Embedded>>>,
    pub identity: &'static Identity,
    pub instance: Instance,
    pub(super) host: Arc<ClapHost>,
    pub(super) offline: AtomicBool,
}

impl Plugin {
    /// Runs `work` on the plugin behind a host's pointer. A null pointer or a panic gives the
    /// type's default, which is also CLAP's answer for failure.
    ///
    /// # Safety
    /// `raw` is null, or came from the factory and has not been destroyed.
    pub unsafe fn with<T: Default>(raw: *const clap_plugin, work: impl FnOnce(&Self) -> T) -> T {
        // SAFETY: the caller's promise.
        let plugin = unsafe { raw.cast::<Self>().as_ref() };
        plugin.and_then(|plugin| catch(|| work(plugin)).ok()).unwrap_or_default()
    }

    /// A reference of its own, since the host may call back and even destroy the editor.
    pub(super) fn editor(&self) -> Option<Rc<Embedded>> {
        self.editor.borrow().clone()
    }

    pub(super) fn fit_editor(&self) {
        if let Some(editor) = self.editor() {
            editor.follow_wish(|size| self.host.request_resize(size));
        }
    }
}
