//! Keeps the newest design in step with the parameters, files and channels.

use super::monitor;
use crate::guard::{attempt, catch, lock};
use crate::shared::{Core, Edit, Notice};
use periphon_dsp::engine::{Design, Linkage, Setup, Summary, Voice};
use periphon_dsp::params::{Asset, Slot, Values};
use periphon_dsp::{Result, effort};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

pub struct Designer {
    core: Arc<Core>,
    /// Held for the length of a design. Take it before the session.
    memory: Mutex<Memory>,
}

struct Memory {
    /// What was last asked for, whether or not it could be made.
    asked: Option<Setup>,
    /// What the newest voice was made from.
    made: Option<Setup>,
    /// The values of the last design that succeeded.
    last_good: Values,
    /// By their number of inputs, what the exchange's spare voices were made from, and what they are.
    spares: BTreeMap<usize, (Setup, Option<Summary>)>,
}

struct Made {
    voice: Box<Voice>,
    binaural: bool,
}

/// How a call for a design ended.
enum Outcome {
    /// With its effort, which is 0 if there was one already.
    Made(f64),
    GivenUp,
}

fn serves(core: &Core, known: Option<&Setup>, wanted: &Setup) -> bool {
    known.is_some_and(|known| {
        known.sample_rate.to_bits() == wanted.sample_rate.to_bits()
            && (known.inputs, known.outputs) == (wanted.inputs, wanted.outputs)
            && core.parameters.need_the_same_design(&known.values, &wanted.values)
            && known.assets == wanted.assets
    })
}

fn make(setup: &Setup) -> Result<Made> {
    let (mut design, binaural) = monitor::design(setup)?;
    design.summary.linkage = Linkage::of(setup.stage, &setup.values);
    Ok(Made { voice: Voice::new(design, setup), binaural })
}

impl Designer {
    pub fn new(core: Arc<Core>) -> Self {
        let (last_good, spares) = (core.stage().defaults(), BTreeMap::new());
        let memory = Memory { asked: None, made: None, last_good, spares };
        Self { core, memory: Mutex::new(memory) }
    }

    /// Makes a state's changes, so that no design starts from half of one state and half of another.
    pub fn start_over(&self, last_good: Values, change: impl FnOnce()) {
        let mut memory = lock(&self.memory);
        (memory.asked, memory.last_good) = (None, last_good);
        change();
    }

    /// Whether only a design can tell how many inputs the parameters call for.
    pub fn may_need_inputs(&self) -> bool {
        let stage = self.core.stage();
        stage.asks_for_inputs && !self.core.parameters.values().same_structure(&stage.defaults())
    }

    /// Tells the host of the newest design, and of any inputs that it needs.
    pub fn announce(&self) {
        let summary = self.core.session().status.summary.clone().filter(|_| self.may_need_inputs());
        self.core.routing.ask_for_inputs(summary.map_or(0, |summary| summary.input.channels()));
        self.core.messenger.notify(Notice::Design);
    }

    /// Designs if anything calls for it, and leaves the voice for the player. It can take seconds.
    /// Returns the [effort](periphon_dsp::effort).
    pub fn refresh(&self) -> f64 {
        let effort = catch(|| self.bring_up_to_date(&mut lock(&self.memory)));
        self.core.report_failure(effort).unwrap_or(0.0)
    }

    /// The voice to start with, and what it was made for.
    pub fn first_voice(&self) -> (Box<Voice>, Setup) {
        let mut memory = lock(&self.memory);
        loop {
            self.bring_up_to_date(&mut memory);
            match (self.core.exchange.voice.take(), &memory.asked) {
                (Some(voice), Some(setup)) => return (voice, setup.clone()),
                _ => (memory.asked, memory.made) = (None, None),
            }
        }
    }

    /// Keeps a voice ready for this many inputs, so that the player can change to them at any frame.
    pub fn keep_spare(&self, inputs: usize) {
        let Some(mailbox) = self.core.exchange.spare(inputs) else { return };
        let mut memory = lock(&self.memory);
        self.follow_cut(&mut memory);
        let wanted = Setup { inputs, ..self.core.setup() };
        if !serves(&self.core, memory.spares.get(&inputs).map(|(setup, _)| setup), &wanted) {
            mailbox.take();
            // If it cannot be made, the usual design says why.
            let voice = attempt(|| make(&wanted)).ok().map(|made| made.voice);
            memory.spares.insert(inputs, (wanted, voice.as_ref().map(|it| it.summary().clone())));
            voice.into_iter().for_each(|voice| mailbox.put(voice));
        }
    }

    /// A spare that the player has cut to is the newest design.
    fn follow_cut(&self, memory: &mut Memory) {
        let is_taken = |inputs| self.core.exchange.spare(inputs).is_some_and(|it| it.is_empty());
        let taken =
            memory.spares.extract_if(.., |&inputs, (_, it)| it.is_some() && is_taken(inputs));
        for (inputs, (setup, summary)) in taken {
            if let Some(summary) = summary.filter(|_| inputs == self.core.setup().inputs) {
                self.show(summary, false);
                (memory.asked, memory.made) = (None, Some(setup));
            }
        }
    }

