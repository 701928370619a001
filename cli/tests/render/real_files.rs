//! Renders with real rigs, heads and rooms, from the folder that `PERIPHON_TEST_DATA` names.

use crate::defaults::decoding::diffuse_coherence;
use crate::{RATE, Studio, energy, noise};
use periphon_dsp::spatial::Direction;

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn a_circling_sound_comes_out_of_the_iem_cubes_nearest_loudspeakers() {
    let json = std::fs::read(data("layouts/iem_cube.json")).unwrap();
    let studio = Studio::new(vec![noise(3 * RATE)]);
    studio.save("cube.json", &json);
    let feeds = studio.render("encoder order=5 azimuth=0..360 decoder layout=cube.json");

    let json: serde_json::Value = serde_json::from_slice(&json).unwrap();
    let mut visited = 0;
    for speaker in json["LoudspeakerLayout"]["Loudspeakers"].as_array().unwrap() {
        let [azimuth, elevation, channel] =
            ["Azimuth", "Elevation", "Channel"].map(|key| speaker[key].as_f64().unwrap());
        if speaker["IsImaginary"] == true
            || Direction::from_degrees(azimuth, elevation)
                .angle_to(Direction::from_degrees(azimuth, 0.0))
                > 10.0
        {
            continue;
        }
        let start =
            ((azimuth.rem_euclid(360.0) / 120.0 * RATE as f64) as usize).min(3 * RATE - 1500);
        let level = |index: &usize| energy(&feeds[*index][start..start + 1500]);
        let loudest = (0..feeds.len()).max_by(|a, b| level(a).total_cmp(&level(b)));
        assert_eq!(loudest, Some(channel as usize - 1), "at {azimuth}°");
        visited += 1;
    }
    assert_eq!(visited, 12);
}

fn data(name: &str) -> String {
    format!("{}/{name}", std::env::var("PERIPHON_TEST_DATA").expect("PERIPHON_TEST_DATA"))
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn first_order_reverberation_differs_between_the_ears_of_real_heads() {
    for head in [
        "HRIR_L2702",
        "LISTEN_1002_IRC_1002_C_HRIR",
        "CIPIC_subject_003_hrir_final_itdInDelayField",
    ] {
        let coherence = diffuse_coherence(1, &data(&format!("sofa/{head}.sofa")));
        println!("{head}: {coherence:.2}");
        assert!(coherence < 0.2, "{head}");
    }
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn a_published_fuma_response_has_its_direct_sound_in_front() {
    let studio = Studio::new(vec![vec![1.0]]);
    let bus =
        studio.render(&format!("room order=1 responses={}", data("audio/st_margarets_wxyz.wav")));
    let peak =
        (0..bus[0].len()).max_by(|&a, &b| bus[0][a].abs().total_cmp(&bus[0][b].abs())).unwrap();
    let azimuth = (bus[1][peak] / bus[0][peak]).atan2(bus[3][peak] / bus[0][peak]).to_degrees();
    assert!(azimuth.abs() < 10.0, "{azimuth}°");
}
