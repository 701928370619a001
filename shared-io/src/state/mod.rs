//! A plugin's saved state: everything that it needs to sound the same with its files gone.
//!
//! The bytes are the same in CLAP and VST3. An [`envelope`] holds a JSON header, and after it the
//! bytes of each loaded file.

mod ports;
mod settings;

pub use ports::{PortChoice, PortForm, Ports};
pub use settings::{Membership, Osc, Settings, Tracker, Window};

use crate::envelope::{self, Fault};
use crate::{Error, Result};
use periphon_dsp::engine::{Migration, Stage};
use periphon_dsp::params::{Assets, Param, Slot, Values};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read};

const LONGEST_HEADER: usize = 1 << 20;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub values: Values,
    /// What was playing, if `values` could not be designed. Only its structural values count.
    pub fallback: Values,
    pub assets: Assets,
    pub settings: Settings,
    /// The name of the preset that it is, or that it started from.
    pub preset: Option<String>,
    pub scene: Membership,
}

/// Values go by id and as text, so that a table may grow and change its order.
type Texts = BTreeMap<String, String>;

#[derive(Serialize, Deserialize)]
struct Header {
    stage: String,
    values: Texts,
    fallback: Texts,
    files: Vec<FileEntry>,
    settings: Settings,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    preset: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    scene: Option<Membership>,
}

#[derive(Serialize, Deserialize)]
struct FileEntry {
    parameter: String,
    name: String,
    length: usize,
}

impl State {
    /// What a new instance holds.
    pub fn new(stage: &'static Stage) -> Self {
        let (values, fallback) = (stage.defaults(), stage.defaults());
        let (assets, settings, preset, scene) = Default::default();
        Self { values, fallback, assets, settings, preset, scene }
    }

    pub fn encode(&self, stage: &Stage) -> Result<Vec<u8>> {
        let (mut files, mut contents) = (Vec::new(), Vec::new());
        for (&slot, asset) in &self.assets {
            let param = self.values.param(slot);
            let Some(kind) = param.file_kind else { continue };
            let bytes = kind.store(asset).map_err(|error| error.within(&asset.name))?;
            let (parameter, name) = (param.id.clone(), asset.name.clone());
            files.push(FileEntry { parameter, name, length: bytes.len() });
            contents.extend(bytes);
        }
        let departs = |slot| {
            let param = self.fallback.param(slot);
            param.structural && self.fallback[slot] != param.default
        };
        let header = Header {
            stage: stage.name.into(),
            values: to_texts(&self.values, |_| true),
            fallback: to_texts(&self.fallback, departs),
            files,
            settings: self.settings,
            preset: self.preset.clone(),
            scene: Some(self.scene.clone()).filter(|scene| *scene != Membership::default()),
        };
        let header = serde_json::to_vec(&header).map_err(Error::new)?;
        envelope::seal(&[&header, b"\n", &contents]).map_err(|fault| fault.of("state"))
    }

    /// Reads any bytes. It accepts them whole or not at all.
    pub fn decode(stage: &'static Stage, bytes: &[u8]) -> Result<Self> {
        Self::read(stage, bytes).map_err(|fault| fault.of("state"))
    }

    pub(crate) fn read(stage: &'static Stage, bytes: &[u8]) -> envelope::Result<Self> {
        let (version, body) = envelope::open(bytes)?;
        let Some(end) = body.iter().take(LONGEST_HEADER).position(|&byte| byte == b'\n') else {
            return Err(Fault::damaged("its header has no end"));
        };
        let header: Header = serde_json::from_slice(&body[..end]).map_err(Fault::damaged)?;
        if header.stage != stage.name {
            return Err(Fault::OfAnotherStage { own: header.stage, wanted: stage.name });
        }
        header.settings.check()?;
        let assets = restore_files(&stage.defaults(), &header.files, &body[end + 1..])?;
        let read = |texts| read_values(stage, version, texts, &assets);
        let (values, fallback) = (read(&header.values)?, read(&header.fallback)?);
        // Version 1 did not say, and played every lane as if it had one.
        let has_recorded_crossing = header.settings.has_recorded_crossing || version == 1;
        let settings = Settings { has_recorded_crossing, ..header.settings };
        let (preset, scene) = (header.preset, header.scene.unwrap_or_default());
        Ok(Self { values, fallback, assets, settings, preset, scene })
    }

