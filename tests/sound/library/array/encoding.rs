use super::simulation::{Mount, error_db, plane_wave, steady};
use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::fir::spectrum;
use periphon_dsp::layout::{Layout, Loudspeaker};
use periphon_dsp::params::Asset;
use periphon_dsp::spatial::translation::interior_pressure;
use periphon_dsp::spatial::{
    Direction, Order, Vector, grid, harmonics::harmonics, order_and_degree,
};
use periphon_dsp::special::bessel::near_field;
use periphon_dsp::units::{SPEED_OF_SOUND, db_to_gain, gain_to_db, wavenumber};
use periphon_stages::array::{Report, STAGE};
use periphon_stages::{decoder, encoder, source};
use periphon_test_support::FilesById;
use std::sync::Arc;

/// The simulated capsules have no noise, so the filters can reach deep.
fn setup(inputs: usize, settings: &str) -> Setup {
    Setup::new(&STAGE, 48e3, inputs)
        .with("normalization=n3d max_gain=40 lift=off")
        .unwrap()
        .with(settings)
        .unwrap()
}

/// Capsule k of the table is on the channel `count − k`.
fn with_table(directions: &[Direction], distance: f64, settings: &str) -> Setup {
    let row = |(index, direction): (usize, &Direction)| {
        Loudspeaker::at(directions.len() - index, direction.vector() * distance)
    };
    let layout = Layout::new("table", directions.iter().enumerate().map(row).collect());
    let mut setup = setup(directions.len(), settings).with("geometry=file").unwrap();
    setup.load("geometry", Asset::new("table", Arc::new(layout)));
    setup
}

fn report(setup: &Setup) -> Report {
    setup.design().unwrap().summary.report::<Report>().unwrap().clone()
}

fn ring(count: usize, first: f64, turn: f64) -> Vec<Direction> {
    (0..count)
        .map(|k| Direction::from_degrees(first + turn * k as f64 / count as f64, 0.0))
        .collect()
}

/// By channel.
fn directions(report: &Report) -> Vec<Direction> {
    let mut capsules = report.capsules.clone();
    capsules.sort_by_key(|capsule| capsule.channel);
    capsules.iter().map(|capsule| capsule.direction).collect()
}

fn against_plane_wave(bus: &[Complex64], from: Direction) -> Vec<(Complex64, Complex64)> {
    let expected = harmonics(Order::fitting(bus.len()), from);
    bus.iter().zip(expected).map(|(&actual, expected)| (actual, expected.into())).collect()
}

#[test]
fn a_ring_gives_the_encoders_signal_in_each_degree() {
    let mut worst = f64::MIN;
    for rate in [44_100.0, 48e3, 96e3, 192e3] {
        for (direction, turn) in [("ccw", 360.0), ("cw", -360.0)] {
            let settings = format!("mics=16 radius=0.0875 max_gain=40 direction={direction}");
            let mut array = Setup::new(&STAGE, rate, 16).with(&settings).unwrap().engine().unwrap();
            for (hertz, degrees, azimuth) in [(1e3, 3, 37.0), (2e3, 5, -100.0), (3e3, 6, 171.0)] {
                let from = Direction::from_degrees(azimuth, 0.0);
                let pressures = plane_wave(Mount::Rigid, 0.0875, &ring(16, 0.0, turn), from, hertz);
                let actual = steady(&mut array, rate, hertz, &pressures);
                let encoder =
                    Setup::new(&encoder::STAGE, rate, 1).with(&format!("azimuth={azimuth}"));
                let expected = encoder.unwrap().engine().unwrap().render(&[vec![1.0]]);
                assert_eq!(actual.len(), 64);
                for degree in 0..=degrees {
                    let channels = (0..64).filter(|&k| order_and_degree(k).1.abs() == degree);
                    let error =
                        error_db(channels.map(|k| (actual[k], f64::from(expected[k][0]).into())));
                    assert!(error < -38.0, "degree {degree}, {hertz} Hz at {rate}: {error:.1} dB");
                    worst = worst.max(error);
                }
            }
        }
    }
    println!("ring: {worst:.1} dB at worst");
}

#[test]
fn any_ring_is_right_with_its_offset_and_trims() {
    for (count, mount, baffle) in [
        (3, Mount::Rigid, "baffle=rigid"),
        (8, Mount::Open, "baffle=open"),
        (23, Mount::Cardioid, "capsule=cardioid"),
    ] {
        let order = ((count - 1) / 2).min(10);
        let settings = format!(
            "mics={count} order={order} radius=0.05 offset=25 direction=cw trim_2=-6 {baffle}"
        );
        let band = report(&setup(count, &settings)).curves[order].usable.clone().unwrap();
        let (from, hertz) =
            (Direction::from_degrees(-70.0, 0.0), (band.start() * band.end()).sqrt());
        let mut pressures = plane_wave(mount, 0.05, &ring(count, 25.0, -360.0), from, hertz);
        pressures[1] *= db_to_gain(6.0);
        let bus = steady(&mut setup(count, &settings).engine().unwrap(), 48e3, hertz, &pressures);
        let error = error_db(against_plane_wave(&bus, from));
        assert!(error < -20.0, "{settings}: {error:.1} dB");
    }
}

