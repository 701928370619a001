//! SpatDIF scenes, as XML or as lines of OSC (Peters, Lossius and Schacher 2013).
//!
//! x is right and y front, and azimuth runs clockwise.

use super::Trajectory;
use crate::text::{self, from_line_starting, label};
use crate::xml::{self, attribute, child, tag};
use crate::{Result, table};
use periphon_dsp::params::Scale;
use periphon_dsp::refuse;
use periphon_dsp::spatial::{Direction, Vector};
use roxmltree::Node;
use std::collections::BTreeMap;

const MOST_NODES: u32 = 1_000_000;

/// The source that has most positions. `None` if the text is no SpatDIF.
pub(super) fn read(text: &str) -> Result<Option<Trajectory>> {
    let mut scene = Scene::default();
    if let Some(document) = from_line_starting(text, &["<?xml", "<spatdif"]) {
        xml::with_root(&document, MOST_NODES, |root| scene.add_document(root))?.transpose()?;
    } else if let Some(lines) = from_line_starting(text, &["/spatdif/"]) {
        for (number, line) in (1..).zip(lines.lines()) {
            scene.add_message(line).map_err(|error| error.within(format_args!("line {number}")))?;
        }
    } else {
        return Ok(None);
    }
    let count = scene.sources.len();
    let longest = scene.sources.into_iter().rev().max_by_key(|(_, source)| source.points.len());
    let Some((name, mut source)) = longest else {
        refuse!("it is no SpatDIF with a source's position")
    };
    if count > 1 {
        source
            .notes
            .add(format!("of its {count} sources, '{name}' is read, which has most positions"));
    }
    Ok(Some(source))
}

#[derive(Default)]
struct Scene {
    seconds: f64,
    sources: BTreeMap<String, Trajectory>,
}

impl Scene {
    fn add_document<'a>(&mut self, root: Node<'a, 'a>) -> Result<()> {
        let content = |node: Node| node.text().unwrap_or_default().trim().to_owned();
        let unit = |node: Node<'a, 'a>| attribute(node, "units").or(attribute(node, "unit"));
        for node in root.children().filter(|_| tag(root) == "spatdif") {
            match (tag(node).as_str(), child(node, "position")) {
                ("time", _) => self.set_time(&content(node), unit(node))?,
                ("source", Some(position)) => {
                    let name = child(node, "name").map(content).unwrap_or_default();
                    self.add(&name, &content(position), unit(position))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn add_message(&mut self, line: &str) -> Result<()> {
        let (address, values) = line.trim().split_once(char::is_whitespace).unwrap_or_default();
        let is_unit = |(_, last): &(&str, &str)| last.starts_with(char::is_alphabetic);
        let with_unit = values.trim().rsplit_once(char::is_whitespace).filter(is_unit);
        let (values, unit) =
            with_unit.map_or((values, None), |(values, unit)| (values, Some(unit)));
        match address.to_lowercase().split('/').collect::<Vec<_>>()[..] {
            ["", "spatdif", "time"] => self.set_time(values.trim(), unit),
            ["", "spatdif", "source", name, "position"] => self.add(name, values, unit),
            _ => Ok(()),
        }
    }

    fn set_time(&mut self, value: &str, unit: Option<&str>) -> Result<()> {
        let scale =
            if unit == Some("h") { Some(Scale::Time(3600.0)) } else { unit.and_then(Scale::named) };
        let Some(seconds) = table::seconds(value, scale, |written| written) else {
            refuse!("'{}' is not a time", label(value));
        };
        self.seconds = seconds;
        Ok(())
    }

    fn add(&mut self, name: &str, values: &str, unit: Option<&str>) -> Result<()> {
        let (name, seconds) = (label(name), self.seconds);
        let added = position(values, unit).and_then(|point| {
            self.sources.entry(name.clone()).or_default().add(point, Some(seconds))
        });
        added.map_err(|error| error.within(format_args!("'{name}' at {seconds} s")))
    }
}

fn position(values: &str, unit: Option<&str>) -> Result<Vector> {
    let numbers: Option<Vec<f64>> = values.split_whitespace().map(text::number).collect();
    let Some(&[a, b, c]) = numbers.as_deref() else {
        refuse!("'{}' is not three numbers", label(values))
    };
    Ok(match unit.unwrap_or("xyz").to_lowercase().as_str() {
        "xyz" => Vector::new(b, 0.0 - a, c),
        "aed" => Direction::from_degrees(-a, b).vector() * c,
        "opengl" => Vector::new(0.0 - c, 0.0 - a, b),
        other => refuse!("a position is in xyz, aed or openGL, and not in '{}'", label(other)),
    })
}
