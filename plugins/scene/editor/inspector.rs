//! The controls of the plugin that is chosen. Each edit is a request to that plugin.

use super::selection::{Pivot, Selection, placer};
use egui::{Label, RichText, Ui};
use periphon_dsp::engine::{Coordinates, Shows};
use periphon_dsp::params::common::{self, ClockUnit};
use periphon_dsp::params::{Curve, Key as _, Kind, Param, Slot, Table, Unit, Values};
use periphon_dsp::path::{PathParams, PathSpace, Shape, Traveller};
use periphon_link::{Change, Key, Member, Object};
use periphon_ui::controls::{choice_row, hint, segments, slider, switch};
use periphon_ui::views::PathView;
use periphon_ui::{Column, Plugin, theme};
use std::collections::BTreeMap;
use std::sync::LazyLock;

/// For this many seconds a row shows what was asked for, since the answer takes a moment.
const PATIENCE: f64 = 0.6;
/// In metres.
const FARTHEST: f64 = 100.0;
const PIVOTS: [(Pivot, &str, &str); 2] = [
    (Pivot::Listener, "The listener", "A group turns round the listener, and is scaled from there"),
    (Pivot::Middle, "Its middle", "A group turns round its own middle, and is scaled from there"),
];

/// The parameters that every source has, for their ids, ranges and labels.
static SOURCE: LazyLock<(Table, PathParams)> = LazyLock::new(|| {
    let space = PathSpace { usual_distance: 2.0, largest_size: 25.0, traveller: Traveller::Source };
    let mut table = Table::default();
    let path = PathParams::add(&mut table, space, &periphon_io::path::CODEC);
    table.add_path_span();
    (table, path)
});

#[derive(Default)]
pub struct Inspector {
    /// By source and row: the value, and when it was asked for.
    asked: BTreeMap<(Key, String), (f64, f64)>,
}

/// The rows of one source, or of a plugin that has none.
struct Rows<'a> {
    inspector: &'a mut Inspector,
    key: Key,
    member: &'a Member,
    object: Option<&'a Object>,
}

impl Inspector {
    pub fn show(&mut self, column: &mut Column, plugin: &mut Plugin, selection: &mut Selection) {
        let (view, now) = (plugin.scene().clone(), column.context().input(|input| input.time));
        self.asked.retain(|_, (_, time)| now - *time < PATIENCE);
        if !self.asked.is_empty() {
            column.context().request_repaint_after_secs(PATIENCE as f32);
        }
        let only = selection.only().and_then(|key| Some((key, view.member(key.member)?)));
        let Some((key, member)) = only else {
            let count = selection.objects(&view).len();
            return column.large(plugin, |ui, _| group(ui, count, &mut selection.pivot));
        };
        let object = view.objects.iter().chain(&view.listeners).find(|object| object.key == key);
        let mut rows = Rows { inspector: self, key, member, object };
        column.large(plugin, |ui, plugin| rows.main(ui, plugin));
        if member.controls.values.contains_key("path") {
            column.tab(plugin, "Path", |ui, plugin| rows.path(ui, plugin));
        }
        if member.controls.is_turnable {
            column.tab(plugin, "Facing", |ui, plugin| rows.facing(ui, plugin));
        }
    }
}

fn title(ui: &mut Ui, text: &str) {
    ui.add(
        Label::new(RichText::new(text).font(theme::strong(14.0)).color(theme::BRIGHT)).truncate(),
    );
    ui.add_space(2.0);
}

fn group(ui: &mut Ui, count: usize, pivot: &mut Pivot) {
    if count < 2 {
        return hint(ui, "Choose a source to edit it here");
    }
    title(ui, &format!("{count} sources"));
    ui.spacing_mut().interact_size.y = theme::ROW_HEIGHT;
    ui.horizontal(|ui| {
        hint(ui, "They turn round");
        segments(ui, pivot, &PIVOTS);
    });
}

