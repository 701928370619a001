//! Measuring a file's loudness as it is written, and bringing it to a stated one.

use crate::{Sink, part_within};
use periphon_dsp::engine::FileLimiter;
use periphon_dsp::loudness::{Meter, Reading};
use periphon_dsp::{Error, Result, refuse};
use periphon_io::file::{check_not_interrupted, describe};
use periphon_io::wav::{Container, Encoder, Options, Reader};
use std::cell::RefCell;
use std::fs::File;
use std::io::Write;
use std::{ops::Range, path::Path, rc::Rc};

/// What was found out about some sound, once its sink has finished.
#[derive(Clone, Default)]
pub struct Levels {
    pub reading: Option<Reading>,
    /// In decibels: the gain that was applied, and the most that the peaks were then lowered by.
    pub gain: f64,
    pub limiting: f64,
}

pub type Shared = Rc<RefCell<Levels>>;

/// The channels that count for the loudness, each with the weight of its power.
pub type Weights = Vec<(usize, f64)>;

pub struct Metered {
    meter: Meter,
    channels: Vec<usize>,
    levels: Shared,
    next: Box<dyn Sink>,
}

impl Metered {
    pub fn new(
        sample_rate: u32,
        weights: &[(usize, f64)],
        levels: Shared,
        next: Box<dyn Sink>,
    ) -> Self {
        let (channels, weights) = weights.iter().copied().unzip();
        Self { meter: Meter::weighted(sample_rate.into(), weights), channels, levels, next }
    }
}

impl Sink for Metered {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        self.meter.measure(|index| &buffers[self.channels[index]], range.clone());
        self.next.write(buffers, range)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.levels.borrow_mut().reading = Some(self.meter.tally().read());
        self.next.finish()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// In LUFS.
    pub loudness: f64,
    /// In dBTP.
    pub peak: f64,
}

/// Keeps the sound in a temporary file, and hands it on at the gain that meets a target.
///
/// Limiting takes loudness away, so the gain is found by playing the file until it fits.
pub struct Levelled {
    target: Target,
    sample_rate: u32,
    weights: Weights,
    kept: (Encoder, File),
    levels: Shared,
    next: Box<dyn Sink>,
}

impl Levelled {
    /// In LU.
    const TOLERANCE: f64 = 0.03;
    /// In decibels. More would be another piece.
    const MOST_LIMITING: f64 = 24.0;
    const MOST_TRIES: usize = 16;

    /// The temporary file is in `folder`, since the usual one may be in memory.
    pub fn new(
        target: Target,
        (channels, sample_rate): (usize, u32),
        weights: Weights,
        folder: &Path,
        levels: Shared,
        next: Box<dyn Sink>,
    ) -> Result<Self> {
        let encoder = Encoder::new(Container::Wav, sample_rate, channels, Options::default())?;
        let mut file = tempfile::tempfile_in(folder).map_err(describe)?;
        file.write_all(&encoder.header(None)).map_err(describe)?;
        Ok(Self { target, sample_rate, weights, kept: (encoder, file), levels, next })
    }

    /// Returns how far the limiter lowered the peaks.
    fn play(file: &File, gain: f64, ceiling: f64, sink: &mut dyn Sink) -> Result<f64> {
        const BLOCK: usize = 4096;
        let mut reader = Reader::new(file)?;
        let mut limiter =
            FileLimiter::new(reader.channels(), gain, ceiling, reader.sample_rate().into());
        let (mut block, latency) =
            (vec![vec![0.0; BLOCK]; reader.channels()], limiter.latency() as u64);
        let end = latency + reader.frames();
        for start in (0..end).step_by(BLOCK) {
            check_not_interrupted()?;
            let read = reader.read(&mut block)?;
            block.iter_mut().for_each(|channel| channel[read..].fill(0.0));
            limiter.process(&mut block);
            sink.write(&block, part_within(start..start + BLOCK as u64, latency..end))?;
        }
        Ok(limiter.reduction.deepest())
    }

    /// The loudness, the true peak and the limiting.
    fn measure(&self, gain: f64, ceiling: f64) -> Result<[f64; 3]> {
        let (levels, nowhere) = (Shared::default(), Box::new(Vec::<Box<dyn Sink>>::new()));
        let mut meter =
            Box::new(Metered::new(self.sample_rate, &self.weights, levels.clone(), nowhere));
        let limiting = Self::play(&self.kept.1, gain, ceiling, &mut *meter)?;
        meter.finish()?;
        let reading = levels.take().reading.and_then(|it| it.integrated.zip(it.true_peak));
        let (loudness, peak) =
            reading.ok_or_else(|| Error::new("it is too short or too quiet for a loudness"))?;
        Ok([loudness, peak, limiting])
    }

    /// The gain and the ceiling.
    fn settle(&self) -> Result<[f64; 2]> {
        const NO_CEILING: f64 = 200.0;
        let Target { loudness: wanted, peak: highest } = self.target;
        let (mut gain, mut ceiling) = (wanted - self.measure(0.0, NO_CEILING)?[0], highest - 0.01);
        let mut previous: Option<(f64, f64)> = None;
        for _ in 0..Self::MOST_TRIES {
            let [loudness, peak, limiting] = self.measure(gain, ceiling)?;
            if limiting > Self::MOST_LIMITING {
                break;
            }
            if (loudness - wanted).abs() <= Self::TOLERANCE && peak < highest {
                return Ok([gain, ceiling]);
            }
            // The limiter's estimate of a true peak is quicker than the meter's.
            ceiling -= (peak - highest + 0.01).max(0.0);
            let slope = previous
                .map(|(before, was)| (loudness - was) / (gain - before))
                .filter(|it| it.is_finite());
            previous = Some((gain, loudness));
            gain += (wanted - loudness) / slope.unwrap_or(1.0).clamp(0.1, 1.0);
        }
        refuse!(
            "{wanted} LUFS under {highest} dBTP would take more than {} dB of limiting; ask for less",
            Self::MOST_LIMITING
        )
    }
}

impl Sink for Levelled {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        let (encoder, file) = &mut self.kept;
        encoder.write(buffers, range, file).map_err(describe)
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        let [gain, ceiling] = self.settle()?;
        let limiting = Self::play(&self.kept.1, gain, ceiling, &mut *self.next)?;
        self.levels.replace_with(|levels| Levels { gain, limiting, ..levels.clone() });
        self.next.finish()
    }
}
