//! Speaker arrangements, which are masks of 64 bits with one for each channel.

use super::api::Steinberg::Vst::{SpeakerArr::*, SpeakerArrangement};
use crate::ports::{PortInfo, Ports};

/// From order 1.
const AMBISONIC: [SpeakerArrangement; 7] = [
    kAmbi1stOrderACN,
    kAmbi2cdOrderACN,
    kAmbi3rdOrderACN,
    kAmbi4thOrderACN,
    kAmbi5thOrderACN,
    kAmbi6thOrderACN,
    kAmbi7thOrderACN,
];

/// A host gets back the mask that it asked for, for as long as the channel count agrees with it.
pub fn arrangement(port: &PortInfo, asked: SpeakerArrangement) -> SpeakerArrangement {
    let ambisonic = port.order.and_then(|order| AMBISONIC.get(order.0.checked_sub(1)?));
    match port.channels {
        count if count == asked.count_ones() as usize => asked,
        1 => kMono,
        count => ambisonic.copied().unwrap_or(u64::MAX >> (64 - count.min(64))),
    }
}

/// One bus of any width on each side, or rows of stereo buses.
pub fn requested(inputs: &[SpeakerArrangement], outputs: &[SpeakerArrangement]) -> Option<Ports> {
    let channels = |side: &[u64]| side.iter().map(|bus| bus.count_ones() as usize).sum();
    let paired = inputs.len() > 1 || outputs.len() > 1;
    let all_stereo = inputs.iter().chain(outputs).all(|bus| bus.count_ones() == 2);
    let ports = Ports { inputs: channels(inputs), outputs: channels(outputs), paired };
    (ports.is_valid() && (all_stereo || !paired)).then_some(ports)
}
