//! Patterns that are fitted to microphones round a source, against the source's own field.

use super::support::*;
use crate::support::waves::{click_along, highest, point_source};
use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::fir::{FirDesigner, response};
use periphon_dsp::params::Asset;
use periphon_dsp::pattern::PatternFile;
use periphon_dsp::pattern::directivity::{Directivity, Sound, Survey};
use periphon_dsp::spatial::grid::spiral;
use periphon_dsp::spatial::{Direction, Order, Vector};
use periphon_dsp::units::{gain_to_db, wavenumber};
use periphon_stages::{self as stages, focus, room};
use periphon_test_support::FilesById;
use std::sync::Arc;

/// Of the microphones, in metres.
const RADIUS: f64 = 2.0;

/// The pressure at a place, for a frequency.
trait Instrument: Fn(f64, Vector) -> Complex64 {}
impl<T: Fn(f64, Vector) -> Complex64> Instrument for T {}

/// A bell that narrows with the frequency and points up and to the left, and a weaker body 12 cm
/// behind it. Both stand `offset` from the centre of the microphones.
fn horn(offset: Vector) -> impl Instrument {
    move |hertz, place| {
        let (k, axis) = (wavenumber(hertz), Direction::from_degrees(25.0, 15.0).vector());
        let (way, narrowing) = (place - offset, 1.5 * hertz / (hertz + 1500.0));
        let bell = (narrowing * (way.normalize().dot(&axis) - 1.0)).exp();
        let body = 0.4 / (1.0 + (hertz / 1200.0).powi(2));
        let colour = Complex64::new(0.0, hertz / 150.0) / Complex64::new(1.0, hertz / 150.0);
        colour * (bell * point_source(k, way) + body * point_source(k, way + 0.12 * axis))
    }
}

fn microphones(count: usize) -> Vec<Vector> {
    spiral(count).iter().map(|direction| RADIUS * direction.vector()).collect()
}

fn third_octaves() -> impl Iterator<Item = f64> + Clone {
    (-12..=12).map(|step| 1000.0 * (f64::from(step) / 3.0).exp2())
}

fn at_third_octaves(instrument: &impl Instrument, places: Vec<Vector>) -> Survey {
    let value =
        |hertz, place| [instrument(hertz, place).re as f32, instrument(hertz, place).im as f32];
    let row = |&place: &Vector| third_octaves().map(|hertz| value(hertz, place)).collect();
    let rows = places.iter().map(row).collect();
    Survey::new(places, Sound::Spectra { frequencies: third_octaves().collect(), rows })
}

fn as_responses(instrument: &impl Instrument, places: Vec<Vector>) -> Survey {
    let designer = FirDesigner::new(2048, 200, 44_100.0);
    let row = |&place: &Vector| {
        let wanted = designer.frequencies().into_iter().map(|hertz| instrument(hertz, place));
        let taps = designer.design(&wanted.collect::<Vec<_>>());
        (taps.into_iter().map(|tap| tap as f32).collect(), 0.0)
    };
    let rows = places.iter().map(row).collect();
    Survey::new(places, Sound::Responses { sample_rate: 44_100.0, rows })
}

fn playing(directivity: &Directivity, mut setup: Setup) -> Setup {
    setup.load(
        "pattern",
        Asset::new("horn", Arc::new(PatternFile::Directivity(directivity.clone()))),
    );
    setup.with("pattern=file").unwrap()
}

/// The response of the pressure for a listener at each of these places on the source.
fn heard(setup: &Setup, places: &[Vector]) -> Audio {
    let mut engine = setup.engine().unwrap();
    let mut impulse = vec![0.0; engine.summary().latency + engine.tail() / 2];
    impulse[0] = 1.0;
    let at = |place: &Vector| {
        ["x", "y", "z"].into_iter().zip(place).for_each(|(id, x)| set(engine.values_mut(), id, -x));
        engine.reset();
        engine.render(std::slice::from_ref(&impulse)).remove(0)
    };
    places.iter().map(at).collect()
}

