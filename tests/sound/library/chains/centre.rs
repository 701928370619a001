//! Sounds that come close, on domes and headphones.

use crate::support::listening::{Chain, MONITORS, PERIOD, last_period, loudness, pink_noise, play};
use crate::support::waves::*;
use periphon_dsp::filters::fir;
use periphon_dsp::spatial::Order;
use periphon_dsp::units::gain_to_db;

/// The greatest fall and rise in LU against 0.3 m, on the way to the centre.
fn loudness_range(stage: &str, orders: &[usize]) -> (f64, f64) {
    let (noise, mut changes) = (pink_noise(PERIOD + 2000, 1), Vec::new());
    for &order in orders {
        let mut monitors = MONITORS.map(|words| Chain::new(words, Order(order).channels()));
        let [start, nearer @ ..] = [0.3, 0.12, 0.04, 0.01, 0.0].map(|distance| {
            let bus =
                play(&format!("{stage} order={order} azimuth=30 distance={distance}"), &noise);
            monitors.each_mut().map(|monitor| loudness(&last_period(&monitor.play(&bus))))
        });
        changes.extend(nearer.iter().flat_map(|now| now.iter().zip(start).map(|(a, b)| a - b)));
    }
    (highest(changes.iter().map(|change| -change)), highest(changes))
}

#[test]
fn a_sound_keeps_its_loudness_through_the_centre() {
    // With the greatest fall and rise that the manual states.
    let cases: [(&str, &[usize], [f64; 2]); 8] = [
        ("source", &[1, 2, 3, 4, 5, 6, 7], [1.3, 2.4]),
        ("source pattern=voice facing=listener", &[1, 7], [1.3, 2.4]),
        ("source pattern=beam facing=listener", &[3], [1.3, 2.4]),
        ("focus", &[1, 2, 3, 4, 5, 6, 7], [2.4, 0.8]),
        ("focus horizontal=on", &[1, 7], [0.5, 2.7]),
        ("focus pattern=cardioid", &[1, 7], [2.5, 1.4]),
        ("focus pattern=beam", &[1, 7], [2.5, 1.4]),
        ("focus pattern=beam radius=1", &[1, 3, 7], [2.5, 1.4]),
    ];
    let holds = cases.map(|(stage, orders, limits)| {
        let (fall, rise) = loudness_range(stage, orders);
        println!("{stage}: falls by {fall:.2} LU and rises by {rise:.2}");
        fall < limits[0] && rise < limits[1]
    });
    assert_eq!(holds, [true; 8]);
}

#[test]
fn a_focus_has_no_hump_in_its_bass() {
    let mut impulse = vec![vec![0.0; 3000]];
    impulse[0][0] = 1.0;
    let level = |feeds: &[Vec<f32>], hertz: f64| {
        let power = feeds.iter().map(|feed| fir::response(feed, hertz, RATE).norm_sqr());
        gain_to_db(power.sum::<f64>().sqrt())
    };
    let mut worst = f64::MIN;
    for order in [1, 3, 7] {
        let mut monitors = MONITORS.map(|words| Chain::new(words, Order(order).channels()));
        // The pressure at the centre, and then each monitor.
        let mut heard = |words: &str| {
            let bus = play(&format!("{words} order={order} azimuth=30"), &impulse);
            [vec![bus[..1].to_vec()], monitors.iter_mut().map(|m| m.play(&bus)).collect()].concat()
        };
        let plain = heard("encoder");
        let settings = ["", "taper=0.5", "horizontal=on", "pattern=cardioid"];
        for (settings, distance) in
            settings.into_iter().flat_map(|s| [0.3, 0.5, 2.0].map(|r| (s, r)))
        {
            for (feeds, plain) in
                heard(&format!("focus {settings} distance={distance}")).iter().zip(&plain)
            {
                let gain = |hertz| level(feeds, hertz) - level(plain, hertz);
                let midrange = [1600.0, 2000.0, 2500.0].map(gain).iter().sum::<f64>() / 3.0;
                let bass =
                    highest((0..16).map(|third| gain(31.25 * (f64::from(third) / 3.0).exp2())));
                worst = worst.max(bass - midrange);
            }
        }
    }
    println!("at most {worst:.2} dB above the midrange");
    assert!(worst < 1.0);
}
