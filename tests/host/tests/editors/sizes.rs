//! The window's size, which the host, the editor and a state can each change.

use crate::{OpenEditor, in_both_formats};
use anyhow::Result;
use periphon_io::state::Window;
use periphon_stages::encoder::STAGE;
use periphon_test_host::window::{claim_screen, system_scale};

impl OpenEditor {
    /// Until the state, the host's window and the editor's own all have this size.
    #[track_caller]
    fn await_size(&mut self, size: [f32; 2], zoom: f32) {
        let pixels = self.pixels(size.map(|side| f64::from(side * zoom)));
        self.until(&format!("the window is {size:?} at {zoom}"), |editor| {
            editor.state().settings.window == Some(Window { size, zoom })
                && editor.window.size() == pixels
                && editor.window.editor_size() == Some(pixels)
        });
    }

    fn drag_frame_to(&mut self, size: [f64; 2]) -> Result<()> {
        let pixels = self.pixels(size);
        self.plugin.resize_editor(&mut self.window, pixels)
    }
}

#[test]
#[ignore = "needs a display"]
fn the_window_follows_the_host_and_the_state_and_keeps_its_size() -> Result<()> {
    let _screen = claim_screen();
    for plugin in in_both_formats("encoder")? {
        let mut editor = OpenEditor::open(plugin, "encoder", None)?;
        editor.drag_frame_to([100.0, 100.0])?;
        editor.await_size([720.0, 460.0], 1.0);
        editor.drag_frame_to([760.0, 480.0])?;
        editor.await_size([760.0, 480.0], 1.0);

        let mut state = editor.state();
        state.settings.window = Some(Window { size: [800.0, 500.0], zoom: 1.5 });
        editor.plugin.restore(&state.encode(&STAGE)?)?;
        editor.await_size([800.0, 500.0], 1.5);
        editor.await_drawing();

        let mut editor = OpenEditor::open(editor.close()?, "encoder", None)?;
        assert_eq!(editor.window.size(), editor.pixels([1200.0, 750.0]));
        editor.await_size([800.0, 500.0], 1.5);
        editor.close()?;
    }
    Ok(())
}

#[test]
#[ignore = "needs a display"]
fn at_any_scale_it_opens_whole_and_the_grip_resizes_the_hosts_window() -> Result<()> {
    let _screen = claim_screen();
    if let Ok(dpi) = std::env::var("PERIPHON_TEST_DPI") {
        assert_eq!(
            96.0 * system_scale(),
            dpi.parse::<f64>()?,
            "the screen is not as it was set up"
        );
    }
    for scale in [None, Some(2.0)] {
        for plugin in in_both_formats("encoder")? {
            let mut editor = OpenEditor::open(plugin, "encoder", scale)?;
            let whole = editor.pixels([880.0, 660.0]);
            assert_eq!((editor.window.size(), editor.window.editor_size()), (whole, Some(whole)));
            editor.click_bypass()?;

            // The grip is held by its middle, 9 points from the corner.
            editor.window.point_at(editor.pixels([871.0, 651.0]))?;
            editor.window.set_button(true)?;
            for [width, height] in [[780.0, 500.0], [900.0, 600.0]] {
                editor.window.point_at(editor.pixels([width - 9.0, height - 9.0]))?;
                editor.await_size([width as f32, height as f32], 1.0);
            }
            editor.window.set_button(false)?;
            editor.close()?;
        }
    }
    Ok(())
}
