//! From one audio file or pipe to another a block at a time, so that length costs no memory.

use crate::level::{self, Fader};
use crate::outputs::{self, is_pipe};
use crate::progress::Progress;
use anyhow::{Context, Result, bail, ensure};
use periphon_dsp::engine::Port;
use periphon_dsp::kernels::TICK;
use periphon_dsp::loudness::Meter;
use periphon_dsp::spatial::Normalization;
use periphon_io::wav::{Bits, Container, Encoder, Label, Options, Reader, Speaker, Writer};
use periphon_stages as stages;
use std::io::{self, IsTerminal, Seek, Write};
use std::{fs::File, ops::Range, path::PathBuf};

pub const BLOCK: usize = 16 * TICK;

/// What a file is played through.
pub trait Filter {
    /// Frames that are dropped from the start of the output.
    fn latency(&self) -> u64;
    /// Frames that are appended to the output.
    fn tail(&self) -> u64;
    /// Plays the block that starts at frame `position` of the input.
    fn process(&mut self, input: &[Vec<f32>], position: u64);
    /// The latest block.
    fn output(&self) -> &[Vec<f32>];
    /// What the output's channels are.
    fn port(&self) -> Port;
    /// The loudspeaker of each channel, where files have names for them.
    fn speakers(&self) -> &[Speaker] {
        &[]
    }
    /// The setting with which the user can lower the output, if one value does that.
    fn fader(&self) -> Option<Fader> {
        None
    }
}

#[derive(clap::Args)]
pub struct Files {
    /// A WAV, .amb, Wave64, CAF, AIFF or FLAC file, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// A .wav, .amb or .caf file, replaced only once it is complete, or - for standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// A file whose channels follow those of IN, for a recording that was split; it may be repeated
    #[arg(long, value_name = "FILE")]
    join: Vec<PathBuf>,
    /// The samples of OUT; 16 and 24 are dithered, and refused if they would clip
    #[arg(long, value_name = "16|24|32f", default_value = "32f", value_parser = bits)]
    bits: Bits,
    /// Pay no heed to a recorder's label in IN, such as FuMa
    #[arg(long)]
    ignore_label: bool,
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
    pub fn input_name(&self) -> String {
        if is_pipe(&self.input) {
            "standard input".into()
        } else {
            self.input.display().to_string()
        }
    }

    fn output_name(&self) -> String {
        let is_pipe = is_pipe(&self.output);
        if is_pipe { "standard output".into() } else { self.output.display().to_string() }
    }

    pub fn open(&self) -> Result<Reader> {
        let name = self.output_name();
        ensure!(
            stages::find(&name).is_err(),
            "OUT is missing: '{name}' is a stage, and the name of the output comes before it"
        );
        Container::named(&self.output).context(name)?;
        ensure!(
            !(is_pipe(&self.output) && io::stdout().is_terminal()),
            "standard output is a terminal; send it to a program or a file"
        );
        self.check_spares(self.join.iter().chain([&self.input]).cloned())?;
        let reader = match is_pipe(&self.input) {
            true => spooled_input(),
            false => Reader::open(&self.input).map_err(Into::into),
        };
        let mut reader = reader.with_context(|| self.input_name())?;
        for path in &self.join {
            let joined = Reader::open(path).and_then(|part| reader.join(part));
            joined.with_context(|| path.display().to_string())?;
        }
        Ok(reader)
    }

    /// Refuses to write over any of these.
    pub fn check_spares(&self, inputs: impl IntoIterator<Item = PathBuf>) -> Result<()> {
        outputs::check_is_no_input(&self.output, inputs)
    }

