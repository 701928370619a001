//! VISR's older layouts in text: a line for each loudspeaker, and one for each triplet of them.
//!
//! `p` starts an id, a channel and angles, and `c` the same with x, y and z.

use super::listing::{self, Listing};
use crate::Result;
use crate::text::{self, number_for};
use periphon_dsp::layout::{Duty, Layout, Loudspeaker};

fn words(line: &str) -> Vec<&str> {
    line.split('%').next().unwrap_or_default().split_whitespace().collect()
}

fn starts_with(line: &str, letters: &[&str]) -> bool {
    matches!(words(line)[..], [first, id, _, ..]
        if letters.contains(&first.to_lowercase().as_str()) && text::number(id).is_some())
}

pub(super) fn is(text: &str) -> bool {
    [&["p", "c"][..], &["t"]]
        .iter()
        .all(|letters| text.lines().any(|line| starts_with(line, letters)))
}

pub(super) fn parse(text: &str) -> Result<Layout> {
    let mut listing = Listing::default();
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| starts_with(line, &["p", "c"]))
    {
        listing.add(Some(number), loudspeaker(&words(line)))?;
    }
    listing.finish()
}

fn loudspeaker(words: &[&str]) -> Result<Loudspeaker> {
    let value = |what, index: usize| number_for(what, words.get(index).copied());
    let channel = value("channel", 2)?;
    let own = listing::channel(channel.max(0.0))?;
    let placed = match words[0].eq_ignore_ascii_case("c") {
        true => Loudspeaker::at(own, [value("x", 3)?, value("y", 4)?, value("z", 5)?].into()),
        false => Loudspeaker::new(
            own,
            value("azimuth", 3)?,
            value("elevation", 4)?,
            value("distance", 5)?,
        ),
    };
    // A virtual loudspeaker is on channel -1, and its signal is dropped.
    Ok(if channel < 0.0 {
        Loudspeaker { duty: Duty::Imaginary, gain: 0.0, ..placed }
    } else {
        placed
    })
}