/// The mean error over directions that no microphone had, in the worst third octave. All bands
/// share one level.
fn worst_error(instrument: &impl Instrument, survey: Survey, rate: f64, distance: f64) -> f64 {
    let places: Vec<_> = microphones(27).iter().map(|at| at.yzx() * distance / RADIUS).collect();
    let directivity = Directivity::fit(&[survey]).unwrap();
    let setup = playing(&directivity, source(rate, 1, "order=0 pattern_colour=on"));
    let responses = heard(&setup, &places);
    let errors = |hertz: f64| -> Vec<f64> {
        let ratio =
            |(taps, &at): (&Vec<f32>, _)| response(taps, hertz, rate) / instrument(hertz, at);
        responses.iter().zip(&places).map(|pair| gain_to_db(ratio(pair).norm())).collect()
    };
    let bands: Vec<_> = third_octaves().map(errors).collect();
    let level = bands.concat().iter().sum::<f64>() / bands.concat().len() as f64;
    let mean = |band: &Vec<f64>| band.iter().map(|error| (error - level).abs()).sum::<f64>() / 27.0;
    highest(bands.iter().map(mean))
}

#[test]
fn an_instrument_off_centre_is_played_at_its_own_levels() {
    let offsets = [Vector::zeros(), Vector::new(0.2, -0.15, 0.1), Vector::new(-0.1, 0.3, 0.35)];
    for (offset, rate) in offsets.into_iter().zip([48e3, 44.1e3, 96e3]) {
        let horn = horn(offset);
        let errors = [
            worst_error(&horn, at_third_octaves(&horn, microphones(32)), rate, RADIUS),
            worst_error(&horn, at_third_octaves(&horn, microphones(300)), rate, RADIUS),
            worst_error(&horn, as_responses(&horn, microphones(64)), rate, RADIUS),
            worst_error(&horn, as_responses(&horn, microphones(32)), rate, 10.0),
        ];
        println!("{:.2} m off centre: {errors:.2?} dB", offset.norm());
        assert!(highest(errors) < 1.5);
    }
}

#[test]
fn phases_that_the_order_holds_are_kept() {
    let dipole = |hertz: f64, at: Vector| {
        let pole = |side: f64| {
            side * point_source(wavenumber(hertz), at - Vector::new(0.05 * side, 0.03, 0.0))
        };
        (pole(1.0) + pole(-1.0)) * 1000.0 / (hertz + 1.0)
    };
    let directivity = Directivity::fit(&[as_responses(&dipole, microphones(50))]).unwrap();
    let places =
        [Vector::new(3.0, 0.0, 0.0), Vector::new(-2.0, 2.0, 1.0), Vector::new(1.0, -2.0, 2.0)];
    let responses = heard(&playing(&directivity, source(RATE, 1, "order=0")), &places);
    for hertz in [200.0, 700.0, 2000.0] {
        let ours = spectra(&responses, hertz, RATE);
        let ratios: Vec<_> =
            places.iter().zip(ours).map(|(&at, p)| p / dipole(hertz, at)).collect();
        let error = relative_error(&ratios, &[ratios[0]; 3]);
        assert!(error < 0.03, "{hertz} Hz: {error}");
    }
}

#[test]
fn without_its_colour_a_pattern_is_flat_on_its_axis_in_every_stage() {
    let horn = horn(Vector::new(0.1, 0.1, 0.0));
    let directivity = Directivity::fit(&[at_third_octaves(&horn, microphones(64))]).unwrap();
    for (stage, settings, lowest) in [
        (&stages::source::STAGE, "facing=listener", 60.0),
        (&stages::source::STAGE, "facing=listener distance=20 attenuation=0", 60.0),
        (&room::STAGE, "facing=listener reflections=0 tail=off", 60.0),
        (&focus::STAGE, "distance=2", 2000.0),
    ] {
        let setup = Setup::new(stage, RATE, 1).with(&format!("order=3 {settings}")).unwrap();
        let taps = impulse_response(&playing(&directivity, setup.with("order=0").unwrap()), &[1.0]);
        let levels =
            sweep(lowest, 16e3, 30).map(|hertz| gain_to_db(response(&taps[0], hertz, RATE).norm()));
        let worst = highest(levels.map(f64::abs));
        println!("{} {settings}: within {worst:.2} dB", stage.name);
        assert!(worst < 1.0);
    }
}

