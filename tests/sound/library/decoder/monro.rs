//! Monro's figures, from the gains that the Decoder plays.

use super::support::{Played, RATE, decoder, horizon, largest_difference, notes};
use periphon_dsp::engine::Setup;
use periphon_dsp::spatial::grid::spiral;
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::weights::{Geometry, Weights};
use periphon_dsp::spatial::{Direction, Order};
use periphon_dsp::special::legendre::legendre;
use periphon_stages::rotator;
use std::f64::consts::{FRAC_1_SQRT_2, PI};

const TABLE: [(&str, [f64; 2], [f64; 2]); 6] = [
    ("in_phase", [0.6667, 0.1667], [0.5, 0.1]),
    ("extends_first_order", [0.5, 0.4268], [0.3333, 0.3633]),
    ("max_energy", [0.6795, 0.3192], [0.5590, 0.25]),
    ("front_back", [0.6667, 0.3333], [0.5714, 0.2286]),
    ("integrated_front_back", [FRAC_1_SQRT_2, 0.25], [0.5774, 0.2]),
    ("furse", [0.658, 0.342], [0.504, 0.102]),
];
const STEPS: usize = 2000;

fn angles() -> impl Iterator<Item = f64> + Clone {
    (0..STEPS).map(|step| PI * (step as f64 + 0.5) / STEPS as f64)
}

/// The first loudspeaker's gain as a source moves away from it, and the measure at each step.
fn beam(weights: &str, geometry: Geometry) -> Vec<(f64, f64)> {
    let name = if geometry == Geometry::Ring { "ring8" } else { "sphere12" };
    let settings = format!("layout={name} method=mode_matching weights={weights}");
    let played = Played::new(&decoder(2, &settings));
    let step = |angle: f64| match geometry {
        Geometry::Ring => (played.gains(Direction::from_radians(angle, 0.0))[0], 1.0),
        Geometry::Sphere => {
            (played.gains(Direction::from_radians(0.0, 0.5 * PI - angle))[0], angle.sin())
        }
    };
    angles().map(step).collect()
}

fn zonal(geometry: Geometry, n: usize, angle: f64) -> f64 {
    if geometry == Geometry::Ring { (n as f64 * angle).cos() } else { legendre(n, angle.cos()) }
}

#[test]
fn the_table_of_weights_comes_out_of_the_decoder() {
    for (weights, ring, sphere) in TABLE {
        for (geometry, expected) in [(Geometry::Ring, ring), (Geometry::Sphere, sphere)] {
            let beam = beam(weights, geometry);
            let moment = |n| -> f64 {
                let term = |(angle, (gain, size))| gain * size * zonal(geometry, n, angle);
                angles().zip(beam.iter().copied()).map(term).sum()
            };
            let measured = [moment(1) / moment(0), moment(2) / moment(0)];
            assert!(largest_difference(&measured, &expected) < 1e-4, "{weights}: {measured:?}");
        }
    }
}

#[test]
fn the_front_to_back_ratios_come_out_of_the_decoder() {
    for (geometry, mean_ratio) in [(Geometry::Ring, 19.063), (Geometry::Sphere, 13.928)] {
        let ratio = |weights, of: fn(&[(f64, f64)]) -> f64| {
            let beam = beam(weights, geometry);
            of(&beam[..STEPS / 2]) / of(&beam[STEPS / 2..])
        };
        let peaks = ratio("front_back", |half| half.iter().map(|at| at.0).fold(0.0, f64::max));
        let means = ratio("integrated_front_back", |half| half.iter().map(|at| at.0 * at.1).sum());
        assert!((peaks - 9.0).abs() < 1e-3 && (means - mean_ratio).abs() < 2e-3, "{peaks} {means}");
    }
}

#[test]
fn the_square_has_its_rear_loudspeakers_out_of_phase() {
    for method in ["sampling", "mode_matching", "energy_preserving"] {
        let played =
            Played::new(&decoder(1, &format!("layout=quad method={method} weights=basic")));
        let gains = played.gains(Direction::FRONT);
        let shares: Vec<f64> = gains.iter().map(|gain| gain / gains.iter().sum::<f64>()).collect();
        assert!(largest_difference(&shares, &[0.6036, 0.6036, -0.1036, -0.1036]) < 1e-4);
    }
}

