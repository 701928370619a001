//! The recording that `periphon measure read` is given, of which only the sweeps are kept.

use crate::progress::Progress;
use anyhow::{Context, Result, bail, ensure};
use periphon_dsp::layout::Layout;
use periphon_dsp::measure::{Hearing, Known, Located, Locator, Microphone, Recording, Sweeps};
use periphon_dsp::params::FileKind;
use periphon_dsp::spatial::Normalization;
use periphon_dsp::{Error, unknown_name};
use periphon_io::capsules;
use periphon_io::wav::{Label, Reader};
use std::ops::Range;
use std::path::Path;

/// Over all channels: 2 GB of memory, or 43 minutes of first order at 48 kHz.
const MOST_SAMPLES: f64 = 500e6;
/// That a microphone of one channel is looked for in.
const MOST_CHANNELS: usize = 8;
/// In seconds. With no more than this beside the sweeps, a recording is read whole.
const SLACK: f64 = 30.0;
const BLOCK: usize = 1 << 16;
const MICROPHONES: [&str; 6] = ["omni", "ambix", "fuma", "tetrahedral", "ambeo", "h3vr"];

pub fn listen(path: &Path, named: Option<&str>, sweeps: &Sweeps, known: &Known) -> Result<Hearing> {
    const STEPS: f64 = 1000.0;
    let reader = Reader::open(path)?;
    let (microphone, is_fuma) = microphone(named, &reader)?;
    ensure!(
        microphone.hears_directions() || known.layout.is_some(),
        "one microphone gives no directions; add --layout, or record first order"
    );
    reader.notes().iter().for_each(|note| eprintln!("note: {}: {note}", path.display()));
    let (rate, width) = (f64::from(reader.sample_rate()), microphone.channels());
    Recording::check_rate(rate)?;
    let longest = MOST_SAMPLES / rate / width as f64;
    ensure!(
        sweeps.seconds_in_all() <= longest,
        "the sweeps take {:.0} s, and {longest:.0} s can be read at this rate; measure the rig in parts",
        sweeps.seconds_in_all()
    );
    let open = || -> Result<Reader> {
        let mut reader = Reader::open(path)?;
        if is_fuma {
            reader.treat_as_fuma(Normalization::Sn3d)?;
        }
        reader.keep_channels(MOST_CHANNELS);
        Ok(reader)
    };
    let is_short = reader.frames() as f64 <= (sweeps.seconds_in_all() + SLACK) * rate;
    let (first, frames) = match is_short && reader.channels() == width {
        true => (0, 0..reader.frames()),
        false => locate(open()?, &microphone, sweeps)?,
    };
    if reader.channels() > width {
        eprintln!(
            "note: {}: of its {} channels, channel {} is read",
            path.display(),
            reader.channels(),
            first + 1
        );
    }
    let channels = excerpt(open()?, first..first + width, frames)?;
    let progress = Progress::new(STEPS as u64);
    let mut advance = |share: f64| progress.advance_to((share * STEPS) as u64).map_err(Error::new);
    Ok(Recording::new(&channels, rate, &microphone)?.listen(sweeps, &mut advance)?)
}

/// Gives `take` one block after another, with the frame at which it starts, up to frame `end`.
fn stream(
    mut reader: Reader,
    end: u64,
    mut take: impl FnMut(u64, &[Vec<f32>]) -> Result<()>,
) -> Result<()> {
    let end = end.min(reader.frames());
    let (progress, mut block) = (Progress::new(end), vec![vec![0.0; BLOCK]; reader.channels()]);
    for start in (0..end).step_by(BLOCK) {
        let read = reader.read(&mut block)?;
        block.iter_mut().for_each(|channel| channel.truncate(read));
        take(start, &block)?;
        progress.advance_to(start)?;
    }
    Ok(())
}

/// The microphone's first channel, and the frames that hold the sweeps.
fn locate(reader: Reader, microphone: &Microphone, sweeps: &Sweeps) -> Result<(usize, Range<u64>)> {
    let (width, rate) = (microphone.channels(), reader.sample_rate().into());
    let mut locators =
        Vec::from_iter((0..reader.channels() / width).map(|_| Locator::new(sweeps, rate)));
    stream(reader, u64::MAX, |_, block| {
        let mut pairs = locators.iter_mut().zip(block.chunks(width));
        Ok(pairs.try_for_each(|(locator, channels)| locator.add(microphone, channels))?)
    })?;
    // A channel that is wired to the output is the loudest and clearest, and shows nothing of the rig.
    let merit =
        |found: &Result<Located, Error>| found.as_ref().ok().map(|it| (!it.is_wired, it.power));
    let found = locators.into_iter().map(Locator::finish).enumerate();
    let best = found.reduce(|best, next| if merit(&next.1) > merit(&best.1) { next } else { best });
    let (index, found) = best.context("it has no channels")?;
    Ok((index * width, found?.frames))
}

fn excerpt(reader: Reader, channels: Range<usize>, frames: Range<u64>) -> Result<Vec<Vec<f32>>> {
    let length = (frames.end - frames.start) as usize;
    let mut kept = Vec::from_iter(channels.clone().map(|_| Vec::with_capacity(length)));
    stream(reader, frames.end, |start, block| {
        let within = |frame: u64| frame.saturating_sub(start).min(block[0].len() as u64) as usize;
        for (kept, channel) in kept.iter_mut().zip(&block[channels.clone()]) {
            kept.extend_from_slice(&channel[within(frames.start)..within(frames.end)]);
        }
        Ok(())
    })?;
    Ok(kept)
}

/// With whether its channels are FuMa.
fn microphone(named: Option<&str>, reader: &Reader) -> Result<(Microphone, bool)> {
    let count = reader.channels();
    let name = match (named, count, reader.label()) {
        (Some(name), ..) => name,
        (_, 1 | 2, _) => "omni",
        (_, 4, Some(label @ (Label::Fuma | Label::AFormat))) => {
            let name = if label == Label::Fuma { "fuma" } else { "tetrahedral" };
            eprintln!("note: by the recorder's label, this is read with --microphone {name}");
            name
        }
        (_, 4, _) => "ambix",
        _ => {
            bail!(
                "it has {count} channels; first order has 4, and an omnidirectional microphone 1 or 2"
            )
        }
    };
    let plain = name.to_lowercase();
    let microphone = match plain.as_str() {
        "omni" => Microphone::omnidirectional(),
        "ambix" | "fuma" => Microphone::ambix(),
        _ => Microphone::tetrahedral(&capsules(name)?).with_context(|| {
            format!("{name} gives no A-format; encode other arrays with 'periphon render IN OUT array order=1' first")
        })?,
    };
    let wanted = microphone.channels();
    ensure!(
        count == wanted || wanted == 1,
        "it has {count} channels, and --microphone {name} gives {wanted}"
    );
    Ok((microphone, plain == "fuma"))
}

fn capsules(name: &str) -> Result<Layout> {
    // The makers of tetrahedra agree on the order, and a few millimetres of radius hardly matter.
    let built_in_name = if name.eq_ignore_ascii_case("tetrahedral") { "ambeo" } else { name };
    match capsules::CODEC.find_built_in(built_in_name) {
        Some(file) => Ok(Layout::clone(&file.load()?.data().unwrap_or_default())),
        None if name.contains(['.', '/', '\\']) => {
            periphon_io::layout::read(Path::new(name)).with_context(|| name.to_owned())
        }
        None => Err(unknown_name("microphone", name, MICROPHONES).into()),
    }
}
