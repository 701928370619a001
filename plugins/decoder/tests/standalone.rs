//! The concert player, under a JACK server of the test's own.

use periphon_dsp::engine::Setup;
use periphon_io::{state::State, wav};
use periphon_stages::{decoder::STAGE, encoder};
use std::net::UdpSocket;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

const PROGRAM: &str = env!("CARGO_BIN_EXE_periphon-standalone");

/// It is ended when the test ends, however that comes about.
struct Running(Child);

impl Running {
    /// jackd has to be asked, or it leaves its shared memory behind.
    fn stop(&mut self) {
        if self.0.try_wait().is_ok_and(|status| status.is_none()) {
            let _ = Command::new("kill").arg(self.0.id().to_string()).status();
            let _ = self.0.wait();
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.stop();
    }
}

fn retry(what: &str, mut succeeds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !succeeds() {
        assert!(Instant::now() < deadline, "{what} never succeeded");
        thread::sleep(Duration::from_millis(50));
    }
}

/// A folder, and a JACK server's name to go with it.
struct Studio {
    folder: tempfile::TempDir,
    server: &'static str,
}

impl Studio {
    /// JACK has room for few names, and only frees that of a killed server for the same name.
    fn new(server: &'static str) -> Self {
        Self { folder: tempfile::tempdir().unwrap(), server }
    }

    fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.env("JACK_DEFAULT_SERVER", format!("periphon-test-{}", self.server));
        command.env("JACK_NO_START_SERVER", "1").env("JACK_NO_AUDIO_RESERVATION", "1");
        command.env("XDG_DATA_HOME", self.folder.path()).current_dir(&self.folder);
        command.args(arguments.split(' ')).stdout(Stdio::null()).stderr(Stdio::null());
        command
    }

    fn start(&self, program: &str, arguments: &str) -> Running {
        Running(self.command(program, arguments).spawn().unwrap())
    }

    fn run_until_success(&self, program: &str, arguments: &str) {
        retry(arguments, || self.command(program, arguments).status().unwrap().success());
    }

    fn start_server(&self) -> Running {
        let server =
            self.start("jackd", "--no-realtime --sync -t 5000 -d dummy -r 48000 -p 2048 -P 8");
        self.run_until_success("jack_lsp", "system");
        server
    }

    fn connections(&self, port: &str) -> String {
        let listed =
            self.command("jack_lsp", &format!("-c {port}")).stdout(Stdio::piped()).output();
        String::from_utf8(listed.unwrap().stdout).unwrap()
    }

    /// The player's eight outputs, after any other ports.
    fn start_recording(&self, seconds: usize, others: &str) -> Running {
        let ports: String =
            (1..=8).map(|output| format!(" periphon-decoder:out_{output}")).collect();
        let recorder = self
            .start("jack_rec", &format!("-f out.wav -d {seconds} -b 32 -B 524288{others}{ports}"));
        retry("recording", || self.connections("periphon-decoder:out_8").contains("jackrec"));
        recorder
    }

    fn read(&self, name: &str) -> Vec<Vec<f32>> {
        wav::read(&self.folder.path().join(name), 1 << 24).unwrap().channels
    }
}

/// Writes tones from a direction, and returns the same at 48 kHz.
fn write_piece(path: &Path, order: usize, sample_rate: u32, seconds: usize) -> Vec<Vec<f32>> {
    let at = |rate: u32| {
        let sample = |frame: usize| {
            let time = frame as f64 / f64::from(rate);
            // Its pitch rises, so that no two places are alike.
            let swell = (std::f64::consts::PI * time / seconds as f64).sin().min(0.2);
            (swell * (900.0 * order as f64 * time + 300.0 * time * time).sin()) as f32
        };
        let setup = Setup::new(&encoder::STAGE, rate.into(), 1)
            .with(&format!("order={order} azimuth={order}0"));
        setup
            .unwrap()
            .engine()
            .unwrap()
            .render(&[(0..seconds * rate as usize).map(sample).collect()])
    };
    wav::write(path, &wav::Audio { sample_rate, channels: at(sample_rate) }).unwrap();
    at(48_000)
}

/// A port that was free a moment ago, and a way to ask the player there how it stands.
struct Remote(UdpSocket, u16);

