//! The OSC messages in which IRCAM's Spat and Panoramix keep their loudspeakers.
//!
//! Azimuth runs clockwise; x is right and y front.

use super::listing::{self, Listing, from_y_front};
use super::names::duty_by_name;
use crate::Result;
use crate::text;
use crate::text::number_for;
use periphon_dsp::layout::{Layout, Loudspeaker};
use periphon_dsp::refuse;
use periphon_dsp::units::db_to_gain;
use std::collections::BTreeMap;

/// The forms of a position. Each letter is one number, but `az` is an azimuth alone.
const FORMS: [&str; 5] = ["aed", "ae", "az", "xyz", "xy"];

#[derive(Default)]
struct Speaker {
    position: Option<(usize, Loudspeaker)>,
    name: String,
    decibels: f64,
    delay: f64,
}

#[derive(Default)]
struct Bus {
    declared: Option<f64>,
    speakers: BTreeMap<usize, Speaker>,
}

/// `None` if no message gives a position.
pub(super) fn parse(text: &str) -> Result<Option<Layout>> {
    let mut buses = BTreeMap::<String, Bus>::new();
    for (line, content) in lines(text) {
        // Max puts commas between messages, and text from a rich-text file ends in a backslash.
        for message in content.split(", /") {
            let (address, values) =
                message.trim().split_once(char::is_whitespace).unwrap_or_default();
            let address = format!("/{}", address.trim_start_matches('/').to_lowercase());
            let Some((bus, rest)) = address.split_once("/speaker") else { continue };
            let outcome = buses.entry(bus.into()).or_default().set(rest, values, line);
            outcome.map_err(|error| error.within(format!("line {line}")))?;
        }
    }
    let placed = |bus: &Bus| bus.speakers.values().filter(|one| one.position.is_some()).count();
    let several = buses.values().filter(|bus| placed(bus) > 0).count() > 1;
    let largest = buses.into_iter().rev().max_by_key(|(_, bus)| placed(bus));
    let Some((name, bus)) = largest.filter(|(_, bus)| placed(bus) > 0) else { return Ok(None) };
    let mut listing = Listing::default();
    if !name.is_empty() {
        let choice = if several { ", the largest of the buses," } else { "" };
        listing.note(format!("{name}{choice} is read, with its channels counted from 1"));
    }
    if let Some(declared) = bus.declared.filter(|&declared| declared != placed(&bus) as f64) {
        refuse!("/speaker/number is {declared}, and {} loudspeakers have positions", placed(&bus));
    }
    for Speaker { position, name, decibels, delay } in bus.speakers.into_values() {
        let Some((line, placed)) = position else { continue };
        let (duty, gain) = (duty_by_name(&name), db_to_gain(decibels));
        listing.add(Some(line), Ok(Loudspeaker { name, gain, duty, ..placed }))?;
        if delay != 0.0 {
            listing.note_delays();
        }
    }
    listing.finish().map(Some)
}

/// Each line that starts with an address, with the lines of numbers that follow it.
fn lines(text: &str) -> Vec<(usize, String)> {
    let (mut lines, mut is_open) = (Vec::<(usize, String)>::new(), false);
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()) {
        let line = line.trim().trim_end_matches(['\\', '}', ';', ' ']);
        let goes_on = is_open && line.split_whitespace().all(|word| text::number(word).is_some());
        is_open = goes_on || line.starts_with('/');
        match lines.last_mut().filter(|_| goes_on) {
            Some((_, message)) => *message += &format!(" {line}"),
            None => lines.extend(is_open.then(|| (number, line.into()))),
        }
    }
    lines
}

impl Bus {
    /// `address` is what follows `/speaker`.
    fn set(&mut self, address: &str, values: &str, line: usize) -> Result<()> {
        let numbers = || values.split_whitespace().map(|word| number_for("value", Some(word)));
        let first = || number_for("value", values.split_whitespace().next());
        match address.split('/').collect::<Vec<_>>()[..] {
            ["", "number"] => self.declared = Some(first()?),
            ["s", form] if FORMS.contains(&form) => {
                self.place(1, form, &numbers().collect::<Result<Vec<_>>>()?, line)?;
            }
            ["", channel, ref rest @ ..] => {
                let Ok(channel) = channel.parse() else { return Ok(()) };
                match *rest {
                    [form] if FORMS.contains(&form) => {
                        self.place(channel, form, &numbers().collect::<Result<Vec<_>>>()?, line)?;
                    }
                    ["name"] => {
                        self.speaker(channel)?.name = values.trim().trim_matches('"').into()
                    }
                    ["gain", "db"] => self.speaker(channel)?.decibels = first()?,
                    ["delay"] => self.speaker(channel)?.delay = first()?,
                    _ => {}
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn speaker(&mut self, channel: usize) -> Result<&mut Speaker> {
        Ok(self.speakers.entry(listing::channel(channel as f64)?).or_default())
    }

    fn place(&mut self, first: usize, form: &str, values: &[f64], line: usize) -> Result<()> {
        let width = if form == "az" { 1 } else { form.len() };
        if !values.len().is_multiple_of(width) {
            refuse!("{} numbers are no whole list of {form}", values.len());
        }
        for (index, values) in values.chunks(width).enumerate() {
            let channel = first.saturating_add(index);
            let value = |index: usize, usual: f64| values.get(index).copied().unwrap_or(usual);
            let placed = match form.starts_with('x') {
                true => {
                    Loudspeaker::at(channel, from_y_front([0, 1, 2].map(|axis| value(axis, 0.0))))
                }
                false => Loudspeaker::new(channel, 0.0 - values[0], value(1, 0.0), value(2, 1.0)),
            };
            self.speaker(channel)?.position = Some((line, placed));
        }
        Ok(())
    }
}
