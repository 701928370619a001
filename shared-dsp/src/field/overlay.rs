//! What a picture marks on top of a field.

use super::reference_of;
use crate::engine::{Role, Setup, Shows, Summary};
use crate::layout::DrivenRig;
use crate::spatial::{Direction, Order, Vector};

/// Positions are in metres from the listener.
#[derive(Clone, Debug, PartialEq)]
pub struct Overlay {
    /// Empty if the chain ends in a bus.
    pub loudspeakers: Vec<Vector>,
    /// The loudspeakers' mean distance, or the bus's reference radius, which is `None` for `far`.
    pub radius: Option<f64>,
    /// The lowest order along the chain, counting what the loudspeakers can hold.
    pub order: Order,
    /// How far from the centre that order is accurate: up to kr = order, and within `radius`.
    pub accurate_radius: f64,
    /// Where the first stage puts its sounds. Empty if a later one could move them.
    pub sources: Vec<Vector>,
    /// For a focus, the direction from it into the target half-space.
    pub facing: Option<Direction>,
}

impl Overlay {
    pub(super) fn new(chain: &[Setup], summaries: &[Summary], k: f64) -> Self {
        let layout = summaries.last().and_then(Summary::report).map(|rig: &DrivenRig| &rig.layout);
        let radius = layout.map_or(reference_of(chain), |layout| Some(layout.radius()));
        let order = summaries.iter().filter_map(order_of).min().unwrap_or_default();
        let mut overlay = Self {
            loudspeakers: layout
                .iter()
                .flat_map(|all| all.real())
                .map(|one| one.position())
                .collect(),
            radius,
            order,
            accurate_radius: (order.0 as f64 / k).min(radius.unwrap_or(f64::INFINITY)),
            sources: Vec::new(),
            facing: None,
        };
        if chain[1..].iter().all(|setup| setup.stage.output == Role::Loudspeakers) {
            overlay.mark_sources(&chain[0], &summaries[0], reference_of(chain));
        }
        overlay
    }

    /// The ends of the line in which the edge of a focus's target half-space cuts a slice at this
    /// height, within the radius. A focus that faces up or down has none.
    pub fn boundary(&self, height: f64) -> Option<[Vector; 2]> {
        const WHEN_FAR: f64 = 100.0;
        let (facing, focus) = (self.facing?.vector(), self.sources.first()?);
        let level = Direction::of(Vector::new(facing.x, facing.y, 0.0))?.vector();
        let from_axis = (facing.dot(focus) - facing.z * height) / facing.dot(&level);
        let middle = level * from_axis + Vector::z() * height;
        let squared = self.radius.unwrap_or(WHEN_FAR).powi(2) - middle.norm_squared();
        (squared > 0.0).then(|| {
            [1.0, -1.0].map(|side| middle + level.cross(&Vector::z()) * side * squared.sqrt())
        })
    }

    fn mark_sources(&mut self, setup: &Setup, summary: &Summary, reference: Option<f64>) {
        let (objects, values) = ((setup.stage.objects)(setup, Some(summary)), &setup.values);
        let scale = match (objects.shows(), reference) {
            (Shows::Place, _) => 1.0,
            (Shows::Directions, Some(radius)) => radius,
            _ => return,
        };
        for index in 0..objects.count() {
            let place = objects.hold(values, objects.anchor(values, index));
            let parts = objects.parts(values, place, objects.orientation(values, (place, None)));
            let marks = if parts.is_empty() { vec![place] } else { parts };
            self.sources.extend(marks.into_iter().map(|mark| mark * scale));
        }
        self.facing = objects.half_space(values);
    }
}

fn order_of(summary: &Summary) -> Option<Order> {
    summary.report::<DrivenRig>().map(|rig| rig.order).or(summary.output.order())
}
