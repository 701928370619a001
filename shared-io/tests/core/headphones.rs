use periphon_dsp::engine::Setup;
use periphon_dsp::filters::fir::response;
use periphon_dsp::params::FileKind;
use periphon_dsp::units::gain_to_db;
use periphon_io::headphones::{CODEC, parse};
use periphon_io::{assets, wav};
use periphon_stages as stages;
use periphon_test_support::FilesById;
use std::path::Path;

const EXAMPLE: &str = "Preamp: -5.0 dB
Filter 1: ON LSC Fc 100 Hz Gain 5.0 dB Q 0.70
Filter 2: ON PK Fc 3000 Hz Gain -3.0 dB Q 2.00
Filter 3: ON HSC Fc 10000 Hz Gain -2.0 dB Q 0.70
";
const LISTED: [(f64, f64); 5] =
    [(20.0, -0.01), (100.0, -2.50), (1e3, -5.10), (3e3, -8.01), (10e3, -6.06)];

/// What a file changes at each ear, from hertz to decibels.
fn change(stage: &str, rate: f64, path: &Path) -> impl Fn(f64) -> [f64; 2] + use<> {
    let settings = if stage == "decoder" { "monitor=headphones layout=stereo" } else { "" };
    let plain = Setup::new(stages::find(stage).unwrap(), rate, 1)
        .with(&format!("limiter=off {settings}"))
        .unwrap();
    let mut corrected = plain.clone();
    assets::assign(&mut corrected, "headphones", path.to_str().unwrap()).unwrap();
    let click = [[vec![1.0], vec![0.0; rate as usize / 2]].concat()];
    let [plain, corrected] = [plain, corrected].map(|setup| setup.engine().unwrap().render(&click));
    move |hertz| {
        let level = |taps: &[f32]| gain_to_db(response(taps, hertz, rate).norm());
        [0, 1].map(|ear| level(&corrected[ear]) - level(&plain[ear]))
    }
}

fn change_by(bytes: &[u8], stage: &str, rate: f64) -> impl Fn(f64) -> [f64; 2] + use<> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    change(stage, rate, file.path())
}

#[test]
fn the_example_gives_its_listed_values_at_every_sample_rate() {
    for rate in [44_100.0, 48e3, 88_200.0, 96e3, 192e3] {
        for stage in ["binaural", "decoder"] {
            let change = change_by(EXAMPLE.as_bytes(), stage, rate);
            let errors =
                LISTED.map(|(hertz, wanted)| change(hertz).map(|ours| (ours - wanted).abs()));
            let worst = errors.as_flattened().iter().copied().fold(0.0, f64::max);
            println!("{stage} at {rate} Hz: {worst:.3} dB");
            assert!(worst < 0.1);
        }
    }
}

