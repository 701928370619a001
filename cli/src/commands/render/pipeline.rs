//! Engines in a row, with their automation.

use super::automation::Move;
use super::lfe::Lfe;
use crate::chain::ChainEntry;
use crate::level::{self, Fader};
use crate::stream::{BLOCK, Filter};
use periphon_dsp::Result;
use periphon_dsp::engine::{Engine, GainReduction, Planar, Port, Transport};
use periphon_dsp::kernels::TICK;
use periphon_dsp::layout::DrivenRig;
use periphon_dsp::params::{Key, Slot, common};
use periphon_stages::source::{self, placement};

pub struct Pipeline {
    steps: Steps,
    lfe: Option<Lfe>,
    fader: Option<Fader>,
    rig: Option<DrivenRig>,
}

pub struct Steps(Vec<Step>);

struct Step {
    stage: &'static str,
    engine: Engine,
    moves: Vec<Move>,
    /// Of a Source that was given any of x, y and z: which of them. A plugin can only go by which
    /// have left their defaults.
    axes: Option<[bool; 3]>,
    output: Vec<Vec<f32>>,
}

impl Step {
    fn new(entry: &ChainEntry, mut engine: Engine, moves: Vec<Move>) -> Self {
        let (stage, params) = (entry.setup.stage.name, &*source::PARAMS);
        let is_set =
            |slot: Slot| entry.is_given(slot) || moves.iter().any(|each| each.slot == slot);
        let chooses = entry.setup.stage == &source::STAGE && !is_set(params.coordinates.slot());
        let axes = chooses.then(|| params.cartesian.map(|axis| is_set(axis.slot())));
        engine.set_offline(true);
        let output = vec![vec![0.0; BLOCK]; engine.summary().output.channels()];
        Self { stage, engine, moves, axes: axes.filter(|given| given.contains(&true)), output }
    }
}

impl Steps {
    pub fn new(entries: &[ChainEntry], engines: Vec<Engine>, moves: Vec<Vec<Move>>) -> Self {
        let parts = entries.iter().zip(engines).zip(moves);
        Self(parts.map(|((entry, engine), moves)| Step::new(entry, engine, moves)).collect())
    }

    pub fn output(&self) -> &[Vec<f32>] {
        self.0.last().map_or(&[], |step| &step.output)
    }

    pub fn output_mut(&mut self) -> &mut [Vec<f32>] {
        self.0.last_mut().map_or(&mut [], |step| &mut step.output)
    }

    pub fn process(&mut self, input: &[Vec<f32>], position: u64) {
        let (mut input, mut delay) = (input, 0);
        for Step { engine, moves, axes, output, .. } in &mut self.0 {
            for start in (0..BLOCK).step_by(TICK) {
                // As in a DAW, automation waits for audio that earlier stages have delayed.
                let frame = (position + start as u64).saturating_sub(delay);
                moves.iter().for_each(|each| each.apply(engine.values_mut(), frame));
                if let Some(given) = axes {
                    placement::complete(engine.values_mut(), *given);
                }
                engine.process(&mut Planar { input, output, range: start..start + TICK });
            }
            delay += engine.summary().latency as u64;
            input = output;
        }
    }

    fn tail(&self) -> u64 {
        self.0.iter().map(|step| step.engine.tail() as u64).sum()
    }

    /// For each step, the most that its limiter has lowered the sound, in decibels.
    fn reductions(&self) -> impl Iterator<Item = f64> {
        let of = |step: &Step| step.engine.summary().report().map_or(0.0, GainReduction::deepest);
        self.0.iter().map(of)
    }
}

impl Pipeline {
    pub fn new(
        entries: &[ChainEntry],
        engines: Vec<Engine>,
        moves: Vec<Vec<Move>>,
    ) -> Result<Self> {
        let last = &entries[entries.len() - 1].setup;
        let is_moved =
            |slot: Slot| moves.last().into_iter().flatten().any(|each| each.slot == slot);
        let is_steady = !is_moved(common::GAIN.slot()) && !is_moved(common::BYPASS.slot());
        let is_bypassed = last.values.get(common::BYPASS);
        let fader = (is_steady && !is_bypassed).then(|| Fader {
            stage: last.stage.name,
            decibels: last.values[common::GAIN],
            lowest: last.values.param(common::GAIN).min,
        });
        let rig = engines[engines.len() - 1].summary().report::<DrivenRig>();
        let rig = rig.filter(|rig| !rig.is_monitored && !is_bypassed).cloned();
        let lfe = Lfe::new(entries, &engines, &moves)?;
        let steps = Steps::new(entries, engines, moves);
        Ok(Self { steps, lfe, fader, rig })
    }

    /// Makes the file the song. Each stage gets its start as late as the stages before delay it.
    pub fn start_song(&mut self, sample_rate: f64, tempo: f64) {
        let mut delay = 0.0;
        for Step { engine, .. } in &mut self.steps.0 {
            engine.set_transport(Some(Transport::playing(-delay / sample_rate, tempo)));
            delay += engine.summary().latency as f64;
        }
    }

    /// A line for each stage whose limiter has acted.
    pub fn limiter_notes(&self) -> Vec<String> {
        let mut reductions: Vec<f64> = self.steps.reductions().collect();
        let of_lfe = self.lfe.iter().flat_map(|lfe| lfe.steps.reductions());
        reductions.iter_mut().zip(of_lfe).for_each(|(main, lfe)| *main = main.max(lfe));
        let note = |(step, decibels): (&Step, f64)| level::limiter_note(step.stage, decibels);
        self.steps.0.iter().zip(reductions).filter_map(note).collect()
    }
}

impl Filter for Pipeline {
    fn latency(&self) -> u64 {
        self.steps.0.iter().map(|step| step.engine.summary().latency as u64).sum()
    }

    fn tail(&self) -> u64 {
        self.steps.tail().max(self.lfe.as_ref().map_or(0, |lfe| lfe.steps.tail()))
    }

    fn output(&self) -> &[Vec<f32>] {
        self.steps.output()
    }

    fn port(&self) -> Port {
        self.steps.0.last().map_or(Port::Plain(0), |step| step.engine.summary().output)
    }

    fn rig(&self) -> Option<&DrivenRig> {
        self.rig.as_ref()
    }

    fn fader(&self) -> Option<Fader> {
        self.fader
    }

    fn process(&mut self, input: &[Vec<f32>], position: u64) {
        match &mut self.lfe {
            Some(lfe) => lfe.process(&mut self.steps, input, position),
            None => self.steps.process(input, position),
        }
    }
}
