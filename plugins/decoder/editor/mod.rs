//! The Decoder's editor: the dome, its table of loudspeakers, and maps of how well it plays.

mod audience;
mod bands;
mod cells;
mod controls;
mod dome;
mod draft;
mod maps;
mod monitor;
mod table;
mod weights;

use egui::{Align, Layout, Rect, Ui, UiBuilder, Vec2, vec2};
use periphon_ui::controls::segments;
use periphon_ui::views::{Card, beside, stacked};
use periphon_ui::{Column, Editor, Page, Plugin};

pub const SIZE: Vec2 = vec2(1080.0, 700.0);

/// In less room than this, the three parts take turns.
const ROOM_FOR_ALL: Vec2 = vec2(640.0, 420.0);

#[derive(Clone, Copy, Default, PartialEq)]
enum Part {
    #[default]
    Dome,
    Maps,
    Table,
}

const PARTS: [(Part, &str, &str); 3] = [
    (Part::Dome, "Dome", "The loudspeakers in the room, lit by their levels"),
    (Part::Maps, "Maps", "The incoming scene, and how well each direction is played"),
    (Part::Table, "Table", "Each loudspeaker's place, channel, level, delay and EQ"),
];

pub fn open() -> Box<dyn Editor> {
    periphon_ui::editor(DecoderPage::default())
}

#[derive(Default)]
struct DecoderPage {
    draft: draft::Draft,
    dome: dome::Dome,
    maps: maps::Maps,
    table: table::Table,
    part: Part,
}

impl Page for DecoderPage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        self.draft.follow(ui, plugin);
        if area.width() >= ROOM_FOR_ALL.x && area.height() >= ROOM_FOR_ALL.y {
            let [upper, lower] = stacked(area, 0.52);
            let [left, right] = beside(upper, 0.46);
            for (part, area) in [(Part::Dome, left), (Part::Maps, right), (Part::Table, lower)] {
                self.show(ui, part, area, plugin);
            }
        } else {
            let (tabs, rest) = area.split_top_bottom_at_y(area.top() + 28.0);
            let row = UiBuilder::new().max_rect(tabs).layout(Layout::left_to_right(Align::Min));
            segments(&mut ui.new_child(row), &mut self.part, &PARTS);
            Card::set_room(ui, rest);
            self.show(ui, self.part, rest, plugin);
        }
        self.table.finish_export(ui, plugin);
    }

    fn controls(&mut self, column: Column, plugin: &mut Plugin) {
        controls::show(column, plugin, self.draft.layout());
    }
}

impl DecoderPage {
    fn show(&mut self, ui: &mut Ui, part: Part, area: Rect, plugin: &mut Plugin) {
        match part {
            Part::Dome => {
                let (layout, selected) = (self.draft.layout(), self.table.selected());
                if let Some(row) = self.dome.show(ui, area, plugin, layout, selected) {
                    self.table.reveal(row);
                }
            }
            Part::Maps => self.maps.show(ui, area, plugin),
            Part::Table => self.table.show(ui, area, plugin, &mut self.draft),
        }
    }
}
