//! The one filter that gives a listener at the centre the timbre of a real source.
//!
//! The loudspeakers that share a sound add in pressure where the head is small beside the
//! wavelength, and in energy where it is not. A decoder holds the energy, so the bass is too strong.

use super::{Decoding, Method, PARAMS};
use nalgebra::{DMatrix, SMatrix, SVector};
use num_complex::Complex64;
use periphon_dsp::filters::Shape;
use periphon_dsp::kernels::bank::Section;
use periphon_dsp::layout::Duty;
use periphon_dsp::params::Values;
use periphon_dsp::spatial::grid::spiral;
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Direction, Vector};
use periphon_dsp::special::bessel::spherical_h_slope;
use periphon_dsp::special::legendre::legendre_series;
use periphon_dsp::units::{db_to_gain, gain_to_db, wavenumber};

/// In metres, of the rigid sphere that stands for the head.
const HEAD_RADIUS: f64 = 0.0875;
/// In degrees: where the ears are as a listener looks about the front. With a head held still, the
/// filter would follow one comb of that one sphere.
const EAR_AZIMUTHS: [f64; 10] =
    [60.0, 75.0, 90.0, 105.0, 120.0, -60.0, -75.0, -90.0, -105.0, -120.0];
const EAR_ELEVATIONS: [f64; 2] = [-10.0, 10.0];
/// In hertz. The bass falls away over the first two, and the third fills the dip that follows.
const CORNERS: [f64; SHELVES] = [700.0, 2400.0, 6000.0];
pub(super) const SHELVES: usize = 3;
/// In decibels. Whatever a file's matrix does, the filter is not asked for more than this.
const DEEPEST_CUT: f64 = -24.0;
const HIGHEST_BOOST: f64 = 3.0;

/// What `equalization=auto` stands for.
///
/// On a rig, half of the filter halves the error at the centre and costs the other seats nothing. A
/// delivery file is heard on somebody else's system, and a file's own matrix is trusted as it is.
pub fn usual_equalization(decoding: &Decoding, values: &Values) -> f64 {
    let is_left_alone =
        decoding.plan.method == Method::File || values.get(PARAMS.layout.choice).is_for_delivery();
    if is_left_alone { 0.0 } else { 0.5 }
}

/// The third octaves from 125 Hz to 16 kHz.
const BANDS: usize = 22;

/// A least-squares fit of low shelves at the [`CORNERS`], in decibels. It follows the crossover of
/// two bands on the audio thread.
pub(super) struct Shelves {
    /// For each frequency, that and its [`Feeds::excess`].
    excesses: [(f64, [f64; 3]); BANDS],
    /// From the wanted levels to the shelves' gains.
    fit: SMatrix<f64, SHELVES, BANDS>,
    gains: [f64; SHELVES],
}

impl Shelves {
    pub fn new(decoding: &Decoding) -> Self {
        const NOMINAL_RATE: f64 = 48e3;
        const PROBE: f64 = 6.0;
        let frequencies: [f64; BANDS] = std::array::from_fn(|n| 125.0 * (n as f64 / 3.0).exp2());
        let feeds = Feeds::new(decoding);
        let shapes = SMatrix::<f64, BANDS, SHELVES>::from_fn(|row, shelf| {
            let section = Section::low_shelf(CORNERS[shelf], db_to_gain(PROBE), NOMINAL_RATE);
            gain_to_db(section.response(frequencies[row], NOMINAL_RATE).norm()) / PROBE
        });
        let normal = shapes.tr_mul(&shapes).cholesky().expect("the corners are distinct");
        let excesses = frequencies.map(|hertz| (hertz, feeds.excess(hertz)));
        let mut shelves =
            Self { excesses, fit: normal.solve(&shapes.transpose()), gains: [0.0; _] };
        shelves.split_at(decoding.plan.crossover.unwrap_or(0.0));
        shelves
    }

    pub fn split_at(&mut self, crossover: f64) {
        let wanted = self.excesses.map(|(hertz, [constant, linear, square])| {
            let low_band = crossover.powi(2) / (crossover.powi(2) + hertz.powi(2));
            let excess = constant + low_band * (linear + low_band * square);
            (-10.0 * excess.max(0.0).log10()).clamp(DEEPEST_CUT, HIGHEST_BOOST)
        });
        self.gains = (self.fit * SVector::from(wanted)).into();
    }
}