#[test]
fn no_filter_exceeds_max_gain_and_each_has_decayed_at_its_ends() {
    let arrays = [
        "",
        "mics=5 radius=0.2",
        "geometry=em32",
        "geometry=em32 baffle=open",
        "geometry=tetrahedral",
        "geometry=em32 capture=source",
    ];
    let mut worst = f64::MIN;
    for array in arrays {
        for (limit, rate) in
            [(0.0, 48e3), (12.0, 192e3), (40.0, 44_100.0), (40.0, 192e3), (60.0, 48e3)]
        {
            let setup =
                Setup { sample_rate: rate, ..setup(32, &format!("{array} max_gain={limit}")) };
            for (mode, curve) in report(&setup).curves.iter().enumerate() {
                let case = format!("'{array}' at {limit} dB and {rate} Hz, filter {mode}");
                let powers = spectrum(&curve.taps, 1 << 17).into_iter().map(|bin| bin.norm_sqr());
                let gain = gain_to_db(powers.fold(0.0, f64::max).sqrt());
                assert!(gain <= limit, "{case}: {gain} dB");
                let peak = |taps: &[f32]| taps.iter().fold(0.0, |peak, tap| tap.abs().max(peak));
                let (taps, end) = (&curve.taps, curve.taps.len() / 100);
                let ends = gain_to_db(
                    (peak(&taps[..end]).max(peak(&taps[taps.len() - end..])) / peak(taps)).into(),
                );
                assert!(ends < -60.0, "{case}: its ends are at {ends:.1} dB");
                worst = worst.max(ends);
            }
        }
    }
    println!("ends: {worst:.1} dB at worst");
}

/// The direction of the intensity at order 1, and of the energy vector above it.
fn arrival(bus: &[Complex64], order: Order) -> Direction {
    let vector = if order.0 == 1 {
        Vector::from([3, 1, 2].map(|channel| (bus[0].conj() * bus[channel]).re))
    } else {
        let pull = |(direction, weight): (Direction, f64)| {
            let beam: Complex64 =
                harmonics(order, direction).iter().zip(bus).map(|(y, b)| b * y).sum();
            direction.vector() * (weight * beam.norm_sqr())
        };
        grid::quadrature(2 * order.0 + 1).into_iter().map(pull).sum()
    };
    Direction::of(vector).unwrap()
}

/// The manual's band in hertz, and its error in degrees.
fn stated_band(array: &str, order: usize) -> Option<([f64; 2], f64)> {
    match (array, order) {
        ("em32", 1) => Some(([38.0, 5100.0], 0.3)),
        ("em32", 2) => Some(([480.0, 5100.0], 0.5)),
        ("em32", 3) => Some(([1400.0, 5100.0], 1.0)),
        ("em32", 4) => Some(([2300.0, 4300.0], 1.7)),
        ("tetrahedral", 1) => Some(([20.0, 720.0], 0.7)),
        _ => None,
    }
}

#[test]
fn spherical_arrays_localise_in_each_orders_usable_band() {
    let tetrahedron = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];
    let tetrahedron = tetrahedron.map(|corner| Direction::of(corner.into()).unwrap()).to_vec();
    let em32 = setup(32, "geometry=em32");
    let table = with_table(&grid::spiral(20), 0.06, "baffle=open order=2");
    let arrays = [
        ("tetrahedral", Mount::Cardioid, 0.0147, tetrahedron, 1, setup(4, "geometry=tetrahedral")),
        ("em32", Mount::Rigid, 0.042, directions(&report(&em32)), 4, em32),
        ("open table", Mount::Open, 0.06, grid::spiral(20).into_iter().rev().collect(), 2, table),
    ];
    for (name, mount, radius, capsules, highest, setup) in arrays {
        let (report, mut engine) = (report(&setup), setup.engine().unwrap());
        assert_eq!(report.order, Order(highest));
        for order in 1..=highest {
            let bands = report.curves[..=order].iter().map(|curve| curve.usable.clone().unwrap());
            let (low, high) = bands.fold((0.0, f64::MAX), |(low, high), band| {
                (band.start().max(low), band.end().min(high))
            });
            assert!(high > 1.1 * low, "{name}, order {order}: {low} to {high} Hz");
            let mut worst = 0f64;
            for hertz in [low, (low * high).sqrt(), high] {
                for from in grid::spiral(14) {
                    let bus = steady(
                        &mut engine,
                        48e3,
                        hertz,
                        &plane_wave(mount, radius, &capsules, from, hertz),
                    );
                    worst = worst.max(arrival(&bus, Order(order)).angle_to(from));
                    let error = error_db(against_plane_wave(&bus[..Order(order).channels()], from));
                    assert!(error < -15.0, "{name}, order {order}, {hertz} Hz: {error:.1} dB");
                }
            }
            println!("{name}, order {order}: {low:.0} to {high:.0} Hz, {worst:.2}° at worst");
            let Some((band, limit)) = stated_band(name, order) else {
                // Twenty capsules on a spiral are far less even than a real microphone's.
                assert!(name == "open table" && worst < 10.0);
                continue;
            };
            assert!(worst < limit);
            assert!((low / band[0] - 1.0).abs() < 0.04 && (high / band[1] - 1.0).abs() < 0.04);
        }
    }
}

