//! A room's responses: SingleRoomSRIR, and SingleRoomMIMOSRIR and AmbisonicsDRIR with their emitters.

use super::container::{Container, Variable};
use super::geometry::{self, Frame, LISTENER, SOURCE};
use super::kinds::{self, Kind};
use super::{delays, guarded, sample_rate};
use crate::Result;
use crate::sphere::{self, Mounting, Sphere};
use periphon_dsp::capsules::Surface;
use periphon_dsp::filters::resample::Resampler;
use periphon_dsp::layout::{Layout, Loudspeaker};
use periphon_dsp::nalgebra::{Matrix3, Rotation3, UnitQuaternion};
use periphon_dsp::refuse;
use periphon_dsp::responses::{Convention, Harmonics, ResponseMatrix, Responses};
use periphon_dsp::spatial::{Normalization, Order, Rotation, Vector};

/// In metres. Places nearer than the first to their centre are one, and a sphere ends at the second.
const SPHERE_RADII: (f64, f64) = (0.005, 0.6);
/// How far the distances on a sphere may stray from their mean, as a share of it.
const ROUNDNESS: f64 = 0.1;
/// In seconds.
const LONGEST_DELAY: f64 = 1.0;

/// `[receiver][emitter]`.
type Taps = Vec<Vec<Vec<f32>>>;

pub fn parse_room(bytes: Vec<u8>) -> Result<Responses> {
    guarded(bytes, read, &mut Vec::new())
}

/// What the receivers or the emitters are.
enum Side {
    /// Up to this order. One point is order 0.
    Harmonics(Order),
    Sphere(Box<Sphere>),
    /// Emitters that are sources of their own.
    Apart,
}

impl Side {
    fn order(&self) -> Order {
        match self {
            Self::Harmonics(order) => *order,
            Self::Sphere(sphere) => sphere.order(),
            Self::Apart => Order(0),
        }
    }

    fn has_harmonics(&self) -> bool {
        matches!(self, Self::Harmonics(order) if *order > Order(0))
    }

    fn missing_lead(&self, onset: usize) -> usize {
        if let Self::Sphere(sphere) = self { sphere.missing_lead(onset) } else { 0 }
    }

    /// N3D.
    fn harmonics(&mut self, mut responses: Vec<Vec<f32>>, onset: usize) -> Vec<Vec<f32>> {
        if let Self::Sphere(sphere) = self {
            return sphere.harmonics(responses, onset);
        }
        responses.truncate(self.order().channels());
        responses
    }
}

struct Reader<'a> {
    file: &'a Container,
    count: usize,
    sample_rate: u32,
}

fn read(file: &Container) -> Result<Responses> {
    let is_ambisonic = kinds::expect(file, Kind::Room)?.to_lowercase().starts_with("ambisonics");
    let Variable { shape, values, .. } = file.required("Data.IR")?;
    let (count, receivers, frames, emitters) = match shape[..] {
        [m @ (1..), r @ (1..), n @ (1..)] => (m, r, n, 1),
        [m @ (1..), r @ (1..), e @ (1..), n @ (1..)] if is_ambisonic => (m, r, n, e),
        [m @ (1..), r @ (1..), n @ (1..), e @ (1..)] => (m, r, n, e),
        _ => refuse!("Data.IR has the shape {shape:?}, not measurements, receivers and samples"),
    };
    let rate = sample_rate(&file.required("Data.SamplingRate")?)?;
    ResponseMatrix::check_shape(rate.round() as u32, Order(0), 1, frames as u64)?;
    let reader = Reader { file, count, sample_rate: rate.round() as u32 };
    let label = label(file)?;
    let mut bus = match is_ambisonic || label == Some(Harmonics::Fuma) {
        true => reader.harmonics("receivers", receivers, Order::MAX)?,
        false => reader.receivers(receivers)?,
    };
    let mut pattern = if is_ambisonic { Side::Apart } else { reader.emitters(emitters)? };
    let (emitter_step, tap_step) = if is_ambisonic { (frames, 1) } else { (1, emitters) };
    let together = if matches!(pattern, Side::Apart) { 1 } else { emitters };
    Responses::check_count(count * emitters / together)?;
    let delays = delays(file, [count, receivers, emitters])?;
    let longest = longest_delay(&delays, frames, rate)?;
    let (listeners, sources) =
        (geometry::frames(file, LISTENER, count)?, geometry::frames(file, SOURCE, count)?);

    let (resampler, mut matrices) = (Resampler::new(rate, rate), Vec::new());
    for index in 0..count {
        let response = |receiver: usize, emitter: usize| {
            let row = index * receivers + receiver;
            let taps =
                values[row * frames * emitters + emitter * emitter_step..].iter().step_by(tap_step);
            let taps: Vec<f32> = taps.take(frames).copied().collect();
            let mut taps = resampler.apply_delayed(&taps, delays[row * emitters + emitter].into());
            taps.resize(frames + longest, 0.0);
            taps
        };
        for first in (0..emitters).step_by(together) {
            let of_receiver = |r| (first..first + together).map(|e| response(r, e)).collect();
            let responses = (0..receivers).map(of_receiver).collect();
            let turn = relative_turn(&listeners[index], &sources[index]);
            let matrix = matrix(responses, [&mut bus, &mut pattern], turn, reader.sample_rate);
            matrices.push(
                matrix.map_err(|error| error.within(format_args!("measurement {}", index + 1)))?,
            );
        }
    }
    let way = |(listener, source): (&Frame, &Frame)| listener.seen(source.centre - listener.centre);
    let ways: Vec<Vector> = listeners.iter().zip(&sources).map(way).collect();
    // ACN is the label's default, and is often left standing over other channels.
    let is_open = bus.has_harmonics() && emitters == together && label != Some(Harmonics::Fuma);
    let shown = is_open.then(|| Harmonics::fitting(&matrices, &ways)).flatten().or(label);
    let convention = Convention::Sofa([&bus, &pattern].map(Side::has_harmonics), shown);
    Ok(Responses { notes: file.take_notes(), ..Responses::new(matrices, convention)? })
}

