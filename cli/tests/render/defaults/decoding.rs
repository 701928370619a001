//! What the Decoder and Binaural make of a rig or a head by themselves.

use super::{OCTAVES, error, largest_difference, scaled};
use crate::listening::{Audio, PERIOD, octaves, pink_noise};
use crate::{RATE, Studio};
use periphon_dsp::Complex64;
use realfft::RealFftPlanner;

#[test]
fn half_of_the_bass_that_piles_up_at_a_rigs_centre_is_taken_out() {
    let studio = Studio::with_pink_noise();
    let flat = octaves(&pink_noise(PERIOD, 1)[0], OCTAVES);
    for layout in ["dome13", "dome25", "dome45", "ring16"] {
        // The ears at the centre, with 125 Hz against 4 kHz, in the mean over three directions.
        let excess = |settings: &str| -> f64 {
            let from = |azimuth: i32| {
                let rig = format!("decoder layout={layout} monitor=headphones {settings}");
                let heard = studio.timbre(&format!("encoder order=3 azimuth={azimuth} {rig}"));
                let ideal = studio.timbre(&format!("encoder azimuth={azimuth} binaural"));
                (heard[0] - ideal[0]) - (heard[5] - ideal[5])
            };
            [10, 100, -140].map(from).iter().sum::<f64>() / 3.0
        };
        let (usual, plain) = (excess(""), excess("equalization=0"));
        println!("{layout}: {usual:.1} dB against {plain:.1} dB");
        // A ring also lacks the treble that a head gets from above.
        let share = if layout == "ring16" { 0.7 } else { 0.55 };
        assert!(plain > 3.0 && usual.abs() < share * plain, "{layout}");
    }
    studio.notes("design dome25 order=3 -o dome.json");
    for rig in ["layout=5.1", "layout=7.1.4", "layout=stereo", "layout=dome.json method=file"] {
        let heard = studio.timbre(&format!("encoder order=3 azimuth=20 decoder {rig}"));
        let level = flat.map(|octave| octave + heard[3] - flat[3]);
        assert!(largest_difference(&heard, &level) < 0.05, "{rig}");
    }
}

#[test]
fn a_flat_layout_plays_every_elevation() {
    let studio = Studio::with_pink_noise();
    for layout in ["ring16", "ring8", "5.1", "stereo"] {
        for order in [2, 3, 7] {
            let at = |elevation: i32| {
                let source = format!("encoder order={order} azimuth=20 elevation={elevation}");
                studio.loudness(&format!("{source} decoder layout={layout}"))
            };
            let worst = largest_difference(&[-60, 30, 45, 70, 90].map(at), &[at(0); 5]);
            println!("{layout}, order {order}: {worst:.1} LU");
            assert!(worst < 3.0, "{layout}, order {order}");
        }
    }
}

#[test]
fn a_table_that_lists_its_own_alignment_is_aligned_once() {
    let studio = Studio::with_click(2000);
    let ring = |count: usize| (0..count).map(move |index| (360 * index / count, 0));
    let dome: Vec<_> =
        ring(8).chain([(45, 40), (135, 40), (225, 40), (315, 40), (0, 90)]).collect();
    // The last has a latency that all its loudspeakers share.
    for (directions, offset) in [(ring(5).collect(), 0.0), (ring(12).collect(), 0.0), (dome, 3.0)] {
        let (mut plain, mut tuned) = (String::new(), String::new());
        for (index, (azimuth, elevation)) in directions.iter().enumerate() {
            let distance = 4.6 - 0.4 * (3 * index % 5) as f64;
            let (delay, gain) =
                ((4.6 - distance) / 0.343 + offset, 20.0 * (distance / 4.6).log10());
            plain += &format!("{azimuth},{elevation},{distance}\n");
            tuned += &format!("{azimuth},{elevation},{distance},{delay:.1},{gain:.1}\n");
        }
        studio.save("plain.csv", format!("azimuth,elevation,distance\n{plain}"));
        studio
            .save("tuned.csv", format!("azimuth,elevation,distance,delay (ms),gain (dB)\n{tuned}"));
        let [plain, tuned] = ["plain", "tuned"].map(|name| {
            let feeds = studio.render(&format!("encoder order=0 decoder layout={name}.csv"));
            let arrival = |feed: &Vec<f32>| {
                let at = (0..feed.len()).max_by(|&a, &b| feed[a].abs().total_cmp(&feed[b].abs()));
                (
                    1e3 * at.unwrap() as f64 / RATE as f64,
                    10.0 * f64::from(crate::energy(feed)).log10(),
                )
            };
            feeds.iter().map(arrival).collect::<Vec<_>>()
        });
        for ((time, level), (own_time, own_level)) in plain.into_iter().zip(tuned) {
            assert!((own_time - offset - time).abs() < 0.08, "{own_time} ms against {time} ms");
            assert!((own_level - level).abs() < 0.1, "{own_level} dB against {level} dB");
        }
    }
}

