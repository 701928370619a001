//! Surround files, as other programs write and read them.

use super::{decibels, scaled};
use crate::listening::{level, tone};
use crate::{Studio, energy};

/// The azimuth at which each of the file's clicks is heard, or `None` for one with no direction.
fn azimuths(studio: &Studio, words: &str, clicks: usize) -> Vec<Option<i32>> {
    studio.notes(&format!("render {words} order=1"));
    let bus = studio.read("out.wav");
    let of_click = |frame: usize| {
        assert!(bus[0][frame] > 0.1, "{words}");
        let (y, x) = (bus[1][frame], bus[3][frame]);
        (y.hypot(x) > 0.1).then(|| (y.atan2(x).to_degrees().round() as i32).rem_euclid(360))
    };
    (0..clicks).map(of_click).collect()
}

#[test]
fn a_bed_that_ffmpeg_wrote_is_placed_by_the_names_of_its_channels() {
    let studio = Studio::with_click(1);
    let front = [Some(30), Some(330), Some(0)];
    for (name, layout, wanted) in [
        ("7.1", "layout=7.1", [&front[..], &[None], &[135, 225, 90, 270].map(Some)].concat()),
        ("5.1-side", "layout=5.1", [&front[..], &[None], &[110, 250].map(Some)].concat()),
        ("quad", "layout=quad", [45, 315, 135, 225].map(Some).into()),
        ("4.0", "layout=quad", [&front[..], &[Some(180)]].concat()),
    ] {
        for container in ["wav", "caf", "flac"] {
            let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared-io/tests/fixtures");
            let file = format!("surround-{name}.{container}");
            studio.save(&file, std::fs::read(format!("{folder}/{file}")).unwrap());
            let heard =
                azimuths(&studio, &format!("{file} out.wav encoder {layout}"), wanted.len());
            let mut wanted = wanted.clone();
            // ffmpeg tags it as MPEG's 7.1 C, which has the sides before the backs.
            if file == "surround-7.1.caf" {
                wanted[4..].rotate_left(2);
            }
            assert_eq!(heard, wanted, "{file}");
        }
    }
}

#[test]
fn a_delivery_has_wavs_order_and_its_mask() {
    let studio = Studio::with_click(200);
    // The mask, and the channel from 0 on which a source at each azimuth is loudest.
    for (layout, mask, sources) in [
        ("quad", 0x33, [(45, 0), (135, 2), (-135, 3)]),
        ("5.1", 0x3F, [(0, 2), (110, 4), (-110, 5)]),
        ("7.1", 0x63F, [(135, 4), (90, 6), (-90, 7)]),
        ("7.1.4", 0x2D63Fu32, [(-30, 1), (-135, 5), (90, 6)]),
    ] {
        for (azimuth, channel) in sources {
            let feeds =
                studio.render(&format!("encoder azimuth={azimuth} decoder layout={layout}"));
            let loudest =
                (0..feeds.len()).max_by(|&a, &b| energy(&feeds[a]).total_cmp(&energy(&feeds[b])));
            assert_eq!(loudest, Some(channel), "{layout} at {azimuth}°");
        }
        let bytes = std::fs::read(studio.path("out.wav")).unwrap();
        let format = bytes.windows(4).position(|id| id == b"fmt ").unwrap();
        assert_eq!(bytes[format + 28..][..4], mask.to_le_bytes(), "{layout}");
    }
}

#[test]
fn a_delivery_keeps_its_bass_in_the_mains() {
    let [bass, middle] = [50.0, 1e3].map(|hertz| Studio::new(tone(hertz, 24_000)));
    for layout in ["5.1", "7.1", "7.1.4", "22.2"] {
        let chain = format!("--no-tail encoder order=3 azimuth=20 decoder layout={layout}");
        let [bass, middle] = [&bass, &middle].map(|studio| studio.render(&chain));
        assert!(energy(&bass[3]) == 0.0 && (level(&bass) - level(&middle)).abs() < 0.2, "{layout}");
    }
}

#[test]
fn a_beds_lfe_comes_out_at_its_own_level() {
    let (lfe, mut bed) = (scaled(tone(40.0, 24_000), 0.5), vec![vec![0.0; 24_000]; 6]);
    bed[3] = lfe[0].clone();
    let studio = Studio::new(bed);
    for layout in ["5.1", "7.1", "7.1.4"] {
        for order in [1, 3, 7] {
            let chain =
                format!("--no-tail encoder order={order} layout=5.1 decoder layout={layout}");
            let mut feeds = studio.render(&chain);
            let heard = [feeds.remove(3)];
            assert!((level(&heard) - level(&lfe)).abs() < 0.1, "{layout}, order {order}");
            assert!(feeds.iter().flatten().all(|sample| decibels(sample.abs()) < -120.0));
            // As in a plugin, which finds the LFE's bass on the bus. A crossover takes 0.5 dB at 40 Hz.
            let moved = [studio.render(&format!("{chain} subwoofers=crossover")).remove(3)];
            assert!((level(&moved) - level(&lfe) + 0.5).abs() < 0.2, "{layout}, order {order}");
        }
    }
}
