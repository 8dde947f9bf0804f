//! One tridiagonal system on its own, open or cyclic.
//!
//! Elimination without pivoting gives `L D U`. On a ring it leaves out the last node, whose value
//! then follows from its own row and from the response of the others to it.

use crate::scalar::size;
use crate::{Scalar, vector, zeros};

/// The most by which a pivot may exceed the size of its row.
const GROWTH: f64 = 1e6;

/// The factors of one tridiagonal matrix, which may be cyclic or singular.
///
/// They take two numbers a node if the matrix is symmetric and three if not, and one more on a ring.
///
/// ```
/// use zolotarev_kernels::lines::Line;
///
/// let ring = Line::new([&[-1.0; 3], &[4.0; 3], &[-1.0; 3]], false).expect("it is dominant");
/// let mut x = [2.0; 3];
/// ring.solve(&mut x);
/// assert!(x.iter().all(|x: &f64| (x - 1.0).abs() < 1e-15));
/// ```
#[derive(Clone, Debug)]
pub struct Line<T> {
    /// `D⁻¹` of the open line, which lacks the last node of a ring or of a singular matrix.
    inverse_pivots: Vec<T>,
    /// The band of `U`, with a zero at the end.
    above: Vec<T>,
    /// The band of `L` likewise, or nothing if it is the same.
    below: Vec<T>,
    /// On a ring, the solution of the open line for the last column.
    response: Vec<T>,
    end: End<T>,
}

/// What becomes of the last node.
#[derive(Clone, Copy, Debug)]
enum End<T> {
    Open,
    Grounded,
    Ring { lower: T, upper: T, inverse_pivot: T },
}

impl<T: Scalar> Line<T> {
    /// Factorises the matrix whose row `i` is `lower[i] x[i-1] + diagonal[i] x[i] + upper[i] x[i+1]`,
    /// given as `[lower, diagonal, upper]`. Indices wrap around, so the corners of an open line are
    /// zero. Returns `None` if elimination without pivoting would be unstable.
    ///
    /// If the matrix `is_singular`, its last equation is taken to follow from the others, and the
    /// last unknown is set to zero.
    pub fn new(bands: [&[T]; 3], is_singular: bool) -> Option<Self> {
        let [inverse_pivots, above, below, response] = Default::default();
        let mut line = Self { inverse_pivots, above, below, response, end: End::Open };
        line.refactorize(bands, is_singular).then_some(line)
    }

    /// As [`new`](Self::new), in the storage of these factors. After `false`, they are of no use
    /// until a later call succeeds.
    #[must_use]
    pub fn refactorize(&mut self, bands: [&[T]; 3], is_singular: bool) -> bool {
        let [lower, diagonal, upper] = bands;
        assert!(!diagonal.is_empty() && bands.iter().all(|band| band.len() == diagonal.len()));
        let last = diagonal.len() - 1;
        let is_ring = !is_singular && (lower[0] != T::ZERO || upper[last] != T::ZERO);
        let open = if is_ring || is_singular { last } else { last + 1 };
        let is_symmetric = lower[1..] == upper[..last];
        resize(&mut self.inverse_pivots, open);
        resize(&mut self.above, open);
        resize(&mut self.below, if is_symmetric { 0 } else { open });
        resize(&mut self.response, if is_ring { open } else { 0 });
        self.end = if open == last { End::Grounded } else { End::Open };

        let is_sound = |i: usize, pivot: T| {
            let row = size(lower[i]) + size(diagonal[i]) + size(upper[i]);
            size(pivot) <= GROWTH * row && size(pivot) > f64::EPSILON * row
        };
        let mut ratio = T::ZERO;
        for i in 0..open {
            let pivot = diagonal[i] - lower[i] * ratio;
            if !is_sound(i, pivot) {
                return false;
            }
            let inverse = pivot.inverse();
            let [next, back] = if i + 1 < open { [upper[i], lower[i + 1]] } else { [T::ZERO; 2] };
            ratio = next * inverse;
            (self.inverse_pivots[i], self.above[i]) = (inverse, ratio);
            if !is_symmetric {
                self.below[i] = back * inverse;
            }
        }
        if !is_ring {
            return true;
        }

        let mut response = std::mem::take(&mut self.response);
        let pivot = if let Some(before) = last.checked_sub(1) {
            response.fill(T::ZERO);
            response[0] = lower[0];
            response[before] += upper[before];
            self.solve_open(&mut response);
            diagonal[last] - lower[last] * response[before] - upper[last] * response[0]
        } else {
            lower[0] + diagonal[0] + upper[0]
        };
        self.response = response;
        self.end =
            End::Ring { lower: lower[last], upper: upper[last], inverse_pivot: pivot.inverse() };
        is_sound(last, pivot)
    }

    /// The number of nodes.
    pub fn order(&self) -> usize {
        self.inverse_pivots.len() + usize::from(!matches!(self.end, End::Open))
    }

    /// Replaces the right-hand side `x` by the solution.
    pub fn solve(&self, x: &mut [T]) {
        assert_eq!(x.len(), self.order());
        let (open, rest) = x.split_at_mut(self.inverse_pivots.len());
        self.solve_open(open);
        match self.end {
            End::Open => {}
            End::Grounded => rest[0] = T::ZERO,
            End::Ring { lower, upper, inverse_pivot } => {
                if let Some((&before, &after)) = open.last().zip(open.first()) {
                    rest[0] -= lower * before + upper * after;
                }
                rest[0] *= inverse_pivot;
                vector::add_scaled(-rest[0], &self.response, open);
            }
        }
    }

    fn solve_open(&self, x: &mut [T]) {
        let below = if self.below.is_empty() { &self.above } else { &self.below };
        let mut carried = T::ZERO;
        for (x, &below) in x.iter_mut().zip(below) {
            *x -= carried;
            carried = below * *x;
        }
        let mut next = T::ZERO;
        for ((x, &above), &inverse) in x.iter_mut().zip(&self.above).zip(&self.inverse_pivots).rev()
        {
            next = *x * inverse - above * next;
            *x = next;
        }
    }
}

/// Makes room for `length` numbers, which hold anything.
fn resize<T: Scalar>(values: &mut Vec<T>, length: usize) {
    if length > values.capacity() {
        *values = zeros(length);
    }
    values.resize(length, T::ZERO);
}
