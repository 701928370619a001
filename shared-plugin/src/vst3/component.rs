//! The plugin object, with its buses, activation and state.

use super::api::Steinberg::{Vst::*, *};
use super::api::{Class, ComRef};
use super::{answer, automation::Automation, host::Vst3Host, verdict, wide_text};
use crate::Identity;
use crate::guard::catch;
use crate::instance::Instance;
use crate::ports::{PortInfo, Side};
use crate::shell::{Shell, Wrapped};
use nice_plug::wrapper::vst3::Wrapper;
use periphon_dsp::Result;
use periphon_io::state::envelope;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

const AUDIO: MediaType = MediaTypes_::kAudio as _;
const INPUT: BusDirection = BusDirections_::kInput as _;

pub struct Plugin {
    /// Dropped before the shell, so that no thread of its own is left to call on it.
    pub instance: Instance,
    pub shell: Wrapped<Wrapper<Shell>>,
    pub host: Arc<Vst3Host>,
    /// The audio thread's alone.
    pub automation: Mutex<Automation>,
    /// The masks that the host asked for, for the first input and output.
    pub arrangements: [AtomicU64; 2],
    pub offline: AtomicBool,
    pub processing: AtomicBool,
}

impl Class for Plugin {
    type Interfaces = (IComponent, IAudioProcessor, IEditController, IProcessContextRequirements);
}

impl Plugin {
    pub fn new(identity: &'static Identity) -> Result<Self> {
        let host = Arc::new(Vst3Host::default());
        let instance = Instance::new(identity, host.clone())?;
        let (shell, scheduler) = Wrapped::new(&instance, Wrapper::new);
        host.scheduler.get_or_init(|| scheduler);
        let automation = Mutex::new(Automation::new(instance.parameters.table().len()));
        // On macOS a lock allocates when it is first taken.
        drop(automation.lock());
        let (arrangements, offline, processing) = Default::default();
        Ok(Self { instance, shell, host, automation, arrangements, offline, processing })
    }

    pub fn port(&self, direction: BusDirection, index: int32) -> Option<(Side, PortInfo)> {
        let (side, instance) = (Side::of(direction == INPUT), &self.instance);
        Some((side, side.port(instance.stage(), instance.ports(), index.try_into().ok()?)?))
    }
}

impl IPluginBaseTrait for Plugin {
    unsafe fn initialize(&self, _context: *mut FUnknown) -> tresult {
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        self.host.set_handler(None);
        kResultOk
    }
}

impl IComponentTrait for Plugin {
    unsafe fn getControllerClassId(&self, _: *mut TUID) -> tresult {
        kNoInterface
    }

    unsafe fn setIoMode(&self, _: IoMode) -> tresult {
        kResultOk
    }

    unsafe fn getBusCount(&self, media: MediaType, direction: BusDirection) -> int32 {
        let count = Side::of(direction == INPUT).port_count(self.instance.ports());
        if media == AUDIO { count as int32 } else { 0 }
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        info: *mut BusInfo,
    ) -> tresult {
        let bus = self.port(direction, index).filter(|_| media == AUDIO).map(|(_, port)| BusInfo {
            mediaType: media,
            direction,
            channelCount: port.channels as int32,
            name: wide_text(&port.name),
            busType: if index == 0 { BusTypes_::kMain } else { BusTypes_::kAux } as _,
            flags: BusInfo_::BusFlags_::kDefaultActive as _,
        });
        // SAFETY: VST3's contract.
        unsafe { answer(info, bus) }
    }

    unsafe fn getRoutingInfo(&self, _: *mut RoutingInfo, _: *mut RoutingInfo) -> tresult {
        kNotImplemented
    }

    /// A bus that is off comes with no buffers, which `process` allows for.
    unsafe fn activateBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        _active: TBool,
    ) -> tresult {
        let exists = media == AUDIO && self.port(direction, index).is_some();
        if exists { kResultOk } else { kInvalidArgument }
    }

    unsafe fn setActive(&self, active: TBool) -> tresult {
        let instance = &self.instance;
        if active == 0 {
            self.processing.store(false, Relaxed);
            instance.deactivate();
            return kResultOk;
        }
        verdict(instance.report_failure(instance.activate()).is_some())
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: VST3's contract.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let read = |room: &mut [u8]| {
            let mut count = 0;
            // SAFETY: the host writes no more than the length that it is given.
            unsafe { stream.read(room.as_mut_ptr().cast(), room.len() as int32, &mut count) };
            count.try_into().unwrap_or(0)
        };
        verdict(catch(|| self.instance.load(&envelope::collect(read))).flatten().is_ok())
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: VST3's contract.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let write = |rest: &[u8]| {
            let (bytes, mut count) = (rest.as_ptr().cast_mut().cast(), 0);
            // SAFETY: the host only reads, and no more than the length that it is given.
            unsafe { stream.write(bytes, rest.len() as int32, &mut count) };
            count.try_into().unwrap_or(0)
        };
        verdict(catch(|| self.instance.save(write)) == Ok(true))
    }
}
