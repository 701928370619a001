//! A source's pattern at one frequency, for every stage that has Source's patterns.

use super::{Card, Plan, Plane, stacked};
use crate::controls::{control, control_if, control_up_to, hint, labelled, rows_if};
use crate::{Background, Plugin, theme};
use egui::{Align2, Rect, Ui, Vec2};
use periphon_dsp::engine::{Aim, Request, Setup};
use periphon_dsp::params::{Key, Unit, common};
use periphon_dsp::pattern::{Pattern, PatternChoice, PatternFile, PatternParams, Response};
use periphon_dsp::slots;
use periphon_dsp::spatial::{Direction, Vector, grid};
use periphon_dsp::units::db_to_gain;

pub struct PatternShape {
    params: PatternParams,
    computed: Background<(u64, [f64; 5], f64), Option<Response>>,
    /// Scaled to a peak of 1. Without one the pattern is drawn as a circle.
    response: Option<Response>,
}

impl PatternShape {
    pub fn new(params: PatternParams) -> Self {
        Self { params, computed: Background::default(), response: None }
    }

    /// Follows the plugin's parameters. Call it in every frame.
    pub fn update(&mut self, ui: &Ui, plugin: &Plugin, frequency: f64) {
        let params @ PatternParams { choice, sharpness, radius, measurement, .. } = self.params;
        let shaping = slots![choice, sharpness, radius, measurement, common::NORMALIZATION];
        let input = (plugin.status().generation, shaping.map(|slot| plugin.get(slot)), frequency);
        let setup = plugin.setup();
        let work = move |_| response(setup, params, frequency);
        self.response = self.computed.get(ui.ctx(), input, work).cloned().flatten();
    }

    /// It sounds alike all round, so there is no pattern to show and nothing to turn.
    pub fn is_omni(&self, plugin: &Plugin) -> bool {
        plugin.values().get(self.params.choice) == PatternChoice::Omni
    }

    /// Towards a direction in the source's own frame.
    pub fn gain(&self, direction: Direction) -> f64 {
        self.response.as_ref().map_or(1.0, |response| response.towards(direction).norm())
    }

    /// Takes the lower half of `area` for a polar diagram, if there is a pattern. Returns the rest.
    pub fn diagram(&self, ui: &Ui, area: Rect, plugin: &Plugin, frequency: f64) -> Rect {
        if self.is_omni(plugin) {
            return area;
        }
        let [upper, lower] = stacked(area, 0.5);
        self.paint(&Card::new(ui, lower, "Pattern"), plugin, frequency);
        upper
    }

    /// With the source's front at the top.
    fn paint(&self, card: &Card, plugin: &Plugin, frequency: f64) {
        if plugin.values().get(self.params.choice) == PatternChoice::Input {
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

    /// The rows that turn a source, while that can be heard.
    pub fn aim_controls(&self, ui: &mut Ui, plugin: &mut Plugin, aim: Aim, has_front: bool) {
        let slots = aim.facing.map(Key::slot).into_iter().chain(aim.angles.map(Key::slot));
        rows_if(ui, plugin, has_front || !self.is_omni(plugin), &Vec::from_iter(slots));
    }

    /// The rows that choose and shape the pattern.
    pub fn controls(ui: &mut Ui, plugin: &mut Plugin, params: PatternParams) {
        control(ui, plugin, params.choice);
        control_if(
            ui,
            plugin,
            plugin.values().get(params.choice) == PatternChoice::Beam,
            params.sharpness,
        );
        directivity_rows(ui, plugin, params);
        labelled(ui, plugin, params.radius, "Source radius");
    }
}

/// For a pattern from a SOFA file.
fn directivity_rows(ui: &mut Ui, plugin: &mut Plugin, params: PatternParams) {
    let file = plugin
        .backend
        .setup()
        .file(params.file)
        .filter(|_| plugin.values().plays_file(params.file));
    let directivity = match file.as_deref() {
        Some(PatternFile::Directivity(directivity)) => Some(directivity),
        _ => None,
    };
    control_up_to(ui, plugin, params.measurement, directivity.map(|own| own.measurements()));
    if let Some(directivity) = &directivity {
        let (number, count) = (plugin.values().get(params.measurement), directivity.measurements());
        let which = match number {
            _ if count == 1 => "One measurement".into(),
            0 => format!("The mean of {count}"),
            _ => format!("{number} of {count}"),
        };
        if let Some(fit) = directivity.chosen(number) {
            hint(ui, &format!("{which}: {}", fit.description()));
        }
    }
    control_if(ui, plugin, directivity.is_some(), params.keeps_colour);
}

fn response(setup: Setup, params: PatternParams, frequency: f64) -> Option<Response> {
    let setup = Setup { inputs: 1, outputs: Some(1), ..setup };
    let pattern = Pattern::new(&mut Request::new(&setup), params).ok()?;
    let mut response = pattern.response(&setup.values, frequency);
    let directions = grid::spiral(400).into_iter().chain([Direction::FRONT]);
    let peak = directions.map(|direction| response.towards(direction).norm()).fold(1e-9, f64::max);
    response.coefficients.iter_mut().for_each(|coefficient| *coefficient /= peak);
    Some(response)
}
