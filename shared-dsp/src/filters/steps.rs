use crate::kernels::TICK;
use nalgebra::Vector4;
use std::collections::VecDeque;
use std::f64::consts::TAU;

/// Removes the steps from automation that arrives once per block, one call per tick.
///
/// The ear finds far smaller steps in a delay than in a gain. This is a Blackman–Harris window,
/// 85 dB down from 43 Hz on (1024 frames at 44.1 kHz). It lags by 45 ms and never overshoots.
#[derive(Clone)]
pub struct StepSmoother {
    window: Vec<f64>,
    past: VecDeque<Vector4<f64>>,
    /// How many of the latest values are the same.
    alike: usize,
}

impl StepSmoother {
    const SECONDS: f64 = 0.09;
    /// In seconds, behind a steady movement.
    pub const LAG: f64 = Self::SECONDS / 2.0;

    pub fn new(sample_rate: f64) -> Self {
        let ticks = (Self::SECONDS * sample_rate / TICK as f64).ceil();
        let weight = |tick: usize| {
            let phase = TAU * (tick as f64 + 0.5) / ticks;
            let terms = [0.35875, -0.48829, 0.14128, -0.01168].into_iter().zip(0..);
            terms.map(|(gain, k)| gain * (f64::from(k) * phase).cos()).sum::<f64>() / 0.35875
        };
        let window: Vec<f64> = (0..ticks as usize).map(|tick| weight(tick) / ticks).collect();
        Self { past: vec![Vector4::zeros(); window.len()].into(), alike: window.len(), window }
    }

    pub fn jump(&mut self, value: Vector4<f64>) {
        self.past.iter_mut().for_each(|past| *past = value);
        self.alike = self.past.len();
    }

    /// Lands exactly on a value that stays.
    pub fn advance(&mut self, value: Vector4<f64>) -> Vector4<f64> {
        self.alike = if self.past[0] == value { self.alike.saturating_add(1) } else { 1 };
        if self.alike > self.past.len() {
            return value;
        }
        self.past.pop_back();
        self.past.push_front(value);
        let terms = self.past.iter().zip(&self.window);
        value + terms.fold(Vector4::zeros(), |sum, (past, &weight)| sum + (past - value) * weight)
    }
}
