//! Dense blocks of vectors. Owned blocks are stored by columns unless they say otherwise.

use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, ArrayView2, ArrayViewMut2, AsArray, Axis, CowArray, Ix2, ShapeBuilder, s};
use rayon::prelude::*;
use zolotarev_core::{Complex64, Operator, Scalar, SingleProcess, Space, SparseMatrix};
use zolotarev_kernels::internal::{collected, threads};

use crate::Error;

/// The fewest rows or columns of a product that one task computes.
const TASK: usize = 64;

/// A product with fewer multiplications is not divided.
const TASK_WORK: usize = 1 << 26;

pub(crate) fn zeros<T: Scalar>(rows: usize, columns: usize) -> Array2<T> {
    let entries = zolotarev_kernels::zeros(rows * columns);
    Array2::from_shape_vec((rows, columns).f(), entries).expect("the length fits")
}

/// The block whose columns of length `rows` follow each other in `entries`.
pub(crate) fn from_columns<T>(rows: usize, entries: Vec<T>) -> Array2<T> {
    Array2::from_shape_vec((rows, entries.len() / rows).f(), entries).expect("columns are whole")
}

/// A view like [`from_columns`].
pub(crate) fn view<T>(rows: usize, entries: &[T]) -> ArrayView2<'_, T> {
    ArrayView2::from_shape((rows, entries.len() / rows).f(), entries).expect("columns are whole")
}

/// The blocks side by side.
pub(crate) fn join<T: Scalar>(blocks: &[ArrayView2<'_, T>]) -> Array2<T> {
    let mut joined = zeros(blocks[0].nrows(), blocks.iter().map(|block| block.ncols()).sum());
    let mut start = 0;
    for block in blocks {
        joined.slice_mut(s![.., start..start + block.ncols()]).assign(block);
        start += block.ncols();
    }
    joined
}

pub(crate) fn entries<T>(block: &Array2<T>) -> &[T] {
    block.as_slice_memory_order().expect("an owned block is contiguous")
}

pub(crate) fn entries_mut<T>(block: &mut Array2<T>) -> &mut [T] {
    block.as_slice_memory_order_mut().expect("an owned block is contiguous")
}

pub(crate) fn columns<T>(block: &Array2<T>) -> impl Iterator<Item = &[T]> {
    entries(block).chunks(block.nrows())
}

pub(crate) fn norm<T: Scalar>(entries: &[T]) -> f64 {
    (&SingleProcess as &dyn Space).norm(entries)
}

/// `value` in the type `W`, without its imaginary part if `W` has none.
#[inline]
pub(crate) fn cast<T: Scalar, W: Scalar>(value: T) -> W {
    W::from_complex(value.into()).unwrap_or(W::from(value.re()))
}

/// Like `mapv`, which would abort for lack of memory. Rows that are contiguous stay so.
pub(crate) fn map<'a, T: Scalar, W>(
    block: impl AsArray<'a, T, Ix2>,
    map: impl Fn(T) -> W,
) -> Array2<W> {
    let block = block.into();
    let is_by_columns = !block.is_standard_layout();
    let in_order = if is_by_columns { block.t() } else { block.view() };
    let entries = match in_order.as_slice() {
        Some(entries) => collected(entries.iter().copied().map(map)),
        None => collected(in_order.iter().copied().map(map)),
    };
    Array2::from_shape_vec(block.dim().set_f(is_by_columns), entries).expect("the length fits")
}

pub(crate) fn copy<T: Scalar>(block: &Array2<T>) -> Array2<T> {
    map(block, |entry| entry)
}

/// A copy whose rows are contiguous.
pub(crate) fn by_rows<T: Scalar>(block: ArrayView2<'_, T>) -> Array2<T> {
    join(&[block.t()]).reversed_axes()
}

