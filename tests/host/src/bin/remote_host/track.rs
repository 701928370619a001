//! One plugin in either format. Unless it is told otherwise, it plays at order 3.

use anyhow::{Context, Result, bail};
use periphon_dsp::engine::{Role, Stage};
use periphon_io::state::{Osc, State, Tracker};
use periphon_stages as stages;
use periphon_test_host::{
    Audio, Manner, ParamId, Plugin, Sent, Song, hex, signals::noise, vst3::Vst3,
};
use std::sync::atomic::Ordering::SeqCst;
use std::time::{SystemTime, UNIX_EPOCH};

pub const RATE: f64 = 48_000.0;
pub const BLOCK: usize = 256;
const COLOUR: [u8; 3] = [230, 120, 200];

pub struct Track {
    stage: &'static Stage,
    format: Format,
    longest_block: usize,
    noise: Vec<Vec<f32>>,
    pub edits: Vec<String>,
}

enum Format {
    // The audio side has to go before its plugin.
    Clap(Option<Box<Audio>>, Plugin),
    Vst3(Box<Vst3>),
}

fn option<'a>(settings: &[&'a str], name: &str) -> Option<&'a str> {
    settings.iter().find_map(|setting| setting.strip_prefix(name)?.strip_prefix('='))
}

/// `None` for a plugin that has just been added.
fn state(stage: &'static Stage, settings: &[&str]) -> Result<Option<Vec<u8>>> {
    if let Some(text) = option(settings, "--state") {
        return hex::decode(text).map(Some);
    }
    let mut state = State::new(stage);
    if let Some(port) = option(settings, "--osc") {
        let (port, tracker) = (port.parse()?, Tracker::ByAddress);
        state.settings.osc = Some(Osc { enabled: true, port, open_to_network: false, tracker });
    }
    for setting in settings.iter().filter(|setting| !setting.starts_with("--")) {
        let (id, text) = setting.split_once('=').context("a setting is id=value")?;
        state.values.set_text(id, text)?;
    }
    Ok(Some(state.encode(stage)?).filter(|_| !settings.contains(&"--new")))
}

impl Track {
    pub fn open(format: &str, stage: &str, settings: &[&str]) -> Result<Self> {
        let stage = stages::find(stage)?;
        let name = String::from(option(settings, "--track").unwrap_or_default()).leak();
        let state = state(stage, settings)?;
        let usual = if stage.output == Role::Loudspeakers { 32 } else { 16 };
        let [inputs, outputs, longest_block] =
            [("--inputs", 16), ("--outputs", usual), ("--block", BLOCK)]
                .map(|(name, usual)| option(settings, name).map_or(Ok(usual), str::parse));
        let (inputs, outputs, longest_block) = (inputs?, outputs?, longest_block?);
        let format = match format {
            "clap" | "bitwig" => {
                let manner = if format == "clap" { Manner::Usual } else { Manner::Bitwig };
                let mut plugin = Plugin::open_in(manner, stage.name)?;
                if manner == Manner::Usual {
                    plugin.set_channels(inputs, outputs)?;
                }
                plugin.name_track(name, COLOUR)?;
                state.iter().try_for_each(|state| plugin.load_state(state))?;
                Format::Clap(None, plugin)
            }
            "vst3" => {
                let mut plugin = Vst3::open(stage.name)?;
                plugin.set_channels(inputs, outputs)?;
                plugin.name_track(name, COLOUR)?;
                state.iter().try_for_each(|state| plugin.load_state(state))?;
                plugin.longest_block = longest_block;
                Format::Vst3(Box::new(plugin))
            }
            _ => bail!("there is no format '{format}'"),
        };
        let mut track =
            Self { stage, format, longest_block, noise: noise(16, BLOCK), edits: Vec::new() };
        track.restart(false)?;
        Ok(track)
    }

    pub fn restart(&mut self, is_offline: bool) -> Result<()> {
        match &mut self.format {
            Format::Clap(audio, plugin) => {
                audio.take().into_iter().for_each(|audio| plugin.deactivate(*audio));
                plugin.set_offline(is_offline)?;
                *audio = Some(Box::new(plugin.activate(RATE, self.longest_block)?));
                Ok(())
            }
            Format::Vst3(plugin) => {
                plugin.deactivate();
                plugin.activate(RATE, is_offline)
            }
        }
    }

