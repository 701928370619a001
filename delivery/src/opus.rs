//! Opus in Ogg (RFC 7845), with an Ambisonic bus as mapping family 2 (RFC 8486).

use crate::Sink;
use crate::steps::Blocks;
use ogg::{Packet, PacketReader, PacketWriteEndInfo, PacketWriter};
use periphon_dsp::spatial::Order;
use periphon_dsp::{Error, Result, refuse};
use periphon_io::file::{Replacement, describe};
use periphon_io::wav::{Stream, way_round};
use ropus::{OPUS_APPLICATION_AUDIO, OpusMSDecoder, OpusMSEncoder};
use std::io::{Read, Seek, SeekFrom, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{ops::Range, path::Path};

pub const SAMPLE_RATE: u32 = 48_000;
/// 20 ms, and the most that a packet may hold.
const PACKET_FRAMES: usize = 960;
const MOST_PACKET_FRAMES: usize = 5760;
const BITS_A_SECOND_EACH: i32 = 96_000;
const PLAIN: u8 = 0;
const AMBISONIC: u8 = 2;
const UNNAMED: u8 = 255;
const SERIAL: u32 = 1;

pub struct Writer {
    blocks: Blocks,
    packer: Packer,
}

struct Packer {
    encoder: OpusMSEncoder,
    pages: PacketWriter<'static, Vec<u8>>,
    file: Replacement,
    /// The frames that a decoder drops at the start.
    skipped: u64,
    frames: u64,
}

impl Writer {
    /// One or two channels are plain sound, unless they are a bus. More are a bus with any pair.
    pub fn create(path: &Path, channels: usize, is_bus: bool) -> Result<Self> {
        let family = if is_bus { AMBISONIC } else { PLAIN };
        let made = OpusMSEncoder::new_surround(
            SAMPLE_RATE as i32,
            channels as i32,
            family.into(),
            OPUS_APPLICATION_AUDIO,
        );
        let Ok((mut encoder, streams, coupled, mapping)) = made else {
            refuse!("Opus takes a bus, or one or two channels, and not {channels} loudspeakers");
        };
        encoder.set_bitrate(BITS_A_SECOND_EACH * channels as i32);
        let skipped = encoder.get_encoder(0).map_or(0, |first| first.get_lookahead()) as u16;
        let table = if is_bus {
            [&[streams as u8, coupled as u8][..], &mapping[..channels]].concat()
        } else {
            Vec::new()
        };
        let head = [
            &b"OpusHead\x01"[..],
            &[channels as u8],
            &skipped.to_le_bytes(),
            &SAMPLE_RATE.to_le_bytes(),
            &[0, 0, family],
            &table,
        ];
        let (pages, file) = (PacketWriter::new(Vec::new()), Replacement::create(path)?);
        let mut packer = Packer { encoder, pages, file, skipped: skipped.into(), frames: 0 };
        for packet in [head.concat(), b"OpusTags\x08\0\0\0Periphon\0\0\0\0".to_vec()] {
            packer.put(packet, PacketWriteEndInfo::EndPage, 0)?;
        }
        Ok(Self { blocks: Blocks::new(channels, PACKET_FRAMES), packer })
    }
}

impl Packer {
    fn put(&mut self, packet: Vec<u8>, ending: PacketWriteEndInfo, position: u64) -> Result<()> {
        self.pages.write_packet(packet, SERIAL, ending, position).map_err(describe)?;
        self.file.file().write_all(&std::mem::take(self.pages.inner_mut())).map_err(describe)
    }

    /// Returns whether the sound's `length` has been reached.
    fn encode(&mut self, block: &[Vec<f32>], length: u64) -> Result<bool> {
        const MOST_BYTES_EACH: usize = 1300;
        const PACKETS_A_PAGE: u64 = 25;
        let frame = |frame: usize| {
            block.iter().map(move |channel| (channel[frame] * 32768.0).round() as i16)
        };
        let samples: Vec<i16> = (0..PACKET_FRAMES).flat_map(frame).collect();
        let mut packet = vec![0; MOST_BYTES_EACH * block.len()];
        let room = packet.len() as i32;
        let size = self.encoder.encode(&samples, PACKET_FRAMES as i32, &mut packet, room);
        packet.truncate(
            size.map_err(|code| Error::new(format_args!("the Opus encoder failed ({code})")))?
                as usize,
        );
        self.frames += PACKET_FRAMES as u64;
        let end = length.saturating_add(self.skipped);
        let ending = match self.frames / PACKET_FRAMES as u64 % PACKETS_A_PAGE {
            _ if self.frames >= end => PacketWriteEndInfo::EndStream,
            0 => PacketWriteEndInfo::EndPage,
            _ => PacketWriteEndInfo::NormalPacket,
        };
        self.put(packet, ending, self.frames.min(end)).map(|()| self.frames >= end)
    }
}

impl Sink for Writer {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        self.blocks.add(buffers, range, |block| self.packer.encode(block, u64::MAX).map(drop))
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        while !self.packer.encode(&self.blocks.rest(), self.blocks.frames)? {}
        self.packer.file.commit()
    }
}

