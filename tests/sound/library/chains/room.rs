use crate::support::listening::{self, Chain, MONITORS, PERIOD, last_period, loudness, pink_noise};

const PATTERNS: [&str; 5] = [
    "pattern=omni",
    "pattern=cardioid",
    "pattern=figure_eight",
    "pattern=voice",
    "pattern=beam radius=1",
];

#[test]
fn a_source_in_the_room_stays_loud_as_it_passes_through_the_listener() {
    let (noise, mut worst) = (pink_noise(PERIOD + 3072, 1), 0.0);
    for order in [1, 3, 7usize] {
        let mut monitors = MONITORS.map(|words| Chain::new(words, (order + 1).pow(2)));
        for pattern in PATTERNS {
            let mut heard = |metres: f64| {
                let source = format!("{pattern} facing=listener listener_x=0 source_x={metres}");
                let bus = listening::play(
                    &format!("room order={order} tail=off reflections=0 near_field=off {source}"),
                    &noise,
                );
                monitors.each_mut().map(|monitor| loudness(&last_period(&monitor.play(&bus))))
            };
            let near = heard(0.5);
            for metres in [0.3, 0.2, 0.1, 0.0] {
                let levels = heard(metres);
                let changes = [0, 1, 2].map(|end| levels[end] - near[end]);
                println!("order {order}, {pattern} at {metres} m: {changes:.2?} LU");
                worst = changes.into_iter().map(f64::abs).fold(worst, f64::max);
            }
        }
    }
    assert!(worst < 1.6, "{worst}");
}
