use crate::samples::*;
use periphon_dsp::engine::Setup;
use periphon_dsp::layout::LayoutChoice;
use periphon_dsp::params::{Asset, FileKind};
use periphon_dsp::spatial::weights::Weights;
use periphon_io::layout::{CODEC, Layout, parse, to_json};
use periphon_stages::decoder::STAGE;
use periphon_test_support::FilesById;
use std::sync::Arc;

const THIRD: f64 = 0.577_350_269;

pub fn first_row(layout: &Layout) -> Vec<f64> {
    layout.matrix.as_ref().unwrap().gains.row(0).iter().copied().collect()
}

#[test]
fn iem_json_gives_a_layout_a_matrix_and_a_subwoofer() {
    let layout = read(JSON);
    assert_eq!(layout.name, "Grüner Saal");
    let rows = ["3 22.5 10 2.5 1 m", "1 -22.5 0 2 0.5 m", "1 0 -90 1 0 i", "4 0 0 2.5 1 s"];
    assert_eq!(listed(&layout), rows);
    assert_close(first_row(&layout), &[0.5, 0.25 * THIRD, 0.0, 0.5 * THIRD]);
    assert_eq!(layout.matrix.unwrap().channels, [3, 1]);
    let generic =
        JSON.replace("LoudspeakerLayout", "GenericLayout").replace("Loudspeakers", "Elements");
    assert_eq!(listed(&read(&generic)), rows);
}

#[test]
fn weights_that_are_already_applied_are_not_applied_twice() {
    let layout = read(&JSON.replace(r#""none""#, r#""inPhase", "WeightsAlreadyApplied": true"#));
    assert_eq!(layout.matrix.as_ref().unwrap().weights, Weights::InPhase);
    let mut setup = Setup::new(&STAGE, 48e3, 4)
        .with("layout=file method=file subwoofers=off limiter=off")
        .unwrap();
    setup.load("layout", Asset::new("a", Arc::new(layout)));
    let impulse = |at| (0..4).map(|frame| f32::from(frame == at)).collect();
    let output = setup.engine().unwrap().render(&(0..4).map(impulse).collect::<Vec<_>>());
    assert_close(output[2].iter().map(|&gain| gain.into()), &[0.5, 0.25, 0.0, 0.5]);
}

#[test]
fn json_survives_editing_by_hand() {
    for edited in [
        with_decimal_commas(JSON),
        JSON.replace("382.5", "382,5"),
        JSON.replace("382.5", r#""382,5""#).replace("true", r#""yes""#),
        JSON.replace(r#""Gain": 0 }"#, "\"Gain\": 0, }, // the floor"),
    ] {
        assert_eq!(read(&edited), read(JSON));
    }
}

#[test]
fn ambdec_gives_two_bands_on_its_ports() {
    let layout = read(AMBDEC);
    assert_eq!(listed(&layout), ["6 30 0 2 1 m", "5 -30 0 2.5 1 m"]);
    assert_close(first_row(&layout), &[0.5f64.sqrt(), 0.15 * THIRD, 0.0, 0.3 * THIRD]);
    let matrix = layout.matrix.unwrap();
    let low = matrix.low_band.unwrap();
    assert_close(
        low.gains.row(1).iter().copied(),
        &[0.5f64.sqrt(), -0.3 * THIRD, 0.0, 0.6 * THIRD],
    );
    assert!(low.crossover == 500.0 && matrix.compensation.delay && !matrix.compensation.gain);
}

#[test]
fn ambix_applies_each_of_its_options() {
    for (option, doubled) in [
        ("", [1, 2, 3, 4, 5, 6, 7, 8, 9]),
        ("/flip 1", [1, -2, 3, 4, -5, -6, 7, 8, 9]),
        ("/flop 1", [1, 2, 3, -4, -5, 6, 7, -8, 9]),
        ("/flap 1", [1, 2, -3, 4, 5, -6, 7, -8, 9]),
        ("/invert_condon_shortley 1", [1, -2, 3, -4, 5, -6, 7, -8, 9]),
        ("/coeff_seq fuma", [1, 3, 4, 2, 9, 7, 5, 6, 8]),
        ("/coeff_seq sid", [1, 3, 4, 2, 6, 8, 9, 7, 5]),
    ] {
        let layout = read(&AMBIX.replace("#GLOBAL", &format!("#GLOBAL\n{option}")));
        assert_close(first_row(&layout), &doubled.map(|gain| 0.5 * f64::from(gain)));
    }
    assert_close([first_row(&read(&AMBIX.replace("n3d", "sn3d")))[1]], &[THIRD]);
}

#[test]
fn spatgris_has_x_to_the_right_and_channels_in_its_names() {
    for text in [SPATGRIS, SPATGRIS_4] {
        assert_eq!(listed(&read(text)), ["7 -36.87 0 1 0.1 m", "2 90 0 1 1 d"]);
        assert!(read(text).notes[0].contains("mute_2"));
    }
}

#[test]
fn icst_gives_the_same_from_xml_and_from_its_clockwise_table() {
    let headed = format!("azimuth;elevation;distance;name;colour;dB\n{ICST_TABLE}");
    for text in [ICST, ICST_TABLE, &headed] {
        assert_eq!(listed(&read(text)), ["1 -90 0 2 0.1 m", "2 0 0 3 1 s"]);
    }
}

#[test]
fn ssr_expands_its_arrays_and_skips_channels() {
    let layout = read(SSR);
    assert!(is_at(&layout, 2, [0.0, 2.0, 0.0]) && is_at(&layout, 8, [3.0, 1.5, 0.0]));
    assert_eq!((layout.mains().count(), listed(&layout)[7].as_str()), (7, "10 0 0 0 1 s"));
}

#[test]
fn every_format_reads_the_same_in_any_encoding_or_case_and_under_a_title() {
    for text in ALL {
        let clean = read(text);
        for (index, bytes) in variants(text).iter().enumerate() {
            let layout = parse(bytes).unwrap_or_else(|error| panic!("{index}: {error}\n{text}"));
            assert_eq!((listed(&layout), &layout.matrix), (listed(&clean), &clean.matrix));
        }
    }
}

#[test]
fn state_and_export_read_back_exactly() {
    for layout in ALL
        .map(read)
        .into_iter()
        .chain(LayoutChoice::ALL.into_iter().filter_map(periphon_dsp::layout::built_in))
    {
        let stored = CODEC.store(&Asset::new("a", Arc::new(layout.clone()))).unwrap();
        assert_eq!(*CODEC.restore("a", &stored).unwrap().data::<Layout>().unwrap(), layout);
        let exported = read(&to_json(&layout));
        assert_eq!((exported.loudspeakers, exported.matrix), (layout.loudspeakers, layout.matrix));
    }
}
