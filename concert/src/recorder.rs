//! Records the bus as ambiX, in a file that can be read however the program ends.

use crate::mixer::BLOCK;
use periphon_delivery::{Sink, steps::Routed};
use periphon_dsp::spatial::{Normalization, Order};
use periphon_dsp::{Error, Result, refuse};
use periphon_io::file::{self, describe};
use periphon_io::wav::{Container, Encoder, Options};
use rtrb::{Consumer, Producer, RingBuffer};
use std::fs::File;
use std::io::{ErrorKind, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// For this long the disk may stall.
const SECONDS: usize = 5;

/// The audio thread's end. The recording ends when it is dropped.
pub struct Tap {
    pub order: Order,
    ring: Producer<f32>,
    block: Vec<Vec<f32>>,
    has_gap: Arc<AtomicBool>,
}

impl Tap {
    /// Channels that the bus lacks are silent.
    pub fn record(&mut self, bus: &[Vec<f32>], range: Range<usize>) {
        for (index, own) in self.block.iter_mut().enumerate() {
            match bus.get(index) {
                Some(channel) => own[range.clone()].copy_from_slice(&channel[range.clone()]),
                None => own.fill(0.0),
            }
        }
        self.has_gap.fetch_or(!crate::ring::push(&mut self.ring, &self.block, range), Relaxed);
    }
}

pub struct Recording {
    pub path: PathBuf,
    pub order: Order,
    /// Of the bus that it is given.
    pub convention: Normalization,
    has_gap: Arc<AtomicBool>,
    thread: JoinHandle<Result<()>>,
}

impl Recording {
    /// Writes to `path`, or if that exists, to the same name with a number. Nothing is replaced.
    pub fn start(
        path: &Path,
        sample_rate: u32,
        order: Order,
        convention: Normalization,
    ) -> Result<(Self, Tap)> {
        let (path, file) = create(path).map_err(|error| error.within(path.display()))?;
        let encoder =
            Encoder::new(Container::Wav, sample_rate, order.channels(), Options::default())?;
        let (ring, consumer) = RingBuffer::new(SECONDS * sample_rate as usize * order.channels());
        let work = move || {
            let mut file = GrowingFile { encoder, file, frames: 0 };
            file.write_header()?;
            drain(consumer, order, Routed::to_ambix(convention, order, 1.0, Box::new(file)))
        };
        let thread = thread::Builder::new()
            .name("periphon-record".into())
            .spawn(work)
            .map_err(Error::new)?;
        let (block, has_gap) =
            (vec![vec![0.0; BLOCK]; order.channels()], Arc::<AtomicBool>::default());
        Ok((
            Self { path, order, convention, has_gap: has_gap.clone(), thread },
            Tap { order, ring, block, has_gap },
        ))
    }

    pub fn has_ended(&self) -> bool {
        self.thread.is_finished()
    }

    /// Waits for the file, once its tap is gone.
    pub fn finish(self) -> Result<()> {
        let written = self.thread.join().unwrap_or_else(|_| Err(Error::new("internal error")));
        let whole = written.and_then(|()| match self.has_gap.load(Relaxed) {
            true => refuse!("the disk was too slow, so the recording has a gap"),
            false => Ok(()),
        });
        whole.map_err(|error| error.within(self.path.display()))
    }
}

fn create(wanted: &Path) -> Result<(PathBuf, File)> {
    file::check_name(wanted, &["wav"])?;
    let (stem, mut path) =
        (wanted.file_stem().unwrap_or_default().to_string_lossy(), wanted.to_owned());
    for number in 2.. {
        match File::create_new(&path) {
            Ok(file) => return Ok((path, file)),
            Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(describe(error)),
            Err(_) => path = wanted.with_file_name(format!("{stem} {number}.wav")),
        }
    }
    refuse!("every name is taken")
}

fn drain(mut ring: Consumer<f32>, order: Order, mut sink: impl Sink) -> Result<()> {
    const LONGEST: usize = 8192;
    let mut block = vec![vec![0.0; LONGEST]; order.channels()];
    loop {
        let is_last = ring.is_abandoned();
        let frames = LONGEST.min(ring.slots() / order.channels());
        if frames < LONGEST && !is_last {
            thread::sleep(Duration::from_millis(20));
        } else if frames == 0 {
            return Box::new(sink).finish();
        } else {
            crate::ring::pop(&mut ring, &mut block, 0..frames);
            sink.write(&block, 0..frames)?;
        }
    }
}

/// Its header is right after every block.
struct GrowingFile {
    encoder: Encoder,
    file: File,
    frames: u64,
}

impl GrowingFile {
    fn write_header(&mut self) -> Result<()> {
        let header = self.encoder.header(Some(self.frames));
        self.file.rewind().and_then(|()| self.file.write_all(&header)).map_err(describe)?;
        self.file.seek(SeekFrom::End(0)).map(drop).map_err(describe)
    }
}

impl Sink for GrowingFile {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        self.frames += range.len() as u64;
        self.encoder.write(buffers, range, &mut self.file).map_err(describe)?;
        self.write_header()
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.file.sync_all().map_err(describe)
    }
}
