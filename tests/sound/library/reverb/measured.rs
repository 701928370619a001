//! A loaded response in place of the tail.

use super::*;
use crate::support::bus::{arrival, white_noise, worst_error};
use periphon_dsp::params::Asset;
use periphon_dsp::responses::{ResponseMatrix, Responses};
use periphon_dsp::spatial::{Normalization, Order};
use periphon_test_support::{FilesById, room_file};
use std::sync::Arc;

const ONSET: usize = 500;
const GAP: usize = 400;

/// In N3D: a direct sound from the front, and then fading noise from the left.
fn room(order: usize) -> Audio {
    let fading =
        white_noise(3000, 1).into_iter().zip(0..).map(|(x, frame)| 0.05 * x * 0.998f32.powi(frame));
    let late = encoded(&fading.collect::<Vec<_>>(), order, Direction::LEFT);
    let direct = encoded(
        &[vec![0.0; ONSET], vec![1.0], vec![0.0; GAP - 1]].concat(),
        order,
        Direction::FRONT,
    );
    direct.into_iter().zip(late).map(|(direct, late)| [direct, late].concat()).collect()
}

fn loaded(bus: usize, room: &Audio, convention: Normalization, level: f32, rate: u32) -> Setup {
    let mut channels = room.clone();
    for (index, own) in room.iter().enumerate() {
        let (channel, gain) = convention.channel(index);
        channels[channel] = own.iter().map(|x| x * level * gain as f32).collect();
    }
    let mut setup = reverb(bus, "responses=file early_gain=-60 pre_delay=5");
    setup.load(
        "responses",
        room_file("hall.wav", ResponseMatrix::new(rate, Order(0), channels).unwrap()),
    );
    setup
}

#[test]
fn it_is_played_without_its_direct_sound_and_as_loud_as_the_own_tail_whatever_the_file() {
    let own =
        energy(&response(&reverb(2, &format!("{EVEN} early_gain=-60")), Direction::UP, None)[..1]);
    for (convention, level) in
        [(Normalization::Sn3d, 1.0), (Normalization::Fuma, 0.01), (Normalization::N3d, 30.0)]
    {
        let heard =
            response(&loaded(2, &room(2), convention, level, 48_000), Direction::UP, Some(0.1));
        let late: Audio = room(2).iter().map(|channel| channel[ONSET + GAP..].to_vec()).collect();
        let gain = (0.7 / energy(&late[..1])).sqrt() as f32;
        let placed = |channel: &Vec<f32>| {
            let scaled = channel.iter().map(|x| gain * x);
            std::iter::repeat_n(0.0, 240 + GAP)
                .chain(scaled)
                .chain([0.0; 2000])
                .take(4800)
                .collect()
        };
        let error = worst_error(&heard, &late.iter().map(placed).collect::<Audio>());
        assert!(error < -40.0, "{convention:?}: {error:.1} dB");
        assert!(decibels(energy(&heard[..1]) / own).abs() < 0.5);
    }
}

#[test]
fn one_of_another_order_or_rate_keeps_its_direction_and_adds_no_latency() {
    for (bus, order, rate) in [(7, 1, 48_000), (1, 3, 44_100), (3, 3, 96_000)] {
        let setup = loaded(bus, &room(order), Normalization::Sn3d, 1.0, rate);
        assert_eq!(setup.design().unwrap().summary.latency, 0);
        let heard = response(&setup, Direction::UP, Some(0.1));
        assert!(arrival(&heard).angle_to(Direction::LEFT) < 1.0, "order {order} on {bus}");
    }
}

#[test]
fn a_response_with_no_room_is_not_raised_and_a_missing_one_leaves_the_own_tail() {
    let mut dry = room(1);
    dry.iter_mut().for_each(|channel| channel[ONSET + 1..].iter_mut().for_each(|x| *x *= 1e-3));
    let setup = loaded(1, &dry, Normalization::Sn3d, 1.0, 48_000);
    assert!(setup.design().unwrap().summary.notes[0].contains("next to nothing"));
    assert!(energy(&response(&setup, Direction::UP, Some(0.1))[..1]) < 1e-4);

    let mut setup = Setup { outputs: Some(4), ..reverb(1, "responses=file") };
    let missing = Responses::missing(periphon_dsp::Error::new("hall.wav is gone"), None);
    setup.load("responses", Asset::new("hall.wav", Arc::new(missing)));
    assert!(setup.design().unwrap().summary.notes[0].contains("own tail"));
    let [heard, own] =
        [setup, reverb(1, "")].map(|setup| response(&setup, Direction::UP, Some(0.2)));
    assert!(heard == own);
}
