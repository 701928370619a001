//! `periphon room`, run as a user would.

mod drivers;

use periphon_io::wav::{self, Audio};
use std::{path::Path, process::Command};

/// What it printed, or its complaint.
fn periphon(folder: &Path, words: &str) -> Result<String, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_periphon"));
    let output = command.current_dir(folder).args(words.split_whitespace()).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
}

#[test]
fn a_written_matrix_renders_as_the_room_that_it_came_from() {
    let folder = tempfile::tempdir().unwrap();
    let run = |words: &str| periphon(folder.path(), words).unwrap();
    let channels = vec![(0..3000).map(|frame| (0.1 * frame as f32).sin()).collect()];
    wav::write(&folder.path().join("in.wav"), &Audio { sample_rate: 48_000, channels }).unwrap();

    let (room, source) = ("order=2 length=9 gain=-3", "pattern=cardioid yaw=100");
    let printed = run(&format!("room -o hall.wav --seconds 0.1 {room}"));
    assert_eq!(printed, "hall.wav: pattern order 1 to bus order 2, 0.10 s at 48000 Hz\n");
    run(&format!("render --no-tail in.wav simulated.wav room near_field=off {room} {source}"));
    run(&format!("render --no-tail in.wav measured.wav room order=2 responses=hall.wav {source}"));

    let [simulated, measured] = ["simulated.wav", "measured.wav"]
        .map(|name| wav::read(&folder.path().join(name), usize::MAX).unwrap().channels.concat());
    assert_eq!([simulated.len(), measured.len()], [9 * 3000; 2]);
    assert!(simulated.iter().any(|&sample| sample > 0.1));
    assert!(simulated.iter().zip(measured).all(|(a, b)| (a - b).abs() < 1e-4));
}

#[test]
fn a_refusal_names_its_cause_and_leaves_the_file_alone() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("hall.wav"), "precious").unwrap();
    for (words, cause) in [
        ("--pattern-order 3", "past the size limit"),
        ("--pattern-order 6", "past the limit of 5"),
        ("--seconds -1", "0.01 s or more"),
        ("--rate 0", "outside 8 to 768 kHz"),
        ("source_x=0..2", "fixed points"),
        ("pattern=beam", "when the matrix is played"),
        ("lenght=9", "did you mean 'length'"),
    ] {
        let complaint = periphon(folder.path(), &format!("room -o hall.wav {words}")).unwrap_err();
        assert!(complaint.contains(cause) && complaint.lines().count() == 1, "{complaint}");
    }
    assert_eq!(std::fs::read(folder.path().join("hall.wav")).unwrap(), b"precious");
}

#[cfg(unix)]
#[test]
fn an_interruption_while_it_writes_leaves_the_earlier_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("hall.wav"), "precious").unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_periphon"));
    command.current_dir(folder.path()).args("room -o hall.wav --seconds 2 tail=off".split(' '));
    let mut child = command.stderr(std::process::Stdio::null()).spawn().unwrap();
    let files = || std::fs::read_dir(folder.path()).unwrap().count();
    while files() == 1 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap();
    assert!(!child.wait().unwrap().success() && files() == 1);
    assert_eq!(std::fs::read(folder.path().join("hall.wav")).unwrap(), b"precious");
}
