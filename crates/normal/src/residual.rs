//! Residuals that a verdict can trust: without the rows' scales, and without rounding.

use std::ops::Range;

use zolotarev_core::internal::parallel::{self, ROWS_PER_TASK};
use zolotarev_core::internal::size_of;
use zolotarev_core::{Axis, Complex64, Scalar, SingleProcess, Space, SparseMatrix, StencilRows};
use zolotarev_kernels::internal::threads::for_each_chunk;
use zolotarev_kernels::internal::vectorized;

use crate::Entries;

impl<'a, T: Scalar> Entries<'a, T> {
    /// The matrix as x-lines, or else as compressed rows.
    fn lines(self) -> Result<&'a dyn StencilRows<T>, &'a SparseMatrix<T>> {
        match self {
            Self::Stencil(stencil) => Ok(stencil),
            Self::Separable(operator) => Ok(operator),
            Self::Sparse(sparse) => Err(sparse),
        }
    }
}

pub(crate) fn norm<T: Scalar>(values: &[T]) -> f64 {
    (&SingleProcess as &dyn Space).norm(values)
}

/// The 2-norms of `vectors`, with each entry divided by the 1-norm of its row, or by `empty` where
/// that is zero.
pub(crate) fn equilibrated_norms<T: Scalar>(
    given: Entries<'_, T>,
    vectors: [&[T]; 2],
    empty: f64,
) -> [f64; 2] {
    /// Few enough rows that their weights stay in the cache.
    const ROWS: usize = 1 << 12;
    let nx = given.lines().map_or(1, |lines| lines.shape().extent(Axis::X));
    let task = |lines: Range<usize>| {
        let rows = lines.start * nx..lines.end * nx;
        let (mut weights, mut scaled) = (vec![0.0; rows.len()], vec![T::ZERO; rows.len()]);
        vectorized(
            #[inline(always)]
            || {
                add_row_norms(given, lines, &mut weights);
                weights
                    .iter_mut()
                    .for_each(|w| *w = 1.0 / if *w >= f64::MIN_POSITIVE { *w } else { empty });
                let mut norms = [0.0; 2];
                for (total, vector) in norms.iter_mut().zip(vectors) {
                    let terms = vector[rows.clone()].iter().zip(&weights);
                    scaled.iter_mut().zip(terms).for_each(|(to, (&value, &w))| *to = value * w);
                    *total = norm(&scaled);
                }
                norms
            },
        )
    };
    let join = |a: [f64; 2], b: [f64; 2]| [a[0].hypot(b[0]), a[1].hypot(b[1])];
    parallel::reduce(0..given.order() / nx, ROWS.div_ceil(nx), &task, join)
}

/// Adds to `norms` those of the rows in some x-lines, or of some rows if there is no grid.
#[inline(always)]
fn add_row_norms<T: Scalar>(given: Entries<'_, T>, lines: Range<usize>, norms: &mut [f64]) {
    match given.lines() {
        Ok(stencil) => {
            let (mut scratch, nx) = (scratch_for(given, stencil), stencil.shape().extent(Axis::X));
            for (line, norms) in lines.zip(norms.chunks_exact_mut(nx)) {
                for plane in stencil.row(line, &mut scratch) {
                    norms.iter_mut().zip(plane).for_each(|(norm, &entry)| *norm += size_of(entry));
                }
            }
        }
        Err(sparse) => lines.zip(norms).for_each(|(row, norm)| {
            *norm += sparse.row(row).1.iter().copied().map(size_of).sum::<f64>();
        }),
    }
}

/// Room for one x-line of `lines`, unless they are stored.
fn scratch_for<T: Scalar>(given: Entries<'_, T>, lines: &dyn StencilRows<T>) -> Vec<T> {
    let length = lines.pattern().offsets(lines.shape()).len() * lines.shape().extent(Axis::X);
    vec![T::ZERO; if matches!(given, Entries::Stencil(_)) { 0 } else { length }]
}