/// The same without a copy, if they are already.
pub(crate) fn standard<T: Scalar>(block: ArrayView2<'_, T>) -> CowArray<'_, T, Ix2> {
    if block.is_standard_layout() { block.into() } else { by_rows(block).into() }
}

pub(crate) fn complex<T: Scalar>(block: ArrayView2<'_, T>) -> Array2<Complex64> {
    map(block, Into::into)
}

pub(crate) fn conjugate<T: Scalar>(block: ArrayView2<'_, T>) -> CowArray<'_, T, Ix2> {
    if T::IS_COMPLEX { map(block, T::conj).into() } else { block.into() }
}

/// Entries between -1 and 1, the same in every run.
pub(crate) fn random<T: Scalar>(rows: usize, columns: usize, seed: u64) -> Array2<T> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut part = || 2.0 * rng.f64() - 1.0;
    from_columns(rows, collected((0..rows * columns).map(|_| cast(Complex64::new(part(), part())))))
}

/// Checks that `block` has the shape `expected` and is finite.
pub(crate) fn check<T: Scalar>(
    what: &'static str,
    block: ArrayView2<'_, T>,
    expected: [usize; 2],
) -> Result<(), Error> {
    let found = block.dim().into();
    if found != expected {
        return Err(Error::Shape { what, expected, found });
    }
    let flat = block.as_slice_memory_order();
    if flat.is_some_and(|flat| zolotarev_kernels::vector::first_non_finite(flat).is_none()) {
        return Ok(());
    }
    match block.indexed_iter().find(|(_, entry)| !entry.is_finite()) {
        Some(((i, j), _)) => {
            Err(zolotarev_core::Error::NotFinite { what, index: vec![i, j] }.into())
        }
        None => Ok(()),
    }
}

/// A copy of `block` over a power of two near its largest entry, and that power.
pub(crate) fn normalised<T: Scalar>(block: ArrayView2<'_, T>) -> (Array2<T>, f64) {
    let largest = block.fold(f64::MIN_POSITIVE, |most, z| most.max(z.re().abs()).max(z.im().abs()));
    let unit = f64::from_bits(largest.to_bits() & f64::INFINITY.to_bits());
    let mut copy = join(&[block]);
    copy.mapv_inplace(|entry| entry / unit);
    (copy, unit)
}

/// Undoes [`normalised`] in a result.
pub(crate) fn restore<T: Scalar>(block: &mut Array2<T>, unit: f64) -> Result<(), Error> {
    block.mapv_inplace(|entry| entry * unit);
    match zolotarev_kernels::vector::first_non_finite(entries(block)) {
        Some(_) => Err(zolotarev_direct::Error::Overflow.into()),
        None => Ok(()),
    }
}

/// `c += weight · a b`. The division among threads depends on the shapes alone.
pub(crate) fn add_product<T: Scalar>(
    weight: T,
    a: ArrayView2<'_, T>,
    b: ArrayView2<'_, T>,
    mut c: ArrayViewMut2<'_, T>,
) {
    let (rows, columns) = c.dim();
    if rows.max(columns) < 2 * TASK || rows * columns * a.ncols() < TASK_WORK {
        general_mat_mul(weight, &a, &b, T::ONE, &mut c);
    } else if rows >= columns {
        let (a, c) = (a.split_at(Axis(0), rows / 2), c.split_at(Axis(0), rows / 2));
        threads::join(|| add_product(weight, a.0, b, c.0), || add_product(weight, a.1, b, c.1));
    } else {
        let (b, c) = (b.split_at(Axis(1), columns / 2), c.split_at(Axis(1), columns / 2));
        threads::join(|| add_product(weight, a, b.0, c.0), || add_product(weight, a, b.1, c.1));
    }
}

pub(crate) fn product<T: Scalar>(a: ArrayView2<'_, T>, b: ArrayView2<'_, T>) -> Array2<T> {
    let mut c = zeros(a.nrows(), b.ncols());
    add_product(T::ONE, a, b, c.view_mut());
    c
}

/// `a* b`.
pub(crate) fn inner<T: Scalar>(a: ArrayView2<'_, T>, b: ArrayView2<'_, T>) -> Array2<T> {
    product(conjugate(a).t(), b)
}

/// `a* a`, from one triangle.
pub(crate) fn gram<T: Scalar>(a: ArrayView2<'_, T>) -> Array2<T> {
    let (size, left) = (a.ncols(), conjugate(a));
    let mut gram = zeros(size, size);
    let mut strips: Vec<_> = gram.axis_chunks_iter_mut(Axis(1), TASK).collect();
    threads::for_each_chunk(&mut strips, 1, &|index, strip| {
        let strip = &mut strip[0];
        let (start, end) = (index * TASK, index * TASK + strip.ncols());
        let (left, right) = (left.slice(s![.., ..end]), a.slice(s![.., start..end]));
        general_mat_mul(T::ONE, &left.t(), &right, T::ZERO, &mut strip.slice_mut(s![..end, ..]));
    });
    for column in 0..size {
        (column + 1..size).for_each(|row| gram[[row, column]] = gram[[column, row]].conj());
    }
    gram
}

/// `matrix · block`.
pub(crate) fn apply<T: Scalar>(matrix: &SparseMatrix<T>, block: ArrayView2<'_, T>) -> Array2<T> {
    let (order, transposed) = (matrix.order(), block.t());
    let from = standard(transposed.view());
    let from = from.as_slice().expect("the layout is standard");
    let mut result = zeros(order, block.ncols());
    let pairs = entries_mut(&mut result).par_chunks_mut(order).zip(from.par_chunks(order));
    let pairs = pairs.with_min_len((1 << 14) / order + 1);
    threads::fork_safe(|| pairs.for_each(|(y, x)| matrix.apply(x, y)));
    result
}

/// The largest absolute row sum.
pub(crate) fn row_norm<T: Scalar>(matrix: &SparseMatrix<T>) -> f64 {
    let sum = |row| matrix.row(row).1.iter().map(|value| value.abs()).sum();
    (0..matrix.order()).map(sum).fold(0.0, f64::max)
}

/// Whether so many entries are stored that dense arithmetic is faster.
pub(crate) fn is_dense<T: Scalar>(matrix: &SparseMatrix<T>) -> bool {
    matrix.values().len() / matrix.order() > matrix.order() / 4
}

/// How many leading terms must stay, one at least, if the `effects` of the rest may add to `slack`.
pub(crate) fn needed(effects: &[f64], slack: f64) -> usize {
    let totals = effects.iter().rev().scan(0.0, |total, effect| {
        *total += effect;
        Some(*total)
    });
    (effects.len() - totals.take_while(|&total| total <= slack).count()).max(1)
}
