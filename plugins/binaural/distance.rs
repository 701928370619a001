//! From the radius that a bus is made for to the one at which a head was measured.
//!
//! The filters of an HRTF play a bus as if on loudspeakers at their own distance r. A bus for the
//! radius R needs Fₙ(kR)/Fₙ(kr) first, as it does on any other rig.

use periphon_dsp::ears::Hrtf;
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::near_field;
use periphon_dsp::kernels::bank::FilterBank;
use periphon_dsp::params::common;
use periphon_dsp::spatial::Order;
use periphon_dsp::units::SPEED_OF_SOUND;

/// 20 dB. A set's high orders hold little but its errors in the bass.
const BOOST_LIMIT: f64 = 10.0;

/// With the frames in which its slowest pole falls by more than 100 dB.
pub(super) fn filters(hrtf: &Hrtf, order: Order, setup: &Setup) -> Option<(FilterBank, usize)> {
    let (reference, measured) = (common::reference_radius(&setup.values)?, hrtf.distance());
    let mut bank = FilterBank::new(order.channels(), order.0.div_ceil(2).max(1));
    for n in 1..=order.0 {
        let sections = near_field::sections(
            n,
            Some(reference),
            Some(measured),
            BOOST_LIMIT,
            setup.sample_rate,
        );
        for channel in n * n..(n + 1) * (n + 1) {
            (0..).zip(&sections).for_each(|(index, &section)| bank.set(channel, index, section));
        }
    }
    Some((bank, (14.0 * measured / SPEED_OF_SOUND * setup.sample_rate) as usize))
}
