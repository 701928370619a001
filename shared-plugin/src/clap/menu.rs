//! The host's menu for a parameter.

use super::plugin::MainThread;
use crate::shared::{MenuEntry, MenuRequest};
use clack_extensions::context_menu::*;
use clack_plugin::prelude::ClapId;
use std::ffi::CStr;

impl MainThread<'_> {
    /// A host that cannot show the menu itself lists its entries for the editor.
    pub fn serve_menu(&self) {
        let Self { instance, handle, .. } = self;
        let Some((menu, request)) = self.shared.host.menu.zip(instance.host_menu.take_request())
        else {
            return;
        };
        let (MenuRequest::Open(slot, _) | MenuRequest::Perform(slot, _)) = request;
        let target = ContextMenuTarget::Param(ClapId::new(instance.parameters.id(slot)));
        let [x, y] = match request {
            MenuRequest::Open(_, place) => place,
            MenuRequest::Perform(_, action) => {
                // A failure is the host's own to report.
                let _ = menu.perform(handle, target, ClapId::new(action));
                return;
            }
        };
        if menu.can_popup(handle) && menu.popup(handle, target, 0, x, y).is_ok() {
            return;
        }
        let mut list = List::default();
        let filled = menu.populate(handle, target, &mut ContextMenuBuilder::new(&mut list));
        if filled.is_err() || list.entries.is_empty() {
            list.entries =
                vec![MenuEntry { label: "The host offers nothing here".into(), action: None }];
        }
        instance.host_menu.offer(slot, list.entries);
        instance.messenger.repaint();
    }
}

/// A submenu's entries are listed in line, after its name.
#[derive(Default)]
struct List {
    entries: Vec<MenuEntry>,
    submenus: Vec<String>,
}

impl ContextMenuBuilderImpl for List {
    fn supports(&mut self, _: ItemKind) -> bool {
        true
    }

    fn add_item(&mut self, item: Item) -> Result<(), ContextMenuError> {
        let words = |label: &CStr| label.to_string_lossy().into_owned();
        let (label, action) = match item {
            Item::Entry { label, enabled, action_id } => {
                (words(label), enabled.then_some(action_id))
            }
            Item::CheckEntry { label, enabled, checked, action_id } => {
                (words(label) + if checked { " (on)" } else { "" }, enabled.then_some(action_id))
            }
            Item::Title { title, .. } => (words(title), None),
            Item::BeginSubmenu { label, .. } => {
                self.submenus.push(words(label));
                return Ok(());
            }
            Item::EndSubmenu => {
                return self.submenus.pop().map(drop).ok_or(ContextMenuError::Builder);
            }
            _ => return Ok(()),
        };
        let label = [&self.submenus[..], &[label]].concat().join(": ");
        self.entries.push(MenuEntry { label, action: action.map(ClapId::get) });
        Ok(())
    }
}