    fn bring_up_to_date(&self, memory: &mut Memory) -> f64 {
        self.follow_cut(memory);
        let crash = self.core.exchange.crash.take();
        if crash.is_some() {
            (memory.asked, memory.made) = (None, None);
        }
        let mut effort = 0.0;
        loop {
            let wanted = self.core.setup();
            if serves(&self.core, memory.asked.as_ref(), &wanted) {
                break;
            }
            self.core.update_status(|status| status.busy = true);
            let (core, asked) = (self.core.clone(), wanted.clone());
            let is_wanted = move || serves(&core, Some(&asked), &core.setup());
            let outcome = self.provide(memory, &wanted, is_wanted);
            match outcome {
                Ok(Outcome::GivenUp) if self.core.exchange.is_quitting() => break,
                Ok(Outcome::GivenUp) => {
                    memory.asked = None;
                    continue;
                }
                Ok(Outcome::Made(spent)) => effort = spent,
                Err(_) => self.fall_back(memory, &wanted),
            }
            self.core.session().fallback = outcome.is_err().then(|| memory.last_good.clone());
            self.core.update_status(|status| {
                status.busy = false;
                status.error = outcome.err();
            });
            memory.asked = Some(wanted);
            break;
        }
        if let Some(error) = crash {
            self.core.report(&error.within("the audio was restarted"));
        }
        effort
    }

    /// A long design is given up if the plugin is being removed, or once it is not wanted.
    fn provide(
        &self,
        memory: &mut Memory,
        setup: &Setup,
        is_wanted: impl Fn() -> bool + 'static,
    ) -> Result<Outcome> {
        let (exchange, mut spent) = (self.core.exchange.clone(), 0.0);
        if !serves(&self.core, memory.made.as_ref(), setup) {
            let is_wanted = move || !exchange.is_quitting() && is_wanted();
            let Some((made, effort)) = catch(|| effort::track(is_wanted, || make(setup)))? else {
                return Ok(Outcome::GivenUp);
            };
            self.publish(memory, made?);
            (memory.made, spent) = (Some(setup.clone()), effort);
        }
        memory.last_good = setup.values.clone();
        Ok(Outcome::Made(spent))
    }

    /// Keeps the last good design playing, or makes it again for new channels or a new rate.
    fn fall_back(&self, memory: &mut Memory, wanted: &Setup) {
        let mut earlier = Setup { values: memory.last_good.clone(), ..wanted.clone() };
        // The channels go with it.
        if let Some(link) = wanted.stage.params().roles.link {
            earlier.values.set(link, wanted.values[link]);
        }
        if self.provide(memory, &earlier, || true).is_err() {
            let voice = Voice::new(Design::silent(), wanted);
            self.publish(memory, Made { voice, binaural: false });
            memory.made = None;
        }
    }

    fn publish(&self, memory: &mut Memory, Made { voice, binaural }: Made) {
        // This voice plays after any spare that was cut to, and the other spares are outdated.
        memory.spares.clear();
        self.core.exchange.spares.get().into_iter().flatten().for_each(|spare| drop(spare.take()));
        self.show(voice.summary().clone(), binaural);
        self.core.exchange.voice.put(voice);
        // Whichever thread designed, it is the worker that tells the host.
        self.core.exchange.wake();
    }

    fn show(&self, summary: Summary, binaural: bool) {
        self.core.parameters.set_built_on(&summary.built_on);
        self.core.timing.set_designed_latency(summary.whole_latency());
        self.core.prepare_link(&summary);
        self.core.update_status(|status| {
            status.summary = Some(summary);
            status.plays_binaurally = binaural;
            status.generation += 1;
        });
    }

    /// Selects a file's contents, but only once they have been designed with, and only if no
    /// state was loaded after the first `states_loaded`.
    pub fn adopt(&self, slot: Slot, asset: Asset, states_loaded: u64) -> Result<()> {
        let name = asset.name.clone();
        {
            let mut memory = lock(&self.memory);
            if self.core.session().states_loaded != states_loaded {
                return Ok(());
            }
            let mut candidate = self.core.setup();
            candidate.play_file(slot, asset)?;
            self.provide(&mut memory, &candidate, || true).map_err(|error| error.within(name))?;
            memory.asked = None;
            self.core.session().assets = candidate.assets;
            self.core.parameters.set(slot, candidate.values[slot]);
        }
        self.core.exchange.wake();
        self.core.queue(Edit::Value(slot));
        self.core.messenger.notify(Notice::Values);
        self.core.messenger.notify(Notice::Unsaved);
        Ok(())
    }
}
