//! Measures of a room's response.

use periphon_dsp::Complex64;
use realfft::RealFftPlanner;

pub fn spectrum(samples: &[f32], size: usize) -> Vec<Complex64> {
    let mut padded: Vec<f64> = samples.iter().map(|&x| x.into()).collect();
    padded.resize(size, 0.0);
    let transform = RealFftPlanner::new().plan_fft_forward(size);
    let mut bins = transform.make_output_vec();
    transform.process(&mut padded, &mut bins).unwrap();
    bins
}

/// The power over time in a band, summed over the channels. An octave has a `q` of √2.
pub fn band_power(channels: &[Vec<f32>], sample_rate: f64, centre: f64, q: f64) -> Vec<f64> {
    let frames = channels[0].len();
    let size = (frames + 4096).next_power_of_two();
    let inverse = RealFftPlanner::new().plan_fft_inverse(size);
    let (mut power, mut band) = (vec![0.0; frames], vec![0.0; size]);
    for channel in channels {
        let mut bins = spectrum(channel, size);
        for (index, bin) in bins.iter_mut().enumerate() {
            let ratio = index as f64 * sample_rate / size as f64 / centre;
            *bin /= (1.0 + (q * (ratio - 1.0 / ratio)).powi(16)).sqrt();
        }
        inverse.process(&mut bins, &mut band).unwrap();
        power.iter_mut().zip(&band).for_each(|(sum, x)| *sum += x * x);
    }
    power
}

/// T30 of ISO 3382: a line fitted to the backward integral from −5 to −35 dB.
pub fn decay_time(power: &[f64], sample_rate: f64) -> f64 {
    let total: f64 = power.iter().sum();
    let levels = power.iter().scan(total, |left, power| {
        *left -= power;
        Some(10.0 * (*left / total).log10())
    });
    let curve: Vec<f64> = levels.skip_while(|&db| db > -5.0).take_while(|&db| db > -35.0).collect();
    let centred = |index: usize| index as f64 - (curve.len() - 1) as f64 / 2.0;
    let covariance: f64 = curve.iter().enumerate().map(|(index, db)| centred(index) * db).sum();
    let variance: f64 = (0..curve.len()).map(|index| centred(index).powi(2)).sum();
    -60.0 * variance / covariance / sample_rate
}

/// Abel and Huang's measure: the share of samples beyond one standard deviation, over noise's.
pub fn echo_density(samples: &[f32]) -> f64 {
    let deviation =
        (samples.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / samples.len() as f64).sqrt();
    let beyond = samples.iter().filter(|&&x| f64::from(x).abs() > deviation).count();
    beyond as f64 / samples.len() as f64 / 0.3173
}

/// The geometric mean of the powers from 50 Hz to 16 kHz, over their mean. Noise, whose powers are
/// exponentially distributed, has exp(−γ) = 0.561.
pub fn flatness(samples: &[f32], sample_rate: f64) -> f64 {
    let size = samples.len().next_power_of_two();
    let bin = |hertz: f64| (hertz / sample_rate * size as f64) as usize;
    let bins = &spectrum(samples, size)[bin(50.0)..bin(16_000.0)];
    let mean = |of: fn(f64) -> f64| {
        bins.iter().map(|bin| of(bin.norm_sqr())).sum::<f64>() / bins.len() as f64
    };
    mean(f64::ln).exp() / mean(|power| power)
}