    /// With no restart and no reset.
    pub fn set_offline(&mut self, is_offline: bool) -> Result<()> {
        match &mut self.format {
            Format::Clap(_, plugin) => plugin.set_offline(is_offline),
            Format::Vst3(plugin) => plugin.set_up(RATE, is_offline),
        }
    }

    /// From the next block on.
    pub fn set(&mut self, setting: &str) -> Result<()> {
        match &mut self.format {
            Format::Clap(audio, plugin) => {
                plugin.send(audio.as_mut().context("inactive")?, setting)
            }
            Format::Vst3(plugin) => plugin.set(setting),
        }
    }

    pub fn play_noise(&mut self) -> Result<()> {
        let noise = std::mem::take(&mut self.noise);
        let played = self.play(&noise, None);
        self.noise = noise;
        played.map(drop)
    }

    /// A block, and a turn of the main loop.
    pub fn play(&mut self, input: &[Vec<f32>], song: Option<Song>) -> Result<Vec<Vec<f32>>> {
        let (frames, mut output) = (input.first().context("no input")?.len(), Vec::new());
        let sent = match &mut self.format {
            Format::Clap(audio, plugin) => {
                let audio = audio.as_mut().context("inactive")?;
                audio.song = song;
                audio.buffers().load(input, 0..frames);
                audio.process(frames)?;
                audio.buffers().record(frames, &mut output);
                plugin.idle();
                audio.sent()
            }
            Format::Vst3(plugin) => {
                plugin.song = song;
                plugin.buffers.load(input, 0..frames);
                plugin.process(frames)?;
                plugin.buffers.record(frames, &mut output);
                plugin.take_sent()
            }
        };
        let time = SystemTime::now().duration_since(UNIX_EPOCH)?.as_micros();
        for edit in sent {
            let (step, id) = match edit {
                Sent::Begin(id) => ("begin", id),
                Sent::Value(id, _) => ("set", id),
                Sent::End(id) => ("end", id),
            };
            let param = self.stage.params().iter().find(|param| ParamId::of(&param.id) == id);
            self.edits.push(format!("{step}:{}:{time}", param.context("no such parameter")?.id));
        }
        Ok(output)
    }

    pub fn save(&mut self) -> Result<Vec<u8>> {
        match &mut self.format {
            Format::Clap(_, plugin) => plugin.save_state(),
            Format::Vst3(plugin) => plugin.save_state(),
        }
    }

    pub fn value(&mut self, id: &str) -> Result<f64> {
        let values = State::decode(self.stage, &self.save()?)?.values;
        Ok(values[values.find(id)?])
    }

    pub fn latency(&mut self) -> Result<usize> {
        match &mut self.format {
            Format::Clap(_, plugin) => plugin.latency(),
            Format::Vst3(plugin) => Ok(plugin.latency()),
        }
    }

    /// The widths of its input ports and of its output ports.
    pub fn ports(&mut self) -> Result<[Vec<usize>; 2]> {
        let widths =
            |masks: Vec<u64>| masks.iter().map(|mask| mask.count_ones() as usize).collect();
        match &mut self.format {
            Format::Clap(_, plugin) => plugin.ports(),
            Format::Vst3(plugin) => Ok(plugin.arrangements().map(widths)),
        }
    }

    /// Whether it wants a restart, and what it has written to the host's log.
    pub fn requests(&self) -> Result<(bool, String)> {
        let Format::Clap(_, plugin) = &self.format else { bail!("that is only for CLAP") };
        let requests = plugin.requests();
        Ok((requests.restart.load(SeqCst), requests.log.lock().expect("not poisoned").clone()))
    }

    #[cfg(any(target_os = "linux", windows))]
    pub fn editing(&mut self) -> &mut dyn periphon_test_host::window::Editing {
        match &mut self.format {
            Format::Clap(_, plugin) => plugin,
            Format::Vst3(plugin) => &mut **plugin,
        }
    }
}
