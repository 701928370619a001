//! Past the loudspeakers: the conventional source of the paper's section 2.3 (eq. 10).
//!
//! It is delayed by the focus's latency and has the same pattern signals. So at the edge the two
//! are in step, and gains that sum to 1 take the sound from one to the other.
//!
//! A focus that faces past the centre sends only a share w of its wave there. The rest, 1 − w,
//! comes early from the other side, and adds in energy. The source takes over at that loudness.

use super::outlet::NearField;
use super::placement::Pose;
use super::ring::circular_harmonic;
use super::{Focusing, LevelLaw};
use periphon_dsp::filters::delay::DelayLine;
use periphon_dsp::filters::near_field::Factor;
use periphon_dsp::filters::{Glide, smooth_step};
use periphon_dsp::kernels::bank::{FilterBank, Section};
use periphon_dsp::kernels::{Lane, RampedMatrix, Span};
use periphon_dsp::pattern::Pattern;
use periphon_dsp::spatial::harmonics::{fill_harmonics, for_each_harmonic};
use periphon_dsp::spatial::{Direction, Order};
use periphon_dsp::special::bessel::reverse_bessel_roots;
use periphon_dsp::special::legendre::legendre_series;
use periphon_dsp::units::{SPEED_OF_SOUND, db_to_gain};
use std::ops::Range;

/// The change is complete at this many times the reach, or else at the farthest loudspeaker.
const CROSSING: f64 = 1.15;
/// At this many times the reach, the source has regained what a focus lost by its facing.
const RECOVERY: f64 = 3.0;
/// In decibels, as Source's default. Only a bus that is made for `far` comes to it.
const BOOST_LIMIT: f64 = 12.0;
/// Per second, of the distance's logarithm and of the source's share.
const FASTEST: f64 = 30.0;

/// What the source follows.
pub(super) struct Cue {
    /// Its distance is held at the edge.
    pub pose: Pose,
    /// The distance that is asked for.
    pub distance: f64,
    pub attenuation: f64,
    /// w, from 0 to 1.
    pub window: f64,
}

pub(super) struct Outside {
    /// In metres from the centre.
    crossing: Range<f64>,
    level_law: LevelLaw,
    log_distance: Glide,
    share: Glide,
    /// At the start and at the end of this tick.
    shares: [f64; 2],
    focus_gains: [f32; 2],
    /// The order of a pattern whose signals are O-format.
    harmonic_pattern: Option<Order>,
    towards_centre: RampedMatrix,
    sound: Lane,
    delay: DelayLine,
    latency: f64,
    filters: DistanceFilters,
    feeds_ring: bool,
    harmonics: Vec<f64>,
    /// For each order: its channels, and the gains to them.
    panning: Vec<(Range<usize>, RampedMatrix)>,
}

impl Outside {
    pub fn new(
        focusing: &Focusing,
        pattern: &Pattern,
        near_field: &NearField,
        latency: usize,
        sample_rate: f64,
    ) -> Self {
        let orders = focusing.orders();
        let of_order = |n: usize| {
            let channels =
                orders.partition_point(|&own| own < n)..orders.partition_point(|&own| own <= n);
            (channels.clone(), RampedMatrix::new(channels.len(), 1))
        };
        let glide = Glide::new(sample_rate).with_speed_limit(sample_rate, FASTEST);
        let end = (CROSSING * focusing.reach).max(near_field.farthest.min(super::FARTHEST));
        Self {
            crossing: focusing.reach..end,
            level_law: focusing.level_law(),
            log_distance: glide,
            share: glide,
            shares: [0.0; 2],
            focus_gains: [1.0; 2],
            harmonic_pattern: (!pattern.is_axial()).then(|| pattern.order()),
            towards_centre: RampedMatrix::new(1, pattern.signals()),
            sound: Lane::SILENT,
            delay: DelayLine::new(latency),
            latency: latency as f64,
            filters: DistanceFilters::new(focusing.order, near_field, sample_rate),
            feeds_ring: focusing.feeds_ring(),
            harmonics: vec![0.0; orders.len()],
            panning: (0..=focusing.order.0).map(of_order).collect(),
        }
    }

