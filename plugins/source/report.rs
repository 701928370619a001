//! What a design knows, for the processor and for editors.

use super::{Location, PARAMS, Part, placement};
use periphon_dsp::near::BoostLimiter;
use periphon_dsp::params::{Values, common};
use periphon_dsp::pattern::Pattern;
use periphon_dsp::spatial::{Order, Rotation};
use periphon_dsp::units::db_to_gain;
use std::sync::Arc;

/// Source's report.
#[derive(Clone)]
pub struct Report {
    pub order: Order,
    pub pattern: Pattern,
    /// In metres, or `None` for `far`.
    pub reference: Option<f64>,
    pub(super) limiter: Arc<BoostLimiter>,
}

/// The source once every glide has landed.
#[derive(Clone, Copy, Debug)]
pub struct Status {
    pub location: Location,
    /// From the pattern's axes to the room's.
    pub orientation: Rotation,
    /// The gain by distance.
    pub level: f64,
    pub level_is_limited: bool,
    /// The lowest order whose bass `boost_limit` holds down.
    pub first_limited_order: Option<Order>,
    pub listener_is_inside: bool,
}

impl Report {
    pub(super) fn new(order: Order, pattern: Pattern, values: &Values) -> Self {
        let limiter = BoostLimiter::shared(order, pattern.order());
        Self { order, pattern, reference: common::reference_radius(values), limiter }
    }

    /// Of a sound at the source's centre.
    pub fn status(&self, values: &Values) -> Status {
        let location = placement::location(values);
        self.status_at(values, location, placement::orientation(values, location.direction))
    }

    /// Of the part that is nearest to the listener, and so the first to meet a limit.
    pub fn status_of_nearest_part(&self, values: &Values) -> Status {
        let whole @ Status { location: centre, orientation: body, .. } = self.status(values);
        let of_part = |part: &Part| {
            self.status_at(
                values,
                part.location(values, centre, body),
                part.orientation(values, body),
            )
        };
        let nearer = |a: &Status, b: &Status| a.location.distance.total_cmp(&b.location.distance);
        Part::all(values).iter().map(of_part).min_by(nearer).unwrap_or(whole)
    }

    fn status_at(&self, values: &Values, location: Location, orientation: Rotation) -> Status {
        let radius = placement::radius(values);
        let limit = db_to_gain(values[PARAMS.level_limit]);
        let nearness = values[PARAMS.unity_distance] / location.distance;
        let level = nearness.powf(values[PARAMS.attenuation]);
        let distance = location.distance.max(radius);
        let ratios = self.limiter.largest_ratios(
            self.pattern.reach(values[PARAMS.pattern.sharpness]),
            self.pattern.radiating_radius(radius) / distance,
            values[PARAMS.boost_limit],
        );
        let needed = self.reference.unwrap_or(f64::INFINITY) / distance;
        Status {
            location,
            orientation,
            level: level.min(limit),
            level_is_limited: level > limit,
            first_limited_order: (1..=self.order.0).find(|&n| ratios[n] < needed).map(Order),
            listener_is_inside: location.distance < radius,
        }
    }
}
