//! What every editor says and shows of the other instances.

use crate::controls::{heading, slider};
use crate::frame::notices::{Level, Notice, Remedy};
use crate::views::{Plan, Sphere};
use crate::{Plugin, theme};
use egui::{Color32, TextEdit, Ui};
use periphon_dsp::params::{Curve, Kind, Param, common};
use periphon_dsp::spatial::{Direction, Vector};
use periphon_link::{ChainSetting, Change, Clash, Id, LONGEST_NAME, Mismatch, Object, View};

/// Scene has rows that set any other value everywhere.
const MOST_BUTTONS: usize = 3;

/// The track's, made light enough to be seen, or one by the source's number.
pub fn colour(object: &Object) -> Color32 {
    let by_number = || theme::series(object.number.map_or(0, |number| number as usize - 1));
    let Some([red, green, blue]) = object.member.track.colour else { return by_number() };
    let colour = Color32::from_rgb(red, green, blue);
    colour.lerp_to_gamma(Color32::WHITE, (0.55 - colour.intensity()).max(0.0))
}

/// One or two by their tracks, and more by their count.
pub fn names(view: &View, members: &[Id]) -> String {
    let name = |&id: &Id| {
        let member = view.member(id)?;
        let has_track = !member.track.name.is_empty();
        Some(if has_track {
            format!("{:.30} ({})", member.name(), member.title.as_str())
        } else {
            member.title.as_str().into()
        })
    };
    match members.len() {
        ..=2 => members.iter().filter_map(name).collect::<Vec<_>>().join(" and "),
        count => format!("{count} plugins"),
    }
}

/// What does not match. Scene tells of all, and any other editor of what concerns its own plugin.
pub(crate) fn notices(plugin: &Plugin) -> Vec<Notice> {
    let (view, Some(endpoint)) = (plugin.scene(), plugin.endpoint()) else { return Vec::new() };
    let concerns = |members: &[Id]| plugin.is_scene() || members.contains(&endpoint.id());
    let is_involved = |mismatch: &&Mismatch| {
        // Of `link`, only those that have it off need telling.
        let count = if mismatch.setting == ChainSetting::Link { 1 } else { usize::MAX };
        mismatch.remedies.iter().take(count).any(|each| concerns(&each.holders))
    };
    let mismatches = view.mismatches.iter().filter(is_involved).map(|it| of_mismatch(view, it));
    let clashes = view.clashes.iter().filter(|clash| concerns(&clash.members));
    let silence = Notice::new(Level::Information, "Silenced by a mute or a solo in Scene");
    let newer = "Plugins of a newer Periphon are running too, and are not shown";
    mismatches
        .chain(clashes.map(|clash| of_clash(view, clash)))
        .chain(endpoint.is_silenced().then_some(silence))
        .chain(of_unplayed_orders(view).filter(|_| plugin.is_scene()))
        .chain((plugin.is_scene() && view.has_newer).then(|| Notice::new(Level::Warning, newer)))
        .collect()
}

fn of_mismatch(view: &View, mismatch: &Mismatch) -> Notice {
    let (param, remedies) = (mismatch.setting.param(), &mismatch.remedies);
    let each = remedies
        .iter()
        .map(|it| format!("{} in {}", param.shown(it.value), names(view, &it.holders)));
    let text = format!("{} differs: {}", param.label, Vec::from_iter(each).join(", "));
    let possible = remedies.iter().filter(|remedy| remedy.is_possible).take(MOST_BUTTONS);
    possible.fold(Notice::new(Level::Warning, text), |notice, remedy| {
        let help = format!("Changes {}", names(view, &remedy.others));
        let change = Change::Value(param.id.clone(), remedy.value);
        let button = format!("All {}", param.shown(remedy.value));
        notice.with(button, help, Remedy::Others(remedy.others.clone(), change))
    })
}

fn of_clash(view: &View, clash: &Clash) -> Notice {
    let text = format!("{} have the same number, {}", names(view, &clash.members), clash.number);
    let others = clash.members.iter().skip(1).copied().collect();
    let remedy = Remedy::Others(others, Change::Value(common::object().id, 0.0));
    Notice::new(Level::Warning, text).with(
        "Renumber",
        "All but the first take a free number",
        remedy,
    )
}

fn of_unplayed_orders(view: &View) -> Option<Notice> {
    let order = view.order.filter(|_| !view.above_order.is_empty())?;
    let text = format!(
        "Order {order} is played, and a higher one is made in {}",
        names(view, &view.above_order)
    );
    let remedy = Remedy::Others(view.above_order.clone(), Change::Order(order.0));
    let help = "They then work out only what is played";
    Some(Notice::new(Level::Information, text).with(format!("All order {order}"), help, remedy))
}

/// A field for the scene's name. Returns a new one once it is entered.
pub fn name_field(ui: &mut Ui, name: &str) -> Option<String> {
    let id = theme::only("scene's name");
    let mut text = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_else(|| name.to_owned());
    let field =
        TextEdit::singleline(&mut text).id(id).hint_text("No name").char_limit(LONGEST_NAME);
    let field = ui.add(field.desired_width(f32::INFINITY)).accessible_name("Scene name");
    let field = field.on_hover_text("A project's plugins with the same name see each other");
    if field.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text.clone()));
    }
    let is_entered = field.lost_focus() && !ui.input(|input| input.key_pressed(egui::Key::Escape));
    (is_entered && text.trim() != name).then_some(text)
}

/// The last controls of every editor but Scene's.
pub(crate) fn controls(ui: &mut Ui, plugin: &mut Plugin) {
    let Some(endpoint) = plugin.endpoint().filter(|_| !plugin.is_scene()) else { return };
    let (own, view) = (endpoint.id(), plugin.scene().clone());
    heading(ui, "Scene");
    if let Some(name) = name_field(ui, &endpoint.scene()) {
        endpoint.join(&name);
    }
    let Some(object) = plugin.values().table().roles.object else { return };
    let mut numbers = view.objects.iter().filter(|object| object.key.member == own);
    let given = numbers.find_map(|object| object.number).filter(|_| plugin.get(object) == 0.0);
    let shown = given.map_or(plugin.get(object), f64::from);
    let param = plugin.param(object);
    let row = Param { kind: Kind::Number { curve: Curve::Cubic, top_name: None }, ..param.clone() };
    // With no Scene in the project there are no numbers to show.
    if shown > 0.0
        && let Some(number) = slider(ui, &row, "Number in Scene", shown)
    {
        plugin.hold(object, number);
    }
}

fn others<'a>(plugin: &'a Plugin) -> impl Iterator<Item = (&'a Object, Color32)> {
    let own = plugin.endpoint().map(|endpoint| endpoint.id());
    let objects =
        plugin.scene().objects.iter().filter(move |object| Some(object.key.member) != own);
    objects.map(|object| (object, colour(object).gamma_multiply(0.4)))
}

const FAINT_RADIUS: f32 = 3.5;

impl Plan {
    /// Shows the sources of other instances faintly, round the listener.
    pub fn others(&self, plugin: &Plugin, listener: Vector) {
        for (object, colour) in others(plugin) {
            self.painter.circle_filled(
                self.point(listener + object.pose.position()),
                FAINT_RADIUS,
                colour,
            );
        }
    }
}

impl Sphere {
    /// Shows the sources of other instances faintly.
    pub fn others(&self, plugin: &Plugin) {
        for (object, colour) in others(plugin) {
            if let Some(direction) = Direction::of(object.pose.position()) {
                self.painter.circle_filled(self.point(direction), FAINT_RADIUS, colour);
            }
        }
    }
}
