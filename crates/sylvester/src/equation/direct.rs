//! Direct solves of `A X + X B = C`, which need no separation of the spectra.
//!
//! The Schur form of one coefficient turns the equation into a sequence of shifted systems with the
//! other. A large sparse one is factorised for each, so it never becomes dense. Otherwise it is
//! made triangular too, as in the method of Bartels and Stewart. Either way is backward stable.

use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis, s};
use zolotarev_core::{Complex64, Matrix, Scalar};
use zolotarev_kernels::internal::threads;

use super::Sides;
use crate::schur::{Schur, check_order};
use crate::{Algorithm, Error, block};

/// Up to this order, a coefficient is made dense whatever it holds.
pub(super) const SMALL: usize = 64;

/// Triangular equations up to this order are not divided.
const LEAF: usize = 16;

/// A relative separation that rounding alone can produce.
const SINGULAR: f64 = 16.0 * f64::EPSILON;

/// In terms of the sides `L` and `R`, the equation is `L X + X Rᵀ = C`.
#[derive(Debug)]
pub(super) struct Direct {
    /// Which side plays `L`. If it is that of `B`, the equation is transposed.
    large: usize,
    /// The Schur form of `L`, unless it stays sparse.
    left: Option<Schur>,
    right: Schur,
}

impl Direct {
    /// Decomposes the coefficients, unless the equation is singular.
    pub(super) fn new<T: Scalar>(sides: &mut Sides<T>) -> Result<Self, Error> {
        let _span = tracing::debug_span!("sylvester_direct").entered();
        let shape = sides.shape();
        let large = usize::from(shape[1] > shape[0]);
        let [left, right] = [large, 1 - large].map(|side| &sides.both[side].pencil.a);
        let is_dense = shape[large] <= SMALL || block::is_dense(left);
        check_order(shape[if is_dense { large } else { 1 - large }])?;
        let (left, right) = threads::join(
            || is_dense.then(|| Schur::new(left.to_dense().view())).transpose(),
            || Schur::new(right.to_dense().view()),
        );
        let this = Self { large, left: left?, right: right? };
        match this.separation(sides)? / sides.scale {
            separation if separation > SINGULAR => Ok(this),
            separation => Err(Error::Singular { separation: separation.max(0.0) }),
        }
    }

    pub(super) fn algorithm(&self) -> Algorithm {
        if self.left.is_some() { Algorithm::BartelsStewart } else { Algorithm::SparseSchur }
    }

    /// Estimates the least singular value of the equation from the response to random entries.
    /// Eigenvalues alone would not do, since rounding moves defective ones far apart.
    fn separation<T: Scalar>(&self, sides: &mut Sides<T>) -> Result<f64, Error> {
        let shape = sides.shape();
        let mut probe = block::random(shape[self.large], shape[1 - self.large], 5);
        let mut least = match self.solve_reduced(sides, probe.view_mut()) {
            Ok(()) => block::norm(block::entries(&probe)).recip().max(0.0),
            Err(Error::SingularShift { .. }) => 0.0,
            Err(error) => return Err(error),
        };
        for a in self.left.iter().flat_map(|left| left.t.diag()) {
            least = self.right.t.diag().fold(least, |least, b| least.min((a + b).norm()));
        }
        Ok(least)
    }

    /// `X`, stored by rows.
    pub(super) fn solve<T: Scalar>(
        &self,
        sides: &mut Sides<T>,
        c: ArrayView2<'_, T>,
    ) -> Result<Array2<T>, Error> {
        let oriented = if self.large == 0 { c } else { c.reversed_axes() };
        let u = self.right.q.view();
        let mut y = block::product(block::complex(oriented).view(), block::conjugate(u).view());
        if let Some(left) = &self.left {
            y = block::inner(left.q.view(), y.view());
        }
        self.solve_reduced(sides, y.view_mut())?;
        if let Some(left) = &self.left {
            y = block::product(left.q.view(), y.view());
        }
        // Stored by columns, the transpose of X is X by rows.
        let (first, second) = if self.large == 0 { (u, y.t()) } else { (y.view(), u.t()) };
        Ok(block::map(&block::product(first, second), block::cast).reversed_axes())
    }

    /// Solves `L Y + Y Tᵀ = C` in place, where `T` is triangular, and so is `L` if it is dense.
    fn solve_reduced<T: Scalar>(
        &self,
        sides: &mut Sides<T>,
        y: ArrayViewMut2<'_, Complex64>,
    ) -> Result<(), Error> {
        let (cache, t) = (&mut sides.both[self.large].cache, self.right.t.view());
        let Some(left) = &self.left else {
            let shifts: Vec<_> = t.diag().iter().rev().copied().collect();
            let mut upcoming = (0..shifts.len()).map(|done| &shifts[done..]);
            return substitute(t, self.right.is_diagonal, y, 1, &mut |_, column| {
                cache.fetch(upcoming.next().expect("each column has a shift"))?.solve(column)
            });
        };
        substitute(t, self.right.is_diagonal, y, 4 * LEAF, &mut |t, columns| {
            let rows = columns.reversed_axes();
            substitute(left.t.view(), left.is_diagonal, rows, LEAF, &mut |s, rows| {
                solve_leaf(s, t, rows.reversed_axes());
                Ok(())
            })
        })
    }
}

type Leaf<'a> =
    dyn FnMut(ArrayView2<'_, Complex64>, ArrayViewMut2<'_, Complex64>) -> Result<(), Error> + 'a;

/// Back substitution over the columns of `… + Y Tᵀ = C`, by halves so that matrix products do the
/// work. `leaf` solves for up to `size` columns, given their diagonal block of `T`.
fn substitute(
    t: ArrayView2<'_, Complex64>,
    is_diagonal: bool,
    y: ArrayViewMut2<'_, Complex64>,
    size: usize,
    leaf: &mut Leaf<'_>,
) -> Result<(), Error> {
    if y.ncols() <= size {
        return leaf(t, y);
    }
    let half = y.ncols() / 2;
    let (mut first, mut second) = y.split_at(Axis(1), half);
    substitute(t.slice(s![half.., half..]), is_diagonal, second.view_mut(), size, leaf)?;
    if !is_diagonal {
        let coupling = t.slice(s![..half, half..]).reversed_axes();
        block::add_product(-Complex64::ONE, second.view(), coupling, first.view_mut());
    }
    substitute(t.slice(s![..half, ..half]), is_diagonal, first, size, leaf)
}

/// Solves `S Y + Y Tᵀ = C` in place, an entry at a time.
fn solve_leaf(
    s: ArrayView2<'_, Complex64>,
    t: ArrayView2<'_, Complex64>,
    mut y: ArrayViewMut2<'_, Complex64>,
) {
    for j in (0..y.ncols()).rev() {
        for i in (0..y.nrows()).rev() {
            let below: Complex64 = (i + 1..y.nrows()).map(|k| s[[i, k]] * y[[k, j]]).sum();
            let beside: Complex64 = (j + 1..y.ncols()).map(|k| y[[i, k]] * t[[j, k]]).sum();
            let pivot = s[[i, i]] + t[[j, j]];
            // Scaled, since a complex division squares the divisor.
            let size = pivot.l1_norm();
            y[[i, j]] = (y[[i, j]] - below - beside) / size / (pivot / size);
        }
    }
}
