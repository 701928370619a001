//! Each loudspeaker's own delay, polarity and equalisation.

use crate::samples::{assert_noted, read, refusal, variants, with_decimal_commas};
use periphon_dsp::layout::{Band, BandShape, Duty, Layout, Loudspeaker, Tuning};
use periphon_dsp::params::{Asset, FileKind};
use periphon_dsp::units::db_to_gain;
use periphon_io::layout::{CODEC, parse, to_csv, to_json};
use std::sync::Arc;

/// As `periphon measure` first wrote it.
const MEASURED: &str = "\
channel,azimuth_deg,elevation_deg,distance_m,subwoofer,gain_db,polarity,delay_ms,eq1_hz,eq1_db,eq1_q
1,30.00,0.00,3.125,no,0.00,inverted,1.25,1250,-3.50,1.40
2,-30.00,10.00,3.125,no,0.00,normal,0.00,,,
5,0.00,-20.00,3.125,yes,0.00,normal,-2.00,,,
";

fn tuned(text: &str) -> Layout {
    parse(text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The gain and the tuning of each row.
fn rows(tuned: &Layout) -> Vec<(f64, Tuning)> {
    tuned.loudspeakers.iter().map(|one| (one.gain, one.tuning.clone())).collect()
}

fn expected() -> Vec<(f64, Tuning)> {
    let band = Band::new(BandShape::Peak, 1250.0, -3.5, 1.4);
    vec![
        (-1.0, Tuning::new(1.25, vec![band])),
        (1.0, Tuning::default()),
        (1.0, Tuning::new(-2.0, vec![])),
    ]
}

#[test]
fn a_measured_table_reads_the_same_however_it_is_saved() {
    assert_eq!(to_csv(&tuned(MEASURED)), MEASURED);
    let others =
        [with_decimal_commas(MEASURED), MEASURED.replace(',', "\t"), MEASURED.replace(',', " ")];
    for bytes in variants(MEASURED).into_iter().chain(others.map(String::into_bytes)) {
        let read = parse(&bytes).unwrap();
        assert_eq!(rows(&read), expected());
        assert!(read.notes.iter().all(|note| !note.contains("used")), "{:?}", read.notes);
    }
}

#[test]
fn people_s_own_titles_and_units_are_read() {
    for text in [
        "Az;Delay (ms);Inverted;EQ 1 frequency (kHz);EQ 1 gain;EQ 1 Q\n30;1,25;x;1,25;-3,5;1,4\n-30;-\n90;-2",
        "az,el,delay,polarity,eq freq,eq gain,eq q\n30,0,1250 us,-,\"1,250\",-3.5 dB,1.4\n-30,0,,+\n90,0,-2 ms,",
        "az,delay,polarity,eq3_hz,eq3_db,eq3_q\ndeg,s,,,,\n30,0.00125,180,1.25k,-3.5,1.4\n-30,0,0,0,0\n90,-0.002",
    ] {
        assert_eq!(rows(&tuned(text)), expected(), "{text}");
    }
    let shelf =
        tuned("az,eq1_type,eq1_hz,eq1_db\n30,Low Shelf,100,2").loudspeakers[0].tuning.bands[0];
    assert_eq!((shelf.shape, shelf.q), (BandShape::LowShelf, std::f64::consts::FRAC_1_SQRT_2));
}

#[test]
fn what_is_no_delay_is_named_and_what_cannot_be_played_is_refused() {
    for (title, cell) in [("delay", "yes"), ("delay (samples)", "96"), ("delay line", "2")] {
        let text = format!("az,el,{title}\n30,0,{cell}\n-30,0,{cell}");
        assert!(!tuned(&text).is_tuned());
        assert_noted(&read(&text), "is not used");
    }
    for (from, to, cause) in [
        ("1.25,", "900,", "row 1 (line 2): a delay of 900 ms is outside"),
        ("inverted", "maybe", "normal or inverted, not 'maybe'"),
        ("1250,", ",", "band 1 has a gain and no frequency"),
        ("-3.50", "loud", "the eq1_db 'loud' is no number"),
        ("-3.50", "30", "band 1: a gain of 30 dB is outside"),
        ("1.40", "3 m", "wrong kind"),
    ] {
        let error = refusal(&MEASURED.replace(from, to));
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn any_tuned_layout_comes_back_from_a_table_json_and_a_project() {
    let mut random = fastrand::Rng::with_seed(1);
    let names =
        ["", "Bass L", "=1+1", "a, \"b\"; c", "row # 2", "x //y", "-3", "7", "+45", "'+45", "'s"];
    for _ in 0..60 {
        let (mut tuned, count) = (Layout::new("", Vec::new()), random.usize(1..9));
        for row in 0..count {
            let duty = [Duty::Main, Duty::Subwoofer, Duty::Imaginary][random.usize(..=row.min(2))];
            let gain = [0.0, 1.0, -1.0, db_to_gain(-4.25)][random.usize(..4)];
            let place = Loudspeaker::new(2 * row + 1, 40.0 * row as f64 - 170.0, 12.5, 3.125);
            let name = names[random.usize(..names.len())].into();
            tuned.loudspeakers.push(Loudspeaker { name, duty, gain, ..place });
            let (delay, bands) = (random.i8(..), random.usize(..=Tuning::MOST_BANDS));
            let band = |_| {
                let (shape, gain) = (BandShape::ALL[random.usize(..3)], random.i8(-48..=36));
                Band::new(shape, random.u16(20..=20_000).into(), f64::from(gain) / 2.0, 0.75)
            };
            tuned.loudspeakers[row].tuning =
                Tuning::new(f64::from(delay) / 4.0, (0..bands).map(band).collect());
        }
        let stored = CODEC.store(&Asset::new("a", Arc::new(tuned.clone()))).unwrap();
        assert_eq!(*CODEC.restore("a", &stored).unwrap().data::<Layout>().unwrap(), tuned);
        assert_eq!(rows(&self::tuned(&to_json(&tuned))), rows(&tuned));
        let table = to_csv(&tuned);
        let read = self::tuned(&table);
        assert_eq!(rows(&read), rows(&tuned), "{table}");
        for (read, written) in read.loudspeakers.iter().zip(&tuned.loudspeakers) {
            assert_eq!((read.duty, read.name.clone()), (written.duty, written.name.clone()));
        }
        assert!(!table.contains(",="), "a spreadsheet would run it");
    }
}

#[test]
fn tunings_in_json_as_first_released_keep_opening() {
    let text = r#"{"LoudspeakerLayout": {
        "Loudspeakers": [
            {"Azimuth": 30, "Elevation": 0, "Gain": -1, "Tuning": {"Milliseconds": 1.25,
                "Bands": [{"Shape": "peak", "Frequency": 1250, "Decibels": -3.5, "Q": 1.4}]}},
            {"Azimuth": -30, "Elevation": 0}],
        "Subwoofers": [{"Azimuth": 0, "Elevation": 0, "Row": 3, "Tuning": {"Milliseconds": -2}}]}}"#;
    assert_eq!(rows(&tuned(text)), expected());
    assert!(tuned(text).notes.is_empty());
}
