//! Fast diagonalisation: a direct solve for separable operators, after Lynch, Rice and Thomas.
//!
//! In the eigenvectors of `W⁻¹ T` along all axes but one, the operator falls apart into a
//! tridiagonal system `T + σ W` for each line along the last, `σ` being a sum of eigenvalues. On
//! `n³` nodes a solve costs `8 n⁴` operations, all in matrix products, and one array of that size.

use ndarray::linalg::general_mat_mul;
use ndarray::{
    Array2, Array3, ArrayView2, ArrayView3, ArrayViewMut2, ArrayViewMut3, Axis as Index,
};
use rayon::prelude::*;
use zolotarev_core::{Axis, Matrix, Operator, Preconditioner, Scalar, Separable, Tridiagonal};
use zolotarev_kernels::internal::vectorized;
use zolotarev_kernels::zeros;

use crate::{Error, dense};

/// The largest condition of the similarity that makes an axis Hermitian. A solve loses that factor
/// in accuracy, which one step of refinement regains.
const MAX_CONDITION: f64 = 1e6;

/// The longest axis that is diagonalised. Beyond it, the products cost more than multigrid.
const MAX_EXTENT: usize = 600;

/// A pivot below this share of its diagonal counts as zero.
const LEAST_PIVOT: f64 = 1e-11;

/// Lines that one task solves side by side.
const BUNDLE: usize = 64;

/// The inverse of a [`Separable`] operator, as a [`Preconditioner`].
///
/// If the operator is singular, a compatible system still gets one of its solutions.
#[derive(Clone, Debug)]
pub struct Diagonalization<T> {
    /// `[nz, ny, nx]`, and the order of those in `work`: the axis of the lines first.
    extents: [usize; 3],
    order: [usize; 3],
    bases: [Basis<T>; 2],
    factor: Tridiagonal<T>,
    weight: Vec<f64>,
    /// `σ` for each line.
    shifts: Vec<f64>,
    work: Array3<T>,
}

/// `W⁻¹ T = backward · diag(values) · forward · W`.
#[derive(Clone, Debug)]
struct Basis<T> {
    values: Vec<f64>,
    forward: Array2<T>,
    backward: Array2<T>,
}

impl<T: Scalar> Diagonalization<T> {
    /// Whether `operator` has an axis that is not periodic, such that each other axis has at most
    /// 600 nodes and is Hermitian after a diagonal scaling of condition at most 1e6.
    pub fn applies(operator: &Separable<T>) -> bool {
        line_axis(operator).is_some()
    }

    /// Finds the eigenvectors.
    pub fn new(operator: &Separable<T>) -> Result<Self, Error> {
        let _span = tracing::debug_span!("diagonalize").entered();
        let along = line_axis(operator).ok_or(Error::NotDiagonalizable)?;
        let across: Vec<Axis> = Axis::ALL.into_iter().rev().filter(|&axis| axis != along).collect();
        let (first, second) =
            rayon::join(|| Basis::new(operator, across[0]), || Basis::new(operator, across[1]));
        let bases = [first?, second?];

        let [nx, ny, nz] = operator.shape().extents();
        let (extents, order) =
            ([nz, ny, nx], [along, across[0], across[1]].map(|axis| 2 - axis.index()));
        let work =
            Array3::from_shape_vec(order.map(|index| extents[index]), zeros(operator.order()));
        Ok(Self {
            extents,
            order,
            shifts: bases[0]
                .values
                .iter()
                .flat_map(|a| bases[1].values.iter().map(move |b| a + b))
                .collect(),
            bases,
            factor: operator.factor(along).clone(),
            weight: operator.weight(along).to_vec(),
            work: work.expect("one entry for each node"),
        })
    }

    /// Solves `(T + σ W) x = x` down each column of `x`, with `ratios` as workspace.
    #[inline(always)]
    fn solve_lines(
        factor: &Tridiagonal<T>,
        weight: &[f64],
        shifts: &[f64],
        x: &mut [&mut [T]],
        ratios: &mut [[T; BUNDLE]],
    ) {
        let width = shifts.len().min(BUNDLE);
        let (mut ratio, mut value) = ([T::ZERO; BUNDLE], [T::ZERO; BUNDLE]);
        for (i, (x, stored)) in x.iter_mut().zip(&mut *ratios).enumerate() {
            let (lower, diagonal, upper) =
                (factor.lower()[i], factor.diagonal()[i], factor.upper()[i]);
            let (x, unit) = (&mut x[..width], diagonal.abs().recip());
            for k in 0..width {
                // A vanishing pivot is that of the null vector, whose share is then left at zero.
                let pivot = diagonal + T::from(shifts[k] * weight[i]) + lower * ratio[k];
                let inverse = if (pivot * unit).abs_squared() < LEAST_PIVOT.powi(2) {
                    T::ZERO
                } else {
                    T::ONE / pivot
                };
                (ratio[k], value[k]) = (-upper * inverse, (x[k] - lower * value[k]) * inverse);
                x[k] = value[k];
            }
            *stored = ratio;
        }
        value = [T::ZERO; BUNDLE];
        for (x, ratio) in x.iter_mut().zip(&*ratios).rev() {
            for ((x, value), &ratio) in x.iter_mut().zip(&mut value).zip(ratio) {
                *x += ratio * *value;
                *value = *x;
            }
        }
    }
}

