//! One plugin in either format, playing at order 3.

use anyhow::{Context, Result, bail};
use periphon_dsp::engine::{Role, Stage};
use periphon_io::state::{Osc, State, Tracker};
use periphon_stages as stages;
use periphon_test_host::{Audio, ParamId, Plugin, Sent, signals::noise, vst3::Vst3};
use std::time::{SystemTime, UNIX_EPOCH};

pub const RATE: f64 = 48_000.0;
pub const BLOCK: usize = 256;
const COLOUR: [u8; 3] = [230, 120, 200];

pub struct Track {
    stage: &'static Stage,
    format: Format,
    signal: Vec<Vec<f32>>,
    pub edits: Vec<String>,
}

enum Format {
    // The audio side has to go before its plugin.
    Clap(Box<Audio>, Plugin),
    Vst3(Box<Vst3>),
}

fn state(stage: &'static Stage, settings: &[&str]) -> Result<Vec<u8>> {
    let mut state = State::new(stage);
    for setting in settings {
        match setting.split_once('=').context("a setting is id=value")? {
            ("--state", hex) => {
                let byte = |place| {
                    Ok(u8::from_str_radix(hex.get(place..place + 2).context("no hex")?, 16)?)
                };
                return (0..hex.len()).step_by(2).map(byte).collect();
            }
            ("--osc", port) => {
                let (port, tracker) = (port.parse()?, Tracker::ByAddress);
                state.settings.osc =
                    Some(Osc { enabled: true, port, open_to_network: false, tracker });
            }
            ("--track", _) => {}
            (id, text) => state.values.set_text(id, text)?,
        }
    }
    Ok(state.encode(stage)?)
}

impl Track {
    pub fn open(format: &str, stage: &str, settings: &[&str]) -> Result<Self> {
        let stage = stages::find(stage)?;
        let name = settings.iter().find_map(|setting| setting.strip_prefix("--track="));
        let (name, state) =
            (String::from(name.unwrap_or_default()).leak(), state(stage, settings)?);
        let outputs = if stage.output == Role::Loudspeakers { 32 } else { 16 };
        let format = match format {
            "clap" => {
                let mut plugin = Plugin::open(stage.name)?;
                plugin.set_channels(16, outputs)?;
                plugin.name_track(name, COLOUR)?;
                plugin.load_state(&state)?;
                Format::Clap(Box::new(plugin.activate(RATE, BLOCK)?), plugin)
            }
            "vst3" => {
                let mut plugin = Vst3::open(stage.name)?;
                plugin.set_channels(16, outputs)?;
                plugin.name_track(name, COLOUR)?;
                plugin.load_state(&state)?;
                plugin.activate(RATE, false)?;
                Format::Vst3(Box::new(plugin))
            }
            _ => bail!("there is no format '{format}'"),
        };
        Ok(Self { stage, format, signal: noise(16, BLOCK), edits: Vec::new() })
    }

    /// A block, and a turn of the main loop.
    pub fn play(&mut self) -> Result<()> {
        let sent = match &mut self.format {
            Format::Clap(audio, plugin) => {
                audio.buffers().load(&self.signal, 0..BLOCK);
                audio.process(BLOCK)?;
                plugin.idle();
                audio.sent()
            }
            Format::Vst3(plugin) => {
                plugin.buffers.load(&self.signal, 0..BLOCK);
                plugin.process(BLOCK)?;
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
        Ok(())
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

    #[cfg(any(target_os = "linux", windows))]
    pub fn editing(&mut self) -> &mut dyn periphon_test_host::window::Editing {
        match &mut self.format {
            Format::Clap(_, plugin) => plugin,
            Format::Vst3(plugin) => &mut **plugin,
        }
    }
}
