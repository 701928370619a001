//! The table of loudspeakers, with import and export.

use super::bands;
use super::cells::{Column, Row, columns};
use super::draft::Draft;
use egui::{Align2, Button, Color32, Rect, ScrollArea, Sense, Ui, UiBuilder, vec2};
use periphon_dsp::layout::{Layout, Loudspeaker, MOST_LOUDSPEAKERS};
use periphon_dsp::params::Unit;
use periphon_dsp::params::{Key, Slot};
use periphon_dsp::spatial::{Direction, grid};
use periphon_stages::decoder::{Bands, Decoding, PARAMS};
use periphon_ui::views::Card;
use periphon_ui::{FileChooser, Plugin, theme};

const ROW_HEIGHT: f32 = 22.0;

#[derive(Default)]
pub(super) struct Table {
    selected: Option<usize>,
    scroll_to_selected: bool,
    /// The selected loudspeaker's bands stand in the table's place.
    shows_bands: bool,
    exporter: FileChooser,
    /// How the latest export went.
    outcome: Option<(String, Color32)>,
}

impl Table {
    pub fn selected(&self) -> Option<usize> {
        self.selected
    }

    pub fn reveal(&mut self, row: usize) {
        (self.selected, self.scroll_to_selected) = (Some(row), true);
    }

    pub fn show(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin, draft: &mut Draft) {
        if let Some(row) = self.selected.filter(|_| self.shows_bands) {
            self.shows_bands = !bands::show(ui, area, plugin, draft, row);
            self.scroll_to_selected = true;
            return;
        }
        let card = Card::new(ui, area, "Loudspeakers");
        card.tools(ui, |ui| self.tools(ui, plugin, draft));
        let problem =
            draft.problem().map(|problem| (format!("Not playing yet: {problem}"), theme::ERROR));
        let assumed = draft.assumes_distances().then(|| {
            let radius = Unit::Metres.write(draft.layout().radius());
            (format!("The layout gives no distances, so {radius} is assumed"), theme::MUTED)
        });
        let body = match problem.as_ref().or(self.outcome.as_ref()).or(assumed.as_ref()) {
            Some((text, colour)) => {
                card.caption(text, *colour);
                card.figure()
            }
            None => card.body(),
        };
        let (head, rows) = body.split_top_bottom_at_y(body.top() + 18.0);
        for (column, cell) in columns(head) {
            let (align, place) = match column {
                Column::Name => (Align2::LEFT_CENTER, cell.left_center() + vec2(8.0, 0.0)),
                _ => (Align2::RIGHT_CENTER, cell.right_center() - vec2(8.0, 0.0)),
            };
            card.painter.text(
                place,
                align,
                column.title(cell.width()),
                theme::small(),
                theme::MUTED,
            );
        }
        self.rows(
            &mut ui.new_child(UiBuilder::new().id_salt("rows").max_rect(rows)),
            plugin,
            draft,
        );
    }

    fn tools(&mut self, ui: &mut Ui, plugin: &mut Plugin, draft: &mut Draft) {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.spacing_mut().button_padding.x = 6.0;
        let mut button = |name: &str, enabled: bool, help: &str| {
            let button = Button::new(egui::RichText::new(name).size(11.5));
            ui.add_enabled(enabled, button).on_hover_text(help).clicked()
        };
        let playing = plugin.report::<Decoding>().is_some();
        if button("Export…", playing, "Saves the layout and the decoder that plays, as IEM JSON")
        {
            self.exporter.save("Export the decoder", "decoder.json");
        }
        if button("Import…", true, "Loads a layout or a decoder from a file") {
            self.outcome = None;
            plugin.choose_file(PARAMS.layout.choice);
        }
        if draft.problem().is_some()
            && button("Discard", true, "Goes back to the layout that plays")
        {
            draft.discard();
        }
        if button("Add", true, "Adds a loudspeaker on a free channel, in the widest gap") {
            draft.edit(plugin, |layout| layout.loudspeakers.push(newcomer(layout)));
            self.reveal(draft.layout().loudspeakers.len() - 1);
        }
        // These include channels that have left the table, and so have no button of their own.
        let switches = mutes_and_solos(plugin);
        if !switches.is_empty() && button("Hear all", true, "Clears every mute and solo") {
            plugin.reset_all(&switches);
        }
    }

