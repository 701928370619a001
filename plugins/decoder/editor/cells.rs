//! The columns of the loudspeaker table, and what is in a row of them.

use super::draft::Draft;
use egui::{Align2, Color32, Frame, Id, Rect, Response, Role, Sense, TextEdit, Ui, UiBuilder};
use egui::{WidgetInfo, vec2};
use periphon_dsp::layout::{Duty, Loudspeaker, MOST_LOUDSPEAKERS, Tuning};
use periphon_dsp::params::{Param, Unit, common};
use periphon_stages::decoder::{ChannelParams, PARAMS};
use periphon_ui::controls::{list, number_field, select_all};
use periphon_ui::{Plugin, theme};

const DUTIES: [Duty; 4] = [Duty::Main, Duty::Subwoofer, Duty::Imaginary, Duty::Direct];

type Read = fn(&Loudspeaker) -> f64;
type Write = fn(&mut Loudspeaker, f64);

#[derive(Clone, Copy, Debug, Hash, PartialEq, Eq)]
pub(super) enum Column {
    Row,
    Channel,
    Name,
    Azimuth,
    Elevation,
    Distance,
    Duty,
    Gain,
    Delay,
    Polarity,
    Bands,
    Trim,
    Mute,
    Solo,
    Noise,
    Remove,
}

/// Each column's width in a narrow table and in a wide one, where the name takes what is left.
const WIDTHS: [(Column, f32, f32); 16] = [
    (Column::Row, 26.0, 30.0),
    (Column::Channel, 32.0, 34.0),
    (Column::Name, 0.0, 0.0),
    (Column::Azimuth, 56.0, 58.0),
    (Column::Elevation, 50.0, 52.0),
    (Column::Distance, 58.0, 62.0),
    (Column::Duty, 48.0, 48.0),
    (Column::Gain, 0.0, 50.0),
    (Column::Delay, 0.0, 64.0),
    (Column::Polarity, 19.0, 22.0),
    (Column::Bands, 24.0, 38.0),
    (Column::Trim, 62.0, 66.0),
    (Column::Mute, 19.0, 22.0),
    (Column::Solo, 19.0, 22.0),
    (Column::Noise, 19.0, 22.0),
    (Column::Remove, 19.0, 26.0),
];

impl Column {
    pub fn title(self, width: f32) -> &'static str {
        let (long, short) = match self {
            Self::Row => ("Row", "#"),
            Self::Channel => ("Channel", "Ch"),
            Self::Name => ("Name", ""),
            Self::Azimuth => ("Azimuth", "Azim."),
            Self::Elevation => ("Elevation", "Elev."),
            Self::Distance => ("Distance", "Dist."),
            Self::Duty => ("Kind", "Kind"),
            Self::Gain => ("Gain", "Gain"),
            Self::Delay => ("Delay ms", "ms"),
            Self::Trim => ("Trim", "Trim"),
            _ => ("", ""),
        };
        if width >= 6.0 * long.len() as f32 + 10.0 { long } else { short }
    }

    /// How a number of the layout is read and written, if this column holds one.
    fn number(self) -> Option<(Param, Read, Write)> {
        Some(match self {
            Self::Channel => (
                Param::integer("channel", "Channel", 1..=MOST_LOUDSPEAKERS as i32, 1)
                    .help("The output that feeds this loudspeaker"),
                |one| one.channel as f64,
                |one, value| one.channel = value as usize,
            ),
            Self::Azimuth => {
                (common::azimuth(), |one| one.azimuth, |one, value| one.azimuth = value)
            }
            Self::Elevation => {
                (common::elevation(), |one| one.elevation, |one, value| one.elevation = value)
            }
            Self::Distance => (
                Param::number("distance", "Distance", 0.0..=100.0, 2.0)
                    .unit(Unit::Metres)
                    .help("From the centre of the audience"),
                |one| one.distance,
                |one, value| one.distance = value,
            ),
            Self::Gain => (
                Param::number("gain", "Gain", -16.0..=16.0, 1.0).help(
                    "A factor kept with the layout; an imaginary loudspeaker passes on this much",
                ),
                |one| one.gain,
                |one, value| one.gain = value,
            ),
            _ => return None,
        })
    }
}