#[test]
fn every_way_of_writing_it_reads_the_same() {
    let wizard = "Filter Settings file\n\nRoom EQ V5.20\nDated: 29.02.2012 20:04:50\n\nNotes: 3 dB less\n\
        Equaliser: Generic\nFeb 29 20:01:12\nPreamp: -2 dB # for the bass\npreamp:-3dB\n\
        Filter  1: ON  LSC      Fc   100,0 Hz  Gain   5,0 dB  Q  0,700\n\
        Filter  2: ON  PEQ      Fc   3.000 Hz  Gain  -3,0 dB  Q  2,000\n\
        Filter  3: ON  None\nFilter  4: OFF PK Fc 50 Hz Gain 9 dB Q 1\n\
        Filter: ON HSC Fc 10kHz Gain \u{2212}2dB Q 0.7\n";
    for text in
        [wizard, &EXAMPLE.to_uppercase(), &EXAMPLE.replace('\n', "\r"), &EXAMPLE.replace(' ', "\t")]
    {
        assert_eq!(parse(text).unwrap(), parse(EXAMPLE).unwrap(), "{text}");
    }
    let windows = format!("\u{feff}{}", EXAMPLE.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!((change_by(&utf16, "binaural", 48e3)(3e3)[0] + 8.01).abs() < 0.02);
}

#[test]
fn each_kind_of_line_has_the_level_that_defines_it() {
    for (text, hertz, wanted) in [
        ("Filter: ON LP Fc 2000 Hz", 2000.0, [-3.01; 2]),
        ("Filter: ON HPQ Fc 80 Hz Q 2", 80.0, [6.02; 2]),
        ("Filter: ON BP Fc 500 Hz Q 3", 500.0, [0.0; 2]),
        ("Filter: ON AP Fc 500 Hz Q 3", 430.0, [0.0; 2]),
        ("Filter: ON NO Fc 1000 Hz BW Oct 2", 500.0, [-3.01; 2]),
        ("Filter: ON PK Fc 400 Hz Gain 8 dB BW Oct 2", 800.0, [4.0; 2]),
        ("Filter: ON Modal Fc 44 Hz Gain -5 dB Q 5 T60 target 300 ms", 44.0, [-5.0; 2]),
        ("Filter: ON LS Fc 300 Hz Gain 6 dB", 300.0, [3.0; 2]),
        ("Filter: ON HSC 6 dB Fc 2000 Hz Gain -6 dB", 2000.0, [-3.0; 2]),
        // From their corners, 12 dB at 12 dB an octave have their middle half an octave on.
        ("Filter: ON LS 12dB Fc 200 Hz Gain 12 dB", 282.5, [6.0; 2]),
        ("Filter: ON HS 12dB Fc 2825 Hz Gain 12 dB", 2000.0, [6.0; 2]),
        ("GraphicEQ: 20 -1.0; 100 4; 400 -2; 20000 -2", 200.0, [1.0; 2]),
        (
            "Channel: L\nPreamp: -2 dB\nChannel: 2 C\nGraphicEQ: 9 3\nChannel: all\nPreamp: -1 dB",
            900.0,
            [-3.0, 2.0],
        ),
    ] {
        let ours = change_by(text.as_bytes(), "binaural", 48e3)(hertz);
        assert!(
            ours.iter().zip(wanted).all(|(ours, wanted)| (ours - wanted).abs() < 0.05),
            "{text}: {ours:?}"
        );
    }
}

#[test]
fn an_impulse_response_is_played_at_any_rate_and_its_peak_is_the_latency() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut channels) = (folder.path().join("HD650.WAV"), vec![vec![0.0; 300]; 2]);
    (channels[0][100], channels[0][101], channels[1][100]) = (0.8, -0.3, 0.5);
    wav::write(&path, &wav::Audio { sample_rate: 44_100, channels: channels.clone() }).unwrap();
    for rate in [44_100.0, 96e3] {
        let change = change("binaural", rate, &path);
        for hertz in [50.0, 3e3, 14e3] {
            let wanted =
                channels.iter().map(|taps| gain_to_db(response(taps, hertz, 44_100.0).norm()));
            assert!(
                change(hertz).iter().zip(wanted).all(|(ours, wanted)| (ours - wanted).abs() < 0.05)
            );
        }
    }
    let mut setup = Setup::new(&stages::binaural::STAGE, 44_100.0, 1).with("limiter=off").unwrap();
    assets::assign(&mut setup, "headphones", path.to_str().unwrap()).unwrap();
    assert_eq!(setup.design().unwrap().summary.latency, 100);
}

#[test]
fn a_line_that_cannot_be_read_is_named() {
    for (line, cause) in [
        ("Filter 4: ON PK Fc 3k0 Hz Gain 1 dB Q 1", "'3k0' is not a number"),
        ("Filter 4: ON PK Fc 300 Hz Gain 1 dB", "no Q"),
        ("Filter 4: ON PK Fc 300 Hz Q 1", "no Gain"),
        ("Filter 4: ON PK Gain 1 dB Q 1", "no Fc"),
        ("Filter 4: ON XY Fc 300 Hz", "its type"),
        ("Filter 4: PK Fc 300 Hz Gain 1 dB Q 1", "ON or OFF"),
        ("Filter 4 ON PK Fc 300 Hz Gain 1 dB Q 1", "does not start"),
        ("Filter 4: ON PK Fc 300 Hz Gain 90 dB Q 1", "90 dB"),
        ("Filter 4: ON PK Fc 0 Hz Gain 1 dB Q 1", "0 Hz"),
        ("Include: other.txt", "only gains"),
        ("GraphicEQ: 20 1; 30", "pairs"),
        ("Channel: left", "L, R"),
    ] {
        let message = parse(&format!("{EXAMPLE}{line}")).unwrap_err().to_string();
        assert!(
            message.contains(&format!("line 5, '{line}'")) && message.contains(cause),
            "{message}"
        );
    }
    assert!(parse("frequency,raw\n20,1.5").unwrap_err().to_string().contains("it has no"));
    let stacked = "Filter: ON PK Fc 300 Hz Gain 30 dB Q 90\n".repeat(2);
    assert!(parse(&stacked).unwrap_err().to_string().contains("add 60 dB"));
}

