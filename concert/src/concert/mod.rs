//! What plays and what comes next. The window and OSC call it, and [`Concert::update`] does the rest.

mod cues;
mod recording;
mod transport;

use crate::inspection::{Facts, Inspection, Inspector};
use crate::mixer::{Controls, Format, Loader, Mixer};
use crate::programme::{Overall, PerPiece, Piece, PieceId, Programme, Setting};
use crate::recorder::Recording;
use crate::take::Signals;
use cues::Cue;
use periphon_dsp::engine::{Destination, GainReduction};
use periphon_dsp::spatial::Order;
use periphon_dsp::units::db_to_gain;
use periphon_dsp::{Error, Result};
use periphon_io::file;
use periphon_plugin::{
    Standalone,
    guard::{AudioLock, lock},
};
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Instant;

/// It is only locked for moments, and never by the audio thread.
pub type Shared = Arc<Mutex<Concert>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// At the start of a piece.
    Ready,
    Playing,
    Paused,
}

pub struct Concert {
    decoder: Arc<Standalone>,
    programme: Programme,
    /// Where the programme is saved, and whether it has changed since.
    path: Option<PathBuf>,
    has_changes: bool,
    inspector: Inspector,
    inspections: BTreeMap<PieceId, Arc<Inspection>>,

    phase: Phase,
    /// The piece that plays or that Go would start, and the second that it is at.
    current: Option<PieceId>,
    position: f64,
    /// The last piece has been played to its end.
    has_ended: bool,
    /// The current piece's take, and those of the pieces after it.
    cues: VecDeque<Cue>,
    /// A take that Stop is fading out.
    fading: Option<Arc<Signals>>,
    /// When the user last moved to another place.
    jumped: Option<Instant>,

    controls: Arc<Controls>,
    audio: Option<Audio>,
    is_online: bool,
    live_channels: usize,
    recording: Option<Recording>,
    /// Recordings that are still being written out.
    closing: Vec<Recording>,

    pub is_live: bool,
    /// The name to record under, while there should be a recording.
    pub record_to: Option<PathBuf>,
    pub is_locked: bool,
    /// Nobody is there to press Go.
    pub never_waits: bool,
    /// Whatever the programme says.
    pub always_loops: bool,
    /// What has gone wrong, until the user dismisses it.
    pub troubles: Vec<Error>,
}

/// It lasts for as long as the sample rate does.
struct Audio {
    sample_rate: u32,
    mixer: Arc<AudioLock<Mixer>>,
    loader: Loader,
}

impl Concert {
    pub fn new(decoder: Arc<Standalone>) -> Result<Self> {
        Ok(Self {
            decoder,
            programme: Programme::default(),
            has_changes: false,
            inspector: Inspector::start()?,
            inspections: BTreeMap::new(),
            phase: Phase::Ready,
            current: None,
            position: 0.0,
            has_ended: false,
            cues: VecDeque::new(),
            fading: None,
            jumped: None,
            controls: Arc::default(),
            audio: None,
            is_online: false,
            live_channels: 0,
            recording: None,
            closing: Vec::new(),
            path: None,
            is_live: false,
            record_to: None,
            is_locked: false,
            never_waits: false,
            always_loops: false,
            troubles: Vec::new(),
        })
    }

