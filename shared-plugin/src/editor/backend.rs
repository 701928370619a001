//! What an editor sees of its instance.

use crate::instance::Handle;
use crate::ports::Side;
use crate::shared::{self, Edit, Excerpt, FileSource, Notice};
use periphon_dsp::engine::{Setup, Transport};
use periphon_dsp::params::{Asset, Slot};
use periphon_dsp::undo::UndoHistory;
use periphon_io::state::{Osc, Ports, Window};
use periphon_link::Endpoint;
use periphon_ui::{Backend, Status};
use std::{collections::BTreeSet, path::PathBuf};

/// A copy of the instance as of this frame, so that drawing holds no lock.
pub struct InstanceBackend {
    instance: Handle,
    setup: Setup,
    status: Status,
    input_peaks: Vec<f32>,
    output_peaks: Vec<f32>,
    recent_input: Excerpt,
    gestures: BTreeSet<Slot>,
    host_menu: Vec<(String, bool)>,
    user_folder: Option<PathBuf>,
    /// Pixels to each of the units that the host counts in.
    pub pixels_per_unit: f32,
}

impl InstanceBackend {
    pub fn new(instance: Handle) -> Self {
        Self {
            setup: instance.setup(),
            status: Status::default(),
            input_peaks: Vec::new(),
            output_peaks: Vec::new(),
            recent_input: Excerpt::default(),
            gestures: BTreeSet::new(),
            host_menu: Vec::new(),
            user_folder: periphon_io::folders::presets(),
            pixels_per_unit: 1.0,
            instance,
        }
    }

    pub fn update(&mut self) {
        let instance = &self.instance;
        self.setup = instance.setup();
        self.setup.values.set_laps(instance.meters.laps());
        let shared::Status {
            summary,
            generation,
            busy,
            error,
            plays_binaurally,
            link,
            osc_error,
            osc_messages,
        } = instance.session().status.clone();
        let (osc, zoom) = (instance.osc.settings(), Some(instance.window.get().zoom));
        self.status = Status {
            summary,
            generation,
            busy,
            error,
            plays_binaurally,
            link,
            osc,
            osc_error,
            osc_messages,
            zoom,
        };
        let entries = instance.host_menu.entries().into_iter();
        self.host_menu = entries.map(|entry| (entry.label, entry.action.is_some())).collect();

        let (inputs, outputs) = (self.setup.inputs, self.setup.outputs.unwrap_or(0));
        self.input_peaks = instance.meters.take_peaks(Side::Input, inputs);
        self.output_peaks = instance.meters.take_peaks(Side::Output, outputs);
        if let Some(excerpt) = instance.meters.take_excerpt(inputs) {
            self.recent_input = excerpt;
        }
        if !instance.is_active() || self.recent_input.0.len() != inputs {
            self.recent_input = Excerpt::default();
        }
    }

    /// A gesture that is left open would keep the host's automation from playing.
    pub fn end_gestures(&mut self) {
        while let Some(&slot) = self.gestures.first() {
            self.end(slot);
        }
    }
}

impl Backend for InstanceBackend {
    fn setup(&self) -> &Setup {
        &self.setup
    }

    fn status(&self) -> &Status {
        &self.status
    }

    fn song(&self) -> Option<Transport> {
        self.instance.meters.song()
    }

    fn begin(&mut self, slot: Slot) {
        if self.gestures.insert(slot) {
            self.instance.edit(Edit::Begin(slot));
        }
    }

    fn set(&mut self, slot: Slot, value: f64) {
        self.instance.set_by_hand(slot, value);
        self.setup.values.set(slot, self.instance.parameters.get(slot));
        self.instance.edit(Edit::Value(slot));
    }

    fn end(&mut self, slot: Slot) {
        if self.gestures.remove(&slot) {
            self.instance.edit(Edit::End(slot));
        }
    }

    fn load_file(&mut self, slot: Slot, path: PathBuf) {
        self.instance.load_file(slot, FileSource::Path(path));
    }

    fn set_asset(&mut self, slot: Slot, asset: Asset) {
        self.instance.load_file(slot, FileSource::Asset(asset));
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

    fn set_osc(&mut self, settings: Osc) {
        self.instance.osc.set(settings);
        self.status.osc = settings;
    }

    fn recentre_tracker(&mut self) {
        self.instance.osc.recentre_tracker();
    }

    fn ports(&self) -> Ports {
        self.instance.routing.ports()
    }

    fn can_carry(&self, ports: Ports) -> bool {
        self.instance.messenger.host.can_carry(ports)
    }

    fn ask_for_ports(&mut self, ports: Ports) {
        if ports.is_valid() {
            self.instance.routing.choose_ports(ports);
        }
    }

    fn has_host_menu(&self) -> bool {
        self.instance.messenger.host.has_menu()
    }

    fn open_host_menu(&mut self, slot: Slot, place: egui::Pos2) {
        let place = place / self.pixels_per_unit;
        self.instance.host_menu.ask(slot, [place.x as i32, place.y as i32]);
        self.instance.messenger.notify(Notice::Menu);
    }

    fn host_menu(&self) -> &[(String, bool)] {
        &self.host_menu
    }

    fn close_host_menu(&mut self, picked: Option<usize>) {
        self.instance.host_menu.close(picked);
        self.instance.messenger.notify(Notice::Menu);
    }

    fn undo_history(&self) -> UndoHistory {
        self.instance.undo_history.clone()
    }

    fn endpoint(&self) -> Option<&Endpoint> {
        Some(&self.instance.endpoint)
    }

    fn user_folder(&self) -> Option<PathBuf> {
        self.user_folder.clone()
    }

    fn resize(&mut self, size: egui::Vec2) {
        if size.is_finite() {
            self.instance.window.change(Window { size: size.into(), ..self.instance.window.get() });
        }
    }

    fn set_zoom(&mut self, zoom: f32) {
        if zoom.is_finite() {
            self.instance.window.change(Window { zoom, ..self.instance.window.get() });
        }
    }
}
