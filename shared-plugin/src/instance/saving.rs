//! Between an instance's parts and its saved state.

use super::designer::Designer;
use crate::osc;
use crate::shared::{Core, Notice};
use periphon_io::state::{Settings, State};
use std::sync::atomic::Ordering::Relaxed;

pub fn gather(core: &Core, osc: &osc::Service) -> State {
    let (osc, tracker_centre) = osc.saved();
    let (window, ports) = (core.window.saved(), core.routing.users_choice());
    let (preset, scene) = (core.undo_history.preset(), core.endpoint.save());
    let (session, has_recorded_crossing) =
        (core.session(), core.parameters.has_recorded_crossing());
    State {
        values: core.parameters.values(),
        fallback: session.fallback.clone().unwrap_or_else(|| core.stage().defaults()),
        assets: session.assets.clone(),
        settings: Settings { osc, tracker_centre, window, ports, has_recorded_crossing },
        preset,
        scene,
    }
}

pub fn restore(core: &Core, designer: &Designer, osc: &osc::Service, state: State) {
    let State { values, fallback, assets, settings, .. } = state;
    designer.start_over(fallback.clone(), || {
        core.bus_link.is_decided.store(true, Relaxed);
        core.routing.restore(settings.ports);
        let mut session = core.session();
        (session.fallback, session.assets) = (Some(fallback), assets);
        session.files_to_load.clear();
        session.states_loaded += 1;
        (session.status.error, session.status.busy) = (None, false);
        for slot in values.slots() {
            core.parameters.set(slot, values[slot]);
        }
    });
    // A host's preset replaces the state but not the automation lanes, so this flag is never
    // cleared.
    if settings.has_recorded_crossing {
        core.parameters.note_recorded_crossing();
    }
    core.follow_link();
    osc.restore(settings.osc, settings.tracker_centre);
    if core.is_active() || designer.may_need_inputs() {
        designer.refresh();
    }
    core.exchange.wake();
    core.window.restore(settings.window);
    core.messenger.host.rouse(core.is_active());
    core.messenger.notify(Notice::Values);
    core.messenger.notify(Notice::Ports);
    designer.announce();
}

pub fn write_all(mut rest: &[u8], mut write: impl FnMut(&[u8]) -> usize) -> bool {
    while !rest.is_empty() {
        match write(rest) {
            0 => return false,
            count => rest = &rest[count.min(rest.len())..],
        }
    }
    true
}
