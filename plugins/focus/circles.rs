//! Everything that depends on the focus's distance.

use super::Focusing;
use super::aperture::Aperture;
use super::shelf::{Shelf, Voicing};
use super::taps::{Taps, half_derivative, polynomials_to_circles};
use periphon_dsp::kernels::convolver::{Convolver, FilterMatrix, Filters, LiveConvolver};
use periphon_dsp::kernels::{Lane, RampedMatrix, Span, TICK};
use periphon_dsp::pattern::Pattern;
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::units::SPEED_OF_SOUND;

/// The time between two sets of filters while the distance moves, in seconds.
const FILTER_INTERVAL: f64 = 0.0025;
/// Of the distance from one set to the next, as a share of it. A fade then keeps its level.
const LONGEST_STEP: f64 = 0.4;
/// The same in metres. Early waves move by twice this, and a fade over more has an audible corner.
const LONGEST_STRIDE: f64 = 0.12;

/// Gives each pattern signal the delays of each circle about the focus's axis.
pub(super) struct Circles {
    count: usize,
    /// The polynomials that the smoothest window needs, and those of the last two sets of filters.
    fewest_terms: usize,
    terms: [usize; 2],
    stride: usize,
    pub latency: usize,
    metres_per_frame: f64,
    /// Of the latest filters.
    distance: f64,
    /// How far their fade moves the distance in a tick.
    step: f64,
    fade_ticks: usize,
    ticks_left: usize,
    voicing: Voicing,
    taps: Taps,
    half_derivative: Option<(Convolver, Vec<Lane>)>,
    convolver: LiveConvolver,
    shelf: Shelf,
    to_circles: RampedMatrix,
    polynomials: Vec<Lane>,
    /// Every circle of one signal after another, `stride` apart.
    pub output: Vec<Lane>,
}

impl Circles {
    pub fn new(
        focusing: &Focusing,
        pattern: &Pattern,
        aperture: &Aperture,
        sample_rate: f64,
    ) -> Self {
        let signals = pattern.signals();
        let (count, stride) = (aperture.circles(), aperture.stride());
        let (taps, lanes) = (Taps::new(focusing, count, sample_rate), signals * count);
        let slope = (focusing.geometry == Geometry::Ring).then(|| half_derivative(sample_rate));
        let on_each_signal = |taps: &Vec<f32>| {
            let mut matrix = FilterMatrix::new(signals, signals);
            (0..signals).for_each(|signal| matrix.set(signal, signal, taps.iter().copied()));
            (Convolver::new(Filters::new(&matrix)), Lane::silent(signals))
        };
        let fade_ticks = (FILTER_INTERVAL * sample_rate / TICK as f64).ceil() as usize;
        let paths = (0..lanes).map(|lane| (lane, lane / count));
        Self {
            count,
            fewest_terms: aperture.fewest_terms(),
            terms: [count; 2],
            stride,
            latency: taps.length() - 1 + slope.as_ref().map_or(0, |slope| slope.len() - 1),
            metres_per_frame: SPEED_OF_SOUND / sample_rate,
            distance: 0.0,
            step: 0.0,
            fade_ticks,
            ticks_left: 0,
            voicing: Voicing::default(),
            shelf: Shelf::new(focusing, pattern, lanes, sample_rate),
            half_derivative: slope.as_ref().map(on_each_signal),
            convolver: LiveConvolver::new(lanes, signals, paths, taps.length(), fade_ticks),
            to_circles: polynomials_to_circles(count),
            polynomials: Lane::silent(lanes),
            output: Lane::silent(signals * stride),
            taps,
        }
    }

    pub fn clear(&mut self) {
        self.half_derivative.iter_mut().for_each(|(convolver, _)| convolver.clear());
        self.convolver.clear();
        self.shelf.clear();
    }

    pub fn jump(&mut self, distance: f64, voicing: Voicing) {
        (self.distance, self.step, self.voicing) = (distance, 0.0, voicing);
        (self.terms, self.ticks_left) = ([self.terms_for(voicing); 2], 0);
        self.wake();
    }

    /// Starts a tick. Near the centre the taps' gain soars and the shelf takes it away again, so
    /// the shelf keeps in step with the convolver's fade, not with the parameter.
    pub fn follow(&mut self, distance: f64, voicing: Voicing) {
        if self.aim(distance, voicing) {
            self.replace_taps();
        }
        if self.ticks_left > 0 || voicing != self.voicing {
            self.count_tick(voicing);
            self.ramp_shelf();
        }
    }

    /// [`Self::follow`] with no filters worked out, which [`Self::wake`] makes up for.
    pub fn rest(&mut self, distance: f64, voicing: Voicing) {
        self.aim(distance, voicing);
        self.count_tick(voicing);
    }

    pub fn wake(&mut self) {
        let fading = if self.ticks_left > 0 { self.fade_ticks } else { 0 };
        let terms = self.terms[usize::from(fading == 0)];
        self.taps.set(self.distance - self.step * fading as f64, terms);
        self.convolver.jump(|path| self.taps.of(path % self.count));
        if fading > 0 {
            self.replace_taps();
            self.convolver.skip_to(self.ticks_left);
        }
        self.ramp_shelf();
        self.shelf.hold();
    }

    fn terms_for(&self, voicing: Voicing) -> usize {
        if voicing.taper == 1.0 { self.fewest_terms } else { self.count }
    }

    /// Says whether a fade to other filters begins.
    fn aim(&mut self, distance: f64, voicing: Voicing) -> bool {
        let terms = self.terms_for(voicing);
        let begins = self.ticks_left == 0 && (distance, terms) != (self.distance, self.terms[1]);
        if begins {
            self.terms = [self.terms[1], terms];
            let room = ((self.distance + self.metres_per_frame) * LONGEST_STEP).min(LONGEST_STRIDE);
            let next = distance.clamp(self.distance - room, self.distance + room);
            (self.distance, self.step) = (next, (next - self.distance) / self.fade_ticks as f64);
            self.ticks_left = self.fade_ticks;
        }
        begins
    }

    fn count_tick(&mut self, voicing: Voicing) {
        (self.ticks_left, self.voicing) = (self.ticks_left.saturating_sub(1), voicing);
    }

    fn replace_taps(&mut self) {
        self.taps.set(self.distance, self.terms[1]);
        self.convolver.fade_to(|path| self.taps.of(path % self.count));
    }

    fn ramp_shelf(&mut self) {
        self.shelf.ramp(self.distance - self.step * self.ticks_left as f64, self.voicing);
    }

    pub fn process(&mut self, signals: &[Lane], span: Span) {
        let sloped = self.half_derivative.as_mut().map(|(convolver, sloped)| {
            convolver.process(signals, sloped, span);
            &sloped[..]
        });
        self.convolver.process(sloped.unwrap_or(signals), &mut self.polynomials, span);
        self.shelf.process(&mut self.polynomials, span);
        let circles = self.output.chunks_exact_mut(self.stride);
        for (polynomials, circles) in self.polynomials.chunks_exact(self.count).zip(circles) {
            self.to_circles.process(polynomials, circles, span);
        }
    }
}
