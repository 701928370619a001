//! Times the Decoder's design step: `cargo run --release -p periphon-dsp --example design_time`.

use periphon_dsp::engine::Setup;
use periphon_dsp::spatial::Order;
use periphon_stages::decoder::STAGE;
use std::time::Instant;

const REPEATS: usize = 5;
const CASES: [(usize, &str); 8] = [
    (7, "layout=dome25"),
    (10, "layout=dome25"),
    (5, "layout=sphere64"),
    (7, "layout=sphere64"),
    (10, "layout=sphere64"),
    (7, "layout=sphere64 method=allrad"),
    (7, "layout=sphere64 method=mode_matching"),
    (3, "layout=sphere36 method=field_matching"),
];

fn main() -> periphon_dsp::Result<()> {
    println!("The least of {REPEATS} designs:");
    for (order, settings) in CASES {
        let setup = Setup::new(&STAGE, 48e3, Order(order).channels()).with(settings)?;
        let mut least = f64::INFINITY;
        for _ in 0..REPEATS {
            let start = Instant::now();
            setup.design()?;
            least = least.min(start.elapsed().as_secs_f64());
        }
        println!("{:>7.1} ms  order {order:<2}  {settings}", 1000.0 * least);
    }
    Ok(())
}
