//! Looks at every piece long before its turn, and again whenever its file changes.
//!
//! One thread opens the files, which is quick. Another reads them through, for their loudness and for
//! damage.

use crate::programme::{Content, Source};
use crate::sound::Sound;
use periphon_delivery::Sink;
use periphon_delivery::level::{self, Metered};
use periphon_dsp::kernels::transfer::is_audio;
use periphon_dsp::spatial::Order;
use periphon_dsp::{Error, Result, refuse};
use periphon_plugin::guard::{attempt, lock};
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::thread::{self, Thread};
use std::time::{Duration, SystemTime};

/// Between two looks at the files.
const INTERVAL: Duration = Duration::from_secs(2);

/// What a piece's file turned out to be.
pub struct Facts {
    pub kind: String,
    /// The highest that sounds.
    pub order: Order,
    pub sample_rate: u32,
    pub frames: u64,
    pub doubts: Vec<String>,
    /// Of W, in LUFS, unless it is too short or quiet. An error is damage within the sound.
    pub loudness: OnceLock<Result<Option<f64>>>,
}

impl Facts {
    pub fn seconds(&self) -> f64 {
        self.frames as f64 / f64::from(self.sample_rate)
    }
}

/// The length and age of a piece's files.
type Stamp = [Option<(u64, Option<SystemTime>)>; 2];

pub struct Inspection {
    pub source: Source,
    found: Mutex<Option<(Stamp, Result<Arc<Facts>>)>>,
}

impl Inspection {
    /// `None` until the file has been opened.
    pub fn facts(&self) -> Option<Result<Arc<Facts>>> {
        lock(&self.found).as_ref().map(|(_, facts)| facts.clone())
    }

    /// For a file that could not be played after all. It is opened again at the next look.
    pub fn distrust(&self, cause: Error) {
        *lock(&self.found) = Some((Stamp::default(), Err(cause)));
    }

    fn renew(&self) {
        let of = |path: &Path| path.metadata().ok().map(|it| (it.len(), it.modified().ok()));
        let layout =
            if let Content::Feeds(layout) = &self.source.content { of(layout) } else { None };
        let stamp = [of(&self.source.path), layout];
        if lock(&self.found).as_ref().is_none_or(|(known, _)| *known != stamp) {
            let facts = attempt(|| facts(&self.source));
            *lock(&self.found) = Some((stamp, facts.map(Arc::new)));
        }
    }
}

fn facts(source: &Source) -> Result<Facts> {
    let mut sound = Sound::open(source, 0)?;
    if sound.reader.frames() == 0 {
        refuse!("it holds no sound");
    }
    // A low order that was bounced from a wide track would sound dull at that width. A sound in W
    // alone has no direction at any order.
    if sound.is_bus() {
        sound.narrow_to(sound.order());
        let sounding =
            if sound.order() > Order(1) { sound.reader.sounding_order()? } else { Order(0) };
        sound.narrow_to(if sounding == Order(0) { sound.order() } else { sounding });
    }
    let order = sound.order();
    Ok(Facts {
        kind: if sound.is_bus() { format!("{}, order {order}", sound.kind) } else { sound.kind },
        order,
        sample_rate: sound.reader.sample_rate(),
        frames: sound.reader.frames(),
        doubts: sound.doubts,
        loudness: OnceLock::new(),
    })
}

fn loudness(source: &Source, is_wanted: impl Fn() -> bool) -> Result<Option<f64>> {
    let (mut sound, levels) = (Sound::open(source, 0)?, level::Shared::default());
    let (rate, nowhere) = (sound.reader.sample_rate(), Box::new(Vec::<Box<dyn Sink>>::new()));
    let mut meter =
        sound.to_bus(rate, Box::new(Metered::new(rate, &[(0, 1.0)], levels.clone(), nowhere)))?;
    let mut block = vec![vec![0.0; 4096]; sound.reader.channels()];
    while is_wanted() {
        let seconds = sound.reader.position() / u64::from(rate);
        let place = || format!("it is damaged at {}:{:02}", seconds / 60, seconds % 60);
        let read @ 1.. = sound.reader.read(&mut block).map_err(|error| error.within(place()))?
        else {
            break;
        };
        if !block
            .iter()
            .all(|channel| channel[..read].iter().fold(true, |all, &it| all & is_audio(it)))
        {
            refuse!("{}: a sample is no number", place());
        }
        meter.write(&block, 0..read)?;
    }
    meter.finish()?;
    Ok(levels.take().reading.and_then(|reading| reading.integrated))
}

type Watched = Mutex<Vec<Weak<Inspection>>>;

/// Its threads end soon after it is dropped.
pub struct Inspector {
    watched: Arc<Watched>,
    opener: Thread,
}

impl Inspector {
    pub fn start() -> Result<Self> {
        let watched = Arc::<Watched>::default();
        let reader = Self::spawn("periphon-survey", &watched, |each| {
            let Some((source, Ok(facts))) =
                each.upgrade().and_then(|it| Some((it.source.clone(), it.facts()?)))
            else {
                return;
            };
            let is_current =
                |now: Result<Arc<Facts>>| now.is_ok_and(|now| Arc::ptr_eq(&now, &facts));
            let is_wanted = || each.upgrade().and_then(|it| it.facts()).is_some_and(is_current);
            if facts.loudness.get().is_none() {
                let found = attempt(|| loudness(&source, is_wanted));
                is_wanted().then(|| facts.loudness.set(found));
            }
        })?;
        let opener = Self::spawn("periphon-inspect", &watched, move |each| {
            each.upgrade().inspect(|it| it.renew());
            reader.unpark();
        })?;
        Ok(Self { watched, opener })
    }

    fn spawn(
        name: &str,
        watched: &Arc<Watched>,
        visit: impl Fn(&Weak<Inspection>) + Send + 'static,
    ) -> Result<Thread> {
        let watched = Arc::downgrade(watched);
        let work = move || {
            while let Some(all) = watched.upgrade().map(|it| lock(&it).clone()) {
                all.iter().for_each(&visit);
                thread::park_timeout(INTERVAL);
            }
        };
        Ok(thread::Builder::new()
            .name(name.into())
            .spawn(work)
            .map_err(Error::new)?
            .thread()
            .clone())
    }

    /// The file is watched for as long as the result is kept.
    pub fn watch(&self, source: Source) -> Arc<Inspection> {
        let inspection = Arc::new(Inspection { source, found: Mutex::new(None) });
        let mut watched = lock(&self.watched);
        watched.retain(|each| each.strong_count() > 0);
        watched.push(Arc::downgrade(&inspection));
        self.opener.unpark();
        inspection
    }
}
