//! Where the sound on an incoming bus comes from.

use super::{Card, Projection, Sphere};
use crate::{Background, Plugin, theme};
use egui::Ui;
use periphon_dsp::engine::{Metered, Port};
use periphon_dsp::nalgebra::DMatrix;
use periphon_dsp::spatial::weights::{Geometry, Weights};
use periphon_dsp::spatial::{Order, harmonics::fill_harmonics, order_and_degree};
use std::sync::Arc;

/// Higher orders would add more work than a map of this size can show.
const HIGHEST_ORDER: Order = Order(7);
const RANGE_DB: f32 = 20.0;
/// The map is scaled to its loudest direction, but not to one below -70 dB.
const QUIETEST_PEAK: f32 = 1e-7;
const SECONDS_BETWEEN_LOOKS: f64 = 0.06;
const SETTLING_SECONDS: f32 = 0.12;

/// Recent frames of each input channel.
type Excerpt = Arc<Vec<Vec<f32>>>;

#[derive(Default)]
pub struct EnergyMap {
    excerpt: Excerpt,
    taken_at: f64,
    measured: Background<(Port, Excerpt), Vec<f32>>,
    shown: Vec<f32>,
}

impl EnergyMap {
    /// Fills a card with the map, and returns the map for drawing on.
    pub fn show(&mut self, ui: &Ui, card: &Card, plugin: &Plugin) -> Sphere {
        self.update(ui, plugin);
        let sphere = Sphere::new(&card.painter, card.figure(), Projection::Panorama);
        let peak = self.shown.iter().fold(QUIETEST_PEAK, |peak, &energy| peak.max(energy));
        let colour = |energy: &f32| theme::heat(1.0 + 10.0 * (energy / peak).log10() / RANGE_DB);
        if self.shown.is_empty() {
            sphere.ground();
            card.caption("No signal", theme::MUTED);
        } else {
            sphere.fill(self.shown.iter().map(colour));
            card.colour_scale([&format!("-{RANGE_DB} dB"), "loudest"], theme::heat);
        }
        sphere.graticule();
        sphere
    }

    fn update(&mut self, ui: &Ui, plugin: &Plugin) {
        let port = match plugin.report::<Metered>() {
            Some(metered) => metered.bus,
            None => plugin.status().summary.as_ref().map(|summary| summary.input),
        };
        let Some(port) = port.filter(|_| !plugin.input_levels().is_silent()) else {
            return self.shown.clear();
        };
        let (time, elapsed) = ui.input(|input| (input.time, input.unstable_dt));
        if time - self.taken_at >= SECONDS_BETWEEN_LOOKS {
            (self.excerpt, self.taken_at) =
                (Arc::new(plugin.backend.recent_input().to_vec()), time);
        }
        let input = (port, self.excerpt.clone());
        let work = |(port, excerpt): (Port, Excerpt)| energies(port, &excerpt);
        let Some(measured) = self.measured.get(ui.ctx(), input, work) else { return };
        self.shown.resize(measured.len(), 0.0);
        let step = 1.0 - (-elapsed / SETTLING_SECONDS).exp();
        for (shown, measured) in self.shown.iter_mut().zip(measured) {
            *shown += step * (measured - *shown);
        }
    }
}

/// The mean square of a beam to each of [`Sphere::samples`]. The beams have max-rE weights,
/// whose side lobes are about as far down as the map's range.
fn energies(port: Port, channels: &[Vec<f32>]) -> Vec<f32> {
    let order = port.order().unwrap_or_default().min(HIGHEST_ORDER);
    let weights = Weights::MaxRe.gains(order, Geometry::Sphere);
    let frames = channels.first().map_or(0, Vec::len).max(1);
    let mut signals = DMatrix::<f64>::zeros(frames, order.channels());
    for (acn, column) in signals.as_mut_slice().chunks_exact_mut(frames).enumerate() {
        let (channel, from_n3d) = port.channel(acn);
        let gain = weights[order_and_degree(acn).0] / from_n3d / order.channels() as f64;
        for (target, &sample) in column.iter_mut().zip(channels.get(channel).into_iter().flatten())
        {
            *target =
                if sample.is_finite() { gain * f64::from(sample.clamp(-1e3, 1e3)) } else { 0.0 };
        }
    }
    let mut beams = DMatrix::<f64>::zeros(order.channels(), Sphere::samples().count());
    let columns = beams.as_mut_slice().chunks_exact_mut(order.channels());
    columns.zip(Sphere::samples()).for_each(|(beam, to)| fill_harmonics(order, to, beam));
    let weighted = signals.transpose() * &signals * &beams;
    let pairs = beams.column_iter().zip(weighted.column_iter());
    pairs.map(|(beam, weighted)| (beam.dot(&weighted).max(0.0) / frames as f64) as f32).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use periphon_dsp::engine::Setup;
    use periphon_dsp::spatial::{Direction, Normalization};
    use periphon_stages::encoder;

    #[test]
    fn the_map_peaks_at_an_encoded_source_in_every_convention() {
        for convention in Normalization::ALL {
            let name = convention.name();
            let settings = format!("order=3 azimuth=-110 elevation=25 normalization={name}");
            let setup = Setup::new(&encoder::STAGE, 48e3, 1).with(&settings).unwrap();
            let bus = setup.engine().unwrap().render(&[vec![0.5; 64]]);
            let map = energies(Port::Bus(Order(3), convention), &bus);
            let (_, loudest) =
                map.iter().zip(Sphere::samples()).max_by(|a, b| a.0.total_cmp(b.0)).unwrap();
            assert!(loudest.angle_to(Direction::from_degrees(-110.0, 25.0)) < 1.0, "{name}");
        }
    }
}
