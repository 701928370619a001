//! zita-convolver in a process of its own. It is GPL, so nothing that we ship links to it.

use crate::{BLOCK, FRAMES_PER_ROUND, Shape};
use anyhow::{Context, Result, ensure};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

pub fn build(folder: &Path) -> Result<PathBuf> {
    const NEEDS: &str = "the comparison needs a C++ compiler and libzita-convolver-dev";
    let (source, program) = (folder.join("zita-driver.cpp"), folder.join("zita-driver"));
    std::fs::write(&source, include_str!("zita.cpp"))?;
    let mut compiler = Command::new("c++");
    compiler.arg("-O2").arg(&source).arg("-o").arg(&program).args(["-lzita-convolver", "-pthread"]);
    ensure!(compiler.status().context(NEEDS)?.success(), NEEDS);
    Ok(program)
}

pub struct Zita {
    process: Child,
    replies: BufReader<ChildStdout>,
}

impl Zita {
    pub fn start(program: &Path, shape: Shape, largest_partition: usize) -> Result<Self> {
        let numbers =
            [shape.inputs, shape.outputs, shape.taps, BLOCK, largest_partition, FRAMES_PER_ROUND];
        let mut command = Command::new(program);
        command.args(numbers.map(|number| number.to_string()));
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let replies = BufReader::new(process.stdout.take().context("no pipe")?);
        Ok(Self { process, replies })
    }

    /// Nanoseconds per frame.
    pub fn round(&mut self) -> Result<f64> {
        let mut reply = String::new();
        self.process.stdin.as_mut().context("no pipe")?.write_all(b"\n")?;
        self.replies.read_line(&mut reply)?;
        reply.trim().parse().context("zita-convolver did not start, or gave a wrong result")
    }
}

impl Drop for Zita {
    fn drop(&mut self) {
        // Waiting closes its input, on which it ends.
        let _ = self.process.wait();
    }
}
