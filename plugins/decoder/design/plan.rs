//! Settles every `auto`, and tells the user what was decided for them.

use super::{Rig, field_matching};
use crate::decoder::PARAMS;
use crate::decoder::params::{Bands, CompensationChoice};
use periphon_dsp::engine::Request;
use periphon_dsp::layout::{Compensation, Layout, StoredMatrix};
use periphon_dsp::params::common;
use periphon_dsp::spatial::Order;
use periphon_dsp::spatial::weights::{Geometry, Weights};
use periphon_dsp::units::db_to_gain;
use periphon_dsp::{Result, choices, message};

/// Of all field-matching filters together: what leaves a processor core some room, and what fits
/// in memory.
const EASY_TAPS: usize = 2_500_000;
const MOST_TAPS: usize = 16_000_000;

choices! {
    /// How a decoder's matrix is found.
    pub enum Method {
        /// AllRAD, then tuned for even loudness and true energy vectors. It is Periphon's own, and
        /// suits any rig.
        Optimized = ("optimized", "Optimized"),
        /// Decodes to a dense virtual sphere, and pans that onto the loudspeakers (Zotter and Frank
        /// 2012). Choose it to match IEM's AllRADecoder.
        Allrad = ("allrad", "AllRAD"),
        /// Gives every direction the same energy (Zotter, Pomberger and Noisternig 2012). For fairly
        /// even spheres and rings.
        EnergyPreserving = ("energy_preserving", "Energy preserving"),
        /// Rebuilds the field at the centre by a regularised inverse (as in Poletti 2009). For even layouts
        /// with one listener.
        ModeMatching = ("mode_matching", "Mode matching"),
        /// Each loudspeaker takes the field from its own direction, which is Poletti's simple source
        /// solution (eq. 81). For regular layouts only.
        Sampling = ("sampling", "Sampling"),
        /// Mode matching at every frequency, with each loudspeaker as a point source at its true
        /// distance (Poletti, eq. 71–74). For laboratory spheres at uneven distances; it has latency.
        FieldMatching = ("field_matching", "Field matching"),
        /// The matrix in the loaded file, by whoever made that. For a decoder that you already trust.
        File = ("file", "The file's own"),
    }
}

/// What is really played.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plan {
    pub method: Method,
    pub order: Order,
    /// `Basic` where there are `own_weights`.
    pub weights: Weights,
    /// The user's weights of orders 1 and 2.
    pub own_weights: Option<[f64; 2]>,
    /// In hertz, if there are two bands.
    pub crossover: Option<f64>,
    pub compensation: Compensation,
    /// The smallest singular value that is inverted, relative to the largest.
    pub(super) floor: f64,
}

impl Plan {
    pub(in crate::decoder) fn new(
        request: &mut Request,
        layout: &Layout,
        rig: Option<&Rig>,
        order: Order,
    ) -> Result<Self> {
        let method = method(request, layout)?;
        let file = layout.matrix.as_ref().filter(|_| method == Method::File);
        let crossover = crossover(request, file);
        let chosen = request.values.get(PARAMS.weights);
        let weights = chosen.unwrap_or(match file {
            Some(matrix) => matrix.weights,
            None if method == Method::FieldMatching && crossover.is_none() => Weights::Basic,
            None => Weights::MaxRe,
        });
        let compensation = compensation(request, method, file);
        let floor = db_to_gain(-request.values[PARAMS.regularization]);
        let own = || PARAMS.weights_of_orders.map(|weight| request.values[weight]);
        let own_weights = request.values.get(PARAMS.own_weights).then(own);
        let weights = if own_weights.is_some() { Weights::Basic } else { weights };
        let mut plan = Self { method, order, weights, own_weights, crossover, compensation, floor };
        plan.limit_order(request, rig, file);
        if let Some(rig) = rig.filter(|_| file.is_none()) {
            rig.lines.describe(layout, request);
            if rig.geometry == Geometry::Ring {
                request
                    .note("the layout is flat, so it is decoded in 2D, as a ring, with no height");
            }
        }
        Ok(plan)
    }

    /// The weight of each order. With two bands they are the upper one's.
    pub fn gains(&self, geometry: Geometry) -> Vec<f64> {
        match self.own_weights {
            Some([first, second]) => [1.0, first, second][..=self.order.0].to_vec(),
            None => self.weights.gains(self.order, geometry),
        }
    }

    /// The same plan with the weights of the lower of two bands.
    pub(super) fn low_band(self) -> Self {
        Self { weights: Weights::Basic, own_weights: None, ..self }
    }

