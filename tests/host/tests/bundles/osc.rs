//! OSC over loopback, to plugins whose editors are closed.

use crate::{BLOCK, RATE, direction, expected, setup};
use anyhow::Result;
use periphon_io::state::{Osc, State, Tracker};
use periphon_stages::{self as stages, STAGES};
use periphon_test_host::signals::{difference, energy, eventually, noise};
use periphon_test_host::{ParamId, Plugin, Sent, vst3::Vst3};
use periphon_test_support::ById;
use rosc::OscType::{self, Float, Int};
use rosc::{OscBundle, OscMessage, OscPacket};
use std::net::UdpSocket;
use std::sync::Mutex;

/// A plugin that listens on a free port, and a socket that sends only there.
struct Remote {
    plugin: Plugin,
    stage: &'static str,
    socket: UdpSocket,
    marker: i32,
}

fn message(address: &str, args: Vec<OscType>) -> OscPacket {
    OscPacket::Message(OscMessage { addr: address.into(), args })
}

fn bundle(content: Vec<OscPacket>) -> OscPacket {
    OscPacket::Bundle(OscBundle { timetag: (0, 1).into(), content })
}

/// Has `load` open a port that was free a moment ago, and returns a socket connected to it.
fn listen(
    stage: &str,
    tracker: Tracker,
    load: impl FnOnce(&[u8]) -> Result<()>,
) -> Result<UdpSocket> {
    static CHOOSING: Mutex<()> = Mutex::new(());
    let _alone = CHOOSING.lock();
    let (stage, socket) = (stages::find(stage)?, UdpSocket::bind("127.0.0.1:0")?);
    let address = UdpSocket::bind("127.0.0.1:0")?.local_addr()?;
    let mut state = State::new(stage);
    state.settings.osc =
        Some(Osc { enabled: true, port: address.port(), open_to_network: false, tracker });
    load(&state.encode(stage)?)?;
    socket.connect(address)?;
    Ok(socket)
}

impl Remote {
    fn new(stage: &'static str, tracker: Tracker) -> Result<Self> {
        let mut plugin = Plugin::open(stage)?;
        let socket = listen(stage, tracker, |state| plugin.load_state(state))?;
        Ok(Self { plugin, stage, socket, marker: 0 })
    }

    fn post(&self, packet: &OscPacket) {
        self.socket.send(&rosc::encoder::encode(packet).unwrap()).unwrap();
    }

    /// Returns when everything sent so far has been dealt with. It moves `gain` by a hair.
    fn settle(&mut self) {
        self.marker += 1;
        let (marker, address) =
            (f64::from(self.marker) * 1e-12, format!("/periphon/{}/gain", self.stage));
        eventually("the plugin answers", || {
            self.post(&message(&address, vec![OscType::Double(marker)]));
            self.plugin.value("gain").unwrap() == marker
        });
    }

    fn send(&mut self, address: &str, numbers: &[f32]) {
        self.post(&message(address, numbers.iter().copied().map(Float).collect()));
        self.settle();
    }

    fn values<const N: usize>(&mut self, ids: [&str; N]) -> [f64; N] {
        ids.map(|id| (self.plugin.value(id).unwrap() * 1e3).round() / 1e3)
    }

    fn play(&mut self, signal: &[Vec<f32>]) -> Result<Vec<Vec<f32>>> {
        self.plugin.set_channels(4, if self.stage == "binaural" { 2 } else { 4 })?;
        let mut audio = self.plugin.activate(RATE, BLOCK)?;
        let output = audio.render(signal);
        self.plugin.deactivate(audio);
        output
    }

    /// Checks where the Rotator puts a source that comes from `from`.
    #[track_caller]
    fn assert_moves(&mut self, from: &str, to: [f64; 2]) {
        let source = expected(&setup("encoder", 1, 4, from), &[vec![1.0; 64]]);
        let heard = direction(&self.play(&source).unwrap());
        assert!((heard[0] - to[0]).hypot(heard[1] - to[1]) < 0.01, "{heard:?} is not {to:?}");
    }

    /// As when a project is closed and opened again.
    fn reload(mut self) -> Result<Self> {
        let state = self.plugin.save_state()?;
        self.plugin = Plugin::open(self.stage)?;
        self.plugin.load_state(&state)?;
        Ok(self)
    }
}