    /// In metres: c over this is the slowest pole.
    pub fn ringing_radius(&self) -> f64 {
        let at_most = super::FARTHEST * db_to_gain(BOOST_LIMIT);
        if self.filters.near_field.radii == [None] { at_most } else { 0.0 }
    }

    pub fn clear(&mut self) {
        self.sound = Lane::SILENT;
        self.delay.clear();
        self.filters.bank.clear();
    }

    /// The logarithm of the source's distance, and its share of the sound.
    fn targets(&self, distance: f64) -> (f64, f64) {
        let Range { start, end } = self.crossing;
        (distance.max(start).ln(), smooth_step((distance - start) / (end - start)))
    }

    pub fn jump(&mut self, cue: &Cue) {
        let (log_distance, share) = self.targets(cue.distance);
        self.log_distance.jump(log_distance);
        self.share.jump(share);
        self.wake(cue);
    }

    pub fn rest(&mut self, cue: &Cue) {
        let (log_distance, share) = self.targets(cue.distance);
        self.log_distance.advance(log_distance);
        self.share.advance(share);
    }

    pub fn wake(&mut self, cue: &Cue) {
        self.filters.ramp(self.log_distance.value().exp());
        self.filters.bank.hold();
        self.ramp_gains(cue);
        self.hold_gains();
    }

    /// Starts a tick. `has_changed` is about all of the cue but its distance.
    pub fn control(&mut self, cue: &Cue, has_changed: bool) {
        let (log_distance, share) = self.targets(cue.distance);
        let has_moved = self.log_distance.advance(log_distance);
        if has_moved {
            self.filters.ramp(self.log_distance.value().exp());
        }
        if self.share.advance(share) || has_moved || has_changed {
            self.ramp_gains(cue);
        } else {
            self.hold_gains();
        }
    }

    /// The gain that brings the focus's `1 − share` up to the loudness that is due at a distance.
    fn complement(&self, share: f64, window: f64, distance: f64) -> f64 {
        if share == 0.0 {
            return 0.0;
        }
        let at_edge = window.powi(2) + (1.0 - window).powi(2);
        let regained = share * smooth_step((distance / self.crossing.start).log(RECOVERY));
        let [in_step, early] = [window, 1.0 - window].map(|part| part * (1.0 - share));
        (at_edge + (1.0 - at_edge) * regained - early * early).max(0.0).sqrt() - in_step
    }

    fn ramp_gains(&mut self, &Cue { pose, attenuation, window, .. }: &Cue) {
        let (share, distance) = (self.share.value(), self.log_distance.value().exp());
        let level = |at: f64| self.level_law.at(at, attenuation);
        let of_focus = (1.0 - share) * level(distance) / level(self.crossing.start);
        self.focus_gains = [self.focus_gains[1], of_focus as f32];

        let direction = pose.frame().turn(Direction::FRONT);
        let leaving = pose.way_to_centre();
        self.towards_centre.ramp(|gains| match self.harmonic_pattern {
            Some(order) => for_each_harmonic(
                order,
                leaving.into(),
                |c| c,
                |_, signal, y: f64| {
                    gains[signal] = y as f32;
                },
            ),
            None => {
                gains.iter_mut().zip(legendre_series(leaving.x)).for_each(|(g, p)| *g = p as f32)
            }
        });

        self.shares = [self.shares[1], share];
        if self.is_idle() {
            return self.panning.iter_mut().for_each(|(_, matrix)| matrix.hold());
        }
        if self.feeds_ring {
            let azimuth = direction.azimuth().to_radians();
            for (index, harmonic) in self.harmonics.iter_mut().enumerate() {
                *harmonic = circular_harmonic(index, azimuth);
            }
        } else {
            fill_harmonics(Order(self.panning.len() - 1), direction, &mut self.harmonics);
        }
        let of_source = self.complement(share, window, distance) * level(distance);
        for (channels, matrix) in &mut self.panning {
            let wanted = self.harmonics[channels.clone()].iter().map(|y| (of_source * y) as f32);
            matrix.ramp(|gains| gains.iter_mut().zip(wanted).for_each(|(gain, new)| *gain = new));
        }
    }

