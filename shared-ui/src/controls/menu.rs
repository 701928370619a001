//! What a right-click on a control offers.

use crate::surroundings::Surroundings;
use crate::{Backend, theme};
use egui::{Button, Context, LayerId, Popup, PopupKind, Pos2, Response};
use periphon_dsp::params::{Kind, Param, Slot};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Action {
    Reset,
    Type,
}

/// The parameter for which the user has asked to see the host's menu, and where.
#[derive(Clone, Copy)]
struct MenuRequest {
    slot: Slot,
    place: Pos2,
    is_sent: bool,
}

/// `is_hosted` is false for a value that the host does not know, whatever its id.
pub(super) fn show(
    control: &Response,
    param: &Param,
    value: f64,
    is_hosted: bool,
) -> Option<Action> {
    let mut action = None;
    // The usual id is that of a choice's list.
    Popup::context_menu(control).id(control.id.with("context menu")).show(|ui| {
        if ui.button(format!("Reset to {}", param.shown(param.default))).clicked() {
            action = Some(Action::Reset);
        }
        let is_number = !matches!(param.kind, Kind::Choice { .. } | Kind::Switch);
        if is_number && ui.button("Type a value").clicked() {
            action = Some(Action::Type);
        }
        if ui.button("Copy the value").clicked() {
            ui.ctx().copy_text(param.display(value));
        }
        let Surroundings { table, has_host_menu, .. } = Surroundings::of(ui.ctx());
        let index = table.iter().position(|known| known.id == param.id);
        let Some(slot) = index.filter(|_| is_hosted && has_host_menu).map(Slot) else { return };
        ui.separator();
        if ui.button("Host's menu…").clicked() {
            let request = MenuRequest { slot, place: ui.max_rect().min, is_sent: false };
            ui.data_mut(|data| data.insert_temp(theme::only("host menu"), Some(request)));
        }
    });
    action
}

/// Passes a request on, and shows the entries of a host that opens no menu itself.
pub(crate) fn end_frame(context: &Context, backend: &mut dyn Backend) {
    let id = theme::only("host menu");
    let Some(Some(request)) = context.data(|data| data.get_temp::<Option<MenuRequest>>(id)) else {
        return;
    };
    let mut is_open = true;
    if !request.is_sent {
        backend.open_host_menu(request.slot, request.place * context.pixels_per_point());
    } else if !backend.host_menu().is_empty() {
        let (entries, mut picked) = (backend.host_menu().to_vec(), None);
        let popup = Popup::new(id, context.clone(), request.place, LayerId::background());
        let popup = popup.kind(PopupKind::Menu).style(egui::containers::menu::menu_style);
        popup
            .layout(egui::Layout::top_down_justified(egui::Align::Min))
            .open_bool(&mut is_open)
            .show(|ui| {
                for (index, (label, is_enabled)) in entries.iter().enumerate() {
                    if ui.add_enabled(*is_enabled, Button::new(label)).clicked() {
                        picked = Some(index);
                    }
                }
            });
        if !is_open {
            backend.close_host_menu(picked);
        }
    }
    context.data_mut(|data| {
        data.insert_temp(id, is_open.then_some(MenuRequest { is_sent: true, ..request }))
    });
}
