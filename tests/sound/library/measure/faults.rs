//! Rigs and recordings that are wrong.

use super::hall::{Hall, Source, faults};
use periphon_dsp::layout::{Duty, Loudspeaker};
use periphon_dsp::measure::{Known, Topic::*};
use periphon_dsp::units::gain_to_db;

fn swap(hall: &mut Hall, a: usize, b: usize) {
    hall.rig.swap(a - 1, b - 1);
    [a, b].into_iter().for_each(|channel| hall.rig[channel - 1].place.channel = channel);
}

#[test]
fn each_fault_of_the_wiring_is_found_and_the_layout_plays_round_it() {
    for mut hall in [Hall::new(), Hall::new().with_omni()] {
        let mut known = hall.known();
        known.distance = None;
        // Only crosstalk is left of the first.
        (hall.rig[0].place.gain, hall.rig[1].place.gain) = (0.01, -1.0);
        swap(&mut hall, 4, 7);
        hall.rig[4].place.distance += 0.5;
        hall.rig[7].is_subwoofer = true;
        let report = hall.measure(&known);
        let expected = [
            (Silent, vec![1]),
            (Subwoofer, vec![8]),
            (Swapped, vec![4, 7]),
            (Misplaced, vec![5]),
            (Inverted, vec![2]),
        ];
        assert_eq!(faults(&report), expected);
        let layout = &report.layout;
        for (found, real) in layout.loudspeakers.iter().zip(&hall.rig[1..]) {
            assert_eq!(found.duty == Duty::Subwoofer, real.is_subwoofer);
            let error = gain_to_db(found.gain * real.place.gain);
            assert!(
                found.gain * real.place.gain > 0.0
                    && error.abs() < if real.is_subwoofer { 6.0 } else { 0.3 }
            );
            assert!(real.is_subwoofer || (found.position() - real.place.position()).norm() < 0.05);
        }
    }
}

#[test]
fn with_no_layout_what_can_be_heard_is_still_found() {
    let mut hall = Hall::new();
    (hall.rig[7].place.gain, hall.rig[2].place.gain, hall.rig[5].place.gain) = (0.0, -1.0, 0.15);
    hall.rig[3].is_subwoofer = true;
    hall.rig[6].place = hall.rig[1].place.clone();
    let report = hall.measure(&Known::default());
    assert_eq!(
        faults(&report),
        [(Silent, vec![8]), (Level, vec![6]), (Inverted, vec![3]), (Misplaced, vec![2, 7])]
    );
    let layout = &report.layout;
    assert_eq!(layout.on_duty(Duty::Subwoofer).map(|one| one.channel).collect::<Vec<_>>(), [4]);
    assert!(layout.real().all(|one| gain_to_db(one.gain) < 12.01));
}

#[test]
fn each_fault_of_the_recording_is_found_and_harmless_changes_are_not() {
    let hall = Hall::new();
    let (clean, mut random) = (hall.record(), fastrand::Rng::with_seed(2));
    let topics = |change: &mut dyn FnMut(usize, &mut Vec<f32>)| {
        let mut channels = clean.clone();
        channels.iter_mut().enumerate().for_each(|(index, channel)| change(index, channel));
        let report = hall.read(&channels, &hall.known()).unwrap();
        faults(&report).into_iter().map(|fault| fault.0).collect::<Vec<_>>()
    };
    let each = |change: fn(f32) -> f32| {
        move |_, x: &mut Vec<f32>| x.iter_mut().for_each(|x| *x = change(*x))
    };
    assert_eq!(topics(&mut each(|x| x.clamp(-1.3, 1.3))), [Clipped]);
    assert_eq!(topics(&mut each(|x| (-400.0 * x).round() / 32768.0)), []);
    assert_eq!(
        topics(&mut |_, x| x.iter_mut().for_each(|x| *x += 2.0 * (random.f32() - 0.5)))[0],
        Noisy
    );
    assert_eq!(topics(&mut |_, x| drop(x.drain(300_000..300_128)))[0], Clock);
    let mut fuma = |index: usize, x: &mut Vec<f32>| {
        *x = clean[[0, 3, 1, 2][index]]
            .iter()
            .map(|x| x * if index == 0 { 0.707 } else { 1.0 })
            .collect();
    };
    assert_eq!(topics(&mut fuma)[0], Microphone);
    // A false start comes first, and then a door slams.
    let mut restarted = |_, x: &mut Vec<f32>| {
        *x = [&x[..200_000], &x[..]].concat();
        x[230_000] = 3.0;
    };
    assert_eq!(topics(&mut restarted), []);
}