    pub fn programme(&self) -> &Programme {
        &self.programme
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Changes to another programme, which is saved at `path`.
    pub fn open(&mut self, programme: Programme, path: Option<PathBuf>) {
        self.current = None;
        self.edit(|own| *own = programme);
        (self.path, self.has_changes) = (path, false);
    }

    pub fn save_as(&mut self, path: PathBuf) {
        (self.path, self.has_changes) = (Some(path), true);
    }

    /// Writes any changes of the programme, and leaves the concert free while the disk works.
    pub fn save(shared: &Shared) -> Result<()> {
        let mut concert = lock(shared);
        let Some(path) = concert.path.clone().filter(|_| concert.has_changes) else {
            return Ok(());
        };
        concert.has_changes = false;
        let programme = concert.programme.clone();
        drop(concert);
        let written = file::write(&path, programme.to_text(&path).as_bytes());
        lock(shared).has_changes |= written.is_err();
        written.map_err(|error| error.within("the programme was not saved"))
    }

    /// A piece that is taken out stops.
    pub fn edit(&mut self, change: impl FnOnce(&mut Programme)) {
        let place = self.current.and_then(|id| self.programme.index_of(id)).unwrap_or(0);
        change(&mut self.programme);
        self.has_changes = true;
        let mut known = std::mem::take(&mut self.inspections);
        for Piece { id, source, .. } in &self.programme.pieces {
            let inspection = known.remove(id).filter(|it| it.source == *source);
            self.inspections
                .insert(*id, inspection.unwrap_or_else(|| self.inspector.watch(source.clone())));
        }
        if self.current.and_then(|id| self.programme.piece(id)).is_none() {
            let pieces = &self.programme.pieces;
            self.jump(pieces.get(place).or(pieces.last()).map(|piece| piece.id), 0.0);
            self.phase = Phase::Ready;
        }
        self.signal();
    }

    pub fn edit_piece(&mut self, id: PieceId, change: impl FnOnce(&mut Piece)) {
        self.edit(|programme| {
            programme.pieces.iter_mut().find(|piece| piece.id == id).map_or((), change)
        });
    }

    /// `None` until its file has been opened.
    pub fn facts(&self, id: PieceId) -> Option<Result<Arc<Facts>>> {
        self.inspections.get(&id)?.facts()
    }

    /// Why a piece cannot be played, or not all of it.
    pub fn fault(&self, id: PieceId) -> Option<Error> {
        self.facts(id)?.and_then(|facts| facts.loudness.get().cloned().unwrap_or(Ok(None))).err()
    }

    /// In LUFS, with its trim.
    pub fn loudness(&self, piece: &Piece) -> Option<f64> {
        let facts = self.facts(piece.id)?.ok()?;
        Some((*facts.loudness.get()?.as_ref().ok()?)? + piece.get(PerPiece::Trim))
    }

    /// Whether every piece that can be read has been read through.
    pub fn is_surveyed(&self) -> bool {
        let is_done =
            |facts: Result<Arc<Facts>>| facts.ok().is_none_or(|it| it.loudness.get().is_some());
        self.inspections.values().all(|it| it.facts().is_some_and(is_done))
    }

    /// Trims every piece to the loudness of the quietest, so that nothing becomes louder.
    pub fn match_loudness(&mut self) {
        let levels = Vec::from_iter(self.programme.pieces.iter().map(|piece| self.loudness(piece)));
        let quietest = levels.iter().flatten().copied().reduce(f64::min);
        let Some(quietest) = quietest.filter(|_| self.is_surveyed()) else { return };
        self.edit(|programme| {
            for (piece, level) in programme.pieces.iter_mut().zip(levels) {
                let trim = piece.get(PerPiece::Trim) + level.map_or(0.0, |level| quietest - level);
                piece.set(PerPiece::Trim, (10.0 * trim).round() / 10.0);
            }
        });
    }

    /// How far the Decoder's limiter lowers the sound just now, in decibels from 0 up.
    pub fn limiting(&self) -> f64 {
        let reduction = self.decoder.summary().and_then(|it| it.report::<GainReduction>().cloned());
        let all = [Destination::Mains, Destination::Subwoofers, Destination::Ears];
        reduction.map_or(0.0, |it| all.map(|to| it.now(to)).into_iter().fold(0.0, f64::max))
    }

    pub fn report(&mut self, trouble: Error) {
        const MOST: usize = 8;
        if !self.troubles.contains(&trouble) {
            self.troubles.drain(..self.troubles.len().saturating_sub(MOST - 1));
            self.troubles.push(trouble);
        }
    }

    fn orders(&self) -> impl Iterator<Item = Order> {
        self.inspections.values().filter_map(|it| Some(it.facts()?.ok()?.order))
    }

    /// The channels of the bus while the live input is on.
    fn live_width(&self) -> Option<usize> {
        let format = Format::of(&self.decoder);
        let widest =
            self.orders().map(|order| format.width(order)).fold(self.live_channels, usize::max);
        Some(widest).filter(|_| self.is_live && self.live_channels > 0)
    }

    /// Each width that the bus may come to have, for the Decoder to be prepared for.
    pub fn widths(&self) -> BTreeSet<usize> {
        let format = Format::of(&self.decoder);
        match self.live_width() {
            Some(width) => [width].into(),
            None => self.orders().map(|order| format.width(order)).collect(),
        }
    }

    /// Tells the audio thread how things stand.
    fn signal(&mut self) {
        for (setting, control) in [
            (Overall::Master, &self.controls.master),
            (Overall::LiveGain, &self.controls.live_gain),
        ] {
            let decibels = self.programme.get(setting);
            let is_heard =
                decibels > setting.param().min && (self.is_online || setting == Overall::Master);
            control.store(if is_heard { db_to_gain(decibels) } else { 0.0 }, Relaxed);
        }
        self.controls.live_width.store(self.live_width().unwrap_or(0), Relaxed);
        self.signal_cues();
    }

    /// Call it many times a second.
    pub fn update(&mut self) {
        self.catch_up();
        self.plan();
        self.follow_recording();
        self.signal();
    }

    /// Makes ready for a device, and returns what its callback plays. The Decoder designs meanwhile,
    /// which may take seconds. Nothing plays until [`Self::set_online`].
    pub fn attach(
        shared: &Shared,
        sample_rate: u32,
        live_channels: usize,
        outputs: usize,
    ) -> Result<Arc<AudioLock<Mixer>>> {
        let mut concert = lock(shared);
        concert.catch_up();
        concert.live_channels = live_channels;
        concert.signal();
        let (decoder, controls) = (concert.decoder.clone(), concert.controls.clone());
        let audio = match concert.audio.take().filter(|audio| audio.sample_rate == sample_rate) {
            Some(audio) => audio,
            None => {
                concert.cues.clear();
                concert.fading = None;
                concert.close_recording();
                let (mixer, loader) = Mixer::new(decoder.clone(), controls, sample_rate.into())?;
                Audio { sample_rate, mixer: Arc::new(AudioLock::new(mixer)), loader }
            }
        };
        let mixer = concert.audio.insert(audio).mixer.clone();
        let of_piece = concert.current.and_then(|id| concert.facts(id)?.ok()).map(|it| it.order);
        let format = Format::of(&decoder);
        let width = concert.live_width().unwrap_or(format.width(of_piece.unwrap_or(Order(1))));
        drop(concert);
        decoder.activate(sample_rate, width, outputs)?;
        mixer.lock().restart(width, outputs);
        Ok(mixer)
    }

    /// Whether a device is playing, with all its connections made.
    pub fn set_online(&mut self, is_online: bool) {
        self.is_online = is_online;
        self.signal();
    }

    pub fn is_online(&self) -> bool {
        self.is_online
    }

    pub fn set_live_channels(&mut self, channels: usize) {
        self.live_channels = channels;
    }
}
