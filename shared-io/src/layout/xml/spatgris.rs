//! SpatGRIS's speaker setups, of versions 3 and 4.

use super::{attribute, child, coordinates, line, note_muted, number_or, switch, tag};
use crate::Result;
use crate::layout::listing::{self, Listing, from_y_front};
use crate::text;
use periphon_dsp::layout::{Duty, Loudspeaker};
use periphon_dsp::refuse;
use periphon_dsp::spatial::{Rotation, Vector};
use periphon_dsp::units::db_to_gain;
use roxmltree::Node;

/// Positions are in units of the field, whose edge is at 1.
pub(super) fn note_units(listing: &mut Listing) {
    if listing.layout.has_distances() {
        listing.note("the file's positions have no unit, and are read as metres");
    }
}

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
        if node.ancestors().skip(1).any(|group| number_or(group, "YAW", 0.0) != Ok(0.0)) {
            listing.note(
                "groups are turned clockwise by their yaw; check them against SpatGRIS's view",
            );
        }
    }
    note_units(listing);
    Ok(())
}

fn loudspeaker(node: Node, channel: Option<&str>) -> Result<Loudspeaker> {
    let channel = listing::channel(text::number_for("channel", channel)?)?;
    let position = match child(node, "POSITION") {
        Some(position) => from_y_front(coordinates(position)?),
        None if attribute(node, "CARTESIAN_POSITION").is_none() => {
            refuse!("the position is missing")
        }
        None => node.ancestors().try_fold(Vector::zeros(), seen_from_outside)?,
    };
    Ok(Loudspeaker {
        gain: db_to_gain(number_or(node, "GAIN", 0.0)?),
        duty: if switch(node, "DIRECT_OUT_ONLY")? { Duty::Direct } else { Duty::Main },
        ..Loudspeaker::at(channel, position)
    })
}

/// A place within a group, in the frame of what holds the group.
fn seen_from_outside(within: Vector, node: Node) -> Result<Vector> {
    if number_or(node, "PITCH", 0.0)? != 0.0 || number_or(node, "ROLL", 0.0)? != 0.0 {
        refuse!("its group has a pitch or a roll, which is not read; ungroup it in SpatGRIS");
    }
    let turn = Rotation::from_degrees(-number_or(node, "YAW", 0.0)?, 0.0, 0.0);
    Ok(offset(node)? + turn.turn_vector(within))
}

/// Where a loudspeaker or a group stands within the group that holds it.
fn offset(node: Node) -> Result<Vector> {
    let Some(text) = attribute(node, "CARTESIAN_POSITION") else { return Ok(Vector::zeros()) };
    let mut parts = text.trim_matches(['(', ')', ' ']).split(',');
    let mut next = |axis| text::number_for(axis, parts.next());
    Ok(from_y_front([next("X")?, next("Y")?, next("Z")?]))
}
