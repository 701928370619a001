//! Whatever goes wrong, there is one clear line and the earlier output is intact.

use crate::{Studio, noise};
use std::process::Output;

impl Studio {
    fn file_count(&self) -> usize {
        self.0.path().read_dir().unwrap().count()
    }

    #[track_caller]
    fn assert_refuses(&self, cause: &str, attempt: impl FnOnce() -> Output) {
        self.save("out.wav", "earlier");
        let files = self.file_count();
        let output = attempt();
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(1), "{message}");
        assert!(message.contains(cause) && message.lines().count() == 1, "{message}");
        assert_eq!(std::fs::read(self.path("out.wav")).unwrap(), b"earlier");
        assert_eq!(self.file_count(), files, "a temporary file was left");
    }
}

#[test]
fn bad_words_and_files_are_named() {
    let studio = Studio::new(vec![noise(100); 2]);
    studio.save("broken.json", "{\"LoudspeakerLayout\": {");
    studio.save("gain.csv", "time,gain\n0,0\n1,-6");
    studio.save("high.csv", "time,elevation\n0,0\n1,100");
    studio.save("order.csv", "time,order\n0,1\n1,2");
    for (chain, cause) in [
        ("encodr", "did you mean 'encoder'?"),
        ("encoder azimut=3", "did you mean 'azimuth'?"),
        ("encoder azimuth 3", "azimuth needs a value"),
        ("azimuth=3", "needs a stage before it"),
        ("encoder elevation=91", "elevation=91 is out of range: it takes -90 to 90°"),
        ("encoder elevation=0..91", "elevation=91 is out of range"),
        ("encoder azimuth=nan", "takes a number"),
        ("encoder order=11", "order=11 is out of range"),
        ("encoder order=4 normalization=fuma", "up to order 3"),
        ("encoder order=1..3", "cannot be ramped"),
        ("encoder azimuth=0...90", "a ramp has two dots: write 0..90"),
        ("source distance=1,500mm", "may mean 1.5 or 1500"),
        ("encoder gain=1 gain=2", "given twice"),
        ("encoder sources=3", "3 sources need 3 input channels, not 2"),
        ("rotator", "2 input channels are no Ambisonic order"),
        ("encoder order=1 walk order=2", "order 2 needs 9 input channels, not 4"),
        ("encoder decoder rotator", "takes an Ambisonic bus"),
        ("encoder decoder layout=dome52", "did you mean 'dome25'?"),
        ("encoder decoder layout=../none.json", "../none.json: "),
        ("encoder decoder layout=broken.json", "broken.json: "),
        ("encoder decoder layout=file", "no file is loaded"),
        ("encoder rotator --automation gain.csv", "write encoder.gain"),
        ("encoder gain=0..1 --automation gain.csv", "moved twice"),
        ("encoder --automation high.csv", "high.csv: line 3: elevation=100 is out of range"),
        ("encoder --automation order.csv", "cannot change during a render"),
    ] {
        studio.assert_refuses(cause, || studio.run(&format!("render in.wav out.wav {chain}")));
    }
    for (files, cause) in [
        ("gain.csv out.wav", "gain.csv: this is not a WAV file"),
        (". out.wav", "this is a folder"),
        ("in.wav ./in.wav", "the same file"),
        ("in.wav out.FLAC", "cannot be written as .flac"),
        ("in.wav out.amb", "holds a bus up to order 3"),
        ("in.wav rotator", "OUT is missing"),
        ("in.wav nowhere/out.wav", "nowhere/out.wav: "),
    ] {
        studio.assert_refuses(cause, || studio.run(&format!("render {files} encoder")));
    }
}

#[test]
fn no_command_writes_over_an_input_or_under_a_false_name() {
    let studio = Studio::new(vec![noise(100)]);
    let inputs = [
        ("hall", "az,el\n30,0\n-30,0\n180,0"),
        ("hall.png", "az,el\n30,0\n-30,0\n180,0"),
        ("moves", "time,azimuth\n0,0"),
    ];
    inputs.iter().for_each(|(name, text)| studio.save(name, text));
    std::fs::hard_link(studio.path("in.wav"), studio.path("twin.wav")).unwrap();
    for channel in 0..4 {
        std::fs::copy(studio.path("in.wav"), studio.path(&format!("a_pattern{channel}.wav")))
            .unwrap();
    }
    for (words, cause) in [
        ("render in.wav twin.wav encoder", "the same file"),
        ("render in.wav hall encoder decoder layout=./hall", "the same file"),
        ("render in.wav moves encoder --automation moves", "the same file"),
        ("render in.wav a_pattern2.wav room responses=a_pattern0.wav", "the same file"),
        ("complex in.wav in.wav", "the same file"),
        ("design hall -o hall", "the same file"),
        ("design hall.png --maps hall.png", "the same file"),
        ("field -o hall.png encoder decoder layout=hall.png", "the same file"),
        ("room -o in.wav responses=in.wav", "the same file"),
        ("design quad -o d.ambdec", "end the name in .json"),
        ("design quad --maps m.jpg", "end the name in .png"),
        ("design quad -o -", "standard output"),
        ("room -o hall.aiff", "cannot be written as .aiff"),
        ("complex in.wav out.amb", "holds a bus"),
    ] {
        studio.assert_refuses(cause, || studio.run(words));
    }
    for (name, text) in inputs {
        assert_eq!(std::fs::read_to_string(studio.path(name)).unwrap(), text);
    }
}

#[cfg(unix)]
mod unix {
    use super::*;
    use std::process::{Command, Stdio};

    /// A limit on file size makes writes fail just as a full disk does.
    #[test]
    fn a_full_disk_leaves_the_earlier_file() {
        let studio = Studio::new(vec![noise(20_000)]);
        let script = "trap '' XFSZ; ulimit -f 1000; exec \"$0\" render in.wav out.wav encoder";
        let mut shell = Command::new("sh");
        shell.current_dir(studio.0.path()).args(["-c", script, env!("CARGO_BIN_EXE_periphon")]);
        studio.assert_refuses("out.wav: File too large", || shell.output().unwrap());
    }

    #[test]
    fn an_interrupted_render_leaves_the_earlier_file() {
        let studio = Studio::new(vec![vec![0.5; 5_000_000]]);
        studio.assert_refuses("interrupted", || {
            let files = studio.file_count();
            let mut render =
                studio.command("render in.wav out.wav encoder order=10 rotator yaw=0..90 rotator");
            let mut child = render.stderr(Stdio::piped()).spawn().unwrap();
            while studio.file_count() == files && child.try_wait().unwrap().is_none() {
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
            let script = format!("kill -TERM {}", child.id());
            assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
            child.wait_with_output().unwrap()
        });
    }
}
