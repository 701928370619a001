//! Layouts that people use, from the folder that `PERIPHON_TEST_DATA` names.

use crate::samples::{is_at, listed, variants, with_decimal_commas};
use periphon_dsp::engine::Setup;
use periphon_dsp::layout::Duty;
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::{Direction, Order};
use periphon_io::{assets, layout};
use periphon_stages::decoder::quality::{Quality, Survey};
use periphon_stages::decoder::{Decoding, STAGE};
use std::path::PathBuf;

/// A file, its main loudspeakers, its subwoofers' channels, and one channel with its position.
type Expected = (&'static str, usize, &'static [usize], usize, [f64; 3]);

const PLACED: [Expected; 15] = [
    ("adt_lscoordinates.csv", 24, &[], 2, [4.6, 2.023, 1.381]),
    ("ambdec_itu5.1-ord2-optim.ambdec", 5, &[], 2, [1.299, 0.75, 0.0]),
    ("ambdec_rings-16861-3h3v.ambdec", 22, &[], 10, [0.0, 1.731, 1.453]),
    ("ccrma_stage.csv", 56, &[], 11, [0.0, 1.467, 2.348]),
    ("icst_kompositionsstudio.xml", 17, &[18], 9, [1.949, 2.116, 3.065]),
    ("iem_cube.json", 25, &[], 2, [0.914, -0.407, 0.0]),
    ("iem_produktionsstudio.json", 12, &[4], 5, [-1.365, 1.365, 0.0]),
    ("sfs_rostock_2018.csv", 64, &[], 9, [1.6875, 1.8702, 1.6203]),
    ("spatgris_satosphere.xml", 93, &[100, 101, 102, 103, 104], 2, [0.354, 0.354, 0.866]),
    ("spatgris_scrime.xml", 19, &[1, 2], 17, [0.383, -0.924, 0.0]),
    ("spaudiopy_graz.json", 19, &[], 6, [-0.189, -0.982, 0.010]),
    ("spaudiopy_partial_frontal.json", 9, &[], 8, [0.433, 0.25, 0.866]),
    ("ssr_rostock_horizontal.asd", 64, &[], 64, [2.0, -0.13, 0.0]),
    ("tuberlin_large_studio_speakers_xyz.csv", 21, &[], 2, [2.83, 3.11, 0.25]),
    ("tuberlin_small_studio_8ring.json", 8, &[], 4, [0.0, -1.0, 0.0]),
];
const MATRICES: [&str; 3] =
    ["iem_22_2_nhk.json", "ambix_octagon-3h0v.config", "ambix_mumuth-kk-AllRad_o5.config"];

fn path(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("PERIPHON_TEST_DATA").unwrap()).join("layouts").join(name)
}

fn decoder(name: &str, order: usize, settings: &str) -> Setup {
    let mut setup = Setup::new(&STAGE, 48e3, Order(order).channels()).with(settings).unwrap();
    assets::assign(&mut setup, "layout", path(name).to_str().unwrap()).unwrap();
    setup
}

/// The outputs once a steady source has settled.
fn steady_gains(name: &str, order: usize, settings: &str, source: Direction) -> Vec<f64> {
    let mut engine =
        decoder(name, order, settings).with("normalization=n3d").unwrap().engine().unwrap();
    let frames = engine.summary().latency + engine.tail() + 1;
    let bus: Vec<_> =
        harmonics(Order(order), source).iter().map(|&y| vec![y as f32; frames]).collect();
    engine.render(&bus).iter().map(|channel| channel[frames - 1].into()).collect()
}

fn loudest_channel(gains: &[f64]) -> usize {
    1 + (0..gains.len()).max_by(|&a, &b| gains[a].total_cmp(&gains[b])).unwrap()
}

