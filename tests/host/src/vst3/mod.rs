//! A VST3 host on the bare interfaces, for what the hosts from PyPI cannot be made to do.
//!
//! Every call into the plugin is through a counted reference, with arguments that outlive it.

mod objects;

use crate::{Buffers, ParamId, Sent, Wiring, bundles};
use anyhow::{Context, Result, ensure};
use libloading::Library;
use objects::{Changes, Handler, Stream, lend};
use std::{mem, ptr};
use vst3::Steinberg::{Vst::*, *};
use vst3::{ComPtr, ComWrapper, Interface};

pub struct Vst3 {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    controller: ComPtr<IEditController>,
    handler: ComWrapper<Handler>,
    events: ComWrapper<Changes>,
    sent: ComWrapper<Changes>,
    mode: int32,
    pub buffers: Buffers,
    /// The class's name and id.
    pub class: (String, [u8; 16]),
    /// Last, so that the code outlives the references.
    _library: Option<Library>,
}

fn check(result: tresult, what: &str) -> Result<()> {
    ensure!(result == kResultOk, "the plugin refuses {what}");
    Ok(())
}

impl Vst3 {
    pub const BLOCK: usize = 256;

    /// A stage's built bundle.
    pub fn open(stage: &str) -> Result<Self> {
        // SAFETY: the bundle is a VST3 plugin, and the structures are plain data.
        unsafe {
            let library = Library::new(bundles::vst3(stage)?)?;
            let entry =
                library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory")?;
            let factory = ComPtr::from_raw(entry()).context("there is no factory")?;
            let (mut info, mut object): (PClassInfo, _) = (mem::zeroed(), ptr::null_mut());
            check(factory.getClassInfo(0, &mut info), "to describe itself")?;
            let interface = IComponent::IID.as_ptr().cast();
            check(factory.createInstance(info.cid.as_ptr(), interface, &mut object), "to be made")?;
            let mut plugin = Self::new(ComPtr::from_raw(object.cast()).context("no component")?)?;
            let name = std::ffi::CStr::from_ptr(info.name.as_ptr()).to_string_lossy();
            plugin.class = (name.into(), info.cid.map(|byte| byte as u8));
            drop(factory);
            plugin._library = Some(library);
            Ok(plugin)
        }
    }

    pub fn new(component: ComPtr<IComponent>) -> Result<Self> {
        let plugin = Self {
            processor: component.cast().context("there is no processor")?,
            controller: component.cast().context("there is no controller")?,
            component,
            handler: ComWrapper::new(Handler::default()),
            events: ComWrapper::new(Changes::default()),
            sent: ComWrapper::new(Changes::default()),
            mode: 0,
            buffers: Buffers::new(&Wiring::separate(&[], &[]), Self::BLOCK),
            class: Default::default(),
            _library: None,
        };
        // SAFETY: see the module's note.
        unsafe {
            check(plugin.component.initialize(ptr::null_mut()), "to start")?;
            check(plugin.controller.setComponentHandler(lend(&plugin.handler)), "a handler")?;
        }
        Ok(plugin)
    }

    /// Asks for a bus with each of these speaker masks.
    pub fn arrange(&mut self, inputs: &[u64], outputs: &[u64]) -> Result<()> {
        let (mut inputs, mut outputs) = (inputs.to_vec(), outputs.to_vec());
        let [ins, outs] = [inputs.len(), outputs.len()].map(|count| count as int32);
        let (inputs, outputs) = (inputs.as_mut_ptr(), outputs.as_mut_ptr());
        // SAFETY: see the module's note.
        check(unsafe { self.processor.setBusArrangements(inputs, ins, outputs, outs) }, "the buses")
    }

    pub fn set_channels(&mut self, inputs: usize, outputs: usize) -> Result<()> {
        self.arrange(&[u64::MAX >> (64 - inputs)], &[u64::MAX >> (64 - outputs)])
    }

