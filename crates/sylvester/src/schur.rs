//! The complex Schur form `A = Q T Q*`, in time cubic in the order.
//!
//! A Hermitian matrix is diagonalised. For a large one of any other kind, the orthonormalised
//! eigenvectors are tried first, since a blocked library computes them, and kept if they make `T`
//! triangular to rounding. Otherwise the QR iteration with Wilkinson's shift does the work.

use ndarray::{Array2, ArrayView2, s};
use zolotarev_core::{Complex64, Scalar};
use zolotarev_direct::{self as direct, dense};
use zolotarev_kernels::vector;

use crate::{Error, block};

/// The largest order that is made dense.
pub(crate) const MAX_ORDER: usize = 4096;

/// Up to this order the plain QR iteration is fast enough.
const SMALL: usize = 256;

#[derive(Debug)]
pub(crate) struct Schur {
    pub(crate) q: Array2<Complex64>,
    pub(crate) t: Array2<Complex64>,
    pub(crate) is_diagonal: bool,
}

/// Refuses an order beyond [`MAX_ORDER`].
pub(crate) fn check_order(order: usize) -> Result<(), Error> {
    if order <= MAX_ORDER { Ok(()) } else { Err(Error::TooLarge { order, limit: MAX_ORDER }) }
}

impl Schur {
    pub(crate) fn new<T: Scalar>(a: ArrayView2<'_, T>) -> Result<Self, Error> {
        let _span = tracing::debug_span!("schur", order = a.nrows()).entered();
        let (a, unit) = block::normalised(a);
        let mut schur = if a.t() == block::conjugate(a.view()) {
            let eigen = dense::hermitian_eigen(a.view())?;
            let mut t = block::zeros(a.nrows(), a.nrows());
            t.diag_mut().iter_mut().zip(eigen.values).for_each(|(t, value)| *t = value.into());
            Self { q: block::complex(eigen.vectors.view()), t, is_diagonal: true }
        } else {
            match (a.nrows() > SMALL).then(|| Self::from_eigenvectors(&a)).flatten() {
                Some(schur) => schur,
                None => Self::iterated(block::complex(a.view()))?,
            }
        };
        block::restore(&mut schur.t, unit)?;
        Ok(schur)
    }

    fn from_eigenvectors<T: Scalar>(a: &Array2<T>) -> Option<Self> {
        let q = dense::qr(dense::eigen(a.view()).ok()?.vectors.view()).ok()?.q;
        let mut t = block::inner(
            q.view(),
            block::product(block::complex(a.view()).view(), q.view()).view(),
        );
        let mut dropped = 0.0;
        for column in 0..t.ncols() {
            for entry in t.slice_mut(s![column + 1.., column]) {
                dropped += std::mem::take(entry).norm_sqr();
            }
        }
        let allowed = a.nrows() as f64 * f64::EPSILON * block::norm(block::entries(a));
        (dropped.sqrt() <= allowed).then_some(Self { q, t, is_diagonal: false })
    }

    fn iterated(t: Array2<Complex64>) -> Result<Self, Error> {
        let order = t.nrows();
        let mut this = Self { q: block::zeros(order, order), t, is_diagonal: false };
        this.q.diag_mut().fill(Complex64::ONE);
        this.reduce_to_hessenberg();
        let (mut last, mut sweeps) = (order - 1, 0);
        while last > 0 {
            let first = (1..=last).rev().find(|&row| this.deflates(row, sweeps)).unwrap_or(0);
            if first == last {
                (last, sweeps) = (last - 1, 0);
            } else if sweeps == 30 * order.max(10) {
                return Err(direct::Error::NoConvergence("Schur form").into());
            } else {
                sweeps += 1;
                this.sweep(first, last, this.shift(last, sweeps));
            }
        }
        Ok(this)
    }

    /// Householder's reduction, with the reflections `I - v v*`.
    fn reduce_to_hessenberg(&mut self) {
        let order = self.t.nrows();
        let (t, q) = (block::entries_mut(&mut self.t), block::entries_mut(&mut self.q));
        let mut image = vec![Complex64::ZERO; order];
        for start in 1..order {
            let below = &mut t[(start - 1) * order..][start..order];
            if block::norm(&below[1..]) < f64::MIN_POSITIVE {
                below[1..].fill(Complex64::ZERO);
                continue;
            }
            let (length, mut v) = (block::norm(below), below.to_vec());
            let phase = Complex64::cis(v[0].arg());
            v[0] += phase * length;
            vector::scale((2f64.sqrt() / block::norm(&v)).into(), &mut v);
            below.fill(Complex64::ZERO);
            below[0] = -phase * length;
            for column in t[start * order..].chunks_mut(order) {
                vector::add_scaled(-vector::dot(&v, &column[start..]), &v, &mut column[start..]);
            }
            for trailing in [&mut t[start * order..], &mut q[start * order..]] {
                let columns: Vec<_> = trailing.chunks(order).collect();
                vector::combine(&v, &columns, Complex64::ZERO, &mut image);
                for (column, v) in trailing.chunks_mut(order).zip(&v) {
                    vector::add_scaled(-v.conj(), &image, column);
                }
            }
        }
    }

