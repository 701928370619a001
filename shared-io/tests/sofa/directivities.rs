//! Patterns from SOFA files.

use crate::reading::fixture;
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::fir::response;
use periphon_dsp::params::{Asset, FileKind};
use periphon_dsp::pattern::PatternFile;
use periphon_dsp::spatial::{Direction, grid::spiral};
use periphon_io::{Result, assets, pattern::CODEC, sofa};
use periphon_stages as stages;
use periphon_test_support::{ById, FilesById};
use std::{fs, path::Path};

pub fn loaded(stage: &str, id: &str, path: &Path) -> Result<Setup> {
    let mut setup = Setup::new(stages::find(stage)?, 48e3, 1).with("order=0")?;
    if stage != "binaural" {
        setup = setup.with("facing=manual")?;
    }
    assets::assign(&mut setup, id, path.to_str().unwrap()).map(|()| setup)
}

/// The response of Source's pressure for a listener who is 2 m from it in each of these directions.
pub fn heard(setup: &Setup, directions: &[Direction]) -> Vec<Vec<f32>> {
    let mut engine = setup.engine().unwrap();
    let mut impulse = vec![0.0; engine.tail() / 2];
    impulse[0] = 1.0;
    let at = |&direction: &Direction| {
        let values = engine.values_mut();
        values.set(values.slot("azimuth"), (-direction).azimuth());
        values.set(values.slot("elevation"), (-direction).elevation());
        engine.reset();
        engine.render(std::slice::from_ref(&impulse)).remove(0)
    };
    directions.iter().map(at).collect()
}

/// As in fixtures/make_instruments.py, over the first note's root mean square.
fn toy_instrument(note: usize, way: Direction) -> f64 {
    let [x, y, z] = way.vector().into();
    [1.0 + 0.5 * x + 0.3 * y, 0.5 + 0.3 * z][note - 1] / (1.0 + 0.34 / 3.0f64).sqrt()
}

fn assert_plays_the_toy_instrument(setup: &Setup, notes: usize, name: &str) {
    let directions = spiral(6);
    for note in 1..=notes {
        let setup = setup.clone().with(&format!("pattern_colour=on pattern_measurement={note}"));
        for (taps, &way) in heard(&setup.unwrap(), &directions).iter().zip(&directions) {
            let error = response(taps, 700.0, 48e3).norm() / toy_instrument(note, way) - 1.0;
            assert!(error.abs() < 0.02, "{name}, note {note}, {way:?}: {error:.3}");
        }
    }
}

#[test]
fn every_way_of_writing_one_instrument_plays_the_same() {
    for (name, notes) in [("spectra", 2), ("turned", 2), ("responses", 2), ("turntable", 1)] {
        let setup = loaded("source", "pattern", &fixture(&format!("instrument-{name}"))).unwrap();
        assert_plays_the_toy_instrument(&setup, notes, name);
    }
}

#[test]
fn a_directivity_is_known_under_any_name_and_in_every_stage() {
    let folder = tempfile::tempdir().unwrap();
    for (stage, name) in [("source", "Oboe.SOFA"), ("focus", "oboe.nc"), ("room", "oboe.sofa")] {
        fs::copy(fixture("instrument-spectra"), folder.path().join(name)).unwrap();
        let setup = loaded(stage, "pattern", &folder.path().join(name)).unwrap();
        let setup = setup.with("facing=listener pattern_measurement=2").unwrap();
        assert_eq!(setup.design().unwrap().summary.notes, [""; 0]);
        let file = setup.loaded("pattern").data().unwrap();
        let PatternFile::Directivity(directivity) = &*file else { panic!("{file:?}") };
        assert!(directivity.chosen(2).unwrap().description().starts_with("A#4, "));
    }
}

#[test]
fn a_file_of_the_wrong_kind_says_what_it_holds_and_who_takes_it() {
    let (pattern, room, head) =
        (("source", "pattern"), ("room", "responses"), ("binaural", "sofa"));
    for ((stage, id), name, holds, taker) in [
        (pattern, "spherical", "a head's HRTF and not a directivity", "Binaural takes it"),
        (pattern, "general-fir", "two ears' responses", "Binaural takes it"),
        (pattern, "room-harmonics", "a room's responses", "Room takes it as its 'responses'"),
        (pattern, "other-convention", "headphones", "no plugin takes it"),
        (pattern, "instrument-microphone", "a microphone's directivity", ""),
        (room, "instrument-spectra", "a source's directivity and not a room", "their 'pattern'"),
        (room, "spectra", "a head's HRTF", "Binaural takes it"),
        (room, "room-ears", "as two ears hear them", "Binaural takes it"),
        (
            head,
            "instrument-responses",
            "many microphones and not an HRTF",
            "Source, Focus and Room",
        ),
        (head, "room-turned", "a room's responses", "Room takes it"),
    ] {
        let message = loaded(stage, id, &fixture(name)).err().unwrap().to_string();
        assert!([name, holds, taker].iter().all(|words| message.contains(words)), "{message}");
    }
}

#[test]
fn a_stored_directivity_keeps_every_measurement() {
    let mut setup = loaded("source", "pattern", &fixture("instrument-spectra")).unwrap();
    let asset = setup.loaded("pattern").clone();
    let restored = CODEC.restore("oboe", &CODEC.store(&asset).unwrap()).unwrap();
    assert_eq!(restored.data::<PatternFile>().unwrap(), asset.data().unwrap());

    let first_version = fs::read(fixture("directivity-1").with_extension("stored")).unwrap();
    setup.load("pattern", CODEC.restore("oboe", &first_version).unwrap());
    assert_plays_the_toy_instrument(&setup, 2, "version 1");
}

