//! Which bus the Rotator's material is meant for, and how it is [lifted](crate::lift) onto that.

use crate::Result;
use crate::engine::Request;
use crate::lift::{self, Lift, Treble};
use crate::params::{Param, common};
use crate::spatial::Order;
use crate::spatial::weights::{Geometry, Weights};

pub(super) fn params() -> impl Iterator<Item = Param> {
    let orders = ["off", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10"];
    let decoder = [
        Param::choice("decoder_order", "Decoder order", &orders, "off")
            .help("Lifts material of a lower order for a decoder of this order"),
        Param::choice("decoder_weights", "Decoder weights", &Weights::NAMES, "max_re")
            .help("The weights of that decoder"),
        Param::choice("decoder_geometry", "Decoder geometry", &["sphere", "ring"], "sphere")
            .help("Whether that decoder plays on a dome or sphere, or on a ring"),
        Param::switch("match_loudness", "Match loudness", false)
            .help("Also makes the material as loud as a decoder of its own order would play it"),
    ];
    let equalization = common::equalization(1.0)
        .help("The share of the treble that is restored to material of a lower order");
    decoder.map(Param::structural).into_iter().chain([equalization]).map(Param::expert)
}

/// The order of the material that comes in, and that of a wider bus if it is meant for one.
pub(super) fn orders(request: &mut Request) -> Result<(Order, Option<Order>)> {
    let (arriving, requested) =
        (Order::fitting(request.inputs), common::requested_order(&request.values));
    let chosen = Some(Order(request.values.index("decoder_order"))).filter(|order| order.0 > 0);
    if chosen.is_some() || !lift::applies(arriving, &request.values) {
        return Ok((request.input_order()?, chosen));
    }
    match requested.or(request.outputs.map(Order::fitting)).filter(|&bus| bus > arriving) {
        Some(bus) => {
            let bus = request.fit_outputs(bus.min(Order::MAX))?;
            Ok((request.arriving_order(None)?, Some(bus)))
        }
        None => Ok((request.input_order()?, None)),
    }
}

pub(super) struct Mixing {
    /// For each order of the material.
    pub gains: Vec<f64>,
    /// Of the bus that the material is meant for.
    pub order: Order,
    pub treble: Option<Treble>,
}

impl Mixing {
    pub fn unchanged(material: Order) -> Self {
        Self { gains: vec![1.0; material.0 + 1], order: material, treble: None }
    }

    pub fn new(request: &mut Request, material: Order, bus: Option<Order>) -> Self {
        let values = &request.values;
        let Some(order) = bus.filter(|&bus| bus > material) else {
            if let Some(order) = bus.filter(|_| values.index("decoder_order") > 0) {
                request.note(format_args!(
                    "the material is of order {material}, so a decoder of order {order} needs no \
                     re-weighting; set 'order' if the material's is lower than the track's"
                ));
            }
            return Self::unchanged(material);
        };
        let weights = Weights::ALL[values.index("decoder_weights")];
        let geometry = [Geometry::Sphere, Geometry::Ring][values.index("decoder_geometry")];
        let Lift { gains, treble } =
            Lift::new(material, order, (weights, geometry), values.switch("match_loudness"));
        Self { gains, order, treble: Some(treble) }
    }
}