    /// The speaker mask of each input bus, and of each output bus.
    pub fn arrangements(&self) -> [Vec<u64>; 2] {
        // SAFETY: see the module's note. The structure is plain data.
        let mask = |direction, index| unsafe {
            let (mut mask, mut info): (u64, BusInfo) = (0, mem::zeroed());
            assert_eq!(self.processor.getBusArrangement(direction, index, &mut mask), kResultOk);
            assert_eq!(self.component.getBusInfo(0, direction, index, &mut info), kResultOk);
            assert_eq!(info.channelCount as u32, mask.count_ones(), "a bus and its mask disagree");
            mask
        };
        // SAFETY: see the module's note.
        let count = |direction| unsafe { self.component.getBusCount(0, direction) };
        [0, 1].map(|direction| (0..count(direction)).map(|index| mask(direction, index)).collect())
    }

    pub fn set_up(&mut self, sample_rate: f64, offline: bool) -> Result<()> {
        self.mode = if offline { ProcessModes_::kOffline } else { ProcessModes_::kRealtime } as _;
        let mut setup = ProcessSetup {
            processMode: self.mode,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: Self::BLOCK as int32,
            sampleRate: sample_rate,
        };
        // SAFETY: see the module's note.
        check(unsafe { self.processor.setupProcessing(&mut setup) }, "the setup")
    }

    pub fn activate(&mut self, sample_rate: f64, offline: bool) -> Result<()> {
        self.set_up(sample_rate, offline)?;
        let widths = |masks: Vec<u64>| masks.iter().map(|m| m.count_ones() as usize).collect();
        let [inputs, outputs]: [Vec<usize>; 2] = self.arrangements().map(widths);
        self.buffers = Buffers::new(&Wiring::separate(&inputs, &outputs), Self::BLOCK);
        // SAFETY: see the module's note.
        unsafe {
            check(self.component.setActive(1), "to activate")?;
            check(self.processor.setProcessing(1), "to process")
        }
    }

