use crate::{RATE, Studio, energy, noise};
use periphon_dsp::engine::Setup;
use periphon_dsp::units::wrap_degrees;
use periphon_stages::encoder;

/// Of a constant source on a bus.
fn azimuth_at(bus: &[Vec<f32>], seconds: f64) -> f64 {
    let frame = (seconds * RATE as f64) as usize;
    f64::from(bus[1][frame].atan2(bus[3][frame])).to_degrees()
}

#[track_caller]
fn assert_azimuth(bus: &[Vec<f32>], seconds: f64, expected: f64, tolerance: f64) {
    let azimuth = azimuth_at(bus, seconds);
    assert!(wrap_degrees(azimuth - expected).abs() < tolerance, "{azimuth}° at {seconds} s");
}

#[test]
fn it_gives_the_librarys_samples_at_order_7() {
    let input = vec![noise(3001)];
    let setup = Setup::new(&encoder::STAGE, RATE as f64, 1).with("azimuth=-30 spread=20").unwrap();
    let output = Studio::new(input.clone()).render("Encoder AZIMUTH=330° spread=20,0");
    assert_eq!(output.len(), 64);
    assert!(output == setup.engine().unwrap().render(&input));
}

#[test]
fn a_ramp_runs_over_the_input_and_may_make_several_turns() {
    let bus = Studio::new(vec![vec![1.0; 4 * RATE]]).render("encoder order=1 azimuth=0..720");
    for seconds in [0.0, 0.5, 1.0, 1.5, 3.25] {
        assert_azimuth(&bus, seconds, 180.0 * seconds, 2.5);
    }
}

#[test]
fn a_table_moves_several_stages() {
    let studio = Studio::new(vec![vec![1.0; 2 * RATE]]);
    studio.save(
        "moves.csv",
        "Time;Azimuth;3.yaw;2.mirror_y\n0;0;0;off\n0,5;40;0;\n1;;100;\n1,5;;;on",
    );
    let bus = studio.render("encoder order=1 rotator rotator --automation moves.csv");
    assert_azimuth(&bus, 0.25, 20.0, 1.5);
    assert_azimuth(&bus, 1.4, 140.0, 0.01);
    assert_azimuth(&bus, 1.9, 60.0, 0.01);
}

#[test]
fn a_bus_keeps_its_convention_along_the_chain() {
    let studio = Studio::new(vec![vec![1.0; 10]]);
    let bus = studio
        .render("encoder order=1 normalization=fuma rotator yaw=90 output_normalization=sn3d");
    assert!(
        bus.iter()
            .zip([1.0, 1.0, 0.0, 0.0])
            .all(|(channel, gain)| (channel[9] - gain).abs() < 1e-6)
    );
}

#[test]
fn an_amb_file_is_read_as_fuma() {
    let studio = Studio::new([0.5f32.sqrt(), 1.0, 0.0, 0.0].map(|gain| vec![gain; 10]).into());
    std::fs::rename(studio.path("in.wav"), studio.path("front.AMB")).unwrap();
    for settings in ["", "normalization=fuma output_normalization=sn3d"] {
        assert!(
            studio.run(&format!("render front.AMB in.wav rotator {settings}")).status.success()
        );
        let bus = studio.render("rotator");
        assert!(
            bus.iter()
                .zip([1.0, 0.0, 0.0, 1.0])
                .all(|(channel, gain)| (channel[0] - gain).abs() < 1e-6)
        );
    }
}

#[test]
fn latency_is_removed_and_the_tail_is_optional() {
    let input = noise(5000);
    let studio = Studio::new(vec![input.clone()]);
    let output = studio.render("encoder order=1 walk --no-tail");
    let error: Vec<f32> = output[0].iter().zip(&input).map(|(a, b)| a - b).collect();
    assert!(output[0].len() == 5000 && energy(&error) < 1e-8 * energy(&input));

    let (cut, ringing) = (studio.render("room order=1 --no-tail"), studio.render("room order=1"));
    assert!(cut[0].len() == 5000 && cut[0] == ringing[0][..5000]);
    assert!(energy(&ringing[0][5000..]) > 1e-3 * energy(&cut[0]));
}

#[test]
fn an_empty_file_renders_to_an_empty_file() {
    assert_eq!(
        Studio::new(vec![Vec::new()]).render("encoder order=1 azimuth=0..90"),
        [[0.0; 0]; 4]
    );
}
