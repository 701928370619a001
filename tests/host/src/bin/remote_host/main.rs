//! A host in a process of its own, for tests of the link. It plays noise through its plugins in real
//! time, unless it is given `--stepped`. It answers each line of its input with one: `ok` and any result,
//! or `error` and the cause.
//!
//! | Line | Result |
//! |---|---|
//! | `open clap\|bitwig\|vst3 STAGE [id=value] [--track=NAME] [--osc=PORT] [--state=HEX] [--new] [--inputs=N] [--outputs=N] [--block=N]` | Its place N |
//! | `play N none\|stopped:FRAME\|playing:FRAME OUTPUTS HEX...` | At most so many outputs, for these inputs |
//! | `restart N live\|offline`, `mode N live\|offline`, `set N id=value` | Nothing |
//! | `latency N`, `ports N`, `wants-restart N`, `log N` | What the host has been told |
//! | `close N`, `save N`, `value N ID` | Nothing, the state in hex, the value |
//! | `edits N` | What it has told the host since: `begin:ID:MICROSECONDS`, `set:…` and `end:…` |
//! | `show N`, `point X Y`, `button down\|up` | Opens its editor, and works the mouse in points |

mod track;

use anyhow::{Context, Result, bail};
#[cfg(any(target_os = "linux", windows))]
use periphon_test_host::window::{self, HostWindow};
use periphon_test_host::{Song, hex};
use std::time::{Duration, Instant};
use std::{io, sync::mpsc, thread};
use track::{BLOCK, RATE, Track};

#[derive(Default)]
struct Host {
    tracks: Vec<Option<Track>>,
    #[cfg(any(target_os = "linux", windows))]
    window: Option<(usize, HostWindow)>,
}

fn main() -> Result<()> {
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        io::stdin().lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    let (mut host, mut due) = (Host::default(), Instant::now());
    let period = Duration::from_secs_f64(BLOCK as f64 / RATE);
    let is_stepped = std::env::args().any(|argument| argument == "--stepped");
    loop {
        due = if is_stepped { Instant::now() + Duration::from_secs(3600) } else { due };
        match lines.recv_timeout(due.saturating_duration_since(Instant::now())) {
            Ok(line) => match host.obey(&line.split_whitespace().collect::<Vec<_>>()) {
                Ok(result) => println!("ok {result}"),
                Err(error) => println!("error {error:#}"),
            },
            Err(mpsc::RecvTimeoutError::Disconnected) => return host.hide(),
            Err(mpsc::RecvTimeoutError::Timeout) => {}
        }
        if Instant::now() >= due {
            due = Instant::now().max(due + period);
            host.tracks.iter_mut().flatten().try_for_each(Track::play_noise)?;
            host.attend_window()?;
        }
    }
}

fn nothing(outcome: Result<()>) -> Result<String> {
    outcome.map(|()| String::new())
}

fn read_song(word: &str) -> Result<Option<Song>> {
    let Some((state, frame)) = word.split_once(':') else { return Ok(None) };
    Ok(Some(Song {
        is_playing: state == "playing",
        ..Song::at(frame.parse::<f64>()? / RATE, RATE)
    }))
}

impl Host {
    fn track(&mut self, place: &str) -> Result<&mut Track> {
        self.tracks
            .get_mut(place.parse::<usize>()?)
            .and_then(Option::as_mut)
            .context("no such track")
    }

    fn obey(&mut self, words: &[&str]) -> Result<String> {
        Ok(match *words {
            ["open", format, stage, ref settings @ ..] => {
                self.tracks.push(Some(Track::open(format, stage, settings)?));
                (self.tracks.len() - 1).to_string()
            }
            ["close", place] => {
                *self.tracks.get_mut(place.parse::<usize>()?).context("no such track")? = None;
                String::new()
            }
            ["play", place, song, outputs, ref input @ ..] => {
                let input = hex::to_signal(input.iter().copied())?;
                let mut output = self.track(place)?.play(&input, read_song(song)?)?;
                output.truncate(outputs.parse()?);
                hex::from_signal(&output)
            }
            ["restart", place, mode] => nothing(self.track(place)?.restart(mode == "offline"))?,
            ["mode", place, mode] => nothing(self.track(place)?.set_offline(mode == "offline"))?,
            ["set", place, setting] => nothing(self.track(place)?.set(setting))?,
            ["latency", place] => self.track(place)?.latency()?.to_string(),
            ["ports", place] => format!("{:?}", self.track(place)?.ports()?),
            ["wants-restart", place] => self.track(place)?.requests()?.0.to_string(),
            ["log", place] => self.track(place)?.requests()?.1,
            ["save", place] => hex::encode(&self.track(place)?.save()?),
            ["value", place, id] => self.track(place)?.value(id)?.to_string(),
            ["edits", place] => std::mem::take(&mut self.track(place)?.edits).join(" "),
            _ => nothing(self.work_window(words))?,
        })
    }
}

#[cfg(any(target_os = "linux", windows))]
impl Host {
    fn work_window(&mut self, words: &[&str]) -> Result<()> {
        match (words, &self.window) {
            (["show", place], None) => {
                self.window =
                    Some((place.parse()?, self.track(place)?.editing().open_editor("Periphon")?));
                Ok(())
            }
            (["point", x, y], Some((_, window))) => {
                let points: [f64; 2] = [x.parse()?, y.parse()?];
                window.point_at(points.map(|points| (points * window::system_scale()) as u32))
            }
            (["button", way], Some((_, window))) => window.set_button(*way == "down"),
            _ => bail!("{words:?} cannot be done"),
        }
    }

    fn attend_window(&mut self) -> Result<()> {
        #[cfg(windows)]
        window::dispatch_messages();
        let Some((place, window)) = &mut self.window else { return Ok(()) };
        self.tracks[*place].as_mut().context("it was closed")?.editing().idle_editor(window)
    }

    fn hide(&mut self) -> Result<()> {
        let Some((place, window)) = self.window.take() else { return Ok(()) };
        self.tracks[place].as_mut().context("it was closed")?.editing().close_editor(window)
    }
}

#[cfg(not(any(target_os = "linux", windows)))]
impl Host {
    fn work_window(&mut self, words: &[&str]) -> Result<()> {
        bail!("{words:?} cannot be done")
    }

    fn attend_window(&mut self) -> Result<()> {
        Ok(())
    }

    fn hide(&mut self) -> Result<()> {
        Ok(())
    }
}
