//! One loudspeaker's equalisation: its bands as numbers, and their curve.

use super::draft::Draft;
use egui::{Align2, Button, Rect, RichText, Role, Sense, Stroke, Ui, UiBuilder, WidgetInfo};
use egui::{ScrollArea, vec2};
use periphon_dsp::layout::{Band, BandShape, Tuning};
use periphon_dsp::params::{Param, Unit};
use periphon_ui::controls::{list, number_field};
use periphon_ui::views::{Card, Plot, Scale, beside};
use periphon_ui::{Plugin, theme};

const ROW_HEIGHT: f32 = 22.0;
const SHAPES: [&str; 3] = ["Peak", "Low shelf", "High shelf"];
/// Each column's title, and its share of the width.
const COLUMNS: [(&str, f32); 5] =
    [("Shape", 0.26), ("Frequency", 0.26), ("Gain", 0.23), ("Q", 0.16), ("", 0.09)];

/// The bands of a row of the table. Returns whether the user has finished with them.
pub(super) fn show(
    ui: &mut Ui,
    area: Rect,
    plugin: &mut Plugin,
    draft: &mut Draft,
    row: usize,
) -> bool {
    let Some(channel) = draft.layout().loudspeakers.get(row).map(|one| one.channel) else {
        return true;
    };
    let card = Card::new(ui, area, &format!("EQ of channel {channel}"));
    let mut bands = draft.layout().loudspeakers[row].tuning.bands.clone();
    let done = card.tools(ui, |ui| tools(ui, &mut bands));
    let [left, right] = beside(card.body(), (330.0 / area.width()).min(0.7));
    let (head, rows) = left.split_top_bottom_at_y(left.top() + 18.0);
    for (cell, (title, _)) in cells(head).into_iter().zip(COLUMNS) {
        let place = cell.right_center() - vec2(8.0, 0.0);
        card.painter.text(place, Align2::RIGHT_CENTER, title, theme::small(), theme::MUTED);
    }
    let mut ui = ui.new_child(UiBuilder::new().id_salt(("bands", row)).max_rect(rows));
    ui.spacing_mut().item_spacing.y = 0.0;
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(&mut ui, |ui| {
        let mut number = 0;
        bands.retain_mut(|band| {
            number += 1;
            !edit_band(ui, number, band)
        });
    });
    draft.edit(plugin, |layout| layout.loudspeakers[row].tuning.bands = bands);
    draw_curves(&card, right, draft, row);
    done
}

fn tools(ui: &mut Ui, bands: &mut Vec<Band>) -> bool {
    ui.spacing_mut().item_spacing.x = 3.0;
    ui.spacing_mut().button_padding.x = 6.0;
    let mut button = |name: &str, enabled: bool, help: &str| {
        let button = Button::new(RichText::new(name).size(11.5));
        ui.add_enabled(enabled, button).on_hover_text(help).clicked()
    };
    let done = button("Done", true, "Goes back to the table of loudspeakers");
    if button("Flat", !bands.is_empty(), "Removes all of this loudspeaker's bands") {
        bands.clear();
    }
    if button("Add band", bands.len() < Tuning::MOST_BANDS, "Adds a band that does nothing yet") {
        bands.push(Band::new(BandShape::Peak, 1000.0, 0.0, 1.0));
    }
    done
}

fn cells(row: Rect) -> [Rect; 5] {
    let mut left = row.left();
    COLUMNS.map(|(_, share)| {
        left += share * row.width();
        row.with_min_x(left - share * row.width()).with_max_x(left)
    })
}

/// One row. Returns whether the band is to be removed.
fn edit_band(ui: &mut Ui, number: usize, band: &mut Band) -> bool {
    let (area, _) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
    ui.painter().rect_filled(area, 3.0, if number % 2 == 1 { theme::PANEL } else { theme::CARD });
    let [shape, frequency, gain, q, remove] = cells(area);
    let numbers = [
        (
            frequency,
            &mut band.frequency,
            Param::number("frequency", "Frequency", Band::FREQUENCIES, 1000.0)
                .unit(Unit::Hertz)
                .help("The middle of a peak, or where a shelf has half of its gain"),
        ),
        (
            gain,
            &mut band.gain,
            Param::number("band_gain", "Gain", Band::GAINS, 0.0)
                .unit(Unit::Decibels)
                .help("How far the band raises or lowers the sound"),
        ),
        (
            q,
            &mut band.q,
            Param::number("q", "Q", Band::QS, 1.0).help("Higher is narrower; 1.4 is an octave"),
        ),
    ];
    for (cell, value, param) in numbers {
        let label = format!("{} of band {number}", param.label);
        let id = ui.make_persistent_id(&label);
        *value = number_field(ui, cell, id, &param, &label, *value).unwrap_or(*value);
    }
    let clickable = |cell: Rect, label: String, text: &str| {
        let response = ui.interact(cell, ui.make_persistent_id(&label), Sense::CLICK);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &label));
        let colour = if response.hovered() { theme::BRIGHT } else { theme::MUTED };
        let place = cell.right_center() - vec2(8.0, 0.0);
        ui.painter().text(place, Align2::RIGHT_CENTER, text, theme::body(), colour);
        response
    };
    let present = band.shape as usize;
    let opener = clickable(shape, format!("Shape of band {number}"), SHAPES[present]);
    if let Some(picked) = list(&opener, &SHAPES.map(String::from), Some(present)) {
        band.shape = BandShape::ALL[picked];
    }
    clickable(remove, format!("Remove band {number}"), "×")
        .on_hover_text("Removes this band")
        .clicked()
}

/// This loudspeaker's curve, over faint ones of the others.
fn draw_curves(card: &Card, area: Rect, draft: &Draft, row: usize) {
    let (layout, across) = (draft.layout(), Scale::hertz(30.0..=20_000.0));
    let frequencies: Vec<f64> = across.samples(120).collect();
    let curve = |row: usize| -> Vec<(f64, f64)> {
        let bands: Vec<_> =
            layout.loudspeakers[row].tuning.bands.iter().map(|band| band.curve()).collect();
        frequencies.iter().map(|&at| (at, bands.iter().map(|band| band(at)).sum())).collect()
    };
    let own = curve(row);
    let reach = own.iter().fold(10.0, |most: f64, point| most.max(point.1.abs() + 1.0));
    let plot = Plot::new(&card.painter, area, across, Scale::linear(-reach..=reach, "dB"));
    let others =
        (0..layout.loudspeakers.len()).filter(|&x| !layout.loudspeakers[x].tuning.bands.is_empty());
    others.for_each(|other| plot.curve(curve(other).into_iter(), theme::line(theme::GRID)));
    plot.curve(own.into_iter(), Stroke::new(2.0, theme::ACCENT));
}
