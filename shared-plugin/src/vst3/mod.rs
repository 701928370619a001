//! An instance as a VST3 plugin: one object that is component, processor and controller.
//!
//! Every interface method here relies on the host keeping VST3's contract: a pointer is null, or
//! is valid for the length of the call.
#![allow(unsafe_code, reason = "VST3 is a C++ interface")]

mod automation;
mod buses;
mod component;
mod controller;
mod host;
mod processor;

use crate::guard::attempt;
use crate::{Identity, VENDOR, VERSION};
use api::Steinberg::*;
use api::{Class, ComWrapper};
pub(crate) use component::Plugin;
use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3 as api;
use std::ffi::c_void;
use std::ptr;

/// A new reference to a factory of this plugin.
pub fn factory(identity: &'static Identity) -> *mut c_void {
    let factory = Factory { identity };
    let factory = ComWrapper::new(factory).to_com_ptr::<IPluginFactory>();
    factory.map_or(ptr::null_mut(), |factory| factory.into_raw().cast())
}

struct Factory {
    identity: &'static Identity,
}

impl Class for Factory {
    type Interfaces = (IPluginFactory3,);
}

impl Factory {
    /// Windows orders an id's bytes in its own way, so that projects open on every system.
    fn class_id(&self) -> TUID {
        let words = self.identity.vst3_id.as_chunks().0;
        let [a, b, c, d] = [0, 1, 2, 3].map(|index| u32::from_be_bytes(words[index]));
        api::uid(a, b, c, d)
    }

    /// Everything but the class id and the name, which nice-plug can only take as constants.
    fn info(&self) -> PluginInfo {
        PluginInfo {
            cid: &self.identity.vst3_id,
            name: "",
            subcategories: "Fx|Spatial".into(),
            vendor: VENDOR,
            version: VERSION,
            url: "",
            email: "",
        }
    }

    fn narrow_name(&self) -> [char8; 64] {
        fixed_text(self.identity.name().bytes().map(|byte| byte as char8))
    }
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: VST3's contract.
        unsafe { answer(info, Some(self.info().create_factory_info())) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        let (cid, name) = (self.class_id(), self.narrow_name());
        let class = PClassInfo { cid, name, ..self.info().create_class_info() };
        // SAFETY: VST3's contract.
        unsafe { answer(info, (index == 0).then_some(class)) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: VST3's contract, by which both ids are 16 bytes.
        unsafe {
            let known = class.cast::<TUID>().as_ref() == Some(&self.class_id());
            if answer(object, Some(ptr::null_mut())) != kResultOk || interface.is_null() || !known {
                return kInvalidArgument;
            }
            let Ok(plugin) = attempt(|| Plugin::new(self.identity)) else { return kInternalError };
            let plugin = ComWrapper::new(plugin);
            let Some(unknown) = plugin.as_com_ref::<FUnknown>() else { return kInternalError };
            ((*(*unknown.as_ptr()).vtbl).queryInterface)(unknown.as_ptr(), interface.cast(), object)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        let (cid, name) = (self.class_id(), self.narrow_name());
        let class = PClassInfo2 { cid, name, ..self.info().create_class_info_2() };
        // SAFETY: VST3's contract.
        unsafe { answer(info, (index == 0).then_some(class)) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        let (cid, name) = (self.class_id(), wide_text(&self.identity.name()));
        let class = PClassInfoW { cid, name, ..self.info().create_class_info_unicode() };
        // SAFETY: VST3's contract.
        unsafe { answer(info, (index == 0).then_some(class)) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

/// Text with a terminating zero, cut short if need be.
fn fixed_text<T: Copy + Default, const LENGTH: usize>(
    text: impl Iterator<Item = T>,
) -> [T; LENGTH] {
    let mut buffer = [T::default(); LENGTH];
    buffer[..LENGTH - 1].iter_mut().zip(text).for_each(|(target, unit)| *target = unit);
    buffer
}

fn wide_text<const LENGTH: usize>(text: &str) -> [char16; LENGTH] {
    fixed_text(text.encode_utf16())
}

fn verdict(success: bool) -> tresult {
    if success { kResultOk } else { kResultFalse }
}

/// Fills in a host's result, if there is one and a place for it.
///
/// # Safety
/// `target` is null or valid for writing.
unsafe fn answer<T>(target: *mut T, value: Option<T>) -> tresult {
    let Some(value) = value.filter(|_| !target.is_null()) else { return kInvalidArgument };
    // SAFETY: the caller's promise.
    unsafe { target.write(value) };
    kResultOk
}

/// # Safety
/// `items` is null or holds `count` items that last for `'a`.
unsafe fn list<'a, T>(items: *const T, count: int32) -> &'a [T] {
    match usize::try_from(count) {
        // SAFETY: the caller's promise.
        Ok(count) if !items.is_null() => unsafe { std::slice::from_raw_parts(items, count) },
        _ => &[],
    }
}
