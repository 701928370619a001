//! The plugin object, with its buses, activation and state.

use super::calls::{answer, verdict, wide_text};
use super::host::{RunLoopOwner, Vst3Host};
use super::units::Units;
use super::{automation::Automation, buses::SwitchedOff, echoes::Echoes};
use crate::guard::{AudioLock, attempt, catch};
use crate::identity::Identity;
use crate::instance::Instance;
use crate::ports::{HostKind, PortInfo, Side};
use periphon_dsp::Result;
use periphon_io::envelope;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use vst3::Steinberg::{Vst::*, *};
use vst3::{Class, ComRef};

const AUDIO: MediaType = MediaTypes_::kAudio as _;
const INPUT: BusDirection = BusDirections_::kInput as _;

pub struct Plugin {
    pub identity: &'static Identity,
    pub instance: Instance,
    pub host: Arc<Vst3Host>,
    /// The audio thread's alone.
    pub automation: AudioLock<Automation>,
    /// The masks that the host asked for, for the first input and output.
    pub arrangements: [AtomicU64; 2],
    pub switched_off: SwitchedOff,
    pub echoes: Echoes,
    pub units: Units,
    pub offline: AtomicBool,
    pub processing: AtomicBool,
}

impl Class for Plugin {
    type Interfaces = (
        IComponent,
        IAudioProcessor,
        IEditController,
        IUnitInfo,
        IProcessContextRequirements,
        ChannelContext::IInfoListener,
    );
}

impl Plugin {
    pub fn new(identity: &'static Identity) -> Result<Self> {
        let host = Arc::new(Vst3Host::default());
        let instance = identity.instantiate(host.clone())?;
        let parameters = instance.parameters.table().len();
        let (automation, echoes) =
            (AudioLock::new(Automation::new(parameters)), Echoes::new(parameters));
        let (arrangements, switched_off, offline, processing) = Default::default();
        Ok(Self {
            units: Units::new(&instance.groups),
            identity,
            instance,
            host,
            automation,
            arrangements,
            switched_off,
            echoes,
            offline,
            processing,
        })
    }

    pub fn port(&self, direction: BusDirection, index: int32) -> Option<(Side, PortInfo)> {
        let (side, instance) = (Side::of(direction == INPUT), &self.instance);
        Some((side, side.port(instance.stage(), instance.routing.ports(), index.try_into().ok()?)?))
    }
}

fn host_kind(context: ComRef<FUnknown>) -> HostKind {
    let mut name: String128 = [0; _];
    // SAFETY: a counted reference to the host, which writes no more than a `String128`.
    context.cast::<IHostApplication>().inspect(|host| _ = unsafe { host.getName(&mut name) });
    HostKind::named(&String::from_utf16_lossy(&name))
}

impl IPluginBaseTrait for Plugin {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: `context` is null or an object that the host keeps alive during this call.
        let context = unsafe { ComRef::from_raw(context) };
        self.instance.meet_host(context.map(host_kind).unwrap_or_default());
        self.host.connect(&self.instance.core, RunLoopOwner::Component, context);
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        self.host.set_handler(None);
        self.host.disconnect(RunLoopOwner::Component);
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
        let count = Side::of(direction == INPUT).port_count(self.instance.routing.ports());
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
        // SAFETY: `info` is null or is the host's room for this answer.
        unsafe { answer(info, bus) }
    }

    unsafe fn getRoutingInfo(&self, _: *mut RoutingInfo, _: *mut RoutingInfo) -> tresult {
        kNotImplemented
    }

    unsafe fn activateBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        active: TBool,
    ) -> tresult {
        let Some((side, _)) = self.port(direction, index).filter(|_| media == AUDIO) else {
            return kInvalidArgument;
        };
        self.switched_off.set(side, index as usize, active == 0);
        kResultOk
    }

    unsafe fn setActive(&self, active: TBool) -> tresult {
        let instance = &self.instance;
        if active == 0 {
            self.processing.store(false, Relaxed);
            instance.deactivate();
            return kResultOk;
        }
        if instance.routing.ports().paired {
            instance.routing.expect_channels(self.switched_off.channels(instance.routing.ports()));
        }
        verdict(instance.report_failure(instance.activate()).is_some())
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: `stream` is null or an object that the host keeps alive during this call.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let read = |room: &mut [u8]| {
            let mut count = 0;
            // SAFETY: the host writes no more than the length that it is given.
            unsafe { stream.read(room.as_mut_ptr().cast(), room.len() as int32, &mut count) };
            count.try_into().unwrap_or(0)
        };
        let load = || {
            let loaded = self.instance.load(&envelope::collect(read));
            self.echoes.forget();
            // New ports should be known before the host activates.
            self.host.deliver_if_on_ui_thread(&self.instance);
            loaded
        };
        verdict(attempt(load).is_ok())
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: `stream` is null or an object that the host keeps alive during this call.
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
