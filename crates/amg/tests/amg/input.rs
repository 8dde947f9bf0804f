//! Matrices and options at the edge of what is taken, and beyond it.

use fastrand::Rng;
use zolotarev_amg::{Amg, AmgOptions, Error};
use zolotarev_core::Complex64;

use crate::support::*;

#[test]
fn a_hierarchy_can_move_to_another_thread() {
    let mut amg: Amg<Complex64> = amg(&plate(3).map(|_, _, value| value.into()));
    let z = std::thread::spawn(move || cycled(&mut amg, &[Complex64::ZERO; 9])).join().unwrap();
    assert_eq!(z, [Complex64::ZERO; 9]);
}

#[test]
fn a_diagonal_matrix_has_an_empty_hierarchy() {
    let mut amg = amg(&Matrix::from_triplets(3, &[(0, 0, 2.0), (2, 2, -4.0)]).unwrap());
    assert_eq!(cycled(&mut amg, &[1.0, 1.0, 1.0]), [0.5, 0.0, -0.25]);
    assert_eq!((amg.levels()[0].order, amg.operator_complexity()), (0, 1.0));
}

#[test]
fn a_small_matrix_is_solved_by_one_cycle() {
    let a = plate(9).map(|i, j, value| if i < j { 0.7 * value } else { value });
    let exact = random(81, 1);
    assert!(distance(&cycled(&mut amg(&a), &product(&a, &exact)), &exact) < 1e-5);
}

#[test]
fn a_matrix_with_nothing_to_coarsen_is_left_to_the_smoother() {
    let mass = plate(40).map(|i, j, value| if i == j { 2.0 * value } else { -value });
    let dominant = plate(40).map(|i, j, value| if i == j { 100.0 } else { value });
    for a in [mass, dominant] {
        let mut amg = amg(&a);
        assert_eq!(amg.operator_complexity(), 1.0);
        recovers(&a, &mut amg, 12);
    }
}

#[test]
fn coarsening_ends_where_it_gains_nothing() {
    // Long rows that look only ahead give no point a coarse one to depend on.
    let ahead = |i: usize| {
        (1..=520)
            .map(move |step| (i, (i + step) % 1100, if i + step < 1100 { -1e-3 } else { -1e-9 }))
    };
    let entries: Vec<_> = (0..1100).flat_map(|i| ahead(i).chain([(i, i, 0.53)])).collect();
    let a = Matrix::from_triplets(1100, &entries).unwrap();
    let mut amg = amg(&a);
    assert!(amg.levels().len() <= 5, "{amg:?}");
    recovers(&a, &mut amg, 20);
}

#[test]
fn what_cannot_be_taken_is_named() {
    let (a, options) = (plate(20), AmgOptions::default());
    let hollow = a.map(|i, j, value| if i == j && i >= 333 { 0.0 } else { value });
    assert!(matches!(Amg::new(&hollow, &options), Err(Error::ZeroDiagonal { row: 333, .. })));
    let huge = a.map(|i, j, value| if i == j { 1e-300 } else { 1e300 * value });
    assert_eq!(Amg::new(&huge, &options).unwrap_err(), Error::Overflow);
    for threshold in [0.0, 1.0, -0.5, f64::NAN] {
        let refused = Amg::new(&a, &options.clone().with_strength_threshold(threshold));
        assert!(matches!(refused, Err(Error::StrengthThreshold(_))));
    }
}

#[test]
fn matrices_with_no_structure_give_a_finite_cycle() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (order, decades, bias) =
            (rng.usize(1..1500), [0.0, 3.0, 20.0][rng.usize(..3)], rng.f64());
        let mut entries = Vec::new();
        for row in 0..order {
            let scale = 10_f64.powf(decades * rng.f64());
            entries.push((row, row, scale * (0.1 + 3.0 * rng.f64())));
            for _ in 0..rng.usize(..7) {
                let reach = if seed % 2 == 0 { order } else { 20 };
                entries.push((row, (row + rng.usize(..reach)) % order, scale * (rng.f64() - bias)));
            }
        }
        let a = Matrix::from_triplets(order, &entries).unwrap();
        assert!(
            cycled(&mut amg(&a), &random(order, seed)).iter().all(|z| z.is_finite()),
            "seed {seed}"
        );
    }
}
