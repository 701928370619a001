use crate::{FileChooser, Levels, Link, Status, gestures::Gestures, views::Plane};
use egui::{Context, Vec2};
use periphon_dsp::engine::{Asset, Setup, Summary};
use periphon_dsp::params::{Param, Slot, Values};
use periphon_dsp::spatial::Vector;
use std::{any::Any, marker::PhantomData, ops::Deref, time::Duration};

/// Names a parameter: by its id, or by a slot that was looked up before.
pub trait Key: Copy {
    fn slot(self, values: &Values) -> Slot;
}

impl Key for Slot {
    fn slot(self, _: &Values) -> Slot {
        self
    }
}

impl Key for &str {
    fn slot(self, values: &Values) -> Slot {
        values.slot(self)
    }
}

/// What a [`Plugin`] keeps from frame to frame.
#[derive(Default)]
pub(crate) struct Memory {
    pub gestures: Gestures,
    chooser: FileChooser,
    choosing_for: Option<Slot>,
    inputs: Levels,
    outputs: Levels,
    time: f64,
}

/// The plugin as a page sees it during one frame.
pub struct Plugin<'a> {
    pub(crate) link: &'a mut dyn Link,
    memory: &'a mut Memory,
    values: Values,
    /// Parameters that the frame need not offer a control for.
    placed: Vec<bool>,
}

impl<'a> Plugin<'a> {
    pub(crate) fn begin_frame(
        context: &Context,
        link: &'a mut dyn Link,
        memory: &'a mut Memory,
    ) -> Self {
        let time = context.input(|input| input.time);
        let elapsed = (time - std::mem::replace(&mut memory.time, time)) as f32;
        memory.inputs.update(link.input_peaks(), elapsed);
        memory.outputs.update(link.output_peaks(), elapsed);
        let mut values = link.setup().values.clone();
        memory.gestures.overlay(&mut values);
        Self { placed: vec![false; values.table().len()], link, memory, values }
    }

    pub(crate) fn end_frame(self, context: &Context) {
        let Self { link, memory, .. } = self;
        if let Some((path, slot)) = memory.chooser.show(context).zip(memory.choosing_for) {
            link.load_file(slot, path);
        }
        memory.gestures.end_released(link);
        if memory.gestures.any_open() || !memory.inputs.is_silent() || !memory.outputs.is_silent() {
            context.request_repaint_after(crate::frame::ANIMATION_STEP);
        } else if link.status().busy {
            context.request_repaint_after(Duration::from_millis(200));
        }
    }

    /// The present values, with this frame's edits.
    pub fn values(&self) -> &Values {
        &self.values
    }

    pub fn get(&self, key: impl Key) -> f64 {
        self.values[key.slot(&self.values)]
    }

    pub fn param(&self, key: impl Key) -> &'static Param {
        self.values.param(key.slot(&self.values))
    }

    pub fn vector(&self, keys: [&str; 3]) -> Vector {
        keys.map(|key| self.get(key)).into()
    }

    /// The file that was loaded for a parameter, whether or not it is selected.
    pub fn asset(&self, key: impl Key) -> Option<&Asset> {
        self.link.setup().assets.get(&self.param(key).file_kind()?)
    }

    /// The files, sample rate and channel counts, with [`Self::values`].
    pub fn setup(&self) -> Setup {
        Setup { values: self.values.clone(), ..self.link.setup().clone() }
    }

    pub fn status(&self) -> &Status {
        self.link.status()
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

    /// Sets a parameter in a gesture that lasts for as long as this is called in every frame.
    pub fn hold(&mut self, key: impl Key, value: f64) {
        let slot = key.slot(&self.values);
        self.values.set(slot, value);
        self.memory.gestures.hold(self.link, slot, self.values[slot]);
    }

    /// [`Self::hold`] for a value that comes from the pointer, rounded to what is displayed.
    pub fn drag(&mut self, key: impl Key, value: f64) {
        self.hold(key, crate::controls::rounded(self.param(key), value));
    }

    /// [`Self::drag`] for the x, y and z of a position. A coordinate that the drag leaves as it is
    /// gets no gesture, so that its automation plays on.
    pub fn drag_in(&mut self, plane: Plane, keys: [&str; 3], position: Vector) {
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

    /// [`Self::set`] by the name of a choice. It panics on a name that the table lacks.
    pub fn choose(&mut self, key: impl Key, name: &str) {
        self.set(key, self.param(key).parse(name).unwrap_or_else(|error| panic!("{error}")));
    }

    pub fn reset(&mut self, key: impl Key) {
        self.set(key, self.param(key).default);
    }

    pub fn reset_all(&mut self, keys: &[impl Key]) {
        keys.iter().for_each(|&key| self.reset(key));
    }

    /// Lets the user pick a file for a file parameter.
    pub fn choose_file(&mut self, key: impl Key) {
        let title = format!("Load a file for {}", self.param(key).label);
        self.memory.choosing_for = Some(key.slot(&self.values));
        self.memory.chooser.open(&title);
    }

    /// Gives a file parameter data that was made in the editor.
    pub fn set_asset(&mut self, key: impl Key, asset: Asset) {
        self.link.set_asset(key.slot(&self.values), asset);
    }

    /// Keeps the frame from adding a control for a parameter that the page has dealt with.
    pub fn omit(&mut self, key: impl Key) {
        self.placed[key.slot(&self.values).0] = true;
    }

    pub(crate) fn unplaced(&self) -> Vec<Slot> {
        self.values.slots().filter(|slot| !self.placed[slot.0]).collect()
    }
}

/// A stage's report, which can be kept and sent to another thread.
pub struct Report<T>(Summary, PhantomData<fn() -> T>);

impl<T: Any> Deref for Report<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.report().expect("the type was checked when the report was taken")
    }
}