#[test]
fn in_phase_weights_give_no_negative_gain() {
    let regular = ["optimized", "allrad", "sampling", "mode_matching", "energy_preserving"];
    let cases = [("ring8", &regular[..]), ("sphere12", &regular), ("cube", &regular)];
    // The panning methods hold to it on any layout.
    for (name, methods) in
        cases.into_iter().chain([("dome17", &regular[..2]), ("5.1", &regular[..2])])
    {
        for (method, (weights, ..)) in
            methods.iter().flat_map(|method| TABLE.map(|row| (method, row)))
        {
            let settings =
                format!("layout={name} method={method} weights={weights} subwoofers=off");
            let played = Played::new(&decoder(4, &settings));
            let gains = spiral(200).into_iter().chain(horizon(90)).flat_map(|at| played.gains(at));
            // Furse's published figures lie just outside the in-phase ellipse.
            let least = if weights == "furse" { -2e-3 } else { -1e-6 };
            assert!(gains.fold(0.0, f64::min) > least, "{settings}");
        }
    }
}

#[test]
fn the_searched_weights_are_in_phase_and_win_at_their_own_game_at_every_order() {
    for geometry in [Geometry::Ring, Geometry::Sphere] {
        let mut previous = (0.0, 0.0);
        for order in (2..=10).map(Order) {
            let scores = |weights: Weights| {
                let gains = weights.gains(order, geometry);
                let term = |n: usize, angle| {
                    geometry.multiplicity(n) as f64 * gains[n] * zonal(geometry, n, angle)
                };
                let beam: Vec<f64> =
                    angles().map(|a| (0..=order.0).map(|n| term(n, a)).sum()).collect();
                assert!(beam.iter().all(|&gain| gain > -1e-9));
                let sum = |of: fn(f64, f64) -> f64| -> f64 {
                    let size =
                        |angle: f64| if geometry == Geometry::Ring { 1.0 } else { angle.sin() };
                    angles()
                        .zip(&beam)
                        .map(|(angle, &gain)| size(angle) * of(angle.cos(), gain))
                        .sum()
                };
                let front = sum(|x, gain| gain * f64::from(x > 0.0));
                (
                    sum(|x, g| x * g * g) / sum(|_, g| g * g),
                    front / sum(|x, g| g * f64::from(x < 0.0)),
                )
            };
            let [smooth, narrow, frontal] =
                [Weights::InPhase, Weights::MaxEnergy, Weights::IntegratedFrontBack].map(scores);
            assert!(narrow.0 > smooth.0.max(frontal.0).max(previous.0), "{order}");
            assert!(frontal.1 > smooth.1.max(narrow.1).max(previous.1), "{order}");
            previous = (narrow.0, frontal.1);
        }
    }
}

#[test]
fn second_order_weights_say_that_they_lower_the_order() {
    for (weights, ..) in TABLE {
        let lowered =
            notes(&decoder(3, &format!("weights={weights}"))).contains("at order 2, not 3");
        assert_eq!(lowered, matches!(weights, "extends_first_order" | "front_back" | "furse"));
    }
}

#[test]
fn mixed_in_material_gets_the_weights_of_its_own_order() {
    let source = Direction::from_degrees(40.0, 0.0);
    for (name, geometry, high) in [("ring12", "ring", 5), ("sphere12", "sphere", 2)] {
        for weights in ["in_phase", "max_re", "max_energy"] {
            let mixing = format!(
                "normalization=n3d decoder_order={high} decoder_weights={weights} \
                 decoder_geometry={geometry} match_loudness=on equalization=0 lift=off"
            );
            let material: Vec<_> =
                harmonics(Order(1), source).iter().map(|&y| vec![y as f32]).collect();
            let rotator = Setup::new(&rotator::STAGE, RATE, 4).with(&mixing).unwrap();
            let bus = rotator.engine().unwrap().render(&material);
            assert_eq!(bus.len(), Order(high).channels());
            let settings = format!("layout={name} method=sampling weights={weights}");
            let output = decoder(high, &settings).engine().unwrap().render(&bus);
            let mixed: Vec<f64> = output.iter().map(|channel| channel[0].into()).collect();
            let alone = Played::new(&decoder(1, &settings)).gains(source);
            assert!(largest_difference(&mixed, &alone) < 1e-5, "{settings}");
        }
    }
}

#[test]
fn mixing_leaves_w_alone_and_scales_the_rest_as_in_the_paper() {
    let settings =
        "decoder_order=2 decoder_weights=in_phase decoder_geometry=ring equalization=0 lift=off";
    let rotator = Setup::new(&rotator::STAGE, RATE, 4).with(settings).unwrap();
    let bus = rotator.engine().unwrap().render(&vec![vec![1.0]; 4]);
    let gains: Vec<f64> = bus.iter().map(|channel| channel[0].into()).collect();
    let first = 0.5 / 0.666_667;
    assert!(
        largest_difference(&gains, &[1.0, first, first, first, 0.0, 0.0, 0.0, 0.0, 0.0]) < 1e-5
    );
}