/// At order 5, over the upper half-sphere and over what the layout covers.
fn quality(name: &str, method: &str) -> [Quality; 2] {
    let design = decoder(name, 5, &format!("method={method}")).design().unwrap();
    let survey = Survey::new(design.summary.report::<Decoding>().unwrap()).unwrap();
    [survey.quality_where(&|direction| direction.elevation() >= 0.0), survey.quality()]
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn every_file_has_its_positions_units_channels_and_subwoofers() {
    for (name, mains, subwoofers, channel, position) in PLACED {
        let layout = layout::read(&path(name)).unwrap();
        let duty = if name.starts_with("spatgris") { Duty::Direct } else { Duty::Subwoofer };
        let found: Vec<usize> = layout.on_duty(duty).map(|one| one.channel).collect();
        assert_eq!((layout.mains().count(), &found[..]), (mains, subwoofers), "{name}");
        assert!(is_at(&layout, channel, position), "{name}");
    }
    assert_eq!(path("").read_dir().unwrap().count(), PLACED.len() + MATRICES.len());
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn every_file_loads_however_it_is_saved() {
    for name in PLACED.map(|file| file.0).into_iter().chain(MATRICES) {
        let text = std::fs::read_to_string(path(name)).unwrap();
        let (clean, mut variants) = (layout::read(&path(name)).unwrap(), variants(&text));
        if name.ends_with(".csv") || name.ends_with(".json") {
            variants.push(with_decimal_commas(&text).into());
        }
        for (index, bytes) in variants.iter().enumerate() {
            let layout =
                layout::parse(bytes).unwrap_or_else(|error| panic!("{name} {index}: {error}"));
            assert_eq!(
                (listed(&layout), &layout.matrix),
                (listed(&clean), &clean.matrix),
                "{name}"
            );
        }
    }
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn a_source_comes_from_the_loudspeaker_that_its_matrix_means() {
    for (name, azimuth, elevation, channel) in [
        ("iem_22_2_nhk.json", 90.0, 0.0, 11),
        ("iem_22_2_nhk.json", -135.0, 30.0, 18),
        ("iem_cube.json", -69.0, 28.0, 14),
        ("iem_produktionsstudio.json", 135.0, 0.0, 5),
        ("ambdec_itu5.1-ord2-optim.ambdec", -110.0, 0.0, 5),
        ("ambdec_rings-16861-3h3v.ambdec", 90.0, -40.0, 16),
        ("ambix_octagon-3h0v.config", 67.5, 0.0, 2),
        // Its second row leans to the left, and the file flips it.
        ("ambix_mumuth-kk-AllRad_o5.config", -95.0, 60.0, 2),
    ] {
        let source = Direction::from_degrees(azimuth, elevation);
        let gains = steady_gains(name, 7, "method=file subwoofers=off", source);
        assert_eq!(loudest_channel(&gains), channel, "{name}");
    }
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn the_low_band_of_ambdecs_5_1_rebuilds_the_velocity_vector() {
    let source = Direction::from_degrees(70.0, 0.0);
    let gains = steady_gains("ambdec_itu5.1-ord2-optim.ambdec", 2, "method=file", source);
    let speakers = [110.0, 30.0, 0.0, -30.0, -110.0].map(f64::to_radians);
    let moment =
        |of: fn(f64) -> f64| gains.iter().zip(speakers).map(|(g, a)| g * of(a)).sum::<f64>();
    let (pressure, x, y) = (moment(|_| 1.0), moment(f64::cos), moment(f64::sin));
    assert!(
        (y.atan2(x).to_degrees() - 70.0).abs() < 3.0 && (x.hypot(y) / pressure - 1.0).abs() < 0.1
    );
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn allrad_matches_iem_on_the_cube_and_optimized_does_better() {
    for method in ["file", "allrad"] {
        let [Quality { loudness_spread, mean_error, mean_re, .. }, _] =
            quality("iem_cube.json", method);
        println!("{method}: {loudness_spread:.3} dB, {mean_error:.3}°, {mean_re:.4}");
        assert!((loudness_spread - 1.57).abs() < 0.02 && (mean_error - 2.12).abs() < 0.01);
        assert!((mean_re - 0.922).abs() < 1e-3);
    }
    let [best, _] = quality("iem_cube.json", "optimized");
    println!("{best:?}");
    assert!(best.loudness_spread <= 0.5 && best.mean_error <= 1.5 && best.mean_re >= 0.925);
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn optimized_beats_allrad_on_every_dome() {
    let is_dome = |name: &&str| !["5.1", "rostock", "8ring"].iter().any(|ring| name.contains(ring));
    for name in PLACED.map(|file| file.0).into_iter().filter(is_dome) {
        for (ours, allrad) in quality(name, "optimized").into_iter().zip(quality(name, "allrad")) {
            assert!(ours.loudness_spread < allrad.loudness_spread, "{name}");
            assert!(ours.mean_error < allrad.mean_error, "{name}");
        }
    }
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn real_domes_have_their_stated_figures() {
    // The loudness spread, mean error and mean rE of `allrad`, and then of `optimized`.
    #[rustfmt::skip]
    let table = [
        ("iem_cube.json", [1.58, 2.12, 0.922], [0.32, 1.01, 0.929]),
        ("iem_produktionsstudio.json", [1.77, 4.77, 0.877], [0.17, 1.36, 0.852]),
        ("ccrma_stage.csv", [3.92, 2.27, 0.927], [0.17, 0.27, 0.936]),
        ("icst_kompositionsstudio.xml", [2.41, 4.84, 0.885], [0.20, 1.52, 0.869]),
        ("spatgris_satosphere.xml", [4.81, 2.76, 0.932], [0.21, 0.39, 0.938]),
        ("spatgris_scrime.xml", [1.34, 3.33, 0.908], [0.29, 1.47, 0.908]),
        ("tuberlin_large_studio_speakers_xyz.csv", [2.75, 2.41, 0.916], [0.34, 1.40, 0.921]),
    ];
    for (name, allrad, optimized) in table {
        for (method, stated) in [("allrad", allrad), ("optimized", optimized)] {
            let [Quality { loudness_spread, mean_error, mean_re, .. }, _] = quality(name, method);
            let figures = [loudness_spread, mean_error, mean_re];
            println!("{name}, {method}: {figures:.3?}");
            let is_near = |index: usize, room: f64| (figures[index] - stated[index]).abs() < room;
            assert!(is_near(0, 0.02) && is_near(1, 0.02) && is_near(2, 0.002), "{name}, {method}");
        }
    }
}
