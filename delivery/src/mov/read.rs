use super::{Movie, boxes, damaged, find, is_sound, number};
use periphon_dsp::{Result, refuse};
use periphon_io::file::describe;
use periphon_io::wav::{Stream, way_round};
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

/// In bytes.
const LONGEST_PIECE: u64 = 1 << 17;

/// The sound track that has most channels.
pub(crate) fn read(mut source: impl Read + Seek + Send + 'static) -> Result<Stream> {
    let movie = Movie::read(&mut source)?;
    let tracks = boxes(&movie.body).filter(|&(name, body)| name == b"trak" && is_sound(body));
    let tables: Vec<&[u8]> =
        tracks.filter_map(|(_, body)| find(body, &[b"mdia", b"minf", b"stbl"])).collect();
    let described = tables.iter().rev().map(|&table| (table, Description::read(table)));
    let Some((table, description)) =
        described.max_by_key(|(_, it)| it.as_ref().map_or(0, |it| it.channels))
    else {
        refuse!("the movie has no sound");
    };
    let Description { channels, sample_rate, bits, is_float, is_big_endian, bus } = description?;
    let frame_bytes = (channels * bits.div_ceil(8)) as u64;
    let chunks = chunks(table, frame_bytes)?;
    let bytes =
        chunks.iter().fold(0, |sum: u64, chunk| sum.saturating_add(chunk.end - chunk.start));
    if frame_bytes == 0
        || bytes > movie.file_length
        || chunks.iter().any(|chunk| chunk.end > movie.file_length)
    {
        return Err(damaged());
    }
    let (mut chunks, mut chunk) = (chunks.into_iter(), 0..0);
    let next_piece = move |piece: &mut Vec<u8>| {
        if chunk.is_empty() {
            chunk = chunks.next().ok_or_else(damaged)?;
        }
        piece.resize((chunk.end - chunk.start).min(LONGEST_PIECE) as usize, 0);
        source
            .seek(SeekFrom::Start(chunk.start))
            .and_then(|_| source.read_exact(piece))
            .map_err(describe)?;
        chunk.start += piece.len() as u64;
        Ok(())
    };
    let notes = Vec::from_iter((tables.len() > 1).then(|| {
        format!("of its {} sound tracks, the one with most channels is read", tables.len())
    }));
    let (frames, next_piece) = (bytes / frame_bytes, Box::new(next_piece));
    Ok(Stream {
        channels,
        sample_rate,
        frames,
        bits,
        is_float,
        is_big_endian,
        bus,
        notes,
        next_piece,
    })
}

struct Description {
    channels: usize,
    sample_rate: f64,
    bits: usize,
    is_float: bool,
    is_big_endian: bool,
    bus: Option<Vec<usize>>,
}

impl Description {
    fn read(table: &[u8]) -> Result<Self> {
        let entries = find(table, &[b"stsd"]).and_then(|body| body.get(8..)).ok_or_else(damaged)?;
        let (kind, entry) = boxes(entries).next().ok_or_else(damaged)?;
        let at = |place, size| number(entry, place, size).map(|number| number as usize);
        // QuickTime's later versions add fields. ISO's PCM has none.
        let version = if kind.ends_with(b"pcm") && kind != b"lpcm" { 0 } else { at(8, 2)? };
        let inner = entry.get([28, 44, 64][version.min(2)]..).ok_or_else(damaged)?;
        let (channels, mut sample_rate) = match version {
            2 => (at(40, 4)?, f64::from_bits(number(entry, 32, 8)?)),
            _ => (at(16, 2)?, at(24, 2)? as f64),
        };
        if let Some(long_rate) = find(inner, &[b"srat"]) {
            sample_rate = number(long_rate, 4, 4)? as f64;
        }
        let is_big =
            find(inner, &[b"wave", b"enda"]).is_none_or(|flag| number(flag, 0, 2) != Ok(1));
        let (bits, is_float, is_big_endian) = match kind {
            b"sowt" | b"twos" => (at(18, 2)?, false, kind == b"twos"),
            b"in24" => (24, false, is_big),
            b"in32" => (32, false, is_big),
            b"fl32" => (32, true, is_big),
            b"fl64" => (64, true, is_big),
            b"lpcm" => (at(48, 4)?, at(52, 4)? & 1 != 0, at(52, 4)? & 2 != 0),
            b"ipcm" | b"fpcm" => {
                let form = find(inner, &[b"pcmC"]).ok_or_else(damaged)?;
                (number(form, 5, 1)? as usize, kind == b"fpcm", number(form, 4, 1)? & 1 == 0)
            }
            _ => {
                return Err(way_round(format_args!(
                    "the movie's sound is compressed ({})",
                    kind.escape_ascii()
                )));
            }
        };
        if channels > 255 || bits > 64 {
            return Err(damaged());
        }
        let bus = find(inner, &[b"SA3D"]).map(|spatial| {
            let count = (number(spatial, 2, 4)? as usize).min(channels).saturating_add(1).pow(2);
            if number(spatial, 6, 2)? != 0 {
                refuse!("its bus is not in ACN order with SN3D");
            }
            (0..count).map(|acn| Ok(number(spatial, 12 + 4 * acn, 4)? as usize)).collect()
        });
        Ok(Self { channels, sample_rate, bits, is_float, is_big_endian, bus: bus.transpose()? })
    }
}

/// Where the samples lie in the file.
fn chunks(table: &[u8], frame_bytes: u64) -> Result<Vec<Range<u64>>> {
    let entries = |name, size: usize| Some(find(table, &[name])?.get(8..)?.chunks_exact(size));
    let places = entries(b"co64", 8).or(entries(b"stco", 4)).ok_or_else(damaged)?;
    let mut runs = entries(b"stsc", 12).ok_or_else(damaged)?.peekable();
    let sizes = find(table, &[b"stsz"]).ok_or_else(damaged)?;
    // A sample is a frame, unless its size says more. Old files give that as 1.
    let (size, mut sample, mut count) = (number(sizes, 4, 4)?, 0, 0);
    let chunk = |(index, place): (u64, &[u8])| {
        while let Some(run) =
            runs.next_if(|run| number(run, 0, 4).is_ok_and(|first| first <= index))
        {
            count = number(run, 4, 4)?;
        }
        let bytes = match size {
            0 => (sample..sample + count as usize)
                .map(|it| number(sizes, 12 + 4 * it, 4))
                .sum::<Result<u64>>()?,
            _ => count * size.max(frame_bytes),
        };
        sample += count as usize;
        number(place, 0, place.len()).map(|start| start..start.saturating_add(bytes))
    };
    (1..).zip(places).map(chunk).collect()
}
