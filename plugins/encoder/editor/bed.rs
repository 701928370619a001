//! The controls for inputs that a layout places.

use egui::Ui;
use periphon_dsp::params::Key;
use periphon_dsp::params::common::SourceParams;
use periphon_stages::encoder::{Bed, PARAMS};
use periphon_ui::Plugin;
use periphon_ui::controls::{control_if, fold};

pub(super) fn controls(ui: &mut Ui, plugin: &mut Plugin, sources: &[SourceParams]) {
    let channels = plugin.report::<Bed>().map(|bed| bed.channels.clone()).unwrap_or_default();
    control_if(ui, plugin, channels.iter().any(|one| one.direction.is_none()), PARAMS.lfe_gain);
    let mut levels: Vec<_> =
        channels.iter().filter_map(|one| Some(sources.get(one.input)?.gain.slot())).collect();
    levels.sort_unstable();
    fold(ui, plugin, "Channel levels", &levels);
}
