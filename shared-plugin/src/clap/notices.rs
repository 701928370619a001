//! Tells the host, on its main thread, what has changed in the instance.

use super::{convention, plugin::MainThread};
use crate::shared::{Host, Notice};
use clack_extensions::{audio_ports::AudioPortRescanFlags, params::ParamRescanFlags};

impl MainThread<'_> {
    pub fn deliver_notices(&self) {
        self.instance.messenger.deliver(|notice| self.deliver(notice));
    }

    /// Makes the changes that CLAP allows only while the plugin is inactive.
    pub fn change_while_inactive(&self) {
        let host = &self.shared.host;
        self.instance.follow_link();
        if self.instance.routing.take_pending_ports() {
            host.ports.inspect(|ports| ports.rescan(&self.handle, AudioPortRescanFlags::LIST));
        }
        let conventions = self.conventions();
        if self.told_conventions.replace(conventions) != conventions {
            host.ambisonic.inspect(|ambisonic| ambisonic.changed(&self.handle));
        }
    }

    fn deliver(&self, notice: Notice) {
        let Self { instance, handle, .. } = self;
        let host = &self.shared.host;
        match notice {
            Notice::Values => {
                host.params.inspect(|params| params.rescan(handle, ParamRescanFlags::VALUES));
            }
            Notice::Menu => self.serve_menu(),
            Notice::Unsaved => {
                host.state.inspect(|state| state.mark_dirty(handle));
            }
            Notice::Ports | Notice::Design if !instance.is_active() => self.change_while_inactive(),
            // CLAP lets ports, latency and convention change only across a restart.
            Notice::Ports if instance.routing.pending_ports().is_some() => handle.request_restart(),
            Notice::Design if self.needs_restart() => handle.request_restart(),
            Notice::Edits => host.rouse(instance.is_active()),
            // The callback itself sees to the window.
            Notice::Ports | Notice::Design | Notice::Window => {}
        }
    }

    fn needs_restart(&self) -> bool {
        let convention_is_stale = self.shared.host.ambisonic.is_some()
            && convention::matters(self.instance)
            && self.conventions() != convention::of(self.instance);
        convention_is_stale || self.instance.latency_is_stale()
    }
}
