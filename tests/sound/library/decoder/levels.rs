//! Trim, mute, solo and the test noise, and all filters together in blocks of any size.

use super::support::{Played, RATE, decoder, decoder_on, largest_difference};
use assert_no_alloc::{assert_no_alloc, violation_count};
use periphon_dsp::engine::Planar;
use periphon_dsp::filters::fir::Fourier;
use periphon_test_support::built_in;

use periphon_dsp::spatial::Direction;

fn rms_db(samples: &[f32]) -> f32 {
    10.0 * (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32)
        .log10()
}

#[test]
fn trim_mute_and_solo_act_on_their_channels() {
    let gains = |settings| {
        Played::new(&decoder(0, &format!("layout=quad {settings}"))).gains(Direction::FRONT)
    };
    for (settings, expected) in [
        ("trim_2=-20", [0.5, 0.05, 0.5, 0.5]),
        ("mute_3=on", [0.5, 0.5, 0.0, 0.5]),
        ("solo_1=on solo_4=on trim_4=20", [0.5, 0.0, 0.0, 5.0]),
        ("solo_1=on solo_2=on mute_2=on", [0.5, 0.0, 0.0, 0.0]),
        ("solo_9=on", [0.5; 4]),
    ] {
        assert!(largest_difference(&gains(settings), &expected) < 1e-5, "{settings}");
    }
}

#[test]
fn the_test_noise_steps_through_the_channels_and_keeps_the_host_awake() {
    let mut gapped = built_in("quad").unwrap();
    gapped.loudspeakers[0].channel = 6;
    let mut engine =
        decoder_on(gapped, 0, "test_noise=on test_step=0.5 test_level=-20").engine().unwrap();
    let step = RATE as usize / 2;
    let output = engine.render(&[vec![0.0; 5 * step]]);
    for (turn, playing) in [1, 2, 3, 5, 1].into_iter().enumerate() {
        for (index, channel) in output.iter().enumerate() {
            let level = rms_db(&channel[turn * step + step / 4..(turn + 1) * step]);
            assert!(if index == playing { (level + 20.0).abs() < 1.5 } else { level < -100.0 });
        }
    }
    assert!(engine.is_generating());
    engine.values_mut().set_text("test_noise", "off").unwrap();
    let fading = engine.render(&[vec![0.0; step]]);
    assert!(!engine.is_generating() && fading[1][10] != 0.0 && fading[1][step - 1] == 0.0);
}

#[test]
fn the_test_noise_is_pink_and_can_stay_on_one_channel() {
    let mut engine = decoder(0, "layout=stereo test_noise=on test_channel=2").engine().unwrap();
    let output = engine.render(&[vec![0.0; 4 * 48_000]]);
    assert!(
        output[0].iter().all(|&sample| sample == 0.0) && (rms_db(&output[1]) + 30.0).abs() < 0.3
    );
    let spectrum = Fourier::new(4 * 48_000).spectrum(&output[1]);
    let octave =
        |from: usize| spectrum[4 * from..8 * from].iter().map(|bin| bin.norm_sqr()).sum::<f64>();
    for hertz in [63, 125, 250, 500, 2000, 4000, 8000] {
        assert!(10.0 * (octave(hertz) / octave(1000)).log10().abs() < 1.5, "{hertz} Hz");
    }
}

#[test]
fn with_every_filter_in_use_any_blocks_give_the_same_output_and_allocate_nothing() {
    let mut random = fastrand::Rng::with_seed(8);
    let mut room = built_in("7.1.4").unwrap();
    room.loudspeakers.iter_mut().for_each(|one| one.distance = 3.0 - random.f64().powi(3));
    let input: Vec<Vec<f32>> =
        (0..9).map(|_| (0..6000).map(|_| random.f32() - 0.5).collect()).collect();
    for method in ["allrad", "field_matching"] {
        let settings = format!("method={method} bands=2 compensation=on test_noise=on trim_2=3");
        let mut engine = decoder_on(room.clone(), 2, &settings).engine().unwrap();
        let whole = engine.render(&input);
        let (mut cut, mut start, violations) = (vec![vec![0.0; 6000]; 12], 0, violation_count());
        assert_no_alloc(|| {
            engine.reset();
            while start < 6000 {
                let range = start..(start + random.usize(1..100)).min(6000);
                start = range.end;
                engine.process(&mut Planar { input: &input, output: &mut cut, range });
            }
        });
        assert_eq!(violation_count(), violations);
        assert!(
            whole.concat().iter().zip(cut.concat()).all(|(a, b)| (a - b).abs() < 1e-5),
            "{method}"
        );
    }
}

#[test]
fn the_levels_and_the_test_noise_reach_channel_256() {
    let mut wide = built_in("quad").unwrap();
    wide.loudspeakers[3].channel = 256;
    let gains = Played::new(&decoder_on(wide.clone(), 0, "trim_256=-20")).gains(Direction::FRONT);
    assert!(largest_difference(&gains, &[0.5, 0.5, 0.5, 0.05]) < 1e-5);
    let noise = decoder_on(wide, 0, "test_noise=on test_channel=128 test_offset=128");
    let output = noise.engine().unwrap().render(&[vec![0.0; 4800]]);
    assert!(rms_db(&output[255]) > -36.0 && output[..255].concat().iter().all(|&x| x == 0.0));
}
