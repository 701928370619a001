use crate::support::listening::{self, Chain, MONITORS, PERIOD, last_period, loudness, pink_noise};

#[test]
fn a_spread_source_is_as_loud_as_a_point() {
    let noise = pink_noise(PERIOD + 1024, 1);
    for order in 1..=7usize {
        let mut monitors = MONITORS.map(|words| Chain::new(words, (order + 1).pow(2)));
        let mut worst = [0.0f64; 3];
        for (azimuth, elevation) in [(0, 0), (30, 0), (90, 0), (180, 0), (-130, 35), (0, 90)] {
            let mut heard = |spread: u32| {
                let place = format!("azimuth={azimuth} elevation={elevation} spread={spread}");
                let bus = listening::play(&format!("encoder order={order} {place}"), &noise);
                monitors.each_mut().map(|monitor| loudness(&last_period(&monitor.play(&bus))))
            };
            let point = heard(0);
            for levels in [30, 60, 90, 120, 180].map(heard) {
                (0..3)
                    .for_each(|end| worst[end] = worst[end].max((levels[end] - point[end]).abs()));
            }
        }
        println!("order {order}: {worst:.2?} LU");
        assert!(
            worst.iter().zip([2.8, 1.9, 3.0]).all(|(&change, limit)| change < limit),
            "order {order}: {worst:.1?} LU"
        );
    }
}
