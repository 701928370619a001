//! Equalizer APO's `Include:` and `Device:` lines, which decide what the other lines are played for.

use super::apo::{self, Reading};
use crate::{Result, file, text};
use periphon_dsp::refuse;
use std::path::{Component, Path, PathBuf};

/// In bytes, over all files.
const LARGEST_TEXT: usize = 1 << 20;
const MOST_FILES: usize = 32;
const HEADPHONES: [&str; 7] =
    ["headphone", "headset", "earphone", "kopfhörer", "casque", "auricular", "cuffie"];

/// One text for the headphones, from a file and those that it includes.
pub(super) fn gather(path: &Path, notes: &mut Vec<String>) -> Result<String> {
    let mut lines = Lines::default();
    lines.add_file(path, "", Scope::default())?;
    let device = choose_device(&lines.all, notes)?;
    let (mut gathered, mut reading, mut channel) = (String::new(), Reading::default(), ALL);
    for line in lines.all.iter().filter(|it| it.scope.device.is_none() || it.scope.device == device)
    {
        let command = line.command.clone();
        let sounds = command.and_then(|command| Ok(reading.add(&command)?.then_some(command)));
        let Some(command) = sounds.map_err(|error| error.within(&line.place))? else { continue };
        let own = line.scope.channel.as_deref().unwrap_or(ALL);
        if std::mem::replace(&mut channel, own) != own {
            gathered += &format!("{own}\n");
        }
        gathered += &format!("{command}\n");
    }
    Ok(gathered)
}

const ALL: &str = "Channel: all";

/// What a line applies to. A choice lasts until the next, or to the end of its file.
#[derive(Clone, Default)]
struct Scope {
    /// `None` for all.
    device: Option<String>,
    /// The latest `Channel:` line.
    channel: Option<String>,
}

struct Line {
    place: String,
    scope: Scope,
    /// A file that cannot be included is only a fault if its device is played.
    command: Result<String>,
}

#[derive(Default)]
struct Lines {
    all: Vec<Line>,
    files: usize,
    bytes: usize,
}

impl Lines {
    fn add_file(&mut self, path: &Path, name: &str, outer: Scope) -> Result<()> {
        let bytes = file::read(path, LARGEST_TEXT)?;
        (self.files, self.bytes) = (self.files + 1, self.bytes + bytes.len());
        if self.files > MOST_FILES || self.bytes > LARGEST_TEXT {
            refuse!("it includes more than {MOST_FILES} files or 1 MB; does it include itself?");
        }
        let mut scope = outer.clone();
        for (number, line) in (1..).zip(text::decode(&bytes)?.lines()) {
            let (command, place) =
                (apo::command(line), name.to_owned() + &apo::place(number, line));
            let (key, rest) = command.split_once(':').unwrap_or_default();
            let outcome = match (key.trim().to_lowercase().as_str(), text::label(rest)) {
                _ if command.is_empty() => continue,
                ("device", device) => {
                    let is_all = device.is_empty() || device.eq_ignore_ascii_case("all");
                    scope.device = if is_all { outer.device.clone() } else { Some(device) };
                    continue;
                }
                ("include", _) => {
                    let included = beside(path, rest.trim().trim_matches('"'));
                    let name = format!("{}: ", text::label(&file::name_of(&included)));
                    let Err(fault) = self.add_file(&included, &name, scope.clone()) else {
                        continue;
                    };
                    Err(fault)
                }
                ("channel", _) => {
                    scope.channel = Some(command.into());
                    Ok(command.into())
                }
                _ => Ok(command.into()),
            };
            self.all.push(Line { place, scope: scope.clone(), command: outcome });
        }
        Ok(())
    }
}

/// A path that leads out of the folder is another computer's, so only its last name counts.
fn beside(path: &Path, included: &str) -> PathBuf {
    let included = PathBuf::from(included.replace('\\', "/"));
    let stays = |part: Component| match part {
        Component::Normal(name) => !name.to_string_lossy().contains(':'),
        other => other == Component::CurDir,
    };
    let name = Path::new(included.file_name().unwrap_or_default());
    path.with_file_name(if included.components().all(stays) { &included } else { name })
}

/// The only device that has a correction, or the only one that is called headphones.
fn choose_device(lines: &[Line], notes: &mut Vec<String>) -> Result<Option<String>> {
    let sounds = |line: &&Line| {
        line.command.as_ref().map_or(true, |command| Reading::default().add(command) != Ok(false))
    };
    let mut devices: Vec<&str> =
        lines.iter().filter(sounds).filter_map(|line| line.scope.device.as_deref()).collect();
    devices.sort_unstable();
    devices.dedup();
    let is_worn = |name: &&str| HEADPHONES.iter().any(|word| name.to_lowercase().contains(word));
    match (&devices[..], &Vec::from_iter(devices.iter().copied().filter(is_worn))[..]) {
        ([] | [_], _) => Ok(devices.first().map(|&device| device.into())),
        (_, &[worn]) => {
            notes.push(format!("of its {} devices, only '{worn}' is played", devices.len()));
            Ok(Some(worn.into()))
        }
        _ => refuse!(
            "its Device: lines name '{}' and '{}', and do not show which are your headphones; \
             load a copy with only their section",
            devices[0],
            devices[1]
        ),
    }
}
