//! Householder QR by halving the columns, after Elmroth and Gustavson, on `faer`'s products.
//!
//! `faer`'s own QR drops whatever is left of a column below `16 m ε` of its norm. For the tall,
//! nearly dependent factors of low-rank methods that is an error of 1e-9.

use faer::linalg::matmul::matmul_with_conj;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Conj, Mat, MatMut, MatRef, Par};
use ndarray::Array2;

use super::Qr;
use super::faer::{room, view, view_mut};
use crate::compiled::Number;

/// The thin QR decomposition of a matrix whose largest entry is near 1.
pub(super) fn qr<T: Number>(mut a: Array2<T>) -> Qr<T> {
    let ((m, n), size) = (a.dim(), a.nrows().min(a.ncols()));
    let (mut q, mut r, mut t) = (room(m, size, true), room(size, n, true), Mat::zeros(size, size));
    let (mut v, rest) = view_mut(&mut a).split_at_col_mut(size);
    let (triangle, beside) = view_mut(&mut r).split_at_col_mut(size);
    reflect(v.rb_mut(), triangle, t.as_mut());

    // The first columns of I - V T V*.
    let adjoint_of_top = Mat::from_fn(size, size, |i, j| v[(j, i)].conj());
    q.diag_mut().fill(T::ONE);
    add_product(
        view_mut(&mut q),
        -1.0,
        v.rb(),
        Conj::No,
        product(t.as_ref(), adjoint_of_top.as_ref()).as_ref(),
    );
    add_product(beside, 1.0, view(&q).transpose(), Conj::Yes, rest.rb());
    Qr { q, r }
}

/// Replaces a tall `A` by `V`, and fills the zero `R` and `T`, so that `A = (I - V T V*) [R; 0]`.
fn reflect<T: Number>(mut a: MatMut<'_, T>, mut r: MatMut<'_, T>, mut t: MatMut<'_, T>) {
    if a.ncols() == 1 {
        let (head, length) = (a[(0, 0)], a.norm_l2());
        if length > f64::MIN_POSITIVE / f64::EPSILON {
            let phase = if head.abs().is_normal() { head / head.abs() } else { T::ONE };
            let scale = phase.conj() / (head.abs() + length);
            a.rb_mut().col_mut(0).iter_mut().for_each(|entry| *entry *= scale);
            (r[(0, 0)], t[(0, 0)]) = (-phase * length, T::from(1.0 + head.abs() / length));
        }
        a[(0, 0)] = T::ONE;
        return;
    }
    let half = a.ncols() / 2;
    let (mut v1, mut a2) = a.split_at_col_mut(half);
    let (r1, mut r12, _, r2) = r.split_at_mut(half, half);
    let (mut t1, t12, _, mut t2) = t.split_at_mut(half, half);
    reflect(v1.rb_mut(), r1, t1.rb_mut());
    let overlap = adjoint_product(t1.rb(), adjoint_product(v1.rb(), a2.rb()).as_ref());
    add_product(a2.rb_mut(), -1.0, v1.rb(), Conj::No, overlap.as_ref());

    let (mut top, mut v2) = a2.split_at_row_mut(half);
    r12.copy_from(top.rb());
    top.fill(T::ZERO);
    reflect(v2.rb_mut(), r2, t2.rb_mut());
    let overlap = adjoint_product(v1.rb().split_at_row(half).1, v2.rb());
    add_product(t12, -1.0, t1.rb(), Conj::No, product(overlap.as_ref(), t2.rb()).as_ref());
}

/// `sum += factor · a b`, with `a` conjugated on request.
pub(super) fn add_product<T: Number>(
    sum: MatMut<'_, T>,
    factor: f64,
    a: MatRef<'_, T>,
    conj: Conj,
    b: MatRef<'_, T>,
) {
    matmul_with_conj(sum, Accum::Add, a, conj, b, Conj::No, T::from(factor), Par::Seq);
}

fn product<T: Number>(a: MatRef<'_, T>, b: MatRef<'_, T>) -> Mat<T> {
    let mut product = Mat::zeros(a.nrows(), b.ncols());
    add_product(product.as_mut(), 1.0, a, Conj::No, b);
    product
}

fn adjoint_product<T: Number>(a: MatRef<'_, T>, b: MatRef<'_, T>) -> Mat<T> {
    let mut product = Mat::zeros(a.ncols(), b.ncols());
    add_product(product.as_mut(), 1.0, a.transpose(), Conj::Yes, b);
    product
}
