//! From spherical harmonics to the loudspeakers of a sphere or a dome: eq. 8 of the paper in three
//! dimensions (its section 2.2), solved for the directions that there are.
//!
//! At ear height a wave from below is the same as its mirror image from above. So a dome is
//! completed by the images of its loudspeakers, and each loudspeaker plays its image's signal too.

use nalgebra::{DMatrix, SymmetricEigen};
use periphon_dsp::kernels::ColumnRotation;
use periphon_dsp::layout::Layout;
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::{Direction, Order, grid};

/// That of the largest sphere.
const HIGHEST_ORDER: Order = ColumnRotation::HIGHEST_ORDER;
/// An image is added if no loudspeaker is within this share of their usual spacing.
const FREE_PLACE: f64 = 0.8;
/// Every mode of an even sphere has the strength 1. Weaker ones than this are not made up in full,
/// which keeps the strain on the loudspeakers below 7 dB.
const WEAKEST_MODE: f64 = 0.2;
/// The share of an order's modes that a rig has to play, to hold that order.
const HELD_SHARE: f64 = 0.9;

pub(super) struct Dome {
    mains: usize,
    /// The loudspeakers and then the images, each with the loudspeaker that plays it.
    points: Vec<(usize, Direction)>,
}

impl Dome {
    pub fn new(layout: &Layout) -> Self {
        let real: Vec<Direction> = layout.mains().map(|main| main.direction()).collect();
        let spacing = grid::usual_spacing(&real);
        let clearance = |way: Direction| way.angle_to(real[grid::nearest(&real, way)]);
        let images =
            layout.mains().map(|main| Direction::from_degrees(main.azimuth, -main.elevation));
        let is_open = clearance(-Direction::UP) > spacing;
        let images = images.enumerate().filter(|&(_, image)| {
            is_open && image.elevation() < 0.0 && clearance(image) > FREE_PLACE * spacing
        });
        Self { mains: real.len(), points: real.iter().copied().enumerate().chain(images).collect() }
    }

    pub fn own_order(&self) -> Order {
        let holds = |order: &Order| {
            let harmonics = self.harmonics(*order);
            let strengths = self.overlaps(&harmonics).symmetric_eigenvalues();
            strengths.map(|strength| (strength / WEAKEST_MODE).min(1.0)).mean() >= HELD_SHARE
        };
        let orders = (2..=Order::fitting(self.points.len()).min(HIGHEST_ORDER).0).map(Order);
        orders.take_while(holds).last().unwrap_or(Order(1))
    }

    /// A row for each main loudspeaker, and a column for each harmonic.
    pub fn gains(&self, order: Order) -> DMatrix<f64> {
        let harmonics = self.harmonics(order);
        let mut modes = SymmetricEigen::new(self.overlaps(&harmonics));
        modes.eigenvalues.apply(|strength| *strength = strength.max(WEAKEST_MODE).recip());
        let of_points = harmonics * modes.recompose() / self.points.len() as f64;
        let plays = |main, point: usize| f64::from(self.points[point].0 == main);
        DMatrix::from_fn(self.mains, self.points.len(), plays) * of_points
    }

    fn harmonics(&self, order: Order) -> DMatrix<f64> {
        let values = self.points.iter().flat_map(|&(_, direction)| harmonics(order, direction));
        DMatrix::from_row_iterator(self.points.len(), order.channels(), values)
    }

    fn overlaps(&self, harmonics: &DMatrix<f64>) -> DMatrix<f64> {
        harmonics.transpose() * harmonics / self.points.len() as f64
    }
}
