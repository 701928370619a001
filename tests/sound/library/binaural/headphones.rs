use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::fir::response;
use periphon_dsp::spatial::{Direction, Order, Rotation, grid, harmonics::harmonics};
use periphon_dsp::units::gain_to_db;
use periphon_stages::binaural::{Hrtf, Measurement, Measurements, Report, STAGE, Symmetry};
use periphon_test_support::{FilesById, head_file};

fn setup(order: Order, settings: &str) -> Setup {
    let setup = Setup::new(&STAGE, 48e3, order.channels()).with("limiter=off").unwrap();
    setup.with("normalization=n3d").unwrap().with(settings).unwrap()
}

fn ears(setup: &Setup, direction: Direction) -> Vec<Vec<f32>> {
    let impulse = |gain: f64| [vec![gain as f32], vec![0.0; 799]].concat();
    let bus: Vec<_> =
        harmonics(Order::fitting(setup.inputs), direction).into_iter().map(impulse).collect();
    setup.engine().unwrap().render(&bus)
}

fn energy(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| sample * sample).sum()
}

fn assert_same(actual: &[Vec<f32>], expected: &[Vec<f32>], tolerance: f32) {
    for (actual, expected) in actual.iter().flatten().zip(expected.iter().flatten()) {
        assert!((actual - expected).abs() < tolerance, "{actual} is not {expected}");
    }
}

/// Each ear hears one pulse, whose height is a polynomial of degree 2 in the direction.
fn smooth_head() -> Measurements {
    let measure = |direction: Direction| {
        let ears = smooth_heights(direction).map(|height| vec![height]);
        Measurement { direction, distance: 2.0, ears, delays: [1000.0; 2] }
    };
    Measurements {
        sample_rate: 48e3,
        responses: grid::spiral(1200).into_iter().map(measure).collect(),
    }
}

fn smooth_heights(direction: Direction) -> [f32; 2] {
    let unit = direction.vector().cast::<f32>();
    [1.0 + 0.5 * unit.y + 0.3 * unit.x * unit.z, 0.8 - 0.4 * unit.y + 0.1 * unit.z]
}

#[test]
fn a_source_is_heard_on_its_own_side_at_every_order() {
    for (order, method) in (1..=10).flat_map(|n| ["magls", "ls"].map(|method| (Order(n), method))) {
        let setup = setup(order, &format!("method={method}"));
        let (left, right) = (ears(&setup, Direction::LEFT), ears(&setup, -Direction::LEFT));
        assert!(energy(&left[0]) > 3.0 * energy(&left[1]), "{method} at order {order}");
        assert_same(&[right[1].clone(), right[0].clone()], &left, 1e-5);
    }
}

#[test]
fn a_source_that_turns_with_the_head_sounds_the_same() {
    let source = Direction::from_degrees(40.0, 15.0);
    let still = ears(&setup(Order(5), ""), source);
    let turned = Rotation::from_degrees(70.0, -25.0, 110.0).turn(source);
    assert_same(&ears(&setup(Order(5), "yaw=70 pitch=-25 roll=110"), turned), &still, 1e-5);
    let looking_left = ears(&setup(Order(3), "yaw=90"), Direction::FRONT);
    assert!(energy(&looking_left[1]) > 3.0 * energy(&looking_left[0]));
}

#[test]
fn equalization_makes_the_diffuse_field_flat() {
    let frequencies = [40.0, 100.0, 300.0, 1e3, 2e3, 4e3, 8e3, 14e3];
    let cases = [0, 1, 3, 7].into_iter().flat_map(|n| ["magls", "ls"].map(|m| (Order(n), m)));
    // The complex mean over all directions has notches narrower than the equaliser's third octave.
    for (order, method) in cases.filter(|&case| case != (Order(0), "ls")) {
        let design = setup(order, &format!("method={method}")).design().unwrap();
        let report = design.summary.report::<Report>().unwrap();
        for centre in frequencies {
            let band: Vec<f64> =
                (-4..=4).map(|step| centre * (f64::from(step) / 24.0).exp2()).collect();
            let power = |(direction, weight): (Direction, f64)| {
                let responses = report.responses(direction, &band).concat();
                weight * responses.iter().map(Complex64::norm_sqr).sum::<f64>()
                    / responses.len() as f64
            };
            let level = gain_to_db(
                grid::quadrature(2 * order.0).into_iter().map(power).sum::<f64>().sqrt(),
            );
            assert!(level.abs() < 1.0, "{method} at order {order}, {centre} Hz: {level:.2} dB");
        }
    }
}

