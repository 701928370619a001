//! The engine round a processor that is easy to predict: a plain delay.

use periphon_dsp::engine::{Design, Engine, Port, Processor, Setup, Voice};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::Values;
use periphon_stages::encoder;
use periphon_test_support::ById;
use std::collections::VecDeque;

/// Turns a sample of 2 into NaN.
struct Echo(VecDeque<f32>);

impl Processor for Echo {
    fn clear(&mut self) {
        self.0.iter_mut().for_each(|sample| *sample = 0.0);
    }

    fn jump(&mut self, _: &Values) {}

    fn control(&mut self, _: &Values) {}

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        *output.first_mut().unwrap() = Lane([9.0; _]);
        for frame in span.range() {
            self.0.push_back(if input[0][frame] == 2.0 { f32::NAN } else { input[0][frame] });
            output[0][frame] = self.0.pop_front().unwrap();
        }
    }

    fn tail(&self) -> usize {
        self.0.len()
    }
}

fn echo(frames: usize) -> Design {
    Design::new(Port::Plain(1), Port::Plain(1), Echo(vec![0.0; frames].into()))
}

fn setup() -> Setup {
    Setup::new(&encoder::STAGE, 48e3, 1)
}

fn engine(design: Design) -> Engine {
    Engine::new(Voice::new(design, &setup()), &setup())
}

fn play(engine: &mut Engine, level: f32, frames: usize) -> Vec<f32> {
    engine.render(&[vec![level; frames]]).remove(0)
}

#[test]
fn changing_to_an_equal_design_cannot_be_heard() {
    let mut engine = engine(echo(5000));
    play(&mut engine, 1.0, 6001);
    assert!(engine.offer(Voice::new(echo(5000), &setup())).is_ok());
    assert!(play(&mut engine, 1.0, 12_000).iter().all(|sample| (sample - 1.0).abs() < 1e-6));
    assert!(engine.take_retired().is_some() && engine.has_room());
}

#[test]
fn a_queue_of_designs_does_not_wait_for_long_tails_or_jump() {
    let mut engine = engine(echo(48_000));
    let mut output = play(&mut engine, 1.0, 48_001).split_off(48_000);
    for _ in 0..2 {
        assert!(engine.offer(Voice::new(echo(0), &setup())).is_ok());
        assert!(engine.offer(Voice::new(echo(0), &setup())).is_err());
        output.extend(play(&mut engine, 1.0, 100));
    }
    output.extend(play(&mut engine, 1.0, 7000));
    assert!(output.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 2e-3));
    assert_eq!((engine.tail(), output.last()), (0, Some(&1.0)));
    assert_eq!(std::iter::from_fn(|| engine.take_retired()).count(), 2);
}

#[test]
fn a_processor_that_goes_wrong_is_silenced_and_recovers() {
    let mut engine = engine(echo(10));
    assert!(play(&mut engine, 2.0, 64).iter().all(|&sample| sample == 0.0));
    assert_eq!(engine.faults(), 1);
    assert_eq!(play(&mut engine, 1.0, 64)[10..], [1.0; 54]);
}

#[test]
fn designs_in_series_add_their_delays() {
    let series = echo(30).with_latency(30).followed_by(echo(50), setup().values);
    let mut engine = engine(series);
    assert_eq!((engine.summary().latency, engine.tail()), (30, 80));
    let output: Vec<f32> = (0..10).flat_map(|_| play(&mut engine, 1.0, 17)).collect();
    assert_eq!(output, [&[0.0; 80][..], &[1.0; 90]].concat());
}

#[test]
fn a_change_knows_how_long_before_the_next_tick_it_came() {
    let mut engine = engine(echo(0));
    let azimuth = engine.values().slot("azimuth");
    for (frames, value, age) in [(100, 1.0, 28), (10, 1.0, 28), (18, 2.0, 0), (1, 3.0, 63)] {
        play(&mut engine, 0.0, frames);
        engine.values_mut().set(azimuth, value);
        assert_eq!(engine.values().age(azimuth), age);
    }
}
