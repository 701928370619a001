//! The window round a page: header, controls, notices and meters.

pub(crate) mod arriving;
mod drops;
mod footer;
mod header;
mod history;
mod link;
mod notices;
mod osc;
mod ports;
mod presets;

use crate::plugin::Memory;
use crate::{Backend, Editor, Plugin, controls, theme};
use egui::{CentralPanel, Frame, Margin, Panel, Rect, ScrollArea, Ui, Vec2, vec2};
use periphon_dsp::params::{Slot, common};
use periphon_io::state;
use std::time::Duration;

/// The smallest window in which every editor fits.
pub const MIN_SIZE: Vec2 = vec2(state::Window::SMALLEST[0], state::Window::SMALLEST[1]);
/// The time between the frames of anything that moves by itself.
pub(crate) const ANIMATION_STEP: Duration = Duration::from_millis(33);
/// For meters and waves, which nobody has to follow with the pointer. egui takes 17 ms off, which
/// leaves 20 frames a second.
pub(crate) const AMBIENT_STEP: Duration = Duration::from_millis(66);
const CONTROLS_WIDTH: f32 = 272.0;

/// What one plugin's editor has of its own.
pub trait Page: Send + 'static {
    /// Draws the pictures.
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin);

    /// Adds the main controls. The frame adds one for every parameter that is left.
    fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin);
}

/// A page in the shared frame.
pub fn editor(page: impl Page) -> Box<dyn Editor> {
    Box::new(Window {
        page: Box::new(page),
        memory: Memory::default(),
        menus: Default::default(),
        drops: Default::default(),
        column_scrolls: false,
    })
}

struct Window {
    page: Box<dyn Page>,
    memory: Memory,
    menus: header::Menus,
    drops: drops::Drops,
    column_scrolls: bool,
}

impl Editor for Window {
    fn show(&mut self, ui: &mut Ui, backend: &mut dyn Backend) {
        ui.painter().rect_filled(ui.clip_rect(), 0.0, theme::BACKDROP);
        if !theme::install(ui.ctx()) {
            return;
        }
        let page = &mut *self.page;
        let mut plugin = Plugin::begin_frame(ui.ctx(), backend, &mut self.memory);
        let bar = Frame::NONE.fill(theme::PANEL).inner_margin(Margin::symmetric(12, 0));
        let fixed = |panel: Panel, size| panel.resizable(false).exact_size(size).frame(bar);
        fixed(Panel::top("header"), 42.0).show(ui, |ui| self.menus.show(ui, &mut plugin));
        fixed(Panel::bottom("footer"), 38.0).show(ui, |ui| footer::show(ui, &mut plugin));
        fixed(Panel::right("controls"), CONTROLS_WIDTH).frame(bar.inner_margin(0)).show(ui, |ui| {
            controls::set_panel_scrolls(ui.ctx(), self.column_scrolls);
            self.column_scrolls = control_column(ui, &mut plugin, page);
            controls::set_panel_scrolls(ui.ctx(), false);
        });
        self.menus.presets.reference_notice(ui, &mut plugin);
        let refusal = self.menus.ports.refusal(ui, &plugin);
        notices::show(ui, &mut plugin, refusal);
        CentralPanel::no_frame().show(ui, |ui| {
            page.view(ui, ui.max_rect().shrink(theme::GAP), &mut plugin);
        });
        self.menus.presets.dialogs(ui.ctx(), &mut plugin);
        self.drops.show(ui.ctx(), &mut plugin, &mut self.menus.presets);
        plugin.end_frame(ui.ctx());
    }

    fn close(&mut self, backend: &mut dyn Backend) {
        self.memory.gestures.end_all(backend);
        self.memory.finish_step();
    }
}

/// Returns whether it is too long for the window.
fn control_column(ui: &mut Ui, plugin: &mut Plugin, page: &mut dyn Page) -> bool {
    let margin = Margin { left: 12, right: 12, top: 2, bottom: 10 };
    let column = ScrollArea::vertical().auto_shrink(false).content_margin(margin).show(ui, |ui| {
        page.controls(ui, plugin);
        let is_output = |&slot: &Slot| slot == common::ORDER || slot == common::GAIN;
        let is_object = |slot: Slot| {
            plugin
                .endpoint()
                .and(plugin.values().table().roles.object)
                .is_some_and(|object| slot == object)
        };
        let unplaced = plugin.unplaced().into_iter().filter(|&slot| !is_object(slot));
        let (output, rest): (Vec<_>, Vec<_>) = unplaced.partition(is_output);
        let (expert, more): (Vec<_>, Vec<_>) =
            rest.into_iter().partition(|&slot| plugin.param(slot).expert);
        controls::section(ui, plugin, "More", &more);
        controls::section(ui, plugin, "Output", &output);
        crate::scene::controls(ui, plugin);
        controls::fold(ui, plugin, "Expert", &expert);
    });
    column.content_size.y > column.inner_rect.height() + 0.5
}
