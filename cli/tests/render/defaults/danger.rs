//! Nothing blasts, and nothing clips.

use super::{decibels, error, scaled};
use crate::Studio;
use crate::listening::{Audio, pink_noise, tone};
use periphon_dsp::Complex64;
use realfft::RealFftPlanner;

const HEADS: [&str; 3] = ["kemar", "spherical.sofa", "loud.sofa equalization=off"];

/// In decibels. The samples are joined by an ideal filter, eight times as densely.
fn true_peak(audio: &[Vec<f32>]) -> f64 {
    let (mut planner, size) = (RealFftPlanner::new(), (audio[0].len() + 512).next_power_of_two());
    let (forward, back) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(8 * size));
    let size_of = |channel: &Vec<f32>| channel.iter().fold(0.0, |peak, x| x.abs().max(peak));
    let highest = audio.iter().map(size_of).fold(0.0, f32::max);
    let peak = |channel: &Vec<f32>| {
        let mut samples: Vec<f64> = channel.iter().map(|&x| x.into()).collect();
        samples.resize(size, 0.0);
        let (mut lines, mut dense) = (forward.make_output_vec(), back.make_output_vec());
        forward.process(&mut samples, &mut lines).unwrap();
        lines.resize(4 * size + 1, Complex64::ZERO);
        back.process(&mut lines, &mut dense).unwrap();
        (dense.iter().fold(0.0, |peak, x| x.abs().max(peak)) / size as f64) as f32
    };
    let loudest = audio.iter().filter(|channel| size_of(channel) > 0.7 * highest);
    decibels(loudest.map(peak).fold(0.0, f32::max))
}

/// A low tone that peaks at −12 dBFS, and then noise of about that peak.
fn programme() -> Audio {
    let [bass, noise] = [scaled(tone(60.0, 6000), 2.5), scaled(pink_noise(6000, 3), 0.7)];
    vec![[&bass[0][..], &noise[0]].concat()]
}

fn studio() -> Studio {
    let studio = Studio::new(programme());
    for name in ["spherical.sofa", "loud.sofa"] {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared-io/tests/sofa/fixtures/");
        studio.save(name, std::fs::read([folder, name].concat()).unwrap());
    }
    studio
}

#[test]
fn a_close_source_stays_under_the_ceiling_and_the_command_says_by_how_much() {
    let rigs = ["dome25", "ring16", "7.1.4"]
        .map(|layout| format!("source distance=0.5 walk x=0.7 decoder layout={layout}"));
    let ears = HEADS.map(|head| format!("source azimuth=90 distance=0.25 binaural sofa={head}"));
    let driven = ["dome25", "ring24"]
        .map(|layout| format!("focus distance=0.3 gain=18 output=speakers layout={layout}"));
    let studio = studio();
    for chain in rigs.iter().chain(&ears).chain(&driven) {
        let excess = true_peak(&studio.render(&format!("{chain} limiter=off"))) + 1.0;
        let notes = studio.notes(&format!("render in.wav out.wav {chain}"));
        let peak = true_peak(&studio.read("out.wav"));
        let said = notes.split("peaks by up to ").nth(1).expect(&notes).split(' ').next();
        let said: f64 = said.unwrap().parse().unwrap();
        let lowered = true_peak(&studio.render(&format!("{chain} ceiling=-20")));
        println!("{chain}: {excess:.1} dB too high, {said} said, {peak:.2} and {lowered:.2} dBTP");
        assert!(excess > 1.0 && (said - excess).abs() < 0.5, "{chain}");
        assert!((peak + 1.0).abs() < 0.5 && (lowered + 20.0).abs() < 0.5, "{chain}");
    }
}

#[test]
fn the_monitor_keeps_the_ceiling_on_the_pair_that_is_chosen() {
    let studio = studio();
    for layout in ["dome25", "ring16", "5.1"] {
        let chain = format!("source distance=0.5 decoder layout={layout} monitor=headphones");
        let ears = studio.render(&format!("{chain} ceiling=-20"));
        println!("{layout}: {:.2} dBTP", true_peak(&ears));
        assert!((true_peak(&ears) + 20.0).abs() < 0.5, "{layout}");
        let moved = studio.render(&format!("{chain} ceiling=-20 monitor_output=5"));
        assert!(moved[..4].iter().flatten().all(|&sample| sample == 0.0));
        assert_eq!(moved[4..], ears);
    }
}

#[test]
fn a_bypassed_decoder_hands_a_render_its_bus_untouched() {
    let studio = studio();
    let bus = studio.render("encoder order=1 azimuth=30 gain=18");
    for layout in ["dome25", "ring16", "7.1.4"] {
        let chain = format!("decoder layout={layout} gain=-12 bypass=on");
        let passed =
            studio.render(&format!("--no-tail encoder order=1 azimuth=30 gain=18 {chain}"));
        assert_eq!(passed[..4], bus, "{layout}");
    }
}

#[test]
fn whole_numbers_never_clip() {
    let studio = Studio::new(scaled(programme(), 3.5));
    let example = "source azimuth=0..360 distance=3..0.5 binaural";
    let float = studio.render(example);
    assert!(error(&studio.render(&format!("--bits 24 {example}")), &float) < -100.0);

    for (chain, bits) in [
        ("source distance=0.5", 24),
        ("source distance=0.5 decoder layout=ring16 limiter=off", 16),
        ("source distance=0.5 binaural limiter=off", 24),
    ] {
        studio.save("out.wav", "an earlier take");
        let [to_file, to_pipe] = ["out.wav", "-"]
            .map(|to| studio.run(&format!("render in.wav {to} --bits {bits} {chain}")));
        assert!(
            !to_file.status.success() && !to_pipe.status.success() && to_pipe.stdout.is_empty()
        );
        assert_eq!(std::fs::read(studio.path("out.wav")).unwrap(), b"an earlier take");
        let refusal = String::from_utf8(to_file.stderr).unwrap();
        let gain = refusal.split(' ').find(|word| word.starts_with("gain=")).expect(&refusal);
        let float = studio.render(&format!("{chain} {gain}"));
        let whole = studio.render(&format!("--bits {bits} {chain} {gain}"));
        let peak = whole.iter().flatten().fold(0.0, |peak, x| x.abs().max(peak));
        assert!(decibels(peak) > -0.25 && error(&whole, &float) < -60.0, "{chain}");
    }
}