#[test]
fn a_recording_that_cannot_be_read_is_refused_with_the_cause() {
    let hall = Hall::new().with_omni();
    let (clean, mut random) = (hall.record().remove(0), fastrand::Rng::with_seed(2));
    let (frames, silence) = (clean.len(), vec![0.0; 200_000]);
    let mut other = hall.clone();
    other.rig.extend(hall.rig.clone());
    let clicks = (0..frames).map(|frame| f32::from(frame % 40_000 == 0)).collect();
    for (channels, cause) in [
        (vec![clean[..200_000].to_vec()], "too short: it has 4.2 s"),
        (vec![[&clean[150_000..], &silence[..]].concat()], "it starts 1.4 s after"),
        (vec![[&silence[..], &clean[..frames - 200_000]].concat()], "it ends 1.7 s before"),
        (vec![vec![0.0; frames]], "holds no sweeps"),
        (vec![(0..frames).map(|_| random.f32() - 0.5).collect()], "holds no sweeps"),
        (vec![clicks], "holds no sweeps"),
        (other.record(), "was another played"),
        (vec![clean.clone(); 2], "the recording has 2"),
        (vec![[&clean[..], &[f32::NAN]].concat()], "is no number"),
    ] {
        let error = hall.read(&channels, &hall.known()).err().map(|error| error.to_string());
        assert!(error.as_ref().is_some_and(|error| error.contains(cause)), "{cause}: {error:?}");
    }
}

#[test]
fn late_loudspeakers_get_a_delay_and_keep_their_places_and_gains() {
    for (latencies, is_listed) in [
        (&[(3, 0.03)][..], true),
        (&[(1, 0.14), (6, 0.4)], false),
        (&[(2, 0.07), (8, 0.5)], true),
        (&[(1, 0.25), (2, 0.25), (3, 0.25), (4, 0.25)], true),
        (&[(2, 0.19), (3, 0.19), (4, 0.19), (5, 0.19), (6, 0.19), (7, 0.19), (8, 0.19)], true),
    ] {
        let mut hall = Hall::new();
        latencies.iter().for_each(|&(channel, late)| hall.rig[channel - 1].latency = late);
        let report = hall.measure(&if is_listed { hall.known() } else { Known::default() });
        let wanted = latencies.iter().map(|&(channel, _)| (Late, vec![channel]));
        assert_eq!(faults(&report), Vec::from_iter(wanted), "{:?}", report.findings);
        let pairs = || report.layout.mains().zip(&hall.rig);
        // What is left in milliseconds, once the Decoder has applied the distances and the delays.
        let left = |(found, real): (&Loudspeaker, &Source)| {
            1e3 * (real.latency + (real.place.distance - found.distance) / 343.0)
                + found.tuning.delay
        };
        let first = left(pairs().next().unwrap());
        for (found, real) in pairs() {
            assert!((left((found, real)) - first).abs() < 0.1, "{found:?}");
            assert!(found.direction().angle_to(real.place.direction()) < 2.0);
            let is_as_listed = (found.distance - real.place.distance).abs() < 0.05
                && gain_to_db(found.gain).abs() < 0.5;
            assert!(is_as_listed || !is_listed, "{found:?}");
        }
    }
}

#[test]
fn a_late_subwoofer_is_found_and_a_far_loudspeaker_is_not_late() {
    let mut hall = Hall::new();
    (hall.rig[3].is_subwoofer, hall.rig[3].latency) = (true, 0.3);
    (hall.rig[5].place.distance, hall.walls, hall.floor) = (14.0, 0.0, |_| 0.0.into());
    let report = hall.measure(&Known::default());
    assert_eq!(faults(&report), [(Late, vec![4])]);
    assert!((report.layout.tuning_of(4).delay + 300.0).abs() <= 40.0, "{:?}", report.layout);
    assert_eq!(report.layout.tuning_of(6).delay, 0.0);
}
