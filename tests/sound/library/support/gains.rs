//! Plain gains, and how near they are.

use periphon_dsp::engine::{Setup, Stage};

/// What a stage makes of constant inputs.
pub fn gains(stage: &'static Stage, settings: &str, input: &[f64]) -> Vec<f64> {
    let input: Vec<Vec<f32>> = input.iter().map(|&level| vec![level as f32; 70]).collect();
    let setup = Setup::new(stage, 48e3, input.len()).with(settings).unwrap();
    let output = setup.engine().unwrap().render(&input);
    assert!(output.iter().all(|channel| channel[0] == channel[69]), "it did not start settled");
    output.iter().map(|channel| f64::from(channel[0])).collect()
}

#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len());
    for (index, (a, b)) in actual.iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= tolerance, "entry {index} is {a}, not {b}");
    }
}