#[test]
fn an_offset_turns_a_spherical_array() {
    let (from, capsules) =
        (Direction::from_degrees(10.0, 30.0), directions(&report(&setup(32, "geometry=em32"))));
    let mut engine = setup(32, "geometry=em32 offset=50").engine().unwrap();
    let bus =
        steady(&mut engine, 48e3, 3e3, &plane_wave(Mount::Rigid, 0.042, &capsules, from, 3e3));
    assert!(error_db(against_plane_wave(&bus, Direction::from_degrees(60.0, 30.0))) < -20.0);
}

#[test]
fn equalization_keeps_a_diffuse_field_level_above_aliasing() {
    for (settings, mount, hertz) in [
        ("geometry=em32", Mount::Rigid, 12e3),
        ("geometry=tetrahedral", Mount::Cardioid, 14e3),
        ("", Mount::Rigid, 12e3),
    ] {
        let levels = ["on", "off"].map(|switch| {
            let setup =
                setup(32, &format!("{settings} order=1 filter_length=0.005 equalization={switch}"));
            let (report, mut engine) = (report(&setup), setup.engine().unwrap());
            let field = if report.by_degree { ring(67, 0.0, 360.0) } else { grid::spiral(200) };
            let (mut actual, mut expected) = (0.0, 0.0);
            for from in field {
                let mut pressures =
                    plane_wave(mount, report.radius, &directions(&report), from, hertz);
                pressures.resize(32, Complex64::ZERO);
                actual += steady(&mut engine, 48e3, hertz, &pressures)
                    .iter()
                    .map(Complex64::norm_sqr)
                    .sum::<f64>();
                expected += 4.0;
            }
            10.0 * f64::log10(actual / expected)
        });
        println!(
            "'{settings}' at {hertz} Hz: {:.1} dB, and {:.1} dB unequalized",
            levels[0], levels[1]
        );
        assert!(levels[0].abs() < 0.6 && (5.5..7.5).contains(&levels[1]));
    }
}

/// Source gives a pattern of order N the all-pass phase of N crossovers, the same in every direction.
fn common_phase(order: usize, radius: f64, hertz: f64) -> Complex64 {
    let s = Complex64::I * wavenumber(hertz) * radius;
    periphon_dsp::pattern::fade::CORNERS[..order]
        .iter()
        .map(|corner| (s - corner) / (s + corner))
        .product()
}

#[test]
fn a_source_recorded_from_all_round_gives_its_own_field_through_source() {
    let monopoles =
        [([0.04, 0.0, 0.01], 1.0), ([-0.03, 0.02, 0.0], -1.3), ([0.0, -0.04, -0.02], 0.6)];
    let field = |point: Vector, k: f64| -> Complex64 {
        let distances = monopoles.map(|(place, gain)| ((point - Vector::from(place)).norm(), gain));
        distances.iter().map(|&(r, gain)| Complex64::cis(-k * r) * gain / r).sum()
    };
    let array = setup(32, "geometry=em32 capture=source radius=0.8");
    let (capsules, mut array) = (directions(&report(&array)), array.engine().unwrap());
    let source = Setup::new(&source::STAGE, 48e3, 25)
        .with("pattern=input normalization=n3d radius=1.5 facing=manual");
    let placement =
        "distance=3 azimuth=40 elevation=15 reference=3 unity_distance=3 boost_limit=72";
    let mut source = source.unwrap().with(placement).unwrap().engine().unwrap();
    let position = Direction::from_degrees(40.0, 15.0).vector() * 3.0;
    for hertz in [500.0, 1000.0, 2000.0] {
        let k = wavenumber(hertz);
        let recorded: Vec<_> =
            capsules.iter().map(|capsule| field(capsule.vector() * 0.8, k)).collect();
        let mut bus = steady(&mut source, 48e3, hertz, &steady(&mut array, 48e3, hertz, &recorded));
        // Loudspeakers at the reference radius add their near field, travel time and 1/r.
        for (channel, value) in bus.iter_mut().enumerate() {
            *value *= near_field(order_and_degree(channel).0, k * 3.0);
        }
        let scale = Complex64::cis(-k * 3.0) / (3.0 * common_phase(4, 1.5, hertz));
        let points =
            grid::spiral(40).into_iter().map(|d| d.vector() * (0.6 * SPEED_OF_SOUND / hertz));
        let error = error_db(
            points.map(|x| (interior_pressure(&bus, k, x) * scale, field(x - position, k))),
        );
        println!("source at {hertz} Hz: {error:.1} dB");
        assert!(error < -45.0);
    }
}

