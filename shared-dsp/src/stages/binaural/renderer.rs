//! Binaural's processor, and the spectra that it plays.

use super::equalizer::DiffuseField;
use super::{Hrtf, Method, Report, Symmetry};
use crate::engine::{Processor, Setup};
use crate::filters::{RotationGlide, resample::Resampler};
use crate::kernels::convolver::{Convolver, FilterMatrix, Filters};
use crate::kernels::{Lane, RampedRotation, Span};
use crate::params::{Values, common::OrientationSlots};
use crate::spatial::{Axis, Order, Rotation};
use std::sync::{Arc, Mutex, PoisonError, Weak};

/// All that decides the spectra, besides the HRTF.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Recipe {
    pub order: Order,
    pub method: Method,
    pub equalized: bool,
    pub sample_rate: f64,
}

/// The spectra of one HRTF that are in use.
#[derive(Default)]
pub(super) struct Cache(Mutex<Vec<(Recipe, Weak<Prepared>)>>);

pub(super) struct Prepared {
    pub report: Report,
    /// From the bus to the ears or, for a mirrored head, to their sum and difference.
    head: Arc<Filters>,
    /// From there to the equalised ears.
    finish: Arc<Filters>,
}

impl Recipe {
    /// The spectra, shared with every other instance that has this HRTF and recipe.
    pub fn prepare(self, hrtf: &Arc<Hrtf>) -> Arc<Prepared> {
        let mut cache = hrtf.prepared.0.lock().unwrap_or_else(PoisonError::into_inner);
        cache.retain(|(_, prepared)| prepared.strong_count() > 0);
        let known = cache.iter().filter(|(recipe, _)| *recipe == self);
        known.filter_map(|(_, prepared)| prepared.upgrade()).next().unwrap_or_else(|| {
            let prepared = Arc::new(self.build(hrtf));
            cache.push((self, Arc::downgrade(&prepared)));
            prepared
        })
    }

    fn build(self, hrtf: &Arc<Hrtf>) -> Prepared {
        let Self { order, method, equalized, sample_rate } = self;
        let ears = Arc::new([0, 1].map(|ear| hrtf.filters(method, order, ear)));
        let mirrored = hrtf.symmetry() == Symmetry::Mirrored;
        let equalizer = if equalized {
            DiffuseField::of(&ears[..hrtf.symmetry().ears()]).inverse(sample_rate)
        } else {
            vec![1.0]
        };
        let resampler = Resampler::new(Hrtf::SAMPLE_RATE, sample_rate);
        // The filters have faded out by their end, so no ringing beyond it is worth its cost.
        let length = (Hrtf::TAPS as f64 * sample_rate / Hrtf::SAMPLE_RATE).ceil() as usize;
        let mut head = FilterMatrix::new(2, order.channels());
        for (ear, filters) in ears[..hrtf.symmetry().ears()].iter().enumerate() {
            for (channel, taps) in filters.iter().enumerate() {
                let output = if mirrored { Axis::Y.mirror_inverts(channel).into() } else { ear };
                head.set(output, channel, resampler.apply(taps).into_iter().take(length));
            }
        }
        let mix = if mirrored { [[1.0, 1.0], [1.0, -1.0]] } else { [[1.0, 0.0], [0.0, 1.0]] };
        let finish = FilterMatrix::from_fn(2, 2, |ear, input| {
            equalizer.iter().map(|tap| tap * mix[ear][input]).collect()
        });
        Prepared {
            report: Report { hrtf: hrtf.clone(), order, method, ears, equalizer, sample_rate },
            head: Filters::new(&head),
            finish: Filters::new(&finish),
        }
    }
}

pub(super) struct Renderer {
    orientation: OrientationSlots,
    scene: RotationGlide,
    rotation: RampedRotation,
    /// False while the head rests facing the front, when the rotation is skipped.
    turned: bool,
    rotated: Vec<Lane>,
    head: Convolver,
    between: Vec<Lane>,
    finish: Convolver,
    /// Keeps the cache's entry alive.
    _prepared: Arc<Prepared>,
}

impl Renderer {
    pub fn new(prepared: Arc<Prepared>, setup: &Setup) -> Self {
        let order = prepared.report.order;
        Self {
            orientation: OrientationSlots::new(&setup.values),
            scene: RotationGlide::new(setup.sample_rate),
            rotation: RampedRotation::new(order),
            turned: false,
            rotated: Lane::silent(order.channels()),
            head: Convolver::new(prepared.head.clone()),
            between: Lane::silent(2),
            finish: Convolver::new(prepared.finish.clone()),
            _prepared: prepared,
        }
    }

    /// The scene turns against the head.
    fn wanted(&self, values: &Values) -> Rotation {
        self.orientation.read(values).inverse()
    }

    fn hold(&mut self) {
        self.rotation.hold();
        self.turned = self.scene.value().quaternion()[1..] != [0.0; 3];
    }
}

impl Processor for Renderer {
    fn clear(&mut self) {
        self.rotated.fill(Lane::SILENT);
        self.head.clear();
        self.finish.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.scene.jump(self.wanted(values));
        self.rotation.ramp(self.scene.value());
        self.hold();
    }

    fn control(&mut self, values: &Values) {
        if self.scene.advance(self.wanted(values)) {
            self.rotation.ramp(self.scene.value());
            self.turned = true;
        } else {
            self.hold();
        }
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        if self.turned {
            self.rotation.process(input, &mut self.rotated, span);
        }
        let heard = if self.turned { &self.rotated } else { input };
        self.head.process(heard, &mut self.between, span);
        self.finish.process(&self.between, output, span);
    }

    fn tail(&self) -> usize {
        self.head.tail() + self.finish.tail()
    }
}
