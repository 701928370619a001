//! `SpeakerSetup` with its rings: Zirkonium's format, which SpatGRIS kept up to version 2.

use super::spatgris::note_units;
use super::{attribute, line, number, number_or, switch, tag};
use crate::Result;
use crate::layout::listing::{self, Listing, from_y_front};
use periphon_dsp::layout::{Duty, Loudspeaker};
use periphon_dsp::spatial::{Direction, Vector};
use periphon_dsp::units::db_to_gain;
use roxmltree::Node;

pub(super) fn read(root: Node, listing: &mut Listing) -> Result<()> {
    let is_cube = attribute(root, "SpatMode") == Some("1");
    for node in root.descendants().filter(|node| tag(*node) == "speaker") {
        if !has_angles(node) {
            listing.note("Zirkonium's positions are read with x to the right and y to the front");
        }
        listing.add(line(node), loudspeaker(node, is_cube))?;
    }
    note_units(listing);
    Ok(())
}

/// SpatGRIS reads these, and not the x, y and z that it writes beside them on other axes.
fn has_angles(node: Node) -> bool {
    ["Azimuth", "Zenith", "Radius"].iter().all(|name| attribute(node, name).is_some())
}

fn loudspeaker(node: Node, is_cube: bool) -> Result<Loudspeaker> {
    let channel = listing::channel(number(node, "OutputPatch")?)?;
    let placed = if has_angles(node) {
        // Its "zenith" is an elevation, and its azimuth runs clockwise.
        let (azimuth, up) = (0.0 - number(node, "Azimuth")?, number(node, "Zenith")?);
        let radius = number(node, "Radius")?;
        // In a cube the radius is level, and 90 stands for a height of 1.
        let level = Direction::from_degrees(azimuth, 0.0).vector() * radius;
        match is_cube {
            true => Loudspeaker::at(channel, level + Vector::z() * up / 90.0),
            false => Loudspeaker::new(channel, azimuth, up, radius),
        }
    } else {
        let (x, y) = (number(node, "PositionX")?, number(node, "PositionY")?);
        Loudspeaker::at(channel, from_y_front([x, y, number_or(node, "PositionZ", 0.0)?]))
    };
    Ok(Loudspeaker {
        gain: db_to_gain(number_or(node, "Gain", 0.0)?),
        duty: if switch(node, "DirectOut")? { Duty::Direct } else { Duty::Main },
        ..placed
    })
}
