//! An instance as a VST3 plugin: one object that is component, processor and controller.
//!
//! Every interface method here relies on a rule of VST3: a pointer from the host is null, or
//! is valid for the length of the call.
#![allow(unsafe_code, reason = "VST3 is a C++ interface")]

mod automation;
mod buses;
mod calls;
mod component;
mod controller;
mod echoes;
mod frame;
mod host;
mod keys;
mod processor;
mod track;
mod units;
mod view;
mod wakeup;

use crate::guard::attempt;
use crate::identity::{Identity, VENDOR, VERSION};
use calls::{answer, narrow_text, wide_text};
pub(crate) use component::Plugin;
use std::ffi::c_void;
use std::ptr;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

const CATEGORY: &str = "Audio Module Class";
const SUBCATEGORIES: &str = "Fx|Spatial";
const SDK_VERSION: &str = "VST 3.6.14";
const CARDINALITY: int32 = PClassInfo_::ClassCardinality_::kManyInstances as _;
const CLASS_FLAGS: uint32 = Vst::ComponentFlags_::kSimpleModeSupported as _;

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
        vst3::uid(a, b, c, d)
    }
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        let (vendor, url, email) = (narrow_text(VENDOR), narrow_text(""), narrow_text(""));
        let flags = PFactoryInfo_::FactoryFlags_::kUnicode as _;
        // SAFETY: `info` is null or is the host's room for this answer.
        unsafe { answer(info, Some(PFactoryInfo { vendor, url, email, flags })) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        let class = PClassInfo {
            cid: self.class_id(),
            cardinality: CARDINALITY,
            category: narrow_text(CATEGORY),
            name: narrow_text(&self.identity.name()),
        };
        // SAFETY: `info` is null or is the host's room for this answer.
        unsafe { answer(info, (index == 0).then_some(class)) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: each id is null or 16 bytes long.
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
        let class = PClassInfo2 {
            cid: self.class_id(),
            cardinality: CARDINALITY,
            category: narrow_text(CATEGORY),
            name: narrow_text(&self.identity.name()),
            classFlags: CLASS_FLAGS,
            subCategories: narrow_text(SUBCATEGORIES),
            vendor: narrow_text(VENDOR),
            version: narrow_text(VERSION),
            sdkVersion: narrow_text(SDK_VERSION),
        };
        // SAFETY: `info` is null or is the host's room for this answer.
        unsafe { answer(info, (index == 0).then_some(class)) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        let class = PClassInfoW {
            cid: self.class_id(),
            cardinality: CARDINALITY,
            category: narrow_text(CATEGORY),
            name: wide_text(self.identity.name()),
            classFlags: CLASS_FLAGS,
            subCategories: narrow_text(SUBCATEGORIES),
            vendor: wide_text(VENDOR),
            version: wide_text(VERSION),
            sdkVersion: wide_text(SDK_VERSION),
        };
        // SAFETY: `info` is null or is the host's room for this answer.
        unsafe { answer(info, (index == 0).then_some(class)) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}
