//! `STAGE [id=value ...] ...` from the command line, as setups that fit together.

use periphon_dsp::engine::{Engine, Port, Role, Setup, Stage};
use periphon_dsp::lift::Lifted;
use periphon_dsp::params::common::ClockParams;
use periphon_dsp::params::{Key, Slot, Switch, common};
use periphon_dsp::path::Drawing;
use periphon_dsp::pattern::{Pattern, PatternChoice};
use periphon_dsp::spatial::Order;
use periphon_dsp::{Note, Result, Severity, refuse};
use periphon_io::automation::Breakpoints;
use periphon_io::presets::Preset;
use periphon_io::{assets, responses};
use periphon_stages::{self as stages, binaural, decoder, rotator};
use std::path::{Path, PathBuf};

/// One stage of a chain, before its channel count is known.
pub struct ChainEntry {
    pub setup: Setup,
    /// From `id=A..B`, over a time of 0 to 1.
    pub ramps: Vec<(Slot, Breakpoints)>,
    /// The files that its settings have loaded.
    pub files: Vec<PathBuf>,
    given: Vec<Slot>,
    /// Those that a preset has changed, which later settings may change again.
    preset: Vec<Slot>,
}

impl ChainEntry {
    pub fn new(stage: &'static Stage, sample_rate: f64) -> Self {
        let (ramps, files, given, preset) = Default::default();
        Self { setup: Setup::new(stage, sample_rate, 0), ramps, files, given, preset }
    }

    /// Applies one `id=value` or `id=A..B`. A ramp also sets its first value.
    pub fn apply(&mut self, setting: &str) -> Result<()> {
        let Some((id, text)) = setting.split_once('=') else {
            refuse!("'{setting}' is not id=value");
        };
        if id.eq_ignore_ascii_case("preset") {
            return self.load_preset(Path::new(text));
        }
        let slot = self.setup.values.find(id)?;
        let param = self.setup.values.param(slot);
        if self.given.contains(&slot) {
            refuse!("{} is given twice", param.id);
        }
        self.given.push(slot);
        if let Some(kind) = param.file_kind {
            assets::assign(&mut self.setup, id, text)?;
            if kind.may_store_path() {
                self.files.extend(responses::members_of_set(Path::new(text)).unwrap_or_default());
            }
            self.files.extend(param.parse(text).is_err().then(|| text.into()));
            return Ok(());
        }
        match text.split_once("..").or(text.split_once('…')) {
            None => assets::assign(&mut self.setup, id, text)?,
            Some((from, to)) if to.starts_with('.') => {
                let to = to.trim_start_matches('.');
                refuse!("a ramp has two dots: write {from}..{to}, or {from}..0.{to} for a fraction")
            }
            Some(_) if !param.is_continuous() => refuse!("{} cannot be ramped", param.id),
            Some((from, to)) => {
                let (from, to) = (param.parse_unwrapped(from)?, param.parse_unwrapped(to)?);
                self.ramps.push((slot, Breakpoints::new(param, vec![(0.0, from), (1.0, to)])?));
                self.setup.values.set(slot, from);
            }
        }
        Ok(())
    }

    /// What was set before it stays.
    fn load_preset(&mut self, path: &Path) -> Result<()> {
        let Preset { values, mut assets, .. } = Preset::read(self.setup.stage, path)?;
        // These say how a host carries the sound.
        let of_host = [values.table().roles.link.map(Key::slot), Some(common::BYPASS.slot())];
        for slot in values
            .slots()
            .filter(|slot| !self.given.contains(slot) && !of_host.contains(&Some(*slot)))
        {
            self.setup.values.set(slot, values[slot]);
            self.setup.assets.extend(assets.remove_entry(&slot));
            self.preset.extend(values.is_changed(slot).then_some(slot));
        }
        self.files.push(path.into());
        Ok(())
    }

    /// A path with times of its own plays as it was written, unless the user has set its clock.
    fn follow_times(&mut self) {
        let Setup { values, assets, .. } = &self.setup;
        let seconds = assets.values().find_map(|file| file.data::<Drawing>()?.seconds());
        let is_free =
            |clock: &ClockParams| !self.is_given(clock.unit) && !self.is_given(clock.period);
        if let Some((clock, seconds)) = values.table().roles.clock.filter(is_free).zip(seconds) {
            let (unit, period) = clock.for_lap(seconds, values);
            self.setup.values.choose(clock.unit, unit);
            self.setup.values.set(clock.period, period);
        }
    }

    /// Whether the user has set a parameter, even to its default.
    pub fn is_given(&self, key: impl Key) -> bool {
        self.given.contains(&key.slot()) || self.preset.contains(&key.slot())
    }

    /// Whether the user has said anything about the order that it works at.
    pub fn has_own_order(&self) -> bool {
        let stage = self.setup.stage;
        self.is_given(common::ORDER)
            || self.extra_w().is_some_and(|switch| self.is_given(switch))
            || (stage == &rotator::STAGE && self.is_given(rotator::PARAMS.decoder_order))
            || (stage == &binaural::STAGE && self.is_given(binaural::PARAMS.head_locked))
    }

    /// The switch that puts W on a channel after the bus, in the stages that have one.
    pub fn extra_w(&self) -> Option<Switch> {
        let switches = [
            (&rotator::STAGE, rotator::PARAMS.extra_w),
            (&decoder::STAGE, decoder::PARAMS.extra_w),
        ];
        switches.into_iter().find(|(stage, _)| self.setup.stage == *stage).map(|(_, switch)| switch)
    }

    pub fn set_order(&mut self, order: Order) {
        self.setup.values.choose(common::ORDER, Some(order));
    }

