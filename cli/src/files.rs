//! The input and the output of the commands that turn one audio file into another.

use crate::input::Input;
use crate::level;
use crate::output::{Format, Output, Signal, Written};
use crate::outputs::{self, is_pipe};
use crate::progress::Progress;
use crate::stream::{self, Filter, Route};
use anyhow::{Context, Result, bail, ensure};
use periphon_io::wav::{Bits, Container, Reader};
use periphon_stages as stages;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Files {
    #[command(flatten)]
    pub input: Input,
    /// A .wav, .amb, .caf, .opus, .iamf or .mov file, replaced only once it is complete, or - for
    /// standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The samples of OUT; 16 and 24 are dithered, and refused if they would clip [default: 32f]
    #[arg(long, value_name = "16|24|32f", value_parser = bits)]
    bits: Option<Bits>,
}

fn bits(text: &str) -> Result<Bits> {
    Ok(match text.to_lowercase().as_str() {
        "16" => Bits::Integer16,
        "24" => Bits::Integer24,
        "32f" => Bits::Float32,
        _ => bail!("it takes 16, 24 or 32f"),
    })
}

impl Files {
    pub fn open(&self, with_adm: bool) -> Result<(Reader, Output)> {
        let name = self.output.display().to_string();
        ensure!(
            stages::find(&name).is_err(),
            "OUT is missing: '{name}' is a stage, and the name of the output comes before it"
        );
        let format = Format::named(&self.output, with_adm).context(name)?;
        ensure!(
            !(is_pipe(&self.output) && io::stdout().is_terminal()),
            "standard output is a terminal; send it to a program or a file"
        );
        self.check_spares(self.input.paths())?;
        Ok((
            self.input.open()?,
            Output { bits: self.bits, ..Output::new(self.output.clone(), format) },
        ))
    }

    /// Refuses to write over any of these.
    pub fn check_spares(&self, inputs: impl IntoIterator<Item = PathBuf>) -> Result<()> {
        outputs::check_is_no_input(&self.output, inputs)
    }

    pub fn play(
        &self,
        reader: Reader,
        filter: &mut dyn Filter,
        output: &Output,
        with_tail: bool,
    ) -> Result<Written> {
        // First, so that an interruption finds its handler as soon as there is a file to remove.
        let progress = Progress::new(reader.frames());
        let (name, signal) = (output.name(), Signal::of(&reader, filter));
        let (sink, written) = output.open(&signal).with_context(|| name.clone())?;
        let has_no_stamp =
            !matches!(output.format, Format::Adm | Format::Plain(Container::Wav | Container::Amb));
        if has_no_stamp && reader.time_stamp().is_some_and(|stamp| stamp > 0) {
            eprintln!("note: {name}: the input's time stamp is only kept in .wav and .amb");
        }
        if let Some(order) =
            written.port.order().filter(|&order| Some(order) != signal.port.order())
        {
            eprintln!(
                "note: {name}: this format ends at order {order}, so the higher orders are left out"
            );
        }
        if written.sample_rate != signal.sample_rate {
            eprintln!(
                "note: {name}: the sound is converted to {} Hz for this format",
                written.sample_rate
            );
        }
        let route = Route { name, filter: Some(filter), sink };
        let is_silent = stream::play(reader, &self.input.name(), vec![route], with_tail, progress)?;
        level::note(written.peak.get(), is_silent, signal.fader)
            .inspect(|note| eprintln!("note: {note}"));
        Ok(written)
    }
}
