//! A source's pattern at one frequency, for every stage that has Source's patterns.

use super::{Card, Plan, Plane};
use crate::controls::{control, control_if};
use crate::{Background, Plugin, theme};
use egui::{Align2, Ui, Vec2};
use periphon_dsp::engine::Setup;
use periphon_dsp::params::Unit;
use periphon_dsp::spatial::{Direction, Vector, grid};
use periphon_dsp::stages::source::{self, pattern::Response};
use periphon_dsp::units::db_to_gain;

const SHAPING: [&str; 4] = ["pattern", "sharpness", "radius", "normalization"];

#[derive(Default)]
pub struct PatternShape {
    computed: Background<(u64, [f64; 4], f64), Option<Response>>,
    /// Scaled to a peak of 1. Without one the pattern is drawn as a circle.
    response: Option<Response>,
}

impl PatternShape {
    /// Follows the plugin's parameters. Call it in every frame.
    pub fn update(&mut self, ui: &Ui, plugin: &Plugin, frequency: f64) {
        let input = (plugin.status().generation, SHAPING.map(|id| plugin.get(id)), frequency);
        let setup = plugin.setup();
        let work = move |_| response(&setup, frequency);
        self.response = self.computed.get(ui.ctx(), input, work).cloned().flatten();
    }

    /// Towards a direction in the source's own frame.
    pub fn gain(&self, direction: Direction) -> f64 {
        self.response.as_ref().map_or(1.0, |response| response.towards(direction).norm())
    }

    /// A polar diagram, with the source's front at the top.
    pub fn diagram(&self, card: &Card, plugin: &Plugin, frequency: f64) {
        if plugin.values().choice("pattern") == "input" {
            return card.message("The input channels carry the pattern");
        }
        let plan = Plan::new(&card.painter, card.figure(), Plane::Top, Vector::repeat(1.0));
        let (centre, size) = (plan.area.center(), plan.length(1.0));
        for step in 0..6 {
            let spoke = size * Vec2::angled((30.0 * step as f32).to_radians());
            plan.painter
                .line_segment([centre - spoke, centre + spoke], theme::line(theme::CONTROL));
        }
        for decibels in [0.0, -6.0, -12.0] {
            let radius = plan.length(db_to_gain(decibels));
            plan.painter.circle_stroke(centre, radius, theme::line(theme::GRID));
        }
        plan.pattern(centre, size, theme::HANDLE, |direction| self.gain(direction));
        plan.label(centre + Vec2::DOWN * size * 0.52, Align2::CENTER_TOP, "-6 dB");
        card.caption(&format!("{}, front on top", Unit::Hertz.write(frequency)), theme::MUTED);
    }

    /// The rows that choose and shape the pattern.
    pub fn controls(ui: &mut Ui, plugin: &mut Plugin) {
        control(ui, plugin, "pattern");
        control_if(ui, plugin, plugin.values().choice("pattern") == "beam", "sharpness");
        control(ui, plugin, "radius");
    }
}

/// Asks a Source of order 0 with the same pattern, which is quick to design.
fn response(setup: &Setup, frequency: f64) -> Option<Response> {
    let mut source = Setup::new(&source::STAGE, setup.sample_rate, 1);
    (source.outputs, source.assets) = (Some(1), setup.assets.clone());
    SHAPING
        .into_iter()
        .for_each(|id| source.values.set(source.values.slot(id), setup.values.number(id)));
    let summary = source.design().ok()?.summary;
    let mut response =
        summary.report::<source::Report>()?.pattern.response(&source.values, frequency);
    let directions = grid::spiral(400).into_iter().chain([Direction::FRONT]);
    let peak = directions.map(|direction| response.towards(direction).norm()).fold(1e-9, f64::max);
    response.coefficients.iter_mut().for_each(|coefficient| *coefficient /= peak);
    Some(response)
}