/// Some bytes changed, or the end cut off.
pub fn damaged(whole: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = whole.to_vec();
    for _ in 0..random.usize(1..6) {
        // Headers come first.
        let place = (random.f64().powi(2) * whole.len() as f64) as usize;
        bytes[place] = [0, 0x7f, 0xff, random.u8(..)][random.usize(..4)];
    }
    bytes.truncate(random.usize(..8 * whole.len()));
    bytes
}

#[test]
fn a_damaged_directivity_is_refused_or_plays_finite_sound() {
    let (mut random, mut outcomes) = (fastrand::Rng::with_seed(1), [0, 0]);
    let mut setup = loaded("source", "pattern", &fixture("instrument-spectra")).unwrap();
    let stored = CODEC.store(setup.loaded("pattern")).unwrap();
    for round in 0..240 {
        let name = ["spectra", "turned", "responses", "turntable"][round / 2 % 4];
        let file = fs::read(fixture(&format!("instrument-{name}"))).unwrap();
        let asset = match round % 2 {
            0 => CODEC.restore("x", &damaged(&stored, &mut random)),
            _ => sofa::parse_directivity(damaged(&file, &mut random), &mut Vec::new()).map(
                |directivity| {
                    let asset = Asset::new("x", PatternFile::Directivity(directivity).into());
                    CODEC.restore("x", &CODEC.store(&asset).unwrap()).expect("what loads is saved")
                },
            ),
        };
        outcomes[usize::from(asset.is_ok())] += 1;
        let Ok(asset) = asset else { continue };
        setup.load("pattern", asset);
        let mut engine = setup.engine().unwrap();
        engine.render(&[vec![1.0; 300]]);
        assert_eq!(engine.faults(), 0);
    }
    assert!(outcomes.iter().all(|&count| count > 30), "{outcomes:?}");
}

mod real_files {
    use super::*;
    use periphon_dsp::nalgebra::{DMatrix, DVector};
    use periphon_dsp::spatial::{Order, harmonics::harmonics};
    use periphon_dsp::units::gain_to_db;

    fn numbers(file: &hdf5_reader::Hdf5File, name: &str) -> Vec<f64> {
        let bytes = file.dataset(name).unwrap().read_native_bytes().unwrap();
        bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect()
    }

    /// A band sounds within 20 dB of its driver's strongest, and order 5 holds it if a plain fit of
    /// the file's values keeps 90% of their energy. The two upper drivers' imaginary parts are all
    /// zero in the file, which leaves them with narrow nulls all over.
    #[test]
    #[ignore = "needs PERIPHON_TEST_DATA"]
    fn the_dodecahedrons_drivers_play_at_their_measured_levels() {
        let folder = std::env::var_os("PERIPHON_TEST_DATA").expect("PERIPHON_TEST_DATA");
        let path = Path::new(&folder).join("sofa/directivity_dodecahedron.sofa");
        let file = hdf5_reader::Hdf5File::from_vec(fs::read(&path).unwrap()).unwrap();
        let [values, imaginary, frequencies, places] =
            ["Data.Real", "Data.Imag", "N", "ReceiverPosition"].map(|name| numbers(&file, name));
        let directions: Vec<_> =
            places.chunks(3).map(|at| Direction::from_degrees(at[0], at[1])).collect();
        let rows = directions.iter().flat_map(|&way| harmonics(Order(5), way));
        let basis = DMatrix::from_row_iterator(directions.len(), 36, rows).qr().q();
        let band = |driver: usize, band: usize| {
            let at = |microphone: usize| (614 * driver + microphone) * 31 + band;
            DMatrix::from_fn(614, 2, |microphone, part| [&values, &imaginary][part][at(microphone)])
        };
        let rms = |driver, index| band(driver, index).norm() / 614f64.sqrt();
        let strongest = |driver| (0..31).map(|index| rms(driver, index)).fold(0.0, f64::max);
        let scale = (0..3).map(strongest).fold(0.0, f64::max);

        let (setup, mut held, mut faults) = (loaded("source", "pattern", &path).unwrap(), 0, 0);
        for driver in 0..3 {
            let settings = format!("pattern_colour=on pattern_measurement={}", driver + 1);
            let tried: Vec<_> = directions.iter().copied().step_by(5).collect();
            let responses = heard(&setup.clone().with(&settings).unwrap(), &tried);
            for index in (0..31).filter(|&index| rms(driver, index) > 0.1 * strongest(driver)) {
                let (measured, hertz) = (band(driver, index) / scale, frequencies[index]);
                let ours: Vec<f64> =
                    responses.iter().map(|taps| response(taps, hertz, 48e3).norm()).collect();
                let theirs: Vec<f64> =
                    measured.row_iter().step_by(5).map(|value| value.norm()).collect();
                let errors = ours.iter().zip(&theirs).map(|(a, b)| gain_to_db(a / b).abs());
                let error = errors.sum::<f64>() / ours.len() as f64;
                let power = gain_to_db(DVector::from(ours).norm() / DVector::from(theirs).norm());
                let share =
                    (basis.transpose() * &measured).norm_squared() / measured.norm_squared();
                println!(
                    "driver {driver}, {hertz} Hz: {error:.2} dB, power {power:+.1} dB, {share:.2} held"
                );
                faults += usize::from(power.abs() > 3.0 || (share >= 0.9 && error > 2.0));
                held += usize::from(share >= 0.9);
            }
        }
        assert!(held >= 10 && faults == 0);
    }
}
