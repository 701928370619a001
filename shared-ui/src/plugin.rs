use crate::frame::arriving::Arriving;
use crate::surroundings::Surroundings;
use crate::{Backend, FileChooser, Levels, Status, controls, gestures::Gestures, views::Plane};
use egui::{Context, Vec2};
use periphon_dsp::Error;
use periphon_dsp::engine::{Setup, Summary};
use periphon_dsp::params::{Asset, Handle, Key, Number, Param, Slot, Value, Values};
use periphon_dsp::spatial::{Order, Vector};
use periphon_dsp::undo::{Setting, Snapshot, UndoHistory};
use periphon_link::{Endpoint, View};
use std::{any::Any, marker::PhantomData, ops::Deref, path::PathBuf, sync::Arc, time::Duration};

/// What a [`Plugin`] keeps from frame to frame.
#[derive(Default)]
pub(crate) struct Memory {
    pub gestures: Gestures,
    chooser: FileChooser,
    choosing_for: Option<Slot>,
    inputs: Levels,
    outputs: Levels,
    arriving: Arriving,
    time: f64,
    undo_history: UndoHistory,
    /// What has been changed since no gesture was open, as it was before.
    step: Option<Snapshot>,
    /// Why the editor itself refused something, until the next edit.
    complaint: Option<Error>,
}

/// The plugin as a page sees it during one frame.
pub struct Plugin<'a> {
    pub(crate) backend: &'a mut dyn Backend,
    memory: &'a mut Memory,
    values: Values,
    scene: Arc<View>,
    /// Parameters that the frame need not offer a control for.
    placed: Vec<bool>,
}

impl<'a> Plugin<'a> {
    pub(crate) fn begin_frame(
        context: &Context,
        backend: &'a mut dyn Backend,
        memory: &'a mut Memory,
    ) -> Self {
        Surroundings::publish(context, backend);
        memory.undo_history = backend.undo_history();
        let time = context.input(|input| input.time);
        let elapsed = (time - std::mem::replace(&mut memory.time, time)) as f32;
        memory.inputs.update(backend.input_peaks(), elapsed);
        memory.outputs.update(backend.output_peaks(), elapsed);
        memory.arriving.update(backend.input_peaks(), elapsed);
        let mut values = backend.setup().values.clone();
        memory.gestures.overlay(&mut values);
        let scene = backend.endpoint().map(Endpoint::view).unwrap_or_default();
        Self { placed: vec![false; values.table().len()], backend, memory, values, scene }
    }

    pub(crate) fn end_frame(mut self, context: &Context) {
        if let Some((path, slot)) = self.memory.chooser.show(context).zip(self.memory.choosing_for)
        {
            self.load_file(slot, path);
        }
        controls::end_frame(context, self.backend);
        self.memory.gestures.end_released(self.backend);
        if !self.memory.gestures.any_open() {
            self.finish_step();
        }
        let Self { backend, memory, .. } = self;
        if memory.gestures.any_open() {
            context.request_repaint_after(crate::frame::ANIMATION_STEP);
        } else if !memory.inputs.is_silent() || !memory.outputs.is_silent() {
            context.request_repaint_after(crate::frame::AMBIENT_STEP);
        } else if backend.status().busy {
            context.request_repaint_after(Duration::from_millis(200));
        }
    }

    /// The present values, with this frame's edits.
    pub fn values(&self) -> &Values {
        &self.values
    }

    pub fn get(&self, key: impl Key) -> f64 {
        self.values[key]
    }

