//! Silence costs next to nothing, and changes nothing.

use crate::cases::all_cases;
use crate::harness::{Audio, Case, RATE, WatchedEngine, check_each, has_test_noise, require};
use crate::signals::{noise, peak, silence};
use periphon_dsp::params::{Param, Slot};
use periphon_test_support::ById;

/// −400 dB. It keeps an engine awake, and is not heard.
const WHISPER: f32 = 1e-20;

/// Two engines that play the same. One is never given silence.
struct Twins([WatchedEngine; 2]);

impl Twins {
    /// Returns the largest difference.
    fn play(&mut self, input: &Audio) -> f64 {
        let mut whispered = input.clone();
        whispered[0].iter_mut().filter(|x| **x == 0.0).for_each(|x| *x = WHISPER);
        let [sleeper, twin] = &mut self.0;
        let (ours, wanted) = (sleeper.play(input), twin.play(&whispered));
        assert_eq!(twin.engine.silent_frames(), 0);
        let pairs = ours.iter().flatten().zip(wanted.iter().flatten());
        pairs.map(|(a, b)| f64::from((a - b).abs())).fold(0.0, f64::max)
    }

    /// Moves every control that glides to a share of its range.
    fn move_all(&mut self, case: &Case, share: f64) {
        let glides = |(_, param): &(Slot, &Param)| !param.structural && param.is_continuous();
        for (slot, param) in
            case.params().filter(glides).filter(|(_, param)| !param.id.ends_with("gain"))
        {
            self.0.iter_mut().for_each(|twin| twin.set(slot, param.at_normalized(share)));
        }
    }

    fn is_asleep(&self) -> bool {
        self.0[0].engine.silent_frames() > 0
    }
}

#[test]
fn it_sleeps_through_silence_and_wakes_as_if_it_never_had() {
    let sleeps = |case: &Case| !has_test_noise(&case.setup.values);
    let cases =
        all_cases().into_iter().filter(sleeps).filter(|case| !case.setup.values.switch("bypass"));
    // Each sleeps for seconds, so of the numbers that only count something, the first will do.
    let mut seen = std::collections::BTreeSet::new();
    let kind = |case: &Case| case.name.replace(|letter: char| letter.is_ascii_digit(), "");
    check_each(cases.filter(|case| seen.insert(kind(case))).collect(), |case| {
        let (mut twins, sound) = (Twins([case.watched(), case.watched()]), noise(case, 1500));
        let (mut worst, mut seconds) = (twins.play(&sound), 0.0);
        while !twins.is_asleep() {
            worst = worst.max(twins.play(&silence(case, 4801)));
            seconds += 4801.0 / RATE;
            require(seconds < 20.0, || "it never sleeps".into())?;
        }
        // It wakes in the middle of a tick and of every glide, just after one more change.
        for (share, frames) in [(0.52, 2000), (0.47, 333), (0.49, 5)] {
            twins.move_all(case, share);
            worst = worst.max(twins.play(&silence(case, frames)));
        }
        require(twins.is_asleep(), || "a control woke it".into())?;
        let latency = twins.0[0].engine.summary().latency;
        worst = worst.max(twins.play(&noise(case, 2000 + latency)));
        let error = 20.0 * (worst / peak(&sound)).log10();
        require(error < -90.0, || format!("it differs by {error:.1} dB"))
    });
}

#[test]
fn a_delay_that_grows_during_a_sleep_does_not_play_old_sound_again() {
    let far =
        [("source", "doppler=on", "distance=100"), ("room", "tail=off", "length=60 width=60")];
    for (stage, settings, change) in far {
        let case = Case::new(periphon_stages::find(stage).unwrap()).with_settings(settings);
        let mut watched = case.watched();
        watched.play(&noise(&case, 24_000));
        let falls_asleep = |_| {
            watched.play(&silence(&case, 640));
            watched.engine.silent_frames() > 0
        };
        assert!((0..1000).any(falls_asleep), "{stage}");
        watched.engine.values_mut().copy_from(&case.with_settings(change).setup.values);
        watched.play(&silence(&case, 480_000));
        assert!(peak(&watched.play(&vec![vec![WHISPER; 48_000]; 2])) < 1e-6, "{stage}");
    }
}

#[test]
fn the_test_noise_and_bypass_end_a_sleep() {
    let case = Case::new(&periphon_stages::decoder::STAGE).with_settings("layout=quad order=1");
    for setting in ["test_noise=on", "bypass=on"] {
        let mut twins = Twins([case.watched(), case.watched()]);
        twins.play(&silence(&case, 10_001));
        assert!(twins.is_asleep());
        let values = case.with_settings(setting).setup.values;
        twins.0.iter_mut().for_each(|twin| twin.engine.values_mut().copy_from(&values));
        // Only the channels that the order leaves out have sound.
        let mut input = noise(&case, 3000);
        input[..4].iter_mut().for_each(|channel| channel.fill(0.0));
        assert!(twins.play(&input) < 1e-6 && !twins.is_asleep(), "{setting}");
    }
}
