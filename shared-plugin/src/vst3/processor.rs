//! Arrangements, latency, audio and the transport.

use super::calls::{answer, list, verdict};
use super::{automation, buses, component::Plugin};
use crate::instance::{HostPort, Player, silence_mask};
use crate::ports::Side;
use periphon_dsp::engine::Transport;
use std::sync::atomic::Ordering::Relaxed;
use vst3::ComRef;
use vst3::Steinberg::{Vst::*, *};

const SINGLE_PRECISION: int32 = SymbolicSampleSizes_::kSample32 as _;
const OFFLINE: int32 = ProcessModes_::kOffline as _;

impl IAudioProcessorTrait for Plugin {
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        // SAFETY: each list is null or holds as many arrangements as its count says.
        let (inputs, outputs) = unsafe { (list(inputs, input_count), list(outputs, output_count)) };
        let Some(ports) = buses::requested(inputs, outputs) else { return kResultFalse };
        self.instance.routing.set_ports(ports);
        self.arrangements[0].store(inputs[0], Relaxed);
        self.arrangements[1].store(outputs[0], Relaxed);
        kResultOk
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: int32,
        arrangement: *mut SpeakerArrangement,
    ) -> tresult {
        let mask = self.port(direction, index).map(|(side, port)| {
            buses::arrangement(&port, self.arrangements[side as usize].load(Relaxed))
        });
        // SAFETY: `arrangement` is null or is the host's room for this answer.
        unsafe { answer(arrangement, mask) }
    }

    unsafe fn canProcessSampleSize(&self, size: int32) -> tresult {
        verdict(size == SINGLE_PRECISION)
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        self.instance.announce_latency()
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.instance.timing.tail()
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: `setup` is null or can be read during this call.
        let Some(setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        self.instance.set_sample_rate(setup.sampleRate);
        self.instance.set_longest_block(setup.maxSamplesPerBlock.try_into().unwrap_or(0));
        self.offline.store(setup.processMode == OFFLINE, Relaxed);
        verdict(setup.symbolicSampleSize == SINGLE_PRECISION)
    }

    /// VST3 has no call for a reset, so hosts switch this off and on.
    unsafe fn setProcessing(&self, processing: TBool) -> tresult {
        self.processing.store(processing != 0, Relaxed);
        if processing != 0 {
            self.instance.with_player(Player::reset);
        }
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: `data` is null or can be read during this call.
        match unsafe { data.as_ref() } {
            Some(data) if data.symbolicSampleSize == SINGLE_PRECISION || data.numSamples == 0 => {
                // SAFETY: its buffers and lists last for this call, and the samples are f32.
                unsafe { self.run(data) };
                kResultOk
            }
            _ => kInvalidArgument,
        }
    }
}

impl Plugin {
    /// # Safety
    /// `data` is as a host passes it, with single-precision buffers.
    unsafe fn run(&self, data: &ProcessData) {
        let (instance, frames) = (&self.instance, data.numSamples.try_into().unwrap_or(0));
        let offline = self.offline.load(Relaxed) || data.processMode == OFFLINE;
        // SAFETY: the caller's promise covers the buffers and the queues for this call.
        unsafe {
            let port = |bus: &AudioBusBuffers| HostPort {
                channels: bus.__field0.channelBuffers32,
                count: if frames == 0 { 0 } else { bus.numChannels.try_into().unwrap_or(0) },
                ..HostPort::NONE
            };
            let ports = |side, buses, count| {
                list(buses, count).iter().map(port).enumerate().map(move |(index, port)| {
                    if self.switched_off.has(side, index) { HostPort::NONE } else { port }
                })
            };
            let inputs = ports(Side::Input, data.inputs, data.numInputs);
            let outputs = ports(Side::Output, data.outputs, data.numOutputs);
            let changes = ComRef::from_raw(data.inputParameterChanges);
            let played = instance.with_player(|player| {
                let mut block = player.begin(inputs, outputs, frames, offline);
                let (context, rate) = (data.processContext.as_ref(), block.sample_rate());
                block.set_transport(0, context.and_then(|context| transport(context, rate)));
                if let (Some(changes), Some(mut automation)) = (changes, self.automation.try_lock())
                {
                    automation.play(changes, &mut block, &self.echoes);
                }
                block.finish();
                player.was_silent_for(frames)
            });
            for index in 0..list(data.outputs, data.numOutputs).len() {
                let bus = &mut *data.outputs.add(index);
                bus.silenceFlags =
                    silence_mask(played == Some(true), bus.numChannels.unsigned_abs());
            }
            // A host may bring buffers for a bus that is off, and even share them with an input.
            for (index, bus) in list(data.outputs, data.numOutputs).iter().enumerate() {
                if played.is_none() || self.switched_off.has(Side::Output, index) {
                    port(bus).silence(frames);
                }
            }
            if played.is_none() {
                changes.inspect(|&changes| automation::jump_to_end(changes, instance));
            }
            if let Some(changes) = ComRef::from_raw(data.outputParameterChanges) {
                automation::announce(changes, &instance.parameters, &self.echoes);
            }
        }
        if !offline {
            self.echoes.advance(frames);
        }
    }
}

fn transport(context: &ProcessContext, sample_rate: f64) -> Option<Transport> {
    use ProcessContext_::StatesAndFlags_::{kPlaying, kProjectTimeMusicValid, kTempoValid};
    let has =
        |flags: ProcessContext_::StatesAndFlags| i64::from(context.state) & i64::from(flags) != 0;
    // A host with no song may still pass a context, with nothing in it.
    if !has(kPlaying | kProjectTimeMusicValid | kTempoValid) && context.projectTimeSamples == 0 {
        return None;
    }
    Transport::from_host(
        Some(context.projectTimeSamples as f64 / sample_rate),
        has(kProjectTimeMusicValid).then_some(context.projectTimeMusic),
        has(kTempoValid).then_some(context.tempo),
        has(kPlaying),
    )
}

impl IProcessContextRequirementsTrait for Plugin {
    unsafe fn getProcessContextRequirements(&self) -> uint32 {
        use IProcessContextRequirements_::Flags_::*;
        (kNeedProjectTimeMusic | kNeedTempo | kNeedTransportState) as _
    }
}
