//! Axes whose eigenvectors are dense.

use ndarray::Array2;
use zolotarev_core::{Axis, Complex64, Matrix, Operator, Scalar, Separable};
use zolotarev_kernels::internal::modal::{Modes, Treatment};

use super::MAX_CONDITION;
use crate::{Error, dense};

/// The longest such axis. Beyond it, the products cost more than multigrid.
const MAX_EXTENT: usize = 600;

/// An axis for which `S⁻¹ (T - shift · W) S` is Hermitian, with a positive diagonal `S`.
pub(super) struct Hermitian<T> {
    scaling: Vec<f64>,
    /// Imaginary. It may have come from another axis.
    shift: T,
}

impl<T: Scalar> Hermitian<T> {
    pub(super) fn find(operator: &Separable<T>, axis: Axis) -> Option<Self> {
        let (factor, weights) = (operator.factor(axis), operator.weight(axis));
        let n = Some(factor.order()).filter(|&n| n <= MAX_EXTENT)?;
        let mut scaling = vec![1.0; n];
        for i in 1..n {
            let ratio = factor.lower()[i].abs() / factor.upper()[i - 1].abs();
            scaling[i] = scaling[i - 1] * if ratio.is_nan() { 1.0 } else { ratio.sqrt() };
        }
        let shift = T::from_complex(Complex64::new(0.0, factor.diagonal()[0].im() / weights[0]))?;
        let close = |a: T, b: T| (a - b.conj()).abs() <= 1e-12 * (a.abs() + b.abs());
        let is_hermitian = (0..n).all(|i| {
            let (diagonal, ratio) = (factor.diagonal()[i], scaling[(i + 1) % n] / scaling[i]);
            (diagonal - shift * weights[i]).im().abs() <= 1e-12 * diagonal.abs()
                && close(factor.upper()[i] * ratio, factor.lower()[(i + 1) % n] / ratio)
        });
        Some(Self { scaling, shift })
            .filter(|this| is_hermitian && this.condition() <= MAX_CONDITION)
    }

    pub(super) fn order(&self) -> usize {
        self.scaling.len()
    }

    /// That of `S`.
    pub(super) fn condition(&self) -> f64 {
        let extreme = |pick: fn(f64, f64) -> f64| self.scaling.iter().copied().fold(1.0, pick);
        extreme(f64::max) / extreme(f64::min)
    }

    pub(super) fn modes(&self, operator: &Separable<T>, axis: Axis) -> Result<Modes<T>, Error> {
        let roots = operator.weight(axis).iter().map(|weight| weight.sqrt());
        let (before, after): (Vec<f64>, Vec<f64>) =
            roots.zip(&self.scaling).map(|(root, s)| (1.0 / (s * root), s / root)).unzip();
        let nearly = operator.factor(axis).scaled(&before, &after)?.to_dense();
        let hermitian = Array2::from_shape_fn(nearly.dim(), |(i, j)| {
            (nearly[[i, j]] + nearly[[j, i]].conj()) * 0.5
        });
        let dense::Eigen { values, vectors } = dense::hermitian_eigen(hermitian.view())?;
        let forward = vectors.t().iter().map(|entry| entry.conj()).collect();
        Ok(Modes {
            before,
            after,
            shifts: values.into_iter().map(|value| T::from(value) + self.shift).collect(),
            treatment: Treatment::Dense([forward, vectors.iter().copied().collect()]),
        })
    }
}
