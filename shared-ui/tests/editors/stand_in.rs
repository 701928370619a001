//! A plugin without a host: real designs and real files, and a record of what the editor asked for.

use egui::Vec2;
use periphon_dsp::engine::{Setup, Transport};
use periphon_dsp::params::{Asset, Slot};
use periphon_dsp::undo::UndoHistory;
use periphon_io::state::{Osc, Ports};
use periphon_ui::{Backend, Status};
use std::path::PathBuf;

#[derive(Clone, Debug, PartialEq)]
pub enum Call {
    Begin(&'static str),
    Set(&'static str, f64),
    End(&'static str),
    Recentre,
    OpenMenu(&'static str),
    CloseMenu(Option<usize>),
    Resize(Vec2),
}

pub struct StandIn {
    pub setup: Setup,
    pub status: Status,
    pub calls: Vec<Call>,
    pub song: Option<Transport>,
    pub input: Vec<Vec<f32>>,
    pub ports: Ports,
    /// Otherwise it agrees to new ports, and brings the same channels.
    pub host_follows: bool,
    pub menu: Option<Vec<(String, bool)>>,
    pub folder: tempfile::TempDir,
    pub linked: Option<std::sync::Arc<crate::scene::Linked>>,
    undo_history: UndoHistory,
    peaks: [Vec<f32>; 2],
}

impl StandIn {
    pub fn new(setup: Setup) -> Self {
        let peaks = [setup.inputs, setup.outputs.unwrap_or(0)].map(|count| vec![0.0; count]);
        let mut plugin = Self {
            ports: Ports {
                inputs: setup.inputs,
                outputs: setup.outputs.unwrap_or(0),
                paired: false,
            },
            setup,
            status: Status::default(),
            calls: vec![],
            song: None,
            input: vec![],
            host_follows: true,
            menu: None,
            folder: tempfile::tempdir().unwrap(),
            linked: None,
            undo_history: UndoHistory::default(),
            peaks,
        };
        plugin.design();
        plugin
    }

    /// Runs `input` through the stage, and keeps the meters at what came out.
    pub fn play(&mut self, input: Vec<Vec<f32>>) {
        let output = self.setup.engine().unwrap().render(&input);
        let peak =
            |channel: &Vec<f32>| channel.iter().fold(0f32, |peak, sample| peak.max(sample.abs()));
        self.peaks = [&input, &output].map(|channels| channels.iter().map(peak).collect());
        self.input = input;
    }

    fn design(&mut self) {
        match self.setup.design() {
            Ok(design) => {
                (self.status.summary, self.status.error) = (Some(design.summary), None);
                self.status.generation += 1;
            }
            Err(error) => self.status.error = Some(error),
        }
    }

    fn id(&self, slot: Slot) -> &'static str {
        &self.setup.values.param(slot).id
    }

    fn is_open(&self, slot: Slot) -> bool {
        let count = |call: Call| self.calls.iter().filter(|&made| *made == call).count();
        count(Call::Begin(self.id(slot))) > count(Call::End(self.id(slot)))
    }
}

impl Backend for StandIn {
    fn setup(&self) -> &Setup {
        &self.setup
    }

    fn status(&self) -> &Status {
        &self.status
    }

    fn song(&self) -> Option<Transport> {
        self.song
    }

    fn begin(&mut self, slot: Slot) {
        assert!(!self.is_open(slot), "a gesture began twice");
        self.calls.push(Call::Begin(self.id(slot)));
    }

    fn set(&mut self, slot: Slot, value: f64) {
        assert!(self.is_open(slot), "a value was set outside a gesture");
        self.calls.push(Call::Set(self.id(slot), value));
        self.setup.values.set(slot, value);
        if self.setup.values.param(slot).structural {
            self.design();
        }
    }

    fn end(&mut self, slot: Slot) {
        assert!(self.is_open(slot), "a gesture ended that had not begun");
        self.calls.push(Call::End(self.id(slot)));
    }

    fn load_file(&mut self, slot: Slot, path: PathBuf) {
        match periphon_io::assets::load_into(&mut self.setup, slot, &path) {
            Ok(()) => self.design(),
            Err(error) => self.status.error = Some(error),
        }
    }

    fn set_asset(&mut self, slot: Slot, asset: Asset) {
        self.setup.play_file(slot, asset).unwrap();
        self.design();
    }

    fn input_peaks(&self) -> &[f32] {
        &self.peaks[0]
    }

    fn output_peaks(&self) -> &[f32] {
        &self.peaks[1]
    }

    fn recent_input(&self) -> &[Vec<f32>] {
        &self.input
    }

    fn ports(&self) -> Ports {
        self.ports
    }

    fn can_carry(&self, ports: Ports) -> bool {
        ports.outputs <= 64
    }

    fn ask_for_ports(&mut self, ports: Ports) {
        self.ports = ports;
        if self.host_follows {
            (self.setup.inputs, self.setup.outputs) = (ports.inputs, Some(ports.outputs));
        }
    }

    fn has_host_menu(&self) -> bool {
        self.menu.is_some()
    }

    fn open_host_menu(&mut self, slot: Slot, _: egui::Pos2) {
        self.calls.push(Call::OpenMenu(self.id(slot)));
    }

    fn host_menu(&self) -> &[(String, bool)] {
        self.menu.as_deref().unwrap_or_default()
    }

    fn close_host_menu(&mut self, picked: Option<usize>) {
        self.calls.push(Call::CloseMenu(picked));
    }

    fn undo_history(&self) -> UndoHistory {
        self.undo_history.clone()
    }

    fn user_folder(&self) -> Option<PathBuf> {
        Some(self.folder.path().into())
    }

    fn endpoint(&self) -> Option<&periphon_link::Endpoint> {
        self.linked.as_ref().map(|linked| &linked.endpoint)
    }

    fn set_osc(&mut self, settings: Osc) {
        self.status.osc = settings;
    }

    fn recentre_tracker(&mut self) {
        self.calls.push(Call::Recentre);
    }

    fn resize(&mut self, size: Vec2) {
        self.calls.push(Call::Resize(size));
    }

    fn set_zoom(&mut self, zoom: f32) {
        self.status.zoom = Some(zoom);
    }
}