/// The cells of a row.
pub(super) fn columns(row: Rect) -> impl Iterator<Item = (Column, Rect)> {
    let spare = row.width() - WIDTHS.iter().map(|column| column.2).sum::<f32>();
    let stretch = row.width() / WIDTHS.iter().map(|column| column.1).sum::<f32>();
    let mut left = row.left();
    WIDTHS.into_iter().filter_map(move |(column, narrow, wide)| {
        let width = match column {
            _ if spare < -50.0 => narrow * stretch,
            _ if spare < 50.0 => wide * row.width() / (row.width() - spare),
            Column::Name => spare,
            _ => wide,
        };
        left += width;
        (width > 0.0).then(|| (column, row.with_min_x(left - width).with_max_x(left)))
    })
}

pub(super) struct Row<'a, 'b> {
    pub index: usize,
    pub plugin: &'a mut Plugin<'b>,
    pub draft: &'a mut Draft,
    /// The user has asked to see this loudspeaker's bands.
    pub opens_bands: bool,
}

impl Row<'_, '_> {
    pub fn loudspeaker(&mut self, ui: &mut Ui, area: Rect, loudspeaker: &Loudspeaker) {
        let real = loudspeaker.duty != Duty::Imaginary;
        for (column, cell) in columns(area) {
            match column {
                Column::Row => text(ui, cell, &(self.index + 1).to_string(), theme::OUTLINE),
                Column::Channel | Column::Delay | Column::Polarity | Column::Bands if !real => {}
                Column::Delay => self.delay(ui, cell, loudspeaker),
                Column::Polarity => self.polarity(ui, cell, loudspeaker),
                Column::Bands => self.bands(ui, cell, loudspeaker),
                Column::Name => self.name(ui, cell, &loudspeaker.name),
                Column::Duty => self.duty(ui, cell, loudspeaker.duty),
                Column::Remove => self.remove(ui, cell),
                _ => self.number(ui, column, cell, loudspeaker),
            }
        }
        if real && (1..=MOST_LOUDSPEAKERS).contains(&loudspeaker.channel) {
            self.strip(ui, area, loudspeaker.channel);
        }
    }

    /// A row for a channel whose loudspeaker's place is not known.
    pub fn channel(&mut self, ui: &mut Ui, area: Rect, channel: usize) {
        for (_, cell) in columns(area).filter(|(column, _)| *column == Column::Channel) {
            text(ui, cell, &channel.to_string(), theme::TEXT);
        }
        self.strip(ui, area, channel);
    }

    fn id(&self, ui: &Ui, column: Column) -> Id {
        ui.make_persistent_id((self.index, column))
    }

    fn change(&mut self, change: impl FnOnce(&mut Loudspeaker)) {
        let index = self.index;
        self.draft.edit(self.plugin, |layout| {
            if let Some(loudspeaker) = layout.loudspeakers.get_mut(index) {
                change(loudspeaker);
            }
        });
    }

    fn number(&mut self, ui: &mut Ui, column: Column, cell: Rect, loudspeaker: &Loudspeaker) {
        let Some((param, read, write)) = column.number() else { return };
        let (id, label) =
            (self.id(ui, column), format!("{} of row {}", param.label, self.index + 1));
        let mut ui = ui.new_child(egui::UiBuilder::new().max_rect(cell));
        if column == Column::Distance && self.draft.assumes_distances() {
            ui.multiply_opacity(0.45);
        }
        if let Some(value) = number_field(&mut ui, cell, id, &param, &label, read(loudspeaker)) {
            self.change(|loudspeaker| write(loudspeaker, value));
        }
    }

    fn delay(&mut self, ui: &mut Ui, cell: Rect, loudspeaker: &Loudspeaker) {
        let (index, id) = (self.index, self.id(ui, Column::Delay));
        let param = Param::number("delay", "Delay", Tuning::DELAYS, 0.0)
            .help("In milliseconds, on top of the delay for its distance; below 0 the others wait");
        let (label, delay) = (format!("Delay of row {}", index + 1), loudspeaker.tuning.delay);
        if let Some(value) = number_field(ui, cell, id, &param, &label, delay) {
            self.change(|loudspeaker| loudspeaker.tuning.delay = value);
        }
    }

