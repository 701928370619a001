//! A plugin inside a program of our own, which brings the audio and has no host.
#![allow(unsafe_code, reason = "the player takes its buffers as a host passes them")]

use crate::editor::{self, Editable, InstanceBackend, Owner};
use crate::identity::{Identity, VENDOR};
use crate::instance::{HostPort, Instance};
use crate::osc::Extension;
use crate::ports::Ports;
use crate::shared::NoHost;
use baseview::dpi::LogicalSize;
use egui::Vec2;
use periphon_dsp::engine::{Planar, Setup, Summary};
use periphon_dsp::params::{Handle, Key, Value};
use periphon_dsp::{Error, Result, refuse};
use periphon_io::state::{Osc, State};
use periphon_ui::{Backend, Editor, MIN_SIZE};
use std::{iter, ptr, sync::Arc};

pub struct Standalone {
    instance: Instance,
    identity: &'static Identity,
}

impl Standalone {
    pub fn new(identity: &'static Identity) -> Result<Self> {
        let instance = identity.instantiate(Arc::new(NoHost))?;
        let spares = (0..=Ports::MOST_CHANNELS).map(|_| Default::default());
        instance.exchange.spares.get_or_init(|| spares.collect());
        Ok(Self { instance, identity })
    }

    pub fn restore(&self, state: State) {
        self.instance.restore(state);
    }

    pub fn encode(&self) -> Result<Vec<u8>> {
        self.instance.encode()
    }

    pub fn setup(&self) -> Setup {
        self.instance.setup()
    }

    /// `None` for a spare place in a list. The audio thread may call it.
    pub fn get<T: Value>(&self, handle: Handle<T>) -> Option<T> {
        T::from_plain(self.instance.parameters.get(handle.slot()))
    }

    /// Of the design that plays.
    pub fn summary(&self) -> Option<Summary> {
        self.instance.session().status.summary.clone()
    }

    /// What its editor would show, a line each.
    pub fn notices(&self) -> Vec<String> {
        let status = self.instance.session().status.clone();
        let notes = status.summary.iter().flat_map(|summary| &summary.notes);
        let errors = status.error.iter().map(ToString::to_string);
        notes.map(ToString::to_string).chain(errors).chain(status.osc_error).collect()
    }

    pub fn listen(&self, port: u16, open_to_network: bool) {
        let osc = &self.instance.osc;
        osc.set(Osc { enabled: true, port, open_to_network, ..osc.settings() });
    }

    /// Only the first call counts.
    pub fn extend_osc(&self, extension: impl Extension + 'static) {
        self.instance.osc.extension.get_or_init(|| Box::new(extension));
    }

    /// Designs before it returns, and fails if that does.
    pub fn activate(&self, sample_rate: u32, inputs: usize, outputs: usize) -> Result<()> {
        self.instance.deactivate();
        self.instance.set_sample_rate(sample_rate.into());
        self.instance.routing.set_ports(Ports { inputs, outputs, paired: false });
        self.instance.routing.expect_channels([inputs, outputs]);
        self.instance.activate()?;
        self.instance.session().status.error.clone().map_or(Ok(()), Err)
    }

    /// Keeps a design ready for this many inputs, which may take seconds. [`Self::play`] then
    /// changes to it at the very frame where they begin.
    pub fn prepare_for(&self, inputs: usize) {
        self.instance.keep_spare(inputs);
    }

    /// For the audio thread.
    pub fn play(&self, Planar { input, output, range }: Planar) {
        let [mut inputs, mut outputs] = [[ptr::null_mut(); Ports::MOST_CHANNELS]; 2];
        for (pointer, channel) in inputs.iter_mut().zip(input) {
            *pointer = channel[range.clone()].as_ptr().cast_mut();
        }
        for (pointer, channel) in outputs.iter_mut().zip(&mut *output) {
            *pointer = channel[range.clone()].as_mut_ptr();
        }
        let [input, output] = [&inputs[..input.len()], &outputs[..output.len()]]
            .map(|side| HostPort { channels: side.as_ptr(), count: side.len(), ..HostPort::NONE });
        // SAFETY: each pointer is to the range of a buffer that is borrowed for this call, and
        // inputs are only read.
        unsafe {
            let block = self.instance.with_player(|player| {
                player.begin(iter::once(input), iter::once(output), range.len(), false).finish()
            });
            if block.is_none() {
                output.silence(range.len());
            }
        }
    }

    /// What an editor would see just now, for one that is drawn with no window.
    pub fn backend(&self) -> impl Backend + use<> {
        let mut backend = InstanceBackend::new(self.instance.clone());
        backend.update();
        backend
    }

    /// Shows what `frame` makes of the plugin's editor, until the user closes the window.
    pub fn show(
        &self,
        title: &str,
        frame: impl Fn(Box<dyn Editor>) -> Box<dyn Editor> + Send + Sync + 'static,
    ) -> Result<()> {
        let (handle, own) = (self.instance.clone(), self.identity.editor);
        let instance = Editable { handle, editor: Arc::new(move || frame(own())) };
        if !editor::suits_system(&instance) {
            refuse!("the system is too old");
        }
        // SAFETY: this program has no other windowing library, and hosts no plugins.
        unsafe { baseview::assume_standalone_in_process() };
        let (saved, logical) =
            (instance.window.get(), |size: Vec2| LogicalSize::new(size.x, size.y));
        let settings = editor::settings(&instance)
            .with_title(format!("{VENDOR} {title}"))
            .with_size(logical(Vec2::from(saved.size) * saved.zoom))
            .with_min_size::<LogicalSize<f32>>(logical(MIN_SIZE));
        editor::create(&instance, settings, Owner::Itself)?.run_until_closed().map_err(Error::new)
    }
}
