//! A source's far-field pattern, for every stage that has one. The pattern's front is +x.

pub mod directivity;
pub mod fade;
mod measured;
mod params;
mod radiator;
mod shape;

pub use measured::MeasuredPattern;
pub use params::{PatternChoice, PatternFile, PatternParams};
pub use radiator::Radiator;
pub(crate) use radiator::mix_to_mono;

use crate::engine::{Port, Request};
use crate::filters::fir;
use crate::params::{Integer, Values};
use crate::spatial::harmonics::harmonics;
use crate::spatial::{Direction, Order, order_and_degree};
use crate::units::wavenumber;
use crate::{Message, Result, message, slots};
use measured::Responses;
use num_complex::Complex64;
use shape::Shape;
use std::sync::Arc;

pub const HIGHEST_ORDER: Order = Order(5);
/// In metres. A smaller `radius` counts as this.
pub const SMALLEST_RADIUS: f64 = 0.01;

/// The structural half of [`PatternParams`].
#[derive(Clone)]
pub struct Pattern {
    pub params: PatternParams,
    kind: Kind,
    order: Order,
    input: Port,
    sample_rate: f64,
}

#[derive(Clone)]
enum Kind {
    BuiltIn(Shape),
    Input,
    Measured(Arc<Responses>),
}

/// A pattern at one frequency, in the source's own axes.
#[derive(Clone, Debug, PartialEq)]
pub struct Response {
    /// N3D O-format.
    pub coefficients: Vec<Complex64>,
}

impl Response {
    pub fn towards(&self, direction: Direction) -> Complex64 {
        let harmonics = harmonics(Order::fitting(self.coefficients.len()), direction);
        self.coefficients.iter().zip(harmonics).map(|(coefficient, y)| coefficient * y).sum()
    }
}

impl Pattern {
    pub fn new(request: &mut Request, params: PatternParams) -> Result<Self> {
        if request.values.get(params.choice) == PatternChoice::Input {
            let order = input_order(request, params)?;
            return Ok(Self::from_input(request, params, order));
        }
        if request.outputs.is_none() && request.inputs > 2 {
            let inputs = request.inputs;
            request.note(message![
                format!("only 2 of {inputs} input channels are used; "),
                from_inputs(request, params),
                " takes them all",
            ]);
        }
        Self::of_one_signal(request, params, Port::Plain(request.inputs.clamp(1, 2)))
    }

    /// The pattern of each of several parts, which share the inputs out in equal runs.
    pub fn of_parts(request: &mut Request, params: PatternParams, count: Integer) -> Result<Self> {
        let (inputs, parts) = (request.inputs, request.values.get(count));
        if inputs < parts {
            request.mismatch(
                format_args!("{parts} parts need {parts} input channels, not {inputs}"),
                "the rest are silent",
            )?;
        }
        if request.values.get(params.choice) != PatternChoice::Input {
            if request.outputs.is_none() && inputs > parts {
                request.note(message![
                    format!("only {parts} of {inputs} input channels are used; see "),
                    request.values.param(count),
                ]);
            }
            return Self::of_one_signal(request, params, Port::Plain(1));
        }
        let highest = HIGHEST_ORDER.min(request.normalization().highest_order());
        let order = Order::fitting(inputs / parts).min(highest);
        if inputs > parts * order.channels() {
            request.mismatch(
                message![
                    "with ",
                    from_inputs(request, params),
                    format!(", {parts} parts take 1, 4, 9, ... {}", highest.channels()),
                    format!(" input channels each, not {inputs} in all"),
                ],
                format_args!("each takes {}", order.channels()),
            )?;
        }
        Ok(Self::from_input(request, params, order))
    }

    fn from_input(request: &Request, params: PatternParams, order: Order) -> Self {
        Self {
            params,
            kind: Kind::Input,
            order,
            input: request.bus(order),
            sample_rate: request.sample_rate,
        }
    }

    fn of_one_signal(request: &mut Request, params: PatternParams, input: Port) -> Result<Self> {
        let sample_rate = request.sample_rate;
        let (kind, order) = match request.chosen_file(params.file)?.as_deref() {
            None => {
                let shape = Shape::of(request.values.get(params.choice));
                (Kind::BuiltIn(shape.clone()), shape.order())
            }
            Some(PatternFile::Directivity(directivity)) => {
                let fit = directivity.choose(request.values.get(params.measurement), request)?;
                let keeps_colour = request.values.get(params.keeps_colour);
                let responses = directivity.responses(fit, keeps_colour, sample_rate);
                (Kind::Measured(Arc::new(responses)), fit.order())
            }
            Some(PatternFile::Responses(measured)) => {
                let order = playable_order(request, measured.order());
                let responses = measured.resampled(request.bus(order), sample_rate);
                (Kind::Measured(Arc::new(responses)), order)
            }
        };
        let (pattern, values) = (Self { params, kind, order, input, sample_rate }, &request.values);
        let of_sofa = slots![params.measurement, params.keeps_colour];
        if request.outputs.is_none()
            && pattern.own_radius().is_none()
            && let Some(slot) = of_sofa.into_iter().find(|&slot| values.is_changed(slot))
        {
            request
                .note(message![values.param(slot), " only applies to a pattern from a SOFA file"]);
        }
        Ok(pattern)
    }