    fn polarity(&mut self, ui: &Ui, cell: Rect, loudspeaker: &Loudspeaker) {
        let label = format!("Polarity of row {}", self.index + 1);
        let lamp = self.lamp(ui, Column::Polarity, cell, &label, "Ø", loudspeaker.gain < 0.0);
        if !lamp.on_hover_text("Inverts this loudspeaker's polarity").clicked() {
            return;
        }
        let index = self.index;
        self.draft.edit(self.plugin, |layout| {
            layout.loudspeakers[index].gain *= -1.0;
            // A file's matrix has its loudspeakers' gains built in.
            let Some(matrix) = &mut layout.matrix else { return };
            if let Some(row) = matrix.channels.iter().position(|&one| one == loudspeaker.channel) {
                matrix.gains.row_mut(row).neg_mut();
                matrix.low_band.iter_mut().for_each(|band| band.gains.row_mut(row).neg_mut());
            }
        });
    }

    fn bands(&mut self, ui: &Ui, cell: Rect, loudspeaker: &Loudspeaker) {
        let count = loudspeaker.tuning.bands.len();
        let text =
            if count > 0 && cell.width() > 34.0 { format!("EQ {count}") } else { "EQ".into() };
        let label = format!("EQ of row {}", self.index + 1);
        let lamp = self.lamp(ui, Column::Bands, cell, &label, &text, count > 0);
        self.opens_bands =
            lamp.on_hover_text("Shows this loudspeaker's own equalisation").clicked();
    }

    fn name(&mut self, ui: &mut Ui, cell: Rect, name: &str) {
        let id = self.id(ui, Column::Name);
        // What was typed counts only for the name that it was typed over.
        let kept: Option<(String, String)> = ui.data_mut(|data| data.remove_temp(id));
        let kept = kept.filter(|(over, _)| over == name).map(|(_, typed)| typed);
        let mut typed = kept.unwrap_or_else(|| name.to_owned());
        let field = TextEdit::singleline(&mut typed).id(id).frame(Frame::NONE).char_limit(60);
        let room = UiBuilder::new().max_rect(cell.shrink2(vec2(8.0, 3.0)));
        let response = ui
            .new_child(room)
            .add(field)
            .accessible_name(format!("Name of row {}", self.index + 1));
        if response.gained_focus() || (response.clicked() && typed == name) {
            select_all(ui, id, &typed);
        }
        if response.has_focus() {
            ui.data_mut(|data| data.insert_temp(id, (name.to_owned(), typed)));
        } else if typed != name && !ui.input(|input| input.key_pressed(egui::Key::Escape)) {
            self.change(|loudspeaker| loudspeaker.name = typed);
        }
    }

    fn duty(&mut self, ui: &Ui, cell: Rect, duty: Duty) {
        let label = format!("Kind of row {}", self.index + 1);
        let response = self.clickable(ui, Column::Duty, cell, &label);
        let shown = if cell.width() < 70.0 {
            ["main", "sub", "imag.", "direct"][duty as usize]
        } else {
            duty.name()
        };
        text(ui, cell, shown, if response.hovered() { theme::BRIGHT } else { theme::MUTED });
        if let Some(picked) =
            list(&response, &DUTIES.map(|duty| duty.name().into()), Some(duty as usize))
        {
            self.change(|loudspeaker| loudspeaker.duty = DUTIES[picked]);
        }
        response
            .on_hover_text("An imaginary loudspeaker fills a gap for panning, and has no channel. A direct output stays silent");
    }

    fn remove(&mut self, ui: &Ui, cell: Rect) {
        let index = self.index;
        let response =
            self.clickable(ui, Column::Remove, cell, &format!("Remove row {}", index + 1));
        let colour = if response.hovered() { theme::ERROR } else { theme::OUTLINE };
        ui.painter().text(cell.center(), Align2::CENTER_CENTER, "×", theme::strong(13.0), colour);
        if response.on_hover_text("Removes this loudspeaker").clicked() {
            self.draft.edit(self.plugin, |layout| drop(layout.loudspeakers.remove(index)));
        }
    }