    /// Clears the entry left of the diagonal in `row` if it is negligible: beside its neighbours,
    /// or, once the iteration is slow, beside the largest entry of the matrix, which is about 1.
    fn deflates(&mut self, row: usize, sweeps: usize) -> bool {
        let neighbours = self.t[[row, row]].l1_norm() + self.t[[row - 1, row - 1]].l1_norm();
        let scale = neighbours.max(if sweeps < 20 { f64::EPSILON } else { 1.0 });
        let entry = &mut self.t[[row, row - 1]];
        if entry.l1_norm() <= f64::EPSILON / 2.0 * scale {
            *entry = Complex64::ZERO;
        }
        *entry == Complex64::ZERO
    }

    /// The eigenvalue of the trailing 2 x 2 block that is nearer its last entry. Every tenth
    /// shift is arbitrary, which breaks cycles.
    fn shift(&self, last: usize, sweeps: usize) -> Complex64 {
        let [a, b, c, d] =
            [(1, 1), (1, 0), (0, 1), (0, 0)].map(|(i, j)| self.t[[last - i, last - j]]);
        if sweeps.is_multiple_of(10) {
            return d + Complex64::from_polar(0.75 * c.norm(), sweeps as f64);
        }
        let half = (a - d) / 2.0;
        let root = (half * half + b * c).sqrt();
        let larger = if (half.conj() * root).re >= 0.0 { half + root } else { half - root };
        if larger == Complex64::ZERO { d } else { d - (b * c).fdiv(larger) }
    }

    /// One QR step on the rows `first..=last`. Rotations from the left go down one column at a
    /// time, so that all memory is read in order.
    fn sweep(&mut self, first: usize, last: usize, shift: Complex64) {
        let order = self.t.nrows();
        let (t, q) = (block::entries_mut(&mut self.t), block::entries_mut(&mut self.q));
        let mut rotations: Vec<Rotation> = Vec::with_capacity(last - first);
        (first..=last).for_each(|k| t[k * (order + 1)] -= shift);
        for (k, column) in t.chunks_mut(order).enumerate().skip(first) {
            for (row, rotation) in (first..).zip(&rotations) {
                [column[row], column[row + 1]] = rotation.apply(column[row], column[row + 1]);
            }
            if k < last {
                let rotation = Rotation::clearing(column[k], column[k + 1]);
                column[k] = rotation.apply(column[k], column[k + 1])[0];
                column[k + 1] = Complex64::ZERO;
                rotations.push(rotation);
            }
        }
        for (k, rotation) in (first..).zip(&rotations) {
            let rotation = Rotation { sine: rotation.sine.conj(), ..*rotation };
            for (matrix, rows) in [(&mut *t, k + 2), (&mut *q, order)] {
                let (left, right) = matrix[k * order..].split_at_mut(order);
                for (x, y) in left[..rows].iter_mut().zip(right) {
                    [*x, *y] = rotation.apply(*x, *y);
                }
            }
        }
        (first..=last).for_each(|k| t[k * (order + 1)] += shift);
    }
}

/// The unitary matrix `[cosine, sine; -conj(sine), cosine]`.
#[derive(Clone, Copy)]
struct Rotation {
    cosine: f64,
    sine: Complex64,
}

impl Rotation {
    /// The rotation that makes `y`, which is not zero, vanish.
    fn clearing(x: Complex64, y: Complex64) -> Self {
        let size = x.norm();
        let length = size.hypot(y.norm());
        let phase = if size.is_normal() { x / size } else { Complex64::ONE };
        Self { cosine: size / length, sine: phase * (y.conj() / length) }
    }

    #[inline(always)]
    fn apply(&self, x: Complex64, y: Complex64) -> [Complex64; 2] {
        [x * self.cosine + self.sine * y, y * self.cosine - self.sine.conj() * x]
    }
}
