//! A matrix from a simulated dodecahedron in the simulated room, against the directly made one.

use crate::periphon;
use periphon_dsp::Complex64;
use periphon_dsp::filters::fir::{Fourier, response};
use periphon_dsp::responses::ResponseMatrix;
use periphon_test_support::built_in;

use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::{Normalization, Order, order_and_degree};
use periphon_dsp::special::bessel::spherical_h_slope;
use periphon_dsp::special::legendre::legendre;
use periphon_dsp::units::{gain_to_db, wavenumber};
use periphon_io::responses;
use periphon_io::wav::{self, Audio};
use std::fs;
use std::path::Path;

const RATE: f64 = 16_000.0;
const FILES: &str =
    "d1.wav d2.wav d3.wav d4.wav d5.wav d6.wav d7.wav d8.wav d9.wav d10.wav d11.wav d12.wav";

/// Order n of the far field of a cap that vibrates on a rigid sphere (Morse and Ingard, section 7.2).
fn cap(n: usize, ka: f64, degrees: f64) -> Complex64 {
    let edge = degrees.to_radians().cos();
    let below = if n == 0 { 1.0 } else { legendre(n - 1, edge) };
    let share = (below - legendre(n + 1, edge)) / ((2 * n + 1) as f64 * (1.0 - edge));
    Complex64::I.powu(n as u32 + 3) * share / (ka * ka * spherical_h_slope(n, ka))
}

/// Writes `drivers.csv` and the responses, and returns the room's own matrix, of pattern order 5.
fn measure(
    folder: &Path,
    room: &str,
    radius: f64,
    degrees: f64,
    convention: Normalization,
) -> ResponseMatrix {
    let words = format!("room -o direct.wav --pattern-order 5 --rate {RATE} order=1 {room}");
    periphon(folder, &words).unwrap();
    let direct = responses::read(&folder.join("direct.wav")).unwrap();
    let fourier = Fourier::new((direct.frames() + 200).next_power_of_two());
    let strengths = |hertz: f64| -> Vec<Complex64> {
        (0..6).map(|n| cap(n, wavenumber(hertz.max(0.1)) * radius, degrees)).collect()
    };
    let strengths: Vec<_> = fourier.frequencies(RATE).into_iter().map(strengths).collect();
    let spectra: Vec<_> =
        (0..4 * 36).map(|at| fourier.spectrum(direct.response(at / 36, at % 36))).collect();

    let mut table = String::from("azimuth;elevation;radius\n");
    for driver in built_in("sphere12").unwrap().loudspeakers {
        table += &format!("{};{};{radius}\n", driver.azimuth, driver.elevation);
        let mut channels = vec![Vec::new(); 4];
        for (bus, spectra) in spectra.chunks(36).enumerate() {
            let (channel, scale) = convention.channel(bus);
            let mut sum = vec![Complex64::ZERO; fourier.bins()];
            for (acn, y) in harmonics(Order(5), driver.direction()).into_iter().enumerate() {
                let gain = y * Normalization::Sn3d.channel(acn).1 * scale
                    / Normalization::Sn3d.channel(bus).1;
                let n = order_and_degree(acn).0;
                (0..sum.len())
                    .for_each(|bin| sum[bin] += gain * strengths[bin][n] * spectra[acn][bin]);
            }
            let taps = fourier.impulse_response(&sum).into_iter().take(direct.frames());
            channels[channel] = taps.map(|tap| tap as f32).collect();
        }
        let audio = Audio { sample_rate: RATE as u32, channels };
        wav::write(&folder.join(format!("d{}.wav", driver.channel)), &audio).unwrap();
    }
    fs::write(folder.join("drivers.csv"), table).unwrap();
    direct
}

/// For each order of the pattern, in decibels.
fn errors(built: &ResponseMatrix, direct: &ResponseMatrix, hertz: f64, delay: usize) -> Vec<f64> {
    let shift = Complex64::cis(-std::f64::consts::TAU * hertz * delay as f64 / RATE);
    let of_order = |n: usize| {
        let (mut miss, mut whole) = (0.0, 0.0);
        for (bus, pattern) in
            (0..4).flat_map(|bus| Order(n).own_channels().map(move |own| (bus, own)))
        {
            let [ours, wanted] =
                [built, direct].map(|matrix| response(matrix.response(bus, pattern), hertz, RATE));
            (miss, whole) = (miss + (ours - wanted * shift).norm_sqr(), whole + wanted.norm_sqr());
        }
        gain_to_db((miss / whole).sqrt())
    };
    (0..=built.pattern_order().0).map(of_order).collect()
}

