//! Vector operations. All slices of one call have the same length.

use pulp::Simd;

use crate::Scalar;
use crate::pack::{Pack, Packed};
use crate::parallel::{TASK, for_chunks, reduce, reduce_chunks};
use crate::simd::arch;

/// The inner product `Σ conj(xᵢ) yᵢ`.
pub fn dot<T: Scalar>(x: &[T], y: &[T]) -> T {
    let mut product = [T::ZERO];
    dots(&[x], y, &mut product);
    product[0]
}

/// `products[k] = dot(vectors[k], y)`, reading `y` from memory once for every 32 vectors.
pub fn dots<T: Scalar>(vectors: &[&[T]], y: &[T], products: &mut [T]) {
    assert_eq!(vectors.len(), products.len());
    assert!(vectors.iter().all(|x| x.len() == y.len()));
    (T::kernels().vector.dots)(vectors, y, products);
}

/// `Σ |scale · xᵢ|²`. A power of two as `scale` brings a huge or tiny vector into range exactly.
pub fn sum_of_squares<T: Scalar>(scale: f64, x: &[T]) -> f64 {
    real_sum_of_squares(scale, bytemuck::cast_slice(x))
}

/// `y += a x`.
pub fn add_scaled<T: Scalar>(a: T, x: &[T], y: &mut [T]) {
    combine(&[a], &[x], T::ONE, y);
}

/// `y = x`.
pub fn copy<T: Scalar>(x: &[T], y: &mut [T]) {
    combine(&[T::ONE], &[x], T::ZERO, y);
}

/// `y = a y`; a zero `a` clears `y` whatever it holds.
pub fn scale<T: Scalar>(a: T, y: &mut [T]) {
    combine(&[], &[], a, y);
}

/// `y = Σ weights[k] vectors[k] + keep · y` in one pass. A zero `keep` ignores what `y` holds.
pub fn combine<T: Scalar>(weights: &[T], vectors: &[&[T]], keep: T, y: &mut [T]) {
    assert_eq!(vectors.len(), weights.len());
    assert!(vectors.iter().all(|x| x.len() == y.len()));
    (T::kernels().vector.combine)(weights, vectors, keep, y);
}

/// [`combine`], then `products[k] = dot(probes[k], y)` and the returned `Σ |yᵢ|²` of the new `y`.
///
/// The sums are taken while each block is in cache, so a probe that is also one of the `vectors`
/// is read from memory once. Probes after the first 32 take further passes.
#[doc(hidden)]
pub fn combine_and_measure<T: Scalar>(
    weights: &[T],
    vectors: &[&[T]],
    keep: T,
    y: &mut [T],
    probes: &[&[T]],
    products: &mut [T],
) -> f64 {
    assert!(vectors.len() == weights.len() && probes.len() == products.len());
    assert!(vectors.iter().chain(probes).all(|x| x.len() == y.len()));
    (T::kernels().vector.combine_and_measure)(weights, vectors, keep, y, probes, products)
}

/// `yᵢ *= diagonalᵢ`.
pub fn multiply<T: Scalar>(diagonal: &[T], y: &mut [T]) {
    assert_eq!(diagonal.len(), y.len());
    (T::kernels().vector.multiply)(diagonal, y);
}

/// The index of the first entry that is infinite or NaN.
pub fn first_non_finite<T: Scalar>(x: &[T]) -> Option<usize> {
    // Zero times a number is zero unless the number is not finite.
    if sum_of_squares(0.0, x) == 0.0 { None } else { x.iter().position(|v| !v.is_finite()) }
}

#[allow(clippy::type_complexity)]
pub(crate) struct Kernels<T> {
    dots: fn(&[&[T]], &[T], &mut [T]),
    combine: fn(&[T], &[&[T]], T, &mut [T]),
    combine_and_measure: fn(&[T], &[&[T]], T, &mut [T], &[&[T]], &mut [T]) -> f64,
    multiply: fn(&[T], &mut [T]),
}

pub(crate) const fn kernels<T: Packed>() -> Kernels<T> {
    Kernels {
        dots: batched_dots,
        combine: |weights, vectors, keep, y| {
            for_chunks(y, TASK, &|start, y| combine_chunk(weights, vectors, start, keep, y));
        },
        combine_and_measure: measured_combination,
        multiply: |diagonal, y| {
            for_chunks(y, TASK, &|start, y| multiply_chunk(&diagonal[start..], y));
        },
    }
}

/// Independent sums, which hide the latency of addition.
const CHAINS: usize = 4;

/// Inner products that one pass takes.
const BATCH: usize = 32;

/// Numbers of `y` that stay in the first cache while the vectors stream past.
const BLOCK: usize = 1024;

