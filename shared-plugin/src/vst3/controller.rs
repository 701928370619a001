//! The parameter table as a VST3 host sees it. A normalised value is a control's travel.

use super::api::ComRef;
use super::api::Steinberg::Vst::{ParameterInfo_::ParameterFlags_::*, *};
use super::api::Steinberg::*;
use super::{answer, component::Plugin, wide_text};
use crate::guard::catch;
use periphon_dsp::params::{Kind, Param, Slot, common};
use std::sync::atomic::Ordering::Relaxed;

impl Plugin {
    fn param(&self, id: ParamID) -> Option<&'static Param> {
        let parameters = &self.instance.parameters;
        parameters.find(id).map(|slot| parameters.param(slot))
    }

    fn describe(&self, index: int32) -> Option<ParameterInfo> {
        let (slot, parameters) = (Slot(index.try_into().ok()?), &self.instance.parameters);
        let param = parameters.table().get(slot.0)?;
        let kind = match param.kind {
            Kind::Switch if slot == common::BYPASS => kIsBypass,
            Kind::Angle => kIsWrapAround,
            Kind::Choice { .. } => kIsList,
            _ => kNoFlags,
        };
        Some(ParameterInfo {
            id: parameters.id(slot),
            title: wide_text(&param.label),
            shortTitle: wide_text(&param.label),
            // The text of a value has its unit already, or is a word such as "far".
            units: wide_text(""),
            stepCount: if param.is_continuous() { 0 } else { (param.max - param.min) as int32 },
            defaultNormalizedValue: param.to_travel(param.default),
            unitId: kRootUnitId,
            flags: kCanAutomate | kind,
        })
    }
}

impl IEditControllerTrait for Plugin {
    // The component is this same object, and holds the whole state.
    unsafe fn setComponentState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn setState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getParameterCount(&self) -> int32 {
        self.instance.parameters.table().len() as int32
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: VST3's contract.
        unsafe { answer(info, self.describe(index)) }
    }

    unsafe fn getParamStringByValue(
        &self,
        id: ParamID,
        travel: ParamValue,
        text: *mut String128,
    ) -> tresult {
        let shown = self.param(id).map(|param| wide_text(&param.display(param.at_travel(travel))));
        // SAFETY: VST3's contract.
        unsafe { answer(text, shown) }
    }

    unsafe fn getParamValueByString(
        &self,
        id: ParamID,
        text: *mut TChar,
        travel: *mut ParamValue,
    ) -> tresult {
        let Some(param) = self.param(id).filter(|_| !text.is_null()) else {
            return kInvalidArgument;
        };
        // SAFETY: VST3's contract, by which the text ends in a zero.
        let units = (0..).map(|index| unsafe { text.add(index).read() });
        let text =
            String::from_utf16_lossy(&units.take_while(|&unit| unit != 0).collect::<Vec<_>>());
        let Ok(value) = catch(|| param.parse(&text)).flatten() else { return kResultFalse };
        // SAFETY: VST3's contract.
        unsafe { answer(travel, Some(param.to_travel(value))) }
    }

    unsafe fn normalizedParamToPlain(&self, id: ParamID, travel: ParamValue) -> ParamValue {
        self.param(id).map_or(travel, |param| param.at_travel(travel))
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, value: ParamValue) -> ParamValue {
        self.param(id).map_or(value, |param| param.to_travel(value))
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        let parameters = &self.instance.parameters;
        parameters.find(id).map_or(0.0, |slot| parameters.travel(slot))
    }

    /// While audio runs, values come in time with it, and this call is only their late echo.
    unsafe fn setParamNormalized(&self, id: ParamID, travel: ParamValue) -> tresult {
        let Some(slot) = self.instance.parameters.find(id) else { return kInvalidArgument };
        if !self.processing.load(Relaxed) {
            self.instance.set_travel(slot, travel);
        }
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: VST3's contract, and the reference is counted before it is kept.
        self.host.set_handler(unsafe { ComRef::from_raw(handler) }.map(|h| h.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        // SAFETY: the host's own argument is passed on.
        catch(|| unsafe { self.shell.createView(name) }).unwrap_or_default()
    }
}
