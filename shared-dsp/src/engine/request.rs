use super::{Design, Port, Setup};
use super::{Note, Severity};
use crate::params::{File, Handle, Key, Value, common};
use crate::spatial::{Normalization, Order};
use crate::{Error, Message, Result, message};
use std::{any::Any, ops::Deref, sync::Arc};

/// A [`Setup`] on its way through a stage's design, collecting notes for the user.
pub struct Request<'a> {
    setup: &'a Setup,
    notes: Vec<Note>,
}

impl Deref for Request<'_> {
    type Target = Setup;

    fn deref(&self) -> &Setup {
        self.setup
    }
}

impl<'a> Request<'a> {
    /// What `order=auto` gives a source when no host sets a channel count.
    pub const DEFAULT_ORDER: Order = Order(7);

    pub fn new(setup: &'a Setup) -> Self {
        Self { setup, notes: Vec::new() }
    }

    pub fn note(&mut self, message: impl Into<Message>) {
        self.notes.push(Note { severity: Severity::Remark, message: message.into(), remedy: None });
    }

    pub fn warn(&mut self, message: impl Into<Message>) {
        self.notes.push(Note {
            severity: Severity::Warning,
            message: message.into(),
            remedy: None,
        });
    }

    /// Gives the latest note the setting that would put it right.
    pub fn offer<T: Value>(&mut self, handle: Handle<T>, value: T) {
        if let Some(note) = self.notes.last_mut() {
            note.remedy = Some((handle.slot(), value.plain()));
        }
    }

    /// Something does not fit. The command line refuses; a plugin has to play on, so it says
    /// what it does `instead`.
    pub fn mismatch(
        &mut self,
        problem: impl Into<Message>,
        instead: impl Into<Message>,
    ) -> Result<()> {
        if self.outputs.is_none() {
            return Err(Error(problem.into()));
        }
        self.warn(message![problem, "; ", instead]);
        Ok(())
    }

    pub fn normalization(&self) -> Normalization {
        self.values.get(common::NORMALIZATION)
    }

    /// A bus in the convention of the `normalization` parameter.
    pub fn bus(&self, order: Order) -> Port {
        Port::Bus(order, self.normalization())
    }

    /// The order of the bus that comes in, after the `order` parameter.
    pub fn input_order(&mut self) -> Result<Order> {
        self.arriving_order(self.values.get(common::ORDER))
    }

    /// [`Self::input_order`], as if the `order` parameter were `requested`.
    pub fn arriving_order(&mut self, requested: Option<Order>) -> Result<Order> {
        let (inputs, fitting) = (self.inputs, Order::fitting(self.inputs));
        // Reaper's tracks have even widths, so order 4 comes on 26 channels.
        let is_evened = fitting > Order(0) && fitting.channels().next_multiple_of(2) == inputs;
        let ignores_the_rest =
            self.outputs.is_some() && (is_evened || requested.is_some_and(|n| n <= fitting));
        if fitting.channels() != inputs && !ignores_the_rest {
            self.mismatch(
                format_args!("{inputs} input channels are no Ambisonic order (1, 4, 9, 16, ...)"),
                format_args!("the first {} are used", fitting.channels()),
            )?;
        }
        let order = requested.unwrap_or(fitting);
        let order = self.fit(order, inputs, "input")?;
        self.fit_convention(order, self.normalization(), true)
    }

    /// The order of the bus that a source sends out, after the `order` parameter.
    pub fn output_order(&mut self) -> Result<Order> {
        let automatic = self.outputs.map_or(Self::DEFAULT_ORDER, Order::fitting);
        let order = self.values.get(common::ORDER).unwrap_or(automatic);
        let order = self.fit_outputs(order)?;
        self.fit_convention(order, self.normalization(), false)
    }

    /// Lowers an order to what the host's outputs can carry, and says so.
    pub fn fit_outputs(&mut self, order: Order) -> Result<Order> {
        self.outputs.map_or(Ok(order), |outputs| self.fit(order, outputs, "output"))
    }

    /// Lowers an order to what a convention can carry. With `order=auto` that is no error, and
    /// worth a note only if it `drops_signal`.
    pub fn fit_convention(
        &mut self,
        order: Order,
        normalization: Normalization,
        drops_signal: bool,
    ) -> Result<Order> {
        let highest = normalization.highest_order();
        if order > highest {
            let problem =
                message![normalization.entry(), format!(" is played up to order {highest}")];
            let instead = format!("order {order} is cut to that");
            if self.values.get(common::ORDER).is_some() {
                self.mismatch(problem, instead)?;
            } else if drops_signal {
                self.warn(message![problem, "; ", instead]);
            }
        }
        Ok(order.min(highest))
    }

    fn fit(&mut self, order: Order, channels: usize, side: &str) -> Result<Order> {
        let fitting = Order::fitting(channels);
        if order > fitting {
            let needed = order.channels();
            self.mismatch(
                format_args!("order {order} needs {needed} {side} channels, not {channels}"),
                format_args!("playing order {fitting}"),
            )?;
            self.offer(common::ORDER, Some(fitting));
        }
        Ok(order.min(fitting))
    }

    /// [`Setup::file`], or an error if the parameter is set to a file and none is loaded.
    pub fn chosen_file<T: Any + Send + Sync>(&self, param: File<T>) -> Result<Option<Arc<T>>> {
        match self.file(param) {
            None if self.values.plays_file(param) => Err(Error(message![
                self.values.param(param),
                " is set to 'file', but no file is loaded"
            ])),
            file => Ok(file),
        }
    }

    pub(super) fn finish(mut self, mut design: Design) -> Result<Design> {
        let needed = design.summary.output.channels();
        if let Some(outputs) = self.outputs.filter(|&outputs| outputs < needed) {
            self.mismatch(
                format_args!("{needed} output channels are needed and the track has {outputs}"),
                "the rest are not heard",
            )?;
        }
        design.summary.notes.append(&mut self.notes);
        Ok(design)
    }
}
