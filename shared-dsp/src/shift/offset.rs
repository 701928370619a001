use super::ShiftSpec;
use crate::filters::Glide;
use crate::spatial::Vector;

/// A smoothed offset that stays within a sphere.
pub struct OffsetGlide {
    axes: [Glide; 3],
    reach: f64,
}

impl OffsetGlide {
    pub fn new(spec: &ShiftSpec, glide: Glide) -> Self {
        Self { axes: [glide; 3], reach: spec.reach }
    }

    pub fn value(&self) -> Vector {
        self.axes.map(|axis| axis.value()).into()
    }

    pub fn jump(&mut self, offset: Vector) {
        let held = offset.cap_magnitude(self.reach);
        self.axes.iter_mut().zip(&held).for_each(|(axis, &target)| axis.jump(target));
    }

    /// Moves on by one tick, and says whether the offset changed.
    pub fn advance(&mut self, offset: Vector) -> bool {
        let held = offset.cap_magnitude(self.reach);
        let axes = self.axes.iter_mut().zip(&held);
        axes.fold(false, |moved, (axis, &target)| axis.advance(target) | moved)
    }
}