impl Rows<'_> {
    /// Shows a value, and asks for the `change` that an edit comes to.
    fn row(
        &mut self,
        ui: &mut Ui,
        plugin: &mut Plugin,
        param: &Param,
        value: f64,
        change: impl FnOnce(f64) -> Change,
    ) {
        let (name, label) = ((self.key, param.id.clone()), &param.label);
        let value = self.inspector.asked.get(&name).map_or(value, |asked| asked.0);
        let edit = match param.kind {
            Kind::Choice(_) => choice_row(ui, param, label, value),
            Kind::Switch => {
                let response = switch(ui, label, value != 0.0).on_hover_text(&param.help);
                response.clicked().then_some(1.0 - value)
            }
            _ => slider(ui, param, label, value),
        };
        if let Some(value) = edit {
            self.inspector.asked.insert(name, (value, ui.input(|input| input.time)));
            plugin.ask(label, self.key, change(value));
        }
    }

    /// A row for one of the plugin's own parameters.
    fn plain(&mut self, ui: &mut Ui, plugin: &mut Plugin, param: &Param) {
        let value = self.member.controls.values.get(&param.id).copied().unwrap_or(param.default);
        self.row(ui, plugin, param, value, |value| Change::Value(param.id.clone(), value));
    }

    fn main(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        title(ui, self.object.map_or(self.member.name(), |object| &object.name));
        let count = match self.member.shows {
            Shows::Place | Shows::Listener => 3,
            Shows::Directions => 2,
            _ => 0,
        };
        let distance = Param::number("distance", "Distance", 0.0..=FARTHEST, 2.0)
            .unit(Unit::Metres)
            .curve(Curve::Cubic)
            .help("From the listener to the source, or to the ring that places its path");
        let rows = [common::azimuth(), common::elevation(), distance];
        if let Some(object) = self.object {
            let view = plugin.scene().clone();
            let placer = placer(&view, object);
            let mut of_placer = Rows { inspector: self.inspector, key: placer.key, ..*self };
            for (axis, value) in
                Coordinates::polar(placer.pose.anchor()).into_iter().enumerate().take(count)
            {
                of_placer.row(ui, plugin, &rows[axis], value, |value| {
                    Change::Polar(one_of(axis, value))
                });
            }
        }
        let gain = &SOURCE.0[common::GAIN.slot().0];
        match self.object {
            Some(object) => self.row(ui, plugin, gain, object.pose.gain, Change::Gain),
            None => self.plain(ui, plugin, gain),
        }
    }

    fn facing(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        let facing = common::facing().help("Whether it turns to the listener by itself");
        if self.member.controls.values.contains_key(&facing.id) {
            self.plain(ui, plugin, &facing);
        }
        common::angles("it").iter().for_each(|angle| self.plain(ui, plugin, angle));
    }

    fn path(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        let (table, path) = &*SOURCE;
        let mut values = Values::defaults(table);
        for (id, &value) in &self.member.controls.values {
            values.find(id).into_iter().for_each(|slot| values.set(slot, value));
        }
        let named =
            |slot: Slot, label: &str| Param { label: label.into(), ..table[slot.0].clone() };
        self.plain(ui, plugin, values.param(path.shape));
        let (Some(shape), Some(span)) = (values.get(path.shape), table.roles.span) else { return };
        if let Some(extent) = self.member.controls.path_extent() {
            let row = extent.row(values.param(path.size));
            let change = |shown| Change::Value(row.id.clone(), extent.size(shown));
            self.row(ui, plugin, &row, extent.of(values[path.size]), change);
        }
        let (clock, unit) = (path.timing.clock, values.get(path.timing.clock.unit));
        self.plain(ui, plugin, &named(clock.unit.slot(), "Clock"));
        if unit != ClockUnit::Off {
            for (time, name) in [(clock.period, "Lap"), (span.start, "Start")] {
                self.plain(ui, plugin, &PathView::time_row(values.param(time), name, unit));
            }
            if let Some(time) = PathView::cursor_button(ui, plugin, unit) {
                plugin.ask(
                    "Start",
                    self.key,
                    Change::Value(values.param(span.start).id.clone(), time),
                );
            }
        }
        let turns = [(path.yaw.slot(), "Turn"), (path.tilt.slot(), "Tilt")];
        let turns = &turns[..if shape == Shape::Line { 1 } else { 2 }];
        for &(slot, label) in
            [(span.is_once.slot(), "Once"), (path.timing.reverse.slot(), "Reverse")]
                .iter()
                .chain(turns)
        {
            self.plain(ui, plugin, &named(slot, label));
        }
    }
}

fn one_of(axis: usize, value: f64) -> [Option<f64>; 3] {
    std::array::from_fn(|other| (other == axis).then_some(value))
}
