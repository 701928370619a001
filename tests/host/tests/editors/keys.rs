//! Who has the keyboard.

use crate::{Desk, in_both_formats};
use anyhow::Result;
use periphon_test_host::window::{Key, claim_screen};
use periphon_test_support::ById;

impl Desk {
    /// The space bar reaches the host, and no other key has since the last time.
    #[track_caller]
    fn assert_host_has_keys(&mut self) {
        self.window.strike(Key::Space).unwrap();
        let mut keys = Vec::new();
        self.until("the host gets a key", |desk| {
            keys = desk.window.take_keys();
            !keys.is_empty()
        });
        assert_eq!(keys, [Key::Space]);
    }

    #[track_caller]
    fn await_focus(&mut self, in_editor: bool) {
        self.until("the focus moves", |desk| desk.window.editor_has_focus() == in_editor);
    }
}

#[test]
#[ignore = "needs a display"]
fn keys_are_the_hosts_except_while_the_user_types_or_tabs() -> Result<()> {
    let _screen = claim_screen();
    for plugin in in_both_formats("rotator")? {
        let mut desk = Desk::open(plugin, "rotator", None)?;
        desk.click_bypass()?;
        desk.assert_host_has_keys();

        // The number in the first row.
        desk.click([30.0, 80.0])?;
        desk.await_focus(true);
        [Key::Seven, Key::Space, Key::Enter]
            .into_iter()
            .try_for_each(|key| desk.window.strike(key))?;
        desk.until("the value is typed", |desk| desk.state().values.number("yaw") == 7.0);
        desk.await_focus(false);
        desk.assert_host_has_keys();

        desk.window.strike(Key::Tab)?;
        desk.await_focus(true);
        desk.window.strike(Key::Tab)?;
        desk.window.strike(Key::Escape)?;
        desk.await_focus(false);
        desk.assert_host_has_keys();

        #[cfg(windows)]
        {
            desk.window.focus_editor();
            desk.assert_host_has_keys();
        }
        desk.close()?;
    }
    Ok(())
}
