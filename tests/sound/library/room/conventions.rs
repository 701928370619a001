//! Responses whose file does not say that it is FuMa or N3D.

use super::support::*;
use periphon_dsp::engine::Setup;
use periphon_dsp::responses::ResponseMatrix;
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::{Direction, Order};
use periphon_stages::encoder;

/// One arrival, at frame 10.
fn arrival(gains: &[f32]) -> ResponseMatrix {
    let channel = |&gain: &f32| (0..480).map(|frame| gain * f32::from(frame == 10)).collect();
    ResponseMatrix::new(48_000, Order(0), gains.iter().map(channel).collect()).unwrap()
}

fn encoded(settings: &str) -> ResponseMatrix {
    let setup = Setup::new(&encoder::STAGE, RATE, 1).with(settings).unwrap();
    arrival(&setup.engine().unwrap().render(&[vec![1.0]]).concat())
}

#[test]
fn declared_responses_play_from_where_they_were_made() {
    for (convention, order) in [("fuma", 1), ("fuma", 3), ("n3d", 2), ("sn3d", 2)] {
        let made = format!("order={order} normalization={convention} azimuth=25 elevation=10");
        let played = format!("order={order} shift_limit=0 response_normalization={convention}");
        let setup = as_loaded(&encoded(&made), &played);
        let wanted = harmonics(Order(order), Direction::from_degrees(25.0, 10.0));
        let response = Response::of(&setup);
        for (channel, wanted) in response.channels.iter().zip(wanted) {
            assert!((f64::from(channel[response.latency + 10]) - wanted).abs() < 1e-5, "{made}");
        }
        assert_eq!(setup.design().unwrap().summary.notes, [""; 0], "{made}");
    }
    let too_high = measured(&encoded("order=4"), "response_normalization=fuma").design();
    assert!(too_high.err().unwrap().to_string().starts_with("FuMa ends at order 3"));
}

#[test]
fn what_is_recognised_is_played_so_unless_the_user_has_set_the_convention() {
    let heard = |matrix: &ResponseMatrix, settings: &str| {
        let setup = as_loaded(matrix, &format!("order=1 shift_limit=0 {settings}"));
        let response = Response::of(&setup);
        let gain =
            |channel: &Vec<f32>| channel.get(response.latency + 10).map_or(0.0, |&it| it.into());
        let gains: Vec<f64> = response.channels.iter().map(gain).collect();
        (gains, setup.design().unwrap().summary.notes.join("\n"))
    };
    for (convention, order) in
        [("sn3d", 1), ("sn3d", 3), ("fuma", 1), ("fuma", 2), ("n3d", 1), ("n3d", 5)]
    {
        for azimuth in [0.0, 15.0, 60.0, 90.0, 180.0, -90.0] {
            // At first order, N3D's left is FuMa's front but for 2 dB, and the front is far more usual.
            if (convention, order, azimuth) == ("n3d", 1, 90.0) {
                continue;
            }
            let made = format!("order={order} normalization={convention} azimuth={azimuth}");
            let (gains, notes) = heard(&encoded(&made), "");
            let wanted = harmonics(Order(1), Direction::from_degrees(azimuth, 0.0));
            assert!(
                gains.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-5),
                "{made}: {gains:?}"
            );
            assert_eq!(notes.contains("are read as"), convention != "sn3d", "{made}: {notes}");
        }
    }
    // Some published files have FuMa's channels with W at its full level.
    let published = arrival(&[1.0, 0.95, 0.0, 0.0]);
    assert!(heard(&published, "").0[3] > 1.6);
    let (gains, notes) = heard(&published, "response_normalization=sn3d");
    assert!(gains[1] > 1.6 && notes.contains("seem to be fuma"), "{gains:?} {notes}");
    assert_eq!(heard(&arrival(&[0.0; 4]), "").1 + &heard(&arrival(&[1.0]), "").1, "");
}