#[test]
fn a_measurement_or_the_mean_of_their_powers_is_chosen() {
    let towards = |axis: Vector, level: f64| {
        move |_, at: Vector| Complex64::from(level * (1.0 + 0.8 * at.normalize().dot(&axis)) / 1.1)
    };
    let (left, up) = (towards(Vector::y(), 1.0), towards(Vector::z(), 0.5));
    let silent = at_third_octaves(&towards(Vector::x(), 0.0), microphones(20));
    let mut surveys =
        [at_third_octaves(&left, microphones(20)), at_third_octaves(&up, microphones(30)), silent];
    surveys[0].midi_note = Some(69);
    let directivity = Directivity::fit(&surveys).unwrap();
    let descriptions = [1, 3].map(|number| directivity.chosen(number).unwrap().description());
    assert_eq!(descriptions, ["A4, 20 Hz to 20000 Hz, order 3", "no sound"]);
    let mean =
        |hertz, at| (left(hertz, at).norm_sqr() + up(hertz, at).norm_sqr()).sqrt() / 3f64.sqrt();
    let places = microphones(5);
    for number in 0..3 {
        let setup =
            source(RATE, 1, &format!("order=0 pattern_colour=on pattern_measurement={number}"));
        let ours = spectra(&heard(&playing(&directivity, setup), &places), 1000.0, RATE);
        for (&at, value) in places.iter().zip(ours) {
            let wanted = [mean(1e3, at), left(1e3, at).norm(), up(1e3, at).norm()][number];
            assert!(
                gain_to_db(value.norm() / wanted).abs() < 0.3,
                "{number}: {value} for {wanted}"
            );
        }
    }
    let refusal = playing(&directivity, source(RATE, 1, "pattern_measurement=4")).design().err();
    assert_eq!(refusal.unwrap().to_string(), "the pattern has no measurement 4: its last is 3");
    let notes = source(RATE, 1, "pattern_colour=on").design().unwrap().summary.notes;
    assert_eq!(notes, ["pattern_colour only applies to a pattern from a SOFA file"]);
}

#[test]
fn the_order_is_what_the_grid_supports_and_gaps_do_not_boom() {
    let horn = horn(Vector::zeros());
    let fit = |places: Vec<Vector>| Directivity::fit(&[at_third_octaves(&horn, places)]);
    let order = |count| fit(microphones(count)).unwrap().fits()[0].order().0;
    assert_eq!([4, 6, 12, 20, 32, 64].map(order), [1, 1, 2, 3, 4, 5]);
    assert!(
        fit(microphones(3))
            .unwrap_err()
            .to_string()
            .contains("3 directions, and a pattern needs 4")
    );

    let circle =
        (0..36).map(|step| RADIUS * Direction::from_degrees(10.0 * f64::from(step), 0.0).vector());
    for places in [microphones(200)[..100].to_vec(), circle.collect()] {
        let directivity = fit(places).unwrap();
        assert_eq!(directivity.fits()[0].order(), Order(5));
        let setup = playing(&directivity, source(RATE, 1, "facing=listener"));
        assert!(setup.design().unwrap().summary.notes[0].contains("% of the sphere"));
        let pattern = report(&setup).pattern;
        for hertz in [300.0, 3000.0] {
            let response = pattern.response(&setup.values, hertz);
            assert!(highest(spiral(100).into_iter().map(|way| response.towards(way).norm())) < 1.4);
        }
    }
}

/// Noise in place of a pattern has every order in the bass, whose near field would be enormous.
#[test]
fn nothing_soars_or_clicks_inside_the_microphones() {
    let random = std::cell::RefCell::new(fastrand::Rng::with_seed(1));
    let noise = |_, _| Complex64::from(random.borrow_mut().f64() - 0.5);
    let directivity = Directivity::fit(&[at_third_octaves(&noise, microphones(40))]).unwrap();
    let setup = playing(&directivity, source(RATE, 1, "order=2 attenuation=0 pattern_colour=on"));
    for distance in [2.0, 0.7, 0.2, 0.05] {
        let responses =
            impulse_response(&setup.clone().with(&format!("distance={distance}")).unwrap(), &[1.0]);
        let peak = highest(
            sweep(20.0, 2000.0, 20)
                .flat_map(|hertz| spectra(&responses, hertz, RATE))
                .map(|p| p.norm()),
        );
        println!("{distance} m: {:.1} dB", gain_to_db(peak));
        assert!(gain_to_db(peak) < 18.0);
    }
    let click =
        click_along(&setup, &[Complex64::ONE], |time| format!("y=0.1 x={}", 2.0 - 5.0 * time));
    assert!(click < -50.0, "{click:.1} dB");
}