    fn rows(&mut self, ui: &mut Ui, plugin: &mut Plugin, draft: &mut Draft) {
        let loudspeakers = draft.layout().loudspeakers.clone();
        let unplaced = unplaced_channels(draft.layout());
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
            for index in 0..loudspeakers.len() + unplaced.len() {
                let (area, response) =
                    ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
                if ui.rect_contains_pointer(area) && ui.input(|input| input.pointer.any_pressed()) {
                    (self.selected, self.outcome) = (Some(index), None);
                }
                let selected = self.selected == Some(index);
                if selected && std::mem::take(&mut self.scroll_to_selected) {
                    response.scroll_to_me(None);
                }
                if !ui.is_rect_visible(area.expand(ROW_HEIGHT)) {
                    continue;
                }
                let stripe = if index % 2 == 0 { theme::PANEL } else { theme::CARD };
                let fill =
                    if selected { theme::PANEL.lerp_to_gamma(theme::HANDLE, 0.14) } else { stripe };
                ui.painter().rect_filled(area, 3.0, fill);
                let mut row = Row { index, plugin, draft, opens_bands: false };
                match loudspeakers.get(index) {
                    Some(loudspeaker) => row.loudspeaker(ui, area, loudspeaker),
                    None => row.channel(ui, area, unplaced[index - loudspeakers.len()]),
                }
                if row.opens_bands {
                    (self.selected, self.shows_bands) = (Some(index), true);
                }
            }
        });
    }

    /// Shows the export dialog while it is open, and writes the file that is chosen in it.
    pub fn finish_export(&mut self, ui: &Ui, plugin: &Plugin) {
        let Some((path, decoding)) = self.exporter.show(ui.ctx()).zip(plugin.report::<Decoding>())
        else {
            return;
        };
        let mut layout = decoding.to_layout();
        // The crossover glides, so it may have moved since the design.
        let low_band = layout.matrix.as_mut().and_then(|matrix| matrix.low_band.as_mut());
        if let Some(band) =
            low_band.filter(|_| plugin.values().get(PARAMS.bands) == Some(Bands::Two))
        {
            band.crossover = plugin.get(PARAMS.crossover);
        }
        let json = periphon_io::layout::to_json(&layout);
        self.outcome = Some(match periphon_io::file::write(&path, json.as_bytes()) {
            Ok(()) => (format!("Saved {}", path.display()), theme::ACCENT),
            Err(error) => (format!("Not saved: {error}"), theme::ERROR),
        });
        ui.ctx().request_repaint();
    }
}

/// The channels of a file's matrix that have no loudspeaker in the layout.
fn unplaced_channels(layout: &Layout) -> Vec<usize> {
    let routed = layout.matrix.iter().flat_map(|matrix| matrix.channels.iter().copied());
    routed.filter(|&channel| layout.real().all(|one| one.channel != channel)).collect()
}

fn mutes_and_solos(plugin: &Plugin) -> Vec<Slot> {
    let switches = PARAMS.channels.iter().flat_map(|channel| [channel.mute, channel.solo]);
    switches.filter(|&switch| plugin.values().get(switch)).map(Key::slot).collect()
}

/// A loudspeaker that clashes with none of the others, on the horizon or above it.
fn newcomer(layout: &Layout) -> Loudspeaker {
    let is_free = |channel: &usize| layout.wired().all(|one| one.channel != *channel);
    let channel = (1..=MOST_LOUDSPEAKERS).find(is_free).unwrap_or(MOST_LOUDSPEAKERS);
    let taken: Vec<Direction> = layout.loudspeakers.iter().map(Loudspeaker::direction).collect();
    let crowding =
        |place: &Direction| taken.iter().map(|other| place.dot(*other)).fold(-1.0, f64::max);
    let candidates = grid::spiral(600).into_iter().take(300);
    let place =
        candidates.min_by(|a, b| crowding(a).total_cmp(&crowding(b))).unwrap_or(Direction::UP);
    Loudspeaker::new(channel, place.azimuth().round(), place.elevation().round(), layout.radius())
}
