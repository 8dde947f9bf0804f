//! The splitting `A = H + V + B` of Wachspress and Habetler (1960, equation 2).

use zolotarev_kernels::internal::collected;
use zolotarev_kernels::zeros;

use crate::internal::check_vector;
use crate::internal::check_weights;
use crate::{Axis, Error, Scalar, Stencil, Tridiagonal};

/// How the diagonal of a stencil divides among its directions, and the weight that conditions them.
///
/// `H` is the stencil's x couplings with [`diagonal(Axis::X)`](Self::diagonal); `V`, and in three
/// dimensions a third part, are likewise. `B` is the [`remainder`](Self::remainder) of the diagonal,
/// the reaction term. The [`weight`](Self::weight) `W` is `F⁻²` of the paper's equation (33): ADI
/// adds multiples of `W` where the unconditioned method adds multiples of the identity.
///
/// The couplings stay in the stencil. The diagonal couplings of a 9- or 27-point stencil belong to
/// no part; their sum is counted in `B`.
#[derive(Clone, Debug, PartialEq)]
pub struct Splitting<T> {
    diagonals: Vec<Vec<T>>,
    remainder: Vec<T>,
    weight: Vec<f64>,
}

impl<T: Scalar> Splitting<T> {
    /// The splitting of `stencil` with the given diagonal for each axis, x first, and weight.
    pub fn new(
        stencil: &Stencil<T>,
        diagonals: Vec<Vec<T>>,
        weight: Vec<f64>,
    ) -> Result<Self, Error> {
        let (expected, size) = (stencil.shape().dimensions(), stencil.shape().size());
        if diagonals.len() != expected {
            return Err(Error::Length {
                what: "list of diagonals",
                expected,
                found: diagonals.len(),
            });
        }
        check_weights(&weight, size)?;
        for diagonal in &diagonals {
            check_vector("diagonal of a direction", diagonal, size)?;
        }
        let mut remainder = row_sums(stencil, |offset| !is_along_an_axis(offset));
        for diagonal in &diagonals {
            remainder.iter_mut().zip(diagonal).for_each(|(rest, &part)| *rest -= part);
        }
        Ok(Self { diagonals, remainder, weight })
    }

    /// The splitting that the entries of a bare stencil suggest.
    ///
    /// Each direction gets the diagonal that makes its rows sum to zero, and `B` is the row sum of
    /// `A`. On a face of the grid the row sum is mostly the coupling to an eliminated wall, so there
    /// it goes to the direction across the face. The weight is the
    /// [`diagonal_weight`](Self::diagonal_weight).
    pub fn of_stencil(stencil: &Stencil<T>) -> Self {
        let shape = stencil.shape();
        let mut remainder = row_sums(stencil, |_| true);
        let mut diagonals: Vec<Vec<T>> = (shape.axes().iter())
            .map(|&axis| {
                let [before, after] = stencil.couplings(axis);
                let mut diagonal = zeros(shape.size());
                for (entry, (&before, &after)) in diagonal.iter_mut().zip(before.iter().zip(after))
                {
                    *entry = -(before + after);
                }
                diagonal
            })
            .collect();

        let on_face = |axis: Axis, at: usize| {
            !shape.is_periodic(axis) && (at == 0 || at + 1 == shape.extent(axis))
        };
        let nx = shape.extent(Axis::X);
        for start in (0..shape.size()).step_by(nx) {
            let [_, j, k] = shape.node(start);
            let whole_line = shape.axes()[1..].iter().zip([j, k]).any(|(&a, at)| on_face(a, at));
            for i in (0..nx).step_by(if whole_line { 1 } else { (nx - 1).max(1) }) {
                let faces =
                    || shape.axes().iter().zip([i, j, k]).filter(|&(&a, at)| on_face(a, at));
                // At a corner, share in proportion to the couplings that are left.
                let mut claims = Axis::ALL.map(|axis| match faces().any(|(&a, _)| a == axis) {
                    true => diagonals[axis.index()][start + i].abs().max(f64::MIN_POSITIVE),
                    false => 0.0,
                });
                // An axis of one node has none left, and claims what the others do not explain.
                let flat = || faces().map(|(&a, _)| a).filter(|&a| shape.extent(a) == 1);
                let unexplained = remainder[start + i].abs() - claims.iter().sum::<f64>();
                for axis in flat() {
                    claims[axis.index()] += unexplained.max(0.0) / flat().count() as f64;
                }
                let total: f64 = claims.iter().sum();
                if total > 0.0 {
                    let wall = std::mem::take(&mut remainder[start + i]);
                    for (diagonal, claim) in diagonals.iter_mut().zip(claims) {
                        diagonal[start + i] += wall * (claim / total);
                    }
                }
            }
        }

        Self { diagonals, remainder, weight: Self::diagonal_weight(stencil) }
    }

