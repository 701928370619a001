//! Mixing material of a low order into a bus of a higher one (Monro, "Fixed correcting gains").
//!
//! A decoder weights each order for material of its own full order. Lower-order material needs
//! other weights, so it is given their ratio beforehand.

use crate::engine::Request;
use crate::kernels::bank::Section;
use crate::params::{Param, common};
use crate::spatial::Order;
use crate::spatial::weights::{Geometry, Weights};

/// A beam of energy E covers 1/E of the sphere. A dome of usual size, or a pair of ears, blurs it
/// by this much more.
const BLUR: f64 = 1.0 / 16.0;

pub(super) fn params() -> impl Iterator<Item = Param> {
    let orders = ["off", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10"];
    let decoder = [
        Param::choice("decoder_order", "Decoder order", &orders, "off")
            .help("Re-weights material of a lower order for a decoder of this order"),
        Param::choice("decoder_weights", "Decoder weights", &Weights::NAMES, "max_re")
            .help("The weights of that decoder"),
        Param::choice("decoder_geometry", "Decoder geometry", &["sphere", "ring"], "sphere")
            .help("Whether that decoder plays on a dome or sphere, or on a ring"),
        Param::switch("match_loudness", "Match loudness", false)
            .help("Also makes the material as loud as a decoder of its own order would play it"),
    ];
    let equalization = common::equalization(0.0)
        .help("The share of the treble that is restored to material of a lower order");
    decoder.map(Param::structural).into_iter().chain([equalization]).map(Param::expert)
}

pub(super) struct Mixing {
    /// For each order of the material.
    pub gains: Vec<f64>,
    /// Of the bus that the material is meant for.
    pub order: Order,
    pub treble: Option<Treble>,
}

/// What the missing orders would have added at the ears: nothing in the bass, where loudspeakers
/// add in pressure, and their energy in the treble.
#[derive(Clone, Copy)]
pub(super) struct Treble {
    gain: f64,
    /// In hertz. Half of the loss lies above it, by a fit to a KU100 in three domes.
    middle: f64,
    /// `match_loudness` has already raised the treble, and the bass with it.
    is_raised: bool,
}

impl Treble {
    /// A first-order shelf.
    pub fn section(self, share: f64, sample_rate: f64) -> Section {
        let gain = self.gain.powf(share);
        let (pole, bass) = (gain.sqrt(), if self.is_raised { 1.0 / gain } else { 1.0 });
        Section::prototype([pole, gain, 0.0], [pole, 1.0, 0.0], self.middle, sample_rate)
            .scaled(bass)
    }
}

impl Mixing {
    pub fn unchanged(material: Order) -> Self {
        Self { gains: vec![1.0; material.0 + 1], order: material, treble: None }
    }

    pub fn new(request: &mut Request, material: Order) -> Self {
        let unchanged = Self::unchanged(material);
        let values = &request.values;
        let order = Order(values.index("decoder_order"));
        let weights = Weights::ALL[values.index("decoder_weights")];
        let geometry = [Geometry::Sphere, Geometry::Ring][values.index("decoder_geometry")];
        let match_loudness = values.switch("match_loudness");
        if order == Order(0) {
            if values.number("equalization") > 0.0 {
                request.note("equalization has no effect without decoder_order");
            }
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
        let [own_energy, full_energy] = [&own, &applied].map(|gains| geometry.energy(gains));
        let level = if match_loudness { (full_energy / own_energy).sqrt() } else { 1.0 };
        let treble = Some(Treble {
            gain: ((1.0 / own_energy + BLUR) / (1.0 / full_energy + BLUR)).max(1.0).sqrt(),
            middle: 800.0 + 275.0 * material.0 as f64,
            is_raised: match_loudness,
        });
        // Monro's second-order weights drop the orders above, whatever is done here.
        let ratio = |(own, applied): (&f64, f64)| if applied == 0.0 { 1.0 } else { own / applied };
        let gains = own.iter().zip(applied).map(|pair| level * ratio(pair)).collect();
        Self { gains, order, treble }
    }
}
