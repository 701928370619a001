//! Arrangements, latency and audio.

use super::api::ComRef;
use super::api::Steinberg::{Vst::*, *};
use super::{answer, automation, buses, component::Plugin, list, verdict};
use crate::guard::try_lock;
use crate::instance::{HostPort, Player};
use std::sync::atomic::Ordering::Relaxed;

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
        // SAFETY: VST3's contract.
        let (inputs, outputs) = unsafe { (list(inputs, input_count), list(outputs, output_count)) };
        let Some(ports) = buses::requested(inputs, outputs) else { return kResultFalse };
        self.instance.set_ports(ports);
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
        // SAFETY: VST3's contract.
        unsafe { answer(arrangement, mask) }
    }

    unsafe fn canProcessSampleSize(&self, size: int32) -> tresult {
        verdict(size == SINGLE_PRECISION)
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        self.instance.announce_latency()
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.instance.tail()
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: VST3's contract.
        let Some(setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        self.instance.set_sample_rate(setup.sampleRate);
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
        // SAFETY: VST3's contract.
        match unsafe { data.as_ref() } {
            Some(data) if data.symbolicSampleSize == SINGLE_PRECISION || data.numSamples == 0 => {
                // SAFETY: VST3's contract, and the samples are f32.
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
            for index in 0..list(data.outputs, data.numOutputs).len() {
                (*data.outputs.add(index)).silenceFlags = 0;
            }
            let port = |bus: &AudioBusBuffers| HostPort {
                channels: bus.__field0.channelBuffers32,
                count: if frames == 0 { 0 } else { bus.numChannels.try_into().unwrap_or(0) },
            };
            let inputs = list(data.inputs, data.numInputs).iter().map(port);
            let outputs = list(data.outputs, data.numOutputs).iter().map(port);
            let changes = ComRef::from_raw(data.inputParameterChanges);
            let played = instance.with_player(|player| {
                let mut block = player.begin(inputs, outputs.clone(), frames, offline);
                if let (Some(changes), Some(mut automation)) = (changes, try_lock(&self.automation))
                {
                    automation.play(changes, &mut block);
                }
                block.finish();
            });
            if played.is_none() {
                outputs.for_each(|port| port.silence(frames));
                changes.inspect(|&changes| automation::jump_to_end(changes, instance));
            }
            if let Some(changes) = ComRef::from_raw(data.outputParameterChanges) {
                automation::announce(changes, &instance.parameters);
            }
        }
    }
}

impl IProcessContextRequirementsTrait for Plugin {
    unsafe fn getProcessContextRequirements(&self) -> uint32 {
        0
    }
}
