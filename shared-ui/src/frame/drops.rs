//! Files that are dropped on the window.

use super::presets::Presets;
use crate::{Plugin, dialog, files, theme};
use egui::{Context, LayerId, Order, Stroke, StrokeKind};
use periphon_dsp::Error;
use periphon_dsp::params::Slot;
use periphon_io::file::{extension, name_of};
use periphon_io::presets;
use std::path::{Path, PathBuf};

/// A file that several parameters could take, while the user is asked which.
#[derive(Default)]
pub(super) struct Drops(Option<(PathBuf, Vec<Slot>)>);

impl Drops {
    pub fn show(&mut self, context: &Context, plugin: &mut Plugin, presets: &mut Presets) {
        if context.input(|input| !input.raw.hovered_files.is_empty()) {
            let painter =
                context.layer_painter(LayerId::new(Order::Foreground, theme::only("drop")));
            let outline = Stroke::new(3.0, theme::ACCENT);
            painter.rect_stroke(context.content_rect(), 0.0, outline, StrokeKind::Inside);
        }
        let dropped =
            context.input(|input| Some(input.raw.dropped_files.first()?.path().to_owned()));
        match dropped {
            Some(path) if extension(&path) == presets::EXTENSION => presets.import(&path, plugin),
            Some(path) => self.0 = Some((path.clone(), takers(plugin, &path))),
            None => {}
        }
        let Some((path, slots)) = &self.0 else { return };
        let answer = match slots[..] {
            [] => {
                plugin.complain(Error::new("this plugin loads only presets").within(name_of(path)));
                Some(None)
            }
            [_] => Some(Some(0)),
            _ => {
                let labels = slots.iter().map(|&slot| plugin.param(slot).label.as_str());
                let answers: Vec<&str> = labels.chain(["Cancel"]).collect();
                dialog::choose(context, &format!("Load {} as what?", name_of(path)), &answers)
            }
        };
        let Some(answer) = answer else { return };
        if let Some(&slot) = answer.and_then(|index| slots.get(index)) {
            files::remember(context, path);
            plugin.load_file(slot, path.clone());
        }
        self.0 = None;
        context.request_repaint();
    }
}

/// The parameters that take files of this kind, or else all that take any, to say what is wrong.
fn takers(plugin: &Plugin, path: &Path) -> Vec<Slot> {
    let (values, extension) = (plugin.values(), extension(path));
    let kind = |slot: Slot| {
        values.param(slot).file_kind.filter(|_| values.obstacles(slot).next().is_none())
    };
    let all: Vec<Slot> = values.slots().filter(|&slot| kind(slot).is_some()).collect();
    let suits = |slot: &Slot| kind(*slot).is_some_and(|kind| kind.suits(&extension));
    if all.iter().any(suits) { all.into_iter().filter(suits).collect() } else { all }
}
