//! Mixing material of a low order into a bus of a higher one (Monro, "Fixed correcting gains").
//!
//! A decoder weights each order for material of its own full order. Lower-order material needs
//! other weights, so it is given their ratio beforehand.

use crate::engine::Request;
use crate::params::Param;
use crate::spatial::Order;
use crate::spatial::weights::{Geometry, Weights};

pub(super) fn params() -> [Param; 4] {
    let orders = ["off", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10"];
    [
        Param::choice("decoder_order", "Decoder order", &orders, "off")
            .help("Re-weights material of a lower order for a decoder of this order"),
        Param::choice("decoder_weights", "Decoder weights", &Weights::NAMES, "max_re")
            .help("The weights of that decoder"),
        Param::choice("decoder_geometry", "Decoder geometry", &["sphere", "ring"], "sphere")
            .help("Whether that decoder plays on a dome or sphere, or on a ring"),
        Param::switch("match_loudness", "Match loudness", false)
            .help("Also makes the material as loud as a decoder of its own order would play it"),
    ]
    .map(|param| param.structural().expert())
}

pub(super) struct Mixing {
    /// For each order of the material.
    pub gains: Vec<f64>,
    /// Of the bus that the material is meant for.
    pub order: Order,
}

impl Mixing {
    pub fn new(request: &mut Request, material: Order) -> Self {
        let unchanged = Self { gains: vec![1.0; material.0 + 1], order: material };
        let values = &request.values;
        let order = Order(values.index("decoder_order"));
        let weights = Weights::ALL[values.index("decoder_weights")];
        let geometry = [Geometry::Sphere, Geometry::Ring][values.index("decoder_geometry")];
        let match_loudness = values.switch("match_loudness");
        if order == Order(0) {
            return unchanged;
        }
        if material >= order {
            request.note(format_args!(
                "the material is of order {material}, so a decoder of order {order} needs no \
                 re-weighting; set 'order' if the material's is lower than the track's"
            ));
            return unchanged;
        }
        let (own, applied) = (weights.gains(material, geometry), weights.gains(order, geometry));
        let level = (geometry.energy(&applied) / geometry.energy(&own)).sqrt();
        let level = if match_loudness { level } else { 1.0 };
        // Monro's second-order weights drop the orders above, whatever is done here.
        let ratio = |(own, applied): (&f64, f64)| if applied == 0.0 { 1.0 } else { own / applied };
        Self { gains: own.iter().zip(applied).map(|pair| level * ratio(pair)).collect(), order }
    }
}
