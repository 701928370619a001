use crate::{Studio, noise};

fn peak(channels: &[Vec<f32>]) -> f32 {
    channels.iter().flatten().fold(0.0, |peak, sample| sample.abs().max(peak))
}

#[test]
fn the_gain_that_a_note_offers_brings_the_peak_just_under_full_scale() {
    let studio = Studio::new(vec![noise(3000)]);
    for (chain, gain) in [
        ("encoder order=1", "gain=24"),
        ("encoder order=2 gain=20 decoder layout=quad limiter=off", "gain=3.33"),
        ("encoder order=1 gain=20 binaural limiter=off", ""),
    ] {
        let notes = studio.notes(&format!("render in.wav out.wav {chain} {gain}"));
        let offered = notes.split(' ').find(|word| word.starts_with("gain=")).expect(&notes);
        let lowered = peak(&studio.render(&format!("{chain} {offered}")));
        assert!((0.975..=1.0).contains(&lowered), "{chain}: {lowered}");
        assert!(
            !studio.notes(&format!("render in.wav out.wav {chain} {offered}")).contains("dBFS")
        );
    }
    let notes = studio.notes("render in.wav out.wav encoder order=1 gain=24..24");
    assert!(notes.contains("+18 dBFS") && notes.contains("18 dB less gain"), "{notes}");
}

#[test]
fn a_silent_output_is_reported() {
    let muted = "render in.wav out.wav encoder order=1 decoder layout=stereo mute_1=on mute_2=on";
    assert!(Studio::new(vec![noise(3000)]).notes(muted).contains("silent, and the input is not"));
    let notes = Studio::new(vec![vec![0.0; 100]]).notes("render in.wav out.wav encoder");
    assert!(notes.contains("silent, as is the input"));
}

#[test]
fn loudness_is_of_w_for_a_bus_and_of_weighted_channels_otherwise() {
    let sine =
        (0..24_000).map(|frame| 0.1 * (frame as f32 * 997.0 / 48e3 * std::f32::consts::TAU).sin());
    let studio = Studio::new(vec![sine.collect()]);
    let figure = |chain: &str, name: &str| {
        let table = studio.notes(&format!("render in.wav out.wav --loudness {chain}"));
        let rest = table.lines().find_map(|line| line.strip_prefix(name)).expect(&table);
        rest.split_whitespace().next().unwrap().parse::<f32>().ok()
    };
    for chain in ["encoder order=3", "encoder order=1 normalization=fuma scene"] {
        assert!((figure(chain, "integrated").unwrap() + 23.01).abs() < 0.02, "{chain}");
        assert!((figure(chain, "true peak").unwrap() + 20.0).abs() < 0.05, "{chain}");
        assert_eq!(figure(chain, "range"), None);
    }
    let chain = "encoder order=1 decoder layout=quad";
    let power: f32 = studio.render(chain).iter().map(|channel| crate::energy(channel) / 24e3).sum();
    assert!((figure(chain, "integrated").unwrap() - 10.0 * power.log10()).abs() < 0.05);
}