impl Remote {
    fn new() -> Self {
        let [own, players] = [(); 2].map(|()| UdpSocket::bind("127.0.0.1:0").unwrap());
        own.set_read_timeout(Some(Duration::from_millis(200))).unwrap();
        Self(own, players.local_addr().unwrap().port())
    }

    fn send(&self, name: &str) {
        let message = rosc::OscPacket::Message(format!("/periphon/player/{name}").into());
        self.0.send_to(&rosc::encoder::encode(&message).unwrap(), ("127.0.0.1", self.1)).unwrap();
    }

    /// Returns the position, once the player is in a state.
    fn await_state(&self, state: &str) -> f32 {
        let (mut position, mut bytes) = (None, [0; 512]);
        retry(state, || {
            self.send("status");
            let answer = self
                .0
                .recv(&mut bytes)
                .ok()
                .and_then(|length| rosc::decoder::decode_udp(&bytes[..length]).ok());
            if let Some((_, rosc::OscPacket::Message(status))) = answer {
                position =
                    status.args[3].clone().float().filter(|_| status.args[0] == state.into());
            }
            position.is_some()
        });
        position.unwrap()
    }
}

#[test]
#[ignore = "needs jackd and its example clients"]
fn a_programme_at_three_rates_and_orders_is_heard_as_its_renders_with_no_gap() {
    let (studio, remote, mut programme) = (Studio::new("programme"), Remote::new(), String::new());
    let mut wanted = vec![vec![0.0; 7 * 48_000]; 8];
    for (index, (order, rate)) in [(7, 48_000), (1, 44_100), (3, 96_000)].into_iter().enumerate() {
        let mut bus =
            write_piece(&studio.folder.path().join(format!("{order}.wav")), order, rate, 2);
        bus.iter_mut().for_each(|channel| channel.resize(3 * 48_000, 0.0));
        let decoder = Setup::new(&STAGE, 48_000.0, bus.len()).with("layout=ring8").unwrap();
        for (all, own) in wanted.iter_mut().zip(decoder.engine().unwrap().render(&bus)) {
            all[index * 96_000..].iter_mut().zip(own).for_each(|(sum, sample)| *sum += sample);
        }
        programme += &format!("[[piece]]\nfile = '{order}.wav'\nnext = 'follows'\n");
    }
    fs::write(studio.folder.path().join("evening.toml"), programme).unwrap();
    let _server = studio.start_server();
    let _player = studio.start(
        PROGRAM,
        &format!("--jack --no-window --osc {} evening.toml layout=ring8", remote.1),
    );
    remote.await_state("ready");
    let mut recorder = studio.start_recording(14, "");
    remote.send("go");
    assert!(recorder.0.wait().unwrap().success());

    let heard = studio.read("out.wav");
    let onset = |channel: &[f32]| channel.iter().position(|sample| sample.abs() > 0.01).unwrap();
    let start = onset(&heard[1]) - onset(&wanted[1]);
    let peak = wanted.iter().flatten().fold(0f32, |peak, sample| peak.max(sample.abs()));
    let pairs = heard
        .iter()
        .zip(&wanted)
        .flat_map(|(heard, wanted)| heard[start..][..wanted.len()].iter().zip(wanted));
    let error = 20.0 * (pairs.fold(0f32, |most, (a, b)| most.max((a - b).abs())) / peak).log10();
    assert!(error < -90.0, "{error} dB");
}

#[test]
#[ignore = "needs jackd and its example clients"]
fn when_the_server_is_killed_it_waits_and_goes_on_with_the_same_place_and_connections() {
    let (studio, remote) = (Studio::new("killed"), Remote::new());
    write_piece(&studio.folder.path().join("a.wav"), 1, 48_000, 12);
    let mut server = studio.start_server();
    let arguments = format!(
        "--jack --no-window --no-connect --osc {} --record bus.wav --play a.wav layout=ring8",
        remote.1
    );
    let mut player = studio.start(PROGRAM, &arguments);
    studio.run_until_success("jack_connect", "periphon-decoder:out_1 system:playback_5");
    let patched = remote.await_state("playing");
    retry("playing", || remote.await_state("playing") > patched + 4.0);
    server.0.kill().and_then(|()| server.0.wait()).unwrap();
    let place = remote.await_state("offline");
    let _server = studio.start_server();
    assert!(remote.await_state("playing") >= place);
    assert!(studio.connections("periphon-decoder:out_1").contains("system:playback_5"));
    retry("ending", || player.0.try_wait().unwrap().is_some());
    assert!(player.0.wait().unwrap().success());

    // Nothing is lost or played twice: the recording differs from the piece only by its fade in.
    let energy = |name: &str| {
        studio.read(name)[0].iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>()
    };
    let lost = 12.0 * (1.0 - energy("bus.wav") / energy("a.wav"));
    assert!((0.0..0.03).contains(&lost), "{lost} s");
}

