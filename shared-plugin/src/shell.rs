//! The one plugin that nice-plug sees. It has no audio and no parameters, only an editor.
#![allow(unsafe_code, reason = "nice-plug's parameter trait is unsafe to implement")]

use crate::editor::EmbeddedEditor;
use crate::guard::catch;
use crate::instance::Core;
use nice_plug::prelude::*;
use std::cell::Cell;
use std::sync::Arc;

/// Runs [`Core::deliver_notices`] on the main thread.
pub type Scheduler = AsyncExecutor<Shell>;

pub struct Shell(Arc<Core>);

thread_local! {
    // nice-plug builds its plugin with `Default`, so arguments and results travel beside the call.
    static CORE: Cell<Option<Arc<Core>>> = const { Cell::new(None) };
    static SCHEDULER: Cell<Option<Scheduler>> = const { Cell::new(None) };
}

/// One of nice-plug's wrappers round a [`Shell`].
pub struct Wrapped<W>(Option<W>);

impl<W> Wrapped<W> {
    pub fn new(core: &Arc<Core>, wrap: impl FnOnce() -> W) -> (Self, Scheduler) {
        CORE.set(Some(core.clone()));
        let wrapper = Self(Some(wrap()));
        (wrapper, SCHEDULER.take().expect("a new wrapper asks for its editor"))
    }
}

impl<W> std::ops::Deref for Wrapped<W> {
    type Target = W;

    fn deref(&self) -> &W {
        self.0.as_ref().expect("only dropping takes the wrapper")
    }
}

impl<W> Drop for Wrapped<W> {
    /// nice-plug panics here if its background thread has already gone.
    fn drop(&mut self) {
        let _ = catch(|| self.0 = None);
    }
}

impl Default for Shell {
    fn default() -> Self {
        Self(CORE.take().expect("a shell is only made by Wrapped::new"))
    }
}

struct NoParams;

// SAFETY: the map holds no pointer that could dangle.
unsafe impl Params for NoParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        Vec::new()
    }
}

// Hosts never see these names: each format's factory describes the real plugin.
impl Plugin for Shell {
    const NAME: &str = crate::VENDOR;
    const VENDOR: &str = crate::VENDOR;
    const URL: &str = "";
    const EMAIL: &str = "";
    const VERSION: &str = crate::VERSION;
    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = &[];
    const INPUT_EVENT_CAPACITY: usize = 0;

    type Editor = EmbeddedEditor;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        Arc::new(NoParams)
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        let core = self.0.clone();
        Box::new(move |()| core.deliver_notices())
    }

    fn editor(&mut self, scheduler: Scheduler) -> Option<EmbeddedEditor> {
        SCHEDULER.set(Some(scheduler));
        Some(EmbeddedEditor::new(self.0.clone()))
    }

    fn process(
        &mut self,
        _: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        ProcessStatus::Error("audio does not pass through the shell")
    }
}

impl ClapPlugin for Shell {
    const CLAP_ID: &str = "periphon.shell";
    const CLAP_DESCRIPTION: Option<&str> = None;
    const CLAP_MANUAL_URL: Option<&str> = None;
    const CLAP_SUPPORT_URL: Option<&str> = None;
    const CLAP_FEATURES: &[ClapFeature] = &[ClapFeature::AudioEffect];
}

impl Vst3Plugin for Shell {
    const VST3_CLASS_ID: [u8; 16] = [0; 16];
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[Vst3SubCategory::Fx];
}
