//! An open editor, and the things that a user does to it.

use crate::stand_in::{Call, StandIn};
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Role, Vec2};
use egui_kittest::{
    Harness,
    kittest::{NodeT, Queryable},
};
use periphon_dsp::engine::Setup;
use periphon_stages as stages;
use periphon_test_support::ById;
use periphon_ui::Editor;
use std::{path::Path, time::Duration};

pub struct Window {
    pub harness: Harness<'static, (Box<dyn Editor>, StandIn)>,
}

impl Window {
    /// On a track of 16 channels in and 64 out.
    pub fn open(stage: &str, settings: &str) -> Self {
        let setup = Setup::new(stages::find(stage).unwrap(), 48e3, 16).with(settings).unwrap();
        let plugin = StandIn::new(Setup { outputs: Some(64), ..setup });
        let (editor, size) = crate::plugins::open(stage);
        let harness = Harness::builder().with_size(size).with_step_dt(0.02).build_ui_state(
            |ui, (editor, plugin): &mut (Box<dyn Editor>, StandIn)| {
                // The harness keeps a margin, which a plugin's window does not have.
                let whole = ui.ctx().content_rect();
                let mut ui = ui.new_child(egui::UiBuilder::new().max_rect(whole));
                ui.set_clip_rect(whole);
                editor.show(&mut ui, plugin);
            },
            (editor, plugin),
        );
        let mut window = Self { harness };
        window.settle();
        window
    }

    /// Closes the window and opens it again.
    pub fn reopen(&mut self) {
        let (editor, plugin) = self.harness.state_mut();
        editor.close(plugin);
        *editor = crate::plugins::open(plugin.setup.stage.name).0;
        self.settle();
    }

    pub fn plugin(&mut self) -> &mut StandIn {
        &mut self.harness.state_mut().1
    }

    pub fn value(&self, id: &str) -> f64 {
        self.harness.state().1.setup.values.number(id)
    }

    pub fn calls(&self) -> &[Call] {
        &self.harness.state().1.calls
    }