#[test]
fn every_parameter_of_every_plugin_has_an_address() -> Result<()> {
    for stage in STAGES {
        let mut remote = Remote::new(stage.name, Tracker::ByAddress)?;
        let params = stage.params().iter().filter(|param| param.id != "gain");
        let targets = params.map(|p| (p, if p.default == p.max { p.min } else { p.max }));
        let set = |(param, value): (&periphon_dsp::params::Param, f64)| {
            message(&format!("/periphon/{}/{}", stage.name, param.id), vec![OscType::Double(value)])
        };
        for some in targets.clone().collect::<Vec<_>>().chunks(100) {
            remote.post(&bundle(some.iter().copied().map(set).collect()));
        }
        remote.settle();
        for (param, value) in targets {
            assert_eq!(remote.plugin.value(&param.id)?, value, "{} {}", stage.name, param.id);
        }
    }
    Ok(())
}

#[test]
fn integers_floats_words_and_nested_bundles_are_understood() -> Result<()> {
    let mut remote = Remote::new("encoder", Tracker::ByAddress)?;
    remote.post(&bundle(vec![
        message("/periphon/encoder/azimuth", vec![Int(200)]),
        bundle(vec![message("/Periphon/Encoder/Elevation", vec![Float(120.0)])]),
        message("/periphon/encoder/stereo", vec![OscType::Bool(true)]),
        message("/periphon/encoder/normalization", vec!["n3d".into()]),
    ]));
    remote.settle();
    let values = remote.values(["azimuth", "elevation", "stereo", "normalization"]);
    assert_eq!(values, [-160.0, 90.0, 1.0, 1.0]);
    Ok(())
}

#[test]
fn a_position_or_an_orientation_is_one_message() -> Result<()> {
    let mut source = Remote::new("source", Tracker::ByAddress)?;
    source.send("/periphon/source/position", &[40.0, 10.0, 3.0]);
    source.send("/periphon/source/orientation", &[1.0, 2.0, 3.0]);
    assert_eq!(source.values(["azimuth", "elevation", "distance"]), [40.0, 10.0, 3.0]);
    assert_eq!(source.values(["yaw", "pitch", "roll"]), [1.0, 2.0, 3.0]);
    source.send("/periphon/source/xyz", &[0.0, 2.0, 2.0]);
    source.send("/periphon/source/quaternion", &[1.0, 0.0, 0.0, 1.0]);
    assert_eq!(source.values(["x", "y", "z", "coordinates"]), [0.0, 2.0, 2.0, 2.0]);
    assert_eq!(source.values(["yaw", "pitch", "roll"]), [90.0, 0.0, 0.0]);

    let mut encoder = Remote::new("encoder", Tracker::ByAddress)?;
    encoder.send("/periphon/encoder/position_12", &[-30.0, 15.0]);
    assert_eq!(encoder.values(["azimuth_12", "elevation_12", "azimuth"]), [-30.0, 15.0, 0.0]);

    encoder.send("/periphon/encoder/xyz", &[0.0, 2.0, 2.0]);
    assert_eq!(encoder.values(["azimuth", "elevation"]), [90.0, 45.0]);

    let mut room = Remote::new("room", Tracker::ByAddress)?;
    room.send("/periphon/room/position", &[1.0, 2.0, 0.5]);
    room.send("/periphon/room/listener", &[-3.0, 0.0, 0.25]);
    assert_eq!(room.values(["source_x", "source_z", "listener_x"]), [1.0, 0.5, -3.0]);

    let mut walk = Remote::new("walk", Tracker::ByAddress)?;
    walk.send("/periphon/walk/position", &[0.5, -0.25, 0.125]);
    assert_eq!(walk.values(["x", "y", "z"]), [0.5, -0.25, 0.125]);
    Ok(())
}

/// A message, and where it takes a source that is in front.
const TRACKED: [(&str, &[f32], [f64; 2]); 9] = [
    ("/SceneRotator/ypr", &[30.0, 20.0, 10.0], [30.0, -20.0]),
    ("/SceneRotator/quaternions", &[0.866_025_4, 0.0, 0.0, 0.5], [60.0, 0.0]),
    ("/ypr", &[40.0, 0.0, 0.0], [-40.0, 0.0]),
    ("/yaw", &[0.0], [0.0, 0.0]),
    ("/pitch", &[25.0], [0.0, 25.0]),
    ("/quaternion", &[0.866_025_4, 0.0, 0.0, 0.5], [-60.0, 0.0]),
    ("/rotation", &[20.0, 70.0, 10.0], [-70.0, 20.0]),
    ("/head_pose", &[1.0, 0.0, 0.0, 0.0, -10.0, -50.0, 0.0], [50.0, -10.0]),
    ("/SceneRotator/yaw", &[15.0], [15.0, 10.0]),
];

