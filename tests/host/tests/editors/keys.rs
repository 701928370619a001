//! Who has the keyboard.

use crate::{OpenEditor, in_both_formats};
use anyhow::Result;
use periphon_test_host::window::{Key, claim_screen};
use periphon_test_support::ById;

impl OpenEditor {
    /// The space bar reaches the host, and no other key has since the last time.
    #[track_caller]
    fn assert_host_has_keys(&mut self) {
        self.window.strike(Key::Space).unwrap();
        let mut keys = Vec::new();
        self.until("the host gets a key", |editor| {
            keys = editor.window.take_keys();
            !keys.is_empty()
        });
        assert_eq!(keys, [Key::Space]);
    }

    #[track_caller]
    fn await_focus(&mut self, in_editor: bool) {
        self.until("the focus moves", |editor| editor.window.editor_has_focus() == in_editor);
    }
}

#[test]
#[ignore = "needs a display"]
fn keys_are_the_hosts_except_while_the_user_types_or_tabs() -> Result<()> {
    let _screen = claim_screen();
    for plugin in in_both_formats("rotator")? {
        let mut editor = OpenEditor::open(plugin, "rotator", None)?;
        editor.click_bypass()?;
        editor.assert_host_has_keys();

        // The number in the first row.
        editor.click([30.0, 80.0])?;
        editor.await_focus(true);
        [Key::Seven, Key::Space, Key::Enter]
            .into_iter()
            .try_for_each(|key| editor.window.strike(key))?;
        editor.until("the value is typed", |editor| editor.state().values.number("yaw") == 7.0);
        editor.await_focus(false);
        editor.assert_host_has_keys();

        editor.window.strike(Key::Tab)?;
        editor.await_focus(true);
        editor.window.strike(Key::Tab)?;
        editor.window.strike(Key::Escape)?;
        editor.await_focus(false);
        editor.assert_host_has_keys();

        #[cfg(windows)]
        {
            editor.window.focus_editor();
            editor.assert_host_has_keys();
        }
        editor.close()?;
    }
    Ok(())
}
