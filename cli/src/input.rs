//! The audio file or pipe that a command reads.

use crate::outputs::is_pipe;
use anyhow::{Context, Result, ensure};
use periphon_delivery::adm::{self, Piece};
use periphon_delivery::open_path;
use periphon_dsp::engine::{Port, Request};
use periphon_dsp::spatial::{Normalization, Order};
use periphon_io::wav::{Label, Reader};
use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Input {
    /// A WAV, ADM, .amb, Wave64, CAF, AIFF, FLAC, Opus, MOV or MP4 file, or - for standard input
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// A file whose channels follow those of IN, for a recording that was split; it may be repeated
    #[arg(long, value_name = "FILE")]
    join: Vec<PathBuf>,
    /// Pay no heed to IN's ADM, or to a recorder's label such as FuMa
    #[arg(long)]
    ignore_label: bool,
}

impl Input {
    pub fn name(&self) -> String {
        if is_pipe(&self.input) {
            "standard input".into()
        } else {
            self.input.display().to_string()
        }
    }

    pub fn paths(&self) -> impl Iterator<Item = PathBuf> {
        self.join.iter().chain([&self.input]).cloned()
    }

    pub fn open(&self) -> Result<Reader> {
        let reader = if is_pipe(&self.input) {
            spooled_input()
        } else {
            open_path(&self.input).map_err(Into::into)
        };
        let mut reader = reader.with_context(|| self.name())?;
        for path in &self.join {
            open_path(path)
                .and_then(|part| reader.join(part))
                .with_context(|| path.display().to_string())?;
        }
        Ok(reader)
    }

    /// The bus that a file's ADM makes, or the file as it is if it has none.
    pub fn heed_adm(&self, mut reader: Reader, order: Option<Order>) -> Result<Reader> {
        if self.ignore_label {
            return Ok(reader);
        }
        let played = || {
            let Some(adm) = reader.adm(adm::LARGEST_XML)? else { return Ok(reader) };
            let piece = Piece::read(&adm, reader.channels())?;
            let order = piece.order().or(order).unwrap_or(Request::DEFAULT_ORDER);
            piece.into_bus(reader, order)
        };
        played().with_context(|| self.name())
    }

    /// Follows or reports a recorder's label, given what the file is about to be taken for.
    pub fn heed_label(&self, reader: &mut Reader, taken_for: Port) -> Result<()> {
        if let Some(note) = self.follow_label(reader, taken_for)? {
            eprintln!("note: {}: the recorder has labelled it {note}", self.name());
        }
        Ok(())
    }

    /// The same, but it returns what it would report.
    pub fn follow_label(&self, reader: &mut Reader, taken_for: Port) -> Result<Option<String>> {
        let note = match (reader.label().filter(|_| !self.ignore_label), taken_for) {
            (Some(Label::Fuma), Port::Bus(_, convention)) => {
                reader.treat_as_fuma(convention)?;
                "FuMa, so it is read as that; see --ignore-label".into()
            }
            (Some(Label::Ambix), Port::Bus(_, convention)) if convention != Normalization::Sn3d => {
                format!("ambiX, but it is read as {}; see 'normalization'", convention.name())
            }
            (Some(Label::AFormat), Port::Bus(..)) => {
                "A-format, which is no bus; start the chain with 'array geometry=tetrahedral'"
                    .into()
            }
            (Some(Label::Fuma | Label::Ambix), Port::Plain(_)) => {
                "a bus, but the first stage takes its channels for separate signals".to_owned()
            }
            _ => return Ok(None),
        };
        Ok(Some(note))
    }
}

/// Ramps need the input's length, and a pipe only tells it by ending.
fn spooled_input() -> Result<Reader> {
    ensure!(
        !io::stdin().is_terminal(),
        "it is a terminal; send a file or a program's output to it"
    );
    let mut copy = temporary_file()?;
    io::copy(&mut io::stdin(), &mut copy).context("it cannot be copied to a temporary file")?;
    Ok(periphon_delivery::open(copy)?)
}

pub fn temporary_file() -> Result<File> {
    tempfile::tempfile().context("no temporary file can be made")
}