fn batched_dots<T: Packed>(vectors: &[&[T]], y: &[T], products: &mut [T]) {
    for (vectors, products) in vectors.chunks(BATCH).zip(products.chunks_mut(BATCH)) {
        let sums = reduce(
            0..y.len(),
            &|range| {
                let mut sums = [T::ZERO; BATCH];
                for (sum, x) in sums.iter_mut().zip(vectors) {
                    *sum = dot_chunk(&x[range.clone()], &y[range.clone()]);
                }
                sums
            },
            |left, right| std::array::from_fn(|k| left[k] + right[k]),
        );
        products.copy_from_slice(&sums[..products.len()]);
    }
}

fn measured_combination<T: Packed>(
    weights: &[T],
    vectors: &[&[T]],
    keep: T,
    y: &mut [T],
    probes: &[&[T]],
    products: &mut [T],
) -> f64 {
    let fused = probes.len().min(BATCH);
    let (squares, sums) = reduce_chunks(
        0,
        y,
        &|start, y| {
            let (mut squares, mut sums) = (0.0, [T::ZERO; BATCH]);
            for (start, y) in (start..).step_by(BLOCK).zip(y.chunks_mut(BLOCK)) {
                combine_chunk(weights, vectors, start, keep, y);
                squares += squares_chunk(1.0, bytemuck::cast_slice(y));
                for (sum, probe) in sums.iter_mut().zip(probes) {
                    *sum += dot_chunk(&probe[start..][..y.len()], y);
                }
            }
            (squares, sums)
        },
        |left, right| (left.0 + right.0, std::array::from_fn(|k| left.1[k] + right.1[k])),
    );
    products[..fused].copy_from_slice(&sums[..fused]);
    batched_dots(&probes[fused..], y, &mut products[fused..]);
    squares
}

#[pulp::with_simd(dot_chunk = arch())]
#[inline(always)]
fn dot_chunk_with<S: Simd, T: Packed>(simd: S, x: &[T], y: &[T]) -> T {
    let (x_groups, _) = Pack::slice(simd, x).as_chunks::<CHAINS>();
    let (y_groups, _) = Pack::slice(simd, y).as_chunks::<CHAINS>();
    let mut sums = [Pack::zero(simd); CHAINS];
    for (x, y) in x_groups.iter().zip(y_groups) {
        for k in 0..CHAINS {
            sums[k] = x[k].conj().mul_add(y[k], sums[k]);
        }
    }
    let done = x_groups.len() * CHAINS * Pack::<T, S>::LANES;
    let rest: T = x[done..].iter().zip(&y[done..]).map(|(x, &y)| x.conj() * y).sum();
    ((sums[0] + sums[1]) + (sums[2] + sums[3])).sum() + rest
}

fn real_sum_of_squares(scale: f64, x: &[f64]) -> f64 {
    reduce(0..x.len(), &|range| squares_chunk(scale, &x[range]), |left, right| left + right)
}

#[pulp::with_simd(squares_chunk = arch())]
#[inline(always)]
fn squares_chunk_with<S: Simd>(simd: S, scale: f64, x: &[f64]) -> f64 {
    let (groups, _) = Pack::slice(simd, x).as_chunks::<CHAINS>();
    let mut sums = [Pack::zero(simd); CHAINS];
    for x in groups {
        for k in 0..CHAINS {
            let scaled = x[k] * Pack::splat(simd, scale);
            sums[k] = scaled.mul_add(scaled, sums[k]);
        }
    }
    let done = groups.len() * CHAINS * Pack::<f64, S>::LANES;
    let rest = x[done..].iter().fold(0.0, |sum, x| sum + (scale * x).powi(2));
    ((sums[0] + sums[1]) + (sums[2] + sums[3])).sum() + rest
}

#[pulp::with_simd(combine_chunk = arch())]
#[inline(always)]
fn combine_chunk_with<S: Simd, T: Packed>(
    simd: S,
    weights: &[T],
    vectors: &[&[T]],
    start: usize,
    keep: T,
    y: &mut [T],
) {
    for (block, y) in y.chunks_mut(BLOCK).enumerate() {
        if keep == T::ZERO {
            y.fill(T::ZERO);
        } else if keep != T::ONE {
            y.iter_mut().for_each(|y| *y *= keep);
        }
        let whole = y.len() - y.len() % Pack::<T, S>::LANES;
        for (&weight, x) in weights.iter().zip(vectors) {
            let x = &x[start + block * BLOCK..][..y.len()];
            for (y, x) in Pack::slice_mut(simd, y).iter_mut().zip(Pack::slice(simd, x)) {
                *y = x.mul_add(Pack::splat(simd, weight), *y);
            }
            for (y, &x) in y[whole..].iter_mut().zip(&x[whole..]) {
                *y += weight * x;
            }
        }
    }
}

#[pulp::with_simd(multiply_chunk = arch())]
#[inline(always)]
fn multiply_chunk_with<S: Simd, T: Packed>(_: S, diagonal: &[T], y: &mut [T]) {
    for (y, &d) in y.iter_mut().zip(diagonal) {
        *y *= d;
    }
}

#[cfg(test)]
mod tests;
