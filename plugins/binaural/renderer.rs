//! Binaural's processor, and the spectra that it plays.

use super::{PARAMS, Report, distance};
use periphon_dsp::ears::{self, DiffuseField, Hrtf, Method, Reverberation, Symmetry, hrtf};
use periphon_dsp::engine::{Processor, Setup};
use periphon_dsp::filters::RotationGlide;
use periphon_dsp::kernels::bank::FilterBank;
use periphon_dsp::kernels::convolver::{Convolver, FilterMatrix, Filters};
use periphon_dsp::kernels::{Lane, Pool, RampedMatrix, RampedRotation, Span};
use periphon_dsp::params::Values;
use periphon_dsp::spatial::{Axis, Order, Rotation};
use std::sync::Arc;

/// All that decides the spectra, besides the HRTF.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Recipe {
    pub order: Order,
    pub method: Method,
    pub equalized: bool,
    pub sample_rate: f64,
}

/// The spectra that are in use, by the address of the HRTF, which they keep alive.
static IN_USE: Pool<(Recipe, usize), Prepared> = Pool::new();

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
        IN_USE.get((self, Arc::as_ptr(hrtf).addr()), || self.build(hrtf))
    }

    fn build(self, hrtf: &Arc<Hrtf>) -> Prepared {
        let Self { order, method, equalized, sample_rate } = self;
        let ears = Arc::new(ears::coherence::filters(hrtf, method, order));
        let mirrored = hrtf.symmetry() == Symmetry::Mirrored;
        let equalizer =
            DiffuseField::equalizer(&ears[..hrtf.symmetry().ears()], equalized, sample_rate);
        let convert = hrtf::converter(sample_rate);
        let mut head = FilterMatrix::new(2, order.channels());
        for (ear, filters) in ears[..hrtf.symmetry().ears()].iter().enumerate() {
            for (channel, taps) in filters.iter().enumerate() {
                let output = if mirrored { Axis::Y.mirror_inverts(channel).into() } else { ear };
                head.set(output, channel, convert(taps));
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
    scene: RotationGlide,
    rotation: RampedRotation,
    /// False while the head rests facing the front, when the rotation is skipped.
    turned: bool,
    rotated: Vec<Lane>,
    /// With its tail.
    distance: Option<(FilterBank, usize)>,
    head: Convolver,
    room: Option<Room>,
    between: Vec<Lane>,
    finish: Convolver,
    /// Keeps the cache's entry alive.
    _prepared: Arc<Prepared>,
}

/// Only a measured head has one, and that is never mirrored.
struct Room {
    decoder: RampedMatrix,
    feeds: Vec<Lane>,
    convolver: Convolver,
    ears: [Lane; 2],
}

impl Room {
    fn new(room: &Reverberation, order: Order, sample_rate: f64) -> Self {
        let gains = room.decoder(order);
        Self {
            decoder: RampedMatrix::from_fn(gains.nrows(), gains.ncols(), |i, j| gains[(i, j)]),
            feeds: Lane::silent(gains.nrows()),
            convolver: Convolver::new(room.filters(sample_rate)),
            ears: [Lane::SILENT; 2],
        }
    }
}

impl Renderer {
    pub fn new(prepared: Arc<Prepared>, room: Option<&Reverberation>, setup: &Setup) -> Self {
        let order = prepared.report.order;
        Self {
            scene: RotationGlide::new(setup.sample_rate),
            rotation: RampedRotation::new(order),
            turned: false,
            rotated: Lane::silent(order.channels()),
            distance: distance::filters(&prepared.report.hrtf, order, setup),
            head: Convolver::new(prepared.head.clone()),
            room: room.map(|room| Room::new(room, order, setup.sample_rate)),
            between: Lane::silent(2),
            finish: Convolver::new(prepared.finish.clone()),
            _prepared: prepared,
        }
    }

    /// The scene turns against the head.
    fn wanted(&self, values: &Values) -> Rotation {
        values.rotation(PARAMS.orientation).inverse()
    }

    fn hold(&mut self) {
        self.rotation.hold();
        self.turned = self.scene.value().quaternion()[1..] != [0.0; 3];
    }
}

impl Processor for Renderer {
    fn clear(&mut self) {
        self.rotated.fill(Lane::SILENT);
        self.distance.iter_mut().for_each(|(bank, _)| bank.clear());
        self.head.clear();
        self.room.iter_mut().for_each(|room| room.convolver.clear());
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
        if let Some(Room { decoder, feeds, convolver, ears }) = &mut self.room {
            decoder.process(if self.turned { &self.rotated } else { input }, feeds, span);
            convolver.process(feeds, ears, span);
        }
        match &mut self.distance {
            Some((bank, _)) if self.turned => bank.process(&mut self.rotated, span),
            Some((bank, _)) => bank.process_into(input, &mut self.rotated, span),
            None => {}
        }
        let heard = if self.turned || self.distance.is_some() { &self.rotated } else { input };
        self.head.process(heard, &mut self.between, span);
        if let Some(room) = &self.room {
            ears::add_to_ears(&room.ears, &mut self.between, span);
        }
        self.finish.process(&self.between, output, span);
    }

    fn tail(&self) -> usize {
        let direct = self.head.tail() + self.distance.as_ref().map_or(0, |(_, tail)| *tail);
        direct.max(self.room.as_ref().map_or(0, |room| room.convolver.tail())) + self.finish.tail()
    }

    fn memory(&self, _: &Values) -> Option<usize> {
        Some(0)
    }
}