    pub fn deactivate(&mut self) {
        // SAFETY: see the module's note.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
        }
    }

    /// The normalised value that the plugin reads from a text.
    pub fn parse(&self, id: &str, text: &str) -> Result<f64> {
        let (mut wide, mut value): (Vec<u16>, _) = (text.encode_utf16().chain([0]).collect(), 0.0);
        let (id, wide) = (ParamId::of(id).0, wide.as_mut_ptr());
        // SAFETY: see the module's note.
        check(unsafe { self.controller.getParamValueByString(id, wide, &mut value) }, text)?;
        Ok(value)
    }

    /// A parameter's present value, as the plugin writes it.
    pub fn text(&self, id: &str) -> Result<String> {
        let (id, mut text) = (ParamId::of(id).0, [0; 128]);
        // SAFETY: see the module's note.
        unsafe {
            let value = self.controller.getParamNormalized(id);
            check(self.controller.getParamStringByValue(id, value, &mut text), "to show a value")?;
        }
        Ok(String::from_utf16(&text)?.trim_end_matches('\0').into())
    }

    pub fn parameters(&self) -> Vec<ParameterInfo> {
        // SAFETY: see the module's note. The structure is plain data.
        unsafe {
            let describe = |index| {
                let mut info = mem::zeroed();
                (self.controller.getParameterInfo(index, &mut info) == kResultOk).then_some(info)
            };
            (0..).map_while(describe).collect()
        }
    }

    /// Applies `id=value` settings through the controller, as a host does while no audio runs.
    pub fn set(&mut self, settings: &str) -> Result<()> {
        for setting in settings.split_whitespace() {
            let (id, text) = setting.split_once('=').context("a setting is id=value")?;
            let value = self.parse(id, text)?;
            // SAFETY: see the module's note.
            check(unsafe { self.controller.setParamNormalized(ParamId::of(id).0, value) }, id)?;
        }
        Ok(())
    }

    /// Adds a normalised automation point to the next block.
    pub fn add_point(&mut self, id: &str, frame: usize, value: f64) {
        self.events.queue(ParamId::of(id)).points.borrow_mut().push((frame as int32, value));
    }

    pub fn process(&mut self, frames: usize) -> Result<()> {
        self.process_within(frames, |call| call())
    }

    /// `around` makes the call into the plugin, so that it can watch just that.
    pub fn process_within(
        &mut self,
        frames: usize,
        around: impl FnOnce(&mut dyn FnMut()),
    ) -> Result<()> {
        ensure!(frames <= self.buffers.frames(), "the block is longer than the buffers");
        let bus = |channels: &mut Vec<*mut f32>| AudioBusBuffers {
            numChannels: channels.len() as int32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 {
                channelBuffers32: if channels.is_empty() {
                    ptr::null_mut()
                } else {
                    channels.as_mut_ptr()
                },
            },
        };
        let [mut inputs, mut outputs]: [Vec<_>; 2] =
            self.buffers.ports.each_mut().map(|side| side.iter_mut().map(bus).collect());
        let mut data = ProcessData {
            processMode: self.mode,
            symbolicSampleSize: 0,
            numSamples: frames as int32,
            numInputs: inputs.len() as int32,
            numOutputs: outputs.len() as int32,
            inputs: inputs.as_mut_ptr(),
            outputs: outputs.as_mut_ptr(),
            inputParameterChanges: lend(&self.events),
            outputParameterChanges: lend(&self.sent),
            inputEvents: ptr::null_mut(),
            outputEvents: ptr::null_mut(),
            processContext: ptr::null_mut(),
        };
        let mut result = kResultFalse;
        // SAFETY: see the module's note. Each buffer holds `frames` samples.
        around(&mut || result = unsafe { self.processor.process(&mut data) });
        self.events.0.borrow_mut().clear();
        check(result, "the block")
    }

    /// Plays a whole signal. Inputs that it lacks are silent.
    pub fn render(&mut self, signal: &[Vec<f32>]) -> Result<Vec<Vec<f32>>> {
        let (length, mut output) = (signal[0].len(), Vec::new());
        for start in (0..length).step_by(Self::BLOCK) {
            let frames = Self::BLOCK.min(length - start);
            self.buffers.load(signal, start..start + frames);
            self.process(frames)?;
            self.buffers.record(frames, &mut output);
        }
        Ok(output)
    }

    pub fn save_state(&self) -> Result<Vec<u8>> {
        let stream = ComWrapper::new(Stream::default());
        // SAFETY: see the module's note.
        check(unsafe { self.component.getState(lend(&stream)) }, "to save")?;
        Ok(stream.bytes.take())
    }

    pub fn load_state(&mut self, bytes: &[u8]) -> Result<()> {
        let stream = ComWrapper::new(Stream::default());
        stream.bytes.replace(bytes.to_vec());
        // SAFETY: see the module's note.
        check(unsafe { self.component.setState(lend(&stream)) }, "the state")
    }

    pub fn latency(&self) -> usize {
        // SAFETY: see the module's note.
        unsafe { self.processor.getLatencySamples() as usize }
    }

    /// `None` if the output never ends.
    pub fn tail(&self) -> Option<usize> {
        // SAFETY: see the module's note.
        Some(unsafe { self.processor.getTailSamples() })
            .filter(|&n| n != kInfiniteTail)
            .map(|n| n as usize)
    }

    /// Whether the plugin has ever asked for this kind of restart.
    pub fn has_asked_for(&self, restart: RestartFlags) -> bool {
        *self.handler.restarts.lock().expect("not poisoned") & restart != 0
    }

    /// The edits and output changes since the last call, with normalised values.
    pub fn take_sent(&mut self) -> Vec<Sent> {
        let mut sent = mem::take(&mut *self.handler.edits.lock().expect("not poisoned"));
        for queue in self.sent.0.take() {
            sent.extend(queue.points.borrow().iter().map(|point| Sent::Value(queue.id, point.1)));
        }
        sent
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        self.deactivate();
        // SAFETY: see the module's note.
        unsafe { self.component.terminate() };
    }
}
