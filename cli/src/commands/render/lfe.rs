//! Takes a bed's LFE straight to a delivery's LFE channel.
//!
//! On the bus an LFE cannot be told from other bass, and so ends up in the mains. The command knows
//! the whole chain, and plays it through a second one of order 0, which has the same gains.

use super::automation::Move;
use super::pipeline::Steps;
use crate::chain::ChainEntry;
use crate::stream::BLOCK;
use periphon_dsp::Result;
use periphon_dsp::engine::{Engine, Setup};
use periphon_dsp::layout::Duty;
use periphon_dsp::params::common;
use periphon_dsp::spatial::Order;
use periphon_stages::{decoder, decoder::Decoding, encoder::Bed, rotator};

pub struct Lfe {
    pub steps: Steps,
    /// Counted from 0.
    inputs: Vec<usize>,
    outputs: Vec<usize>,
    /// The input without its LFE channels, and with nothing else.
    mains: Vec<Vec<f32>>,
    alone: Vec<Vec<f32>>,
}

impl Lfe {
    /// `None` unless the chain runs from a bed with an LFE to a delivery whose LFE is otherwise silent.
    pub fn new(
        entries: &[ChainEntry],
        engines: &[Engine],
        moves: &[Vec<Move>],
    ) -> Result<Option<Self>> {
        let ([first, between @ .., last], [encoder, .., decoder]) = (entries, engines) else {
            return Ok(None);
        };
        let (Some(bed), Some(decoding)) =
            (encoder.summary().report::<Bed>(), decoder.summary().report::<Decoding>())
        else {
            return Ok(None);
        };
        let inputs: Vec<_> =
            bed.channels.iter().filter(|one| one.is_lfe).map(|one| one.input).collect();
        let outputs: Vec<_> =
            decoding.layout.on_duty(Duty::Subwoofer).map(|one| one.channel - 1).collect();
        let values = &last.setup.values;
        let is_free = values.get(decoder::PARAMS.layout.choice).is_for_delivery()
            && values.is_auto(decoder::PARAMS.subwoofers)
            && !decoder::is_monitored(values);
        let only_turns = between.iter().all(|entry| entry.setup.stage == &rotator::STAGE);
        let is_plain = !entries.iter().any(|entry| {
            entry.is_given(common::BYPASS) || entry.extra_w().is_some_and(|it| entry.is_given(it))
        });
        if inputs.is_empty() || outputs.is_empty() || !(is_free && only_turns && is_plain) {
            return Ok(None);
        }
        let of_order_0 = |entry: &ChainEntry, inputs| {
            let mut setup = Setup { inputs, ..entry.setup.clone() };
            setup.values.choose(common::ORDER, Some(Order(0)));
            setup
        };
        let mut setups = vec![of_order_0(first, first.setup.inputs)];
        for entry in between {
            let mut setup = of_order_0(entry, 1);
            setup.values.choose(rotator::PARAMS.decoder_order, Order(0));
            setups.push(setup);
        }
        let (mut setup, params) = (of_order_0(last, 1), &decoder::PARAMS);
        setup.values.choose(params.subwoofers, decoder::Bass::Added);
        // The highest crossover leaves an LFE's band, which ends at 120 Hz, as it is.
        setup.values.set(params.subwoofer_crossover, 250.0);
        setup.values.set(params.equalization, 0.0);
        setups.push(setup);
        let engines = setups.iter().map(Setup::engine).collect::<Result<_>>()?;
        let silence = vec![vec![0.0; BLOCK]; first.setup.inputs];
        let steps = Steps::new(entries, engines, moves.to_vec());
        Ok(Some(Self { steps, inputs, outputs, mains: silence.clone(), alone: silence }))
    }

    /// Plays one block through both chains, and leaves the result as the output of `main`.
    pub fn process(&mut self, main: &mut Steps, input: &[Vec<f32>], position: u64) {
        for (channel, samples) in input.iter().enumerate() {
            let part =
                if self.inputs.contains(&channel) { &mut self.alone } else { &mut self.mains };
            part[channel].copy_from_slice(samples);
        }
        main.process(&self.mains, position);
        self.steps.process(&self.alone, position);
        for &channel in &self.outputs {
            main.output_mut()[channel].copy_from_slice(&self.steps.output()[channel]);
        }
    }
}
