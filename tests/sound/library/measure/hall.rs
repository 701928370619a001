//! A shoebox with its first image sources and a tail of noise, and a recorder in it.

use periphon_dsp::filters::fir::Fourier;
use periphon_dsp::kernels::bank::Section;
use periphon_dsp::layout::{Band, Layout, Loudspeaker};
use periphon_dsp::measure::{Known, Microphone, Recording, Report, Sweeps, Topic};
use periphon_dsp::spatial::Vector;
use periphon_dsp::{Complex64, Result};
use std::f64::consts::TAU;

/// From the microphone to the walls, each way along x, y and z.
const WALLS: [[f64; 2]; 3] = [[6.3, -5.6], [5.2, -5.9], [5.0, -1.3]];
const LEAD: f64 = 0.7;

#[derive(Clone)]
pub struct Source {
    pub place: Loudspeaker,
    pub bands: Vec<Band>,
    pub is_subwoofer: bool,
    /// In seconds.
    pub latency: f64,
}

#[derive(Clone)]
pub struct Hall {
    pub rig: Vec<Source>,
    /// Each channel's share of pressure, its velocity, and its place.
    pub capsules: Vec<(f64, Vector, Vector)>,
    pub microphone: Microphone,
    pub rate: f64,
    pub drift: f64,
    /// Against a sweep from 1 m.
    pub noise: f64,
    /// The floor's reflection at a frequency.
    pub floor: fn(f64) -> Complex64,
    pub walls: f64,
}

impl Hall {
    /// Eight loudspeakers round an ambiX microphone.
    pub fn new() -> Self {
        let source = |channel: usize| {
            let (azimuth, elevation) =
                (45.0 * channel as f64 - 190.0, [0.0, 35.0, -8.0][channel % 3]);
            let place =
                Loudspeaker::new(channel, azimuth, elevation, 2.6 + 0.45 * (channel % 5) as f64);
            Source { place, bands: Vec::new(), is_subwoofer: false, latency: 0.0 }
        };
        let velocities = [Vector::zeros(), Vector::y(), Vector::z(), Vector::x()];
        Self {
            rig: (1..=8).map(source).collect(),
            capsules: velocities.map(|axis| (1.0 - axis.norm(), axis, Vector::zeros())).into(),
            microphone: Microphone::ambix(),
            rate: 48e3,
            drift: 100e-6,
            noise: 0.01,
            floor: |_| 0.9.into(),
            walls: 0.85,
        }
    }

    pub fn with_omni(mut self) -> Self {
        self.capsules.truncate(1);
        Self { microphone: Microphone::omnidirectional(), ..self }
    }

