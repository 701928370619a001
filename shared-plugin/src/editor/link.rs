//! What an editor sees of its instance.

use crate::instance::{Core, Edit, Excerpt, FileSource};
use crate::ports::{Offer, Side};
use periphon_dsp::engine::{Asset, Setup};
use periphon_dsp::params::Slot;
use periphon_io::state::Window;
use periphon_ui::{Link, MIN_SIZE, OscSettings, Status};
use std::{collections::BTreeSet, path::PathBuf, sync::Arc};

/// A copy of the instance as of this frame, so that drawing holds no lock.
pub struct EditorLink {
    core: Arc<Core>,
    offers: Vec<Offer>,
    setup: Setup,
    status: Status,
    input_peaks: Vec<f32>,
    output_peaks: Vec<f32>,
    recent_input: Excerpt,
    gestures: BTreeSet<Slot>,
}

impl EditorLink {
    pub fn new(core: Arc<Core>) -> Self {
        Self {
            offers: core.offers(),
            setup: core.setup(),
            status: Status::default(),
            input_peaks: Vec::new(),
            output_peaks: Vec::new(),
            recent_input: Excerpt::default(),
            gestures: BTreeSet::new(),
            core,
        }
    }

    pub fn update(&mut self) {
        let core = &self.core;
        self.setup = core.setup();
        self.status = core.session().status.clone();
        self.status.osc = core.osc_settings();
        self.status.zoom = Some(super::window(core).zoom);
        let (ports, offers) = (core.ports(), self.offers.iter());
        self.status.port_choice = offers.clone().position(|offer| offer.ports == ports);
        self.status.port_choices = offers.map(|offer| offer.name.clone()).collect();

        let (inputs, outputs) = (self.setup.inputs, self.setup.outputs.unwrap_or(0));
        self.input_peaks = core.meters.take_peaks(Side::Input, inputs);
        self.output_peaks = core.meters.take_peaks(Side::Output, outputs);
        if let Some(excerpt) = core.meters.take_excerpt(inputs) {
            self.recent_input = excerpt;
        }
        if !core.is_active() || self.recent_input.0.len() != inputs {
            self.recent_input = Excerpt::default();
        }
    }

    /// A gesture that is left open would keep the host's automation from playing.
    pub fn end_gestures(&mut self) {
        while let Some(&slot) = self.gestures.first() {
            self.end(slot);
        }
    }

    fn change_window(&self, change: impl FnOnce(&mut Window)) {
        let mut window = super::window(&self.core);
        change(&mut window);
        self.core.session().settings.window = Some(window);
    }
}

impl Link for EditorLink {
    fn setup(&self) -> &Setup {
        &self.setup
    }

    fn status(&self) -> &Status {
        &self.status
    }

    fn begin(&mut self, slot: Slot) {
        if self.gestures.insert(slot) {
            self.core.edit(Edit::Begin(slot));
        }
    }

    fn set(&mut self, slot: Slot, value: f64) {
        self.core.set_value(slot, value);
        self.setup.values.set(slot, self.core.parameters.get(slot));
        self.core.edit(Edit::Value(slot));
    }

    fn end(&mut self, slot: Slot) {
        if self.gestures.remove(&slot) {
            self.core.edit(Edit::End(slot));
        }
    }

    fn load_file(&mut self, slot: Slot, path: PathBuf) {
        self.core.load_file(slot, FileSource::Path(path));
    }

    fn set_asset(&mut self, slot: Slot, asset: Asset) {
        self.core.load_file(slot, FileSource::Asset(asset));
    }

    fn input_peaks(&self) -> &[f32] {
        &self.input_peaks
    }

    fn output_peaks(&self) -> &[f32] {
        &self.output_peaks
    }

    fn recent_input(&self) -> &[Vec<f32>] {
        &self.recent_input.0
    }

    fn set_osc(&mut self, settings: OscSettings) {
        self.core.set_osc(settings);
        self.status.osc = settings;
    }

    fn recentre_tracker(&mut self) {
        self.core.recentre_tracker();
    }

    fn choose_ports(&mut self, index: usize) {
        if let Some(offer) = self.offers.get(index) {
            self.core.choose_ports(offer.ports);
        }
    }

    fn resize(&mut self, size: egui::Vec2) {
        if size.is_finite() {
            let size = size.round().clamp(MIN_SIZE, egui::Vec2::splat(*Window::SIDES.end()));
            self.change_window(|window| window.size = size.into());
        }
    }

    fn set_zoom(&mut self, zoom: f32) {
        if zoom.is_finite() {
            let zoom = zoom.clamp(*Window::ZOOMS.start(), *Window::ZOOMS.end());
            self.change_window(|window| window.zoom = zoom);
        }
    }
}