impl<T: Scalar> Preconditioner<T> for Diagonalization<T> {
    fn precondition(&mut self, r: &[T], z: &mut [T]) {
        let Self { extents, order, ref bases, ref factor, ref weight, ref shifts, ref mut work } =
            *self;
        let r = ArrayView3::from_shape(extents, r)
            .expect("one entry for each node")
            .permuted_axes(order);
        transform(bases.each_ref().map(|basis| basis.forward.view()), r, work.view_mut());

        let mut bundles: Vec<Vec<&mut [T]>> = shifts.chunks(BUNDLE).map(|_| Vec::new()).collect();
        for layer in
            work.as_slice_mut().expect("the layout is standard").chunks_exact_mut(shifts.len())
        {
            bundles
                .iter_mut()
                .zip(layer.chunks_mut(BUNDLE))
                .for_each(|(bundle, row)| bundle.push(row));
        }
        bundles.par_iter_mut().zip(shifts.par_chunks(BUNDLE)).with_min_len(4).for_each_init(
            || vec![[T::ZERO; BUNDLE]; weight.len()],
            |ratios, (x, shifts)| {
                vectorized(
                    #[inline(always)]
                    || Self::solve_lines(factor, weight, shifts, x, ratios),
                )
            },
        );

        let z = ArrayViewMut3::from_shape(extents, z)
            .expect("one entry for each node")
            .permuted_axes(order);
        transform(bases.each_ref().map(|basis| basis.backward.view()), work.view(), z);
    }
}

/// `to[l] = left · from[l] · rightᵀ` for each layer `l`.
fn transform<T: Scalar>(
    [left, right]: [ArrayView2<'_, T>; 2],
    from: ArrayView3<'_, T>,
    mut to: ArrayViewMut3<'_, T>,
) {
    let (_, rows, columns) = from.dim();
    // Where the layers are interleaved in memory, a few of them together fill whole cache lines.
    let interleaved = from.stride_of(Index(0)) == 1 || to.stride_of(Index(0)) == 1;
    let count = if interleaved { 8 } else { 1 };
    let tasks: Vec<_> = from
        .axis_chunks_iter(Index(0), count)
        .zip(to.axis_chunks_iter_mut(Index(0), count))
        .collect();
    let product = |half: &mut Array2<T>, from: ArrayView2<'_, T>, mut to: ArrayViewMut2<'_, T>| {
        general_mat_mul(T::ONE, &from, &right.t(), T::ZERO, half);
        general_mat_mul(T::ONE, &left, half, T::ZERO, &mut to);
    };
    tasks.into_par_iter().for_each_init(
        || Array2::zeros((rows, columns)),
        |half, (from, mut to)| {
            from.outer_iter()
                .zip(to.outer_iter_mut())
                .for_each(|(from, to)| product(half, from, to))
        },
    );
}

/// The axis to solve along: of those that will do, the longest, and then the slowest.
fn line_axis<T: Scalar>(operator: &Separable<T>) -> Option<Axis> {
    let shape = operator.shape();
    let can_diagonalize = |axis: Axis| {
        shape.extent(axis) <= MAX_EXTENT && symmetrizer(operator.factor(axis)).is_some()
    };
    let will_do = |along: &Axis| {
        !shape.is_periodic(*along)
            && shape.axes().iter().all(|&axis| axis == *along || can_diagonalize(axis))
    };
    shape.axes().iter().copied().filter(will_do).max_by_key(|&axis| shape.extent(axis))
}

/// The positive `s` for which `diag(s)⁻¹ T diag(s)` is Hermitian, if it is well conditioned.
fn symmetrizer<T: Scalar>(factor: &Tridiagonal<T>) -> Option<Vec<f64>> {
    let n = factor.order();
    let mut scaling = vec![1.0; n];
    for i in 1..n {
        let ratio = factor.lower()[i].abs() / factor.upper()[i - 1].abs();
        scaling[i] = scaling[i - 1] * if ratio.is_nan() { 1.0 } else { ratio.sqrt() };
    }
    let close = |a: T, b: T| (a - b.conj()).abs() <= 1e-12 * (a.abs() + b.abs());
    let is_hermitian = (0..n).all(|i| {
        let ratio = scaling[(i + 1) % n] / scaling[i];
        close(factor.diagonal()[i], factor.diagonal()[i])
            && close(factor.upper()[i] * ratio, factor.lower()[(i + 1) % n] / ratio)
    });
    let (least, largest) =
        scaling.iter().fold((1.0, 1.0), |(least, largest), s| (s.min(least), s.max(largest)));
    (is_hermitian && largest <= MAX_CONDITION * least).then_some(scaling)
}

impl<T: Scalar> Basis<T> {
    fn new(operator: &Separable<T>, axis: Axis) -> Result<Self, Error> {
        if axis.index() >= operator.shape().dimensions() {
            return Ok(Self {
                values: vec![0.0],
                forward: Array2::eye(1),
                backward: Array2::eye(1),
            });
        }
        let scaling = symmetrizer(operator.factor(axis)).ok_or(Error::NotDiagonalizable)?;
        let roots = operator.weight(axis).iter().map(|w| w.sqrt());
        let (left, right): (Vec<f64>, Vec<f64>) =
            roots.zip(scaling).map(|(root, s)| (1.0 / (s * root), s / root)).unzip();
        let nearly = operator.factor(axis).scaled(&left, &right)?.to_dense();
        let hermitian = Array2::from_shape_fn(nearly.dim(), |(i, j)| {
            (nearly[[i, j]] + nearly[[j, i]].conj()) * 0.5
        });
        let dense::Eigen { values, vectors } = dense::hermitian_eigen(hermitian.view())?;
        Ok(Self {
            values,
            forward: Array2::from_shape_fn(vectors.dim(), |(k, i)| {
                vectors[[i, k]].conj() * left[i]
            }),
            backward: Array2::from_shape_fn(vectors.dim(), |(i, k)| vectors[[i, k]] * right[i]),
        })
    }
}
