//! Array into Binaural, and `periphon complex`, run as a user would.

use periphon_dsp::Complex64;
use periphon_dsp::spatial::{Direction, Order, harmonics::harmonics};
use periphon_dsp::units::wavenumber;
use periphon_io::wav::{self, Audio};
use periphon_test_support::complex_harmonics;
use std::f64::consts::TAU;
use std::{fs, path::Path, process::Command};

const RATE: f64 = 48_000.0;

fn folder_with(channels: Vec<Vec<f32>>) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    wav::write(&folder.path().join("in.wav"), &Audio { sample_rate: RATE as u32, channels })
        .unwrap();
    folder
}

/// The channels of the file that the third word names, or the error.
fn run(folder: &Path, words: &str) -> Result<Vec<Vec<f32>>, String> {
    let words: Vec<&str> = words.split_whitespace().collect();
    let output = Command::new(env!("CARGO_BIN_EXE_periphon"))
        .current_dir(folder)
        .args(&words)
        .output()
        .unwrap();
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into_owned());
    }
    Ok(wav::read(&folder.join(words[2]), usize::MAX).unwrap().channels)
}

fn phase(hertz: f64, frame: usize) -> Complex64 {
    Complex64::cis(TAU * hertz * frame as f64 / RATE)
}

fn tone(phasor: Complex64, hertz: f64, frames: usize) -> Vec<f32> {
    (0..frames).map(|frame| (phasor * phase(hertz, frame)).re as f32).collect()
}

fn energy(samples: impl IntoIterator<Item = f32>) -> f32 {
    samples.into_iter().map(|sample| sample * sample).sum()
}

/// A 3 kHz plane wave from the left at cardioids that face outwards.
fn recording(capsules: impl Iterator<Item = Direction>, radius: f64) -> Vec<Vec<f32>> {
    let phasor =
        |cosine: f64| Complex64::cis(wavenumber(3e3) * radius * cosine) * (0.5 + 0.5 * cosine);
    capsules.map(|capsule| tone(phasor(capsule.dot(Direction::LEFT)), 3e3, 6000)).collect()
}

#[test]
fn a_ring_is_heard_on_headphones_in_one_command() {
    let ring = (0..16).map(|k| Direction::from_degrees(-22.5 * f64::from(k), 0.0));
    let folder = folder_with(recording(ring, 0.0875));
    let ears =
        run(folder.path(), "render in.wav out.wav array direction=cw capsule=cardioid binaural")
            .unwrap();
    assert_eq!(ears.len(), 2);
    assert!(energy(ears[0].clone()) > 5.0 * energy(ears[1].clone()));
}

#[test]
fn a_table_of_capsules_plays_like_the_built_in_geometry() {
    let angles = [(45.0, 35.264), (-45.0, -35.264), (135.0, -35.264), (-135.0, 35.264)];
    let folder =
        folder_with(recording(angles.iter().map(|&(a, e)| Direction::from_degrees(a, e)), 0.0147));
    let rows: String = angles
        .iter()
        .map(|(azimuth, elevation)| format!("{azimuth},{elevation},0.0147\n"))
        .collect();
    fs::write(folder.path().join("mic.csv"), format!("azimuth,elevation,distance\n{rows}"))
        .unwrap();
    let table =
        run(folder.path(), "render in.wav a.wav array geometry=mic.csv capsule=cardioid").unwrap();
    let built_in = run(folder.path(), "render in.wav b.wav array geometry=tetrahedral").unwrap();
    let difference = table.concat().into_iter().zip(built_in.concat()).map(|(a, b)| a - b);
    assert!(energy(difference) < 1e-6 * energy(built_in.concat()));
}

#[test]
fn a_plane_wave_becomes_its_conjugate_harmonics_and_comes_back() {
    let (order, from, frames) = (Order(2), Direction::from_degrees(35.0, -20.0), 8000);
    for hertz in [50.0, 1000.0, 20_000.0] {
        let bus: Vec<_> =
            harmonics(order, from).into_iter().map(|y| tone(y.into(), hertz, frames)).collect();
        let folder = folder_with(bus.clone());
        let pairs = run(folder.path(), "complex in.wav complex.wav").unwrap();
        assert_eq!((pairs.len(), pairs[0].len()), (18, frames));
        for (pair, harmonic) in pairs.chunks(2).zip(complex_harmonics(order, from)) {
            let samples = pair[0].iter().zip(&pair[1]).enumerate();
            for (frame, (&real, &imaginary)) in samples.take(4100).skip(3900) {
                let actual = Complex64::new(real.into(), imaginary.into());
                assert!(
                    (actual - harmonic.conj() * phase(hertz, frame)).norm() < 3e-4,
                    "{hertz} Hz"
                );
            }
        }
        let back = run(folder.path(), "complex complex.wav back.wav --to-real").unwrap();
        let difference = back.concat().into_iter().zip(bus.concat()).map(|(a, b)| a - b);
        let error = 10.0 * (energy(difference) / energy(bus.concat())).log10();
        println!("{hertz} Hz: {error:.1} dB");
        assert!(back[0].len() == frames && error < -125.0);
    }
}

#[test]
fn a_file_of_the_wrong_kind_is_refused_with_the_way_out() {
    let cases = [
        (8, "out.wav", "add --to-real"),
        (4, "out.wav --to-real", "leave out --to-real"),
        (5, "out.wav", "no Ambisonic order"),
        (6, "out.wav --to-real", "not the complex pairs"),
        (144, "out.wav", "beyond the limit"),
        (4, "in.wav", "the same file"),
    ];
    for (channels, words, cause) in cases {
        let folder = folder_with(vec![vec![0.5; 10]; channels]);
        let message = run(folder.path(), &format!("complex in.wav {words}")).unwrap_err();
        assert!(message.contains(cause), "'{message}' lacks '{cause}'");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[test]
fn a_table_of_too_many_capsules_is_refused() {
    let folder = folder_with(vec![vec![0.0; 10]; 129]);
    let rows = (0..129).map(|row| format!("{},{}\n", row * 137 % 360, row - 64));
    let table = format!("azimuth,elevation\n{}", rows.collect::<String>());
    fs::write(folder.path().join("capsules.csv"), table).unwrap();
    let refusal =
        run(folder.path(), "render in.wav out.wav array geometry=capsules.csv").unwrap_err();
    assert!(refusal.contains("channel 129, and the most is 128"), "{refusal}");
}