#[test]
fn a_matrix_from_a_dodecahedron_matches_the_directly_made_one() {
    let folder = tempfile::tempdir().unwrap();
    let small = "length=7 width=5 height=3 decay_scale=0.25 doppler=on";
    for (room, radius, degrees, convention) in [
        ("decay_scale=0.25 doppler=on", 0.15, 1.0, Normalization::Sn3d),
        (small, 0.2, 15.0, Normalization::Fuma),
    ] {
        let direct = measure(folder.path(), room, radius, degrees, convention);
        let settings = format!("--pattern-order 2 normalization={}", convention.name());
        periphon(
            folder.path(),
            &format!("room -o built.wav --drivers drivers.csv {FILES} {settings}"),
        )
        .unwrap();
        let built = responses::read(&folder.path().join("built.wav")).unwrap();
        assert_eq!((built.pattern_order(), built.frames()), (Order(2), direct.frames()));
        for hertz in [200.0, 300.0, 500.0] {
            println!("{radius} m at {hertz} Hz: {:.1?} dB", errors(&built, &direct, hertz, 0));
        }
        assert!(errors(&built, &direct, 300.0, 0).iter().all(|&error| error < -20.0));
    }
}

#[test]
fn a_shells_order_and_an_early_first_arrival_are_put_right() {
    let folder = tempfile::tempdir().unwrap();
    let room = "--seconds 0.1 tail=off reflections=6 doppler=on source_x=-0.5";
    let direct = measure(folder.path(), room, 0.1, 1.0, Normalization::Sn3d);
    let mut listed: Vec<&str> = FILES.split(' ').collect();
    listed.sort_unstable();
    let words = format!("room -o built.wav --drivers drivers.csv {}", listed.join(" "));
    periphon(folder.path(), &words).unwrap();
    let built = responses::read(&folder.path().join("built.wav")).unwrap();
    let delay = built.frames() - direct.frames();
    assert!((30..50).contains(&delay), "{delay}");
    assert!(errors(&built, &direct, 300.0, delay).iter().all(|&error| error < -20.0));

    let printed = periphon(folder.path(), &format!("{words} order=0 --seconds 0.05")).unwrap();
    assert_eq!(printed, "built.wav: pattern order 1 to bus order 0, 0.05 s at 16000 Hz\n");
}

#[test]
fn a_measurement_that_does_not_fit_is_refused_and_nothing_is_lost() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    measure(folder.path(), "--seconds 0.02 tail=off reflections=0", 0.1, 1.0, Normalization::Sn3d);
    write("hall.wav", "precious");
    write("ring.csv", "azimuth,elevation,radius\n0,0,0.1\n90,0,0.1\n180,0,0.1\n-90,0,0.1\n");
    write("bare.csv", "azimuth,elevation\n45,35\n-45,-35\n135,-35\n-135,35\n");
    for (name, channels) in [("silent.wav", 4), ("stereo.wav", 2)] {
        let audio = Audio { sample_rate: RATE as u32, channels: vec![vec![0.0; 9]; channels] };
        wav::write(&folder.path().join(name), &audio).unwrap();
    }
    let three = "d1.wav d2.wav d3.wav";
    for (words, cause) in [
        (
            format!("drivers.csv {FILES} --pattern-order 3"),
            "12 drivers hold a pattern up to order 2; order 3 needs 16",
        ),
        (format!("ring.csv {three} d4.wav"), "4 drivers hold a pattern up to order 0"),
        (format!("drivers.csv {three}"), "12 drivers, and 3 responses"),
        (format!("bare.csv {three} d4.wav"), "no distances, so set radius"),
        (format!("bare.csv {three} d3.wav radius=0.1"), "d3.wav is given twice"),
        (format!("bare.csv {three} silent.wav radius=0.1"), "silent.wav is silent"),
        (format!("bare.csv {three} stereo.wav radius=0.1"), "stereo.wav has 2 channels"),
        (format!("bare.csv {three} hall.wav radius=0.1"), "are the same file"),
        (format!("drivers.csv {FILES} order=2"), "of order 1, not 2"),
        (format!("drivers.csv {FILES} radios=1"), "did you mean 'radius'"),
        (format!("nowhere.csv {FILES}"), "nowhere.csv"),
    ] {
        let complaint =
            periphon(folder.path(), &format!("room -o hall.wav --drivers {words}")).unwrap_err();
        assert!(complaint.contains(cause) && complaint.lines().count() == 1, "{complaint}");
    }
    assert_eq!(fs::read(folder.path().join("hall.wav")).unwrap(), b"precious");
}
