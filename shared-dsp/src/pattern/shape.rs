//! The built-in patterns, as weights on Legendre polynomials that are positive and sum to 1.

use super::{HIGHEST_ORDER, PatternChoice};
use crate::spatial::Order;
use crate::spatial::weights::{Geometry, Weights};

pub(super) type OrderWeights = [f64; HIGHEST_ORDER.0 + 1];

/// 9.5 dB down at the sides and 24 dB at the back, once every order has faded in.
const VOICE: OrderWeights = [0.40, 0.45, 0.13, 0.02, 0.0, 0.0];
/// A voice is shaped by a head that is smaller than the talker, and so narrows over 0.5 to 4 kHz
/// at the default radius.
const VOICE_SHARE_OF_RADIUS: f64 = 0.4;

#[derive(Clone)]
pub(super) enum Shape {
    Omni,
    /// With this weight on the cosine.
    FirstOrder(f64),
    /// The beam of each whole order.
    Beam(Vec<OrderWeights>),
    Voice,
}

impl Shape {
    pub fn of(choice: PatternChoice) -> Self {
        match choice {
            PatternChoice::Cardioid => Self::FirstOrder(0.5),
            PatternChoice::Supercardioid => Self::FirstOrder(0.5 * (3.0 - 3f64.sqrt())),
            PatternChoice::FigureEight => Self::FirstOrder(1.0),
            PatternChoice::Beam => Self::Beam((0..=HIGHEST_ORDER.0).map(Order).map(beam).collect()),
            PatternChoice::Voice => Self::Voice,
            PatternChoice::Omni | PatternChoice::Input | PatternChoice::File => Self::Omni,
        }
    }

    pub fn order(&self) -> Order {
        match self {
            Self::Omni => Order(0),
            Self::FirstOrder(_) => Order(1),
            Self::Beam(_) => HIGHEST_ORDER,
            Self::Voice => Order(3),
        }
    }

    pub(crate) fn share_of_radius(&self) -> f64 {
        if let Self::Voice = self { VOICE_SHARE_OF_RADIUS } else { 1.0 }
    }

    /// Above all fades. Does not allocate.
    pub fn weights(&self, sharpness: f64) -> OrderWeights {
        match self {
            Self::Omni => Self::FirstOrder(0.0).weights(sharpness),
            Self::FirstOrder(cosine) => [1.0 - cosine, *cosine, 0.0, 0.0, 0.0, 0.0],
            Self::Beam(beams) => {
                let (wide, narrow) = (beams[sharpness as usize], beams[sharpness.ceil() as usize]);
                std::array::from_fn(|n| wide[n] + (narrow[n] - wide[n]) * sharpness.fract())
            }
            Self::Voice => VOICE,
        }
    }
}

/// The pattern of an order whose energy lies furthest to the front.
fn beam(order: Order) -> OrderWeights {
    let gains = Weights::MaxRe.gains(order, Geometry::Sphere);
    let weights: OrderWeights =
        std::array::from_fn(|n| gains.get(n).map_or(0.0, |gain| gain * (2 * n + 1) as f64));
    weights.map(|weight| weight / weights.iter().sum::<f64>())
}
