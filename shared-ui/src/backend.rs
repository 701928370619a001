//! The boundary between an editor and the plugin that it edits.

use periphon_dsp::Error;
use periphon_dsp::engine::{Setup, Summary, Transport};
use periphon_dsp::params::{Asset, Slot};
use periphon_dsp::undo::UndoHistory;
use periphon_io::state::{Osc, Ports};
use periphon_link::{Endpoint, bus::Report};
use std::path::PathBuf;

/// One plugin's window. It is made when the window opens, and dropped when it closes.
pub trait Editor: Send {
    /// Draws the whole window. It is called when there is input, when anything that the
    /// [`Backend`] reports has changed, and when the editor asks egui for a repaint.
    fn show(&mut self, ui: &mut egui::Ui, backend: &mut dyn Backend);

    /// Ends the gestures of a drag in progress. It is called before the editor is dropped.
    fn close(&mut self, _backend: &mut dyn Backend) {}
}

/// What an editor sees of its plugin, and can ask of it. Nothing here blocks on slow work.
pub trait Backend {
    /// The present values with a path's laps, and the files, sample rate and channel counts.
    fn setup(&self) -> &Setup;
    fn status(&self) -> &Status;
    /// Where the host's play cursor is.
    fn song(&self) -> Option<Transport> {
        None
    }

    /// An automation gesture: `begin`, any number of `set`s, then `end`.
    fn begin(&mut self, slot: Slot);
    fn set(&mut self, slot: Slot, value: f64);
    fn end(&mut self, slot: Slot);

    /// Loads a file for a file parameter and selects it. A failure shows in [`Status::error`].
    fn load_file(&mut self, slot: Slot, path: PathBuf);
    /// Like [`Self::load_file`], for data that was made in the editor, such as an edited layout.
    fn set_asset(&mut self, slot: Slot, asset: Asset);

    /// The largest sample of each of the host's channels since the previous frame.
    fn input_peaks(&self) -> &[f32];
    fn output_peaks(&self) -> &[f32];
    /// A few hundred recent frames of each input channel, as the host sent them, or none.
    fn recent_input(&self) -> &[Vec<f32>];

    /// The ports that were agreed with the host.
    fn ports(&self) -> Ports;
    /// Whether the host can be asked for these.
    fn can_carry(&self, ports: Ports) -> bool;
    fn ask_for_ports(&mut self, ports: Ports);

    /// Whether the host has a menu of its own for each parameter.
    fn has_host_menu(&self) -> bool {
        false
    }
    /// Asks for that menu, at a place in the window's pixels. The host shows it, or else its
    /// entries appear in [`Self::host_menu`].
    fn open_host_menu(&mut self, _slot: Slot, _place: egui::Pos2) {}
    /// Each entry's label, and whether it can be picked.
    fn host_menu(&self) -> &[(String, bool)] {
        &[]
    }
    fn close_host_menu(&mut self, _picked: Option<usize>) {}

    /// It outlasts the window.
    fn undo_history(&self) -> UndoHistory;
    /// Where the user's presets and the list of recent files are kept.
    fn user_folder(&self) -> Option<PathBuf> {
        None
    }

    /// The plugin's place among the other instances.
    fn endpoint(&self) -> Option<&Endpoint> {
        None
    }

    fn set_osc(&mut self, settings: Osc);
    /// Takes the head tracker's present orientation as straight ahead.
    fn recentre_tracker(&mut self);

    /// Asks for another window size, in points before [`Status::zoom`].
    fn resize(&mut self, size: egui::Vec2);
    /// Scales the window and its content, from 1 to 2.
    fn set_zoom(&mut self, zoom: f32);
}

/// How the plugin is doing.
#[derive(Clone, Default)]
pub struct Status {
    /// The design that is playing, or `None` before the first one.
    pub summary: Option<Summary>,
    /// Goes up whenever `summary` is replaced.
    pub generation: u64,
    /// A file is being read, or a design is being made.
    pub busy: bool,
    /// Why the latest file, design or state was refused.
    pub error: Option<Error>,
    /// The track is stereo, so the bus is played binaurally.
    pub plays_binaurally: bool,
    /// While the bus travels over the link.
    pub link: Option<Result<Report, Error>>,
    pub osc: Osc,
    /// Why OSC is not listening, such as a busy port.
    pub osc_error: Option<String>,
    /// Messages understood since the port was opened.
    pub osc_messages: u64,
    /// The user's own scaling, on top of the system's. `None` is 100%.
    pub zoom: Option<f32>,
}
