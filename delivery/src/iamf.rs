//! The Immersive Audio Model and Formats of the Alliance for Open Media, with 24-bit samples.

use crate::steps::Blocks;
use crate::{Sink, Sound};
use periphon_dsp::Result;
use periphon_dsp::loudness::Meter;
use periphon_dsp::spatial::Order;
use periphon_io::file::{Replacement, describe};
use periphon_io::wav::{Bits, Container, Encoder, Options};
use std::io::{Seek, Write};
use std::{ops::Range, path::Path};

/// The largest profile has 28 channels.
pub const HIGHEST_ORDER: Order = Order(4);
pub const SAMPLE_RATES: [u32; 5] = [16_000, 32_000, 44_100, 48_000, 96_000];
const UNIT_FRAMES: usize = 1024;

/// The types of unit.
const CODEC: u8 = 0;
const ELEMENT: u8 = 1;
const MIX: u8 = 2;
const NUMBERED_FRAMES: u8 = 5;
const FIRST_FRAMES: u8 = 6;
const SEQUENCE: u8 = 31;

pub struct Writer {
    blocks: Blocks,
    units: Units,
    sample_rate: u32,
    /// Of a plain stereo version, since a file has to state that loudness.
    meter: Meter,
}

struct Units {
    file: Replacement,
    sound: Sound,
    /// For a stream of one channel, and for the pair's.
    encoders: [Encoder; 2],
}

impl Writer {
    pub fn create(path: &Path, sound: Sound, sample_rate: u32) -> Result<Self> {
        let mut options = Options::default();
        options.bits = Bits::Integer24;
        let encoder =
            |channels| Encoder::new(Container::Wav, sample_rate, channels, options.clone());
        let mut units =
            Units { file: Replacement::create(path)?, sound, encoders: [encoder(1)?, encoder(2)?] };
        units
            .file
            .file()
            .write_all(&descriptors(sound, sample_rate, [0.0; 2]))
            .map_err(describe)?;
        let (blocks, meter) =
            (Blocks::new(sound.channels(), UNIT_FRAMES), Meter::new(sample_rate.into(), 2, 1.0));
        Ok(Self { blocks, units, sample_rate, meter })
    }
}

impl Units {
    /// A decoder drops `padding` frames at the block's end.
    fn put(&mut self, block: &[Vec<f32>], padding: usize) -> Result<()> {
        const FIRST_NUMBERED: usize = 18;
        const IS_TRIMMED: u8 = 2;
        let (bus, pair) = block.split_at(self.sound.order.channels());
        let mut bytes = Vec::new();
        for (stream, channels) in bus.chunks(1).chain(pair.chunks(2)).enumerate() {
            let mut body =
                if padding > 0 { [leb128(padding), leb128(0)].concat() } else { Vec::new() };
            let is_numbered = stream >= FIRST_NUMBERED;
            body.extend(if is_numbered { leb128(stream) } else { Vec::new() });
            self.encoders[channels.len() - 1]
                .write(channels, 0..UNIT_FRAMES, &mut body)
                .map_err(describe)?;
            let mut unit = unit(
                if is_numbered { NUMBERED_FRAMES } else { FIRST_FRAMES + stream as u8 },
                &[&body],
            );
            unit[0] |= if padding > 0 { IS_TRIMMED } else { 0 };
            bytes.append(&mut unit);
        }
        self.file.file().write_all(&bytes).map_err(describe)
    }
}

impl Sink for Writer {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        let (bus, pair) = buffers.split_at(self.units.sound.order.channels());
        // Cardioids to the left and the right.
        let side = |side: usize| {
            let part =
                |channel: Option<&Vec<f32>>, frame: usize| channel.map_or(0.0, |it| it[frame]);
            let sample = |frame| {
                0.5 * (bus[0][frame] + [1.0, -1.0][side] * part(bus.get(1), frame))
                    + part(pair.get(side), frame)
            };
            Vec::from_iter(range.clone().map(sample))
        };
        let stereo = [0, 1].map(side);
        self.meter.measure(|side| &stereo[side], 0..range.len());
        self.blocks.add(buffers, range, |block| self.units.put(block, 0))
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        /// The gate of BS.1770, for sound that has no loudness.
        const SILENT: f64 = -70.0;
        let padding = UNIT_FRAMES - self.blocks.channels[0].len();
        self.units.put(&self.blocks.rest(), padding)?;
        let reading = self.meter.tally().read();
        let levels = [reading.integrated, reading.true_peak].map(|level| level.unwrap_or(SILENT));
        let (head, file) =
            (descriptors(self.units.sound, self.sample_rate, levels), self.units.file.file());
        file.rewind().and_then(|()| file.write_all(&head)).map_err(describe)?;
        self.units.file.commit()
    }
}

/// All that precedes the samples. Its length does not depend on the loudness and the peak.
fn descriptors(sound: Sound, sample_rate: u32, levels: [f64; 2]) -> Vec<u8> {
    const SCENE: u8 = 0x20;
    const CHANNELS: u8 = 0x00;
    const BINAURAL: u8 = 0x40;
    const AS_STEREO: u8 = 0x00;
    let count = sound.order.channels() as u8;
    let profile = match sound.channels() {
        19.. => 2,
        _ => u8::from(sound.has_pair),
    };
    let (streams, rate) = (Vec::from_iter(0..count), leb128(sample_rate as usize));
    let gain = |id: u8| [&[id][..], &rate, &[0x80, 0, 0]].concat();
    // An id, how it is played on headphones, no extension, and a gain.
    let in_mix = |id: u8, headphones: u8| [&[id, headphones, 0][..], &gain(id)].concat();
    let (pair, pair_in_mix) = match sound.has_pair {
        // One layer of stereo, in one coupled stream.
        true => (
            unit(ELEMENT, &[&[2, CHANNELS, 0, 1, count, 0, 0x20, 0x10, 1, 1]]),
            in_mix(2, AS_STEREO),
        ),
        false => Default::default(),
    };
    let levels = levels.map(|decibels| ((256.0 * decibels).round() as i16).to_be_bytes());
    [
        unit(SEQUENCE, &[b"iamf", &[profile; 2]]),
        unit(
            CODEC,
            &[&[0], b"ipcm", &leb128(UNIT_FRAMES), &[0, 0, 1, 24], &sample_rate.to_be_bytes()],
        ),
        unit(ELEMENT, &[&[1, SCENE, 0, count], &streams, &[0, 0, count, count], &streams]),
        pair,
        unit(
            MIX,
            &[
                &[3, 0, 1, 1 + u8::from(sound.has_pair)],
                &in_mix(1, BINAURAL),
                &pair_in_mix,
                &gain(3),
                &[1, 0x80, 0],
                levels.as_flattened(),
            ],
        ),
    ]
    .concat()
}

fn unit(kind: u8, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [vec![kind << 3], leb128(body.len()), body].concat()
}

/// Seven bits in each byte, lowest first.
fn leb128(number: usize) -> Vec<u8> {
    let rests =
        std::iter::successors(Some(number), |rest| Some(rest >> 7).filter(|&rest| rest > 0));
    rests.map(|rest| rest as u8 & 0x7F | if rest > 0x7F { 0x80 } else { 0 }).collect()
}
