//! The Rotator editor.

use egui::{Rect, Ui, Vec2, vec2};
use periphon_ui::{Editor, Page, Plugin};

pub const SIZE: Vec2 = vec2(900.0, 580.0);

pub fn open() -> Box<dyn Editor> {
    periphon_ui::editor(RotatorPage)
}

struct RotatorPage;

impl Page for RotatorPage {
    fn view(&mut self, _: &mut Ui, _: Rect, _: &mut Plugin) {}

    fn controls(&mut self, _: &mut Ui, _: &mut Plugin) {}
}
