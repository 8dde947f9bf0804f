//! Limited-memory BFGS over complex vectors, for variables scaled to a natural step of about 1.
//!
//! Every iterate is a real combination of gradients, so it keeps their symmetries exactly.

use std::collections::VecDeque;

use zolotarev_core::Complex64;

const MEMORY: usize = 12;
/// The most that one variable moves on the first step, and on later ones.
const FIRST_STEP: f64 = 0.3;
const LONGEST_STEP: f64 = 1.5;

type Vector = Vec<Complex64>;

/// A step, the change of gradient over it, and their inner product.
type Secant = (Vector, Vector, f64);

fn dot(x: &[Complex64], y: &[Complex64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x.re * y.re + x.im * y.im).sum()
}

fn plus(x: &[Complex64], scale: f64, y: &[Complex64]) -> Vector {
    x.iter().zip(y).map(|(x, y)| x + scale * y).collect()
}

/// Goes downhill from the origin with at most `evaluations` calls of `f`, which gives the value
/// and the gradient, and returns the lowest point.
pub(crate) fn descend(
    dimension: usize,
    evaluations: usize,
    f: impl Fn(&[Complex64]) -> (f64, Vector),
) -> Vector {
    let mut x = vec![Complex64::ZERO; dimension];
    let (mut value, mut gradient) = f(&x);
    let mut secants = VecDeque::<Secant>::new();
    let mut damping = 1.0;
    for _ in 1..evaluations {
        let uphill = inverse_hessian_times(&secants, &gradient);
        let longest = uphill.iter().map(Complex64::norm_sqr).fold(0.0, f64::max).sqrt();
        let full = if secants.is_empty() {
            FIRST_STEP / longest
        } else {
            (LONGEST_STEP / longest).min(1.0)
        };
        let (length, slope) = (damping * full, dot(&uphill, &gradient));
        let promising = length * slope > 1e-13;
        if !promising {
            break;
        }
        let next = plus(&x, -length, &uphill);
        let (next_value, next_gradient) = f(&next);
        if next_value <= value - 1e-4 * length * slope {
            let (step, change) = (plus(&next, -1.0, &x), plus(&next_gradient, -1.0, &gradient));
            let curvature = dot(&step, &change);
            if curvature > 0.0 {
                secants.truncate(MEMORY - 1);
                secants.push_front((step, change, curvature));
            }
            (x, value, gradient, damping) = (next, next_value, next_gradient, 1.0);
        } else {
            damping /= 4.0;
        }
    }
    x
}

/// The two-loop recursion, with the newest secant first.
fn inverse_hessian_times(secants: &VecDeque<Secant>, gradient: &[Complex64]) -> Vector {
    let mut direction = gradient.to_vec();
    let mut shares = Vec::new();
    for (step, change, curvature) in secants {
        let share = dot(step, &direction) / curvature;
        direction = plus(&direction, -share, change);
        shares.push(share);
    }
    if let Some((_, change, curvature)) = secants.front() {
        let scale = curvature / dot(change, change);
        direction.iter_mut().for_each(|entry| *entry *= scale);
    }
    for ((step, change, curvature), share) in secants.iter().zip(shares).rev() {
        direction = plus(&direction, share - dot(change, &direction) / curvature, step);
    }
    direction
}
