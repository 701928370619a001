//! The parameter table as a CLAP host sees it. Values are plain: degrees, metres or an index.

use super::{plugin::MainThread, process};
use clack_extensions::params::*;
use clack_plugin::prelude::{ClapId, InputEvents, OutputEvents};
use periphon_dsp::params::{Kind, Param, Slot, common};
use std::ffi::CStr;
use std::fmt::{self, Write};

impl MainThread<'_> {
    fn param(&self, id: ClapId) -> Option<&'static Param> {
        let parameters = &self.instance.parameters;
        parameters.find(id.get()).map(|slot| parameters.param(slot))
    }
}

impl PluginMainThreadParams for MainThread<'_> {
    fn count(&self) -> u32 {
        self.instance.parameters.table().len() as u32
    }

    fn get_info(&self, index: u32, writer: &mut ParamInfoWriter) {
        let (parameters, slot) = (&self.instance.parameters, Slot(index as usize));
        let Some(param) = parameters.table().get(slot.0) else { return };
        let mut flags = match param.kind {
            Kind::Number { .. } => ParamInfoFlags::empty(),
            Kind::Angle => ParamInfoFlags::IS_PERIODIC,
            Kind::Integer | Kind::Switch => ParamInfoFlags::IS_STEPPED,
            Kind::Choice(_) => ParamInfoFlags::IS_STEPPED | ParamInfoFlags::IS_ENUM,
        };
        flags.set(ParamInfoFlags::IS_BYPASS, slot == common::BYPASS);
        flags.set(ParamInfoFlags::IS_MODULATABLE, parameters.can_modulate(slot));
        writer.set(&ParamInfo {
            id: ClapId::new(parameters.id(slot)),
            flags: flags | ParamInfoFlags::IS_AUTOMATABLE,
            cookie: Default::default(),
            name: param.label.as_bytes(),
            module: self.instance.groups[slot.0].as_bytes(),
            min_value: param.min,
            max_value: param.max,
            default_value: param.default,
        });
    }

    fn get_value(&self, id: ClapId) -> Option<f64> {
        let parameters = &self.instance.parameters;
        parameters.find(id.get()).map(|slot| parameters.get(slot))
    }

    fn value_to_text(
        &self,
        id: ClapId,
        value: f64,
        writer: &mut ParamDisplayWriter,
    ) -> fmt::Result {
        let text = self.param(id).ok_or(fmt::Error)?.display(value);
        // The writer would cut a long text within a character.
        writer.write_str(&text[..text.floor_char_boundary(writer.remaining_len())])
    }

    fn text_to_value(&self, id: ClapId, text: &CStr) -> Option<f64> {
        self.param(id)?.parse(text.to_str().ok()?).ok()
    }

    fn flush(&self, input: &InputEvents, output: &mut OutputEvents) {
        process::flush(self.instance, input, output);
    }
}
