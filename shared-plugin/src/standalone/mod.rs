//! A stage as a program of its own, on JACK or on the system's audio.
#![allow(unsafe_code, reason = "audio drivers pass their buffers as a host does")]

mod bridge;
mod jack_client;
mod state_file;
mod system;
mod window;

use crate::Identity;
use crate::instance::{HostPort, Instance, NoHost};
use crate::ports::{self, Ports};
use anyhow::{Context, Result, bail};
use clap::Parser;
use crossbeam::channel::{self, Receiver, RecvTimeoutError, Sender};
use periphon_dsp::engine::Setup;
use periphon_io::{assets, state::State};
use periphon_ui::OscSettings;
use state_file::StateFile;
use std::{iter, path::PathBuf, process::ExitCode, sync::Arc, thread, time::Duration};

/// Plays an Ambisonic bus on loudspeakers, with no DAW.
#[derive(Parser)]
#[command(name = "periphon-standalone", version)]
struct Arguments {
    /// Parameters, such as layout=dome.json order=5
    #[arg(value_name = "ID=VALUE")]
    settings: Vec<String>,
    /// Read the settings from this file if it exists, and keep it up to date
    #[arg(long, value_name = "FILE")]
    state: Option<PathBuf>,
    /// Use JACK only. Without this or --system, JACK is used if it is running
    #[arg(long, conflicts_with_all = ["system", "input", "output"])]
    jack: bool,
    /// Use the system's audio
    #[arg(long)]
    system: bool,
    /// The system's input device
    #[arg(long, value_name = "NAME")]
    input: Option<String>,
    /// The system's output device
    #[arg(long, value_name = "NAME")]
    output: Option<String>,
    /// Input channels [default: 64, or as many as the device has]
    #[arg(long, value_name = "N", value_parser = channel_count())]
    inputs: Option<u16>,
    /// Output channels [default: 64, or as many as the device has]
    #[arg(long, value_name = "N", value_parser = channel_count())]
    outputs: Option<u16>,
    /// Leave the JACK outputs unconnected
    #[arg(long)]
    no_connect: bool,
    /// Listen for OSC on this port
    #[arg(long, value_name = "PORT")]
    osc: Option<u16>,
    /// Take OSC from other machines too
    #[arg(long, requires = "osc")]
    open_to_network: bool,
    /// Run without the editor
    #[arg(long)]
    no_window: bool,
    /// List the system's audio devices
    #[arg(long)]
    list: bool,
}

fn channel_count() -> clap::builder::RangedI64ValueParser<u16> {
    clap::value_parser!(u16).range(1..=Ports::MOST_CHANNELS as i64)
}

/// Why the program ends: the window was closed, or the audio was lost.
type Ending = Sender<Result<()>>;

pub fn main(identity: &'static Identity) -> ExitCode {
    let Err(error) = run(identity, &Arguments::parse()) else { return ExitCode::SUCCESS };
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}

fn run(identity: &'static Identity, arguments: &Arguments) -> Result<()> {
    if arguments.list {
        return system::list_devices();
    }
    let instance = Arc::new(Instance::new(identity, Arc::new(NoHost))?);
    let mut file = arguments.state.clone().map(StateFile::new);
    let saved = file.as_mut().map(|file| file.read(identity.stage)).transpose()?.flatten();
    configure(&instance, saved.unwrap_or_else(|| State::new(identity.stage)), arguments)?;

    let (ending, ended) = channel::bounded(4);
    let _audio = start_audio(&instance, arguments, &ending)?;
    if arguments.no_window {
        return supervise(&instance, file, &ended);
    }
    thread::scope(|scope| {
        // The window needs the main thread. It shows a loss of audio until it is closed.
        let supervisor = scope.spawn(|| {
            supervise(&instance, file, &ended)
                .inspect_err(|error| instance.report(&periphon_dsp::Error::new(error)))
        });
        let shown = window::show(&instance).context("the window cannot open; try --no-window");
        let _ = ending.try_send(Ok(()));
        shown.and(supervisor.join().unwrap_or_else(|_| bail!("internal error")))
    })
}