    pub fn param(&self, key: impl Key) -> &'static Param {
        self.values.param(key)
    }

    pub fn vector(&self, axes: [Number; 3]) -> Vector {
        self.values.vector(axes)
    }

    /// The file that was loaded for a parameter, whether or not it is selected.
    pub fn asset(&self, key: impl Key) -> Option<&Asset> {
        self.backend.setup().assets.get(&key.slot())
    }

    /// The files, sample rate and channel counts, with [`Self::values`].
    pub fn setup(&self) -> Setup {
        Setup { values: self.values.clone(), ..self.backend.setup().clone() }
    }

    pub fn status(&self) -> &Status {
        self.backend.status()
    }

    /// The other instances, as of this frame.
    pub fn scene(&self) -> &Arc<View> {
        &self.scene
    }

    /// The plugin's place among them.
    pub fn endpoint(&self) -> Option<&Endpoint> {
        self.backend.endpoint()
    }

    pub(crate) fn is_scene(&self) -> bool {
        self.backend.setup().stage.is_scene()
    }

    /// The stage's account of the design that is playing.
    pub fn report<T: Any>(&self) -> Option<Report<T>> {
        let summary = self.status().summary.as_ref()?;
        summary.report::<T>().map(|_| Report(summary.clone(), PhantomData))
    }

    pub fn input_levels(&self) -> &Levels {
        &self.memory.inputs
    }

    pub fn output_levels(&self) -> &Levels {
        &self.memory.outputs
    }

    /// The order that arrives and the one that is played, where a bus's upper channels stay silent.
    pub(crate) fn unfilled_bus(&self) -> Option<(Order, Order)> {
        let played = self.status().summary.as_ref()?.input.order()?;
        Some((self.memory.arriving.lower_than(played)?, played))
    }

    /// Sets a parameter in a gesture that lasts for as long as this is called in every frame.
    pub fn hold(&mut self, key: impl Key, value: f64) {
        let slot = key.slot();
        self.remember(slot);
        self.send(slot, value);
    }

    fn send(&mut self, slot: Slot, value: f64) {
        self.values.set(slot, value);
        self.memory.gestures.hold(self.backend, slot, self.values[slot]);
    }

    /// [`Self::hold`] for a value that comes from the pointer, rounded to what is displayed.
    pub fn drag(&mut self, key: impl Key, value: f64) {
        self.hold(key, controls::rounded(self.param(key), value));
    }

    /// [`Self::drag`] for the x, y and z of a position. A coordinate that the drag leaves as it is
    /// gets no gesture, so that its automation plays on.
    pub fn drag_in(&mut self, plane: Plane, keys: [Number; 3], position: Vector) {
        for axis in (0..3).filter(|&axis| plane.flatten(Vector::ith(axis, 1.0)) != Vec2::ZERO) {
            self.drag(keys[axis], position[axis]);
        }
    }

    /// Changes a parameter in a gesture of its own.
    pub fn set(&mut self, key: impl Key, value: f64) {
        if self.param(key).constrain(value) != self.get(key) {
            self.hold(key, value);
        }
    }

    /// [`Self::set`] with a typed value.
    pub fn choose<T: Value>(&mut self, handle: Handle<T>, value: T) {
        self.set(handle, value.plain());
    }

    pub fn reset(&mut self, key: impl Key) {
        self.set(key, self.param(key).default);
        self.param(key).auto_switch.into_iter().for_each(|own| self.reset(own));
    }

    pub fn reset_all(&mut self, keys: &[impl Key]) {
        keys.iter().for_each(|&key| self.reset(key));
    }

    /// Lets the user pick a file for a file parameter.
    pub fn choose_file(&mut self, key: impl Key) {
        let title = format!("Load a file for {}", self.param(key).label);
        self.memory.choosing_for = Some(key.slot());
        self.memory.chooser.open(&title);
    }

    /// Gives a file parameter data that was made in the editor.
    pub fn set_asset(&mut self, key: impl Key, asset: Asset) {
        let slot = key.slot();
        self.remember(slot);
        self.backend.set_asset(slot, asset);
    }

    pub(crate) fn load_file(&mut self, slot: Slot, path: PathBuf) {
        self.remember(slot);
        self.backend.load_file(slot, path);
    }

    pub(crate) fn complain(&mut self, cause: Error) {
        self.memory.complaint = Some(cause);
    }

    pub(crate) fn or_complain<T>(&mut self, result: periphon_dsp::Result<T>) -> Option<T> {
        self.memory.complaint = result.as_ref().err().cloned();
        result.ok()
    }

    pub(crate) fn complaint(&self) -> Option<&Error> {
        self.memory.complaint.as_ref()
    }

    /// Keeps the frame from adding a control for a parameter that the page has dealt with.
    pub fn omit(&mut self, key: impl Key) {
        let slot = key.slot();
        for slot in self.param(slot).auto_switch.map(Key::slot).into_iter().chain([slot]) {
            self.placed[slot.0] = true;
        }
    }

    pub(crate) fn unplaced(&self) -> Vec<Slot> {
        self.values.slots().filter(|slot| !self.placed[slot.0]).collect()
    }
}

/// The steps that can be undone.
impl Plugin<'_> {
    pub(crate) fn undo_history(&self) -> &UndoHistory {
        &self.memory.undo_history
    }

    fn setting(&self, slot: Slot) -> Setting {
        let file = self.asset(slot).filter(|_| self.values.plays_file(slot)).cloned();
        Setting { value: self.values[slot], file }
    }

    pub(crate) fn snapshot(&self, slots: impl Iterator<Item = Slot>) -> Snapshot {
        let settings = slots.map(|slot| (slot, self.setting(slot))).collect();
        Snapshot { settings, preset: self.undo_history().preset() }
    }

    /// The parameters that are no longer as in a snapshot.
    pub(crate) fn departures(&self, snapshot: &Snapshot) -> impl Iterator<Item = Slot> {
        let settings = snapshot.settings.iter();
        settings.filter(|(slot, then)| **then != self.setting(**slot)).map(|(&slot, _)| slot)
    }

    fn remember(&mut self, slot: Slot) {
        let mut step = self.memory.step.take().unwrap_or_else(|| self.snapshot([].into_iter()));
        step.settings.entry(slot).or_insert_with(|| self.setting(slot));
        (self.memory.step, self.memory.complaint) = (Some(step), None);
    }

    pub(crate) fn unfinished_step(&self) -> Option<&Snapshot> {
        self.memory.step.as_ref()
    }

    pub(crate) fn finish_step(&mut self) {
        self.memory.finish_step();
    }

    /// Takes on a snapshot, as a step of its own.
    pub(crate) fn change_to(&mut self, snapshot: &Snapshot) {
        self.finish_step();
        self.departures(snapshot)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|slot| self.remember(slot));
        self.return_to(snapshot);
    }

    /// [`Self::change_to`] that leaves no step.
    pub(crate) fn return_to(&mut self, snapshot: &Snapshot) {
        let (files, values): (Vec<Slot>, Vec<Slot>) =
            self.departures(snapshot).partition(|slot| snapshot.settings[slot].file.is_some());
        values.into_iter().for_each(|slot| self.send(slot, snapshot.settings[&slot].value));
        // Last, because a file is tried with the other settings.
        for slot in files {
            snapshot.settings[&slot]
                .file
                .iter()
                .for_each(|file| self.backend.set_asset(slot, file.clone()));
        }
        self.undo_history().sides().heard.preset = snapshot.preset.clone();
    }
}

impl Memory {
    pub fn finish_step(&mut self) {
        if let Some(step) = self.step.take() {
            self.undo_history.sides().heard.record(step);
        }
    }
}

/// A stage's report, which can be kept and sent to another thread.
pub struct Report<T>(Summary, PhantomData<fn() -> T>);

impl<T> Clone for Report<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<T: Any> Deref for Report<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.report().expect("the type was checked when the report was taken")
    }
}
