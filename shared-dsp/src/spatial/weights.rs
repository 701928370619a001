//! Gains per order, which shape the beam that a decoder makes of a source.
//!
//! The in-phase families are those of Monro, "Spherical Harmonics and Ambisonics" (2000).

use super::Order;
use crate::choices;
use crate::special::legendre::{gauss_legendre, legendre};
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

choices! {
    /// What the loudspeakers are spread over, which decides the harmonics and their weights.
    pub enum Geometry {
        Sphere = ("sphere", "Sphere"),
        Ring = ("ring", "Ring"),
    }
}

impl Geometry {
    /// How many harmonics order `n` has of its own.
    pub fn multiplicity(self, n: usize) -> usize {
        match self {
            Self::Sphere => 2 * n + 1,
            Self::Ring => 1 + usize::from(n > 0),
        }
    }

    /// The energy that a regular array gives out with these weights, relative to order 0.
    pub fn energy(self, gains: &[f64]) -> f64 {
        gains.iter().enumerate().map(|(n, gain)| self.multiplicity(n) as f64 * gain * gain).sum()
    }

    /// What a regular array's loudspeaker plays with these weights, at an angle in radians from
    /// the source, relative to order 0.
    pub fn beam(self, gains: &[f64], angle: f64) -> f64 {
        let term =
            |(n, gain): (usize, &f64)| self.multiplicity(n) as f64 * gain * self.zonal(n, angle);
        gains.iter().enumerate().map(term).sum()
    }

    /// Points g₁, g₂ round the second-order weights that are in phase: Monro's figures 1 and 5. A
    /// line leads from the first-order solution to the smooth one, and his ellipse goes on from there.
    pub fn in_phase_outline(self) -> Vec<[f64; 2]> {
        const STEPS: usize = 48;
        let across = 1.0 / (self.multiplicity(1) as f64).sqrt();
        let up = if self == Self::Ring { 0.25 } else { 0.2 };
        let start = (1.0 - in_phase(Order(2), self)[2] / up).acos();
        let angles = (0..=STEPS).map(|step| start + (PI - start) * step as f64 / STEPS as f64);
        let ellipse = angles.map(|angle| [across * angle.sin(), up * (1.0 - angle.cos())]);
        [[0.0, 0.0], [in_phase(Order(1), self)[1], 0.0]].into_iter().chain(ellipse).collect()
    }

    /// The axially symmetric harmonic of order `n`, at an angle in radians from its peak of 1.
    fn zonal(self, n: usize, angle: f64) -> f64 {
        match self {
            Self::Sphere => legendre(n, angle.cos()),
            Self::Ring => (n as f64 * angle).cos(),
        }
    }
}

choices! {
    /// A trade of a narrow source against sound from the wrong side. In-phase weights never drive a
    /// loudspeaker in opposite phase, which matters to people who sit near one.
    pub enum Weights {
        /// All ones, as in Gerzon's velocity decoder: the exact field at the centre, with strong side
        /// lobes. For one listener, and for the bass.
        Basic = ("basic", "Basic"),
        /// The longest energy vector, so the narrowest source (Daniel, Rault and Polack 1998). For
        /// studios and small audiences.
        MaxRe = ("max_re", "Max rE"),
        /// No side lobe at all, and the widest source: Malham's, and Monro's "smooth" solution. For
        /// listeners who sit close to loudspeakers.
        InPhase = ("in_phase", "In phase"),
        /// Monro's weights that keep those of first order, up to order 2. For first-order material
        /// mixed in as it is.
        ExtendsFirstOrder = ("extends_first_order", "Extends first order"),
        /// Monro's longest energy vector that is still in phase. For large audiences.
        MaxEnergy = ("max_energy", "Max energy"),
        /// Monro's largest ratio of the front peak to the rear peak, up to order 2. For when no single
        /// loudspeaker opposite may stand out.
        FrontBack = ("front_back", "Front to back, peak"),
        /// Monro's largest ratio of the front mean to the rear mean. For the least sound from the
        /// opposite half.
        IntegratedFrontBack = ("integrated_front_back", "Front to back, mean"),
        /// Furse's published figures for order 2, which are all but in phase. To match decoders that
        /// were made from his tables.
        Furse = ("furse", "Furse"),
    }
}

impl Weights {
    pub fn is_in_phase(self) -> bool {
        !matches!(self, Self::Basic | Self::MaxRe)
    }

    /// The order at which a family ends, if it does.
    pub fn highest_order(self) -> Option<Order> {
        matches!(self, Self::ExtendsFirstOrder | Self::FrontBack | Self::Furse).then_some(Order(2))
    }

    /// The gain that makes a regular array as loud with these weights as with none.
    pub fn makeup_gain(self, order: Order, geometry: Geometry) -> f64 {
        let energy = |weights: Self| geometry.energy(&weights.gains(order, geometry));
        (energy(Self::Basic) / energy(self)).sqrt()
    }

