//! A sound rig.

use super::hall::{Hall, faults};
use periphon_dsp::Complex64;
use periphon_dsp::layout::{Band, BandShape, Tuning};
use periphon_dsp::measure::{Front, Known, Sweeps};
use periphon_dsp::units::gain_to_db;

fn spread(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
}

fn thirds() -> impl Iterator<Item = f64> + Clone {
    (-7..=10).map(|step| 1000.0 * (f64::from(step) / 3.0).exp2())
}

#[test]
fn places_levels_and_drift_are_found_with_every_microphone_and_rate() {
    let halls = [
        Hall::new(),
        Hall { rate: 44_100.0, drift: -100e-6, ..Hall::new().with_tetrahedron() },
        Hall { rate: 96e3, drift: 400e-6, ..Hall::new().with_omni() },
        Hall { rate: 16e3, noise: 0.0, drift: 0.0, ..Hall::new() },
    ];
    for mut hall in halls {
        hall.rig.iter_mut().for_each(|one| one.place.gain = 0.6 + 0.1 * one.place.channel as f64);
        let report = hall.measure(&hall.known());
        assert_eq!(faults(&report), [], "{:?}", report.findings);
        assert!((report.drift.unwrap() - 1e6 * hall.drift).abs() < 1.0, "{:?}", report.drift);
        let pairs = || report.layout.mains().zip(hall.rig.iter().map(|one| &one.place));
        assert_eq!(pairs().count(), 8);
        for (found, real) in pairs() {
            assert!(found.direction().angle_to(real.direction()) < 1.0, "{found:?}");
            assert!((found.distance - real.distance).abs() < 0.01, "{found:?}");
        }
        assert!(spread(pairs().map(|(found, real)| gain_to_db(found.gain * real.gain))) < 0.3);
        let bands = |row| thirds().map(move |hertz| (row, hertz));
        let effects = (0..8)
            .flat_map(bands)
            .map(|(row, at)| report.layout.loudspeakers[row].tuning.decibels_at(at));
        let effect = spread(effects);
        assert!(
            effect < 1.5,
            "alike loudspeakers are set {effect:.1} dB apart at {} Hz",
            hall.rate
        );
    }
}

#[test]
fn coloured_loudspeakers_come_out_alike() {
    let (mut hall, mut random) = (Hall::new(), fastrand::Rng::with_seed(3));
    for source in &mut hall.rig {
        let band = |_| {
            let (frequency, gain) = (200.0 * 50f64.powf(random.f64()), 12.0 * random.f64() - 6.0);
            Band::new(BandShape::Peak, frequency, gain, 0.7 + 1.3 * random.f64())
        };
        source.bands = (0..3).map(band).collect();
    }
    let tuned = hall.measure(&hall.known()).layout;
    let own = |row: usize, hertz| Tuning::new(0.0, hall.rig[row].bands.clone()).decibels_at(hertz);
    let added = |row: usize, hertz| {
        tuned.loudspeakers[row].tuning.decibels_at(hertz) + gain_to_db(tuned.loudspeakers[row].gain)
    };
    assert!(thirds().any(|hertz| spread((0..8).map(|row| own(row, hertz))) > 8.0));
    for hertz in thirds() {
        let apart = spread((0..8).map(|row| own(row, hertz) + added(row, hertz)));
        assert!(apart < 1.5, "{apart:.2} dB at {hertz:.0} Hz");
    }
    let deep = spread((0..8).map(|row| added(row, 40.0)));
    assert!(deep < 4.0, "the deep bass, which was not measured, is set {deep:.1} dB apart");
}

/// The treble does not show such a floor, so its dips of up to 10 dB look like the loudspeakers'.
#[test]
fn the_dips_of_a_dull_floor_are_not_filled() {
    let floor = |hertz: f64| 0.9 / Complex64::new(1.0, hertz / 1000.0);
    for hall in [Hall::new(), Hall::new().with_omni(), Hall { walls: 0.0, ..Hall::new() }] {
        let hall = Hall { floor, ..hall };
        let report = hall.measure(&hall.known());
        let deepest = report.tones.iter().flat_map(|x| &x.colour).fold(0.0, |low, x| x.1.min(low));
        let boosts = (0..8).flat_map(|row| thirds().map(move |hertz| (row, hertz)));
        let boost = boosts
            .map(|(row, at)| report.layout.loudspeakers[row].tuning.decibels_at(at))
            .fold(0.0, f64::max);
        println!("dips of {deepest:.1} dB, and boosts of {boost:.1} dB");
        assert!(deepest < -5.0 && boost < 1.5, "dips of {deepest:.1} dB, boosts of {boost:.1} dB");
    }
}

#[test]
fn the_latency_and_the_front_come_from_whatever_is_known() {
    let hall = Hall::new();
    let (recording, first) = (hall.record(), &hall.rig[0].place);
    let mut turned = hall.layout();
    turned.loudspeakers.iter_mut().for_each(|one| one.azimuth += 170.0);
    let nearest = hall.rig.iter().map(|one| one.place.distance).fold(f64::MAX, f64::min);
    for (layout, front, azimuth, distance) in [
        (None, Front::Fitted, 0.0, first.distance - nearest + 2.0),
        (None, Front::FirstAt(30.0), 30.0, first.distance - nearest + 2.0),
        (Some(turned), Front::Fitted, first.azimuth + 170.0, first.distance),
    ] {
        let mut known = Known::default();
        (known.layout, known.front) = (layout, Some(front));
        let report = hall.read(&recording, &known).unwrap();
        let found = &report.layout.loudspeakers[0];
        assert!((found.azimuth - azimuth).abs() < 0.5 && (found.distance - distance).abs() < 0.005);
        assert_eq!(faults(&report), []);
    }
}

/// Recordings of an earlier release's sweeps have to be read.
#[test]
fn sweeps_of_version_1_keep_their_times_and_their_signal() {
    let description = "Periphon sweeps 1: 1 s on channels 1 2 5, then 1 2";
    let sweeps = Sweeps::parse(description).unwrap();
    assert_eq!(sweeps.description(), description);
    let turns: Vec<_> =
        sweeps.turns().iter().map(|turn| format!("{} {:.2}", turn.0, turn.1)).collect();
    assert_eq!(turns, ["1 1.00", "2 2.40", "5 4.00", "1 5.55", "2 7.15"]);
    let phase = 25.0 * std::f64::consts::TAU / 800f64.ln() * (800f64.sqrt() - 1.0);
    assert!((sweeps.signal(48e3, 0.0)[24_000] - phase.sin()).abs() < 1e-9);
    for damaged in [
        "",
        "1 s on channels 2 1, then 1",
        "NaN s on channels 1, then 1",
        "1 s on channels 0, then 0",
    ] {
        assert!(Sweeps::parse(&format!("Periphon sweeps 1: {damaged}")).is_err());
    }
}
