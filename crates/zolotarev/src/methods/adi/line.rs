//! ADI in one dimension: there is no other direction, and one line solve is exact.
//!
//! The elimination does not pivot, and keeps one number for each node, or two on a ring. Where it
//! would be unstable, a sparse factorisation takes over.

use zolotarev_core::{Axis, Scalar};
use zolotarev_kernels::{vector, zeros};
use zolotarev_stationary::Step;

use crate::engine::Description;
use crate::methods::{Plan, direct};
use crate::{Error, Method, SystemMatrix};

/// The most by which the elimination may exceed the size of a row.
const GROWTH: f64 = 1e6;

pub(super) fn plan<'a, T: Scalar>(matrix: &'a SystemMatrix<'a, T>) -> Result<Plan<'a, T>, Error> {
    let bands = match matrix.stored_separable() {
        Some(operator) => {
            let line = operator.factor(Axis::X);
            [line.lower(), line.diagonal(), line.upper()]
        }
        None => {
            let stencil = matrix.stencil_for(Method::Adi)?;
            let [lower, upper] = stencil.couplings(Axis::X);
            [lower, stencil.centre(), upper]
        }
    };
    let is_singular = matrix.null_space().is_some();
    let note = "The grid is one line, which is solved exactly.".to_owned();
    let description = Description { notes: vec![note], ..Description::default() };
    let plan = Plan::boxed(description, move || match Line::factor(bands, is_singular) {
        Some(line) => Ok(Box::new(line)),
        None => (direct::plan(matrix).build)(),
    });
    Ok(Plan { contracts: !is_singular, ..plan })
}

struct Line<'a, T> {
    bands: [&'a [T]; 3],
    /// Of the open line, which lacks the last node of a ring or of a singular matrix.
    inverse_pivots: Vec<T>,
    /// On a regular ring: the open line's response to the last node, and that node's pivot.
    ring: Option<(Vec<T>, T)>,
}

impl<'a, T: Scalar> Line<'a, T> {
    fn factor(bands: [&'a [T]; 3], is_singular: bool) -> Option<Self> {
        let [lower, diagonal, upper] = bands;
        let last = diagonal.len() - 1;
        let is_ring = lower[0] != T::ZERO || upper[last] != T::ZERO;
        let open = if is_ring || is_singular { last } else { last + 1 };
        (last >= 2).then_some(())?;
        let is_sound = |i: usize, pivot: T| {
            let size = lower[i].abs() + diagonal[i].abs() + upper[i].abs();
            pivot.abs() <= GROWTH * size && pivot.abs() > f64::EPSILON * size
        };
        let (mut inverse_pivots, mut ratio) = (zeros(open), T::ZERO);
        for (i, inverse) in inverse_pivots.iter_mut().enumerate() {
            let pivot = diagonal[i] - lower[i] * ratio;
            is_sound(i, pivot).then_some(())?;
            *inverse = reciprocal(pivot);
            ratio = upper[i] * *inverse;
        }
        let mut line = Self { bands, inverse_pivots, ring: None };
        if is_ring && !is_singular {
            let mut response = zeros(open);
            (response[0], response[open - 1]) = (lower[0], upper[open - 1]);
            line.solve_open(&mut response);
            let pivot =
                diagonal[last] - lower[last] * response[open - 1] - upper[last] * response[0];
            is_sound(last, pivot).then_some(())?;
            line.ring = Some((response, pivot));
        }
        Some(line)
    }

    fn solve_open(&self, x: &mut [T]) {
        let [lower, _, upper] = self.bands;
        let mut carried = T::ZERO;
        for ((x, &lower), &inverse) in x.iter_mut().zip(lower).zip(&self.inverse_pivots) {
            *x = *x * inverse - lower * inverse * carried;
            carried = *x;
        }
        carried = T::ZERO;
        for ((x, &upper), &inverse) in x.iter_mut().zip(upper).zip(&self.inverse_pivots).rev() {
            *x -= upper * inverse * carried;
            carried = *x;
        }
    }
}

/// Complex division squares the modulus, which may overflow.
fn reciprocal<T: Scalar>(value: T) -> T {
    if T::IS_COMPLEX { value.conj() / value.abs() / value.abs() } else { T::ONE / value }
}

impl<T: Scalar> Step<T> for Line<'_, T> {
    fn order(&self) -> usize {
        self.bands[1].len()
    }

    fn step(&mut self, _: &[T], r: &mut [T], u: &mut [T]) {
        let [lower, _, upper] = self.bands;
        let (open, rest) = r.split_at_mut(self.inverse_pivots.len());
        self.solve_open(open);
        if let Some((response, pivot)) = &self.ring {
            let last = open.len();
            let value = (rest[0] - lower[last] * open[last - 1] - upper[last] * open[0])
                * reciprocal(*pivot);
            vector::add_scaled(-value, response, open);
            u[last] += value;
        }
        vector::add_scaled(T::ONE, open, &mut u[..open.len()]);
    }
}
