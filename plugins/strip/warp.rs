//! The zoom and the warp, which move each source towards an axis or away from it.
//!
//! Each plane wave is panned afresh to its new direction. Warping the field instead, as Kronlachner
//! and Zotter do, keeps its energy but raises the bass of whatever it widens.

use super::PARAMS;
use periphon_dsp::axial::{AxialMap, AxialMatrix, AxialTable, Steering, Wanted};
use periphon_dsp::kernels::{Lane, Pool, Span};
use periphon_dsp::params::{Number, Values};
use periphon_dsp::spatial::{Direction, Order, Rotation, loudness};

/// How far the angles round the axis are stretched at an amount of 1.
const STRONGEST: f64 = 3.0;
/// Where a source's new place is beyond the order, it blurs and loses some treble. Its gain is
/// corrected so many times.
const CORRECTIONS: usize = 2;
/// The place in a table at which nothing moves.
const NEUTRAL: f64 = 0.5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Zoom,
    Warp,
}

impl Kind {
    /// Where a source goes, in degrees from the axis.
    fn angle(self, from: f64, amount: f64) -> f64 {
        let part = if self == Self::Zoom { 0.5 } else { 1.0 };
        let (sine, cosine) = (part * from.to_radians()).sin_cos();
        (STRONGEST.powf(amount) * sine).atan2(cosine).to_degrees() / part
    }

    fn amount(self) -> Number {
        if self == Self::Zoom { PARAMS.zoom } else { PARAMS.warp }
    }

    fn map(self, order: Order, amount: f64) -> AxialMap {
        let mut rings = Wanted::rings();
        rings.iter_mut().for_each(|ring| ring.to = self.angle(ring.from, amount));
        for _ in 0..CORRECTIONS {
            let map = AxialMap::fit(order, rings.iter().copied());
            for ring in &mut rings {
                ring.gain *= loudness::makeup(order, map.order_gains(ring.from));
            }
        }
        AxialMap::fit(order, rings)
    }
}

/// Where the zoom and the warp put a source.
pub fn moved(direction: Direction, values: &Values) -> Direction {
    let about_the_pole = |kind: Kind, direction: Direction| {
        let angle = kind.angle(90.0 - direction.elevation(), values[kind.amount()]);
        Direction::from_degrees(direction.azimuth(), 90.0 - angle)
    };
    let [azimuth, elevation] = PARAMS.zoom_direction.map(|angle| values[angle]);
    let tilt = Rotation::from_degrees(azimuth, 90.0 - elevation, 0.0);
    about_the_pole(
        Kind::Warp,
        tilt.turn(about_the_pole(Kind::Zoom, tilt.inverse().turn(direction))),
    )
}

pub(super) struct Warp {
    amount: Number,
    matrix: AxialMatrix,
    is_idle: bool,
}

impl Warp {
    pub fn new(kind: Kind, order: Order, sample_rate: f64) -> Self {
        static IN_USE: Pool<(Kind, Order), AxialTable> = Pool::new();
        let table = IN_USE.get((kind, order), || {
            AxialTable::new(order, |place| kind.map(order, 2.0 * place - 1.0))
        });
        let matrix = match kind {
            Kind::Zoom => AxialMatrix::new(table, sample_rate),
            Kind::Warp => AxialMatrix::upright(table, sample_rate),
        };
        Self { amount: kind.amount(), matrix, is_idle: true }
    }

    pub fn is_idle(&self) -> bool {
        self.is_idle
    }

    fn steering(&self, values: &Values) -> Steering {
        let [azimuth, elevation] = PARAMS.zoom_direction.map(|angle| values[angle]);
        Steering { azimuth, elevation, place: NEUTRAL + 0.5 * values[self.amount] }
    }

    pub fn jump(&mut self, values: &Values) {
        self.matrix.jump(self.steering(values));
        self.is_idle = self.matrix.place() == NEUTRAL;
    }

    pub fn control(&mut self, values: &Values) {
        let steering = self.steering(values);
        self.is_idle = [steering.place, self.matrix.place()] == [NEUTRAL; 2];
        self.matrix.control(steering, !self.is_idle);
    }

    pub fn process(&mut self, bus: &mut [Lane], scratch: &mut [Lane], span: Span) {
        if !self.is_idle {
            self.matrix.process(bus, scratch, span);
        }
    }
}
