//! What is heard of a piece, against the stages on their own.

use super::*;
use periphon_dsp::filters::smooth_step;
use periphon_stages::rotator;

#[test]
fn pieces_of_any_order_follow_with_no_gap_and_each_sounds_as_its_own_render() {
    let (mut hall, frames) = (Hall::new(""), 4 * RATE as usize);
    let (mut wanted, mut start) = (vec![vec![0.0; frames]; OUTPUTS], 0);
    for (number, (order, length)) in
        [(3, 40_001), (1, 38_017), (7, 41_111), (7, 300), (2, 39_000)].into_iter().enumerate()
    {
        let (name, piece) = (
            format!("{number}.wav"),
            bus(order, 70.0 * number as f64, noise(length, number as u64)),
        );
        hall.write(&name, RATE, &piece);
        hall.add(&name, true);
        (wanted, start) = (sum(wanted, decoded(&piece, start, frames)), start + length);
    }
    hall.connect(RATE);
    hall.concert().go();
    let heard = hall.play(4.0);
    assert!(error(&heard, &wanted, 0) < -110.0, "{}", error(&heard, &wanted, 0));
    assert!(hall.concert().has_ended() && hall.concert().troubles.is_empty());
}

#[test]
fn a_loop_at_another_rate_is_one_unbroken_tone() {
    for (from, frames) in [(44_100, 30_011), (96_000, 70_001), (32_000, 25_001)] {
        let (mut hall, hertz) = (Hall::new(""), 700.0 * f64::from(from) / frames as f64);
        hall.write("loop.wav", from, &bus(1, 30.0, tone(hertz, frames, from)));
        hall.open("loop = true\n[[piece]]\nfile = 'loop.wav'");
        hall.connect(RATE);
        hall.concert().go();
        let (heard, frames) = (hall.play(3.0), 3 * RATE as usize);
        let error =
            error(&heard, &decoded(&bus(1, 30.0, tone(hertz, frames, RATE)), 0, frames), 9600);
        assert!(error < -90.0, "{error} dB from {from} Hz");
    }
}

#[test]
fn trim_turn_fades_and_master_do_what_they_say_in_any_convention() {
    for convention in ["sn3d", "n3d", "fuma"] {
        let (mut hall, frames) = (Hall::new(&format!("normalization={convention}")), RATE as usize);
        hall.write("a.wav", RATE, &bus(3, 20.0, noise(frames, 1)));
        hall.open("master = -2\n[[piece]]\nfile = 'a.wav'\ntrim = -4\nturn = 75\nfade_in = 0.25\nfade_out = 0.5");
        hall.connect(RATE);
        hall.concert().go();
        let shaped = |(frame, sample): (usize, f32)| {
            let time = frame as f64 / frames as f64;
            sample
                * (10f64.powf(-6.0 / 20.0)
                    * smooth_step(time / 0.25)
                    * smooth_step((1.0 - time) / 0.5)) as f32
        };
        let wanted = bus(3, 95.0, noise(frames, 1).into_iter().enumerate().map(shaped).collect());
        assert!(error(&hall.play(1.0), &decoded(&wanted, 0, frames), 0) < -100.0, "{convention}");
    }
}

#[test]
fn beds_feeds_and_other_conventions_are_played_from_their_directions() {
    let frames = RATE as usize / 4;
    let sounds = |count: u64| Vec::from_iter((0..count).map(|seed| noise(frames, seed)));
    let placed = |settings: &str, count| rendered(&encoder::STAGE, settings, RATE, &sounds(count));
    let ambix = bus(2, -50.0, noise(frames, 1));
    let converted =
        |to: &str| rendered(&rotator::STAGE, &format!("output_normalization={to}"), RATE, &ambix);
    let padded = [ambix.clone(), vec![vec![0.0; frames]; 55]].concat();
    for (name, lines, file, wanted) in [
        ("a.wav", "", sounds(1), placed("", 1)),
        ("a.wav", "", sounds(2), placed("stereo=on", 2)),
        ("a.wav", "layout = 5.1", sounds(6), placed("layout=5.1", 6)),
        ("a.wav", "layout = 'Ring16'", sounds(16), placed("layout=ring16", 16)),
        (
            "a.wav",
            "layout = 'hall.csv'",
            sounds(3),
            placed("sources=3 azimuth=100 azimuth_2=-20 azimuth_3=-130 elevation_3=40", 3),
        ),
        ("a.wav", "normalization = 'N3D'", converted("n3d"), ambix.clone()),
        ("a.wav", "normalization = 'fuma'", converted("fuma"), ambix.clone()),
        ("a.wav", "normalization = 'sn3d'", padded[..10].to_vec(), ambix.clone()),
        ("a.amb", "normalization = 'fuma'", ambix.clone(), ambix.clone()),
        ("a.wav", "", padded.clone(), ambix.clone()),
    ] {
        let mut hall = Hall::new("");
        std::fs::write(hall.path("hall.csv"), "azimuth,elevation\n100,0\n-20,0\n-130,40").unwrap();
        hall.write(name, RATE, &file);
        hall.open(&format!("[[piece]]\nfile = '{name}'\n{lines}"));
        hall.connect(RATE);
        hall.concert().go();
        let error = error(&hall.play(0.25), &decoded(&wanted, 0, frames), 0);
        assert!(error < -100.0, "{error} dB with {} channels and '{lines}'", file.len());
    }
}

#[test]
fn the_live_input_is_mixed_in_at_the_highest_order_and_the_recording_has_both() {
    for (live_order, piece_order) in [(1, 3), (4, 2)] {
        let (mut hall, frames, highest) =
            (Hall::new(""), RATE as usize, live_order.max(piece_order));
        let piece = bus(piece_order, 0.0, noise(frames, 1));
        hall.live = bus(live_order, 120.0, noise(frames, 2));
        hall.write("a.wav", RATE, &piece);
        hall.write("take.wav", RATE, &vec![vec![0.25]]);
        hall.open("master = -6.020599913\n[[piece]]\nfile = 'a.wav'");
        hall.concert().is_live = true;
        hall.connect(RATE);
        hall.concert().record_to = Some(hall.path("take.wav"));
        hall.concert().go();
        let heard = hall.play(1.0);
        hall.concert().finish_recordings().unwrap();

        let lifted = |bus| rendered(&rotator::STAGE, &format!("order={highest}"), RATE, bus);
        let wanted = sum(lifted(&piece), lifted(&hall.live));
        assert!(
            error(&sum(heard.clone(), heard), &decoded(&wanted, 0, frames), frames / 2) < -100.0
        );
        let read = |name| wav::read(&hall.path(name), 1 << 24).unwrap().channels;
        assert_eq!((read("take.wav"), read("take 2.wav").len()), (vec![vec![0.25]], wanted.len()));
        assert!(error(&read("take 2.wav"), &wanted, frames / 2) < -100.0);
    }
}

#[test]
fn the_ceiling_holds_where_one_loud_piece_gives_way_to_another() {
    let mut hall = Hall::new("gain=24");
    for order in [1, 5, 2] {
        hall.write(&format!("{order}.wav"), RATE, &bus(order, 0.0, tone(50.0, 36_240, RATE)));
        hall.add(&format!("{order}.wav"), true);
    }
    hall.concert().edit(|programme| programme.set(crate::programme::Overall::Master, 12.0));
    hall.connect(RATE);
    hall.concert().go();
    let peak = peak(&hall.play(2.5));
    assert!((0.8..=0.8913).contains(&peak), "{peak}");
}
