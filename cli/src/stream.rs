//! From one audio file to others a block at a time, so that length costs no memory.

use crate::level::{self, Fader};
use crate::progress::Progress;
use anyhow::{Context, Result};
use periphon_delivery::{Sink, part_within};
use periphon_dsp::engine::Port;
use periphon_dsp::kernels::TICK;
use periphon_dsp::layout::DrivenRig;
use periphon_io::wav::Reader;

pub const BLOCK: usize = 16 * TICK;

/// What a file is played through.
pub trait Filter {
    /// Frames that are dropped from the start of the output.
    fn latency(&self) -> u64;
    /// Frames that are appended to the output.
    fn tail(&self) -> u64;
    /// Plays the block that starts at frame `position` of the input.
    fn process(&mut self, input: &[Vec<f32>], position: u64);
    /// The latest block.
    fn output(&self) -> &[Vec<f32>];
    /// What the output's channels are.
    fn port(&self) -> Port;
    /// The loudspeakers that they feed.
    fn rig(&self) -> Option<&DrivenRig> {
        None
    }
    /// The setting with which the user can lower the output, if one value does that.
    fn fader(&self) -> Option<Fader> {
        None
    }
}

/// One way from the input to a file.
pub struct Route<'a> {
    /// For errors.
    pub name: String,
    /// `None` passes the input as it is.
    pub filter: Option<&'a mut dyn Filter>,
    pub sink: Box<dyn Sink>,
}

/// Plays the input, whose `name` is for messages, along every route. Returns whether it was silent.
pub fn play(
    mut reader: Reader,
    name: &str,
    mut routes: Vec<Route>,
    with_tail: bool,
    progress: Progress,
) -> Result<bool> {
    reader.notes().iter().for_each(|note| eprintln!("note: {name}: {note}"));
    let latency = |route: &Route| route.filter.as_ref().map_or(0, |filter| filter.latency());
    let mut spans =
        Vec::from_iter(routes.iter().map(latency).map(|start| start..start + reader.frames()));
    let mut input = vec![vec![0.0; BLOCK]; reader.channels()];
    let (mut position, mut is_silent) = (0, true);
    while spans.iter().any(|span| position < span.end) {
        let read = reader.read(&mut input).with_context(|| name.to_owned())?;
        input.iter_mut().for_each(|channel| channel[read..].fill(0.0));
        is_silent = is_silent && input.iter().flatten().all(level::is_silent);
        for (route, span) in routes.iter_mut().zip(&mut spans) {
            if let Some(filter) = &mut route.filter {
                filter.process(&input, position);
                // The tail follows automated parameters, so it is known only when the input has ended.
                if with_tail && read > 0 {
                    span.end = span.start + reader.frames() + filter.tail();
                }
            }
            let part = part_within(position..position + BLOCK as u64, span.clone());
            let output = route.filter.as_ref().map_or(&input[..], |filter| filter.output());
            route.sink.write(output, part).with_context(|| route.name.clone())?;
        }
        position += BLOCK as u64;
        progress.advance_to(position)?;
    }
    drop(progress);
    routes.into_iter().try_for_each(|route| route.sink.finish().context(route.name))?;
    Ok(is_silent)
}
