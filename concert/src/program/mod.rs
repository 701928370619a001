//! `periphon-standalone`: its start, its threads and its end.

mod arguments;
mod memory;
mod saving;
mod state_file;

use crate::concert::{Concert, Shared};
use crate::devices::{self, Device, Output, Wanted};
use crate::osc::Addresses;
use crate::programme::{Content, Piece, Programme};
use crate::window::{self, Audio, Choice};
use arguments::Arguments;
use clap::Parser;
use memory::Memory;
use periphon_dsp::engine::Setup;
use periphon_dsp::params::{Key, common};
use periphon_dsp::{Error, Result, refuse};
use periphon_io::{assets, state::State};
use periphon_plugin::{Identity, Standalone, guard::lock};
use saving::Saver;
use state_file::StateFile;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::{process::ExitCode, thread, time::Duration};

const STEP: Duration = Duration::from_millis(20);

/// The program, round the Decoder's plugin.
pub fn main(identity: &'static Identity) -> ExitCode {
    let Err(error) = run(identity, &Arguments::parse()) else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

fn run(identity: &'static Identity, arguments: &Arguments) -> Result<()> {
    if arguments.list {
        return std::io::stdout().write_all(devices::list()?.as_bytes()).map_err(Error::new);
    }
    let (decoder, memory) =
        (Arc::new(Standalone::new(identity)?), Memory::new(!arguments.no_window));
    let state_file = configure(&decoder, arguments, &memory)?;
    let (programme, path) = programme(arguments, &decoder, &memory)?;
    let concert = open(&decoder, programme, path, arguments)?;
    let mut saver = Saver::new(&concert, state_file, &memory);

    let output = output(arguments, &memory)?;
    let has_pieces = !lock(&concert).programme().pieces.is_empty();
    lock(&concert).is_live = starts_live(arguments, &output, has_pieces);
    let mut device = Device::new(concert.clone(), wanted(output, arguments, &decoder));
    // That opens any live input.
    device.attend();
    // A window can show what is missing, and wait for it.
    if arguments.no_window
        || arguments.jack
        || arguments.output.is_some()
        || arguments.input.is_some()
    {
        device.state.clone()?;
        lock(&concert).troubles.pop().map_or(Ok(()), Err)?;
    }
    decoder.extend_osc(Addresses::of(&concert));
    arguments.osc.inspect(|&port| decoder.listen(port, arguments.open_to_network));
    prepare(&decoder, &concert);
    start(&mut lock(&concert), arguments)?;

    let (audio, is_ending) = (Arc::<Mutex<Audio>>::default(), AtomicBool::new(false));
    let until_the_end = |interval: Duration, work: &mut dyn FnMut()| {
        while !is_ending.load(Relaxed) {
            work();
            thread::sleep(interval);
        }
    };
    // Each of these can take long, and must not hold up another.
    let shown = thread::scope(|scope| {
        scope.spawn(|| until_the_end(STEP, &mut || lock(&concert).update()));
        scope.spawn(|| until_the_end(STEP, &mut || prepare(&decoder, &concert)));
        scope.spawn(|| until_the_end(5 * STEP, &mut || attend(&mut device, &audio, &memory)));
        scope.spawn(|| until_the_end(25 * STEP, &mut || saver.attend(&decoder, &audio)));
        let shown = match arguments.no_window {
            true => wait(&concert, arguments),
            false => {
                let (concert, audio) = (concert.clone(), audio.clone());
                let shown = decoder.show("Player", move |editor| {
                    window::open(editor, concert.clone(), audio.clone())
                });
                shown.map_err(|error| error.within("the window cannot open; try --no-window"))
            }
        };
        is_ending.store(true, Relaxed);
        shown
    });
    device.close();
    let recorded = lock(&concert).finish_recordings();
    shown.and(saver.save(&decoder)).and(recorded)
}

/// The command line goes over the saved state. Returns the file to keep up to date.
fn configure(
    decoder: &Standalone,
    arguments: &Arguments,
    memory: &Memory,
) -> Result<Option<StateFile>> {
    let (stage, has_settings) = (decoder.setup().stage, arguments.settings().next().is_some());
    let own = memory.state().filter(|_| !has_settings);
    let mut file = arguments.state.clone().or(own).map(StateFile::new);
    let saved = file.as_mut().map(|file| file.read(stage)).transpose()?.flatten();
    let mut state = saved.unwrap_or_else(|| State::new(stage));
    state.values.stop_momentary();
    let mut setup = Setup { values: state.values, assets: state.assets, ..decoder.setup() };
    arguments.settings().try_for_each(|(id, text)| assets::assign(&mut setup, id, text))?;
    (state.values, state.assets) = (setup.values, setup.assets);
    decoder.restore(state);
    Ok(file.filter(|_| arguments.state.is_some() || !arguments.no_window))
}

/// The programme, and where it is saved.
fn programme(
    arguments: &Arguments,
    decoder: &Standalone,
    memory: &Memory,
) -> Result<(Programme, Option<PathBuf>)> {
    let starts_playing = arguments.play || arguments.loops;
    let path = match arguments.files()[..] {
        [only] if Programme::is_named(only) => Some(crate::programme::whole_path(only)),
        [] if starts_playing => refuse!("name the files or the programme to play"),
        [] => memory.programme(),
        ref files => return Ok((of_files(files, arguments, decoder)?, None)),
    };
    let is_there =
        |path: &&PathBuf| starts_playing || !path.try_exists().is_ok_and(|exists| !exists);
    Ok((
        path.as_ref()
            .filter(is_there)
            .map(|path| Programme::read(path))
            .transpose()?
            .unwrap_or_default(),
        path,
    ))
}

fn of_files(files: &[&Path], arguments: &Arguments, decoder: &Standalone) -> Result<Programme> {
    if files.iter().any(|file| Programme::is_named(file)) || files.len() > Programme::MOST_PIECES {
        refuse!("name one programme, or up to {} audio files", Programme::MOST_PIECES);
    }
    // As in `periphon render`, it says what the files are.
    let values = decoder.setup().values;
    let names_it = |(id, _): (&str, _)| values.find(id) == Ok(common::NORMALIZATION.slot());
    let convention = arguments.settings().any(names_it).then(|| values.get(common::NORMALIZATION));
    let piece = |file: &&Path| {
        let mut piece = Piece::new(file);
        piece.next_follows = arguments.play || arguments.loops;
        piece.source.content = convention.map_or(Content::Auto, Content::Bus);
        piece
    };
    let mut programme = Programme::default();
    programme.pieces = files.iter().map(piece).collect();
    Ok(programme)
}

/// To play at once, the files have to be open. One that was named and is unreadable is an error.
fn open(
    decoder: &Arc<Standalone>,
    programme: Programme,
    path: Option<PathBuf>,
    arguments: &Arguments,
) -> Result<Shared> {
    let mut concert = Concert::new(decoder.clone())?;
    concert.open(programme, path);
    let pieces = concert
        .programme()
        .pieces
        .iter()
        .filter(|_| arguments.play || arguments.loops || arguments.no_window);
    for (index, piece) in pieces.enumerate() {
        while concert.facts(piece.id).is_none() {
            thread::sleep(STEP / 10);
        }
        let named = arguments.files().get(index).copied().filter(|file| !Programme::is_named(file));
        if let (Some(file), Some(Err(error))) = (named, concert.facts(piece.id)) {
            return Err(error.within(file.display()));
        }
    }
    Ok(Arc::new(Mutex::new(concert)))
}

fn output(arguments: &Arguments, memory: &Memory) -> Result<Output> {
    if arguments.system || arguments.input.is_some() || arguments.output.is_some() {
        return Ok(Output::System(arguments.output.clone()));
    }
    Ok(match memory.output().filter(|_| !arguments.jack) {
        Some(chosen) => Output::System(Some(chosen)),
        None => match Device::is_jack_running() {
            Ok(()) => Output::Jack,
            Err(error) if arguments.jack => return Err(error),
            Err(error) => {
                eprintln!("note: {error}, so the system's audio is used");
                Output::System(None)
            }
        },
    })
}

fn starts_live(arguments: &Arguments, output: &Output, has_pieces: bool) -> bool {
    let Arguments { live, input, inputs, system, no_window, state, .. } = arguments;
    // A laptop's microphone would howl, so the system's usual input is never played unasked.
    let is_safe = *output == Output::Jack || *system || arguments.output.is_some() || *no_window;
    let is_only_decoder = state.is_some() || arguments.settings().next().is_some();
    let is_for_live = arguments.files().is_empty() && (is_only_decoder || !has_pieces);
    *live || input.is_some() || inputs.is_some() || (is_safe && is_for_live)
}

fn wanted(output: Output, arguments: &Arguments, decoder: &Standalone) -> Wanted {
    const USUAL_OUTPUTS: u16 = 64;
    let design = Setup { inputs: 4, outputs: None, ..decoder.setup() }.design();
    let needed = design.map_or(0, |design| design.summary.output.channels() as u16);
    let Arguments { ref input, inputs, outputs, no_connect, .. } = *arguments;
    Wanted {
        output,
        input: input.clone(),
        inputs,
        outputs,
        usual_outputs: needed.max(USUAL_OUTPUTS),
        connects: !no_connect,
    }
}

fn start(concert: &mut Concert, arguments: &Arguments) -> Result<()> {
    concert.record_to = arguments.record.clone();
    concert.never_waits = arguments.no_window && arguments.osc.is_none();
    concert.always_loops = arguments.loops;
    if arguments.play || arguments.loops {
        concert.go();
    }
    concert.update();
    match concert.troubles.last() {
        Some(trouble) if arguments.record.is_some() && concert.record_to.is_none() => {
            Err(trouble.clone())
        }
        _ => Ok(()),
    }
}

fn prepare(decoder: &Standalone, concert: &Shared) {
    let widths = lock(concert).widths();
    widths.into_iter().for_each(|width| decoder.prepare_for(width));
}

/// Looks after the device, and after what the window asks about it.
fn attend(device: &mut Device, audio: &Mutex<Audio>, memory: &Memory) {
    let chosen = lock(audio).chosen.take();
    if let Some(Choice { id, .. }) = chosen {
        memory.keep_output(id.as_deref());
        device.change_to(id.map_or(Output::Jack, |id| Output::System(Some(id))));
    }
    if std::mem::take(&mut lock(audio).wants_choices) {
        let system =
            devices::output_names().into_iter().map(|(id, name)| Choice { id: Some(id), name });
        let choices =
            [Choice { id: None, name: "JACK".into() }].into_iter().chain(system).collect();
        lock(audio).choices = choices;
    }
    device.attend();
    lock(audio).state = Some(device.state.clone());
}

/// Until Ctrl-C, or the end of what was played at once.
fn wait(concert: &Shared, arguments: &Arguments) -> Result<()> {
    /// For the Decoder's delays and the device's buffers.
    const RINGING: Duration = Duration::from_millis(500);
    static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);
    ctrlc::set_handler(|| IS_INTERRUPTED.store(true, Relaxed)).map_err(Error::new)?;
    while !IS_INTERRUPTED.load(Relaxed) {
        if arguments.play && lock(concert).has_ended() {
            thread::sleep(RINGING);
            break;
        }
        thread::sleep(STEP);
    }
    Ok(())
}