/// The command line goes over the saved state.
fn configure(instance: &Instance, mut state: State, arguments: &Arguments) -> Result<()> {
    let mut setup = Setup { values: state.values, assets: state.assets, ..instance.setup() };
    for setting in &arguments.settings {
        let (id, text) =
            setting.split_once('=').with_context(|| format!("'{setting}' is not id=value"))?;
        assets::assign(&mut setup, id, text)?;
    }
    (state.values, state.assets) = (setup.values, setup.assets);
    instance.restore(state);
    if let Some(port) = arguments.osc {
        let open_to_network = arguments.open_to_network;
        instance.set_osc(OscSettings {
            enabled: true,
            port,
            open_to_network,
            ..instance.osc_settings()
        });
    }
    Ok(())
}

/// The audio plays until the result is dropped.
fn start_audio(
    instance: &Arc<Instance>,
    arguments: &Arguments,
    ending: &Ending,
) -> Result<Box<dyn std::any::Any>> {
    if !arguments.system && arguments.input.is_none() && arguments.output.is_none() {
        match jack_client::connect(instance) {
            Ok(client) => return jack_client::start(client, instance, arguments, ending.clone()),
            Err(error) if arguments.jack => return Err(error),
            Err(error) => eprintln!("note: {error}, so the system's audio is used"),
        }
    }
    system::start(instance, arguments, ending)
}

fn usual_ports(instance: &Instance, arguments: &Arguments) -> Ports {
    let usual = ports::usual(instance.stage());
    let inputs = arguments.inputs.map_or(usual.inputs, usize::from);
    Ports { inputs, outputs: arguments.outputs.map_or(usual.outputs, usize::from), ..usual }
}

/// Refuses to start on a design that fails, since nobody may be watching an editor.
fn activate(instance: &Instance, driver: &str, sample_rate: u32, ports: Ports) -> Result<()> {
    instance.set_sample_rate(sample_rate.into());
    instance.set_ports(ports);
    instance.activate()?;
    if let Some(error) = &instance.session().status.error {
        bail!("{error}");
    }
    eprintln!("{driver}: {} inputs, {} outputs, {sample_rate} Hz", ports.inputs, ports.outputs);
    Ok(())
}

/// Plays one block of a driver's audio.
///
/// # Safety
/// Each pointer is valid for `frames` samples, and nothing else touches them during the call.
unsafe fn play(instance: &Instance, inputs: &[*mut f32], outputs: &[*mut f32], frames: usize) {
    let [input, output] =
        [inputs, outputs].map(|side| HostPort { channels: side.as_ptr(), count: side.len() });
    // SAFETY: the caller's promise.
    unsafe {
        let block = instance.with_player(|player| {
            player.begin(iter::once(input), iter::once(output), frames, false).finish()
        });
        if block.is_none() {
            output.silence(frames);
        }
    }
}

/// Prints what the editor would show and keeps the state file current, until the end.
fn supervise(
    instance: &Instance,
    mut file: Option<StateFile>,
    ended: &Receiver<Result<()>>,
) -> Result<()> {
    let (mut printed, mut outcome) = (Vec::new(), None);
    loop {
        let status = instance.session().status.clone();
        let saving = file.as_mut().and_then(|file| file.update(instance).err());
        let mut lines = status.summary.map(|summary| summary.notes).unwrap_or_default();
        lines.extend(
            [status.error, status.osc_error, saving.as_ref().map(|e| e.to_string())]
                .into_iter()
                .flatten(),
        );
        lines
            .iter()
            .filter(|line| !printed.contains(*line))
            .for_each(|line| eprintln!("note: {line}"));
        printed = lines;
        if let Some(outcome) = outcome {
            return saving.map_or(outcome, |error| Err(error.into()));
        }
        outcome = match ended.recv_timeout(Duration::from_secs(1)) {
            Err(RecvTimeoutError::Timeout) => None,
            received => Some(received.unwrap_or(Ok(()))),
        };
    }
}
