//! The near field of loudspeakers that do not stand at the bus's reference radius.

use super::design::Method;
use super::{Decoding, PARAMS};
use periphon_dsp::engine::{Request, Setup};
use periphon_dsp::filters::near_field;
use periphon_dsp::kernels::bank::Section;
use periphon_dsp::message;
use periphon_dsp::params::common;
use periphon_dsp::units::{SPEED_OF_SOUND, db_to_gain};

/// In metres. A loudspeaker is no point source from any nearer, so its filters stop changing.
pub(super) const NEAREST: f64 = 0.2;
/// Distances that differ by less than this share count as one.
pub(super) const SAME_DISTANCE: f64 = 0.005;

#[derive(Clone, Copy)]
pub(super) struct NearField {
    /// `None` for `far`.
    pub reference: Option<f64>,
    boost_limit: f64,
    pub sample_rate: f64,
}

impl NearField {
    pub fn new(setup: &Setup) -> Self {
        Self {
            reference: common::reference_radius(&setup.values),
            boost_limit: db_to_gain(setup.values[PARAMS.boost_limit]),
            sample_rate: setup.sample_rate,
        }
    }

    /// Fₙ(kR)/Fₙ(kr), for a loudspeaker at r.
    pub fn sections(self, n: usize, distance: f64) -> Vec<Section> {
        let distance = Some(distance.max(NEAREST));
        near_field::sections(n, self.reference, distance, self.boost_limit, self.sample_rate)
    }

    /// The frames in which the slowest pole, at c/r, falls by more than 100 dB.
    pub fn tail(self, distance: f64) -> usize {
        (14.0 * distance.max(NEAREST) / SPEED_OF_SOUND * self.sample_rate) as usize
    }

    /// Says so if the bus is made for quite another radius, and that is not put right.
    pub fn advise(self, decoding: &Decoding, request: &mut Request) {
        const NOTICEABLE_RATIO: f64 = 1.25;
        let (Some(reference), Some(_)) = (self.reference, &decoding.rig) else { return };
        let (plan, radius) = (decoding.plan, decoding.layout.radius());
        let matching = (10.0 * radius).round() / 10.0;
        let advice = message![
            request.values.setting(PARAMS.reference, matching),
            " along the whole chain would match the layout",
        ];
        if plan.compensation.near_field || plan.method == Method::FieldMatching {
            if (radius / reference).powi(plan.order.0 as i32) > self.boost_limit * NOTICEABLE_RATIO
            {
                request.warn(message![
                    request.values.param(PARAMS.boost_limit),
                    " holds back the near field; ",
                    advice
                ]);
                request.offer(PARAMS.reference, matching);
            }
        } else if (radius / reference).max(reference / radius) > NOTICEABLE_RATIO {
            request.warn(message![format!("the bus is made for {reference:.1} m; "), advice]);
            request.offer(PARAMS.reference, matching);
        }
    }
}
