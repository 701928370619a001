use crate::spatial::Order;

/// What becomes of the frequencies at which the step is too long for the order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Treble {
    /// The paper's translation throughout. It loses the treble, first of sources to the side.
    Exact,
    /// Exact up to kd = (order + 1)/2, and parallax above. Without a reference that leaves the
    /// treble where it was. Movement lowers the crossover.
    Parallax,
}

#[derive(Clone, Copy, Debug)]
pub struct ShiftSpec {
    pub input: Order,
    pub output: Order,
    /// The bus's radius in metres. `None` is for plane waves, and for a source's pattern.
    pub reference: Option<f64>,
    /// Offsets are held within this many metres, which sets the latency. Less than `reference`.
    pub reach: f64,
    pub treble: Treble,
    /// The most near-field boost of any order, as a gain. It may be infinite.
    pub boost_limit: f64,
    pub sample_rate: f64,
}

impl ShiftSpec {
    /// A step as a share of the reference radius.
    pub fn eccentricity(&self, distance: f64) -> f64 {
        self.reference.map_or(0.0, |radius| distance / radius)
    }
}
