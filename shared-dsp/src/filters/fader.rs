use super::Glide;
use crate::kernels::Lane;

/// A smoothed gain, with its ramp over the present tick.
pub struct Fader {
    glide: Glide,
    from: f32,
    to: f32,
}

impl Fader {
    pub fn new(sample_rate: f64) -> Self {
        Self { glide: Glide::new(sample_rate), from: 0.0, to: 0.0 }
    }

    pub fn jump(&mut self, gain: f64) {
        self.glide.jump(gain);
        (self.from, self.to) = (gain as f32, gain as f32);
    }

    /// Says whether the gain moves in this tick.
    pub fn advance(&mut self, target: f64) -> bool {
        let moves = self.glide.advance(target);
        (self.from, self.to) = (self.to, self.glide.value() as f32);
        moves
    }

    pub fn rests_at(&self, gain: f32) -> bool {
        self.from == gain && self.to == gain
    }

    pub fn ramp(&self) -> Lane {
        Lane::ramp(self.from, self.to)
    }
}
