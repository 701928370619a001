//! Which bus the Rotator's material is meant for, and how it is [lifted](periphon_dsp::lift) onto that.

use super::PARAMS;
use periphon_dsp::engine::Request;
use periphon_dsp::lift::{self, Lift, Treble};
use periphon_dsp::params::common;
use periphon_dsp::spatial::Order;
use periphon_dsp::{Result, message};

/// The order of the material that comes in, and that of a wider bus if it is meant for one.
pub(super) fn orders(request: &mut Request) -> Result<(Order, Option<Order>)> {
    let (arriving, requested) = (Order::fitting(request.inputs), request.values.get(common::ORDER));
    let chosen = Some(request.values.get(PARAMS.decoder_order)).filter(|order| order.0 > 0);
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
            if let Some(order) = bus.filter(|_| values.get(PARAMS.decoder_order) > Order(0)) {
                request.note(message![
                    format!("the material is of order {material}, so a decoder of order {order}"),
                    " needs no re-weighting; set ",
                    values.param(common::ORDER),
                    " if the material's is lower than the track's",
                ]);
            }
            return Self::unchanged(material);
        };
        let weights = values.get(PARAMS.decoder_weights);
        let geometry = values.get(PARAMS.decoder_geometry);
        let Lift { gains, treble } =
            Lift::new(material, order, (weights, geometry), values.get(PARAMS.match_loudness));
        Self { gains, order, treble: Some(treble) }
    }
}