    /// Whether the focus alone plays throughout this tick.
    fn is_idle(&self) -> bool {
        self.shares == [0.0; 2]
    }

    fn hold_gains(&mut self) {
        (self.shares[0], self.focus_gains[0]) = (self.shares[1], self.focus_gains[1]);
        self.towards_centre.hold();
        self.panning.iter_mut().for_each(|(_, matrix)| matrix.hold());
    }

    /// Leaves the focus's harmonics with their share of the sound.
    pub fn fade_focus(&self, harmonics: &mut [Lane], span: Span) {
        if self.is_idle() {
            return;
        }
        let gains = Lane::ramp(self.focus_gains[0], self.focus_gains[1]);
        for lane in harmonics {
            lane[span.range()]
                .iter_mut()
                .zip(&gains[span.range()])
                .for_each(|(x, gain)| *x *= gain);
        }
    }

    /// From the pattern's signals to the harmonics, for one radius of the near field after another.
    pub fn process_adding(&mut self, signals: &[Lane], output: &mut [Lane], span: Span) {
        self.towards_centre.process(signals, std::slice::from_mut(&mut self.sound), span);
        self.delay.delay_in_place([self.latency; 2], &mut self.sound, span);
        let is_idle = self.is_idle();
        let DistanceFilters { bank, output: filtered, .. } = &mut self.filters;
        bank.process_shared(&self.sound, filtered, span);
        if is_idle {
            return;
        }
        let outputs = output.chunks_exact_mut(self.harmonics.len());
        for (orders, output) in filtered.chunks_exact(self.panning.len()).zip(outputs) {
            for (n, (channels, matrix)) in self.panning.iter_mut().enumerate() {
                matrix.process_adding(&orders[n..=n], &mut output[channels.clone()], span);
            }
        }
    }
}

/// Fₙ(kr)/Fₙ(kR) for each order, and each radius R of the near field.
struct DistanceFilters {
    near_field: NearField,
    sample_rate: f64,
    factors: Vec<Vec<Factor>>,
    bank: FilterBank,
    output: Vec<Lane>,
}

impl DistanceFilters {
    fn new(order: Order, near_field: &NearField, sample_rate: f64) -> Self {
        let lanes = near_field.radii.len() * (order.0 + 1);
        Self {
            near_field: near_field.clone(),
            sample_rate,
            factors: (0..=order.0).map(|n| Factor::of_roots(&reverse_bessel_roots(n), 0)).collect(),
            bank: FilterBank::new(lanes, order.0.div_ceil(2)),
            output: Lane::silent(lanes),
        }
    }

    /// Inside any loudspeaker the bass would soar (the paper's figure 2), so r stays outside all.
    fn ramp(&mut self, distance: f64) {
        let distance = distance.max(self.near_field.farthest);
        for (place, radius) in self.near_field.radii.iter().enumerate() {
            for (n, factors) in self.factors.iter().enumerate().skip(1) {
                let radius =
                    radius.unwrap_or_else(|| distance * db_to_gain(BOOST_LIMIT / n as f64));
                let [zeros, poles] =
                    [distance, radius].map(|r| SPEED_OF_SOUND / (r * self.near_field.stretch(n)));
                for (index, factor) in factors.iter().enumerate() {
                    let section =
                        Section::analog(factor.at(zeros), factor.at(poles), self.sample_rate);
                    self.bank.ramp(place * self.factors.len() + n, index, section);
                }
            }
        }
    }
}