    pub fn weights_name(&self) -> &'static str {
        if self.own_weights.is_some() { "own" } else { self.weights.name() }
    }

    fn limit_order(
        &mut self,
        request: &mut Request,
        rig: Option<&Rig>,
        file: Option<&StoredMatrix>,
    ) {
        let automatic = request.values.get(common::ORDER).is_none();
        // The panning methods gain from every order. The others alias past the layout's own.
        let aliases = !matches!(self.method, Method::Optimized | Method::Allrad | Method::File);
        let convolved = rig.filter(|_| self.method == Method::FieldMatching);
        let remedy = message!["; ", request.values.param(common::ORDER), " overrides that"];
        let limits = [
            file.map(|matrix| (matrix.order(), message!["the file's matrix goes no higher"])),
            self.weights.highest_order().map(|order| {
                (order, message!["the ", self.weights.entry(), " weights end at second order"])
            }),
            self.own_weights.map(|_| (Order(2), "your own weights end at second order".into())),
            rig.filter(|_| automatic && aliases).map(|rig| {
                let reason = format!("{} loudspeakers carry no more with ", rig.directions.len());
                (rig.natural_order(), message![reason, self.method.entry(), &remedy])
            }),
            convolved.filter(|_| automatic).map(|rig| {
                let reason = message![self.method.entry(), " would be a heavy load", &remedy];
                // Counted at one rate, so that all rates sound the same.
                (affordable_order(rig, EASY_TAPS, 48e3), reason)
            }),
            convolved.map(|rig| {
                let reason =
                    message![self.method.entry(), "'s filters would take more than 128 MB"];
                (affordable_order(rig, MOST_TAPS, request.sample_rate), reason)
            }),
        ];
        let lowest = limits.into_iter().flatten().min_by_key(|limit| limit.0);
        if let Some((order, reason)) = lowest.filter(|limit| limit.0 < self.order) {
            request
                .note(message![format!("decoding at order {order}, not {}: ", self.order), reason]);
            self.order = order;
        }
    }
}

/// The highest order at which field matching has no more taps than `budget`.
fn affordable_order(rig: &Rig, budget: usize, sample_rate: f64) -> Order {
    let harmonics = budget / (rig.lines.loudspeakers() * field_matching::taps(sample_rate));
    let order = match rig.geometry {
        Geometry::Sphere => Order::fitting(harmonics),
        Geometry::Ring => Order(harmonics.saturating_sub(1) / 2),
    };
    order.max(Order(1))
}

fn method(request: &mut Request, layout: &Layout) -> Result<Method> {
    let chosen = request.values.get(PARAMS.method);
    let [file, optimized] =
        [Method::File, Method::Optimized].map(|it| request.values.setting(PARAMS.method, it));
    match (chosen, layout.matrix.is_some(), layout.mains().count() > 0) {
        (Method::File, false, _) => {
            let problem = message![file, " needs a file with a matrix, and this layout has none"];
            request.mismatch(problem, message!["playing ", optimized])?;
            return Ok(Method::Optimized);
        }
        (Method::File, ..) | (_, false, _) => {}
        (_, true, true) => {
            request.note(message!["the file also has a matrix of its own: see ", file])
        }
        (_, true, false) => {
            request.note("the file has a matrix and no positions, so its matrix is played");
            return Ok(Method::File);
        }
    }
    Ok(chosen)
}

fn crossover(request: &mut Request, file: Option<&StoredMatrix>) -> Option<f64> {
    let own = file.and_then(|matrix| matrix.low_band.as_ref()).map(|band| band.crossover);
    match request.values.get(PARAMS.bands) {
        Some(Bands::One) => None,
        Some(Bands::Two) => Some(request.values[PARAMS.crossover]),
        None => own.inspect(|crossover| {
            request.note(format_args!("playing the file's two bands, split at {crossover} Hz"));
        }),
    }
}

fn compensation(
    request: &mut Request,
    method: Method,
    file: Option<&StoredMatrix>,
) -> Compensation {
    use CompensationChoice::{Auto, Delay, Off, On};
    let choice = request.values.get(PARAMS.compensation);
    if method == Method::FieldMatching {
        if !matches!(choice, Auto | On) {
            request.note(message![
                method.entry(),
                " always allows for distance, whatever ",
                request.values.param(PARAMS.compensation),
                " is"
            ]);
        }
        // The near field is in its own filters.
        return Compensation { delay: true, gain: true, near_field: false };
    }
    match (choice, file) {
        (Auto, Some(matrix)) => matrix.compensation,
        _ => Compensation {
            delay: choice != Off,
            gain: !matches!(choice, Off | Delay),
            near_field: choice == On,
        },
    }
}
