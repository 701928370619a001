//! Calls to a VST3 host.

use super::api::ComPtr;
use super::api::Steinberg::Vst::{RestartFlags_::*, *};
use crate::guard::lock;
use crate::instance::{Core, Edit, Host, Notice};
use crate::ports::{Ports, USUAL_WIDTH};
use crate::shell::Scheduler;
use std::sync::{Mutex, OnceLock};

#[derive(Default)]
pub struct Vst3Host {
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    pub scheduler: OnceLock<Scheduler>,
}

impl Vst3Host {
    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *lock(&self.handler) = handler;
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
}

impl Host for Vst3Host {
    fn schedule(&self) {
        if let Some(scheduler) = self.scheduler.get() {
            scheduler.execute_gui(());
        }
    }

    fn deliver(&self, core: &Core, notice: Notice) {
        match notice {
            Notice::Values => self.restart(kParamValuesChanged),
            Notice::Latency if core.latency_is_stale() => self.restart(kLatencyChanged),
            Notice::Latency => {}
            Notice::Ports => {
                if let Some(ports) = core.pending_ports() {
                    core.set_ports(ports);
                    self.restart(kIoChanged);
                }
            }
            Notice::Unsaved => {
                if let Some(handler) = self.handler().and_then(|h| h.cast::<IComponentHandler2>()) {
                    // SAFETY: a counted reference to the host's handler.
                    unsafe { handler.setDirty(1) };
                }
            }
        }
    }

    fn forward(&self, core: &Core, edit: Edit) -> bool {
        let (Some(handler), parameters) = (self.handler(), &core.parameters) else { return false };
        // SAFETY: a counted reference to the host's handler.
        unsafe {
            match edit {
                Edit::Begin(slot) => handler.beginEdit(parameters.id(slot)),
                Edit::Value(slot) => {
                    handler.performEdit(parameters.id(slot), parameters.travel(slot))
                }
                Edit::End(slot) => handler.endEdit(parameters.id(slot)),
            };
        }
        true
    }

    fn can_carry(&self, ports: Ports) -> bool {
        ports.paired || ports.inputs.max(ports.outputs) <= USUAL_WIDTH
    }
}