#[test]
fn the_plot_shows_what_is_played() {
    let (setup, direction) = (setup(Order(2), "method=ls"), Direction::from_degrees(-50.0, 30.0));
    let design = setup.design().unwrap();
    let plotted = design.summary.report::<Report>().unwrap().responses(direction, &[5e3]);
    for (plotted, played) in plotted.iter().zip(ears(&setup, direction)) {
        assert!((plotted[0] - response(&played, 5e3, 48e3)).norm() < 1e-4);
    }
}

#[test]
fn a_head_within_the_order_comes_back_exactly_by_both_methods() {
    let hrtf = Hrtf::design(&smooth_head(), Symmetry::AsMeasured).unwrap();
    let direction = Direction::from_degrees(123.0, -34.0);
    let pulse = |height: f32| [vec![0.0; 24], vec![height], vec![0.0; 775]].concat();
    for method in ["ls", "magls"] {
        let mut setup = setup(Order(2), &format!("sofa=file equalization=off method={method}"));
        setup.load("sofa", head_file("smooth", hrtf.clone()));
        assert_same(&ears(&setup, direction), &smooth_heights(direction).map(pulse), 1e-3);
    }
}

#[test]
fn measurements_that_make_no_head_are_refused_with_the_cause() {
    type Spoil = fn(&mut Measurements);
    let faults: [(Spoil, &str); 6] = [
        (|set| set.sample_rate = 0.0, "sample rate"),
        (|set| set.responses.truncate(2), "at least 6 directions"),
        (|set| set.responses[4].ears[1][0] = f32::NAN, "measurement 5 has a sample"),
        (|set| set.responses[0].delays[0] = 1e30, "measurement 1 has a delay"),
        (|set| set.responses.iter_mut().for_each(|r| r.ears[0].fill(0.0)), "silent"),
        (|set| set.responses.iter_mut().for_each(|r| r.ears[1].clear()), "silent"),
    ];
    for (spoil, cause) in faults {
        let mut set = smooth_head();
        spoil(&mut set);
        let message = Hrtf::design(&set, Symmetry::AsMeasured).err().unwrap().to_string();
        assert!(message.contains(cause), "'{message}' lacks '{cause}'");
    }
}

#[test]
fn damaged_stored_filters_are_refused_or_play_finite_sound() {
    let (whole, mut random) =
        (Hrtf::kemar().unwrap().bytes().to_vec(), fastrand::Rng::with_seed(1));
    for length in [0, 7, 23, 24, 1000, whole.len() - 1] {
        assert!(Hrtf::from_bytes(&whole[..length]).is_err());
    }
    let mut accepted = 0;
    for case in 0..100 {
        let mut bytes = whole.clone();
        bytes[random.usize(..if case < 60 { 24 } else { 3000 })] = random.u8(..);
        if let Ok(hrtf) = Hrtf::from_bytes(&bytes) {
            let mut setup = setup(Order(1), "sofa=file");
            setup.load("sofa", head_file("damaged", hrtf));
            let design = setup.design().unwrap();
            let responses =
                design.summary.report::<Report>().unwrap().responses(Direction::UP, &[1e3]);
            assert!(responses[0][0].is_finite());
            accepted += 1;
        }
    }
    assert!(accepted > 0, "every damaged copy was refused, so nothing was checked");
}
