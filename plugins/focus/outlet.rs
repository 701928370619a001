//! What takes the focus's harmonics to the output.

use super::speakers::Speakers;
use periphon_dsp::filters::near_field;
use periphon_dsp::kernels::bank::FilterBank;
use periphon_dsp::kernels::{Lane, Span};

/// The near field that the loudspeakers will add, and that has to be divided out.
#[derive(Clone)]
pub(super) struct NearField {
    /// The distances for which the harmonics are filtered, each into lanes of its own. `None` is
    /// infinitely far.
    pub radii: Vec<Option<f64>>,
    /// Of the farthest loudspeaker.
    pub farthest: f64,
    pub is_of_lines: bool,
}

impl NearField {
    /// A line source's near field is i⁻ⁿ·Hₙ(kr)/H₀(kr) = 1 + n²/(2ikr) + …, and a point's has
    /// n·(n + 1) there. So in order n a line is a point that is farther by this factor. The two
    /// part only near kr = n, which is heard next to the loudspeakers alone.
    pub fn stretch(&self, n: usize) -> f64 {
        if self.is_of_lines { 1.0 + 1.0 / n.max(1) as f64 } else { 1.0 }
    }

    /// 1/Fₙ(k·`radius`) for lanes of these orders, which ascend.
    fn inverse(&self, orders: &[usize], radius: Option<f64>, rate: f64) -> FilterBank {
        let highest = orders[orders.len() - 1];
        let stretched = |n| radius.map(|radius| radius * self.stretch(n));
        let cascade = |n| near_field::sections(n, None, stretched(n), 1.0, rate);
        let cascades: Vec<_> = (0..=highest).map(cascade).collect();
        let mut bank = FilterBank::new(orders.len(), highest.div_ceil(2));
        for (lane, &n) in orders.iter().enumerate() {
            for (index, &section) in cascades[n].iter().enumerate() {
                bank.set(lane, index, section);
            }
        }
        bank
    }
}

pub(super) struct Outlet {
    pub near_field: NearField,
    /// For each of its radii.
    banks: Vec<FilterBank>,
    /// With their input. There are none for a bus.
    speakers: Option<(Speakers, Vec<Lane>)>,
}

impl Outlet {
    /// `orders` are those of the harmonics.
    pub fn new(
        orders: &[usize],
        near_field: NearField,
        speakers: Option<Speakers>,
        sample_rate: f64,
    ) -> Self {
        let radii = &near_field.radii;
        Self {
            banks: radii.iter().map(|&at| near_field.inverse(orders, at, sample_rate)).collect(),
            speakers: speakers.map(|speakers| (speakers, Lane::silent(radii.len() * orders.len()))),
            near_field,
        }
    }

    pub fn latency(&self) -> usize {
        self.speakers.as_ref().map_or(0, |(speakers, _)| speakers.latency())
    }

    pub fn longest_delay(&self) -> usize {
        self.speakers.as_ref().map_or(0, |(speakers, _)| speakers.longest_delay())
    }

    pub fn clear(&mut self) {
        self.banks.iter_mut().for_each(FilterBank::clear);
        self.speakers.iter_mut().for_each(|(speakers, _)| speakers.clear());
    }

    /// `add` may add to the filtered harmonics, which it gets for one radius after another.
    pub fn process(
        &mut self,
        harmonics: &[Lane],
        output: &mut [Lane],
        span: Span,
        add: impl FnOnce(&mut [Lane]),
    ) {
        let filtered = self.speakers.as_mut().map_or(&mut *output, |(_, lanes)| lanes);
        for (bank, lanes) in self.banks.iter_mut().zip(filtered.chunks_exact_mut(harmonics.len())) {
            bank.process_into(harmonics, lanes, span);
        }
        add(filtered);
        if let Some((speakers, filtered)) = &mut self.speakers {
            speakers.process(filtered, output, span);
        }
    }
}