    /// The preset's name, without reading the files after it or checking anything.
    pub(crate) fn peek_at_name(source: impl Read) -> Option<String> {
        peek(source)?.1.preset
    }

    /// The values, and each file's parameter and name, likewise.
    pub(crate) fn peek_at_values(
        stage: &'static Stage,
        source: impl Read,
    ) -> Option<(Values, Vec<(String, String)>)> {
        let (version, header) = peek(source)?;
        let values = read_values(stage, version, &header.values, &Assets::new()).ok()?;
        Some((values, header.files.into_iter().map(|file| (file.parameter, file.name)).collect()))
    }
}

/// The format version and the header.
fn peek(source: impl Read) -> Option<(u32, Header)> {
    let mut source = BufReader::new(source.take(LONGEST_HEADER as u64));
    let (mut prefix, mut line) = ([0; envelope::PREFIX], Vec::new());
    source.read_exact(&mut prefix).and_then(|()| source.read_until(b'\n', &mut line)).ok()?;
    Some((
        envelope::read_prefix(&prefix).map_or(0, |prefix| prefix.0),
        serde_json::from_slice(&line).ok()?,
    ))
}

/// The values of an older format version are made to sound as they did.
fn read_values(stage: &Stage, version: u32, texts: &Texts, assets: &Assets) -> Result<Values> {
    if version > 1 {
        return from_texts(stage, texts);
    }
    let Migration { if_missing, adjust } = stage.from_version_1;
    let implied = if_missing.iter().map(|&(id, text)| (id.into(), text.into()));
    let mut values = from_texts(stage, &implied.chain(texts.clone()).collect())?;
    adjust(&mut values, assets);
    Ok(values)
}

fn to_texts(values: &Values, wanted: impl Fn(Slot) -> bool) -> Texts {
    let text = |slot| (values.param(slot).id.clone(), values.param(slot).exact_text(values[slot]));
    values.slots().filter(|&slot| wanted(slot)).map(text).collect()
}

/// An id that is missing takes its default, and one from a later release is passed over.
fn from_texts(stage: &Stage, texts: &Texts) -> Result<Values> {
    let mut values = stage.defaults();
    for slot in values.slots() {
        let param = values.param(slot);
        if let Some(text) = texts.get(&param.id) {
            // A spare place played as the default, and may since have become a choice of its own.
            let was_spare = |error| Param::is_spare(text).then_some(param.default).ok_or(error);
            values.set(slot, param.parse(text).or_else(was_spare)?);
        }
    }
    Ok(values)
}

fn restore_files(
    values: &Values,
    files: &[FileEntry],
    mut contents: &[u8],
) -> envelope::Result<Assets> {
    let mut restored = Assets::new();
    for FileEntry { parameter, name, length } in files {
        let Some(bytes) = contents.split_off(..*length) else {
            return Err(Fault::damaged(format!("the file for {parameter:.40} is cut short")));
        };
        // Like its value, the file of another release's parameter is passed over.
        let Ok(slot) = values.find(parameter) else { continue };
        let Some(kind) = values.param(slot).file_kind.filter(|_| !restored.contains_key(&slot))
        else {
            return Err(Fault::damaged(format!("it has a file too many for {parameter}")));
        };
        let asset = kind.restore(name, bytes);
        restored.insert(slot, asset.map_err(|error| error.within(format_args!("{name:.100}")))?);
    }
    Ok(restored)
}