#[test]
fn a_point_source_in_the_centre_gives_its_own_signal_at_any_radius() {
    for (radius, hertz) in [(0.3, 40.0), (1.0, 15e3), (5.0, 333.0)] {
        let mut engine = setup(4, &format!("geometry=tetrahedral capture=source radius={radius}"))
            .engine()
            .unwrap();
        let pattern = steady(
            &mut engine,
            48e3,
            hertz,
            &[Complex64::cis(-wavenumber(hertz) * radius) / radius; 4],
        );
        assert!(
            error_db(pattern.into_iter().zip([1.0, 0.0, 0.0, 0.0].map(Complex64::from))) < -50.0
        );
    }
}

#[test]
fn what_an_array_cannot_do_is_said_with_what_it_can() {
    let cases = [
        (setup(8, ""), "needs 16 input channels, not 8 (mics=8 would give order 3)"),
        (setup(16, "geometry=em32"), "needs 32 input channels, not 16"),
        (setup(16, "order=8"), "16 capsules give up to order 7, and order 8 needs 17"),
        (setup(32, "geometry=em32 order=5"), "32 capsules give up to order 4"),
        (with_table(&ring(16, 0.0, 360.0), 0.1, "order=1"), "16 capsules give up to order 0"),
        (with_table(&grid::spiral(9), 1.0, ""), "set radius"),
        (with_table(&grid::spiral(9), 4.2, ""), "check the unit"),
        (setup(16, "capture=source"), "all round the source"),
        (setup(16, "baffle=rigid capsule=cardioid"), "needs baffle=open"),
    ];
    for (setup, cause) in cases {
        let message = setup.design().err().expect(cause).to_string();
        assert!(message.contains(cause), "'{message}' lacks '{cause}'");
        let in_host = Setup { outputs: Some(64), ..setup }.design().unwrap();
        assert!(in_host.summary.notes.iter().any(|note| note.contains(cause)));
    }
    let mut short = Setup { outputs: Some(64), ..setup(8, "") }.engine().unwrap();
    assert!(short.render(&vec![vec![1.0; 3000]; 8]).iter().flatten().all(|&sample| sample == 0.0));
}

#[test]
fn capsules_that_differ_by_half_a_decibel_leave_the_bass_its_direction() {
    let mut random = fastrand::Rng::with_seed(4);
    for (settings, capsules, radius) in [("geometry=em32", 32, 0.042), ("", 16, 0.0875)] {
        let usual = Setup::new(&STAGE, 48e3, capsules).with(settings).unwrap();
        let from = Direction::from_degrees(37.0, 0.0);
        let mut pressures =
            plane_wave(Mount::Rigid, radius, &directions(&report(&usual)), from, 250.0);
        pressures.iter_mut().for_each(|one| *one *= db_to_gain(1.7 * (random.f64() - 0.5)));
        for layout in ["dome25", "dome45", "sphere36"] {
            let energy_vector = |array: &Setup| {
                let bus = steady(&mut array.engine().unwrap(), 48e3, 250.0, &pressures);
                let rig = Setup::new(&decoder::STAGE, 48e3, bus.len());
                let mut rig =
                    rig.with(&format!("layout={layout} limiter=off")).unwrap().engine().unwrap();
                let feeds = steady(&mut rig, 48e3, 250.0, &bus);
                let mains = rig.summary().report::<decoder::Decoding>().unwrap().layout.mains();
                let pull = |(main, feed): (&Loudspeaker, &Complex64)| {
                    main.position().normalize().dot(&from.vector()) * feed.norm_sqr()
                };
                mains.zip(&feeds).map(pull).sum::<f64>()
                    / feeds.iter().map(Complex64::norm_sqr).sum::<f64>()
            };
            let deep = usual.clone().with("max_gain=40").unwrap();
            let (usual, deep) = (energy_vector(&usual), energy_vector(&deep));
            println!("{settings}, {layout}: rE is {usual:.2} against {deep:.2}");
            assert!(usual > 0.55 && usual > deep, "{settings}, {layout}");
        }
    }
}
