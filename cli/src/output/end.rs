//! The last step, which writes a file or a pipe and refuses to clip.

use crate::input::temporary_file;
use crate::level::{self, Fader};
use crate::outputs::is_pipe;
use periphon_delivery::Sink;
use periphon_dsp::{Error, Result, refuse};
use periphon_io::file::describe;
use periphon_io::wav::{Bits, Container, Encoder, Options, Writer};
use std::io::{self, Seek, Write};
use std::{cell::Cell, fs::File, ops::Range, path::Path, rc::Rc};

enum Kind {
    File(Writer),
    Pipe(Encoder),
    /// A pipe that gets nothing until it is known that no sample has clipped.
    Held(Encoder, File),
    Other(Box<dyn Sink>),
}

pub struct End {
    kind: Kind,
    has_whole_numbers: bool,
    pub fader: Option<Fader>,
    /// The largest sample so far, in the file's own convention.
    pub peak: Rc<Cell<f32>>,
}

impl End {
    /// For WAV, .amb and CAF.
    pub fn plain(path: &Path, sample_rate: u32, channels: usize, options: Options) -> Result<Self> {
        let has_whole_numbers = options.bits != Bits::Float32;
        let kind = if is_pipe(path) {
            let encoder = Encoder::new(Container::Wav, sample_rate, channels, options)?;
            if has_whole_numbers {
                Kind::Held(encoder, temporary_file().map_err(Error::new)?)
            } else {
                io::stdout().write_all(&encoder.header(None)).map_err(describe)?;
                Kind::Pipe(encoder)
            }
        } else {
            Kind::File(Writer::create_with(path, sample_rate, channels, options)?)
        };
        Ok(Self { kind, has_whole_numbers, fader: None, peak: Rc::default() })
    }

    pub fn of(sink: impl Sink + 'static) -> Self {
        Self {
            kind: Kind::Other(Box::new(sink)),
            has_whole_numbers: true,
            fader: None,
            peak: Rc::default(),
        }
    }
}

impl Sink for End {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        let peak = match &mut self.kind {
            Kind::File(writer) => writer.write(buffers, range).map(|()| writer.peak()),
            Kind::Pipe(encoder) => encoder
                .write(buffers, range, &mut io::stdout())
                .map(|()| encoder.peak())
                .map_err(describe),
            Kind::Held(encoder, file) => {
                encoder.write(buffers, range, file).map(|()| encoder.peak()).map_err(describe)
            }
            Kind::Other(sink) => {
                let peak = level::peak(buffers.iter().map(|buffer| &buffer[range.clone()]));
                sink.write(buffers, range).map(|()| self.peak.get().max(peak))
            }
        };
        peak.map(|peak| self.peak.set(peak))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let clipping = level::excess(self.peak.get(), "where whole numbers would clip", self.fader);
        if let Some(clipping) = clipping.filter(|_| self.has_whole_numbers) {
            refuse!("it is not written: {clipping}");
        }
        match self.kind {
            Kind::File(writer) => return writer.finish(),
            Kind::Other(sink) => return sink.finish(),
            Kind::Pipe(_) => {}
            Kind::Held(encoder, mut file) => {
                io::stdout().write_all(&encoder.header(None)).map_err(describe)?;
                file.rewind()
                    .and_then(|()| io::copy(&mut file, &mut io::stdout()))
                    .map_err(describe)?;
            }
        }
        io::stdout().flush().map_err(describe)
    }
}