impl Shape<SHELVES> for Shelves {
    fn sections(&self, share: f64, sample_rate: f64) -> [Section; SHELVES] {
        std::array::from_fn(|shelf| {
            Section::low_shelf(CORNERS[shelf], db_to_gain(share * self.gains[shelf]), sample_rate)
        })
    }
}

/// The gain from each of many sources (a column) to each main loudspeaker (a row).
struct Feeds {
    directions: Vec<Direction>,
    gains: DMatrix<f64>,
    /// What the lower of two bands adds to those.
    low_band: Option<DMatrix<f64>>,
}

impl Feeds {
    fn new(decoding: &Decoding) -> Self {
        let (rows, directions): (Vec<usize>, Vec<Direction>) = (0..decoding.channels.len())
            .filter_map(|row| Some((row, direction_of(decoding, row)?)))
            .unzip();
        let (order, sources) = (decoding.plan.order, sources(decoding));
        let buses = sources.iter().flat_map(|&source| harmonics(order, source)).collect();
        let buses = DMatrix::from_vec(order.channels(), sources.len(), buses);
        let played = |gains: &DMatrix<f64>| gains.select_rows(&rows) * &buses;
        let low_band =
            decoding.low_band.as_ref().map(|band| played(&(&band.gains - &decoding.gains)));
        Self { directions, gains: played(&decoding.gains), low_band }
    }

    /// The mean power at the ears over what the loudspeakers would give in energy, as a polynomial in
    /// the lower band's share.
    fn excess(&self, hertz: f64) -> [f64; 3] {
        let paths = paths_to_ears(&self.directions, hertz);
        let strengths = paths.column_iter().map(|column| column.norm_squared());
        let energies = self.gains.row_iter().map(|row| row.norm_squared());
        let in_energy: f64 = strengths.zip(energies).map(|(path, energy)| path * energy).sum();
        let upper = &paths * &self.gains;
        let added = self.low_band.as_ref().map(|gains| &paths * gains);
        let [linear, square] =
            added.map_or([0.0; 2], |it| [2.0 * it.dot(&upper), it.norm_squared()]);
        match in_energy > 0.0 {
            true => [upper.norm_squared(), linear, square].map(|term| term / in_energy),
            false => [1.0, 0.0, 0.0],
        }
    }
}

/// Of the main loudspeaker that a row feeds. With no position, it is where the row points.
fn direction_of(decoding: &Decoding, row: usize) -> Option<Direction> {
    match decoding.layout.real().find(|one| one.channel == decoding.channels[row]) {
        Some(one) => (one.duty == Duty::Main).then(|| one.direction()),
        None => {
            let gain =
                |channel: usize| decoding.gains.get((row, channel)).map_or(0.0, |gain| *gain);
            Direction::of(Vector::new(gain(3), gain(1), gain(2)))
        }
    }
}

/// Even directions over what the loudspeakers cover.
fn sources(decoding: &Decoding) -> Vec<Direction> {
    let Some(rig) = &decoding.rig else { return spiral(200) };
    let mut sources = match rig.geometry {
        Geometry::Sphere => spiral(200),
        Geometry::Ring => {
            (0..72).map(|n| Direction::from_degrees(5.0 * f64::from(n), 0.0)).collect()
        }
    };
    sources.retain(|&source| rig.covers(source));
    if sources.is_empty() { rig.directions.clone() } else { sources }
}

/// A column for each plane wave: the real and imaginary pressure at each place of an ear, up to a
/// factor. On a rigid sphere it is Σ (2n+1)·iⁿ·Pₙ(cos γ) / hₙ′(ka).
fn paths_to_ears(directions: &[Direction], hertz: f64) -> DMatrix<f64> {
    let ka = wavenumber(hertz) * HEAD_RADIUS;
    let term =
        |n: usize| Complex64::I.powu(n as u32) * (2 * n + 1) as f64 / spherical_h_slope(n, ka);
    let terms: Vec<Complex64> = (0..ka as usize + 10).map(term).collect();
    let ears = EAR_ELEVATIONS.map(|up| EAR_AZIMUTHS.map(|left| Direction::from_degrees(left, up)));
    let ears = ears.as_flattened();
    let pressure = |cosine: f64| {
        let sum: Complex64 = terms.iter().zip(legendre_series(cosine)).map(|(a, p)| a * p).sum();
        [sum.re, sum.im]
    };
    let parts =
        directions.iter().flat_map(|&from| ears.iter().map(move |ear| pressure(ear.dot(from))));
    DMatrix::from_vec(2 * ears.len(), directions.len(), parts.flatten().collect())
}