pub(crate) fn is_one(start: &[u8]) -> bool {
    start.starts_with(b"OggS") && start.windows(8).any(|word| word == b"OpusHead")
}

pub(crate) fn read(mut source: impl Read + Seek + Send + 'static) -> Result<Stream> {
    let mut packets = PacketReader::new(&mut source);
    packets.seek_bytes(SeekFrom::Start(0)).map_err(describe)?;
    let first = packets.read_packet_expected().map_err(damaged)?;
    let (serial, head) = (first.stream_serial(), Head::read(&first.data)?);
    let last = last_packet(&mut source, serial)?;
    let frames = last.absgp_page().saturating_sub(head.skipped as u64);
    let note = "the file is cut short, so it is read as far as it goes";
    let Head { channels, family, mut skipped, gain, .. } = head;
    let decoder = OpusMSDecoder::new(
        SAMPLE_RATE as i32,
        channels as i32,
        head.streams.into(),
        head.coupled.into(),
        &head.mapping,
    );
    let mut decoder = decoder.map_err(|_| damaged("its channels do not fit its streams"))?;
    source.rewind().map_err(describe)?;
    let (mut packets, mut headers) = (PacketReader::new(source), 2);
    let mut samples = vec![0; MOST_PACKET_FRAMES * channels];
    let next_piece = move |piece: &mut Vec<u8>| {
        let packet = packets.read_packet_expected().map_err(damaged)?;
        if packet.stream_serial() != serial || headers > 0 {
            headers -= i32::from(packet.stream_serial() == serial);
            return Ok(());
        }
        let decode = || {
            decoder.decode24(
                Some(&packet.data),
                packet.data.len() as i32,
                &mut samples,
                MOST_PACKET_FRAMES as i32,
                false,
            )
        };
        // The decoder is large and not ours.
        let Ok(Ok(frames)) = catch_unwind(AssertUnwindSafe(decode)) else {
            return Err(damaged("a packet cannot be decoded"));
        };
        let dropped = skipped.min(frames as usize);
        skipped -= dropped;
        let kept = &samples[dropped * channels..frames as usize * channels];
        piece.extend(
            kept.iter().flat_map(|&sample| (gain * sample as f32 / 8_388_608.0).to_le_bytes()),
        );
        Ok(())
    };
    Ok(Stream {
        channels,
        sample_rate: SAMPLE_RATE.into(),
        frames,
        bits: 32,
        is_float: true,
        is_big_endian: false,
        bus: (family == AMBISONIC).then(|| (0..Order(channels.isqrt() - 1).channels()).collect()),
        notes: Vec::from_iter((!last.last_in_stream()).then(|| note.into())),
        next_piece: Box::new(next_piece),
    })
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(format_args!("the Opus file is damaged or cut short: {cause}"))
}

struct Head {
    channels: usize,
    skipped: usize,
    gain: f32,
    family: u8,
    streams: u8,
    coupled: u8,
    mapping: Vec<u8>,
}

impl Head {
    fn read(packet: &[u8]) -> Result<Self> {
        let Some(&[_, channels @ 1..=255, a, b, _, _, _, _, c, d, family, ref table @ ..]) =
            packet.strip_prefix(b"OpusHead")
        else {
            return Err(damaged("it has no header"));
        };
        let (streams, coupled, mapping) = match (family, table) {
            (PLAIN, _) if channels <= 2 => (1, channels - 1, (0..channels).collect()),
            (AMBISONIC | UNNAMED, &[streams, coupled, ref mapping @ ..])
                if mapping.len() >= channels.into() =>
            {
                (streams, coupled, mapping[..channels.into()].to_vec())
            }
            (1 | 3, _) => {
                return Err(way_round(format_args!(
                    "this is Opus of mapping family {family}, which is not read"
                )));
            }
            _ => return Err(damaged("its header names no channels")),
        };
        let gain = 10f32.powf(f32::from(i16::from_le_bytes([c, d])) / (20.0 * 256.0));
        Ok(Self {
            channels: channels.into(),
            skipped: u16::from_le_bytes([a, b]).into(),
            gain,
            family,
            streams,
            coupled,
            mapping,
        })
    }
}

/// That of the stream's last whole page, which says how many frames there are.
fn last_packet(source: &mut (impl Read + Seek), serial: u32) -> Result<Packet> {
    /// Several pages, of which the last may be cut short.
    const TAIL: u64 = 1 << 19;
    let length = source.seek(SeekFrom::End(0)).map_err(describe)?;
    let mut packets = PacketReader::new(source);
    packets.seek_bytes(SeekFrom::Start(length.saturating_sub(TAIL))).map_err(describe)?;
    let own = std::iter::from_fn(|| packets.read_packet().ok()?)
        .filter(|packet| packet.stream_serial() == serial);
    own.last().ok_or_else(|| damaged("its end is missing"))
}
