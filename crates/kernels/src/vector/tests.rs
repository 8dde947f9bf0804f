//! The kernels against plain loops, on small integers, whose sums are exact in any order.

use fastrand::Rng;

use super::*;
use crate::Complex64;
use crate::parallel::THRESHOLD;

const LENGTHS: [usize; 8] = [0, 1, 7, 33, BLOCK, BLOCK + 5, TASK + 1, THRESHOLD + 77];

fn integers<T: Scalar>(rng: &mut Rng, length: usize) -> Vec<T> {
    let mut values = vec![T::ZERO; length];
    bytemuck::cast_slice_mut(&mut values).fill_with(|| f64::from(rng.i8(-4..=4)));
    values
}

fn plain_dot<T: Scalar>(x: &[T], y: &[T]) -> T {
    x.iter().zip(y).map(|(x, &y)| x.conj() * y).sum()
}

fn check_against_loops<T: Scalar>(length: usize, count: usize, keep: T) {
    let rng = &mut Rng::with_seed(length as u64);
    let stored: Vec<Vec<T>> = (0..count).map(|_| integers(rng, length)).collect();
    let vectors: Vec<&[T]> = stored.iter().map(Vec::as_slice).collect();
    let (weights, start) = (integers::<T>(rng, count), integers::<T>(rng, length));
    let expected: Vec<T> = (0..length)
        .map(|i| keep * start[i] + (0..count).map(|k| weights[k] * vectors[k][i]).sum())
        .collect();
    let expected_products: Vec<T> = vectors.iter().map(|x| plain_dot(x, &expected)).collect();

    let (mut y, mut products) = (start.clone(), vec![T::ONE; count]);
    combine(&weights, &vectors, keep, &mut y);
    dots(&vectors, &y, &mut products);
    assert!(y == expected && products == expected_products);
    assert_eq!(sum_of_squares(0.5, &y), plain_dot(&y, &y).re() / 4.0);

    let (mut y, mut products) = (start, vec![T::ONE; count]);
    let squares = combine_and_measure(&weights, &vectors, keep, &mut y, &vectors, &mut products);
    assert!(y == expected && products == expected_products);
    assert_eq!(squares, plain_dot(&y, &y).re());

    multiply(&expected, &mut y);
    assert!(y.iter().zip(&expected).all(|(&y, &e)| y == e * e));
}

#[test]
fn kernels_match_plain_loops() {
    for length in LENGTHS {
        for (count, keep) in [(0, -2.0), (1, 1.0), (3, 0.0), (BATCH + 2, 3.0)] {
            check_against_loops(length, count, keep);
            check_against_loops(length, count, Complex64::new(keep, keep - 1.0));
        }
    }
}

#[test]
fn a_zero_keep_ignores_nan() {
    let mut y = [f64::NAN; 40];
    assert_eq!(combine_and_measure(&[2.0], &[&[1.0; 40]], 0.0, &mut y, &[], &mut []), 160.0);
    assert_eq!(y, [2.0; 40]);
}

#[test]
fn the_first_non_finite_entry_is_found() {
    let mut x = vec![f64::MAX; 100];
    assert_eq!(first_non_finite(&x), None);
    x[99] = f64::NAN;
    assert_eq!(first_non_finite(&x), Some(99));
    x[3] = f64::NEG_INFINITY;
    assert_eq!(first_non_finite(&x), Some(3));
}

#[test]
fn sums_are_the_same_at_any_thread_count() {
    let x: Vec<f64> = (0..3 * THRESHOLD + 11).map(|i| (i as f64).sin()).collect();
    let sums = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            let (mut y, mut product) = (vec![0.1; x.len()], [0.0]);
            let squares = combine_and_measure(&[0.3], &[&x], 0.7, &mut y, &[&x], &mut product);
            [squares, product[0], dot(&x, &y), sum_of_squares(1.0, &y)]
        })
    };
    assert_eq!(sums(1), sums(3));
}
