//! A plugin that is added to a piece starts with the piece's order, reference and normalization.

use crate::projects::Provenance;
use crate::record::Bus;
use crate::record_file::{Stamp, between};
use periphon_dsp::params::{Key, Slot, Value, Values, common};
use periphon_dsp::spatial::Order;
use std::time::Duration;

/// After this long, the user may have heard it and be content.
const LATEST: Duration = Duration::from_secs(15);
/// Plugins that arrive closer together than this were added by a script, which sets them itself.
const SENIORITY: Duration = Duration::from_secs(2);

/// The values to take on, or `None` while it is too early to say. Only defaults are changed.
pub(crate) fn settings(
    own: &Provenance,
    mates: &[&Provenance],
    values: &Values,
    now: Stamp,
) -> Option<Vec<(Slot, f64)>> {
    if own.saved.is_some() || between(own.arrived, now) > LATEST {
        return Some(Vec::new());
    }
    let is_senior = |mate: &&&Provenance| {
        mate.arrived < own.arrived
            && between(mate.arrived, own.arrived) > SENIORITY
            && mate.scene == own.scene
    };
    let buses: Vec<Bus> = mates.iter().filter(is_senior).map(|mate| mate.bus).collect();
    if !own.is_placed(now) || own.bus == Bus::default() || buses.is_empty() {
        return None;
    }
    let order = |bus: &Bus| bus.sends.or(bus.takes);
    // A track that carries the piece's order, or less, is best left at `auto`.
    let order = usual(&buses, order).filter(|&usual| order(&own.bus) > Some(usual));
    let plain = |bus: &Bus| bus.normalization.filter(|[from, to]| from == to).map(|pair| pair[0]);
    let convention = usual(&buses, plain).filter(|_| own.bus.normalization.is_some());
    let played = own.bus.reference.or(own.bus.head_distance);
    let reference = usual(&buses, |bus| bus.reference).filter(|&usual| Some(usual) != played);
    let wanted = [
        order.map(|order| (common::ORDER.slot(), Some(Order(order.into())).plain())),
        convention.map(|place| (common::NORMALIZATION.slot(), place.into())),
        values.table().roles.reference.map(Key::slot).zip(reference),
    ];
    let is_news = |&(slot, value): &(Slot, f64)| !values.is_changed(slot) && values[slot] != value;
    Some(wanted.into_iter().flatten().filter(is_news).collect())
}

/// The most usual value, and of two the higher.
fn usual<T: Copy + PartialOrd>(buses: &[Bus], read: impl Fn(&Bus) -> Option<T>) -> Option<T> {
    let all: Vec<T> = buses.iter().filter_map(read).collect();
    let counted =
        all.iter().map(|value| (all.iter().filter(|&other| other == value).count(), *value));
    counted.reduce(|best, next| if next > best { next } else { best }).map(|(_, value)| value)
}
