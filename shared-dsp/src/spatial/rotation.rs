//! Rotations of space and of harmonic coefficients.
//!
//! Turning about z only mixes degrees ±m. Any rotation is three such turns with a fixed quarter
//! turn J between them: D = Z(α)·J·Z(β)·Jᵀ·Z(γ). Nothing recurses over order, so errors do not grow.

use super::harmonics::{HIGHEST_ORDER, fill_harmonics};
use super::{Direction, Order, Vector, grid, order_and_degree, turns};
use nalgebra::{DMatrix, DVectorViewMut, Quaternion, UnitQuaternion};
use num_complex::Complex64;
use std::{ops::Mul, sync::OnceLock};

/// A rotation of the scene.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rotation(UnitQuaternion<f64>);

impl Rotation {
    /// Rz(yaw)·Ry(pitch)·Rx(roll). Positive yaw moves the front left, positive pitch moves it
    /// down, and positive roll moves the left up.
    pub fn from_degrees(yaw: f64, pitch: f64, roll: f64) -> Self {
        let [(sz, cz), (sy, cy), (sx, cx)] =
            [yaw, pitch, roll].map(|angle| turns::sin_cos_degrees(0.5 * angle));
        let tilt = Quaternion::new(cy * cx, cy * sx, sy * cx, -sy * sx);
        Self(UnitQuaternion::new_unchecked(Quaternion::new(cz, 0.0, 0.0, sz) * tilt))
    }

    /// From w, x, y, z of any length. With no length there is no rotation.
    pub fn from_quaternion([w, x, y, z]: [f64; 4]) -> Self {
        Self(UnitQuaternion::try_new(Quaternion::new(w, x, y, z), 1e-9).unwrap_or_default())
    }

    /// w, x, y, z.
    pub fn quaternion(self) -> [f64; 4] {
        [self.0.w, self.0.i, self.0.j, self.0.k]
    }

    /// Yaw, pitch and roll in degrees.
    pub fn degrees(self) -> [f64; 3] {
        let (roll, pitch, yaw) = self.0.euler_angles();
        [yaw, pitch, roll].map(f64::to_degrees)
    }

    pub fn inverse(self) -> Self {
        Self(self.0.inverse())
    }

    pub fn turn(self, direction: Direction) -> Direction {
        Direction::of(self.turn_vector(direction.vector())).unwrap_or(direction)
    }

    pub fn turn_vector(self, vector: Vector) -> Vector {
        self.0 * vector
    }

    /// Rotates whole orders of N3D or SN3D coefficients, so that Y(u) becomes Y(R·u). Allocates.
    pub fn turn_coefficients(self, coefficients: &mut [f64]) {
        let [alpha, beta, gamma] = self.zyz();
        for n in 1..coefficients.len().isqrt() {
            let block = &mut coefficients[Order(n).own_channels()];
            turn_about_z(block, gamma);
            let mut tilted = quarter_turn(n).tr_mul(&DVectorViewMut::from(&mut *block));
            turn_about_z(tilted.as_mut_slice(), beta);
            block.copy_from_slice((quarter_turn(n) * tilted).as_slice());
            turn_about_z(block, alpha);
        }
    }

    /// [`Self::turn_coefficients`] as a block-diagonal matrix.
    pub fn matrix(self, order: Order) -> DMatrix<f64> {
        let mut matrix = DMatrix::identity(order.channels(), order.channels());
        for column in matrix.as_mut_slice().chunks_exact_mut(order.channels()) {
            self.turn_coefficients(column);
        }
        matrix
    }

    /// e^{iα}, e^{iβ} and e^{iγ} of Rz(α)·Ry(β)·Rz(γ). The half sum and half difference of α and γ
    /// come straight from the quaternion, so gimbal lock costs no accuracy.
    pub(crate) fn zyz(self) -> [Complex64; 3] {
        let [w, x, y, z] = self.quaternion();
        let polar = |value: Complex64| {
            let length = value.norm_sqr().sqrt();
            (length, if length > 1e-30 { value / length } else { Complex64::ONE })
        };
        let (cosine, half_sum) = polar(Complex64::new(w, z));
        let (sine, half_difference) = polar(Complex64::new(y, -x));
        let half_beta = Complex64::new(cosine, sine);
        [half_sum * half_difference, half_beta * half_beta, half_sum * half_difference.conj()]
    }
}

/// `a * b` turns by `b` first.
impl Mul for Rotation {
    type Output = Self;

    fn mul(self, first: Self) -> Self {
        Self(self.0 * first.0)
    }
}

fn turn_about_z(block: &mut [f64], turn: Complex64) {
    let n = block.len() / 2;
    let mut phase = Complex64::ONE;
    for m in 1..=n {
        phase *= turn;
        let turned = Complex64::new(block[n + m], block[n - m]) * phase;
        (block[n + m], block[n - m]) = (turned.re, turned.im);
    }
}

/// J for order `n` alone: the quarter turn that takes z to y, projected as ⟨Y(Ju)·Y(u)ᵀ⟩.
pub(crate) fn quarter_turn(n: usize) -> &'static DMatrix<f64> {
    static BLOCKS: [OnceLock<DMatrix<f64>>; HIGHEST_ORDER.0 + 1] = [const { OnceLock::new() }; _];
    BLOCKS[n].get_or_init(|| {
        let (order, points) = (Order(n), grid::quadrature(2 * n));
        let mut all = vec![0.0; order.channels()];
        let mut sample = |rotation: Rotation| {
            let mut samples = DMatrix::zeros(2 * n + 1, points.len());
            for (mut column, &(direction, weight)) in samples.column_iter_mut().zip(&points) {
                fill_harmonics(order, rotation.turn(direction), &mut all);
                column.copy_from_slice(&all[order.own_channels()]);
                column *= weight.sqrt();
            }
            samples
        };
        sample(Rotation::from_degrees(0.0, 0.0, -90.0)) * sample(Rotation::default()).transpose()
    })
}

/// An axis of the room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    X,
    Y,
    Z,
}

impl Axis {
    pub const ALL: [Self; 3] = [Self::X, Self::Y, Self::Z];

    /// Whether an ACN channel changes sign when this coordinate does.
    pub fn mirror_inverts(self, channel: usize) -> bool {
        let (n, m) = order_and_degree(channel);
        match self {
            Self::X => (m % 2 != 0) != (m < 0),
            Self::Y => m < 0,
            Self::Z => (n as isize + m) % 2 != 0,
        }
    }
}
