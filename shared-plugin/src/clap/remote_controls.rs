//! Pages of eight parameters, for a host's device panel and for hardware controllers.

use super::calls::{answer, fixed_text};
use super::plugin::Plugin;
use clap_sys::{ext::remote_controls::*, id::CLAP_INVALID_ID, plugin::clap_plugin};
use periphon_dsp::params::Slot;

pub static REMOTE_CONTROLS: clap_plugin_remote_controls =
    clap_plugin_remote_controls { count: Some(count), get: Some(get) };

unsafe extern "C" fn count(raw: *const clap_plugin) -> u32 {
    // SAFETY: CLAP's contract.
    unsafe { Plugin::with(raw, |plugin| plugin.instance.stage().params().pages.len() as u32) }
}

unsafe extern "C" fn get(
    raw: *const clap_plugin,
    index: u32,
    target: *mut clap_remote_controls_page,
) -> bool {
    let page = |Plugin { instance, .. }: &Plugin| {
        let (name, slots) = instance.stage().params().pages.get(index as usize)?;
        let number = |slot: &Slot| instance.parameters.id(*slot);
        Some(clap_remote_controls_page {
            section_name: fixed_text(instance.stage().title),
            page_id: index,
            page_name: fixed_text(name),
            param_ids: std::array::from_fn(|knob| slots.get(knob).map_or(CLAP_INVALID_ID, number)),
            is_for_preset: false,
        })
    };
    // SAFETY: CLAP's contract.
    unsafe { answer(target, Plugin::with(raw, page)) }
}