#[test]
fn a_damaged_text_is_refused_or_plays_finite_samples() {
    let mut random = fastrand::Rng::with_seed(21);
    let mut played = 0;
    for _ in 0..300 {
        let mut bytes = [b"PERPHTX\x01", EXAMPLE.as_bytes()].concat();
        for _ in 0..random.usize(1..4) {
            let place = random.usize(8..bytes.len());
            bytes[place] = *random.choice(b"0123456789.,-e: \n\xc3").unwrap();
        }
        let Ok(asset) = CODEC.restore("damaged", &bytes) else { continue };
        let mut setup =
            Setup::new(&stages::binaural::STAGE, 48e3, 1).with("headphones=file").unwrap();
        setup.load("headphones", asset);
        assert!(
            setup
                .engine()
                .unwrap()
                .render(&[vec![0.5; 500]])
                .concat()
                .iter()
                .all(|x| x.abs() < 1e3)
        );
        played += 1;
    }
    assert!(played > 10);
}

#[test]
fn both_stored_forms_of_version_1_still_open() {
    let read = |bytes: &[u8]| {
        let asset = CODEC.restore("stored", bytes).unwrap();
        assert_eq!(CODEC.store(&asset).unwrap(), bytes);
        asset.data::<periphon_dsp::ears::Correction>().unwrap()
    };
    assert_eq!(read(b"PERPHTX\x01Preamp: -4 dB").ears[1].gain, -4.0);
    let response = read(b"PERPHIR\x01\x80\xbb\0\0\x01\0\0\0\0\0\0\x3f").ears[1].response.clone();
    assert_eq!(response, Some((48e3, vec![0.5])));
}

#[test]
fn room_eq_wizards_names_are_the_textbooks_filters() {
    for (filter, hertz, decibels) in [
        ("LS Q Fc 500 Hz Gain 6 dB Q 0.707", 500.0, 3.0),
        ("HS Q Fc 630 Hz Gain -9 dB Q 1.1", 630.0, -4.5),
        ("LP Q Fc 1000 Hz Q 2", 1000.0, 6.02),
        ("HP Q Fc 1000 Hz Q 0.5", 1000.0, -6.02),
        ("LP1 Fc 200 Hz", 200.0, -3.01),
        ("LP1 Fc 200 Hz", 600.0, -10.0),
        ("HP1 Fc 300 Hz", 100.0, -10.0),
        ("Notch Q Fc 1000 Hz Q 1", 618.0, -3.01),
        ("Notch Fc 1000 Hz", 1016.8, -3.01),
        ("All pass Fc 1000 Hz Q 0.7", 1000.0, 0.0),
    ] {
        let change = change_by(format!("Filter  1: ON  {filter}").as_bytes(), "binaural", 48e3);
        assert!((change(hertz)[0] - decibels).abs() < 0.05, "{filter}: {:?}", change(hertz));
    }
}

#[test]
fn included_files_and_devices_give_one_correction_that_needs_none_of_them() {
    let folder = tempfile::tempdir().unwrap();
    let save = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    std::fs::create_dir(folder.path().join("own")).unwrap();
    save("own/left.txt", "a private remark\nChannel: L\nPreamp: -2 dB\nDevice: HDMI\nChannel: all");
    save("both.txt", "Preamp: -1 dB");
    save("bad.txt", "\nDelay: 3 ms");
    let load = |text: &str| {
        save("config.txt", text);
        (CODEC.load)(&folder.path().join("config.txt"), &mut Vec::new())
    };
    for (text, gains) in [
        ("Include: own\\left.txt\nInclude: both.txt", [-3.0, -1.0]),
        ("Include: C:\\Program Files\\EqualizerAPO\\config\\both.txt", [-1.0; 2]),
        ("Include: ../../both.txt\nDevice: USB DAC\nPreamp: -3 dB", [-4.0; 2]),
        (
            "Device: Speakers\nInclude: gone.txt\nDevice: Kopfhörer\nPreamp: -3 dB\nDevice: all\nPreamp: 1 dB",
            [-2.0; 2],
        ),
    ] {
        let stored = load(text).unwrap().stored;
        assert_eq!((CODEC.restore)(&stored).unwrap().ears.map(|ear| ear.gain), gains, "{text}");
        assert!(!String::from_utf8_lossy(&stored).contains("private"));
    }
    for (text, cause) in [
        ("Device: A\nPreamp: -1 dB\nDevice: B\nPreamp: -2 dB", "Device: lines name 'A' and 'B'"),
        ("Include: config.txt\nInclude: config.txt", "include itself"),
        ("Include: gone.txt", "line 1, 'Include: gone.txt'"),
        ("Include: bad.txt", "bad.txt: line 2"),
    ] {
        let error = load(text).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    // A project from before keeps the sum that it was mixed with.
    let old = b"PERPHTX\x01Device: A\nPreamp: -1 dB\nDevice: B\nPreamp: -2 dB";
    assert_eq!((CODEC.restore)(old).unwrap().ears[0].gain, -3.0);
}