    /// The highest order that it can have.
    pub fn order(&self) -> Order {
        self.order
    }

    /// What a design that plays this pattern takes in.
    pub fn input_port(&self) -> Port {
        self.input
    }

    /// Whether it is symmetric about its front, so that a signal per order describes it: the
    /// sound towards v is Σ signalₙ·Pₙ(v·front). Other patterns' signals are N3D O-format.
    pub fn is_axial(&self) -> bool {
        matches!(self.kind, Kind::BuiltIn(_))
    }

    /// How many lanes a [`Radiator`] writes.
    pub fn signals(&self) -> usize {
        if self.is_axial() { self.order.0 + 1 } else { self.order.channels() }
    }

    /// In frames. Only a SOFA pattern, and a WAV one that had to be resampled, have any.
    pub fn latency(&self) -> usize {
        if let Kind::Measured(responses) = &self.kind { responses.latency } else { 0 }
    }

    /// The order that is in use at this `sharpness`, which need not be whole.
    pub fn reach(&self, sharpness: f64) -> f64 {
        if let Kind::BuiltIn(Shape::Beam(_)) = self.kind { sharpness } else { self.order.0 as f64 }
    }

    /// That of a SOFA pattern's microphones, which keeps its shape down to the bass.
    fn own_radius(&self) -> Option<f64> {
        if let Kind::Measured(responses) = &self.kind { responses.radius } else { None }
    }

    /// The radius that places the fades, for a source of this `radius`.
    pub fn radiating_radius(&self, radius: f64) -> f64 {
        let share =
            if let Kind::BuiltIn(shape) = &self.kind { shape.share_of_radius() } else { 1.0 };
        self.own_radius().unwrap_or(share * radius.max(SMALLEST_RADIUS))
    }

    /// The far-field pattern, less the all-pass that its orders share. Allocates. For `input`,
    /// which only the signal knows, it is omnidirectional.
    pub fn response(&self, values: &Values, frequency: f64) -> Response {
        let ka = wavenumber(frequency) * self.radiating_radius(values[self.params.radius]);
        let coefficients = match &self.kind {
            Kind::Input => vec![Complex64::ONE],
            Kind::BuiltIn(shape) => {
                let mut weights = shape.weights(values[self.params.sharpness]);
                (1..weights.len()).for_each(|n| weights[n] *= fade::gain(n, ka));
                weights[0] = 1.0 - weights[1..].iter().sum::<f64>();
                let front = harmonics(self.order, Direction::FRONT).into_iter().enumerate();
                let zonal = |n: usize| Complex64::from(weights[n] / (2 * n + 1) as f64);
                front.map(|(channel, y)| zonal(order_and_degree(channel).0) * y).collect()
            }
            Kind::Measured(responses) => (0..self.order.channels())
                .map(|channel| {
                    let taps = responses.filters.path(channel, 0);
                    let fade = fade::gain(order_and_degree(channel).0, ka);
                    fir::response(taps, frequency, self.sample_rate) * fade
                })
                .collect(),
        };
        Response { coefficients }
    }
}

fn from_inputs(request: &Request, params: PatternParams) -> Message {
    request.values.setting(params.choice, PatternChoice::Input)
}

fn input_order(request: &mut Request, params: PatternParams) -> Result<Order> {
    let (inputs, fitting) = (request.inputs, Order::fitting(request.inputs));
    if fitting.channels() != inputs && fitting <= HIGHEST_ORDER {
        request.mismatch(
            message![
                from_inputs(request, params),
                format!(" takes 1, 4, 9, 16, 25 or 36 input channels, not {inputs}")
            ],
            format_args!("the first {} are used", fitting.channels()),
        )?;
    }
    Ok(playable_order(request, fitting))
}

fn playable_order(request: &mut Request, order: Order) -> Order {
    let highest = HIGHEST_ORDER.min(request.normalization().highest_order());
    if order > highest {
        let (used, all) = (highest.channels(), order.channels());
        request.note(format_args!(
            "a pattern is played up to order {highest}, so {used} of its {all} channels are used"
        ));
    }
    order.min(highest)
}
