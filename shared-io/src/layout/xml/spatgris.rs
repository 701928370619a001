//! SpatGRIS's speaker setups, of versions 3 and 4.

use super::{
    attribute, child, coordinates, from_y_front, line, note_muted, number_or, switch, tag,
};
use crate::Result;
use crate::layout::listing::{self, Listing};
use periphon_dsp::refuse;
use periphon_dsp::spatial::Vector;
use periphon_dsp::stages::decoder::layout::{Duty, Loudspeaker};
use periphon_dsp::units::db_to_gain;
use roxmltree::Node;

pub(super) fn read(root: Node, listing: &mut Listing) -> Result<()> {
    for node in root.descendants().skip(1) {
        let name = tag(node);
        // Version 3 has the channel in the element's name, and version 4 in an attribute.
        let channel = match name.strip_prefix("speaker_") {
            Some(digits) if digits != "group" => Some(digits),
            None if name == "speaker" => attribute(node, "SPEAKER_PATCH_ID"),
            _ => continue,
        };
        let loudspeaker = loudspeaker(node, channel);
        let state = attribute(node, "STATE").or(attribute(node, "IO_STATE")).unwrap_or_default();
        if let (Ok(muted), true) = (&loudspeaker, state.eq_ignore_ascii_case("muted")) {
            note_muted(listing, muted.channel);
        }
        listing.add(line(node), loudspeaker)?;
    }
    // Positions are in units of the field, whose edge is at 1.
    if listing.layout.has_distances() {
        listing.note("SpatGRIS's positions have no unit, and are read as metres");
    }
    Ok(())
}

fn loudspeaker(node: Node, channel: Option<&str>) -> Result<Loudspeaker> {
    let channel = listing::channel(listing::number("channel", channel)?)?;
    let position = match child(node, "POSITION") {
        Some(position) => from_y_front(coordinates(position)?),
        None if attribute(node, "CARTESIAN_POSITION").is_none() => {
            refuse!("the position is missing")
        }
        None => node.ancestors().map(offset).sum::<Result<Vector>>()?,
    };
    Ok(Loudspeaker {
        gain: db_to_gain(number_or(node, "GAIN", 0.0)?),
        duty: if switch(node, "DIRECT_OUT_ONLY")? { Duty::Subwoofer } else { Duty::Main },
        ..Loudspeaker::at(channel, position)
    })
}

/// Where a loudspeaker or a group stands within the group that holds it.
fn offset(node: Node) -> Result<Vector> {
    for angle in ["YAW", "PITCH", "ROLL"] {
        if number_or(node, angle, 0.0)? != 0.0 {
            refuse!("its group is rotated, which is not read; ungroup it in SpatGRIS");
        }
    }
    let Some(text) = attribute(node, "CARTESIAN_POSITION") else { return Ok(Vector::zeros()) };
    let mut parts = text.trim_matches(['(', ')', ' ']).split(',');
    let mut next = |axis| listing::number(axis, parts.next());
    Ok(from_y_front([next("X")?, next("Y")?, next("Z")?]))
}