/// AmbisonicsDRIR names the kind of its harmonics, and some files of other conventions do likewise.
fn label(file: &Container) -> Result<Option<Harmonics>> {
    let [ordering, scale] = ["ChannelOrdering", "Normalization"].map(|name| {
        let own = Some(file.label("Data.IR", name)).filter(|label| !label.is_empty());
        let global =
            |name: &str| file.attribute(name).ok().flatten().filter(|label| !label.is_empty());
        let label = own.or(global(name)).or(global(&format!("Ambisonics{name}")));
        label.unwrap_or_default().to_lowercase()
    });
    Ok(Some(match (ordering.as_str(), scale.as_str()) {
        ("acn" | "", "n3d") => Harmonics::N3d,
        ("acn" | "", "sn3d") => Harmonics::Sn3d,
        ("fuma", "fuma" | "maxn" | "") | ("", "fuma") => Harmonics::Fuma,
        // The word may also speak of the level of a file of capsules.
        ("acn" | "", _) if scale != "fuma" && scale != "maxn" => return Ok(None),
        _ => refuse!(
            "its harmonics are '{ordering}' with '{scale}'; ACN with N3D or SN3D, and FuMa, are read"
        ),
    }))
}

/// In whole frames. A small file must not be able to ask for much memory by its delays.
fn longest_delay(delays: &[f32], frames: usize, sample_rate: f64) -> Result<usize> {
    let room = (ResponseMatrix::MOST_SAMPLES / delays.len()).saturating_sub(frames);
    let limit = (LONGEST_DELAY * sample_rate).min(room as f64) as f32;
    match delays.iter().find(|delay| !(0.0..=limit).contains(*delay)) {
        Some(delay) => refuse!("Data.Delay holds {delay} samples, which is outside 0 to {limit}"),
        None => Ok(delays.iter().copied().fold(0.0, f32::max).ceil() as usize),
    }
}

/// From the source's axes to the listener's, which are the room's from here on.
fn relative_turn(listener: &Frame, source: &Frame) -> Rotation {
    let columns = Matrix3::from_columns(&source.axes.map(|axis| listener.seen(axis)));
    let turn = UnitQuaternion::from_rotation_matrix(&Rotation3::from_matrix_unchecked(columns));
    Rotation::from_quaternion([turn.w, turn.i, turn.j, turn.k])
}

fn matrix(
    mut responses: Taps,
    [bus, pattern]: [&mut Side; 2],
    turn: Rotation,
    sample_rate: u32,
) -> Result<ResponseMatrix> {
    if !responses.iter().flatten().flatten().all(|tap| tap.is_finite()) {
        refuse!("it holds a sample that is not a number");
    }
    let onset = sphere::onset(responses.iter().flatten());
    let lead = bus.missing_lead(onset).max(pattern.missing_lead(onset));
    responses.iter_mut().flatten().for_each(|taps| sphere::put_off(taps, lead));
    let mut by_pattern = vec![Vec::new(); pattern.order().channels()];
    for of_receiver in responses {
        let harmonics = turned(pattern.harmonics(of_receiver, onset + lead), turn);
        by_pattern.iter_mut().zip(harmonics).for_each(|(all, taps)| all.push(taps));
    }
    let mut by_bus = vec![Vec::new(); bus.order().channels()];
    for of_pattern in by_pattern {
        for (acn, mut taps) in bus.harmonics(of_pattern, onset + lead).into_iter().enumerate() {
            let gain = Normalization::Sn3d.channel(acn).1 as f32;
            taps.iter_mut().for_each(|tap| *tap *= gain);
            by_bus[acn].push(taps);
        }
    }
    let channels = by_bus.into_iter().map(sphere::matrix_channel).collect();
    ResponseMatrix::new(sample_rate, pattern.order(), channels)
}

