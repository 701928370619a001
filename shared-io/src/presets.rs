//! The user's own presets. Each is a [state](crate::state) with a name, in a file of its own.

use crate::state::State;
use crate::{Error, Result, envelope, file};
use periphon_dsp::engine::{Setup, Stage};
use periphon_dsp::params::{Asset, Assets, Slot, Values};
use periphon_dsp::refuse;
use std::path::{Path, PathBuf};
use std::{fs, sync::Arc};

pub const EXTENSION: &str = "periphon";

/// In characters.
pub const LONGEST_NAME: usize = 60;

#[derive(Clone)]
pub struct Preset {
    pub name: String,
    pub values: Values,
    pub assets: Assets,
    stage: &'static Stage,
}

impl Preset {
    /// The setup's values and the files that it plays, less what must not start by itself.
    pub fn new(name: &str, setup: &Setup) -> Result<Self> {
        let name = tidy(name);
        if name.is_empty() {
            refuse!("a preset needs a name");
        }
        let (mut values, mut assets) = (setup.values.clone(), setup.assets.clone());
        values.stop_momentary();
        assets.retain(|&slot, _| values.plays_file(slot));
        Ok(Self { name, values, assets, stage: setup.stage })
    }

    /// Reads a file whole or not at all.
    pub fn read(stage: &'static Stage, path: &Path) -> Result<Self> {
        let read = || {
            let bytes = file::read(path, envelope::LARGEST_BODY)?;
            let State { values, assets, preset: name, .. } =
                State::read(stage, &bytes).map_err(|fault| fault.of("preset"))?;
            let name = name.filter(|name| !tidy(name).is_empty()).unwrap_or_else(|| stem(path));
            Self::new(&name, &Setup { values, assets, ..Setup::new(stage, 48e3, 1) })
        };
        read().map_err(|error: Error| error.within(file::name_of(path)))
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        file::check_name(path, &[EXTENSION])?;
        file::write(path, &self.encode()?)
    }

    fn encode(&self) -> Result<Vec<u8>> {
        let (stage, values, assets) = (self.stage, &self.values, &self.assets);
        let preset = Some(self.name.clone());
        State { values: values.clone(), assets: assets.clone(), preset, ..State::new(stage) }
            .encode(stage)
    }

    /// Safe on every system, whatever the name. The checksum tells apart names that differ only in
    /// what is left out, and keeps clear of Windows's reserved ones.
    pub fn file_name(&self) -> String {
        let words = self.name.split(|c: char| !c.is_ascii_alphanumeric());
        let words: String = words.filter(|word| !word.is_empty()).flat_map(|w| [w, "-"]).collect();
        format!("{words}{:08x}.{EXTENSION}", crc32fast::hash(self.name.to_lowercase().as_bytes()))
    }
}

/// One line of text, of a length that fits a menu.
fn tidy(name: &str) -> String {
    let words = name.split(|c: char| c.is_whitespace() || c.is_control());
    let line = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    line.chars().take(LONGEST_NAME).collect::<String>().trim_end().into()
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// One plugin's presets, in a folder of its own.
#[derive(Clone)]
pub struct Library {
    stage: &'static Stage,
    folder: PathBuf,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub name: String,
    pub path: PathBuf,
}

impl Library {
    pub fn new(user_folder: &Path, stage: &'static Stage) -> Self {
        Self { stage, folder: user_folder.join(stage.title) }
    }

    /// By name. A damaged file is listed too, so that choosing it can say what is wrong.
    pub fn list(&self) -> Vec<Entry> {
        let paths = self.folder.read_dir().into_iter().flatten().flatten().map(|one| one.path());
        let entry = |path: PathBuf| {
            let name = file::open(&path).ok().and_then(State::peek_at_name);
            let name = name.map(|name| tidy(&name)).filter(|name| !name.is_empty());
            Entry { name: name.unwrap_or_else(|| tidy(&stem(&path))), path }
        };
        let mut entries: Vec<_> =
            paths.filter(|path| file::extension(path) == EXTENSION).map(entry).collect();
        entries.sort_by_key(|entry| (entry.name.to_lowercase(), entry.path.clone()));
        entries
    }

    /// The entry of this name, in any letter case.
    pub fn find(&self, name: &str) -> Option<Entry> {
        let wanted = tidy(name).to_lowercase();
        self.list().into_iter().find(|entry| entry.name.to_lowercase() == wanted)
    }

    /// A preset to compare settings with, which is quick to read: its files have names and no contents.
    pub fn outline(&self, entry: &Entry) -> Option<Preset> {
        let (values, files) = State::peek_at_values(self.stage, file::open(&entry.path).ok()?)?;
        let asset = |(id, name): (String, String)| {
            Some((values.find(&id).ok()?, Asset::new(name, Arc::new(()))))
        };
        let assets = files.into_iter().filter_map(asset).collect();
        Preset::new(&entry.name, &Setup { values, assets, ..Setup::new(self.stage, 48e3, 1) }).ok()
    }

    /// Whether reading a preset may take long enough to stall a window.
    pub fn is_slow_to_read(&self, path: &Path) -> bool {
        let outline = self.outline(&Entry { name: stem(path), path: path.into() });
        // Large responses are in a file of their own.
        let may_be_elsewhere = |slot: &Slot| {
            self.stage.params()[slot.0].file_kind.is_some_and(|kind| kind.may_store_path())
        };
        outline.is_some_and(|preset| preset.assets.keys().any(may_be_elsewhere))
            || fs::metadata(path).is_ok_and(|file| file.len() > 1 << 20)
    }

    /// Replaces a preset of the same name.
    pub fn save(&self, preset: &Preset) -> Result<()> {
        fs::create_dir_all(&self.folder)
            .map_err(|error| file::describe(error).within(self.folder.display()))?;
        let known = self.find(&preset.name).map(|entry| entry.path);
        preset.write(&known.unwrap_or_else(|| self.folder.join(preset.file_name())))
    }

    /// Copies somebody's file in. If another preset has its name, it gets a number.
    pub fn import(&self, path: &Path) -> Result<Preset> {
        let mut preset = Preset::read(self.stage, path)?;
        let base: String = preset.name.chars().take(LONGEST_NAME - 4).collect();
        for number in 2..1000 {
            let Some(entry) = self.find(&preset.name) else {
                return self.save(&preset).map(|()| preset);
            };
            if Preset::read(self.stage, &entry.path).and_then(|own| own.encode()) == preset.encode()
            {
                return Ok(preset);
            }
            preset.name = tidy(&format!("{base} {number}"));
        }
        refuse!("there are too many presets named {base}")
    }

    pub fn delete(&self, entry: &Entry) -> Result<()> {
        fs::remove_file(&entry.path).map_err(|error| file::describe(error).within(&entry.name))
    }
}
