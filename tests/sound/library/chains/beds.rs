//! The Encoder's `layout`.

use crate::support::listening::{self, Audio, RATE, after, level, tone};
use periphon_dsp::engine::Setup;
use periphon_dsp::layout::{Coordinates, Duty, Layout, Loudspeaker};
use periphon_dsp::params::Asset;
use periphon_stages::encoder::STAGE;
use periphon_test_support::FilesById;
use std::sync::Arc;

/// Frame n has a 1 in channel n, so a stage with no memory gives its matrix.
fn each_in_turn(channels: usize) -> Audio {
    (0..channels)
        .map(|channel| (0..channels).map(|at| f32::from(at == channel)).collect())
        .collect()
}

#[track_caller]
fn assert_column(bus: &Audio, input: usize, words: &str) {
    let alone = listening::play(&format!("encoder order=3 {words}"), &[vec![1.0]]);
    let same =
        bus.iter().zip(alone).all(|(actual, wanted)| (actual[input] - wanted[0]).abs() < 1e-5);
    assert!(same, "input {} is not at {words}", input + 1);
}

fn with_file(layout: Layout, inputs: usize, settings: &str) -> Setup {
    let mut setup = Setup::new(&STAGE, RATE, inputs).with("order=3 layout=file").unwrap();
    setup.load("layout", Asset::new("rig", Arc::new(layout)));
    setup.with(settings).unwrap()
}

#[test]
fn a_bed_has_the_directions_of_bs_2051_and_an_lfe_that_is_10_db_up_in_w() {
    let bus = listening::play("encoder order=3 layout=7.1.4", &each_in_turn(12));
    let azimuths = [30, -30, 0, 0, 90, -90, 135, -135, 45, -45, 135, -135];
    for (input, azimuth) in azimuths.into_iter().enumerate().filter(|(input, _)| *input != 3) {
        let elevation = if input < 8 { 0 } else { 45 };
        assert_column(&bus, input, &format!("azimuth={azimuth} elevation={elevation}"));
    }
    assert!((bus[0][3] - 10f32.sqrt()).abs() < 1e-5 && bus[1..].iter().all(|lane| lane[3] == 0.0));
}

#[test]
fn a_bed_turns_and_spreads_as_a_whole_and_each_channel_has_its_level() {
    let words = "encoder order=3 layout=5.1 azimuth=40 spread=25 gain_2=-6 lfe_gain=-10";
    let bus = listening::play(words, &each_in_turn(6));
    assert_column(&bus, 0, "azimuth=70 spread=25");
    assert_column(&bus, 1, "azimuth=10 spread=25 gain=-6");
    assert!((bus[0][3] - 1.0).abs() < 1e-5);
    let raised = listening::play("encoder order=3 layout=quad elevation=90", &each_in_turn(4));
    assert_column(&raised, 0, "azimuth=90 elevation=45");
}

/// The Decoder lowers an LFE output by the 10 dB that the playback system adds.
#[test]
fn an_lfe_keeps_its_balance_with_the_mains_bass_through_the_bus_and_back() {
    let [centre, lfe] = [2, 3].map(|playing| {
        let mut input = vec![vec![0.0; 19_200]; 6];
        input[playing] = tone(30.0, 19_200).remove(0);
        level(&after(
            &listening::play(
                "encoder order=3 layout=5.1 decoder layout=5.1 subwoofers=crossover",
                &input,
            )[3..4],
            9600,
        ))
    });
    let sent = level(&after(&tone(30.0, 19_200), 9600));
    println!("{:.1} dB from the centre, {:.1} dB from the LFE", centre - sent, lfe - sent);
    assert!((lfe - centre - 10.0).abs() < 3.0 && (lfe - sent).abs() < 0.3, "{centre} {lfe} {sent}");
}

#[test]
fn a_rigs_recording_keeps_its_channels_and_its_subwoofer() {
    let subwoofer = Loudspeaker { duty: Duty::Subwoofer, ..Loudspeaker::new(2, 0.0, -20.0, 3.0) };
    let trimmed = Loudspeaker { gain: 0.5, ..Loudspeaker::new(200, -100.0, 30.0, 7.0) };
    let rig = Layout::new("rig", vec![trimmed, subwoofer, Loudspeaker::new(1, 20.0, 0.0, 2.0)]);
    let rig = Layout { coordinates: Coordinates::Angles, ..rig };
    let mut engine = with_file(rig.clone(), 200, "clockwise=on").engine().unwrap();
    let bus = engine.render(&each_in_turn(200));
    assert_column(&bus, 0, "azimuth=-20");
    assert_column(&bus, 199, "azimuth=100 elevation=30");
    assert!(
        bus[0][1] == 1.0 && bus.iter().all(|lane| lane[2..199].iter().all(|&gain| gain == 0.0))
    );
    assert!(engine.summary().notes.join("\n").contains("uses 3 of 200 input channels"));
    let refusal = with_file(rig, 6, "").design().err().unwrap().to_string();
    assert_eq!(refusal, "the layout needs 200 input channels, not 6");
}
