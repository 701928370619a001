//! The text that goes with a delivery.

use super::Version;
use crate::level;
use crate::output::Written;
use periphon_dsp::layout::{Duty, Layout};
use periphon_dsp::spatial::Order;
use periphon_dsp::units::gain_to_db;
use periphon_io::text::label;
use periphon_io::wav::Speaker;

pub struct Sheet<'a> {
    pub title: &'a str,
    pub order: Order,
    pub sample_rate: u32,
    pub frames: u64,
    /// In metres.
    pub reference: Option<f64>,
    /// The factor for the bus in formats that would clip.
    pub headroom: f64,
    pub has_pair: bool,
}

impl Sheet<'_> {
    pub fn head(&self) -> String {
        let Self { order, sample_rate, frames, .. } = *self;
        let milliseconds = frames * 1000 / u64::from(sample_rate);
        let reference = self.reference.map_or("not stated".into(), |metres| format!("{metres} m"));
        format!(
            "{}\n\nOrder        {order}, in {} channels\nConvention   ambiX: ACN order, SN3D\nReference    {reference}\n\
             Length       {}:{:02}.{:03}, or {frames} frames at {sample_rate} Hz\n\n\
             Loudness follows ITU-R BS.1770, and is that of W for a bus. A peak is that of any channel.\n",
            label(self.title),
            order.channels(),
            milliseconds / 60_000,
            milliseconds / 1000 % 60,
            milliseconds % 1000,
        )
    }

    pub fn entry(&self, version: Version, name: &str, written: &Written) -> String {
        let levels = written.levels.borrow();
        let contents = match written.port.order() {
            Some(order) => format!("order {order}"),
            None => format!("{} channels", written.port.channels()),
        };
        let pair =
            if self.has_pair && version.takes_pair() { ", with the head-locked pair" } else { "" };
        let figure =
            |value: Option<f64>, unit: &str| value.map(|value| format!("{value:.1} {unit}"));
        let reading = levels.reading.unwrap_or_default();
        let figures = [
            figure(reading.integrated, "LUFS"),
            figure(reading.range, "LU of range"),
            figure(Some(gain_to_db(written.peak.get().into())), "dBFS peak"),
            figure(reading.true_peak.filter(|_| written.port.order().is_none()), "dBTP"),
        ];
        let change = match version {
            Version::Binaural | Version::Stereo => {
                format!("  Against the master {}.\n", level::levelling(&levels))
            }
            Version::Adm | Version::Youtube | Version::Opus if self.headroom < 1.0 => {
                format!(
                    "  It is {:.1} dB below the master, so that it does not clip.\n",
                    -gain_to_db(self.headroom)
                )
            }
            _ => String::new(),
        };
        let figures = Vec::from_iter(figures.into_iter().flatten()).join(", ");
        format!(
            "\n{}\n  {}: {contents} at {} Hz{pair}\n  {figures}\n{change}",
            label(name),
            version.about(),
            written.sample_rate
        )
    }
}

/// In the order of the file, which for a surround format is WAV's.
pub fn channels(layout: &Layout, speakers: &[Speaker]) -> String {
    let mut numbers = Vec::from_iter(1..=layout.channels());
    numbers.sort_by_key(|number| speakers.get(number - 1));
    let line =
        |(place, number): (usize, usize)| match layout.real().find(|one| one.channel == number) {
            Some(one) => {
                let kind = if one.duty == Duty::Subwoofer { "subwoofer " } else { "" };
                let [azimuth, elevation] =
                    [one.azimuth, one.elevation].map(|angle| (10.0 * angle).round() / 10.0 + 0.0);
                format!("{place:>7}  {azimuth:>7.1}  {elevation:>9.1}  {kind}{}", label(&one.name))
                    .trim_end()
                    .to_owned()
                    + "\n"
            }
            None => format!("{place:>7}  silent\n"),
        };
    "\nThe feeds, with azimuth positive to the left\nChannel  Azimuth  Elevation  Name\n".to_owned()
        + &String::from_iter((1..).zip(numbers).map(line))
}
