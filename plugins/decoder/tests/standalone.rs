//! The standalone Decoder, under a JACK server of the test's own.

use periphon_dsp::engine::Setup;
use periphon_io::{state::State, wav};
use periphon_stages::decoder::STAGE;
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

fn command(program: &str, arguments: &str) -> Command {
    let mut command = Command::new(program);
    command.env("JACK_DEFAULT_SERVER", format!("periphon-test-{}", std::process::id()));
    command.env("JACK_NO_START_SERVER", "1").env("JACK_NO_AUDIO_RESERVATION", "1");
    command.args(arguments.split(' ')).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

fn retry(what: &str, mut succeeds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !succeeds() {
        assert!(Instant::now() < deadline, "{what} never succeeded");
        thread::sleep(Duration::from_millis(50));
    }
}

fn run_until_success(program: &str, arguments: &str) {
    retry(arguments, || command(program, arguments).status().unwrap().success());
}

#[test]
#[ignore = "needs jackd and its example clients"]
fn it_plays_under_the_dummy_driver_saves_its_state_and_ends_with_the_server() {
    let folder = tempfile::tempdir().unwrap();
    let start = |command: &mut Command| Running(command.current_dir(&folder).spawn().unwrap());
    let mut server = start(&mut command("jackd", "--no-realtime --sync -d dummy -r 48000 -p 2048"));
    run_until_success("jack_lsp", "system");
    let arguments = "--jack --no-window --inputs 4 --outputs 8 --state dome.state layout=ring8";
    let mut decoder = start(&mut command(PROGRAM, arguments));
    let _sine = start(&mut command("jack_simple_client", "sine"));

    // W and Y alike are a sound on the left.
    for input in [1, 2] {
        run_until_success("jack_connect", &format!("sine:output1 periphon-decoder:in_{input}"));
    }
    let ports: String = (1..=8).map(|output| format!(" periphon-decoder:out_{output}")).collect();
    let record = format!("-f out.wav -d 1 -b 32 -B 65536 sine:output1{ports}");
    assert!(start(&mut command("jack_rec", &record)).0.wait().unwrap().success());
    let recorded = wav::read(&folder.path().join("out.wav"), 1 << 20).unwrap().channels;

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

    server.stop();
    retry("ending", || decoder.0.try_wait().unwrap().is_some());
    assert_eq!(decoder.0.wait().unwrap().code(), Some(1));
    let state =
        State::decode(&STAGE, &fs::read(folder.path().join("dome.state")).unwrap()).unwrap();
    assert_eq!(state.values.get(periphon_stages::decoder::PARAMS.layout.choice).name(), "ring8");
}

#[test]
fn bad_input_gets_one_line_and_the_state_file_is_left_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("notes.txt"), "my notes").unwrap();
    for (arguments, cause) in [
        ("--state notes.txt", "notes.txt: this is not a Periphon state"),
        ("layuot=ring8", "did you mean 'layout'?"),
        ("layout=missing.json", "missing.json"),
        ("layout=ring8", "JACK"),
    ] {
        let mut command = command(PROGRAM, arguments);
        let output = command
            .args(["--jack", "--no-window"])
            .current_dir(&folder)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            !output.status.success() && message.contains(cause) && message.lines().count() == 1,
            "{message}"
        );
    }
    assert_eq!(fs::read(folder.path().join("notes.txt")).unwrap(), b"my notes");
}
