//! Walk through whole chains, on domes and headphones.

use crate::support::listening::{self, Chain, MONITORS, PERIOD, after, play, sidebands, tone};
use crate::support::waves::*;
use periphon_dsp::engine::{Planar, Setup};
use periphon_dsp::filters::fir;
use periphon_dsp::spatial::{Direction, Order};
use periphon_dsp::units::gain_to_db;
use periphon_stages::walk;
use periphon_test_support::ById;

/// Of the worst sixth of a second, on any monitor, for a path that takes `seconds`.
fn worst_sidebands(order: usize, path: &str, seconds: f64, tones: &[f64]) -> f64 {
    let mut walker = Chain::new(&format!("encoder order={order} azimuth=30 walk {path}"), 1);
    let mut monitors = MONITORS.map(|words| Chain::new(words, Order(order).channels()));
    highest(tones.iter().flat_map(|&hertz| {
        let bus = walker.play(&tone(hertz, (seconds * RATE) as usize));
        monitors.each_mut().map(|monitor| {
            let heard = after(&monitor.play(&bus), walker.latency() + 2000);
            highest((0..heard[0].len() - PERIOD).step_by(PERIOD / 2).map(|start| {
                let stretch = heard.iter().map(|channel| channel[start..][..PERIOD].to_vec());
                sidebands(&stretch.collect::<Audio>(), hertz, 45.0)
            }))
        })
    }))
}

#[test]
fn walking_does_not_buzz() {
    for order in [1, 3, 7] {
        let readings = [
            worst_sidebands(order, "x=-0.5..0.5 y=0.01", 1.0, &[200.0, 500.0, 1e3, 4e3, 8e3]),
            worst_sidebands(order, "x=0.8..1.8", 1.0, &[200.0, 400.0, 8e3]),
            worst_sidebands(order, "x=-0.5..0.5 method=parallax", 1.0, &[8e3]),
        ];
        println!("order {order}: through the centre, to the edge, parallax: {readings:.1?} dB");
        assert!(readings[0] < -62.0 && readings[1] < -55.0 && readings[2] < -90.0);
    }
}

#[test]
fn the_steps_of_a_hosts_automation_do_not_buzz_either() {
    let bus = play("encoder order=3 azimuth=30", &tone(500.0, 32 * 1024));
    let setup = Setup::new(&walk::STAGE, RATE, 16).with("x=-0.3").unwrap();
    let (mut engine, mut output) = (setup.engine().unwrap(), bus.clone());
    for start in (0..bus[0].len()).step_by(1024) {
        engine.values_mut().set(setup.values.slot("x"), start as f64 / RATE - 0.3);
        engine.process(&mut Planar {
            input: &bus,
            output: &mut output,
            range: start..start + 1024,
        });
    }
    let reading = sidebands(&after(&play("binaural", &output), PERIOD), 500.0, 35.0);
    println!("blocks of 1024: {reading:.0} dB");
    assert!(reading < -55.0);
}

#[test]
fn a_listener_who_stops_gets_the_exact_treble_back() {
    let input = plane_wave(Order(3), Direction::from_degrees(30.0, 0.0));
    let setup = |x| Setup::new(&walk::STAGE, RATE, 16).with(&format!("x={x}")).unwrap();
    let mut engine = setup(-0.5).engine().unwrap();
    engine.render(&tones(&input, 2000.0, RATE, 4800));
    engine.values_mut().copy_from(&setup(0.03).values);
    let output = engine.render(&tones(&input, 2000.0, RATE, 72_000));
    let stopped = Steady::of(&output, 2000.0, RATE, engine.summary().latency);
    let still = Steady::through(&setup(0.03), &input, 2000.0);
    assert!(error_db(&stopped.amplitudes, &still.amplitudes) < -90.0);
}

#[test]
fn no_loudspeakers_bass_is_more_than_the_limit_above_the_midrange() {
    let mut impulse = vec![vec![0.0; 5000]];
    impulse[0][0] = 1.0;
    let loudest = |feeds: &Audio, hertz| {
        highest(feeds.iter().map(|feed| fir::response(feed, hertz, listening::RATE).norm()))
    };
    for (limit, stated) in [(6.0, 5.2), (12.0, 10.3)] {
        let mut worst = f64::MIN;
        for order in 1..=7 {
            let mut domes = [0, 1].map(|dome| Chain::new(MONITORS[dome], Order(order).channels()));
            for (azimuth, x) in [(0, 1.3), (0, 1.8), (100, 1.8), (180, 1.3), (180, 1.8)] {
                let walk = format!("walk x={x} boost_limit={limit}");
                let bus =
                    play(&format!("encoder order={order} azimuth={azimuth} {walk}"), &impulse);
                for feeds in domes.iter_mut().map(|dome| dome.play(&bus)) {
                    let bass =
                        highest([25.0, 40.0, 80.0, 160.0].map(|hertz| loudest(&feeds, hertz)));
                    worst = worst.max(gain_to_db(bass / loudest(&feeds, 1000.0)));
                }
            }
        }
        println!("boost_limit={limit}: {worst:.2} dB");
        assert!(worst < stated && worst > limit - 3.0);
    }
}
