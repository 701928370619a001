//! The filters that depend on distance, from one order n′ of the pattern to every order n of the
//! bus, with the source on the z axis.
//!
//! Each is one cascade. Its n + n′ zeros follow the distance. Its poles are the n of the bus's
//! 1/Fₙ(kR), and n′ from the fade. No part of it is an integrator, so nothing can drift.

use super::zeros;
use crate::filters::near_field::Factor;
use crate::kernels::bank::{Columns, FilterBank, Frames, WIDTH};
use crate::kernels::vectors::{load, store};
use crate::kernels::{Lane, Pool, Span, TICK};
use crate::pattern::{HIGHEST_ORDER, fade};
use crate::spatial::translation::AxialKernel;
use crate::spatial::{Order, acn};
use crate::special::bessel::reverse_bessel_roots;
use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use std::array::from_fn;
use std::sync::Arc;

/// The corners that place all poles and zeros, in units of twice the sample rate.
#[derive(Clone, Copy, Default)]
pub(super) struct Corners {
    /// c/r.
    pub distance: f32,
    /// c/a.
    pub radius: f32,
    /// c/R for each order of the bus, after the boost limit.
    pub reference: [f32; Order::MAX.0 + 1],
}

/// A gain for each degree's magnitude.
pub(super) type DegreeGains = [f32; HIGHEST_ORDER.0 + 1];

/// One section of sixteen cascades, as polynomials in the [`Corners`].
#[derive(Clone, Default)]
#[repr(align(64))]
struct Row {
    zeros: [Columns; 3],
    /// Of the denominator's s, on the reference and the radius.
    damping: [Columns; 2],
    /// Of its constant, on the reference squared, the product of both, and the radius squared.
    stiffness: [Columns; 3],
}

#[derive(Clone, Default)]
struct Group {
    orders: [usize; WIDTH],
    /// How many rows each cascade has.
    lengths: [usize; WIDTH],
    rows: Vec<Row>,
}

/// All that does not depend on the source's place.
#[derive(Default)]
struct Cascades {
    groups: Vec<Group>,
    /// For each, the lane of this order that it reads.
    routes: Vec<usize>,
    /// For each, its channel of the bus and its degree's magnitude.
    targets: Vec<(usize, usize)>,
}

impl Cascades {
    fn new(order: Order, n_source: usize, axial: bool) -> Self {
        let (kernel, mut cascades) = (AxialKernel::new(order, Order(n_source)), Self::default());
        let Self { groups, routes, targets } = &mut cascades;
        for n in (0..=order.0).rev() {
            let poles = Factor::of_roots(&reverse_bessel_roots(n), 0);
            for m in 0..=n.min(n_source) {
                let zeros = zeros::factors(&kernel, n, n_source, m);
                for sign in [1, -1].into_iter().take(if axial || m == 0 { 1 } else { 2 }) {
                    let (channel, degree) = (routes.len(), sign * m as isize);
                    groups.resize_with(channel / WIDTH + 1, Group::default);
                    groups[channel / WIDTH].place(channel % WIDTH, [n, n_source], &zeros, &poles);
                    routes.push(n_source.wrapping_add_signed(degree));
                    targets.push((acn(n, degree), m));
                }
            }
        }
        cascades
    }
}

/// The bus with the source on its z axis, while the pattern's orders are added up in it.
pub(super) struct Sum<'a> {
    pub bus: &'a mut [Lane],
    /// Channels with a degree of this magnitude or more have not been written yet.
    pub degrees: usize,
    /// As wide as the bus.
    pub scratch: &'a mut [Lane],
    pub frames: &'a mut Frames,
}

pub(super) struct RadialFilters {
    level: Level,
    /// How many magnitudes of degree it feeds.
    degrees: usize,
    cascades: Arc<Cascades>,
    bank: FilterBank,
    /// Both at the start and at the end of this tick.
    gains: [DegreeGains; 2],
    corners: [Corners; 2],
    /// While the input is silent and the tails have ended, nothing is tuned or run.
    awake: bool,
}

impl RadialFilters {
    /// An `axial` pattern has one signal, and with its axis in the xz plane no negative degrees.
    pub fn new(order: Order, n_source: usize, axial: bool) -> Self {
        static IN_USE: Pool<(Order, usize, bool), Cascades> = Pool::new();
        let cascades =
            IN_USE.get((order, n_source, axial), || Cascades::new(order, n_source, axial));
        Self {
            level: crate::kernels::level(),
            degrees: n_source + 1,
            bank: FilterBank::new(cascades.routes.len(), cascades.groups[0].rows.len()),
            cascades,
            gains: Default::default(),
            corners: Default::default(),
            awake: false,
        }
    }

    pub fn clear(&mut self) {
        self.bank.clear();
        self.awake = false;
    }

    /// Ramps to these corners over the coming tick.
    pub fn tune(&mut self, corners: &Corners) {
        self.corners[1] = *corners;
        if self.awake {
            dispatch!(self.level, simd => tune(simd, &self.cascades.groups, corners, &mut self.bank));
        }
    }

