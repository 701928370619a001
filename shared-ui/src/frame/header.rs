use super::{history, link, osc, ports::PortsMenu, presets::Presets};
use crate::controls::{list, menu_button};
use crate::{Plugin, theme};
use egui::{Align, Button, Layout, RichText, Sense, Shape, Stroke, Ui, vec2};
use periphon_dsp::params::common::BYPASS;

const ZOOMS: [f32; 5] = [1.0, 1.25, 1.5, 1.75, 2.0];

/// In a narrower window the suite's name makes way for the preset's.
const ROOM_FOR_BRAND: f32 = 860.0;
const HISTORY_WIDTH: f32 = 124.0;

#[derive(Default)]
pub(super) struct Menus {
    pub presets: Presets,
    pub ports: PortsMenu,
}

impl Menus {
    pub fn show(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        let stage = plugin.backend.setup().stage;
        ui.horizontal_centered(|ui| {
            let has_room = ui.available_width() >= ROOM_FOR_BRAND;
            logo(ui);
            if has_room {
                ui.label(RichText::new("Periphon").size(16.0).color(theme::MUTED));
            }
            let title = RichText::new(stage.title).font(theme::strong(16.0)).color(theme::BRIGHT);
            ui.label(title).on_hover_text(stage.about);
            ui.add_space(6.0);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                zoom(ui, plugin);
                osc::menu(ui, plugin);
                self.ports.show(ui, plugin);
                bypass(ui, plugin);
                link::switch(ui, plugin);
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    // These come first, so that they stay put when the preset's name changes.
                    let room = ui.available_width() - HISTORY_WIDTH;
                    ui.scope(|ui| history::buttons(ui, plugin));
                    ui.add_space(4.0);
                    self.presets.menu(ui, room, plugin);
                });
            });
        });
    }
}

/// A sphere with a source on its equator.
fn logo(ui: &mut Ui) {
    let centre = ui.allocate_exact_size(vec2(22.0, 22.0), Sense::hover()).0.center();
    let stroke = Stroke::new(1.3, theme::ACCENT);
    ui.painter().circle_stroke(centre, 9.0, stroke);
    ui.painter().add(Shape::ellipse_stroke(centre, vec2(9.0, 3.5), stroke));
    ui.painter().circle(centre + vec2(4.0, 3.4), 3.0, theme::HANDLE, theme::line(theme::PANEL));
}

fn zoom(ui: &mut Ui, plugin: &mut Plugin) {
    let present = plugin.status().zoom.unwrap_or(1.0);
    let percent = |zoom: f32| format!("{:.0}%", zoom * 100.0);
    let button = menu_button(ui, percent(present)).on_hover_text("The size of everything shown");
    let selected = ZOOMS.iter().position(|&zoom| zoom == present);
    if let Some(index) = list(&button, &ZOOMS.map(percent), selected) {
        plugin.backend.set_zoom(ZOOMS[index]);
    }
}

fn bypass(ui: &mut Ui, plugin: &mut Plugin) {
    plugin.omit(BYPASS);
    let bypassed = plugin.values().get(BYPASS);
    let button = if bypassed {
        Button::new(RichText::new("Bypass").color(theme::BACKDROP)).fill(theme::WARNING)
    } else {
        Button::new("Bypass")
    };
    if ui.add(button).on_hover_text(&plugin.param(BYPASS).help).clicked() {
        plugin.set(BYPASS, (!bypassed).into());
    }
}
