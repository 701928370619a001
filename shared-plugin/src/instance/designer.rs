//! Keeps the newest design in step with the parameters, files and channels.

use super::{Core, Notice, monitor};
use crate::guard::{attempt, catch, lock};
use periphon_dsp::Result;
use periphon_dsp::engine::{Asset, Design, Setup, Stage, Voice};
use periphon_dsp::params::{Param, Slot, Values};
use periphon_dsp::refuse;

pub(super) struct Designer {
    /// What was last asked for, whether or not it could be made.
    asked: Option<Setup>,
    /// What the newest voice was made from.
    made: Option<Setup>,
    /// The values of the last design that succeeded.
    pub last_good: Values,
}

struct Made {
    voice: Box<Voice>,
    binaural: bool,
}

impl Designer {
    pub fn new(stage: &'static Stage) -> Self {
        Self { asked: None, made: None, last_good: stage.defaults() }
    }

    /// The next refresh makes a voice even if nothing has changed.
    pub fn forget_voice(&mut self) {
        (self.asked, self.made) = (None, None);
    }

    /// The next refresh looks again at a request that failed.
    pub fn forget_request(&mut self) {
        self.asked = None;
    }
}

fn serves(known: &Option<Setup>, wanted: &Setup) -> bool {
    known.as_ref().is_some_and(|known| {
        known.sample_rate.to_bits() == wanted.sample_rate.to_bits()
            && (known.inputs, known.outputs) == (wanted.inputs, wanted.outputs)
            && known.values.same_structure(&wanted.values)
            && known.assets == wanted.assets
    })
}

fn make(setup: &Setup) -> Result<Made> {
    attempt(|| {
        let (design, binaural) = monitor::design(setup)?;
        Ok(Made { voice: Voice::new(design, setup), binaural })
    })
}

impl Core {
    /// Designs if anything calls for it, and leaves the voice for the player. It can take seconds.
    pub fn refresh(&self) {
        self.refresh_quietly();
        if self.latency_is_stale() {
            self.notify(Notice::Latency);
        }
    }

    /// [`Self::refresh`] for the audio thread, which leaves telling the host to the worker.
    pub(super) fn refresh_offline(&self) {
        self.refresh_quietly();
        if self.latency_is_stale() {
            self.exchange.wake();
        }
    }

    fn refresh_quietly(&self) {
        self.report_failure(catch(|| self.bring_up_to_date(&mut lock(&self.designer))));
    }

    /// The voice to start with, and what it was made for.
    pub(super) fn first_voice(&self) -> (Box<Voice>, Setup) {
        let mut designer = lock(&self.designer);
        loop {
            self.bring_up_to_date(&mut designer);
            match (self.exchange.voice.pop(), &designer.asked) {
                (Some(voice), Some(setup)) => return (voice, setup.clone()),
                _ => designer.forget_voice(),
            }
        }
    }

    fn bring_up_to_date(&self, designer: &mut Designer) {
        let crash = self.exchange.crash.pop();
        if crash.is_some() {
            designer.forget_voice();
        }
        let wanted = self.setup();
        if !serves(&designer.asked, &wanted) {
            self.update_status(|status| status.busy = true);
            let outcome = self.provide(designer, &wanted);
            if outcome.is_err() {
                self.fall_back(designer, &wanted);
            }
            self.session().fallback = outcome.is_err().then(|| designer.last_good.clone());
            self.update_status(|status| {
                status.busy = false;
                status.error = outcome.err().map(|error| error.to_string());
            });
            designer.asked = Some(wanted);
        }
        if let Some(error) = crash {
            self.report(&error.within("the audio was restarted"));
        }
    }

    fn provide(&self, designer: &mut Designer, setup: &Setup) -> Result<()> {
        if !serves(&designer.made, setup) {
            self.publish(make(setup)?);
            designer.made = Some(setup.clone());
        }
        designer.last_good = setup.values.clone();
        Ok(())
    }

    /// Keeps the last good design playing, or makes it again for new channels or a new rate.
    fn fall_back(&self, designer: &mut Designer, wanted: &Setup) {
        let earlier = Setup { values: designer.last_good.clone(), ..wanted.clone() };
        if self.provide(designer, &earlier).is_err() {
            self.publish(Made { voice: Voice::new(Design::silent(), wanted), binaural: false });
            designer.made = None;
        }
    }

    fn publish(&self, Made { voice, binaural }: Made) {
        self.update_status(|status| {
            status.summary = Some(voice.summary().clone());
            status.plays_binaurally = binaural;
            status.generation += 1;
        });
        // A voice that the player never took is dropped here.
        self.exchange.voice.force_push(voice);
    }

    /// Selects a file's contents, but only once they have been designed with.
    pub(super) fn adopt(&self, slot: Slot, asset: Asset) -> Result<()> {
        let param = self.parameters.param(slot);
        let Some(kind) = param.file_kind() else { refuse!("{} does not take a file", param.id) };
        let (choice, name) = (param.parse(Param::FILE)?, asset.name.clone());
        {
            let mut designer = lock(&self.designer);
            let mut candidate = self.setup();
            candidate.values.set(slot, choice);
            candidate.assets.insert(kind, asset);
            self.provide(&mut designer, &candidate).map_err(|error| error.within(name))?;
            designer.forget_request();
            self.session().assets = candidate.assets;
            self.parameters.set(slot, choice);
        }
        self.set_and_announce(slot, choice);
        self.notify(Notice::Values);
        self.notify(Notice::Unsaved);
        Ok(())
    }
}
