//! The column of controls: the few that matter at its top, and the rest in tabs.

use crate::{Plugin, controls, theme};
use egui::{
    Align2, Context, Margin, Rect, Role, ScrollArea, Sense, Ui, UiBuilder, Vec2, WidgetInfo, vec2,
};
use periphon_dsp::engine::Role as Port;
use periphon_dsp::params::{Slot, common};

pub(super) const WIDTH: f32 = 300.0;
const MARGIN: f32 = 12.0;
const BAR_HEIGHT: f32 = 26.0;
/// The last tab. It has a control for every parameter that the page has not placed.
const SETUP: &str = "Setup";

/// What a column keeps from frame to frame.
#[derive(Default)]
pub(super) struct Tabs {
    /// `None` is the first.
    open: Option<&'static str>,
    /// The open tab is too long for the window.
    scrolls: bool,
}

/// Call [`Self::main`], then [`Self::tab`] for each tab, and last [`Self::setup`].
pub struct Column<'a> {
    ui: &'a mut Ui,
    tabs: &'a mut Tabs,
    names: Vec<&'static str>,
    bar: Option<Rect>,
}

impl<'a> Column<'a> {
    pub(super) fn new(ui: &'a mut Ui, tabs: &'a mut Tabs) -> Self {
        Self { ui, tabs, names: Vec::new(), bar: None }
    }

    /// Large rows that are always in view. Gain follows them.
    pub fn main(&mut self, plugin: &mut Plugin, add: impl FnOnce(&mut Ui, &mut Plugin)) {
        self.large(plugin, |ui, plugin| {
            add(ui, plugin);
            controls::control(ui, plugin, common::GAIN);
        });
    }

    /// The same without the plugin's own Gain.
    pub fn large(&mut self, plugin: &mut Plugin, add: impl FnOnce(&mut Ui, &mut Plugin)) {
        let margin = Margin { left: MARGIN as i8, right: MARGIN as i8, top: 8, bottom: 4 };
        egui::Frame::NONE.inner_margin(margin).show(self.ui, |ui| {
            ui.spacing_mut().interact_size.y = theme::LARGE_ROW_HEIGHT;
            add(ui, plugin);
        });
    }

    pub fn context(&self) -> Context {
        self.ui.ctx().clone()
    }

    pub fn tab(
        &mut self,
        plugin: &mut Plugin,
        name: &'static str,
        add: impl FnOnce(&mut Ui, &mut Plugin),
    ) {
        self.names.push(name);
        let size = vec2(self.ui.available_width(), BAR_HEIGHT);
        let bar = *self.bar.get_or_insert_with(|| self.ui.allocate_space(size).1);
        let room = self.ui.max_rect().with_min_y(bar.bottom());
        let open = self.tabs.open.unwrap_or(self.names[0]);
        let builder = UiBuilder::new().id_salt(name);
        if open == name {
            let ui = &mut self.ui.new_child(builder.max_rect(room));
            let margin = Margin { left: MARGIN as i8, right: MARGIN as i8, top: 8, bottom: 8 };
            controls::set_panel_scrolls(ui.ctx(), self.tabs.scrolls);
            let area = ScrollArea::vertical().auto_shrink(false).content_margin(margin);
            let shown = area.min_scrolled_height(0.0).show(ui, |ui| add(ui, plugin));
            controls::set_panel_scrolls(ui.ctx(), false);
            self.tabs.scrolls = shown.content_size.y > shown.inner_rect.height() + 0.5;
        } else if open == SETUP {
            // Only a run of its rows tells which parameters a tab has placed.
            let outside = room.translate(Vec2::X * 4.0 * self.ui.ctx().content_rect().width());
            let ui = &mut self.ui.new_child(builder.max_rect(outside).invisible());
            ui.ctx().accesskit_node_builder(ui.unique_id(), |node| node.set_hidden());
            add(ui, plugin);
        }
    }

    /// The last tab, which starts with any rows of the page's own.
    pub fn setup(mut self, plugin: &mut Plugin, add: impl FnOnce(&mut Ui, &mut Plugin)) {
        self.tab(plugin, SETUP, |ui, plugin| {
            add(ui, plugin);
            the_rest(ui, plugin);
        });
        if self.tabs.open.take_if(|open| !self.names.contains(open)).is_some() {
            self.ui.ctx().request_repaint();
        }
        self.bar.into_iter().for_each(|bar| self.names_in(bar.shrink2(vec2(MARGIN, 0.0))));
    }

    fn names_in(&mut self, bar: Rect) {
        const WIDEST_GAP: f32 = 20.0;
        let (painter, font) = (self.ui.painter(), theme::strong(11.0));
        let width = |name: &&str| {
            painter.layout_no_wrap((*name).into(), font.clone(), theme::TEXT).size().x
        };
        let widths: Vec<f32> = self.names.iter().map(width).collect();
        let gap =
            ((bar.width() - widths.iter().sum::<f32>()) / widths.len() as f32).min(WIDEST_GAP);
        painter.hline(bar.x_range(), bar.bottom() - 0.5, theme::line(theme::GRID));
        let (mut left, open) = (bar.left(), self.tabs.open.unwrap_or(self.names[0]));
        for (&name, width) in self.names.iter().zip(widths) {
            let area = bar.with_min_x(left).with_max_x(left + width + gap);
            left = area.right();
            let label = format!("{name} tab");
            let response = self.ui.interact(area, theme::only(&label), Sense::click());
            response.widget_info(|| WidgetInfo::selected(Role::Tab, true, name == open, &label));
            let is_lit = name == open || response.hovered() || response.has_focus();
            let ink = if is_lit { theme::BRIGHT } else { theme::MUTED };
            painter.text(area.center(), Align2::CENTER_CENTER, name, font.clone(), ink);
            if name == open {
                painter.rect_filled(area.with_min_y(area.bottom() - 2.0), 0.0, theme::ACCENT);
            }
            if response.clicked() {
                self.tabs.open = Some(name);
                self.ui.ctx().request_repaint();
            }
        }
    }
}

fn the_rest(ui: &mut Ui, plugin: &mut Plugin) {
    let unplaced = plugin.unplaced();
    if unplaced.iter().any(|&slot| slot == common::ORDER) {
        // What leaves may be of another order.
        let label = match plugin.backend.setup().stage.input {
            Port::Bus => "Incoming order",
            Port::Microphones => "Microphone's order",
            _ => "Order",
        };
        controls::labelled(ui, plugin, common::ORDER, label);
    }
    let object = plugin.endpoint().and(plugin.values().table().roles.object);
    let is_left =
        |&slot: &Slot| slot != common::ORDER && object.is_none_or(|object| slot != object);
    let (expert, more): (Vec<_>, Vec<_>) =
        unplaced.into_iter().filter(is_left).partition(|&slot| plugin.param(slot).expert);
    controls::rows(ui, plugin, &more);
    crate::scene::controls(ui, plugin);
    controls::fold(ui, plugin, "Expert", &expert);
}
