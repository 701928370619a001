//! A matrix from the room's response to each driver of a compact loudspeaker array.

use crate::Result;
use crate::file::name_of;
use crate::sphere::{self, Mounting, Sphere};
use crate::wav::Reader;
use periphon_dsp::layout::Layout;
use periphon_dsp::responses::ResponseMatrix;
use periphon_dsp::spatial::{Normalization, Order};
use periphon_dsp::{Message, message, refuse};
use std::path::PathBuf;

/// In seconds. Responses that are cut short end on a fade.
const FADE_OUT: f64 = 0.005;
/// Over all files: 1 GB.
const MOST_SAMPLES: u64 = 1 << 28;

/// A measurement with a compact loudspeaker array.
pub struct Drivers {
    /// Their directions along the room's axes, and their distance from the array's centre.
    pub table: Layout,
    /// An Ambisonic response for each, by rising channel of the table.
    pub files: Vec<PathBuf>,
    /// Of the files. With no order they are read at their own.
    pub order: Option<Order>,
    pub normalization: Normalization,
    pub mounting: Mounting,
    /// Cuts the responses short.
    pub seconds: Option<f64>,
}

impl Drivers {
    /// The matrix, and what the user should know of it.
    pub fn matrix(&self, pattern_order: Order) -> Result<(ResponseMatrix, Vec<Message>)> {
        let (points, mut notes) = (self.points()?, self.table.notes.clone());
        let readers = self.open()?;
        let (sample_rate, convention) = (readers[0].sample_rate(), self.normalization);
        let bus_order = self.bus_order(readers[0].channels(), convention)?;
        let longest = readers.iter().map(Reader::frames).max().unwrap_or(0);
        let frames = self.frames(sample_rate)?.map_or(longest, |frames| frames.min(longest));
        let length =
            frames.saturating_mul(pattern_order.0.saturating_add(1).saturating_pow(2) as u64);
        ResponseMatrix::check_shape(sample_rate, pattern_order, bus_order.channels(), length)?;
        if frames * (readers.len() * readers[0].channels()) as u64 > MOST_SAMPLES {
            refuse!(
                "the responses are past the limit of {MOST_SAMPLES} samples in all; cut them shorter"
            );
        }
        let mut sphere = self.sphere(points, pattern_order, sample_rate)?;

        let read = |(mut reader, path): (Reader, &PathBuf)| {
            let mut channels = vec![vec![0.0; frames as usize]; reader.channels()];
            reader.read(&mut channels)?;
            if channels[0].iter().all(|&tap| tap == 0.0)
                || !channels.iter().flatten().all(|tap| tap.is_finite())
            {
                refuse!("{} is silent, or holds a sample that is not a number", name_of(path));
            }
            Ok(channels)
        };
        let mut drivers: Vec<_> =
            readers.into_iter().zip(&self.files).map(read).collect::<Result<_>>()?;
        let onset = sphere::onset(drivers.iter().map(|channels| &channels[0]));
        let lead = sphere.missing_lead(onset);
        if lead > 0 {
            let milliseconds = 1000.0 * lead as f64 / f64::from(sample_rate);
            notes.push(message![format!(
                "the responses are put off by {milliseconds:.1} ms, to give the filters room"
            )]);
        }
        let faded = if frames < longest { (FADE_OUT * f64::from(sample_rate)) as usize } else { 0 };
        let mut channel = |acn: usize| {
            let (own, scale) = convention.channel(acn);
            let gain = (Normalization::Sn3d.channel(acn).1 / scale) as f32;
            let response = |channels: &mut Vec<Vec<f32>>| {
                let mut taps = std::mem::take(&mut channels[own]);
                for (left, tap) in taps.iter_mut().rev().enumerate() {
                    *tap *= gain * ((left + 1) as f32 / (faded + 1) as f32).min(1.0);
                }
                sphere::put_off(&mut taps, lead);
                taps
            };
            let responses = drivers.iter_mut().map(response).collect();
            sphere::matrix_channel(sphere.harmonics(responses, onset + lead))
        };
        let channels = (0..bus_order.channels()).map(&mut channel).collect();
        Ok((ResponseMatrix::new(sample_rate, pattern_order, channels)?, notes))
    }

    /// The table's drivers, on channels 1, 2, 3, …
    fn points(&self) -> Result<Layout> {
        let mut drivers: Vec<_> = self.table.mains().cloned().collect();
        let (count, files) = (drivers.len(), self.files.len());
        if count != files || count == 0 {
            refuse!(
                "the table has {count} drivers, and {files} responses are given; each needs one"
            );
        }
        drivers.sort_by_key(|driver| driver.channel);
        drivers.iter_mut().zip(1..).for_each(|(driver, channel)| driver.channel = channel);
        Ok(Layout::new("drivers", drivers))
    }

    fn open(&self) -> Result<Vec<Reader>> {
        let mut readers = super::files::open_alike(&self.files)?;
        // Files that state their convention are handed out in that of the others.
        let convention = self.normalization;
        readers.iter_mut().try_for_each(|reader| reader.convert_b_format(convention))?;
        Ok(readers)
    }

    fn bus_order(&self, channels: usize, convention: Normalization) -> Result<Order> {
        let Some(own) =
            Order::with_channels(channels).filter(|&own| own <= convention.highest_order())
        else {
            refuse!(
                "the responses have {channels} channels, which is no order of {}",
                convention.name()
            );
        };
        match self.order {
            Some(order) if order > own => refuse!("the responses are of order {own}, not {order}"),
            order => Ok(order.unwrap_or(own)),
        }
    }

    fn frames(&self, sample_rate: u32) -> Result<Option<u64>> {
        if self.seconds.is_some_and(|seconds| seconds.is_nan() || seconds < 2.0 * FADE_OUT) {
            refuse!("a response has to last {} s or more", 2.0 * FADE_OUT);
        }
        Ok(self.seconds.map(|seconds| (seconds * f64::from(sample_rate)) as u64))
    }

    fn sphere(&self, points: Layout, order: Order, sample_rate: u32) -> Result<Sphere> {
        let count = points.mains().count();
        let sphere = Sphere::new(&points, self.mounting, order, sample_rate)?;
        if sphere.order() < order {
            refuse!(
                "these {count} drivers hold a pattern up to order {}; order {order} needs {} or more, \
                 spread over the whole sphere",
                sphere.order(),
                order.channels()
            );
        }
        Ok(sphere)
    }
}