    pub fn with_tetrahedron(self) -> Self {
        let corners = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];
        let facings = corners.map(|corner| Vector::from(corner).normalize());
        let table = (1..).zip(facings).map(|(channel, to)| Loudspeaker::at(channel, 0.015 * to));
        let microphone = Microphone::tetrahedral(&Layout::new("", table.collect())).unwrap();
        Self { capsules: facings.map(|to| (0.5, 0.5 * to, 0.015 * to)).into(), microphone, ..self }
    }

    pub fn layout(&self) -> Layout {
        let listed = |source: &Source| Loudspeaker { gain: 1.0, ..source.place.clone() };
        Layout::new("listed", self.rig.iter().map(listed).collect())
    }

    pub fn known(&self) -> Known {
        let mut known = Known::default();
        (known.layout, known.distance) = (Some(self.layout()), Some(self.rig[0].place.distance));
        known
    }

    pub fn sweeps(&self) -> Sweeps {
        Sweeps::on_channels(self.rig.len(), 0.5).unwrap()
    }

    pub fn record(&self) -> Vec<Vec<f32>> {
        let (sweeps, rate) = (self.sweeps(), self.rate * (1.0 + self.drift));
        let fourier = Fourier::new((rate as usize).next_power_of_two());
        let mut random = fastrand::Rng::with_seed(1);
        let frames = ((LEAD + sweeps.seconds_in_all() + 1.5) * rate) as usize;
        let mut noise =
            |_| (0..frames).map(|_| (random.f32() - 0.5) * 2.45 * self.noise as f32).collect();
        let mut channels: Vec<Vec<f32>> = self.capsules.iter().map(&mut noise).collect();
        let paths: Vec<_> =
            self.rig.iter().map(|source| self.paths(source, &fourier, rate)).collect();
        for (channel, start) in sweeps.turns() {
            let start = start + self.rig[channel - 1].latency;
            let first = ((LEAD + start) * rate).ceil();
            let sweep = fourier.spectrum(&sweeps.signal(rate, first / rate - LEAD - start));
            for (recorded, path) in channels.iter_mut().zip(&paths[channel - 1]) {
                let heard: Vec<Complex64> = sweep.iter().zip(path).map(|(a, b)| a * b).collect();
                let samples =
                    recorded[first as usize..].iter_mut().zip(fourier.impulse_response(&heard));
                samples.for_each(|(sample, heard)| *sample += heard as f32);
            }
        }
        channels
    }

    /// From a loudspeaker's input to each channel.
    fn paths(&self, source: &Source, fourier: &Fourier, rate: f64) -> Vec<Vec<Complex64>> {
        let frequencies = fourier.frequencies(rate);
        let own = |&hertz: &f64| {
            let (cut_off, cut) = if source.is_subwoofer { (25.0, 100.0) } else { (60.0, 1e6) };
            let low_pass = Section::low_pass(cut, 0.707, 1e7).response(hertz, 1e7).powi(2);
            source.place.gain
                * low_pass
                * Section::high_pass(cut_off, 0.707, 1e7).response(hertz, 1e7)
        };
        let curves: Vec<_> = source.bands.iter().map(|band| band.curve()).collect();
        let colour =
            |&at: &f64| 10f64.powf(curves.iter().map(|x| x(at.min(23e3))).sum::<f64>() / 20.0);
        let colour = fourier.minimum_phase(&frequencies.iter().map(colour).collect::<Vec<_>>());
        let own: Vec<Complex64> =
            frequencies.iter().map(own).zip(colour).map(|(a, b)| a * b).collect();
        let position = source.place.position();
        let mirrored =
            |axis: usize, wall: f64| position + Vector::ith(axis, 2.0 * (wall - position[axis]));
        let images = (0..6).map(|index| mirrored(index / 2, WALLS[index / 2][index % 2]));
        let images: Vec<Vector> = [position].into_iter().chain(images).collect();
        let mut random = fastrand::Rng::with_seed(source.place.channel as u64);
        let path = |&(pressure, velocity, place): &(f64, Vector, Vector)| {
            // It starts after 35 ms, and falls by 60 dB in 1.5 s.
            let tail = (0..(0.45 * rate) as usize).map(|frame| {
                let time = frame as f64 / rate;
                let level = if time > 0.035 { 6.0 * self.walls / rate.sqrt() } else { 0.0 };
                level * (random.f64() - 0.5) * (-4.6 * time).exp()
            });
            let mut bins = fourier.spectrum(&tail.collect::<Vec<_>>());
            for (index, image) in images.iter().enumerate() {
                let metres = (image - place).norm();
                let step = Complex64::cis(-TAU * frequencies[1] * metres / 343.0);
                let mut wave =
                    Complex64::from((pressure + velocity.dot(&image.normalize())) / metres);
                for (bin, &hertz) in bins.iter_mut().zip(&frequencies) {
                    *bin += match index {
                        0 => wave,
                        6 => wave * (self.floor)(hertz),
                        _ => wave * self.walls,
                    };
                    wave *= step;
                }
            }
            bins.iter().zip(&own).map(|(room, own)| room * own).collect()
        };
        self.capsules.iter().map(path).collect()
    }

    pub fn read(&self, channels: &[Vec<f32>], known: &Known) -> Result<Report> {
        let recording = Recording::new(channels, self.rate, &self.microphone)?;
        Report::new(&recording.listen(&self.sweeps(), &mut |_| Ok(()))?, known)
    }

    pub fn measure(&self, known: &Known) -> Report {
        self.read(&self.record(), known).unwrap()
    }
}

pub fn faults(report: &Report) -> Vec<(Topic, Vec<usize>)> {
    let faults = report.findings.iter().filter(|finding| finding.is_fault());
    faults.map(|fault| (fault.topic, fault.channels.clone())).collect()
}
