//! The spectrum of W, smoothed over frequency and time.

use egui::Ui;
use periphon_dsp::filters::fir::Fourier;
use periphon_stages::strip::Meters;
use periphon_ui::Plugin;
use periphon_ui::views::Scale;
use std::f64::consts::PI;
use std::ops::RangeInclusive;

pub const HERTZ: RangeInclusive<f64> = 20.0..=20_000.0;
const POINTS: usize = 160;
/// In octaves.
const BAND: f64 = 1.0 / 6.0;
const SETTLING_SECONDS: f64 = 0.15;

pub struct Spectrum {
    fourier: Fourier,
    /// The mean square in the band round each point, so that pink noise is flat.
    powers: Vec<f64>,
}

impl Default for Spectrum {
    fn default() -> Self {
        Self { fourier: Fourier::new(Meters::FRAMES), powers: Vec::new() }
    }
}

impl Spectrum {
    pub fn update(&mut self, ui: &Ui, plugin: &Plugin) {
        let Some(meters) = plugin.report::<Meters>().filter(|_| !plugin.input_levels().is_silent())
        else {
            return self.powers.clear();
        };
        let frames = Meters::FRAMES as f64;
        let hann = |(frame, sample): (usize, f32)| {
            f64::from(sample) * (PI * frame as f64 / frames).sin().powi(2)
        };
        let bins =
            self.fourier.spectrum(&meters.recent().enumerate().map(hann).collect::<Vec<_>>());
        // The window has 3/8 of the power, and the bins hold one half of the spectrum.
        let (scale, spacing) =
            (2.0 / (0.375 * frames * frames), plugin.setup().sample_rate / frames);
        let step = 1.0 - (-f64::from(ui.input(|input| input.unstable_dt)) / SETTLING_SECONDS).exp();
        self.powers.resize(POINTS, 0.0);
        for (power, hertz) in self.powers.iter_mut().zip(Scale::hertz(HERTZ).samples(POINTS)) {
            let [low, high] = [-0.5, 0.5].map(|side: f64| hertz * (side * BAND).exp2() / spacing);
            let inside = bins.iter().enumerate().take(high as usize + 2).skip(low as usize);
            let share = |bin: f64| ((bin + 0.5).min(high) - (bin - 0.5).max(low)).max(0.0);
            let sum: f64 = inside.map(|(bin, value)| share(bin as f64) * value.norm_sqr()).sum();
            *power += step * (scale * sum - *power);
        }
    }

    /// In hertz, and decibels against full scale. There are none in silence.
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        Scale::hertz(HERTZ)
            .samples(POINTS)
            .zip(self.powers.iter().map(|power| 10.0 * power.log10()))
    }
}