    /// The weight that a bare stencil suggests, since it does not reveal its cell areas: the
    /// modulus of the diagonal over twice the number of dimensions.
    ///
    /// Where the diagonal is zero the couplings stand in for it. A row of zeros gets the largest
    /// weight of any, so that a step moves its unknown least.
    pub fn diagonal_weight(stencil: &Stencil<T>) -> Vec<f64> {
        let share = 0.5 / stencil.shape().dimensions() as f64;
        let mut weight = zeros(stencil.shape().size());
        let (mut largest, mut has_zeros) = (0.0, false);
        for (index, (weight, centre)) in weight.iter_mut().zip(stencil.centre()).enumerate() {
            let mut size = centre.abs();
            if size == 0.0 {
                size = stencil.planes().map(|(_, plane)| plane[index].abs()).sum();
            }
            if size == 0.0 {
                has_zeros = true;
            } else {
                *weight = (share * size).max(f64::MIN_POSITIVE);
                largest = f64::max(largest, *weight);
            }
        }
        if has_zeros {
            let stand_in = if largest > 0.0 { largest } else { 1.0 };
            weight.iter_mut().filter(|weight| **weight == 0.0).for_each(|w| *w = stand_in);
        }
        weight
    }

    /// The same parts under another weight. All ones gives the unconditioned iteration.
    pub fn with_weight(self, weight: Vec<f64>) -> Result<Self, Error> {
        check_weights(&weight, self.weight.len())?;
        Ok(Self { weight, ..self })
    }

    /// The diagonal of the part along `axis`. Panics if the grid does not have it.
    pub fn diagonal(&self, axis: Axis) -> &[T] {
        &self.diagonals[axis.index()]
    }

    /// The diagonal of `B`.
    pub fn remainder(&self) -> &[T] {
        &self.remainder
    }

    /// The diagonal of `W = F⁻²`.
    pub fn weight(&self) -> &[f64] {
        &self.weight
    }

    /// Line number `line` along `axis` of the conditioned part `F (H + share · B) F`.
    ///
    /// There are `shape.size() / shape.extent(axis)` lines, in the order of their first nodes.
    /// `stencil` is the one that was split.
    pub fn conditioned_line(
        &self,
        stencil: &Stencil<T>,
        axis: Axis,
        line: usize,
        share: f64,
    ) -> Result<Tridiagonal<T>, Error> {
        let (stride, extent) = (stencil.shape().stride(axis), stencil.shape().extent(axis));
        let first = line / stride * stride * extent + line % stride;
        let nodes = || (0..extent).map(|at| first + at * stride);
        let [lower, upper] =
            stencil.couplings(axis).map(|band| collected(nodes().map(|p| band[p])));
        let diagonal =
            collected(nodes().map(|p| self.diagonal(axis)[p] + self.remainder[p] * share));
        let scaling: Vec<f64> = collected(nodes().map(|p| self.weight[p].sqrt().recip()));
        Tridiagonal::from_bands(lower, diagonal, upper)?.scaled(&scaling, &scaling)
    }
}

fn is_along_an_axis(offset: [i8; 3]) -> bool {
    offset.iter().filter(|&&step| step != 0).count() == 1
}

/// The sum of the planes whose offset is `included`.
fn row_sums<T: Scalar>(stencil: &Stencil<T>, included: impl Fn([i8; 3]) -> bool) -> Vec<T> {
    let planes = stencil.planes().filter(|plane| included(plane.0));
    let planes: Vec<&[T]> = planes.map(|plane| plane.1).collect();
    let mut sums = zeros(stencil.shape().size());
    zolotarev_kernels::vector::combine(&vec![T::ONE; planes.len()], &planes, T::ZERO, &mut sums);
    sums
}