    /// Ramps to these gains over the coming tick.
    pub fn weigh(&mut self, gains: DegreeGains) {
        self.gains = [self.gains[1], gains];
    }

    /// Stays on the latest gains.
    pub fn hold_gains(&mut self) {
        self.gains[0] = self.gains[1];
    }

    /// Jumps to the latest corners.
    pub(crate) fn hold_corners(&mut self) {
        self.corners[0] = self.corners[1];
        self.bank.hold();
    }

    /// Adds this order's share to the sum. The orders have to come in rising order.
    pub fn process(&mut self, input: &[Lane], sum: &mut Sum, span: Span) {
        let [from, to] = self.corners;
        if span.ends_tick() {
            self.corners[0] = to;
        }
        if !self.awake {
            if input.iter().all(|lane| lane.is_silent(span)) {
                return;
            }
            self.awake = true;
            self.tune(&from);
            self.bank.hold();
            self.tune(&to);
        }
        let Cascades { routes, targets, .. } = &*self.cascades;
        self.bank.process_through(sum.frames, (input, routes), sum.scratch, span);
        dispatch!(self.level, simd => add(simd, &self.gains, targets, sum));
        sum.degrees = self.degrees;
        self.awake = !(span.ends_tick() && self.bank.is_at_rest());
    }
}

impl Group {
    /// The reference's conjugate poles come first. Its real pole, if it has one, and the fade's
    /// follow in twos.
    fn place(
        &mut self,
        column: usize,
        [n, n_source]: [usize; 2],
        zeros: &[Factor],
        poles: &[Factor],
    ) {
        let (conjugate, odd) = poles.split_at(n / 2);
        let fades = fade::CORNERS[..n_source].iter().map(|&corner| [0.0, corner]);
        let real: Vec<[f64; 2]> = odd.iter().map(|pole| [pole.0[1], 0.0]).chain(fades).collect();
        let conjugate = conjugate.iter().map(|&Factor([c0, c1, _])| ([c1, 0.0], [c0, 0.0, 0.0]));
        let real = real.chunks(2).map(|two| {
            let ([a0, a1], [b0, b1]) = (two[0], two.get(1).copied().unwrap_or_default());
            ([a0 + b0, a1 + b1], [a0 * b0, a0 * b1 + a1 * b0, a1 * b1])
        });

        let through = Row { zeros: [[0.0; WIDTH], [0.0; WIDTH], [1.0; WIDTH]], ..Row::default() };
        self.rows.resize(self.rows.len().max(zeros.len()), through);
        (self.orders[column], self.lengths[column]) = (n, zeros.len());
        let put = |rows: &mut [Columns], values: &[f64]| {
            rows.iter_mut().zip(values).for_each(|(row, &value)| row[column] = value as f32);
        };
        let sections = zeros.iter().zip(conjugate.chain(real));
        for (row, (zeros, (damping, stiffness))) in self.rows.iter_mut().zip(sections) {
            put(&mut row.zeros, &zeros.0);
            put(&mut row.damping, &damping);
            put(&mut row.stiffness, &stiffness);
        }
    }
}

#[simd]
fn tune<S: Simd>(simd: S, groups: &[Group], corners: &Corners, bank: &mut FilterBank) {
    let &Corners { distance, radius, .. } = corners;
    for (index, Group { orders, lengths, rows }) in groups.iter().enumerate() {
        let references: Columns = from_fn(|column| corners.reference[orders[column]]);
        bank.retune_group(
            simd,
            index,
            lengths,
            #[inline(always)]
            |row, at| {
                let Row { zeros: [z0, z1, z2], damping: [d0, d1], stiffness: [s0, s1, s2] } =
                    &rows[row];
                let reference = load(simd, &references, at);
                let numerators = [
                    load(simd, z0, at) * (distance * distance),
                    load(simd, z1, at) * distance,
                    load(simd, z2, at),
                ];
                let with_radius =
                    load(simd, s1, at).mul_add(reference, load(simd, s2, at) * radius);
                let denominators = [
                    load(simd, s0, at).mul_add(reference * reference, with_radius * radius),
                    load(simd, d0, at).mul_add(reference, load(simd, d1, at) * radius),
                ];
                (numerators, denominators)
            },
        );
    }
}

/// Whole lanes, each by the gain of its degree.
#[simd]
fn add<S: Simd>(simd: S, [from, to]: &[DegreeGains; 2], targets: &[(usize, usize)], sum: &mut Sum) {
    for (lane, &(channel, m)) in sum.scratch.iter().zip(targets) {
        let (target, end) = (&mut sum.bus[channel][..], S::f32s::splat(simd, to[m]));
        let (back, is_written) = (from[m] - to[m], m < sum.degrees);
        for first in (0..TICK).step_by(S::f32s::LEN) {
            let gain = load(simd, &Lane::REMAINING[..], first).mul_add(back, end);
            let share = load(simd, &lane[..], first) * gain;
            store(
                if is_written { share + load(simd, target, first) } else { share },
                target,
                first,
            );
        }
    }
}