    /// The cells that belong to the output channel and not to the layout.
    fn strip(&mut self, ui: &mut Ui, area: Rect, channel: usize) {
        let ChannelParams { trim, mute, solo } = PARAMS.channels[channel - 1];
        for (column, cell) in columns(area) {
            match column {
                Column::Trim => {
                    let (param, value) = (self.plugin.param(trim), self.plugin.get(trim));
                    if let Some(value) =
                        number_field(ui, cell, self.id(ui, column), param, &param.label, value)
                    {
                        self.plugin.set(trim, value);
                    }
                    let track = cell.shrink2(vec2(8.0, 0.0)).with_min_y(cell.bottom() - 2.0);
                    let height = self.plugin.output_levels().height(channel - 1);
                    let level = if super::monitor::is_on(self.plugin) {
                        0.0
                    } else {
                        track.width() * height
                    };
                    ui.painter().rect_filled(
                        track.with_max_x(track.left() + level),
                        0.0,
                        theme::ACCENT,
                    );
                }
                Column::Mute | Column::Solo => {
                    let slot = if column == Column::Mute { mute } else { solo };
                    let (param, on) = (self.plugin.param(slot), self.plugin.values().get(slot));
                    if self
                        .lamp(ui, column, cell, &param.label, &param.label[..1], on)
                        .on_hover_text(&param.help)
                        .clicked()
                    {
                        self.plugin.set(slot, (!on).into());
                    }
                }
                Column::Noise => self.noise(ui, cell, channel as f64),
                _ => {}
            }
        }
    }

    fn noise(&mut self, ui: &Ui, cell: Rect, channel: f64) {
        let (held, offset) =
            (self.plugin.get(PARAMS.test_channel), self.plugin.get(PARAMS.test_offset));
        let on =
            self.plugin.values().get(PARAMS.test_noise) && held > 0.0 && held + offset == channel;
        let lamp = self.lamp(ui, Column::Noise, cell, &format!("Noise {channel}"), "N", on);
        if lamp.on_hover_text("Plays the test noise on this loudspeaker alone").clicked() {
            self.plugin.set(PARAMS.test_noise, (!on).into());
            let reach = self.plugin.param(PARAMS.test_channel).max;
            let offset = if channel > reach && !on { reach } else { 0.0 };
            self.plugin.set(PARAMS.test_channel, if on { 0.0 } else { channel - offset });
            self.plugin.set(PARAMS.test_offset, offset);
        }
    }

    /// A small button that lights up.
    fn lamp(
        &self,
        ui: &Ui,
        column: Column,
        cell: Rect,
        label: &str,
        text: &str,
        on: bool,
    ) -> Response {
        let response = self.clickable(ui, column, cell, label);
        let (fill, ink) = match column {
            _ if !on && response.hovered() => (theme::HOVER, theme::BRIGHT),
            _ if !on => (theme::CONTROL, theme::MUTED),
            Column::Mute => (theme::ERROR, theme::BACKDROP),
            Column::Solo | Column::Polarity => (theme::WARNING, theme::BACKDROP),
            _ => (theme::ACCENT, theme::BACKDROP),
        };
        ui.painter().rect_filled(cell.shrink2(vec2(1.5, 3.0)), 3.0, fill);
        ui.painter().text(cell.center(), Align2::CENTER_CENTER, text, theme::strong(9.5), ink);
        response
    }

    fn clickable(&self, ui: &Ui, column: Column, cell: Rect, label: &str) -> Response {
        let response = ui.interact(cell, self.id(ui, column), Sense::CLICK);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, label));
        response
    }
}

fn text(ui: &Ui, cell: Rect, text: &str, colour: Color32) {
    let place = cell.right_center() - vec2(8.0, 0.0);
    ui.painter().text(place, Align2::RIGHT_CENTER, text, theme::body(), colour);
}