    /// Follows or reports a recorder's label, given what the file is about to be taken for.
    pub fn heed_label(&self, reader: &mut Reader, taken_for: Port) -> Result<()> {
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
            _ => return Ok(()),
        };
        eprintln!("note: {}: the recorder has labelled it {note}", self.input_name());
        Ok(())
    }

    pub fn play(&self, reader: Reader, filter: &mut dyn Filter, with_tail: bool) -> Result<()> {
        self.play_metered(reader, filter, with_tail, None)
    }

    /// The meter gets what is written.
    pub fn play_metered(
        &self,
        mut reader: Reader,
        filter: &mut dyn Filter,
        with_tail: bool,
        mut meter: Option<&mut Meter>,
    ) -> Result<()> {
        let (latency, frames) = (filter.latency(), reader.frames());
        // First, so that an interruption finds its handler as soon as there is a file to remove.
        let progress = Progress::new(frames);
        let mut sink = self.sink(&reader, filter).with_context(|| self.output_name())?;
        reader.notes().iter().for_each(|note| eprintln!("note: {}: {note}", self.input_name()));
        let mut input = vec![vec![0.0; BLOCK]; reader.channels()];
        let (mut position, mut tail, mut input_is_silent) = (0, 0, true);
        while position < latency + frames + tail {
            let read = reader.read(&mut input).with_context(|| self.input_name())?;
            input.iter_mut().for_each(|channel| channel[read..].fill(0.0));
            input_is_silent = input_is_silent && input.iter().flatten().all(level::is_silent);
            filter.process(&input, position);
            // The tail follows automated parameters, so it is known only when the input has ended.
            if with_tail && read > 0 {
                tail = filter.tail();
            }
            let within = |frame: u64| frame.saturating_sub(position).min(BLOCK as u64) as usize;
            let wanted = within(latency)..within(latency + frames + tail);
            if let Some(meter) = &mut meter {
                meter.measure(|channel| &filter.output()[channel], wanted.clone());
            }
            sink.write(filter.output(), wanted).with_context(|| self.output_name())?;
            position += BLOCK as u64;
            progress.advance_to(position)?;
        }
        drop(progress);
        let peak = sink.peak();
        let clipping = level::excess(peak, "where whole numbers would clip", filter.fader());
        if let Some(clipping) = clipping.filter(|_| self.bits != Bits::Float32) {
            bail!("{} is not written: {clipping}", self.output_name());
        }
        sink.finish().with_context(|| self.output_name())?;
        if let Some(note) = level::note(peak, input_is_silent, filter.fader()) {
            eprintln!("note: {note}");
        }
        Ok(())
    }

    fn sink(&self, reader: &Reader, filter: &dyn Filter) -> Result<Sink> {
        let port = filter.port();
        let (container, name) = (Container::named(&self.output)?, self.output_name());
        let mut options = Options::stamped_like(reader);
        (options.bits, options.speakers) = (self.bits, filter.speakers().into());
        match port {
            Port::Bus(_, convention) => options.convention = convention,
            Port::Plain(_) if container == Container::Amb => {
                bail!("an .amb file holds a bus, which this output is not; write .wav or .caf")
            }
            Port::Plain(_) => {}
        }
        if container == Container::Caf && options.convention != Normalization::Sn3d {
            let convention = options.convention.name();
            eprintln!("note: {name}: the bus is {convention}, and others take CAF for ambiX");
        }
        if container == Container::Caf && reader.time_stamp().is_some_and(|stamp| stamp > 0) {
            eprintln!("note: {name}: the input's time stamp is only kept in .wav and .amb");
        }
        let (sample_rate, channels) = (reader.sample_rate(), port.channels());
        if !is_pipe(&self.output) {
            return Ok(Sink::File(Writer::create_with(
                &self.output,
                sample_rate,
                channels,
                options,
            )?));
        }
        let encoder = Encoder::new(container, sample_rate, channels, options)?;
        if self.bits != Bits::Float32 {
            return Ok(Sink::Held(encoder, temporary_file()?));
        }
        io::stdout().write_all(&encoder.header(None))?;
        Ok(Sink::Pipe(encoder))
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
    Ok(Reader::new(copy)?)
}

fn temporary_file() -> Result<File> {
    tempfile::tempfile().context("no temporary file can be made")
}

enum Sink {
    File(Writer),
    Pipe(Encoder),
    /// A pipe that gets nothing until it is known that no sample has clipped.
    Held(Encoder, File),
}

impl Sink {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        match self {
            Self::File(writer) => writer.write(buffers, range)?,
            Self::Pipe(encoder) => encoder.write(buffers, range, &mut io::stdout())?,
            Self::Held(encoder, file) => encoder.write(buffers, range, file)?,
        }
        Ok(())
    }

    fn peak(&self) -> f32 {
        match self {
            Self::File(writer) => writer.peak(),
            Self::Pipe(encoder) | Self::Held(encoder, _) => encoder.peak(),
        }
    }

    fn finish(self) -> Result<()> {
        match self {
            Self::File(writer) => return Ok(writer.finish()?),
            Self::Pipe(_) => {}
            Self::Held(encoder, mut file) => {
                io::stdout().write_all(&encoder.header(None))?;
                file.rewind()?;
                io::copy(&mut file, &mut io::stdout())?;
            }
        }
        Ok(io::stdout().flush()?)
    }
}
