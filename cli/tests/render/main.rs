//! `periphon render` and `periphon params`, run as a user would.

mod cases;
mod chains;
mod defaults;
mod delivery;
mod files;
mod levels;
#[path = "../../../tests/sound/library/support/listening.rs"]
mod listening;
mod params;
mod paths;
mod real_files;
mod refusals;

use periphon_io::wav::{self, Audio};
use std::path::PathBuf;
use std::process::{Command, Output};

const RATE: usize = 48_000;

/// A folder in which `in.wav` is rendered to `out.wav`.
struct Studio(tempfile::TempDir);

impl Studio {
    fn new(channels: Vec<Vec<f32>>) -> Self {
        let studio = Self(tempfile::tempdir().unwrap());
        wav::write(&studio.path("in.wav"), &Audio { sample_rate: RATE as u32, channels }).unwrap();
        studio
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn save(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_periphon"));
        command.current_dir(self.0.path()).args(words.split_whitespace());
        command
    }

    fn run(&self, words: &str) -> Output {
        self.command(words).output().unwrap()
    }

    /// What a command that succeeds prints on standard error.
    #[track_caller]
    fn notes(&self, words: &str) -> String {
        let output = self.run(words);
        let notes = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{notes}");
        notes
    }

    #[track_caller]
    fn render(&self, chain: &str) -> Vec<Vec<f32>> {
        let output = self.run(&format!("render in.wav out.wav {chain}"));
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        wav::read(&self.path("out.wav"), usize::MAX).unwrap().channels
    }
}

fn noise(frames: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..frames).map(|_| random.f32() - 0.5).collect()
}

fn energy(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| sample * sample).sum()
}
