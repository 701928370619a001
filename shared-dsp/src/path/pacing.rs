//! Constant speed along a curve whose own parameter runs unevenly.

/// The curve's length up to each of some evenly spaced values of its parameter.
#[derive(Clone, Debug)]
pub(super) struct Pacing {
    stretches: Vec<Stretch>,
    /// The stretch at each of some evenly spaced shares of the length, so that a search is short.
    milestones: Vec<usize>,
    length: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Stretch {
    start: f64,
    /// The inverse of its length, or 0 if it has none.
    per_length: f64,
    /// In rising powers of the share of the stretch that has been passed.
    parameter: [f64; 4],
}

impl Pacing {
    pub fn new(stretches: usize) -> Self {
        let milestones = vec![0; stretches + 2];
        Self { stretches: vec![Stretch::default(); stretches], milestones, length: 0.0 }
    }

    /// Takes the speed for each parameter from 0 to 1. It may step where two stretches meet.
    pub fn measure(&mut self, speed: impl Fn(f64) -> f64) {
        const INSIDE: f64 = 1e-9;
        // Any steeper, and the cubic would run backwards.
        const STEEPEST: f64 = 3.0;
        let (count, mut start) = (self.stretches.len() as f64, 0.0);
        for (index, stretch) in self.stretches.iter_mut().enumerate() {
            let [first, middle, last] =
                [INSIDE, 0.5, 1.0 - INSIDE].map(|part| speed((index as f64 + part) / count));
            let length = (first + 4.0 * middle + last) / 6.0;
            // The parameter's pace at both ends, against its mean over the stretch.
            let [from, to] = [first, last].map(|speed| (length / speed).min(STEEPEST));
            let hermite = [index as f64, from, 3.0 - 2.0 * from - to, from + to - 2.0];
            let per_length = if length.is_normal() { length.recip() } else { 0.0 };
            *stretch = Stretch { start, per_length, parameter: hermite.map(|term| term / count) };
            start += length;
        }
        self.length = start;
        let mut index = 0;
        for (place, milestone) in self.milestones.iter_mut().enumerate() {
            let distance = place as f64 / count * self.length;
            let later = self.stretches[index + 1..].iter();
            index += later.take_while(|stretch| stretch.start <= distance).count();
            *milestone = index;
        }
    }

    /// The share of the length that lies before a stretch, or 1 past the last.
    pub fn share_before(&self, stretch: usize) -> f64 {
        self.stretches.get(stretch).map_or(1.0, |it| it.start / self.length.max(f64::MIN_POSITIVE))
    }

    /// The parameter at a share of the length. A cubic keeps the speed free of steps, which
    /// Doppler would make audible.
    #[inline(always)]
    pub fn parameter(&self, share: f64) -> f64 {
        let distance = share * self.length;
        let place = (share * self.stretches.len() as f64) as u32 as usize;
        let near = &self.stretches[self.milestones[place]..=self.milestones[place + 1]];
        let index = near[1..].partition_point(|stretch| stretch.start <= distance);
        let Stretch { start, per_length, parameter: [a, b, c, d] } = near[index];
        let x = ((distance - start) * per_length).clamp(0.0, 1.0);
        (a + b * x) + (c + d * x) * (x * x)
    }
}

#[cfg(test)]
mod tests {
    use super::Pacing;

    /// With a steady speed in each stretch, the length up to any parameter is a plain sum.
    #[test]
    fn finds_a_share_among_stretches_of_very_different_lengths() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in [1, 2, 3, 48, 777] {
            let speeds: Vec<f64> = (0..count).map(|_| 10f64.powi(random.i32(-12..3))).collect();
            let mut pacing = Pacing::new(count);
            pacing.measure(|parameter| speeds[(parameter * count as f64) as usize]);
            let length_to = |parameter: f64| -> f64 {
                let passed = |index| (parameter * count as f64 - index as f64).clamp(0.0, 1.0);
                speeds.iter().enumerate().map(|(index, speed)| speed * passed(index)).sum()
            };
            let milestones = (0..=count).map(|place| place as f64 / count as f64);
            let near = milestones.flat_map(|share| [share.next_down(), share, share.next_up()]);
            for share in near.chain((0..500).map(|_| random.f64())) {
                let found = length_to(pacing.parameter(share.clamp(0.0, 1.0))) / length_to(1.0);
                assert!((found - share).abs() < 1e-9, "{found} for {share} of {count} stretches");
            }
        }
    }
}
