//! Grid operators that are sums of one-dimensional ones.

mod detect;
#[cfg(test)]
mod tests;

use rayon::prelude::*;
use zolotarev_kernels::internal::{collected, threads};
use zolotarev_kernels::zeros;

use crate::internal::check_weights;
use crate::matrix::scatter_adjoint;
use crate::{
    Adjoint, Axis, Error, Matrix, Operator, Pattern, Scalar, Shape, Splitting, Stencil,
    StencilRows, Tridiagonal,
};

/// The operator `A = Wy ⊗ Tx + Ty ⊗ Wx`, and its like in one and three dimensions.
///
/// Each axis has a tridiagonal factor `T` and a positive diagonal weight `W`, and nothing of the
/// grid's size is stored. Conditioning by `F = (Wy ⊗ Wx)^(-1/2)`, as in Wachspress and Habetler
/// (1960, equation 33), gives `F A F = H + V` with `H V = V H`, however the grid is stretched.
#[derive(Clone, Debug, PartialEq)]
pub struct Separable<T> {
    shape: Shape,
    factors: Vec<Tridiagonal<T>>,
    weights: Vec<Vec<f64>>,
}

impl<T: Scalar> Separable<T> {
    /// The operator with one `(T, diagonal of W)` for each of one to three axes, x first.
    pub fn new(axes: impl IntoIterator<Item = (Tridiagonal<T>, Vec<f64>)>) -> Result<Self, Error> {
        let (factors, weights): (Vec<_>, Vec<_>) = axes.into_iter().unzip();
        let mut shape = Shape::new(&factors.iter().map(Operator::order).collect::<Vec<_>>())?;
        for ((axis, factor), weight) in Axis::ALL.into_iter().zip(&factors).zip(&weights) {
            check_weights(weight, factor.order())?;
            if factor.is_cyclic() {
                shape = shape.with_periodic(axis);
            }
        }
        Ok(Self { shape, factors, weights })
    }

    /// The factors of a stencil, if it has this form: if its conditioned parts commute.
    ///
    /// Each row must match to `tolerance`, relative to the sum of the moduli of its entries;
    /// rounding alone needs about 1e-14. The stencil is read about once, and less if it does not
    /// match. A multiple of `W` can move from one factor to another; y and z get rows that sum to
    /// zero at some node, an inner one if possible, so a constant reaction ends up in x.
    pub fn detect(stencil: &(impl StencilRows<T> + ?Sized), tolerance: f64) -> Option<Self> {
        detect::detect(stencil, tolerance)
    }

    /// The grid.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The factor `T` of an axis. Panics if the grid does not have it.
    pub fn factor(&self, axis: Axis) -> &Tridiagonal<T> {
        &self.factors[axis.index()]
    }

    /// The diagonal of the weight `W` of an axis. Panics if the grid does not have it.
    pub fn weight(&self, axis: Axis) -> &[f64] {
        &self.weights[axis.index()]
    }

    /// `W^(-1/2) T W^(-1/2)`: one line of the conditioned `H` or `V`, with the same eigenvalues.
    pub fn conditioned(&self, axis: Axis) -> Result<Tridiagonal<T>, Error> {
        let scaling = collected(self.weight(axis).iter().map(|w| w.sqrt().recip()));
        self.factor(axis).scaled(&scaling, &scaling)
    }

    /// The conjugate transpose.
    #[must_use]
    pub fn adjoint(&self) -> Self {
        let factors = self.factors.iter().map(Tridiagonal::adjoint).collect();
        Self { shape: self.shape, factors, weights: self.weights.clone() }
    }

    /// The operator with `map` applied to every entry of the factors, for instance to make it
    /// complex. The weights stay.
    pub fn map<U: Scalar>(&self, mut map: impl FnMut(T) -> U) -> Result<Separable<U>, Error> {
        let factors = self.factors.iter().map(|line| {
            let [lower, diagonal, upper] = [line.lower(), line.diagonal(), line.upper()]
                .map(|band| collected(band.iter().copied().map(&mut map)));
            Tridiagonal::from_bands(lower, diagonal, upper)
        });
        let factors = factors.collect::<Result<Vec<_>, _>>()?;
        Separable::new(factors.into_iter().zip(self.weights.iter().cloned()))
    }

    /// The splitting of `stencil`, which stores this operator, into parts that commute: each
    /// axis's factor plus its offset times the weight. The offsets should add up to zero.
    pub fn splitting(
        &self,
        stencil: &Stencil<T>,
        offsets: [f64; 3],
    ) -> Result<Splitting<T>, Error> {
        let mut weight = zeros(self.order());
        let mut diagonals: Vec<Vec<T>> = self.factors.iter().map(|_| zeros(self.order())).collect();
        for (index, weight) in weight.iter_mut().enumerate() {
            let node = self.shape.node(index);
            *weight = self.weights.iter().zip(node).map(|(weights, at)| weights[at]).product();
            for (axis, diagonal) in diagonals.iter_mut().enumerate() {
                let own =
                    self.factors[axis].diagonal()[node[axis]] / self.weights[axis][node[axis]];
                diagonal[index] = (own + T::from(offsets[axis])) * *weight;
            }
        }
        Splitting::new(stencil, diagonals, weight)
    }

