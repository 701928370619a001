//! The editors in a host's window, in both formats. On Linux, run it under `xvfb-run`.
#![cfg(any(target_os = "linux", windows))]

mod keys;
mod opening;
mod sizes;

use anyhow::Result;
use periphon_io::state::State;
use periphon_stages as stages;
use periphon_test_host::Plugin;
use periphon_test_host::signals::eventually;
use periphon_test_host::vst3::{RunLoop, Vst3};
use periphon_test_host::window::{self, Editing, HostWindow};
use periphon_test_support::ById;
use std::time::Instant;

/// The VST3 host is one that lends its run loop only with a view.
fn in_both_formats(stage: &str) -> Result<[Box<dyn Editing>; 2]> {
    Ok([Box::new(Plugin::open(stage)?), Box::new(Vst3::open_with(RunLoop::OnlyWithAView, stage)?)])
}

/// An open editor, with a user in front of it.
struct OpenEditor {
    plugin: Box<dyn Editing>,
    window: HostWindow,
    stage: &'static str,
    /// Pixels to a point, before the zoom.
    scale: f64,
}

impl OpenEditor {
    fn open(mut plugin: Box<dyn Editing>, stage: &'static str, scale: Option<f64>) -> Result<Self> {
        let system_scale = window::system_scale();
        let window = plugin.open_scaled_editor(stage, scale)?;
        let mut editor = Self { plugin, window, stage, scale: scale.unwrap_or(system_scale) };
        editor.await_drawing();
        editor.window.focus()?;
        Ok(editor)
    }

    fn close(mut self) -> Result<Box<dyn Editing>> {
        self.plugin.close_editor(self.window)?;
        Ok(self.plugin)
    }

    #[track_caller]
    fn until(&mut self, what: &str, mut is_so: impl FnMut(&mut Self) -> bool) {
        eventually(what, || {
            self.plugin.idle_editor(&mut self.window).unwrap();
            is_so(self)
        });
    }

    #[track_caller]
    fn await_drawing(&mut self) {
        self.until("the editor is drawn", |editor| editor.window.is_drawn().unwrap());
        // Wine's pixels cannot be read, and a control takes clicks only from its second frame on.
        let (start, mut turns) = (Instant::now(), 0..4);
        self.until("it has had time for that", |_| {
            !cfg!(windows) || (turns.next().is_none() && start.elapsed().as_millis() > 500)
        });
    }

    fn state(&mut self) -> State {
        State::decode(stages::find(self.stage).unwrap(), &self.plugin.state().unwrap()).unwrap()
    }

    fn pixels(&self, points: [f64; 2]) -> [u32; 2] {
        points.map(|points| (points * self.scale).round() as u32)
    }

    /// Clicks this many points left of the right edge, and below the top.
    fn click(&mut self, place: [f64; 2]) -> Result<()> {
        let [left, top] = self.pixels(place);
        self.window.point_at([self.window.size()[0] - left, top])?;
        self.window.set_button(true)?;
        self.window.set_button(false)
    }

    /// Shows that frames are run, and that the pointer is found at this scale.
    fn click_bypass(&mut self) -> Result<()> {
        let is_bypassed = |editor: &mut Self| editor.state().values.switch("bypass");
        let before = is_bypassed(self);
        self.click([240.0, 21.0])?;
        self.until("Bypass is clicked", |editor| is_bypassed(editor) != before);
        Ok(())
    }
}
