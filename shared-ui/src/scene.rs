//! What every editor says and shows of the other instances.

use crate::controls::{control, heading, hint};
use crate::views::{Plan, Sphere};
use crate::{Plugin, theme};
use egui::{Color32, TextEdit, Ui};
use periphon_dsp::spatial::{Direction, Vector};
use periphon_link::{ChainSetting, Clash, Id, LONGEST_NAME, Mismatch, Object, Remedy, View};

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

pub fn value(mismatch: &Mismatch, remedy: &Remedy) -> String {
    mismatch.setting.param().shown(remedy.value)
}

pub fn describe(view: &View, mismatch: &Mismatch) -> String {
    let each = |remedy| format!("{} in {}", value(mismatch, remedy), names(view, &remedy.holders));
    let values: Vec<_> = mismatch.remedies.iter().map(each).collect();
    format!("{} differs: {}", mismatch.setting.param().label, values.join(", "))
}

pub fn describe_clash(view: &View, clash: &Clash) -> String {
    format!("{} have one number: object {}", names(view, &clash.members), clash.number)
}

/// For the notices of any editor but Scene's, which lists these itself.
pub(crate) fn warnings(plugin: &Plugin) -> Vec<String> {
    let (view, Some(endpoint)) = (plugin.scene(), plugin.endpoint().filter(|_| !plugin.is_scene()))
    else {
        return Vec::new();
    };
    let is_involved = |mismatch: &&Mismatch| {
        // Of `link`, only those that have it off need telling.
        let count = if mismatch.setting == ChainSetting::Link { 1 } else { usize::MAX };
        mismatch.remedies.iter().take(count).any(|each| each.holders.contains(&endpoint.id()))
    };
    let mismatches =
        view.mismatches.iter().filter(is_involved).map(|mismatch| describe(view, mismatch));
    let clashes = view.clashes.iter().filter(|clash| clash.members.contains(&endpoint.id()));
    let clashes = clashes.map(|clash| describe_clash(view, clash));
    let silence = endpoint.is_silenced().then(|| "Silenced by a mute or a solo in Scene".into());
    silence.into_iter().chain(mismatches).chain(clashes).collect()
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
    if let Some(object) = plugin.values().table().roles.object {
        control(ui, plugin, object);
    }
    let numbers = view.objects.iter().filter(|object| object.key.member == own);
    match numbers.filter_map(|object| object.number).collect::<Vec<_>>()[..] {
        [] => {}
        [number] => hint(ui, &format!("This is object {number}")),
        [first, .., last] => hint(ui, &format!("These are objects {first} to {last}")),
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
