use periphon_dsp::units::gain_to_db;

/// The peak level of each channel, falling slowly enough to be read.
#[derive(Clone, Default)]
pub struct Levels {
    decibels: Vec<f32>,
}

impl Levels {
    const FLOOR: f32 = -60.0;
    const FALL_PER_SECOND: f32 = 40.0;
    /// An overload stays visible for 0.3 s at most.
    const CEILING: f32 = 12.0;

    pub fn update(&mut self, peaks: &[f32], elapsed_seconds: f32) {
        self.decibels.resize(peaks.len(), Self::FLOOR);
        for (level, &peak) in self.decibels.iter_mut().zip(peaks) {
            let fallen = *level - Self::FALL_PER_SECOND * elapsed_seconds;
            *level = fallen.max(gain_to_db(peak.into()) as f32).clamp(Self::FLOOR, Self::CEILING);
        }
    }

    pub fn channels(&self) -> usize {
        self.decibels.len()
    }

    /// From 0 at -60 dB to 1 at full scale. A channel that the host lacks is silent.
    pub fn height(&self, channel: usize) -> f32 {
        self.decibels.get(channel).map_or(0.0, |level| (1.0 - level / Self::FLOOR).min(1.0))
    }

    /// For each channel, from 0 at `range` decibels below the loudest channel to 1 at it.
    pub fn relative(&self, range: f32) -> Vec<f32> {
        let loudest =
            self.decibels.iter().fold(Self::FLOOR + range, |most, &level| most.max(level));
        self.decibels.iter().map(|level| (1.0 + (level - loudest) / range).max(0.0)).collect()
    }

    pub fn is_over(&self, channel: usize) -> bool {
        self.decibels.get(channel).is_some_and(|&level| level > 0.0)
    }

    pub fn is_silent(&self) -> bool {
        self.decibels.iter().all(|&level| level <= Self::FLOOR)
    }
}