fn turned(harmonics: Vec<Vec<f32>>, turn: Rotation) -> Vec<Vec<f32>> {
    let gains = turn.matrix(Order::fitting(harmonics.len()));
    let channel = |row: usize| {
        let mut sum = vec![0.0; harmonics[row].len()];
        for column in Order(row.isqrt()).own_channels() {
            let gain = gains[(row, column)] as f32;
            sum.iter_mut().zip(&harmonics[column]).for_each(|(sum, tap)| *sum += gain * tap);
        }
        sum
    };
    (0..harmonics.len()).map(channel).collect()
}

impl Reader<'_> {
    fn receivers(&self, count: usize) -> Result<Side> {
        let Some(places) = self.places("ReceiverPosition", count)? else {
            return self.harmonics("receivers", count, Order::MAX);
        };
        let Some(radius) = sphere_radius(&places) else {
            refuse!(
                "its {count} receivers are not on one small sphere; make harmonics of them first"
            );
        };
        let (what, surface) = match count {
            4 => ("cardioids on an open sphere", Surface::Open { pressure_share: 0.5 }),
            _ => ("capsules on a rigid sphere", Surface::Rigid),
        };
        self.file
            .note(format!("the {count} receivers are taken as {what} of radius {radius:.3} m"));
        self.sphere(&places, Mounting { surface, max_gain: 20.0, ..Mounting::DRIVERS }, Order::MAX)
    }

    fn emitters(&self, count: usize) -> Result<Side> {
        let highest = ResponseMatrix::HIGHEST_PATTERN_ORDER;
        let Some(places) = self.places("EmitterPosition", count)? else {
            return self.harmonics("emitters", count, highest);
        };
        let Some(radius) = sphere_radius(&places).filter(|_| count >= 4) else {
            self.file.note(format!(
                "the {count} emitters are no compact sphere, so each is a measurement of its own"
            ));
            return Ok(Side::Apart);
        };
        self.file.note(format!(
            "the {count} emitters are taken as drivers on a rigid sphere of radius {radius:.3} m"
        ));
        self.sphere(&places, Mounting::DRIVERS, highest)
    }

    /// `None` for harmonics, which some files give as points that are all in one place.
    fn places(&self, name: &'static str, count: usize) -> Result<Option<Vec<Vector>>> {
        if count == 1 {
            return Ok(None);
        }
        let variable = self.file.required(name)?;
        if variable.kind.contains("harmonic") {
            return Ok(None);
        }
        let places = match variable.values.len() {
            3 => vec![Vector::zeros()],
            _ => geometry::members(self.file, &variable, count, self.count)?.of(0).to_vec(),
        };
        if places.iter().all(|place| (place - places[0]).norm() < SPHERE_RADII.0) {
            self.file.note(format!("{name} has all in one place, so they are read as harmonics"));
            return Ok(None);
        }
        Ok(Some(places))
    }

    fn harmonics(&self, what: &str, count: usize, highest: Order) -> Result<Side> {
        let Some(order) = Order::with_channels(count) else {
            refuse!("its {count} {what} are harmonics of no order (1, 4, 9, 16, ...)");
        };
        if order > highest {
            self.file
                .note(format!("the {what} are of order {order}, and are played up to {highest}"));
        }
        Ok(Side::Harmonics(order.min(highest)))
    }

    fn sphere(&self, places: &[Vector], mounting: Mounting, highest: Order) -> Result<Side> {
        let points = (1..).zip(places).map(|(channel, &place)| Loudspeaker::at(channel, place));
        let points = Layout::new("points", points.collect());
        Ok(Side::Sphere(Box::new(Sphere::new(&points, mounting, highest, self.sample_rate)?)))
    }
}

fn sphere_radius(places: &[Vector]) -> Option<f64> {
    let radius = places.iter().map(Vector::norm).sum::<f64>() / places.len() as f64;
    let is_round = places.iter().all(|place| (place.norm() / radius - 1.0).abs() <= ROUNDNESS);
    (is_round && (SPHERE_RADII.0..=SPHERE_RADII.1).contains(&radius)).then_some(radius)
}