    /// What the other axes contribute to x-line `row`.
    fn across(&self, row: usize) -> Across<T> {
        let node = self.shape.node(row * self.shape.extent(Axis::X));
        let weight_at = |axis: usize| self.weights.get(axis).map_or(1.0, |w| w[node[axis]]);
        let mut across = Across {
            weight: weight_at(1) * weight_at(2),
            diagonal: T::ZERO,
            couplings: [T::ZERO; 4],
        };
        for (axis, factor) in self.factors.iter().enumerate().skip(1) {
            let (at, other) = (node[axis], weight_at(3 - axis));
            across.diagonal += factor.diagonal()[at] * other;
            across.couplings[2 * axis - 2] = factor.lower()[at] * other;
            across.couplings[2 * axis - 1] = factor.upper()[at] * other;
        }
        across
    }

    /// One x-line of `A x`.
    fn apply_row(&self, row: usize, x: &[T], y: &mut [T]) {
        let nx = y.len();
        let across = self.across(row);
        let node = self.shape.node(row * nx);
        let (own, wx) = (&x[row * nx..][..nx], &self.weights[0][..nx]);
        self.factors[0].apply(own, y);
        for i in 0..nx {
            y[i] = y[i] * across.weight + across.diagonal * own[i] * wx[i];
        }
        for (&offset, coupling) in
            Pattern::Star.offsets(self.shape)[3..].iter().zip(across.couplings)
        {
            if let Some(neighbour) = self.shape.neighbour(node, offset) {
                let line = &x[self.shape.index(neighbour)..][..nx];
                for i in 0..nx {
                    y[i] += coupling * line[i] * wx[i];
                }
            }
        }
    }
}

/// On one x-line, `A = weight · Tx + Wx · (diagonal, couplings)`.
#[derive(Clone, Copy)]
struct Across<T> {
    weight: f64,
    diagonal: T,
    /// To the lines at y-, y+, z-, z+.
    couplings: [T; 4],
}

impl<T: Scalar> StencilRows<T> for Separable<T> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn pattern(&self) -> Pattern {
        Pattern::Star
    }

    fn row<'a>(&'a self, row: usize, scratch: &'a mut [T]) -> Vec<&'a [T]> {
        let (across, tx, wx) = (self.across(row), &self.factors[0], &self.weights[0]);
        let planes = scratch.chunks_exact_mut(wx.len()).take(2 * self.factors.len() + 1);
        let fill = |(plane, line): (usize, &'a mut [T])| {
            let along = |band: &'a [T]| band.iter().map(|&entry| entry * across.weight);
            match plane {
                0 => (line.iter_mut().zip(along(tx.diagonal())).zip(wx))
                    .for_each(|((entry, along), &w)| *entry = along + across.diagonal * w),
                1 | 2 => (line.iter_mut().zip(along([tx.lower(), tx.upper()][plane - 1])))
                    .for_each(|(entry, along)| *entry = along),
                _ => {
                    let coupling = across.couplings[plane - 3];
                    line.iter_mut().zip(wx).for_each(|(entry, &w)| *entry = coupling * w);
                }
            }
            &*line
        };
        planes.enumerate().map(fill).collect()
    }
}

impl<T: Scalar> Operator<T> for Separable<T> {
    fn order(&self) -> usize {
        self.shape.size()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        assert!(x.len() == self.order() && y.len() == self.order());
        let nx = self.shape.extent(Axis::X);
        let rows = y.par_chunks_exact_mut(nx).enumerate().with_min_len((1usize << 14).div_ceil(nx));
        threads::fork_safe(|| rows.for_each(|(row, y)| self.apply_row(row, x, y)));
    }
}

impl<T: Scalar> Adjoint<T> for Separable<T> {
    fn apply_adjoint(&self, x: &[T], y: &mut [T]) {
        scatter_adjoint(self, x, y);
    }
}

impl<T: Scalar> Matrix<T> for Separable<T> {
    fn for_each_in_row(&self, row: usize, visit: &mut dyn FnMut(usize, T)) {
        let (tx, wx) = (&self.factors[0], &self.weights[0]);
        let (node, across) = (self.shape.node(row), self.across(row / wx.len()));
        let i = node[0];
        visit(row, tx.diagonal()[i] * across.weight + across.diagonal * wx[i]);
        let along = [tx.lower()[i], tx.upper()[i]].map(|coupling| coupling * across.weight);
        let couplings = along.into_iter().chain(across.couplings.map(|coupling| coupling * wx[i]));
        for (&offset, value) in Pattern::Star.offsets(self.shape)[1..].iter().zip(couplings) {
            if let Some(neighbour) = self.shape.neighbour(node, offset).filter(|_| value != T::ZERO)
            {
                visit(self.shape.index(neighbour), value);
            }
        }
    }
}