/// The magnitude of the coherence between the ears for a diffuse field of this order, in the mean over
/// the third octaves from 2 to 5 kHz. Such a field has unrelated signals of one power in N3D.
pub(crate) fn diffuse_coherence(order: usize, head: &str) -> f64 {
    const SIZE: usize = 1024;
    let channels = (order + 1).pow(2);
    let click = |channel: usize| {
        (0..channels * SIZE).map(|frame| if frame == channel * SIZE { 0.1 } else { 0.0 }).collect()
    };
    let studio = Studio::new((0..channels).map(click).collect());
    let ears = studio.render(&format!("--no-tail binaural normalization=n3d sofa={head}"));
    let transform = RealFftPlanner::new().plan_fft_forward(SIZE);
    let spectrum = |taps: &[f32]| {
        let mut lines = transform.make_output_vec();
        let mut taps: Vec<f64> = taps.iter().map(|&x| x.into()).collect();
        transform.process(&mut taps, &mut lines).unwrap();
        lines
    };
    let [left, right] = [0, 1].map(|ear| ears[ear].chunks(SIZE).map(spectrum).collect::<Vec<_>>());
    let band = |third: i32| {
        let bin =
            |edge: i32| (2e3 * 2f64.powf(f64::from(edge) / 3.0) * SIZE as f64 / 48e3) as usize;
        let product = |one: &[Vec<Complex64>], other: &[Vec<Complex64>]| -> Complex64 {
            let bins = |(one, other): (&Vec<Complex64>, &Vec<Complex64>)| -> Complex64 {
                (bin(third)..bin(third + 1)).map(|at| one[at] * other[at].conj()).sum()
            };
            one.iter().zip(other).map(bins).sum()
        };
        product(&left, &right).norm()
            / (product(&left, &left) * product(&right, &right)).norm().sqrt()
    };
    (0..4).map(band).sum::<f64>() / 4.0
}

#[test]
fn reverberation_differs_between_the_ears_at_every_order() {
    for order in [1, 2, 3, 7] {
        let coherence = diffuse_coherence(order, "kemar");
        println!("order {order}: {coherence:.2}");
        assert!(coherence < 0.2, "order {order}");
    }
}

#[test]
fn an_array_adds_little_noise() {
    for (geometry, capsules) in [("equatorial", 16), ("em32", 32), ("zylia", 19)] {
        let hiss: Audio = (0..capsules).flat_map(|seed| pink_noise(3 * PERIOD, seed)).collect();
        let studio = Studio::new(scaled(hiss, 0.01));
        for listener in ["decoder layout=dome25", "decoder layout=sphere36", "binaural"] {
            let chain = |settings: &str| format!("array geometry={geometry} {settings} {listener}");
            assert!(
                error(&studio.settled(&chain("")), &studio.settled(&chain("max_gain=20"))) < -120.0
            );
            // A capsule's own noise is at about −60 LUFS.
            let [usual, deep] =
                ["", "max_gain=40"].map(|gain| studio.loudness(&chain(gain)) + 60.0);
            println!("{geometry}, {listener}: {usual:.1} LU against {deep:.1} LU");
            assert!(usual < 3.0 && usual < deep, "{geometry}, {listener}");
        }
    }
}
