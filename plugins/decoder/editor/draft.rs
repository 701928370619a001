//! The layout in the table.
//!
//! It is usually the one that plays. But two channels cannot be swapped without a moment in which
//! they clash, so an edit that is no valid layout stays here, and the previous decoder plays on.

use egui::Ui;
use periphon_dsp::layout::{self, Layout};
use periphon_dsp::params::{Asset, Key, common};
use periphon_stages::decoder::{PARAMS, name_subwoofers};
use periphon_ui::Plugin;
use std::sync::Arc;

const EDITED: &str = " (edited)";
const PATIENCE_SECONDS: f64 = 2.0;

#[derive(Clone, Default)]
struct Version {
    layout: Layout,
    /// What the list of layouts calls it.
    title: String,
}

/// Everything in the plugin that its layout depends on.
#[derive(PartialEq)]
struct Origin {
    choice: f64,
    file: Option<Asset>,
    options: [f64; 3],
    named_subwoofers: [f64; 2],
    reference: Option<f64>,
}

#[derive(Default)]
pub(super) struct Draft {
    present: Version,
    problem: Option<String>,
    origin: Option<Origin>,
    /// An edit that the plugin has not reported back yet, and when it was sent.
    sent: Option<(Asset, f64)>,
    time: f64,
}

impl Draft {
    pub fn layout(&self) -> &Layout {
        &self.present.layout
    }

    /// Why the layout in the table is not the one that plays.
    pub fn problem(&self) -> Option<&str> {
        self.problem.as_deref()
    }

    /// Takes over a layout that was chosen, loaded or brought back outside the table.
    pub fn follow(&mut self, ui: &Ui, plugin: &Plugin) {
        self.time = ui.input(|input| input.time);
        let origin = Origin::of(plugin);
        if let Some((asset, sent_at)) = &self.sent {
            if origin.file.as_ref() == Some(asset) {
                (self.sent, self.origin) = (None, Some(origin));
                return;
            } else if plugin.status().busy || self.time < sent_at + PATIENCE_SECONDS {
                return;
            }
            (self.sent, self.origin) = (None, None);
        }
        if self.origin.as_ref() == Some(&origin) {
            return;
        }
        self.present = origin.version(plugin);
        (self.origin, self.problem) = (Some(origin), None);
    }

    pub fn edit(&mut self, plugin: &mut Plugin, change: impl FnOnce(&mut Layout)) {
        let mut layout = self.present.layout.clone();
        change(&mut layout);
        if layout == self.present.layout {
            return;
        }
        let title = format!("{}{EDITED}", self.present.title.trim_end_matches(EDITED));
        self.problem = layout.validate().err().map(|error| error.to_string());
        if self.problem.is_none() {
            let asset = Asset::new(&title, Arc::new(layout.clone()));
            // An edited copy has them built in.
            let options = PARAMS.layout.reading_options().into_iter();
            plugin
                .reset_all(&Vec::from_iter(options.chain(PARAMS.named_subwoofers.map(Key::slot))));
            plugin.set_asset(PARAMS.layout.choice, asset.clone());
            self.sent = Some((asset, self.time));
        }
        self.present = Version { layout, title };
    }

    /// Whether the loudspeakers stand at the reference, for want of distances of their own.
    pub fn assumes_distances(&self) -> bool {
        let loaded = self.origin.as_ref().and_then(|origin| origin.file.as_ref()?.data::<Layout>());
        !loaded.is_some_and(|loaded| loaded.has_distances())
    }

    /// Gives up edits that are no valid layout.
    pub fn discard(&mut self) {
        self.origin = None;
    }
}

impl Origin {
    fn of(plugin: &Plugin) -> Self {
        let is_file = plugin.values().plays_file(PARAMS.layout.file);
        Self {
            choice: plugin.get(PARAMS.layout.choice),
            file: plugin.asset(PARAMS.layout.choice).filter(|_| is_file).cloned(),
            options: PARAMS.layout.reading_options().map(|id| plugin.get(id)),
            named_subwoofers: PARAMS.named_subwoofers.map(|id| plugin.get(id)),
            reference: common::reference_radius(plugin.values()),
        }
    }

    fn version(&self, plugin: &Plugin) -> Version {
        let loaded = self.file.as_ref().and_then(Asset::data::<Layout>);
        let mut layout = match &loaded {
            Some(loaded) => PARAMS.layout.oriented(loaded, plugin.values()),
            None => layout::built_in(plugin.values().get(PARAMS.layout.choice)).unwrap_or_default(),
        };
        // The Decoder stands a layout that has no distances of its own at the reference.
        if !loaded.as_ref().is_some_and(|loaded| loaded.has_distances()) {
            let radius = self.reference.unwrap_or(2.0);
            layout.loudspeakers.iter_mut().for_each(|loudspeaker| loudspeaker.distance = radius);
        }
        name_subwoofers(&mut layout, plugin.values());
        layout.notes.clear();
        let built_in = || plugin.values().get(PARAMS.layout.choice).entry().label.to_owned();
        Version {
            layout,
            title: self.file.as_ref().map_or_else(built_in, |file| file.name.clone()),
        }
    }
}
