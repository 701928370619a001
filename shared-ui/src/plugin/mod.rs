mod steps;

use crate::frame::arriving::Arriving;
use crate::surroundings::Surroundings;
use crate::{Backend, FileChooser, Levels, Status, controls, gestures::Gestures, views::Plane};
use egui::{Context, Vec2};
use periphon_dsp::Error;
use periphon_dsp::engine::{Setup, Summary};
use periphon_dsp::params::common::ClockUnit;
use periphon_dsp::params::{Asset, Handle, Key, Number, Param, Slot, Value, Values};
use periphon_dsp::spatial::{Order, Vector};
use periphon_dsp::undo::{Elsewhere, Snapshot, UndoHistory};
use periphon_link::{Change, Endpoint, Id, View};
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
    /// Other instances have been asked for a change in this frame.
    is_asking: bool,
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
        let is_elsewhere = self.memory.step.as_ref().is_some_and(|step| step.elsewhere.is_some());
        let is_asking = std::mem::take(&mut self.memory.is_asking)
            || (is_elsewhere && context.dragged_id().is_some());
        let is_editing = self.memory.gestures.any_open() || is_asking;
        if !is_editing {
            self.finish_step();
        }
        let Self { backend, memory, .. } = self;
        if is_editing {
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

    /// Asks another instance for a change that this editor's undo takes back. Its gesture lasts for
    /// as long as this is called in every frame, or a drag goes on. It is `about` what the user did.
    pub fn ask(&mut self, about: &str, key: periphon_link::Key, change: Change) {
        let Some(endpoint) = self.backend.endpoint() else { return };
        let mut step = self.memory.step.take().unwrap_or_else(|| self.snapshot([].into_iter()));
        endpoint.with_remote(|remote| {
            let elsewhere = step.elsewhere.get_or_insert_with(|| Elsewhere {
                step: remote.new_step(),
                instances: Default::default(),
                about: about.into(),
            });
            elsewhere.instances.insert(key.member);
            remote.edit(elsewhere.step, key, change);
        });
        (self.memory.step, self.memory.is_asking) = (Some(step), true);
    }

    /// [`Self::ask`] each of these instances as a whole.
    pub fn ask_all(&mut self, about: &str, members: &[Id], change: &Change) {
        for &member in members {
            self.ask(about, periphon_link::Key::of(member), change.clone());
        }
    }

    /// Where the host's play cursor is, in the unit of a path's clock.
    pub fn cursor(&self, unit: ClockUnit) -> Option<f64> {
        Some(unit.read(self.backend.song()?)?.0.max(0.0))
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
        let kind = self.param(key).file_kind;
        self.memory.chooser.open(&title, move |ending| kind.is_some_and(|kind| kind.suits(ending)));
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

    pub fn omit_all(&mut self, keys: impl IntoIterator<Item = impl Key>) {
        keys.into_iter().for_each(|key| self.omit(key));
    }

    pub(crate) fn unplaced(&self) -> Vec<Slot> {
        self.values.slots().filter(|slot| !self.placed[slot.0]).collect()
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
