//! Go, pause, stop and seek, by hand and over OSC, and a device that goes away.

use super::*;
use crate::concert::Phase;
use crate::osc::Addresses;
use crate::programme::{Overall, PerPiece};
use periphon_plugin::OscExtension;
use rosc::{OscMessage, OscType};

/// A step of a thousandth of the tone would be above it.
const SMOOTH: f32 = 1e-4;

fn two_pieces() -> (Hall, [PieceId; 2]) {
    let hall = Hall::new("");
    hall.write("first.wav", RATE, &bus(2, 0.0, smooth_tone(3)));
    hall.write("second.wav", RATE, &bus(1, 90.0, smooth_tone(1)));
    let ids = [hall.add("first.wav", false), hall.add("second.wav", false)];
    (hall, ids)
}

fn state(hall: &Hall) -> (Phase, String) {
    let concert = hall.concert();
    (concert.phase(), concert.current().unwrap().title())
}

#[test]
fn a_piece_waits_for_go_and_a_second_go_changes_nothing() {
    let (mut hall, [_, second]) = two_pieces();
    hall.connect(RATE);
    assert_eq!(peak(&hall.play(0.2)), 0.0);
    hall.concert().go();
    hall.play(1.0);
    hall.concert().go();
    hall.concert().cue(second);
    assert_eq!((state(&hall), hall.concert().position()), ((Phase::Playing, "first".into()), 1.0));
    hall.play(2.5);
    assert!(peak(&hall.play(0.2)) < 1e-6);
    assert_eq!(state(&hall), (Phase::Ready, "second".into()));
    hall.concert().go();
    assert!(error(&hall.play(1.5), &decoded(&bus(1, 90.0, smooth_tone(1)), 0, 72_000), 0) < -100.0);
    assert!(hall.concert().has_ended());
}

#[test]
fn no_control_clicks() {
    let (mut hall, [first, _]) = two_pieces();
    hall.live = bus(3, 45.0, tone(200.0, 240, RATE));
    hall.connect(RATE);
    let steps: [&dyn Fn(&mut Concert); 16] = [
        &Concert::go,
        &Concert::pause,
        &Concert::go,
        &|it| it.seek(1.3),
        &|it| it.edit_piece(first, |piece| piece.set(PerPiece::Turn, 170.0)),
        &|it| it.edit_piece(first, |piece| piece.set(PerPiece::FadeIn, 30.0)),
        &|it| it.edit_piece(first, |piece| piece.set(PerPiece::FadeIn, 0.0)),
        &|it| it.is_live = true,
        &|it| it.edit(|programme| programme.set(Overall::Master, -60.0)),
        &|it| it.edit(|programme| programme.set(Overall::Master, 0.0)),
        &Concert::stop,
        &Concert::stop,
        &Concert::go,
        &|it| it.is_live = false,
        &|it| it.edit(|programme| drop(programme.pieces.remove(0))),
        &Concert::go,
    ];
    let mut heard = Vec::new();
    for (number, step) in steps.iter().enumerate() {
        step(&mut hall.concert());
        heard.push(hall.play(0.151));
        assert!(roughness(&heard) < SMOOTH, "{} at step {number}", roughness(&heard));
    }
    assert!(heard.iter().filter(|part| peak(part) > 0.01).count() >= 13);
}

#[test]
fn stop_fades_for_as_long_as_it_is_set_to_and_goes_back_to_the_start() {
    let (mut hall, _) = two_pieces();
    hall.concert().edit(|programme| programme.set(Overall::StopFade, 1.0));
    hall.connect(RATE);
    hall.concert().go();
    hall.play(0.25);
    let full = peak(&hall.play(0.25));
    hall.concert().stop();
    hall.play(0.5);
    assert!((peak(&hall.play(0.01)) / full - 0.5).abs() < 0.02 && hall.concert().is_fading());
    hall.play(0.6);
    assert!(peak(&hall.play(0.1)) < 1e-5 && !hall.concert().is_fading());
    assert_eq!((state(&hall), hall.concert().position()), ((Phase::Ready, "first".into()), 0.0));
}

#[test]
fn after_a_seek_or_a_lost_device_it_goes_on_from_that_very_frame() {
    let (mut hall, piece) = (Hall::new(""), bus(2, 10.0, noise(3 * RATE as usize, 3)));
    let from =
        |frame: usize| decoded(&piece.iter().map(|it| it[frame..].to_vec()).collect(), 0, 24_000);
    hall.write("a.wav", RATE, &piece);
    hall.add("a.wav", false);
    hall.connect(RATE);
    hall.concert().seek(0.75);
    hall.concert().go();
    assert!(error(&hall.play(0.5), &from(36_000), 12_000) < -100.0);

    hall.concert().set_online(false);
    hall.connect(RATE);
    assert!(error(&hall.play(0.5), &from(60_000), 12_000) < -100.0);

    hall.concert().set_online(false);
    hall.connect(96_000);
    assert!(peak(&hall.play(0.25)) > 0.01);
    assert_eq!((state(&hall).0, hall.concert().position()), (Phase::Playing, 2.0));
}

#[test]
fn osc_reaches_every_control() {
    let (mut hall, [first, _]) = two_pieces();
    hall.connect(RATE);
    let (addresses, shared) = (Addresses::of(&hall.shared), hall.shared.clone());
    let send = |name: &str, args: &[OscType]| {
        addresses
            .obey(&OscMessage { addr: format!("/periphon/player/{name}"), args: args.to_vec() })
    };
    let check = |name: &str, args: &[OscType], holds: &dyn Fn(&Concert) -> bool| {
        assert!(send(name, args).is_some() && holds(&lock(&shared)), "{name}");
    };
    let title = |concert: &Concert| concert.current().unwrap().title();
    check("next", &[1.into()], &|it| title(it) == "second");
    check("previous", &[0.into()], &|it| title(it) == "second");
    check("previous", &[], &|it| title(it) == "first");
    check("cue", &[2.0f32.into()], &|it| title(it) == "second");
    check("cue", &[1.into()], &|it| title(it) == "first");
    check("GO", &[], &|it| it.phase() == Phase::Playing);
    check("seek", &[2.into()], &|it| it.position() == 2.0);
    check("skip", &["-0.5".into()], &|it| it.position() == 1.5);
    check("pause", &[], &|it| it.phase() == Phase::Paused);
    check("master", &["-6 dB".into()], &|it| it.programme().get(Overall::Master) == -6.0);
    check("live_gain", &[900.into()], &|it| it.programme().get(Overall::LiveGain) == 12.0);
    check("piece/1/turn", &[270.into()], &|it| {
        it.programme().piece(first).unwrap().get(PerPiece::Turn) == -90.0
    });
    check("live", &["on".into()], &|it| it.is_live);
    check("lock", &[true.into()], &|it| it.is_locked);
    check("loop", &[1.into()], &|it| it.loops());
    check("record", &[1.into()], &|it| it.record_to.is_some());
    check("record", &[0.into()], &|it| it.record_to.is_none());
    let status =
        ["paused".into(), 1.into(), "first".into(), 1.5f32.into(), 1.5f32.into(), (-6f32).into()];
    assert_eq!(send("status", &[]).unwrap()[0].args[..6], status);
    check("stop", &[], &|it| it.phase() == Phase::Ready);
    for (name, argument) in
        [("cue", 3.0), ("cue", -1.0), ("seek", f32::NAN), ("piece/9/trim", 0.0), ("volume", 0.0)]
    {
        assert!(send(name, &[argument.into()]).is_none(), "{name}");
    }
}
