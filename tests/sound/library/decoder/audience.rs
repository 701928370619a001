//! The maps for a seat, against what the Decoder really plays.

use crate::support::waves::RATE;
use periphon_dsp::engine::{Setup, Summary};
use periphon_dsp::layout::{Layout, Loudspeaker};
use periphon_dsp::params::Asset;
use periphon_dsp::spatial::{Direction, Order, Vector, harmonics::harmonics};
use periphon_dsp::units::SPEED_OF_SOUND;
use periphon_stages::decoder::audience::Audience;
use periphon_stages::decoder::quality::Survey;
use periphon_stages::decoder::{Decoding, STAGE};
use periphon_test_support::FilesById;
use std::sync::Arc;

fn on(distances: impl Fn(usize) -> f64, order: usize, settings: &str) -> Setup {
    let main = |channel| Loudspeaker::new(channel, 30.0 * channel as f64, 0.0, distances(channel));
    let layout = Layout::new("hall", (1..=12).map(main).collect());
    let mut setup = Setup::new(&STAGE, RATE, Order(order).channels());
    setup.load("layout", Asset::new("hall", Arc::new(layout)));
    setup.with(&format!("layout=file normalization=n3d {settings}")).unwrap()
}

fn decoding(summary: &Summary) -> &Decoding {
    summary.report().unwrap()
}

/// From a click that is played and then carried to the seat: its level, and its angle from the source.
fn heard(setup: &Setup, source: Direction, seat: Vector) -> (f64, f64) {
    let mut engine = setup.engine().unwrap();
    let click = |gain: f64| [&[gain as f32][..], &[0.0; 700]].concat();
    let bus: Vec<_> =
        harmonics(Order::fitting(setup.inputs), source).into_iter().map(click).collect();
    let feeds = engine.render(&bus);
    let layout = &decoding(engine.summary()).layout;
    let (mut pull, mut energy) = (Vector::zeros(), 0.0);
    for (main, feed) in layout.mains().zip(&feeds) {
        let peak =
            (0..feed.len()).max_by(|&a, &b| feed[a].abs().total_cmp(&feed[b].abs())).unwrap();
        let way = main.position() - seat;
        let milliseconds = 1e3 * (peak as f64 / RATE + way.norm() / SPEED_OF_SOUND);
        let arriving = (f64::from(feed[peak]) / way.norm()).powi(2);
        energy += arriving;
        pull += way.normalize() * arriving * 10f64.powf(-0.025 * milliseconds);
    }
    let farthest = layout.mains().map(|main| main.distance).fold(0.0, f64::max);
    let error = pull.angle(&(source.vector() * layout.radius() - seat)).to_degrees();
    (10.0 * (energy * farthest * farthest).log10(), error)
}

#[test]
fn the_maps_agree_with_clicks_that_are_carried_to_the_seat() {
    let uneven = |channel: usize| [5.0, 6.5, 5.5][channel % 3];
    for compensation in ["off", "delay", "delay_gain"] {
        let setup = on(uneven, 3, &format!("method=sampling compensation={compensation}"));
        let summary = setup.design().unwrap().summary;
        let audience = Audience::new(decoding(&summary)).unwrap();
        for seat in [[1.0, 0.5, 0.0], [-3.5, 1.0, 0.0], [0.5, -4.0, -0.5]].map(Vector::from) {
            let survey = Survey::new(decoding(&summary)).unwrap().seated_at(seat);
            let errors = (0..72).map(|step| {
                let source = Direction::from_degrees(5.0 * f64::from(step), 0.0);
                let ((level, error), mapped) =
                    (heard(&setup, source, seat), survey.response(source));
                assert!(
                    (mapped.loudness - level).abs() < 0.01 && (mapped.error - error).abs() < 0.1
                );
                error
            });
            assert!((audience.error_at(seat) - errors.sum::<f64>() / 72.0).abs() < 0.05);
        }
    }
}

#[test]
fn in_phase_serves_the_outer_seats_better_than_basic() {
    for (order, radius) in [(1, 6.0), (2, 4.0), (2, 8.0), (3, 6.0), (5, 6.0)] {
        let [basic, in_phase] = ["basic", "in_phase"].map(|weights| {
            let setup = on(|_| radius, order, &format!("method=sampling weights={weights}"));
            Audience::new(decoding(&setup.design().unwrap().summary)).unwrap().errors(0.0)
        });
        println!("order {order}, {radius} m: {basic:.0?} and {in_phase:.0?}");
        assert!(in_phase.outer < 0.9 * basic.outer);
    }
}

#[test]
fn the_preset_for_a_large_audience_has_the_weights_that_suit_the_outer_seats() {
    let preset =
        STAGE.presets.iter().find(|preset| preset.name.contains("large audience")).unwrap();
    for layout in ["dome17", "dome25", "dome45", "ring16"] {
        for order in [3, 7] {
            let outer = |settings: &str| {
                let setup = Setup::new(&STAGE, RATE, Order(order).channels());
                let setup = setup.with(&format!("layout={layout} reference=5 {settings}")).unwrap();
                Audience::new(decoding(&setup.design().unwrap().summary)).unwrap().errors(0.0).outer
            };
            let others = ["weights=basic", "weights=max_energy", "weights=in_phase"].map(outer);
            assert!(
                others.iter().all(|&other| outer(preset.settings) < other),
                "{layout}, {order}"
            );
        }
    }
}
