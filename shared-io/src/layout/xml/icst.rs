//! The loudspeaker presets of the ICST Ambisonics plugins.

use super::{attribute, coordinates, from_y_front, line, note_muted, number_or, switch, tag};
use crate::Result;
use crate::layout::listing::{Listing, duty_by_name};
use periphon_dsp::stages::decoder::layout::Loudspeaker;
use roxmltree::Node;

pub(super) fn read(root: Node, listing: &mut Listing) -> Result<()> {
    for point in root.descendants().filter(|node| tag(*node) == "point") {
        let channel = listing.next_channel();
        listing.add(line(point), loudspeaker(point, channel))?;
        if switch(point, "Mute")? || attribute(point, "Enabled") == Some("0") {
            note_muted(listing, channel);
        }
        if attribute(point, "ByPass") == Some("0") {
            listing.note(format!("the file's own filters for channel {channel} are not played"));
        }
    }
    Ok(())
}

fn loudspeaker(point: Node, channel: usize) -> Result<Loudspeaker> {
    let name = attribute(point, "Name").unwrap_or_default();
    Ok(Loudspeaker {
        name: name.into(),
        gain: number_or(point, "Gain", 1.0)?,
        duty: duty_by_name(name),
        ..Loudspeaker::at(channel, from_y_front(coordinates(point)?))
    })
}
