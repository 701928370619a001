//! Hosts in processes of their own, which `remote-host` describes.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

/// A link of the test's own.
pub struct Studio(tempfile::TempDir);

pub struct Host {
    pub process: Child,
    answers: BufReader<ChildStdout>,
}

impl Studio {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn start(&self, arguments: &[&str]) -> Host {
        let mut command = Command::new(env!("CARGO_BIN_EXE_remote-host"));
        command.args(arguments).env("PERIPHON_LINK", self.0.path().join("link"));
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        // On a busy machine, Wine now and then fails to start a process.
        let mut process = (0..2)
            .fold(command.spawn(), |started, _| started.or_else(|_| command.spawn()))
            .unwrap();
        Host { answers: BufReader::new(process.stdout.take().unwrap()), process }
    }

    /// A new process that plays in real time, with a plugin for each of these lines.
    pub fn host(&self, plugins: &[&str]) -> Host {
        let mut host = self.start(&[]);
        plugins.iter().for_each(|plugin| drop(host.ask(&format!("open {plugin}"))));
        host
    }
}

impl Host {
    #[track_caller]
    pub fn ask(&mut self, line: &str) -> String {
        self.process.stdin.as_ref().unwrap().write_all(format!("{line}\n").as_bytes()).unwrap();
        let mut answer = String::new();
        self.answers.read_line(&mut answer).unwrap();
        answer.strip_prefix("ok ").unwrap_or_else(|| panic!("{line:.80}: {answer}")).trim().into()
    }

    /// Waits until a plugin has these `id=value` settings.
    #[track_caller]
    pub fn comes_to(&mut self, place: usize, settings: &str) {
        for (id, wanted) in settings.split(' ').filter_map(|setting| setting.split_once('=')) {
            periphon_test_host::signals::eventually(&format!("{id} is {wanted}"), || {
                let value: f64 = self.ask(&format!("value {place} {id}")).parse().unwrap();
                (value - wanted.parse::<f64>().unwrap()).abs() < 1e-3
            });
        }
    }
}

impl Drop for Host {
    /// The end of its input ends it, and it has to unload its plugins cleanly.
    fn drop(&mut self) {
        let was_killed = self.process.try_wait().unwrap().is_some();
        drop(self.process.stdin.take());
        assert!(self.process.wait().unwrap().success() || was_killed || std::thread::panicking());
    }
}
