//! A stage as a program of its own, on JACK or on the system's audio.
#![allow(unsafe_code, reason = "audio drivers pass their buffers as a host does")]

mod arguments;
mod bridge;
mod driver;
mod jack_client;
mod state_file;
mod system;
mod window;

use crate::editor::Editable;
use crate::identity::Identity;
use crate::instance::Instance;
use crate::shared::NoHost;
use anyhow::{Context, Result, bail};
use arguments::Arguments;
use clap::Parser;
use driver::Ending;
use periphon_dsp::engine::Setup;
use periphon_io::state::Osc;
use periphon_io::{assets, state::State};
use state_file::StateFile;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::{process::ExitCode, sync::Arc, thread, time::Duration};

pub fn main(identity: &'static Identity) -> ExitCode {
    let Err(error) = run(identity, &Arguments::parse()) else { return ExitCode::SUCCESS };
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}

fn run(identity: &'static Identity, arguments: &Arguments) -> Result<()> {
    if arguments.list {
        return system::list_devices();
    }
    let instance = Arc::new(identity.instantiate(Arc::new(NoHost))?);
    let mut file = arguments.state.clone().map(StateFile::new);
    let saved = file.as_mut().map(|file| file.read(identity.stage)).transpose()?.flatten();
    configure(&instance, saved.unwrap_or_else(|| State::new(identity.stage)), arguments)?;

    let (ending, ended) = mpsc::sync_channel(4);
    let _audio = start_audio(&instance, arguments, &ending)?;
    if arguments.no_window {
        return supervise(&instance, file, ended);
    }
    thread::scope(|scope| {
        // The window needs the main thread. It shows a loss of audio until it is closed.
        let supervisor = scope.spawn(|| {
            supervise(&instance, file, ended)
                .inspect_err(|error| instance.report(&periphon_dsp::Error::new(error)))
        });
        let shown = window::show(&Editable::new(&instance, identity))
            .context("the window cannot open; try --no-window");
        let _ = ending.try_send(Ok(()));
        shown.and(supervisor.join().unwrap_or_else(|_| bail!("internal error")))
    })
}

/// The command line goes over the saved state.
fn configure(instance: &Instance, mut state: State, arguments: &Arguments) -> Result<()> {
    state.values.stop_momentary();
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
        instance.osc.set(Osc { enabled: true, port, open_to_network, ..instance.osc.settings() });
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

/// Prints what the editor would show and keeps the state file current, until the end.
fn supervise(
    instance: &Instance,
    mut file: Option<StateFile>,
    ended: Receiver<Result<()>>,
) -> Result<()> {
    let (mut printed, mut outcome) = (Vec::new(), None);
    loop {
        let status = instance.session().status.clone();
        let saving = file.as_mut().and_then(|file| file.update(instance).err());
        let notes = status.summary.iter().flat_map(|summary| &summary.notes);
        let errors = status.error.iter().chain(&saving).map(ToString::to_string);
        let lines: Vec<_> =
            notes.map(ToString::to_string).chain(errors).chain(status.osc_error).collect();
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
