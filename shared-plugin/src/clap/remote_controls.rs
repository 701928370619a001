//! Pages of eight parameters, for a host's device panel and for hardware controllers.

use super::plugin::MainThread;
use clack_extensions::remote_controls::*;
use clack_plugin::prelude::ClapId;

impl PluginRemoteControlsImpl for MainThread<'_> {
    fn count(&self) -> u32 {
        self.instance.stage().params().pages.len() as u32
    }

    fn get(&self, index: u32, writer: &mut RemoteControlsPageWriter) {
        let stage = self.instance.stage();
        let Some((name, slots)) = stage.params().pages.get(index as usize) else { return };
        let id = |&slot| ClapId::new(self.instance.parameters.id(slot));
        writer.set(&RemoteControlsPage {
            section_name: stage.title.as_bytes(),
            page_id: ClapId::new(index),
            page_name: name.as_bytes(),
            param_ids: std::array::from_fn(|knob| slots.get(knob).map(id)),
            is_for_preset: false,
        });
    }
}
