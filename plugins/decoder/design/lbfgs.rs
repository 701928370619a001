//! Limited-memory BFGS (Nocedal 1980) with a backtracking line search.

use nalgebra::DMatrix;
use std::collections::VecDeque;

const MEMORY: usize = 8;
/// The share of the decrease that the gradient promises which a step has to deliver.
const SUFFICIENT_DECREASE: f64 = 1e-4;
const FIRST_STEP: f64 = 0.01;

type Point = DMatrix<f64>;

/// A step, the change of the gradient along it, and their inner product.
struct Secant {
    step: Point,
    change: Point,
    curvature: f64,
}

/// Descends from `start`, calling `cost` (a value and its gradient) at most `budget` times.
/// A budget of calls, unlike one of time, makes the result repeatable.
pub(super) fn minimise(
    start: Point,
    budget: usize,
    cost: &dyn Fn(&Point) -> (f64, Point),
) -> Point {
    let mut point = start;
    let (mut value, mut gradient) = cost(&point);
    let mut history = VecDeque::with_capacity(MEMORY);
    let mut step = descent(&gradient, &history);
    for _ in 1..budget {
        let promised = gradient.dot(&step);
        if promised.is_nan() || promised > -1e-12 {
            break;
        }
        let trial = &point + &step;
        let (trial_value, trial_gradient) = cost(&trial);
        if trial_value <= value + SUFFICIENT_DECREASE * promised {
            let change = &trial_gradient - &gradient;
            let curvature = step.dot(&change);
            if curvature > 0.0 {
                history.truncate(MEMORY - 1);
                history.push_front(Secant { step, change, curvature });
            }
            (point, value, gradient) = (trial, trial_value, trial_gradient);
            step = descent(&gradient, &history);
        } else {
            step *= 0.3;
        }
    }
    point
}

/// The two-loop recursion. The newest secant comes first.
fn descent(gradient: &Point, history: &VecDeque<Secant>) -> Point {
    let add = |sum: &mut Point, factor: f64, term: &Point| {
        sum.as_mut_slice().iter_mut().zip(term.as_slice()).for_each(|(a, b)| *a += factor * b);
    };
    let mut step = -gradient;
    let mut shares = Vec::with_capacity(MEMORY);
    for secant in history {
        shares.push(secant.step.dot(&step) / secant.curvature);
        add(&mut step, -shares[shares.len() - 1], &secant.change);
    }
    step *= match history.front() {
        Some(newest) => newest.curvature / newest.change.norm_squared(),
        None => FIRST_STEP / gradient.norm().max(FIRST_STEP),
    };
    for (secant, share) in history.iter().zip(shares).rev() {
        let correction = share - secant.change.dot(&step) / secant.curvature;
        add(&mut step, correction, &secant.step);
    }
    step
}
