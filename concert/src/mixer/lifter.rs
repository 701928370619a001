//! Puts material on a bus of a higher order, as the Rotator does, for any two orders.

use super::BLOCK;
use periphon_dsp::Result;
use periphon_dsp::engine::{Engine, Planar, Setup};
use periphon_dsp::params::common;
use periphon_dsp::spatial::Order;
use periphon_stages::rotator;
use std::{collections::BTreeMap, ops::Range};

pub struct Lifter {
    /// By the order of the material and of the bus. The audio thread could not make one.
    engines: BTreeMap<(Order, Order), Engine>,
    latest: Option<(Order, Order)>,
    lifted: Vec<Vec<f32>>,
}

impl Lifter {
    pub fn new(sample_rate: f64) -> Result<Self> {
        let mut engines = BTreeMap::new();
        for bus in (2..=Order::MAX.0).map(Order) {
            for material in (1..bus.0).map(Order) {
                let mut setup = Setup::new(&rotator::STAGE, sample_rate, material.channels());
                setup.values.choose(common::ORDER, Some(bus));
                engines.insert((material, bus), setup.engine()?);
            }
        }
        Ok(Self { engines, latest: None, lifted: vec![vec![0.0; BLOCK]; Order::MAX.channels()] })
    }

    /// The channels of a bus of order `bus`, less any that are silent. Each order has its own gain,
    /// so any convention will do.
    pub fn fit<'a>(
        &'a mut self,
        material: &'a [Vec<f32>],
        bus: Order,
        range: Range<usize>,
    ) -> &'a [Vec<f32>] {
        let orders = (Order::fitting(material.len()), bus);
        let is_new = self.latest.replace(orders) != Some(orders);
        let Some(engine) = self.engines.get_mut(&orders) else {
            return &material[..orders.0.min(bus).channels()];
        };
        if is_new {
            engine.reset();
        }
        let output = &mut self.lifted[..bus.channels()];
        engine.process(&mut Planar { input: material, output, range });
        output
    }
}
