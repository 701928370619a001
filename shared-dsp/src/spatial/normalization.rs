use super::{Order, order_and_degree};
use crate::choices;

choices! {
    /// How harmonics are scaled and ordered on a bus's channels.
    #[derive(Default)]
    pub enum Normalization {
        /// ambiX: ACN order, Schmidt semi-normalised.
        #[default]
        Sn3d = ("sn3d", "ambiX (SN3D)"),
        N3d = ("n3d", "N3D"),
        /// Furse–Malham: its own channel order, peak gains of 1, and W at −3 dB.
        Fuma = ("fuma", "FuMa"),
    }
}

/// For each ACN channel, its place in WXYZRSTUVKLMNOPQ and the square of its gain over SN3D.
const FUMA: [(usize, f64); 16] = [
    (0, 0.5),
    (2, 1.0),
    (3, 1.0),
    (1, 1.0),
    (8, 4.0 / 3.0),
    (6, 4.0 / 3.0),
    (4, 1.0),
    (5, 4.0 / 3.0),
    (7, 4.0 / 3.0),
    (15, 8.0 / 5.0),
    (13, 9.0 / 5.0),
    (11, 45.0 / 32.0),
    (9, 1.0),
    (10, 45.0 / 32.0),
    (12, 9.0 / 5.0),
    (14, 8.0 / 5.0),
];

impl Normalization {
    pub fn highest_order(self) -> Order {
        if self == Self::Fuma { Order(3) } else { Order::MAX }
    }

    /// The channel that carries harmonic `acn`, and the gain that takes N3D to that channel.
    /// FuMa has no harmonics past 15.
    pub fn channel(self, acn: usize) -> (usize, f64) {
        let to_sn3d = 1.0 / ((2 * order_and_degree(acn).0 + 1) as f64).sqrt();
        match self {
            Self::Sn3d => (acn, to_sn3d),
            Self::N3d => (acn, 1.0),
            Self::Fuma => (FUMA[acn].0, FUMA[acn].1.sqrt() * to_sn3d),
        }
    }
}
