//! The master, and what has to be known of it before anything is written.

use crate::input::Input;
use crate::level;
use crate::output::open_pair;
use crate::progress::Progress;
use anyhow::{Context, Result, bail};
use periphon_dsp::engine::Port;
use periphon_dsp::spatial::{Normalization, Order};
use periphon_io::wav::Reader;
use std::path::Path;

pub struct Master<'a> {
    input: &'a Input,
    /// Of a plain file.
    convention: Normalization,
    /// The highest that sounds.
    pub order: Order,
    /// In ambiX, with any head-locked pair.
    pub peak: f32,
}

impl<'a> Master<'a> {
    /// Reads it through once.
    pub fn survey(
        input: &'a Input,
        convention: Normalization,
        pair: Option<&Path>,
    ) -> Result<Self> {
        let mut master = Self { input, convention, order: Order::MAX, peak: 0.0 };
        let mut reader = master.open()?;
        let Some(whole) = Order::with_channels(reader.channels())
            .filter(|&it| it > Order(0) && it <= convention.highest_order())
        else {
            bail!(
                "{}: a master is a bus of 4, 9, 16, ... channels, and this has {}",
                input.name(),
                reader.channels()
            );
        };
        input.heed_label(&mut reader, Port::Bus(whole, convention))?;
        let rate = reader.sample_rate();
        let own = peaks(reader).with_context(|| input.name())?;
        let in_ambix = |acn: usize| {
            let (channel, gain) = convention.channel(acn);
            own[channel] * (Normalization::Sn3d.channel(acn).1 / gain) as f32
        };
        let mut all = Vec::from_iter((0..whole.channels()).map(in_ambix));
        let Some(last) = all.iter().rposition(|peak| !level::is_silent(peak)) else {
            bail!("{} is silent", input.name())
        };
        if let Some(path) = pair {
            all.extend(
                open_pair(path, rate)
                    .and_then(peaks)
                    .with_context(|| path.display().to_string())?,
            );
        }
        (master.order, master.peak) =
            (Order(last.isqrt().max(1)), level::peak([&all[..]].into_iter()));
        if !master.peak.is_finite() {
            bail!("{} is damaged: a sample is no number", input.name());
        }
        Ok(master)
    }

    fn open(&self) -> Result<Reader> {
        let mut reader = self.input.heed_adm(self.input.open()?, None)?;
        reader.convert_b_format(self.convention)?;
        Ok(reader)
    }

    pub fn port(&self) -> Port {
        Port::Bus(self.order, self.convention)
    }

    /// Without the orders that are silent.
    pub fn trimmed(&self) -> Result<Reader> {
        let mut reader = self.open()?;
        self.input.follow_label(&mut reader, self.port())?;
        reader.keep_channels(self.order.channels());
        Ok(reader)
    }
}

/// Of each channel.
fn peaks(mut reader: Reader) -> Result<Vec<f32>> {
    let (progress, mut done) = (Progress::new(reader.frames()), 0);
    let (mut block, mut peaks) =
        (vec![vec![0.0; 4096]; reader.channels()], vec![0.0; reader.channels()]);
    while let read @ 1.. = reader.read(&mut block)? {
        for (peak, channel) in peaks.iter_mut().zip(&block) {
            *peak = level::peak([&[*peak], &channel[..read]].into_iter());
        }
        done += read as u64;
        progress.advance_to(done)?;
    }
    Ok(peaks)
}
