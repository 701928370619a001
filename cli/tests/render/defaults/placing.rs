//! Where a source is, which way it faces, and how loud that makes it.

use super::{LISTENERS, error, largest_difference};
use crate::Studio;

const DRY_ROOM: &str = "room tail=off reflections=0";

#[test]
fn a_voice_faces_the_listener() {
    let studio = Studio::with_pink_noise();
    let elsewhere = format!("{DRY_ROOM} source_x=-4 source_y=-2");
    for listener in LISTENERS {
        for source in ["source", "source azimuth=120 elevation=30", DRY_ROOM, &elsewhere] {
            let [plain, voice] = ["omni", "voice"].map(|pattern| {
                studio.timbre(&format!("{source} order=3 pattern={pattern} {listener}"))
            });
            println!("{source}, {listener}: {:.2} dB", largest_difference(&plain, &voice));
            assert!(largest_difference(&plain, &voice) < 1.0, "{source}, {listener}");
        }
    }
}

#[test]
fn the_reference_is_no_volume_control() {
    let studio = Studio::with_pink_noise();
    for listener in LISTENERS {
        for source in ["source distance=3", "focus distance=1.2", DRY_ROOM] {
            let [usual, hall] = [2, 4].map(|radius| {
                studio.loudness(&format!("{source} order=3 reference={radius} {listener}"))
            });
            println!("{source}, {listener}: {:.2} LU", hall - usual);
            assert!((hall - usual).abs() < 1.0, "{source}, {listener}");
        }
        let [usual, farther] = [2, 4].map(|metres| {
            studio.loudness(&format!("source order=3 unity_distance={metres} {listener}"))
        });
        assert!((farther - usual - 6.02).abs() < 0.01, "{listener}");
    }
}

#[test]
fn a_reference_that_is_given_once_holds_for_the_whole_chain() {
    let (studio, given) = (Studio::with_pink_noise(), "reference=4");
    for listener in
        ["decoder compensation=on layout=rig.csv", "decoder monitor=headphones", "binaural"]
    {
        studio.save("rig.csv", "azimuth,distance\n0,3\n90,3\n180,3\n-90,3");
        let render = |[source, walk, last]: [&str; 3]| {
            studio.render(&format!("source order=3 {source} walk x=0.5 {walk} {listener} {last}"))
        };
        let wanted = render([given; 3]);
        assert!(render([given, "", ""]) == wanted && render(["", "", given]) == wanted);
        assert!(render([given, "", "reference=2"]) != wanted, "{listener}");
    }
}

#[test]
fn a_focus_beyond_the_loudspeakers_is_as_far_away_as_a_source() {
    let studio = Studio::with_pink_noise();
    for listener in LISTENERS {
        let [near, far, source] = ["focus distance=2", "focus distance=10", "source distance=10"]
            .map(|stage| studio.loudness(&format!("{stage} order=3 {listener}")));
        println!("{listener}: {:.1} LU down, {:.2} from Source", near - far, far - source);
        assert!(near - far > 12.0 && (far - source).abs() < 0.5, "{listener}");
    }
}

#[test]
fn an_axis_that_is_not_given_comes_from_the_angles() {
    let studio = Studio::with_pink_noise();
    for listener in LISTENERS {
        for (mixed, whole) in [
            ("azimuth=90 distance=5 z=0.01", "x=0 y=5 z=0.01"),
            // An axis counts even where it is given at its default.
            ("azimuth=-90 distance=3 x=2", "x=2 y=-3 z=0"),
            ("elevation=30 distance=4 z=0", "x=3.4641 y=0 z=0"),
        ] {
            let [mixed, whole] = [mixed, whole]
                .map(|place| studio.render(&format!("source order=3 {place} {listener}")));
            assert!(error(&mixed, &whole) < -70.0, "{listener}");
        }
    }
}

#[test]
fn a_walk_at_a_low_order_has_the_method_that_colours_least() {
    let studio = Studio::with_pink_noise();
    for listener in
        ["binaural", "decoder monitor=headphones", "decoder layout=ring16 monitor=headphones"]
    {
        for order in [1, 2] {
            // Against a source at the place where the walker should hear it.
            let colouring = |method: &str| -> f64 {
                let at = |azimuth: f64| {
                    let (y, x) = azimuth.to_radians().sin_cos();
                    let place = format!("x={} y={} z=0", 2.0 * x - 0.7, 2.0 * y);
                    let wanted = studio.timbre(&format!("source order={order} {place} {listener}"));
                    let walk =
                        format!("encoder order={order} azimuth={azimuth} walk x=0.7 {method}");
                    let heard = studio.timbre(&format!("{walk} {listener}"));
                    let errors = || heard.iter().zip(wanted).map(|(heard, wanted)| heard - wanted);
                    errors().fold(f64::MIN, f64::max) - errors().fold(f64::MAX, f64::min)
                };
                [0.0, 90.0, 180.0].map(at).into_iter().sum::<f64>() / 3.0
            };
            let (usual, blend) = (colouring(""), colouring("method=blend"));
            println!("{listener}, order {order}: {usual:.1} dB against {blend:.1} dB");
            assert!(usual < blend + 0.1 && usual < 3.5, "{listener}, order {order}");
        }
    }
}

#[test]
fn a_sound_that_passes_through_the_listener_keeps_its_loudness() {
    let studio = Studio::with_pink_noise();
    let room = format!("{DRY_ROOM} listener_x=0 source_x");
    for listener in ["decoder layout=dome25", "decoder layout=dome13", "binaural"] {
        for (stage, order) in
            ["source distance", "focus distance", &room].map(|it| [(it, 1), (it, 7)]).concat()
        {
            let [start, nearer @ ..] = [0.3, 0.1, 0.0].map(|metres| {
                studio.loudness(&format!("{stage}={metres} order={order} {listener}"))
            });
            let worst = largest_difference(&nearer, &[start; 2]);
            println!("{stage}, order {order}, {listener}: {worst:.1} LU");
            assert!(worst < 3.0, "{stage}, order {order}, {listener}");
        }
    }
}
