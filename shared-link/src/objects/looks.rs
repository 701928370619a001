//! What changes seldom: paths, the pattern, the loudspeakers and the bus.

use super::Model;
use crate::record::{Bus, Controls, PATTERN_GRID, PATTERN_STEP, PathExtent};
use periphon_dsp::ears::HeadDistance;
use periphon_dsp::engine::{Role, Setup};
use periphon_dsp::layout::{DrivenRig, Layout};
use periphon_dsp::params::{Key, Slot, Values, common};
use periphon_dsp::pattern::Pattern;
use periphon_dsp::spatial::{Direction, Normalization, Order, Rotation, Vector};

/// In hertz. A small source has no pattern in the bass.
const PICTURED_FREQUENCY: f64 = 2000.0;
/// Of the points of a path's outline.
const THINNING: usize = 4;

/// To the millimetre, so that a record is short and is not written again for a tiny change.
pub fn rounded(place: Vector) -> [f32; 3] {
    <[f64; 3]>::from(place).map(|axis| ((axis * 1e3).round() / 1e3) as f32)
}

impl Model {
    pub fn paths(&mut self, values: &Values) -> Vec<Vec<[f32; 3]>> {
        let outlines = self.objects.outlines(values);
        let held = |place: Vector| rounded(self.objects.hold(values, place));
        outlines
            .into_iter()
            .map(|line| line.into_iter().step_by(THINNING).map(held).collect())
            .collect()
    }

    /// The values that shape the pattern.
    pub fn shaping(&self, values: &Values) -> Option<[f64; 2]> {
        let params = self.report::<Pattern>()?.params;
        Some([values[params.sharpness], values[params.radius]])
    }

    /// Empty for one that sounds alike all round.
    pub fn pattern(&self, values: &Values) -> Vec<u8> {
        let pattern = self.report::<Pattern>().filter(|pattern| pattern.order().0 > 0);
        let Some(pattern) = pattern else { return Vec::new() };
        let (response, [rows, columns]) =
            (pattern.response(values, PICTURED_FREQUENCY), PATTERN_GRID);
        let gain = |sample: usize| {
            let [up, round] =
                [sample / columns, sample % columns].map(|step| (step * PATTERN_STEP) as f64);
            response.towards(Direction::from_degrees(round, up - 90.0)).norm()
        };
        let gains: Vec<f64> = (0..rows * columns).map(gain).collect();
        let peak = gains.iter().copied().fold(1e-9, f64::max);
        gains.iter().map(|gain| (255.0 * gain / peak).round() as u8).collect()
    }

    pub fn controls(&mut self, values: &Values) -> Controls {
        let (roles, objects) = (&values.table().roles, &self.objects);
        let facing = objects.aim().and_then(|aim| aim.facing).map(Key::slot);
        let angles = roles.orientation.into_iter().flatten().map(Key::slot);
        // A spin has a list of shapes of its own.
        let path = roles.clock.map(|clock| clock.path).filter(|_| objects.count() > 0);
        let is_of_path = |&slot: &Slot| values.param(slot).id.starts_with("path_");
        let changed = values.slots().filter(is_of_path).filter(|&slot| values.is_changed(slot));
        let path = path.filter(|&slot| values.obstacles(slot).next().is_none());
        let slots = [common::GAIN.slot()].into_iter().chain(facing).chain(angles).chain(path);
        let has_parts = !objects.parts(values, Vector::zeros(), Rotation::default()).is_empty();
        let is_shaped = self.report::<Pattern>().is_none_or(|pattern| pattern.order().0 > 0);
        Controls {
            values: slots
                .chain(changed)
                .map(|slot| (values.param(slot).id.clone(), values[slot]))
                .collect(),
            is_turnable: roles.orientation.is_some()
                && (is_shaped || has_parts || objects.half_space(values).is_some()),
            extent: self.objects.path_extent(values).map(PathExtent),
        }
    }

    pub fn layout(&self) -> Option<&Layout> {
        self.report::<DrivenRig>().map(|rig| &rig.layout)
    }

    pub fn loudspeakers(&self) -> Vec<[f32; 3]> {
        self.layout()
            .into_iter()
            .flat_map(Layout::real)
            .map(|one| rounded(one.position()))
            .collect()
    }

    pub fn bus(&self, setup: &Setup) -> Bus {
        let (values, stage) = (&setup.values, setup.stage);
        let Some(summary) = self.summary.as_ref().filter(|_| !values.get(common::BYPASS)) else {
            return Bus::default();
        };
        let [takes, sends] =
            [summary.input, summary.output].map(|port| port.order().map(|order| order.0 as u8));
        let conventions = [values.get(common::NORMALIZATION), (stage.output_normalization)(values)];
        let place = |convention| {
            Normalization::ALL.iter().take_while(|&&other| other != convention).count() as u8
        };
        let only_turns = stage.suits_any_order && takes >= sends;
        let is_on_bus = sends.is_some() || (takes.is_some() && stage.input == Role::Bus);
        // A microphone's order is what it can give, and Scene plays none.
        let has_order = stage.input != Role::Microphones && !summary.is_transparent();
        let reference = values.table().roles.reference.map(|reference| values[reference]);
        // At its default, Binaural plays a bus as it comes.
        let ignores_reference =
            stage.output == Role::Headphones && common::reference_radius(values).is_none();
        Bus {
            reference: reference.filter(|_| !ignores_reference),
            head_distance: self
                .report::<HeadDistance>()
                .filter(|_| ignores_reference)
                .map(|it| it.0),
            normalization: is_on_bus.then(|| conventions.map(place)),
            takes: takes.filter(|_| has_order && stage.input == Role::Bus && !only_turns),
            sends: sends.filter(|_| has_order),
            widest: Order::fitting(setup.outputs.unwrap_or(0)).0 as u8,
        }
    }
}