#[test]
fn each_tracker_turns_a_source_the_right_way_before_and_after_a_reload() -> Result<()> {
    let mut remote = Remote::new("rotator", Tracker::ByAddress)?;
    for _ in 0..2 {
        for (address, numbers, heard) in TRACKED {
            remote.send(address, numbers);
            remote.assert_moves("azimuth=0", heard);
        }
        remote = remote.reload()?;
        remote.assert_moves("azimuth=0", TRACKED[8].2);
    }
    remote.send("/SceneRotator/ypr", &[30.0, 20.0, 10.0]);
    remote.assert_moves("azimuth=90", [116.549, 9.391]);
    for (address, left_rises) in [("/SceneRotator/ypr", 15.0), ("/ypr", -15.0), ("/rotation", 15.0)]
    {
        remote.send(address, &[0.0, 0.0, 15.0]);
        remote.assert_moves("azimuth=90", [90.0, left_rises]);
    }
    Ok(())
}

#[test]
fn a_chosen_convention_overrules_the_address_and_is_saved() -> Result<()> {
    for (tracker, heard) in [
        (Tracker::Iem, [40.0, 0.0]),
        (Tracker::Sparta, [-40.0, 0.0]),
        (Tracker::Ambix, [0.0, 40.0]),
    ] {
        let mut remote = Remote::new("rotator", tracker)?.reload()?;
        for address in ["/ypr", "/SceneRotator/ypr", "/rotation"] {
            remote.send("/periphon/rotator/orientation", &[0.0; 3]);
            remote.send(address, &[40.0, 0.0, 0.0]);
            remote.assert_moves("azimuth=0", heard);
        }
    }
    Ok(())
}

#[test]
fn binaural_hears_the_scene_where_the_rotator_puts_it() -> Result<()> {
    let front = expected(&setup("encoder", 1, 4, ""), &noise(1, 1000));
    let mut remote = Remote::new("binaural", Tracker::ByAddress)?.reload()?;
    for (address, numbers, [azimuth, elevation]) in TRACKED {
        remote.send(address, numbers);
        let ears = remote.play(&front)?;
        let there = setup("encoder", 1, 4, &format!("azimuth={azimuth} elevation={elevation}"));
        let wanted = expected(&setup("binaural", 4, 2, ""), &expected(&there, &noise(1, 1000)));
        assert!(difference(&ears, &wanted) < 1e-4, "{address}");
        assert!(azimuth == 0.0 || (energy(&ears[0]) > energy(&ears[1])) == (azimuth > 0.0));
    }
    Ok(())
}

#[test]
fn recentring_makes_the_present_pose_the_front_and_is_saved() -> Result<()> {
    for (address, settings) in [("/ypr", "invert=off"), ("/SceneRotator/ypr", "invert=on")] {
        let mut remote = Remote::new("rotator", Tracker::ByAddress)?;
        remote.plugin.set(settings)?;
        remote.send(address, &[70.0, 0.0, 0.0]);
        remote.send("/periphon/rotator/recentre", &[]);
        remote.assert_moves("azimuth=0", [0.0, 0.0]);
        remote = remote.reload()?;
        // The listener nods, and does so about the new front.
        remote.send(address, &[70.0, 20.0, 0.0]);
        remote.assert_moves("azimuth=0", [0.0, 20.0]);
    }
    Ok(())
}

#[test]
fn recentre_takes_any_argument_but_the_release_of_a_button() -> Result<()> {
    let mut remote = Remote::new("rotator", Tracker::ByAddress)?;
    let arguments =
        [vec![Int(1)], vec!["bang".into()], vec![OscType::Inf], vec![Float(0.0), OscType::Nil]];
    for (turn, arguments) in (1..).zip(arguments) {
        remote.send("/SceneRotator/ypr", &[20.0 * turn as f32, 0.0, 0.0]);
        remote.send("/periphon/rotator/recentre", &[0.0]);
        assert!((remote.values(["yaw"])[0] - 20.0).abs() < 1e-6);
        remote.post(&message("/periphon/rotator/recentre", arguments));
        remote.settle();
        assert!(remote.values(["yaw"])[0].abs() < 1e-6);
    }
    Ok(())
}

#[test]
fn a_message_that_cannot_be_read_does_not_lose_its_bundle() -> Result<()> {
    let mut remote = Remote::new("rotator", Tracker::ByAddress)?;
    let set = |id, value| message(&format!("/periphon/rotator/{id}"), vec![Int(value)]);
    let inner = bundle(vec![set("yaw", 1), message("/other", vec![Float(1.0)]), set("pitch", 20)]);
    let mut bytes = rosc::encoder::encode(&bundle(vec![inner, set("yaw", 10), set("roll", 30)]))?;
    let tags = bytes.windows(2).position(|pair| pair == b",f").unwrap();
    bytes[tags + 1] = b'?';
    remote.socket.send(&bytes)?;
    remote.settle();
    assert_eq!(remote.values(["yaw", "pitch", "roll"]), [10.0, 20.0, 30.0]);
    Ok(())
}