/// `r = b - A u`, as if computed in twice the working precision and then rounded.
///
/// Each product and each sum also yields its exact rounding error, and those are added up apart
/// (`Dot2` of Ogita, Rump and Oishi, 2005). The entries of a separable operator are taken as its
/// stencil would store them.
///
/// # Panics
/// If a slice does not have the matrix's order.
pub fn accurate_residual<T: Scalar>(given: Entries<'_, T>, b: &[T], u: &[T], r: &mut [T]) {
    assert!([b.len(), u.len(), r.len()] == [given.order(); 3]);
    let stencil = match given.lines() {
        Ok(stencil) => stencil,
        Err(sparse) => {
            return for_each_chunk(r, ROWS_PER_TASK / 4, &|chunk, r| {
                vectorized(
                    #[inline(always)]
                    || {
                        for (i, r) in (chunk * (ROWS_PER_TASK / 4)..).zip(r) {
                            let ((columns, values), mut sum) = (sparse.row(i), (b[i], T::ZERO));
                            for (&j, &entry) in columns.iter().zip(values) {
                                sum = subtract(sum, entry, u[j]);
                            }
                            *r = sum.0 + sum.1;
                        }
                    },
                );
            });
        }
    };
    let (shape, nx) = (stencil.shape(), stencil.shape().extent(Axis::X));
    let (offsets, lines) = (stencil.pattern().offsets(shape), ROWS_PER_TASK.div_ceil(nx));
    for_each_chunk(r, lines * nx, &|chunk, r| {
        let (mut scratch, mut errors) = (scratch_for(given, stencil), vec![T::ZERO; nx]);
        for (line, r) in (chunk * lines..).zip(r.chunks_exact_mut(nx)) {
            r.copy_from_slice(&b[line * nx..][..nx]);
            errors.fill(T::ZERO);
            for (&[dx, dy, dz], plane) in offsets.iter().zip(stencil.row(line, &mut scratch)) {
                let Some(first) = shape.neighbour(shape.node(line * nx), [0, dy, dz]) else {
                    continue;
                };
                // Couplings out of the grid are zero, so every line may be read as a ring.
                let shift = isize::from(dx).rem_euclid(nx as isize) as usize;
                let (head, tail) = u[shape.index(first)..][..nx].split_at(shift);
                for (at, u) in [(0, tail), (nx - shift, head)] {
                    subtract_all(&mut r[at..], &mut errors[at..], &plane[at..], u);
                }
            }
            r.iter_mut().zip(&errors).for_each(|(r, &error)| *r += error);
        }
    });
}

fn subtract_all<T: Scalar>(sums: &mut [T], errors: &mut [T], entries: &[T], u: &[T]) {
    vectorized(
        #[inline(always)]
        || {
            for (((sum, error), &entry), &u) in sums.iter_mut().zip(errors).zip(entries).zip(u) {
                (*sum, *error) = subtract((*sum, *error), entry, u);
            }
        },
    );
}

/// `(sum, error) - a x`, again as a sum and its error.
#[inline(always)]
fn subtract<T: Scalar>((sum, error): (T, T), a: T, x: T) -> (T, T) {
    let mut re = subtract_real((sum.re(), error.re()), a.re(), x.re());
    let mut im = (0.0, 0.0);
    if T::IS_COMPLEX {
        re = subtract_real(re, -a.im(), x.im());
        im = subtract_real((sum.im(), error.im()), a.re(), x.im());
        im = subtract_real(im, a.im(), x.re());
    }
    let scalar = |re, im| T::from_complex(Complex64::new(re, im)).unwrap_or(T::ZERO);
    (scalar(re.0, im.0), scalar(re.1, im.1))
}

#[inline(always)]
fn subtract_real((sum, error): (f64, f64), a: f64, x: f64) -> (f64, f64) {
    let product = -a * x;
    let lost_in_product = (-a).mul_add(x, -product);
    // Knuth's two-sum.
    let total = sum + product;
    let taken = total - sum;
    let lost_in_sum = (sum - (total - taken)) + (product - taken);
    (total, error + (lost_in_product + lost_in_sum))
}
