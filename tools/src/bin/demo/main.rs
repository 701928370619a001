//! `cargo xtask demo [FILE]`: a minute through the built CLAP plugins, delivered by the command.

mod sounds;

use anyhow::{Context, Result, ensure};
use periphon_io::wav::{Reader, Writer};
use periphon_test_host::{Audio, Plugin, Song, bundles};
use sounds::Synthesizer;
use std::path::Path;
use std::{env, process::Command};

const BLOCK: usize = 128;
/// Order 5.
const BUS: usize = 36;
const SECONDS: f64 = 60.0;
const VOICE_SECONDS: f64 = 15.0;
const REVERB: &str = "size=28 decay=2.4 pre_delay=22 treble_ratio=0.55 mix=0.08";

/// One track of the piece.
struct Track {
    /// In seconds.
    start: f64,
    sound: Vec<f32>,
    stage: &'static str,
    settings: &'static str,
    to_listen_for: &'static str,
}

fn tracks(voice: Vec<f32>, synthesizer: &mut Synthesizer) -> [Track; 5] {
    [
        Track {
            start: 0.0,
            sound: synthesizer.drone(SECONDS - 3.0),
            stage: "encoder",
            settings: "elevation=30 spread=120",
            to_listen_for: "A low drone lies all round you, and stays to the end.",
        },
        Track {
            start: 1.0,
            sound: voice,
            stage: "source",
            settings: "pattern=voice radius=0.1 azimuth=90 distance=4 path=spiral path_coils=1 \
                path_width=0.07 path_height=0 path_start=1 path_period=11 path_once=on attenuation=0.3",
            to_listen_for: "A voice circles in, and from 0:12 sings close to your left ear.",
        },
        Track {
            start: 17.0,
            sound: synthesizer.strings(14.0, 0.25, &[12, 19, 24, 27, 31, 27, 24, 19]),
            stage: "room",
            // A source that faces along a tiny circle turns on the spot.
            settings: "pattern=beam radius=0.6 source_x=2 tail=off path=circle path_around=position \
                path_size=0.01 path_facing=on path_start=17 path_period=6.5 gain=8",
            to_listen_for: "Strings turn on the spot in a room. While they face away, you hear the walls.",
        },
        Track {
            start: 31.0,
            sound: synthesizer.propeller(10.0),
            stage: "source",
            settings: "distance=5 elevation=40 path=line path_size=25 path_start=33 path_period=3 \
                path_once=on doppler=on air=on gain=9",
            to_listen_for: "A propeller starts on the right, and at 0:34 flies past with a falling pitch.",
        },
        Track {
            start: 41.0,
            sound: synthesizer.strings(16.0, 1.0 / 3.0, &[0, 12, 7, 15, 12, 19]),
            stage: "focus",
            settings: "distance=0.5 path=line path_size=3.5 path_reverse=on path_start=42 \
                path_period=13 path_once=on attenuation=0.6",
            to_listen_for: "A focus enters through the left wall of loudspeakers, and crosses just in front of you.",
        },
    ]
}

/// A plugin on a track.
struct Insert {
    // The audio side has to go before its plugin.
    audio: Audio,
    _plugin: Plugin,
}

impl Insert {
    fn new(stage: &str, inputs: usize, settings: &str, rate: f64) -> Result<Self> {
        let mut plugin = Plugin::open(stage)?;
        plugin.set_channels(inputs, BUS)?;
        plugin.set_offline(true)?;
        plugin.set(settings)?;
        let mut audio = plugin.activate(rate, BLOCK)?;
        audio.song = Some(Song::at(0.0, rate));
        Ok(Self { audio, _plugin: plugin })
    }
}

fn main() -> Result<()> {
    let arguments = Vec::from_iter(env::args_os().skip(1));
    ensure!(arguments.len() < 2, "usage: cargo xtask demo [FILE]");
    let own = arguments.first().map(Path::new);
    let own =
        own.map(|path| own_voice(path).with_context(|| path.display().to_string())).transpose()?;
    let rate = own.as_ref().map_or(48_000, |own| own.0);
    let mut synthesizer = Synthesizer { rate: rate.into(), random: fastrand::Rng::with_seed(1) };
    let voice = own.map_or_else(|| synthesizer.voice(VOICE_SECONDS), |own| own.1);
    let tracks = tracks(voice, &mut synthesizer);

    let folder = bundles::folder().with_file_name("demo");
    std::fs::create_dir_all(&folder)?;
    let folder = folder.canonicalize()?;
    render(&tracks, rate, &folder.join("demo.wav"))?;
    let deliver = ["deliver", "demo.wav", ".", "--only", "binaural,stereo"];
    println!("periphon {}", deliver.join(" "));
    let command =
        env::current_exe()?.with_file_name(format!("periphon{}", env::consts::EXE_SUFFIX));
    ensure!(
        Command::new(command).args(deliver).current_dir(&folder).status()?.success(),
        "nothing was delivered"
    );

    println!("\nPlay this on headphones: {}\n", folder.join("demo binaural.wav").display());
    tracks.iter().for_each(|track| println!("  0:{:02}  {}", track.start, track.to_listen_for));
    println!("\nAll share one reverberation. For a dome, give demo.wav to the concert player.");
    Ok(())
}

/// The rate of a file, and the start of its first channel, as loud as our own voice and with a fade.
fn own_voice(path: &Path) -> Result<(u32, Vec<f32>)> {
    let mut reader = Reader::open(path)?;
    let (rate, channels) = (reader.sample_rate(), reader.channels());
    let mut audio = vec![vec![0.0; (VOICE_SECONDS * f64::from(rate)) as usize]; channels];
    let (frames, mut voice) = (reader.read(&mut audio)?, audio.swap_remove(0));
    voice.truncate(frames);
    let peak = voice.iter().fold(1e-6, |peak: f32, sample| peak.max(sample.abs()));
    for (left, sample) in voice.iter_mut().rev().enumerate() {
        *sample *= 0.3 / peak * (10.0 * left as f32 / rate as f32).min(1.0);
    }
    Ok((rate, voice))
}

fn render(tracks: &[Track], rate: u32, master: &Path) -> Result<()> {
    let insert = |track: &Track| Insert::new(track.stage, 1, track.settings, rate.into());
    let mut inserts = tracks.iter().map(insert).collect::<Result<Vec<_>>>()?;
    let mut reverb = Insert::new("reverb", BUS, REVERB, rate.into())?;
    let (mut writer, frame_at) =
        (Writer::create(master, rate, BUS)?, |time| (time * f64::from(rate)) as usize);
    for frame in (0..frame_at(SECONDS)).step_by(BLOCK) {
        let mut bus = vec![vec![0.0; BLOCK]; BUS];
        for (track, insert) in tracks.iter().zip(&mut inserts) {
            let sample =
                |frame: usize| track.sound.get(frame.checked_sub(frame_at(track.start))?).copied();
            let dry = (frame..frame + BLOCK).map(|frame| sample(frame).unwrap_or(0.0)).collect();
            let placed = insert.audio.render(&[dry])?;
            bus.iter_mut()
                .flatten()
                .zip(placed.iter().flatten())
                .for_each(|(sum, sample)| *sum += sample);
        }
        writer.write(&reverb.audio.render(&bus)?, 0..BLOCK)?;
    }
    Ok(writer.finish()?)
}