#[test]
fn the_host_is_told_of_each_change_in_both_formats() -> Result<()> {
    let (mut remote, yaw) = (Remote::new("rotator", Tracker::ByAddress)?, ParamId::of("yaw"));
    let mut audio = remote.plugin.activate(RATE, BLOCK)?;
    remote.send("/periphon/rotator/yaw", &[90.0]);
    audio.process(BLOCK)?;
    assert!(audio.sent().contains(&Sent::Value(yaw, 90.0)));

    let mut vst3 = Vst3::open("rotator")?;
    remote.socket = listen("rotator", Tracker::ByAddress, |state| vst3.load_state(state))?;
    vst3.activate(RATE, false)?;
    remote.post(&message("/periphon/rotator/yaw", vec![Int(90)]));
    eventually("the change is announced", || {
        vst3.process(BLOCK).unwrap();
        vst3.take_sent() == [Sent::Value(yaw, 0.75)]
    });
    Ok(())
}

#[test]
fn a_file_cannot_be_loaded() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("square.csv");
    std::fs::write(&path, "azimuth,elevation\n45,0\n135,0\n-135,0\n-45,0\n")?;
    let mut remote = Remote::new("decoder", Tracker::ByAddress)?;
    remote.post(&message("/periphon/decoder/layout", vec![path.to_str().unwrap().into()]));
    remote.settle();
    let stage = stages::find("decoder")?;
    let state = State::decode(stage, &remote.plugin.save_state()?)?;
    assert!(state.assets.is_empty() && state.values.choice("layout") == "dome25");
    Ok(())
}

#[test]
fn malformed_oversized_and_flooding_packets_leave_the_audio_alone() -> Result<()> {
    let mut remote = Remote::new("rotator", Tracker::ByAddress)?;
    remote.plugin.set_channels(4, 4)?;
    remote.plugin.set("yaw=30")?;
    let turn = message("/periphon/rotator/yaw", vec![Float(90.0)]);
    let deep = (0..780).fold(Vec::new(), |inner: Vec<u8>, _| {
        [b"#bundle\0\0\0\0\0\0\0\0\x01", &(inner.len() as u32).to_be_bytes()[..], &inner].concat()
    });
    let encode = |packet: &OscPacket| rosc::encoder::encode(packet).unwrap();
    let mut packets = vec![
        deep,
        encode(&turn)[..27].to_vec(),
        encode(&bundle(vec![turn; 500])),
        encode(&message("/periphon/rotator/yaw", vec![Float(f32::NAN)])),
        encode(&message("/periphon/rotator/yaw", vec![Float(1.0), Float(2.0)])),
        encode(&message(
            "/periphon/rotator/orientation",
            vec![Float(1.0), "two".into(), Float(3.0)],
        )),
        encode(&message("/periphon/encoder/yaw", vec![Float(1.0)])),
        encode(&message("/ypr", vec![Float(f32::INFINITY), Int(0), Int(0)])),
        encode(&message("/ypr", vec![])),
        Vec::new(),
    ];
    let mut random = fastrand::Rng::with_seed(5);
    packets
        .extend((0..20).map(|n| std::iter::repeat_with(|| random.u8(..)).take(n * 50).collect()));

    let (mut audio, input) = (remote.plugin.activate(RATE, BLOCK)?, noise(4, 100 * BLOCK));
    for packet in &packets {
        // macOS refuses to send the largest.
        let _ = remote.socket.send(packet);
        remote.settle();
    }
    let output = audio.render_with(&input, |_, _| {
        packets.iter().cycle().take(300).for_each(|packet| drop(remote.socket.send(packet)));
        BLOCK
    })?;
    assert_eq!(difference(&output, &expected(&setup("rotator", 4, 4, "yaw=30"), &input)), 0.0);
    remote.settle();
    assert_eq!(remote.values(["yaw", "pitch"]), [30.0, 0.0]);
    Ok(())
}

#[test]
fn naming_a_choice_ends_its_auto_even_where_it_is_the_default() -> Result<()> {
    let mut remote = Remote::new("walk", Tracker::ByAddress)?;
    for (text, is_auto) in [("blend", 0.0), ("auto", 1.0)] {
        remote.post(&message("/periphon/walk/method", vec![text.into()]));
        remote.settle();
        assert_eq!(remote.values(["method", "method_auto"]), [0.0, is_auto]);
    }
    Ok(())
}
