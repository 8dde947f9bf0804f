//! Hammarling's direct method, which finds the factor without forming `X`.
//!
//! With `E⁻¹ A = D Q T Q* D⁻¹`, the triangular `U` with `T U U* + U U* T* + W W* = 0` follows a column at
//! a time, from the last, and `Z = D Q U`. Small singular values of `Z` keep the digits that they
//! would lose in `X`. The diagonal `D` evens out the units of the states. The cost is cubic in the
//! order.

use ndarray::{Array2, Axis, s};
use zolotarev_core::{Complex64, Matrix, Scalar};
use zolotarev_direct::{self as direct, Factorization, dense};
use zolotarev_kernels::vector;

use super::factor::folded;
use crate::schur::{Schur, check_order};
use crate::shifted::Pencil;
use crate::{Error, block};

#[derive(Debug)]
pub(super) struct Hammarling<T> {
    mass: Option<Factorization<T>>,
    /// `D`, as a column.
    scales: Array2<f64>,
    schur: Schur,
}

impl<T: Scalar> Hammarling<T> {
    /// Decomposes the pencil, unless it is unstable.
    pub(super) fn new(pencil: &Pencil<T>) -> Result<Self, Error> {
        check_order(pencil.order())?;
        let mass = match pencil.mass.as_ref().map(|mass| dense::lu(mass.to_dense().view())) {
            Some(Err(direct::Error::Singular { .. })) => return Err(Error::SingularMass),
            mass => mass.transpose()?,
        };
        let mut a = divided(mass.as_ref(), pencil.a.to_dense())?;
        let scales = balance(&mut a);
        let schur = Schur::new(a.view())?;
        let rounding = f64::EPSILON * block::norm(block::entries(&schur.t));
        let rightmost = schur.t.diag().into_iter().copied().max_by(|a, b| a.re.total_cmp(&b.re));
        match rightmost.filter(|z| z.re >= -rounding) {
            None => Ok(Self { mass, scales, schur }),
            eigenvalue => Err(Error::Unstable { eigenvalue }),
        }
    }

    /// `Z`. Compression drops only what lies below rounding.
    pub(super) fn solve(&self, b: &Array2<T>, compress: bool) -> Result<Array2<T>, Error> {
        let b = divided(self.mass.as_ref(), block::copy(b))? / &self.scales;
        let w = block::inner(self.schur.q.view(), block::complex(b.view()).view());
        let (w, unit) = block::normalised(w.view());
        let z = block::product(self.schur.q.view(), self.triangular_factor(w).view());
        let mut z = if T::IS_COMPLEX {
            block::map(&z, block::cast)
        } else {
            // X is real, so it is also the sum of the outer products of the two parts.
            let parts = [block::map(&z, |z| T::from(z.re)), block::map(&z, |z| T::from(z.im))];
            folded(block::join(&[parts[0].view(), parts[1].view()]).view())?
        };
        if compress {
            let svd = dense::svd(z.view())?;
            let rank = block::needed(&svd.values, 16.0 * f64::EPSILON * svd.values[0]);
            z = block::product(z.view(), svd.v.slice(s![.., ..rank]));
        }
        z.zip_mut_with(&self.scales, |entry, &scale| *entry *= scale);
        block::restore(&mut z, unit)?;
        Ok(z)
    }

    fn triangular_factor(&self, mut w: Array2<Complex64>) -> Array2<Complex64> {
        let t: Vec<_> = block::columns(&self.schur.t).collect();
        let order = t.len();
        let mut factor = block::zeros(order, order);
        for (k, u) in block::entries_mut(&mut factor).chunks_mut(order).enumerate().rev() {
            let mut direction = w.index_axis(Axis(0), k).to_vec();
            let (length, root) = (block::norm(&direction), (-2.0 * t[k][k].re).sqrt());
            if length < 1e-150 {
                continue;
            }
            direction.iter_mut().for_each(|entry| *entry /= length);
            u[k] = (length / root).into();
            // (T₁₁ + conj λ) u = -(t₁₂ uₖ + root · W₁ direction*), then W₁ -= root · u direction.
            let u = &mut u[..k];
            vector::add_scaled((-length / root).into(), &t[k][..k], u);
            for (column, entry) in block::columns(&w).zip(&direction) {
                vector::add_scaled(-root * entry.conj(), &column[..k], u);
            }
            for i in (0..k).rev() {
                u[i] = u[i].fdiv(t[i][i] + t[k][k].conj());
                if !self.schur.is_diagonal {
                    vector::add_scaled(-u[i], &t[i][..i], &mut u[..i]);
                }
            }
            for (column, entry) in block::entries_mut(&mut w).chunks_mut(order).zip(&direction) {
                vector::add_scaled(-root * entry, u, &mut column[..k]);
            }
        }
        factor
    }
}

/// Replaces `a` by `D⁻¹ A D`, whose rows match its columns in size, and returns the powers of two
/// in `D` as a column.
fn balance<T: Scalar>(a: &mut Array2<T>) -> Array2<f64> {
    const SWEEPS: usize = 16;
    let mut scales = Array2::ones((a.nrows(), 1));
    for _ in 0..SWEEPS {
        let before = scales.clone();
        for (k, scale) in scales.iter_mut().enumerate() {
            let ratio = block::norm(&a.row(k).to_vec()) / block::norm(&a.column(k).to_vec());
            let factor = (ratio.log2() / 2.0).trunc().exp2();
            if factor.is_normal() && factor != 1.0 {
                a.row_mut(k).mapv_inplace(|entry| entry / factor);
                a.column_mut(k).mapv_inplace(|entry| entry * factor);
                *scale *= factor;
            }
        }
        if scales == before {
            break;
        }
    }
    scales
}

/// `E⁻¹ block`.
fn divided<T: Scalar>(
    mass: Option<&Factorization<T>>,
    block: Array2<T>,
) -> Result<Array2<T>, Error> {
    Ok(match mass {
        Some(mass) => mass.solve_columns(block.view())?,
        None => block,
    })
}
