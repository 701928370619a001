//! The Decoder's editor: the dome, its table of loudspeakers, and maps of how well it plays.

mod audience;
mod bands;
mod cells;
mod dome;
mod draft;
mod maps;
mod monitor;
mod table;
mod weights;

use egui::{Align, Layout, Rect, Ui, UiBuilder, Vec2, vec2};
use periphon_dsp::engine::Destination;
use periphon_dsp::layout::{Duty, MOST_LOUDSPEAKERS};
use periphon_dsp::slots;
use periphon_stages::decoder::{
    Bands, ChannelParams, Decoding, PARAMS, Stereo, usual_equalization,
};
use periphon_ui::controls::{control, control_if, heading, hint, protection, section, segments};
use periphon_ui::views::{beside, stacked};
use periphon_ui::{Editor, Page, Plugin};

pub const SIZE: Vec2 = vec2(1040.0, 680.0);

/// In less room than this, the three parts take turns.
const ROOM_FOR_ALL: Vec2 = vec2(640.0, 430.0);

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
        let area = monitor::banner(ui, area, plugin);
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
            self.show(ui, self.part, rest, plugin);
        }
        self.table.finish_export(ui, plugin);
    }

    fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        let decoding = plugin.report::<Decoding>();
        section(ui, plugin, "Decoder", &slots![PARAMS.layout.choice, PARAMS.method]);
        let has_own_weights = plugin.values().get(PARAMS.own_weights);
        control(ui, plugin, PARAMS.own_weights);
        control_if(ui, plugin, !has_own_weights, PARAMS.weights);
        PARAMS
            .weights_of_orders
            .into_iter()
            .for_each(|id| control_if(ui, plugin, has_own_weights, id));
        control(ui, plugin, PARAMS.bands);
        control_if(
            ui,
            plugin,
            plugin.values().get(PARAMS.bands) == Some(Bands::Two),
            PARAMS.crossover,
        );
        if let Some(plan) = decoding.as_ref().map(|decoding| decoding.plan) {
            let method = plan.method.entry().label.to_owned();
            let weights = match plan.own_weights {
                Some(_) => "own weights".into(),
                None => plan.weights.entry().label.to_owned(),
            };
            let bands = if plan.crossover.is_some() { "two bands" } else { "one band" };
            hint(ui, &format!("Playing: {method}, {weights}, {bands}"));
        }
        control(ui, plugin, PARAMS.equalization);
        let is_auto = plugin.values().is_auto(PARAMS.equalization);
        if let Some(decoding) = decoding.as_ref().filter(|_| is_auto) {
            let share = usual_equalization(decoding, plugin.values());
            hint(ui, &format!("Auto is {share} for this layout"));
        }
        monitor::controls(ui, plugin);
        section(ui, plugin, "Distance", &slots![PARAMS.compensation, PARAMS.reference]);
        let subwoofers =
            slots![PARAMS.subwoofers, PARAMS.subwoofer_crossover, PARAMS.subwoofer_gain];
        let has_subwoofers = self.draft.layout().on_duty(Duty::Subwoofer).next().is_some();
        if has_subwoofers {
            section(ui, plugin, "Bass", &subwoofers);
        }
        subwoofers.into_iter().for_each(|id| plugin.omit(id));
        let is_open = self.draft.layout().on_duty(Duty::Direct).next().is_some()
            || plugin.values().is_changed(PARAMS.named_subwoofers[0]);
        if is_open {
            section(ui, plugin, "Direct outputs", &PARAMS.named_subwoofers);
        }
        PARAMS.named_subwoofers.into_iter().for_each(|id| plugin.omit(id));
        let mut destinations = vec![Destination::Mains];
        destinations.extend(has_subwoofers.then_some(Destination::Subwoofers));
        destinations.extend(monitor::is_on(plugin).then_some(Destination::Ears));
        protection(ui, plugin, PARAMS.limiter, &destinations);
        heading(ui, "Check");
        control(ui, plugin, PARAMS.test_noise);
        let is_testing = plugin.values().get(PARAMS.test_noise);
        let needs_offset = self.draft.layout().channels() as f64
            > plugin.param(PARAMS.test_channel).max
            || plugin.get(PARAMS.test_offset) != 0.0;
        control_if(ui, plugin, is_testing, PARAMS.test_channel);
        control_if(ui, plugin, is_testing && needs_offset, PARAMS.test_offset);
        control(ui, plugin, PARAMS.test_level);
        section(ui, plugin, "Stereo", &[PARAMS.stereo]);
        let is_panned = plugin.values().get(PARAMS.stereo) == Stereo::Panned;
        for id in [PARAMS.stereo_width, PARAMS.stereo_rear] {
            control_if(ui, plugin, is_panned, id);
        }
        for channel in 1..=MOST_LOUDSPEAKERS {
            let ChannelParams { trim, mute, solo } = PARAMS.channels[channel - 1];
            slots![trim, mute, solo].into_iter().for_each(|slot| plugin.omit(slot));
        }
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
