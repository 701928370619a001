//! The programme's file.

use super::*;
use crate::programme::{Content, Overall, PerPiece, Setting};
use periphon_dsp::layout::LayoutChoice;
use periphon_dsp::spatial::Normalization;
use std::{fs, path::Path};

/// As format 1 was released. It never changes.
const FORMAT_1: &str = include_str!("../../fixtures/programme-1.toml");

fn root() -> PathBuf {
    std::path::absolute("/festival").unwrap()
}

fn parsed(text: &str) -> periphon_dsp::Result<Programme> {
    Programme::parse(&text.replace("\r\n", "\n"), &root().join("saturday"))
}

#[test]
fn format_1_opens_whole_and_is_saved_as_it_was() {
    let programme = parsed(FORMAT_1).unwrap();
    assert_eq!(Overall::ALL.map(|it| programme.get(it)), [-3.0, -12.0, 5.0]);
    let each = |piece: &Piece| {
        (
            piece.source.path.clone(),
            piece.source.content.clone(),
            PerPiece::ALL.map(|it| piece.get(it)),
            piece.next_follows,
        )
    };
    assert_eq!(
        Vec::from_iter(programme.pieces.iter().map(each)),
        [
            (
                root().join("saturday/pieces/first.wav"),
                Content::Bus(Normalization::N3d),
                [-4.5, 90.0, 0.0, 0.0],
                true
            ),
            (
                root().join("other hall/second.wav"),
                Content::Feeds(root().join("other hall/hall.csv")),
                [0.0, 0.0, 1.5, 8.0],
                false
            ),
            (
                root().join("saturday/third.flac"),
                Content::Bed(LayoutChoice::Surround51),
                [0.0; 4],
                false
            ),
        ]
    );
    assert_eq!(programme.to_text(&root().join("saturday/a.toml")), FORMAT_1.replace("\r\n", "\n"));
}

#[test]
fn format_1_keeps_its_sound() {
    let (mut hall, piece) = (Hall::new(""), bus(2, 0.0, noise(12_000, 1)));
    fs::create_dir(hall.path("pieces")).unwrap();
    hall.write(
        "pieces/first.wav",
        RATE,
        &rendered(&periphon_stages::rotator::STAGE, "output_normalization=n3d", RATE, &piece),
    );
    hall.open(FORMAT_1);
    hall.connect(RATE);
    hall.concert().go();
    let wanted = rendered(
        &encoder::STAGE,
        "order=2 azimuth=90 elevation=15 gain=-7.5",
        RATE,
        &vec![noise(12_000, 1)],
    );
    assert!(error(&hall.play(0.25), &decoded(&wanted, 0, 12_000), 0) < -100.0);
}

#[test]
fn comments_move_with_their_pieces_and_paths_follow_the_file() {
    let mut programme = parsed(FORMAT_1).unwrap();
    programme.pieces.rotate_left(1);
    let text = programme.to_text(&root().join("a.toml"));
    let place = |part: &str| text.find(part).unwrap();
    assert!(
        place("\"other hall/hall.csv\"") < place("saturday/third.flac")
            && place("third.flac") < place("# She wants")
    );
    assert!(text.contains("\"saturday/pieces/first.wav\" # the second version"));
}

#[test]
fn any_names_and_values_come_back_as_they_were() {
    let (mut random, path) = (fastrand::Rng::with_seed(3), root().join("saturday/a.toml"));
    for _ in 0..200 {
        let mut piece =
            Piece::new(&root().join(
                String::from_iter((0..8).map(|_| {
                    random.choice("a \"'#[]=\né音$".chars().collect::<Vec<_>>()).unwrap()
                })) + ".wav",
            ));
        PerPiece::ALL.iter().for_each(|&it| {
            piece.set(it, (1000.0 * it.param().at_normalized(random.f64())).round() / 1000.0)
        });
        let mut programme = Programme::default();
        programme.pieces.push(piece.clone());
        let mut back = parsed(&programme.to_text(&path)).unwrap().pieces.remove(0);
        back.id = piece.id;
        assert!(back == piece, "{}", programme.to_text(&path));
    }
}

#[test]
fn a_file_that_was_typed_is_read_or_its_fault_is_named() {
    let hall = Hall::new("");
    let text = "master = '-6 dB'\r\n\r\n[[piece]]\r\nfile = 'Stücke\\Ödipus.wav'\r\nnext = \"Follows\"\r\nfade_in = '1,5'\r\n";
    let utf_16 =
        [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    for bytes in [
        text.into(),
        format!("\u{feff}{text}").into_bytes(),
        utf_16,
        text.chars().map(|it| it as u8).collect(),
    ] {
        fs::write(hall.path("a.toml"), bytes).unwrap();
        let programme = Programme::read(&hall.path("a.toml")).unwrap();
        let piece = &programme.pieces[0];
        assert_eq!(
            (programme.get(Overall::Master), piece.get(PerPiece::FadeIn), piece.next_follows),
            (-6.0, 1.5, true)
        );
        assert!(piece.source.path.ends_with(Path::new("Stücke/Ödipus.wav")));
    }
    for (text, cause) in [
        (
            "[[piece]]\nfile = 'a.wav'\nTrim = 3",
            "piece 1: unknown setting 'Trim'; did you mean 'trim'?",
        ),
        ("[[piece]]\nfile = 'a.wav'\ntrim = 60", "-60 to 24 dB"),
        ("[[piece]]\nfile = 'a.wav'\ntrim = nan", "trim"),
        ("[[piece]]\ntrim = 3", "names no file"),
        ("[piece]\nfile = 'a.wav'", "[[piece]]"),
        ("\n[[piece]]\nfile = \"C:\\Users\\a.wav\"", "line 3"),
        ("format = 2\nnews = 1", "later version"),
        (&"[[piece]]\nfile = 'a.wav'\n".repeat(1001), "at most 1000"),
    ] {
        let error = parsed(text).err().unwrap().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_change_is_saved_and_opening_alone_writes_nothing() {
    let (hall, text) = (Hall::new(""), "[[piece]]\nfile='a.wav'");
    let path = hall.path("a.toml");
    fs::write(&path, text).unwrap();
    hall.concert().open(Programme::read(&path).unwrap(), Some(path.clone()));
    Concert::save(&hall.shared).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), text);
    hall.add("b.wav", false);
    Concert::save(&hall.shared).unwrap();
    assert_eq!(Programme::read(&path).unwrap().pieces.len(), 2);

    hall.concert().save_as(hall.path("later/a.toml"));
    assert!(Concert::save(&hall.shared).is_err());
    fs::create_dir(hall.path("later")).unwrap();
    Concert::save(&hall.shared).unwrap();
    assert!(fs::read_to_string(hall.path("later/a.toml")).unwrap().contains("\"../b.wav\""));
}

#[test]
fn a_damaged_file_is_refused_or_else_can_be_saved_and_opened_again() {
    let (mut random, path, mut opened) =
        (fastrand::Rng::with_seed(9), root().join("saturday/a.toml"), 0);
    for _ in 0..3000 {
        let mut bytes = FORMAT_1.as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let (place, other) = (random.usize(..bytes.len()), bytes[random.usize(..bytes.len())]);
            bytes.splice(place..place + random.usize(..2), random.bool().then_some(other));
        }
        let Ok(programme) = parsed(str::from_utf8(&bytes).unwrap()) else { continue };
        let text = programme.to_text(&path);
        assert_eq!(parsed(&text).map(|again| again.to_text(&path)), Ok(text));
        opened += 1;
    }
    assert!((100..2900).contains(&opened));
}
