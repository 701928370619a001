//! Any channel count that a host offers.

use crate::harness::{Case, check_each, require, stages};
use crate::signals::{noise, peak};
use periphon_dsp::engine::{Metered, Port, Role};
use periphon_dsp::params::common;
use periphon_dsp::spatial::Order;

fn on_tracks(tracks: &[(usize, usize)]) -> Vec<Case> {
    let on_track = |stage, &(inputs, outputs): &(usize, usize)| {
        let mut case = Case::new(stage);
        (case.setup.inputs, case.setup.outputs) = (inputs, Some(outputs));
        case.name += &format!(" on {inputs} -> {outputs}");
        case
    };
    stages().flat_map(|stage| tracks.iter().map(move |track| on_track(stage, track))).collect()
}

#[test]
fn every_track_plays_and_unused_outputs_are_silent() {
    let tracks = [(1, 1), (2, 2), (2, 24), (6, 10), (24, 4), (64, 2), (64, 64), (128, 128)];
    check_each(on_tracks(&tracks), |case| {
        let mut watched = case.watched();
        let frames = watched.engine.summary().latency + 4000;
        let output = watched.play(&noise(case, frames));
        let summary = watched.engine.summary();
        let used = summary.output.channels().min(output.len());
        require(output.iter().flatten().all(|x| x.is_finite()), || {
            "output was not written".into()
        })?;
        require(peak(&output[used..].to_vec()) == 0.0, || "an unused output sounds".into())?;
        require(peak(&output) > 1e-4 || !summary.notes.is_empty(), || {
            "silent with no note".into()
        })?;
        let cut_off =
            summary.output.channels() > used || summary.input.channels() > case.setup.inputs;
        require(!cut_off || !summary.notes.is_empty(), || "channels are lost with no note".into())
    });
}

#[test]
fn a_track_with_no_inputs_is_silent() {
    check_each(on_tracks(&[(0, 16)]), |case| {
        let mut watched = case.watched();
        let mut output = watched.buffers(200);
        watched.play_into(&Vec::new(), &mut output, 0..200);
        require(output.iter().flatten().all(|&x| x == 0.0), || "it sounds".into())
    });
}

#[test]
fn auto_is_the_highest_order_that_fits() {
    let mut cases = on_tracks(&[(4, 4), (24, 24), (64, 64), (128, 128)]);
    // Microphones and loudspeakers set limits of their own.
    cases.retain(|case| {
        case.setup.stage.output == Role::Bus && case.setup.stage.input != Role::Microphones
    });
    for case in cases {
        let summary = case.watched().engine.summary().clone();
        // Scene also passes on the channels beyond the bus that it meters.
        let output =
            summary.report::<Metered>().and_then(|metered| metered.bus).unwrap_or(summary.output);
        let expected = Order::fitting(case.setup.inputs).min(Order::MAX);
        assert!(
            matches!(output, Port::Bus(order, _) if order == expected),
            "{}: {output:?}",
            case.name
        );
    }
}

#[test]
fn an_order_that_does_not_fit_is_said() {
    let too_high = |case: &Case| case.with(common::ORDER, 8.0);
    check_each(on_tracks(&[(16, 16)]).iter().map(too_high).collect(), |case| {
        let notes = case.watched().engine.summary().notes.join("\n");
        require(notes.contains("order 7"), || format!("the notes are {notes:?}"))
    });
}
