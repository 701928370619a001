//! The parameter table as a VST3 host sees it. Values are normalized.

use super::calls::{answer, wide_text};
use super::{component::Plugin, view};
use crate::editor::Editable;
use crate::guard::catch;
use periphon_dsp::params::{Kind, Param, Slot, common};
use std::sync::atomic::Ordering::Relaxed;
use vst3::ComRef;
use vst3::Steinberg::Vst::{ParameterInfo_::ParameterFlags_::*, *};
use vst3::Steinberg::*;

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
            defaultNormalizedValue: param.normalized(param.default),
            unitId: self.units.of_parameter[slot.0],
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
        // SAFETY: `info` is null or is the host's room for this answer.
        unsafe { answer(info, self.describe(index)) }
    }

    unsafe fn getParamStringByValue(
        &self,
        id: ParamID,
        normalized: ParamValue,
        text: *mut String128,
    ) -> tresult {
        let shown =
            self.param(id).map(|param| wide_text(param.display(param.at_normalized(normalized))));
        // SAFETY: `text` is null or is the host's room for this answer.
        unsafe { answer(text, shown) }
    }

    unsafe fn getParamValueByString(
        &self,
        id: ParamID,
        text: *mut TChar,
        normalized: *mut ParamValue,
    ) -> tresult {
        let Some(param) = self.param(id).filter(|_| !text.is_null()) else {
            return kInvalidArgument;
        };
        // SAFETY: the text is null or ends in a zero.
        let units = (0..).map(|index| unsafe { text.add(index).read() });
        let text =
            String::from_utf16_lossy(&units.take_while(|&unit| unit != 0).collect::<Vec<_>>());
        let Ok(value) = catch(|| param.parse(&text)).flatten() else { return kResultFalse };
        // SAFETY: `normalized` is null or is the host's room for this answer.
        unsafe { answer(normalized, Some(param.normalized(value))) }
    }

    unsafe fn normalizedParamToPlain(&self, id: ParamID, normalized: ParamValue) -> ParamValue {
        self.param(id).map_or(normalized, |param| param.at_normalized(normalized))
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, value: ParamValue) -> ParamValue {
        self.param(id).map_or(value, |param| param.normalized(value))
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        self.instance.parameters.find(id).map_or(0.0, |slot| self.echoes.get(&self.instance, slot))
    }

    unsafe fn setParamNormalized(&self, id: ParamID, normalized: ParamValue) -> tresult {
        let Some(slot) = self.instance.parameters.find(id) else { return kInvalidArgument };
        if !normalized.is_nan() {
            self.echoes.set(&self.instance, slot, normalized, self.processing.load(Relaxed));
        }
        // On Linux, with no editor open, this may be the only time on the UI thread.
        if self.instance.messenger.has_notices() && !self.host.can_wake() {
            let _ = catch(|| self.host.deliver_if_on_ui_thread(&self.instance));
        }
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: it is null or a live object, whose reference is counted before it is kept.
        self.host.set_handler(unsafe { ComRef::from_raw(handler) }.map(|h| h.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        // SAFETY: the host passes null or a C string.
        let is_editor = !name.is_null() && unsafe { std::ffi::CStr::from_ptr(name) } == c"editor";
        let create = || {
            is_editor
                .then(|| view::create(&Editable::new(&self.instance, self.identity), &self.host))
                .flatten()
        };
        catch(create).ok().flatten().unwrap_or_default()
    }
}

/// There are no programs.
impl IUnitInfoTrait for Plugin {
    unsafe fn getUnitCount(&self) -> int32 {
        self.units.tree.len() as int32
    }

    unsafe fn getUnitInfo(&self, id: int32, info: *mut UnitInfo) -> tresult {
        let unit = usize::try_from(id).ok().and_then(|index| self.units.tree.get(index));
        let unit = unit.map(|(name, parent)| UnitInfo {
            id,
            parentUnitId: *parent,
            name: wide_text(name),
            programListId: kNoProgramListId,
        });
        // SAFETY: `info` is null or is the host's room for this answer.
        unsafe { answer(info, unit) }
    }

    unsafe fn getSelectedUnit(&self) -> UnitID {
        kRootUnitId
    }

    unsafe fn selectUnit(&self, _: UnitID) -> tresult {
        kResultOk
    }

    unsafe fn getUnitByBus(
        &self,
        _: MediaType,
        _: BusDirection,
        _: int32,
        _: int32,
        unit: *mut UnitID,
    ) -> tresult {
        // SAFETY: `unit` is null or is the host's room for this answer.
        unsafe { answer(unit, Some(kRootUnitId)) }
    }

    unsafe fn getProgramListCount(&self) -> int32 {
        0
    }

    unsafe fn getProgramListInfo(&self, _: int32, _: *mut ProgramListInfo) -> tresult {
        kResultFalse
    }

    unsafe fn getProgramName(&self, _: ProgramListID, _: int32, _: *mut String128) -> tresult {
        kResultFalse
    }

    unsafe fn getProgramInfo(
        &self,
        _: ProgramListID,
        _: int32,
        _: vst3::Steinberg::Vst::CString,
        _: *mut String128,
    ) -> tresult {
        kResultFalse
    }

    unsafe fn hasProgramPitchNames(&self, _: ProgramListID, _: int32) -> tresult {
        kResultFalse
    }

    unsafe fn getProgramPitchName(
        &self,
        _: ProgramListID,
        _: int32,
        _: int16,
        _: *mut String128,
    ) -> tresult {
        kResultFalse
    }

    unsafe fn setUnitProgramData(&self, _: int32, _: int32, _: *mut IBStream) -> tresult {
        kResultFalse
    }
}
