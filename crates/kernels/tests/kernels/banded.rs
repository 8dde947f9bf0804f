//! Banded solves, and the tiled half steps around them.

use fastrand::Rng;
use zolotarev_kernels::banded::BandedLu;
use zolotarev_kernels::internal::tiles::TiledSweeps;
use zolotarev_kernels::{Complex64, Scalar};

use crate::{assert_close, random};

fn solves_with_exchanges<T: Scalar>() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..200 {
        let (order, width) = (rng.usize(1..20), rng.usize(1..50));
        let [lower, upper] = [rng.usize(0..4), rng.usize(0..4)];
        let band = |row: usize| row.saturating_sub(lower)..order.min(row + upper + 1);
        let places = (0..order).flat_map(|row| band(row).map(move |column| (row, column)));
        let values = random::<T>(&mut rng, 7 * order);
        let entries: Vec<_> = places.zip(values).map(|((i, j), value)| (i, j, value)).collect();
        let times = |x: &[T]| {
            let mut b = vec![T::ZERO; x.len()];
            for &(row, column, value) in &entries {
                (0..width).for_each(|k| b[row * width + k] += value * x[column * width + k]);
            }
            b
        };
        let b = times(&random(&mut rng, order * width));
        let mut x = b.clone();
        BandedLu::new(order, [lower, upper], entries.iter().copied()).solve(&mut x);
        assert_close(&times(&x), &b, 1e-13);
    }
}

#[test]
fn banded_solves_are_backward_stable() {
    solves_with_exchanges::<f64>();
    solves_with_exchanges::<Complex64>();
}

#[test]
fn only_a_zero_pivot_is_singular() {
    assert!(!BandedLu::new(2, [1, 1], [(0, 1, 1.0), (1, 0, 1.0)]).is_singular());
    assert!(BandedLu::new(2, [1, 1], [(0, 1, 1.0), (1, 1, 1.0)]).is_singular());
}

fn scales_rows_and_columns<T: Scalar>([rows, columns]: [usize; 2]) {
    let mut rng = Rng::with_seed(2);
    let [c, left, right] = [rows * columns, rows, columns].map(|n| random::<T>(&mut rng, n));
    let scale = |diagonal: &[T], panel: &mut [T]| {
        for (row, &factor) in panel.chunks_mut(panel.len() / diagonal.len()).zip(diagonal) {
            row.iter_mut().for_each(|entry| *entry *= factor);
        }
    };
    let (gain, keep) = (T::from(0.7), T::from(-0.4));
    let mut sweeps = TiledSweeps::new([rows, columns]);
    let (mut found, mut expected) = (c.clone(), vec![T::ZERO; c.len()]);
    sweeps.load(&c);
    for _ in 0..2 {
        sweeps.left(gain, &|panel| scale(&left, panel));
        sweeps.right(keep, gain, &|panel| scale(&right, panel));
        for (at, s) in expected.iter_mut().enumerate() {
            *s += gain * left[at / columns] * (c[at] - *s);
            *s *= keep + gain * right[at % columns];
        }
    }
    sweeps.store(&mut found);
    assert_close(&found, &expected, 1e-14);
}

#[test]
fn tiled_half_steps_follow_their_formulas() {
    for shape in [[1, 1], [3, 70], [65, 2], [32, 64], [45, 99]] {
        scales_rows_and_columns::<f64>(shape);
        scales_rows_and_columns::<Complex64>(shape);
    }
}