    /// g₀ = 1, g₁, … for a decoder of this order. Past [`Self::highest_order`] they are 0.
    pub fn gains(self, order: Order, geometry: Geometry) -> Vec<f64> {
        let ring = geometry == Geometry::Ring;
        let mut gains = match self {
            Self::Basic => vec![1.0; order.0 + 1],
            Self::MaxRe => max_re(order, geometry),
            // At first order there is only one in-phase solution.
            _ if order.0 < 2 => in_phase(order, geometry),
            Self::InPhase => in_phase(order, geometry),
            Self::MaxEnergy => Beams::new(order, geometry).best(Beams::energy_vector),
            Self::IntegratedFrontBack => Beams::new(order, geometry).best(Beams::front_to_back),
            // Where the first-order gain meets the ellipse of Monro's eq. 5, and its 3D form.
            Self::ExtendsFirstOrder if ring => vec![1.0, 0.5, (1.0 + 0.5f64.sqrt()) / 4.0],
            Self::ExtendsFirstOrder => vec![1.0, 1.0 / 3.0, (1.0 + (2.0f64 / 3.0).sqrt()) / 5.0],
            Self::FrontBack if ring => vec![1.0, 2.0 / 3.0, 1.0 / 3.0],
            Self::FrontBack => vec![1.0, 4.0 / 7.0, 8.0 / 35.0],
            Self::Furse if ring => vec![1.0, 0.658, 0.342],
            Self::Furse => vec![1.0, 0.504, 0.102],
        };
        gains.resize(order.0 + 1, 0.0);
        gains
    }
}

/// The zonal harmonics at the first zero of the next order's (Daniel, Rault and Polack 1998).
fn max_re(order: Order, geometry: Geometry) -> Vec<f64> {
    let angle = match geometry {
        Geometry::Sphere => gauss_legendre(order.0 + 1)[order.0].0.acos(),
        Geometry::Ring => FRAC_PI_2 / (order.0 + 1) as f64,
    };
    (0..=order.0).map(|n| geometry.zonal(n, angle)).collect()
}

/// The coefficients of the beam (1 + cos α)ᴺ.
fn in_phase(order: Order, geometry: Geometry) -> Vec<f64> {
    let top = order.0 + usize::from(geometry == Geometry::Sphere);
    let mut gains = vec![1.0];
    for n in 1..=order.0 {
        gains.push(gains[n - 1] * (order.0 + 1 - n) as f64 / (top + n) as f64);
    }
    gains
}

/// Beams that touch zero as often as their order allows: Π(cos α − root)², times 1 + cos α if the
/// order is odd. At order 2 they are Monro's ellipse.
struct Beams {
    order: Order,
    geometry: Geometry,
    nodes: Vec<Node>,
}

/// A quadrature point. Front and back have their own, so that each half is integrated exactly.
struct Node {
    angle: f64,
    cosine: f64,
    weight: f64,
}

impl Beams {
    fn new(order: Order, geometry: Geometry) -> Self {
        let half = gauss_legendre(2 * order.0 + 12);
        let node = |centre: f64, &(x, weight): &(f64, f64)| {
            let angle = (centre + x) * FRAC_PI_4;
            let girth = if geometry == Geometry::Sphere { angle.sin() } else { 1.0 };
            Node { angle, cosine: angle.cos(), weight: weight * girth }
        };
        let nodes = half.iter().flat_map(|point| [node(1.0, point), node(3.0, point)]).collect();
        Self { order, geometry, nodes }
    }

    /// Σ term(node, beam) over the nodes.
    fn integral(&self, roots: &[f64], term: impl Fn(&Node, f64) -> f64) -> f64 {
        let beam = |x: f64| {
            let odd_factor = if self.order.0 % 2 == 1 { 1.0 + x } else { 1.0 };
            odd_factor * roots.iter().map(|root| (x - root).powi(2)).product::<f64>()
        };
        self.nodes.iter().map(|node| node.weight * term(node, beam(node.cosine))).sum()
    }

    fn energy_vector(&self, roots: &[f64]) -> f64 {
        self.integral(roots, |node, beam| node.cosine * beam * beam)
            / self.integral(roots, |_, beam| beam * beam)
    }

    fn front_to_back(&self, roots: &[f64]) -> f64 {
        self.integral(roots, |node, beam| if node.cosine > 0.0 { beam } else { 0.0 })
            / self.integral(roots, |node, beam| if node.cosine < 0.0 { beam } else { 0.0 })
    }

    /// The gains of the beam with the highest score, by a compass search over its roots.
    fn best(&self, score: fn(&Self, &[f64]) -> f64) -> Vec<f64> {
        let count = self.order.0 / 2;
        let mut roots: Vec<f64> = (0..count).map(|i| -(i as f64 + 0.5) / count as f64).collect();
        let (mut best, mut step) = (score(self, &roots), 0.1);
        while step > 1e-8 {
            let before = best;
            for (index, change) in (0..count).flat_map(|index| [(index, step), (index, -step)]) {
                let kept = roots[index];
                roots[index] += change;
                match score(self, &roots) {
                    better if better > best => best = better,
                    _ => roots[index] = kept,
                }
            }
            if best == before {
                step /= 2.0;
            }
        }
        let moment =
            |n| self.integral(&roots, |node, beam| beam * self.geometry.zonal(n, node.angle));
        (0..=self.order.0).map(|n| moment(n) / moment(0)).collect()
    }
}
