//! The loudspeaker presets of the ICST Ambisonics plugins.

use super::{attribute, coordinates, line, note_muted, number_or, switch, tag};
use crate::Result;
use crate::layout::listing::{Listing, from_y_front};
use crate::layout::names::duty_by_name;
use periphon_dsp::layout::{Duty, Loudspeaker};
use roxmltree::Node;

pub(super) fn read(root: Node, listing: &mut Listing) -> Result<()> {
    for point in root.descendants().filter(|node| tag(*node) == "point") {
        let channel = listing.next_channel();
        listing.add(line(point), loudspeaker(point, channel))?;
        if switch(point, "Mute")? || attribute(point, "Enabled") == Some("0") {
            note_muted(listing, channel);
        }
        if attribute(point, "ByPass") == Some("0") {
            listing
                .notes
                .add_of_row(format!("the file's own filters for channel {channel} are not played"));
        }
    }
    Ok(())
}

fn loudspeaker(point: Node, channel: usize) -> Result<Loudspeaker> {
    let name = attribute(point, "Name").unwrap_or_default();
    Ok(Loudspeaker {
        name: name.into(),
        gain: number_or(point, "Gain", 1.0)?,
        duty: if passes_only_bass(point)? { Duty::Subwoofer } else { duty_by_name(name) },
        ..Loudspeaker::at(channel, from_y_front(coordinates(point)?))
    })
}

/// Whether one of its filters is on, and is a low-pass of the second or the first order.
fn passes_only_bass(point: Node) -> Result<bool> {
    const HIGHEST_CROSSOVER: f64 = 300.0;
    let is_bypassed = switch(point, "ByPass")?;
    for filter in ["", "1", "2", "3", "4", "5", "6", "7"].into_iter().filter(|_| !is_bypassed) {
        let kind = number_or(point, &format!("FilterType{filter}"), 0.0)?;
        let hertz = number_or(point, &format!("FilterFrequency{filter}"), 200.0)?;
        if [1.0, 4.0].contains(&kind) && hertz <= HIGHEST_CROSSOVER {
            return Ok(true);
        }
    }
    Ok(false)
}
