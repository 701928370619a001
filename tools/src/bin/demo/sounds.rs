//! The demo's dry sounds. Each is one channel, with bright attacks or edges that are easy to locate.

use std::f64::consts::TAU;

pub struct Synthesizer {
    pub rate: f64,
    pub random: fastrand::Rng,
}

/// In hertz, for semitones above A2.
fn pitch(semitones: i32) -> f64 {
    110.0 * 2f64.powf(f64::from(semitones) / 12.0)
}

/// Rises from the start of a sound and falls to its end, each in `fade` seconds.
fn swell(time: f64, length: f64, fade: f64) -> f64 {
    (TAU / 4.0 * (time.min(length - time) / fade).clamp(0.0, 1.0)).sin().powi(2)
}

impl Synthesizer {
    fn generate(&mut self, seconds: f64, mut sample: impl FnMut(f64, f64) -> f64) -> Vec<f32> {
        let frames = 0..(seconds * self.rate) as usize;
        frames
            .map(|frame| sample(frame as f64 / self.rate, self.random.f64() - 0.5) as f32)
            .collect()
    }

    /// Sung vowels, each after a hiss: the harmonics of a pitch under three formants.
    pub fn voice(&mut self, seconds: f64) -> Vec<f32> {
        const SYLLABLE: f64 = 0.75;
        const TUNE: [i32; 8] = [12, 15, 14, 12, 7, 10, 12, 7];
        /// In hertz, as Peterson and Barney (1952) measured them for men: ah, eh, oo and ee.
        const VOWELS: [[f64; 3]; 4] = [
            [730.0, 1090.0, 2440.0],
            [530.0, 1840.0, 2480.0],
            [300.0, 870.0, 2240.0],
            [270.0, 2290.0, 3010.0],
        ];
        let (rate, mut phase, mut last_noise) = (self.rate, 0.0, 0.0);
        self.generate(seconds, |time, noise| {
            let (index, within) = ((time / SYLLABLE) as usize, time % SYLLABLE);
            let hertz = pitch(TUNE[index % TUNE.len()]) * (1.0 + 0.012 * (TAU * 5.3 * time).sin());
            phase += hertz / rate;
            let partial = |number: f64| {
                let resonance =
                    |formant: &f64| 1.0 / (1.0 + ((number * hertz - formant) / 110.0).powi(2));
                let formants: f64 = VOWELS[index % VOWELS.len()].iter().map(resonance).sum();
                (0.25 / number + formants) / number.sqrt() * (TAU * number * phase).sin()
            };
            let sung: f64 = (1..=20).map(f64::from).map(partial).sum();
            let hiss = noise - std::mem::replace(&mut last_noise, noise);
            0.12 * sung * swell(within - 0.1, SYLLABLE - 0.14, 0.06)
                + 0.05 * hiss * swell(within, 0.13, 0.04)
        })
    }

    /// Karplus and Strong's string, a loop of noise that is smoothed on every pass, on each `step`.
    pub fn strings(&mut self, seconds: f64, step: f64, tune: &[i32]) -> Vec<f32> {
        let (ring, mut samples) = (self.rate as usize, self.generate(seconds, |_, _| 0.0));
        let starts = (0..samples.len() - ring).step_by((step * self.rate) as usize);
        for (start, &semitones) in starts.zip(tune.iter().cycle()) {
            let period = (self.rate / pitch(semitones) + 0.5).round() as usize;
            let mut string = Vec::from_iter((0..period).map(|_| self.random.f32() - 0.5));
            let mean = string.iter().sum::<f32>() / period as f32;
            for (frame, sample) in samples[start..start + ring].iter_mut().enumerate() {
                let (here, fade) = (frame % period, 1.0 - frame as f32 / ring as f32);
                *sample += 0.3 * fade * fade * (string[here] - mean);
                string[here] = 0.5 * (string[here] + string[(here + 1) % period]);
            }
        }
        samples
    }

    /// A propeller: a low buzz, and the wind of its blades.
    pub fn propeller(&mut self, seconds: f64) -> Vec<f32> {
        self.generate(seconds, |time, noise| {
            let blades = TAU * pitch(-5) * time;
            let buzz: f64 = (1..=30).map(f64::from).map(|n| (n * blades + n * n).sin() / n).sum();
            (0.13 * buzz + 0.12 * noise * (1.0 + blades.sin())) * swell(time, seconds, 1.0)
        })
    }

    /// Two low notes that beat slowly.
    pub fn drone(&mut self, seconds: f64) -> Vec<f32> {
        let notes =
            [(pitch(-12), 1.0), (pitch(-12) + 0.15, 0.4), (pitch(-5), 0.5), (pitch(0), 0.3)];
        self.generate(seconds, |time, _| {
            let chord: f64 =
                notes.iter().map(|(hertz, gain)| gain * (TAU * hertz * time).sin()).sum();
            0.03 * chord * swell(time, seconds, 4.0)
        })
    }
}
