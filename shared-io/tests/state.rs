//! The plugins' state format.

use periphon_io::envelope;
use periphon_io::state::{Osc, Ports, Settings, State, Tracker, Window};
use periphon_stages::{STAGES, decoder, encoder};
use periphon_test_support::ById;

fn body(state: &State) -> String {
    String::from_utf8(envelope::open(&state.encode(&encoder::STAGE).unwrap()).unwrap().1.into())
        .unwrap()
}

fn decode(body: &str) -> Result<State, String> {
    let bytes = envelope::seal(&[body.as_bytes()]).unwrap();
    State::decode(&encoder::STAGE, &bytes).map_err(|error| error.to_string())
}

fn full_settings() -> Settings {
    Settings {
        has_recorded_crossing: true,
        osc: Some(Osc {
            enabled: true,
            port: 7120,
            open_to_network: false,
            tracker: Tracker::Ambix,
        }),
        tracker_centre: Some([0.6, 0.0, 0.0, 0.8]),
        window: Some(Window { size: [901.0, 577.0], zoom: 1.25 }),
        ports: Some(Ports { inputs: 2, outputs: 16, paired: true }),
    }
}

#[test]
fn any_values_come_back_exactly() {
    let mut random = fastrand::Rng::with_seed(1);
    for stage in STAGES.into_iter().cycle().take(90) {
        let mut state = State { settings: full_settings(), ..State::new(stage) };
        for slot in state.values.slots() {
            let param = state.values.param(slot);
            state.values.set(slot, param.at_normalized(random.f64() * 1.2 - 0.1));
            if param.structural {
                state.fallback.set(slot, param.at_normalized(random.f64()));
            }
        }
        assert_eq!(State::decode(stage, &state.encode(stage).unwrap()).unwrap(), state);
    }
}

#[test]
fn every_cut_and_every_changed_byte_is_refused() {
    let stage = &periphon_stages::rotator::STAGE;
    let bytes = State::new(stage).encode(stage).unwrap();
    for index in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[index] ^= 1 << (index % 8);
        assert!(
            State::decode(stage, &changed).is_err()
                && State::decode(stage, &bytes[..index]).is_err()
        );
    }
    assert!(State::decode(stage, &[&bytes[..], &[0; 3]].concat()).is_ok(), "hosts add padding");
}

#[test]
fn a_missing_id_takes_its_default_and_an_unknown_one_is_passed_over() {
    let mut state = State::new(&encoder::STAGE);
    state.values.set_text("width", "10").unwrap();
    let renamed = body(&state).replace("\"width\"", "\"from_a_later_release\"");
    assert_eq!(decode(&renamed).unwrap(), State::new(&encoder::STAGE));
}

#[test]
fn nonsense_behind_a_good_checksum_is_refused_with_its_cause() {
    let good = body(&State { settings: full_settings(), ..State::new(&encoder::STAGE) });
    let file = r#""files":[{"parameter":"gain","name":"x","length":0}]"#;
    for (from, to, cause) in [
        ("\"width\":\"60\"", "\"width\":\"NaN\"", "width takes a number"),
        ("\"sources\":\"1\"", "\"sources\":\"65\"", "out of range"),
        ("\"encoder\"", "\"walk\"", "belongs to 'walk'"),
        ("901.0", "1e9", "window"),
        ("\"outputs\":16", "\"outputs\":4000000000", "channel count"),
        ("\"outputs\":16", "\"outputs\":15", "channel count"),
        ("0.6", "1e300", "centre"),
        ("\"files\":[]", file, "a file too many"),
        ("\n", "", "no end"),
        ("\"files\":[]", &format!("\"files\":{}", "[".repeat(100_000)), "damaged"),
    ] {
        let error = decode(&good.replace(from, to)).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
    let header = String::from_utf8(
        State::new(&decoder::STAGE).encode(&decoder::STAGE).unwrap()[20..].into(),
    );
    let file = r#""files":[{"parameter":"layout","name":"x","length":18446744073709551615}]"#;
    let bytes =
        envelope::seal(&[header.unwrap().replace("\"files\":[]", file).as_bytes()]).unwrap();
    assert!(State::decode(&decoder::STAGE, &bytes).unwrap_err().to_string().contains("cut short"));
}

#[test]
fn an_endless_stream_is_read_no_further_than_it_can_be_a_state() {
    let good = State::new(&encoder::STAGE).encode(&encoder::STAGE).unwrap();
    let too_large = b"PERIPHON\x01\0\0\0\xff\xff\xff\xff\0\0\0\0";
    for (start, length) in [(&good[..], good.len()), (b"rubbish", 20), (too_large, 20)] {
        let mut stream = start.iter().copied().chain(std::iter::repeat(0));
        let bytes = envelope::collect(|room| {
            room[0] = stream.next().unwrap();
            1
        });
        assert_eq!(bytes.len(), length);
    }
    assert!(
        envelope::open(too_large).unwrap_err().of("state").to_string().contains("limit of 1024 MB")
    );
}

#[test]
fn a_spare_place_and_the_file_of_an_unknown_parameter_do_not_cost_the_state() {
    // `method` has no spare place, as a list has none once a later release has filled it.
    let header = r#"{"stage": "decoder", "values": {"method": "spare_1", "gain": "-3"}, "fallback": {},
        "files": [{"parameter": "unknown", "name": "x.bin", "length": 3}], "settings": {}}"#;
    let bytes = envelope::seal(&[header.replace('\n', "").as_bytes(), b"\nabc"]).unwrap();
    let state = State::decode(&periphon_stages::decoder::STAGE, &bytes).unwrap();
    assert_eq!((state.values.choice("method"), state.values.number("gain")), ("optimized", -3.0));
    assert!(state.assets.is_empty());
}
