//! Opens a plugin's editor on `$DISPLAY` while noise plays through it. Linux only.
//!
//! `cargo run -p periphon-test-host --example editor -- STAGE [SETTING ...]`
//!
//! A setting is a parameter's `id=value`, or one of `--channels=2x64`, `--window=900x580`,
//! `--zoom=2` (with `--window`), `--seconds=10`, `--song=61` (seconds) and `--library=PATH` (instead of the bundle).

#[cfg(not(target_os = "linux"))]
fn main() {
    eprintln!("this host opens windows only under X11");
}

#[cfg(target_os = "linux")]
fn main() -> anyhow::Result<()> {
    linux::run()
}

#[cfg(target_os = "linux")]
mod linux {
    use anyhow::{Context, Result};
    use periphon_dsp::engine::{Role, Setup};
    use periphon_io::{assets, state::State, state::Window};
    use periphon_stages::{self as stages, encoder};
    use periphon_test_host::{Audio, Plugin, Song, window::Editing};
    use std::collections::HashMap;
    use std::time::{Duration, Instant};
    use std::{env, thread};

    const RATE: f64 = 48_000.0;
    const BLOCK: usize = 1024;

    pub fn run() -> Result<()> {
        let mut words = env::args().skip(1);
        let stage = stages::find(&words.next().context("name a stage")?)?;
        let (mut setup, mut options) = (Setup::new(stage, RATE, 2), HashMap::new());
        for word in words {
            let (id, text) = word.split_once('=').context("a setting is id=value")?;
            match id.strip_prefix("--") {
                Some(option) => drop(options.insert(option.to_owned(), text.to_owned())),
                None => assets::assign(&mut setup, id, text)?,
            }
        }
        let number = |name, default| options.get(name).map_or(Ok(default), |text| text.parse());
        let mut plugin = match options.get("library") {
            Some(path) => Plugin::load(path.as_ref())?,
            None => Plugin::open(stage.name)?,
        };
        if let Some([inputs, outputs]) = pair(options.get("channels"))? {
            plugin.set_channels(inputs as usize, outputs as usize)?;
        }
        let mut state = State { values: setup.values, assets: setup.assets, ..State::new(stage) };
        let zoom = number("zoom", 1.0)?;
        state.settings.window = pair(options.get("window"))?.map(|size| Window { size, zoom });
        plugin.load_state(&state.encode(stage)?)?;

        let mut audio = plugin.activate(RATE, BLOCK)?;
        let start = options.get("song").map(|seconds| seconds.parse()).transpose()?;
        audio.song = start.map(|seconds| Song::at(seconds, RATE));
        let signal = signal(stage.input, audio.buffers().inputs())?;
        let mut window = plugin.open_editor(&format!("Periphon {}", stage.title))?;
        println!("{}", window.id());
        let end = Instant::now() + Duration::from_secs_f32(number("seconds", 10.0)?);
        thread::scope(|scope| {
            let playing = scope.spawn(|| play(&mut audio, &signal, end));
            while !playing.is_finished() {
                plugin.idle_editor(&mut window)?;
                thread::sleep(Duration::from_millis(10));
            }
            playing.join().expect("the audio thread does not panic")
        })?;
        plugin.close_editor(window)
    }

    fn pair(text: Option<&String>) -> Result<Option<[f32; 2]>> {
        let Some(text) = text else { return Ok(None) };
        let (first, second) = text.split_once('x').context("a pair is written 2x64")?;
        Ok(Some([first.parse()?, second.parse()?]))
    }

    /// Noise on every input or, for a bus, from three directions.
    fn signal(role: Role, inputs: usize) -> Result<Vec<Vec<f32>>> {
        let mut random = fastrand::Rng::with_seed(1);
        let mut channel = || (0..8 * BLOCK).map(|_| 0.3 * (random.f32() - 0.5)).collect();
        let noise: Vec<Vec<f32>> = (0..inputs.max(3)).map(|_| channel()).collect();
        if role != Role::Bus {
            return Ok(noise);
        }
        let scene = "sources=3 azimuth=35 elevation=15 azimuth_2=-70 elevation_2=40 gain_2=-3 \
                     azimuth_3=140 gain_3=-6";
        let setup = Setup { outputs: Some(inputs), ..Setup::new(&encoder::STAGE, RATE, 3) };
        Ok(setup.with(scene)?.engine()?.render(&noise[..3]))
    }

    fn play(audio: &mut Audio, signal: &[Vec<f32>], end: Instant) -> Result<()> {
        let starts = (0..signal[0].len()).step_by(BLOCK).cycle();
        for start in starts.take_while(|_| Instant::now() < end) {
            audio.buffers().load(signal, start..start + BLOCK);
            audio.process(BLOCK)?;
            thread::sleep(Duration::from_secs_f64(BLOCK as f64 / RATE));
        }
        Ok(())
    }
}