    /// Whether what comes out is no bus, so that the next stage would start another.
    pub fn ends_the_bus(&self) -> bool {
        self.setup.stage.output != Role::Bus
    }

    /// The `reference` that the user gave it. Binaural's `far` says nothing about the bus.
    fn given_reference(&self) -> Option<f64> {
        let values = &self.setup.values;
        let reference = values.table().roles.reference.filter(|&it| self.is_given(it))?;
        let is_headphones = self.setup.stage.output == Role::Headphones;
        let leaves_it_be = is_headphones && common::reference_radius(values).is_none();
        (!leaves_it_be).then(|| values[reference])
    }

    /// A bus is no sound: the mean of its first two channels is silent for a source on the right.
    fn check_takes_no_bus(&self, engine: &Engine, previous: Option<Port>) -> Result<()> {
        let Setup { stage, inputs, values, .. } = &self.setup;
        let pattern = engine.summary().report::<Pattern>();
        let is_pattern =
            pattern.is_some_and(|it| values.get(it.params.choice) == PatternChoice::Input);
        let is_bus = match previous {
            Some(port) => port.order().is_some(),
            None => {
                Order::with_channels(*inputs).is_some() && engine.summary().input.channels() <= 2
            }
        };
        if stage.input == Role::Sources && is_bus && *inputs > 1 && !is_pattern {
            let taker = if previous.is_some() {
                "the stage before it gives"
            } else {
                "the file seems to be"
            };
            refuse!("it takes a dry sound, and {taker} an Ambisonic bus of {inputs} channels");
        }
        Ok(())
    }

    /// Designs for what the previous stage or the file gives, and passes its notes to the user.
    fn connect(
        &mut self,
        inputs: usize,
        previous: Option<Port>,
        may_narrow: bool,
    ) -> Result<Engine> {
        self.setup.inputs = inputs;
        self.follow_times();
        let takes_extra_w = self.extra_w().is_some_and(|switch| self.setup.values.get(switch));
        match previous {
            Some(Port::Bus(_, convention)) if !self.is_given(common::NORMALIZATION) => {
                self.setup.values.choose(common::NORMALIZATION, convention);
            }
            Some(Port::Plain(_)) if self.setup.stage.input == Role::Bus && !takes_extra_w => {
                refuse!("it takes an Ambisonic bus, which the stage before it does not give");
            }
            _ => {}
        }
        let mut engine = self.setup.engine()?;
        self.check_takes_no_bus(&engine, previous)?;
        // Material sounds best at its own order, and nothing else is on this bus.
        if let Some(&Lifted(own)) = engine.summary().report().filter(|_| may_narrow) {
            self.set_order(own);
            engine = self.setup.engine()?;
        }
        for note in &engine.summary().notes {
            eprintln!("{}: {}: {note}", label(note), self.setup.stage.name);
        }
        Ok(engine)
    }
}

/// What a note's line starts with.
pub fn label(note: &Note) -> &'static str {
    match note.severity {
        Severity::Remark => "note",
        Severity::Warning => "warning",
    }
}

/// Reads the words of a chain, and loads the files that they name.
pub fn parse(words: &[String], sample_rate: f64) -> Result<Vec<ChainEntry>> {
    let mut entries: Vec<ChainEntry> = Vec::new();
    for word in words {
        match entries.last_mut() {
            Some(entry) if word.contains('=') => {
                entry.apply(word).map_err(|error| error.within(entry.setup.stage.name))?;
            }
            None if word.contains('=') => {
                refuse!("'{word}' needs a stage before it, such as encoder")
            }
            Some(entry) if entry.setup.values.find(word).is_ok() && stages::find(word).is_err() => {
                refuse!("{}: {word} needs a value, as in {word}=VALUE", entry.setup.stage.name);
            }
            _ => entries.push(ChainEntry::new(stages::find(word)?, sample_rate)),
        }
    }
    entries.split_inclusive_mut(ChainEntry::ends_the_bus).for_each(carry_reference);
    Ok(entries)
}

/// A bus has one `reference`. A stage that was given none takes the one before it, or else the next.
fn carry_reference(entries: &mut [ChainEntry]) {
    let mut reference = entries.iter().find_map(ChainEntry::given_reference);
    for entry in entries {
        reference = entry.given_reference().or(reference);
        if let Some((radius, slot)) = reference.zip(entry.setup.stage.params().roles.reference)
            && !entry.is_given(slot)
        {
            entry.setup.values.set(slot, radius);
        }
    }
}

/// The radius that the chain's last bus is made for, if the user has given one.
pub fn reference(entries: &[ChainEntry]) -> Option<f64> {
    common::reference_radius(
        &entries.iter().rfind(|it| it.given_reference().is_some())?.setup.values,
    )
}

/// Whether these entries take their bus to loudspeakers or ears, at whatever order it has.
pub fn are_heard_at_any_order(entries: &[ChainEntry]) -> bool {
    entries.iter().any(ChainEntry::ends_the_bus) && !entries.iter().any(ChainEntry::has_own_order)
}

/// Gives each entry its input channels and an engine. A bus keeps its convention along the chain.
pub fn connect(entries: &mut [ChainEntry], inputs: usize) -> Result<Vec<Engine>> {
    let (mut previous, count): (Option<Port>, _) = (None, entries.len());
    let connect = |index: usize| {
        let (may_narrow, entry) = (are_heard_at_any_order(&entries[index..]), &mut entries[index]);
        let engine = entry.connect(previous.map_or(inputs, Port::channels), previous, may_narrow);
        let engine = engine.map_err(|error| error.within(entry.setup.stage.name))?;
        previous = Some(engine.summary().output);
        Ok(engine)
    };
    (0..count).map(connect).collect()
}