#[test]
#[ignore = "needs jackd and its example clients"]
fn with_no_files_it_plays_its_input_and_saves_its_state() {
    let studio = Studio::new("live");
    let _server = studio.start_server();
    let arguments = "--jack --no-window --inputs 4 --outputs 8 --state dome.state layout=ring8";
    let mut decoder = studio.start(PROGRAM, arguments);
    let _sine = studio.start("jack_simple_client", "sine");

    // W and Y alike are a sound on the left.
    for input in [1, 2] {
        studio.run_until_success(
            "jack_connect",
            &format!("sine:output1 periphon-decoder:in_{input}"),
        );
    }
    assert!(studio.start_recording(2, " sine:output1").0.wait().unwrap().success());
    let recorded = studio.read("out.wav");

    let (sine, silence) = (&recorded[0], vec![0.0; recorded[0].len()]);
    let bus = [sine.clone(), sine.clone(), silence.clone(), silence];
    let setup = Setup { outputs: Some(8), ..Setup::new(&STAGE, 48_000.0, 4) };
    let wanted = setup.with("layout=ring8").unwrap().engine().unwrap().render(&bus);
    let level =
        |channel: &Vec<f32>| channel[24_000..].iter().fold(0f32, |peak, s| peak.max(s.abs()));
    assert!(wanted.iter().map(level).any(|level| level > 0.01));
    for (heard, wanted) in recorded[1..].iter().zip(&wanted) {
        assert!(
            (level(heard) - level(wanted)).abs() < 1e-4,
            "{} is not {}",
            level(heard),
            level(wanted)
        );
    }

    decoder.stop();
    assert!(decoder.0.wait().unwrap().success());
    let state = fs::read(studio.folder.path().join("dome.state")).unwrap();
    let state = State::decode(&STAGE, &state).unwrap();
    assert_eq!(state.values.get(periphon_stages::decoder::PARAMS.layout.choice).name(), "ring8");
}

#[test]
fn bad_input_gets_one_line_and_the_state_file_is_left_as_it_was() {
    let studio = Studio::new("none");
    let folder = &studio.folder;
    fs::write(folder.path().join("notes.txt"), "my notes").unwrap();
    fs::write(folder.path().join("notes.toml"), "my notes").unwrap();
    for (arguments, cause) in [
        ("--state notes.txt", "notes.txt: this is not a Periphon state"),
        ("layuot=ring8", "did you mean 'layout'?"),
        ("layout=missing.json", "missing.json"),
        ("layout=ring8", "JACK"),
        ("--play missing.wav", "missing.wav"),
        ("--play notes.txt", "notes.txt"),
        ("--play missing.toml", "missing.toml"),
        ("--loop layout=ring8", "name the files"),
        ("notes.toml", "notes.toml: line 1"),
    ] {
        let mut command = studio.command(PROGRAM, arguments);
        let output =
            command.args(["--jack", "--no-window"]).stderr(Stdio::piped()).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            !output.status.success() && message.contains(cause) && message.lines().count() == 1,
            "{message}"
        );
    }
    assert_eq!(fs::read(folder.path().join("notes.txt")).unwrap(), b"my notes");
}

#[test]
#[ignore = "needs jackd and its example clients"]
fn the_manuals_command_plays_a_piece_to_its_end() {
    let studio = Studio::new("manual");
    let _server = studio.start_server();
    write_piece(&studio.folder.path().join("piece.wav"), 3, 48_000, 1);
    let started = Instant::now();
    let status = studio.command(PROGRAM, "--no-window --play piece.wav layout=dome25").status();
    assert!(status.unwrap().success() && started.elapsed() > Duration::from_secs(1));
}
