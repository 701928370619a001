//! The window round a page: header, controls, notices and meters.

pub(crate) mod arriving;
mod column;
mod drops;
mod footer;
mod header;
mod history;
mod link;
pub(crate) mod notices;
mod osc;
mod ports;
mod presets;

pub use column::Column;

use crate::plugin::Memory;
use crate::views::Card;
use crate::{Backend, Editor, Plugin, theme};
use egui::{CentralPanel, Frame, Margin, Panel, Rect, Ui, Vec2, vec2};
use periphon_io::state;
use std::time::Duration;

/// The smallest window in which every editor fits.
pub const MIN_SIZE: Vec2 = vec2(state::Window::SMALLEST[0], state::Window::SMALLEST[1]);
/// The time between the frames of anything that moves by itself.
pub(crate) const ANIMATION_STEP: Duration = Duration::from_millis(33);
/// For meters and waves, which nobody has to follow with the pointer. egui takes 17 ms off, which
/// leaves 20 frames a second.
pub(crate) const AMBIENT_STEP: Duration = Duration::from_millis(66);

/// What one plugin's editor has of its own.
pub trait Page: Send + 'static {
    /// Draws the pictures.
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin);

    /// Fills the column of controls.
    fn controls(&mut self, column: Column, plugin: &mut Plugin);
}

/// A page in the shared frame.
pub fn editor(page: impl Page) -> Box<dyn Editor> {
    Box::new(Window {
        page: Box::new(page),
        memory: Memory::default(),
        menus: Default::default(),
        drops: Default::default(),
        tabs: Default::default(),
    })
}

struct Window {
    page: Box<dyn Page>,
    memory: Memory,
    menus: header::Menus,
    drops: drops::Drops,
    tabs: column::Tabs,
}

impl Editor for Window {
    fn show(&mut self, ui: &mut Ui, backend: &mut dyn Backend) {
        ui.painter().rect_filled(ui.max_rect(), 0.0, theme::BACKDROP);
        if !theme::install(ui.ctx()) {
            return;
        }
        let page = &mut *self.page;
        let mut plugin = Plugin::begin_frame(ui.ctx(), backend, &mut self.memory);
        let bar = Frame::NONE.fill(theme::PANEL).inner_margin(Margin::symmetric(12, 0));
        let fixed = |panel: Panel, size| panel.resizable(false).exact_size(size).frame(bar);
        fixed(Panel::top("header"), 42.0).show(ui, |ui| self.menus.show(ui, &mut plugin));
        fixed(Panel::bottom("footer"), 38.0).show(ui, |ui| footer::show(ui, &mut plugin));
        fixed(Panel::right("controls"), column::WIDTH)
            .frame(bar.inner_margin(0))
            .show(ui, |ui| page.controls(Column::new(ui, &mut self.tabs), &mut plugin));
        let of_menus =
            [self.menus.ports.notice(ui, &plugin), self.menus.presets.reference_notice(&plugin)];
        notices::show(ui, &mut plugin, of_menus.into_iter().flatten());
        CentralPanel::no_frame().show(ui, |ui| {
            let area = ui.max_rect().shrink(theme::GAP).with_max_y(ui.max_rect().bottom());
            Card::set_room(ui, area);
            page.view(ui, area, &mut plugin);
        });
        self.menus.presets.dialogs(ui.ctx(), &mut plugin);
        self.drops.show(ui.ctx(), &mut plugin, &mut self.menus.presets);
        plugin.end_frame(ui.ctx());
    }

    fn close(&mut self, backend: &mut dyn Backend) {
        self.memory.gestures.end_all(backend);
        self.memory.finish_step(backend);
    }
}