    /// The ids of the gestures so far, each of which has to have ended.
    pub fn gestures(&self) -> Vec<&'static str> {
        let begun = |call: &Call| if let Call::Begin(id) = call { Some(*id) } else { None };
        let mut ids: Vec<_> = self.calls().iter().filter_map(begun).collect();
        let ended = self.calls().iter().filter(|call| matches!(call, Call::End(_))).count();
        assert_eq!(ids.len(), ended, "a gesture is still open");
        ids.sort_unstable();
        ids
    }

    pub fn settle(&mut self) {
        self.harness.run_steps(3);
    }

    /// Runs until the editor asks for no more frames, which takes until its pictures are done.
    pub fn falls_idle(&mut self) -> bool {
        (0..3000).any(|_| {
            self.harness.step();
            let delay =
                self.harness.output().viewport_output[&egui::ViewportId::ROOT].repaint_delay;
            std::thread::sleep(delay.min(Duration::from_millis(10)));
            delay == Duration::MAX
        })
    }

    /// Runs until a text appears that waits for a picture from another thread.
    pub fn comes_to_show(&mut self, text: &str) -> bool {
        (0..3000).any(|_| {
            std::thread::sleep(Duration::from_millis(10));
            self.harness.step();
            self.shows(text)
        })
    }

    pub fn shows(&self, text: &str) -> bool {
        let shapes = self.harness.output().shapes.iter();
        shapes.map(|clipped| &clipped.shape).any(
            |shape| matches!(shape, egui::Shape::Text(shown) if shown.galley.text().contains(text)),
        )
    }

    /// The widget with this label. Headings have labels too, but they are in capitals.
    pub fn area(&self, label: &str) -> Rect {
        self.find(label).unwrap_or_else(|| panic!("nothing in view is labelled {label}"))
    }

    /// What lies beside the window is not for the user.
    pub fn find(&self, label: &str) -> Option<Rect> {
        let right = self.harness.ctx.content_rect().right();
        self.harness
            .query_all_by_label(label)
            .map(|node| node.rect())
            .rfind(|area| area.left() < right)
    }

    /// Where the lowest control of the column ends.
    pub fn lowest_row(&self) -> f32 {
        let column = self.area(&self.tabs()[0]).left() - 1.0..self.area("Resize").left();
        let roles =
            [Role::Slider, Role::ComboBox, Role::CheckBox, Role::Button, Role::DisclosureTriangle];
        let rows = roles.into_iter().flat_map(|role| self.harness.query_all_by_role(role));
        let rows = rows.map(|row| row.rect()).filter(|row| column.contains(&row.left()));
        rows.map(|row| row.bottom()).fold(0.0, f32::max)
    }

    /// The labels of the tabs, such as "Path tab".
    pub fn tabs(&self) -> Vec<String> {
        let tabs = self.harness.query_all_by_role(Role::Tab);
        tabs.filter_map(|tab| tab.accesskit_node().label()).collect()
    }

    /// [`Self::area`], after looking through the tabs as a user would.
    pub fn reveal(&mut self, label: &str) -> Rect {
        for tab in self.tabs() {
            if self.find(label).is_none() {
                self.click(&tab);
            }
        }
        self.area(label)
    }

    /// [`Self::shows`], after opening the list of further notices.
    pub fn says(&mut self, text: &str) -> bool {
        if !self.shows(text) && self.find("More notices").is_some() {
            self.click("More notices");
        }
        self.shows(text)
    }

    pub fn is_selected(&self, label: &str) -> bool {
        self.harness.get_by_label(label).accesskit_node().toggled() == Some(true.into())
    }

    /// The number in a row.
    pub fn shown_value(&self, label: &str) -> f64 {
        self.harness.get_by_label(label).accesskit_node().numeric_value().unwrap()
    }

    /// The part of a row that is filled.
    pub fn bar_of(&self, label: &str) -> Rect {
        let row = self.area(label);
        let is_bar = |clipped: &&egui::epaint::ClippedShape| matches!(&clipped.shape, egui::Shape::Rect(fill) if fill.rect == row && fill.fill == periphon_ui::theme::ACCENT);
        self.harness.output().shapes.iter().find(is_bar).unwrap().clip_rect
    }

    pub fn turn_wheel(&mut self, label: &str, notches: &[f32], modifiers: Modifiers) {
        let point = self.reveal(label).center();
        self.turn_wheel_at(
            &notches.iter().map(|&notch| (point, notch)).collect::<Vec<_>>(),
            modifiers,
        );
    }

    /// One turn, and the pause after it.
    pub fn turn_wheel_at(&mut self, notches: &[(Pos2, f32)], modifiers: Modifiers) {
        let (unit, phase) = (egui::MouseWheelUnit::Line, egui::TouchPhase::Move);
        self.harness.event(Event::ModifiersChanged(modifiers));
        for &(point, notch) in notches {
            self.hover(point);
            let (delta, source) = (egui::vec2(0.0, notch), egui::MouseWheelSource::Unknown);
            self.harness.event(Event::MouseWheel { unit, delta, modifiers, phase, source });
            self.settle();
        }
        self.harness.event(Event::ModifiersChanged(Modifiers::NONE));
        self.harness.run_steps(30);
    }

    pub fn right_click(&mut self, label: &str) {
        let point = self.reveal(label).center();
        self.hover(point);
        [true, false]
            .into_iter()
            .for_each(|down| self.any_button(PointerButton::Secondary, point, down));
        self.settle();
    }

    /// What a click makes the editor ask of the system.
    pub fn commands_of_click(&mut self, label: &str) -> Vec<egui::OutputCommand> {
        let point = self.reveal(label).center();
        self.hover(point);
        [true, false].into_iter().for_each(|down| self.button(point, down));
        let commands = self.harness.output().platform_output.commands.clone();
        self.settle();
        commands
    }

    pub fn drop_file(&mut self, path: &Path) {
        self.harness.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(path.into())));
        self.harness.run_steps(4);
    }

    pub fn button(&mut self, pos: Pos2, pressed: bool) {
        self.any_button(PointerButton::Primary, pos, pressed);
    }

    fn any_button(&mut self, button: PointerButton, pos: Pos2, pressed: bool) {
        let modifiers = Modifiers::NONE;
        self.harness.event(Event::PointerButton { pos, button, pressed, modifiers });
        self.harness.step();
    }

    fn hover(&mut self, point: Pos2) {
        self.harness.hover_at(point);
        self.harness.step();
    }

    fn clicks(&mut self, label: &str, count: usize) {
        let point = self.reveal(label).center();
        // Clicks that follow too soon would count as one double or triple click.
        self.harness.input_mut().time = Some(self.harness.ctx.input(|input| input.time) + 1.0);
        self.hover(point);
        self.harness.input_mut().time = None;
        for pressed in [true, false].repeat(count) {
            self.button(point, pressed);
        }
        self.settle();
    }

    pub fn click(&mut self, label: &str) {
        self.clicks(label, 1);
    }

    pub fn click_each(&mut self, labels: &[&str]) {
        labels.iter().for_each(|label| self.click(label));
    }

    pub fn double_click(&mut self, label: &str) {
        self.clicks(label, 2);
    }

    /// Presses on a widget and moves, without letting go. Returns where the pointer is.
    pub fn start_drag(&mut self, label: &str, by: Vec2) -> Pos2 {
        let start = self.reveal(label).center();
        self.hover(start);
        self.button(start, true);
        (1..=4).for_each(|step| self.hover(start + by * step as f32 / 4.0));
        start + by
    }

    /// A drag through these points.
    pub fn stroke(&mut self, points: &[Pos2]) {
        self.hover(points[0]);
        self.button(points[0], true);
        points.iter().for_each(|&point| self.hover(point));
        self.button(points[points.len() - 1], false);
        self.settle();
    }

    pub fn drag(&mut self, label: &str, by: Vec2) {
        let end = self.start_drag(label, by);
        self.button(end, false);
        self.settle();
    }

    pub fn press(&mut self, key: Key) {
        self.harness.key_press(key);
        self.settle();
    }

    pub fn write(&mut self, text: &str) {
        self.harness.event(Event::Text(text.into()));
        self.harness.step();
    }

    pub fn type_value(&mut self, label: &str, text: &str) {
        self.click(&format!("Type {label}"));
        self.write(text);
        self.press(Key::Enter);
    }

    /// Types a path as the name in the open file dialog.
    pub fn choose(&mut self, path: &Path) {
        self.harness.get_by_label("File name").focus();
        self.settle();
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.write(path.to_str().unwrap());
        self.press(Key::Enter);
    }
}

#[derive(Debug)]
struct Dropped(std::path::PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        unreachable!("the plugin reads the file")
    }
}

#[track_caller]
pub fn assert_near(value: f64, wanted: f64, tolerance: f64) {
    assert!((value - wanted).abs() <= tolerance, "{value} is not within {tolerance} of {wanted}");
}
