//! Notices a bus of a lower order than it is played at. Only the user may act on that: a switch
//! that followed the signal would make the sound depend on what was played before.

use periphon_dsp::{lift, spatial::Order};

/// -60 dB. Quieter than this, a bus says nothing about its order.
const QUIETEST: f32 = 1e-3;
/// An order that is 70 dB below the loudest channel holds dither at most.
const LEAST_SHARE: f32 = 3e-4;
/// Seconds of sound for which an order has to stay silent.
const PATIENCE: f32 = 1.5;
/// An editor that was idle or hidden has not been listening meanwhile.
const LONGEST_FRAME: f32 = 0.25;

#[derive(Default)]
pub(crate) struct Arriving {
    silent_for: [f32; Order::MAX.0 + 1],
}

impl Arriving {
    pub fn update(&mut self, peaks: &[f32], elapsed_seconds: f32) {
        let loudest = |peaks: &[f32]| peaks.iter().copied().fold(0.0, f32::max);
        let overall = loudest(peaks);
        if overall < QUIETEST {
            return;
        }
        // Lifted material is meant for the whole bus.
        if lift::is_marked(peaks) {
            return self.silent_for.fill(0.0);
        }
        for (order, silent_for) in self.silent_for.iter_mut().enumerate() {
            let own = peaks.get(Order(order).own_channels()).unwrap_or_default();
            let is_silent = loudest(own) < overall * LEAST_SHARE;
            *silent_for =
                if is_silent { *silent_for + elapsed_seconds.min(LONGEST_FRAME) } else { 0.0 };
        }
    }

    /// The highest order that sounds, if it is below the one that is `played`.
    pub fn lower_than(&self, played: Order) -> Option<Order> {
        let sounds = |&order: &usize| self.silent_for.get(order).is_some_and(|&s| s < PATIENCE);
        (0..=played.0).rfind(sounds).map(Order).filter(|&order| order < played)
    }
}
