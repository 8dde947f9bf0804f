//! The splittings of Niethammer and Varga against their printed iteration matrices and factors.

use fastrand::Rng;
use ndarray::{Array1, Array2};
use zolotarev_core::region::{Disc, Ellipse};
use zolotarev_core::{Complex64, Matrix, Operator, Pattern, Scalar, Shape, SparseMatrix};
use zolotarev_stationary::acceleration::{Recurrence, SemiIteration};
use zolotarev_stationary::hermitian::{ConcusGolubWidlund, Parts};
use zolotarev_stationary::relaxation::{Partition, Sor, SweepOrder};
use zolotarev_stationary::{Error, StepPreconditioner};

use crate::factors::{around_cardioid, assert_near, convection, late_factor, solve};
use crate::support::{after, assert_close, dense_solve, number, random, random_stencil};

fn sparse<T: Scalar>(dense: &Array2<T>) -> SparseMatrix<T> {
    let triplets: Vec<_> = dense.indexed_iter().map(|((i, j), &entry)| (i, j, entry)).collect();
    SparseMatrix::from_triplets(dense.nrows(), &triplets).unwrap()
}

/// A matrix with a definite Hermitian part, a strong skew part and an uneven diagonal.
fn dissipative<T: Scalar>(rng: &mut Rng) -> SparseMatrix<T> {
    let base = random_stencil::<T>(rng, Shape::new(&[4, 3]).unwrap(), Pattern::Box).to_sparse();
    let skew = base.map(|_, _, _| number::<T>(rng)).skew_hermitian_part();
    let sum = base.combined(T::ONE, T::from(20.0), &skew).unwrap();
    sum.map(|i, j, entry| entry * ((1 + i) * (1 + j)) as f64)
}

fn steps_are_those_printed<T: Scalar>() {
    let rng = &mut Rng::with_seed(12);
    let a = dissipative::<T>(rng);
    let (b, guess) = (random::<T>(rng, 12), random::<T>(rng, 12));
    let s = Array1::from_shape_fn(12, |i| T::from(a.get(i, i).re().sqrt().recip()));
    let (scaled, identity) = (a.map(|i, j, entry| s[i] * entry * s[j]), Array2::<T>::eye(12));
    let f = &identity - &scaled.hermitian_part().to_dense();
    let g = -scaled.skew_hermitian_part().to_dense();
    for (w, sign) in [(0.4, 1.0), (1.0, 1.0), (1.2, -1.0)] {
        let times = |factor: f64, m: &Array2<T>| m.mapv(|entry| entry * factor);
        let printed = |implicit: &Array2<T>, explicit: &Array2<T>| {
            let y = Array1::from(guess.clone()) / &s;
            let source = (Array1::from(b.clone()) * &s).mapv(|entry| entry * (w * sign));
            let right = (times(1.0 - w, &identity) + times(w, explicit)).dot(&y) + source;
            (dense_solve(&identity - &times(w, implicit), right) * &s).to_vec()
        };
        let a = a.map(|_, _, entry| entry * sign);
        let parts = Parts::new(&a).unwrap();
        assert_close(
            &after(1, &a, &mut parts.hermitian(w).unwrap(), &b, &guess),
            &printed(&f, &g),
            1e-12,
        );
        assert_close(
            &after(1, &a, &mut parts.skew_hermitian(w).unwrap(), &b, &guess),
            &printed(&g, &f),
            1e-12,
        );
    }
}

#[test]
fn real_and_complex_steps_are_those_printed() {
    steps_are_those_printed::<f64>();
    steps_are_those_printed::<Complex64>();
}

/// The iterate is the Galerkin solution in the Krylov space of `H⁻¹ A`.
fn conjugate_steps_are_galerkin<T: Scalar>(sign: f64) {
    let rng = &mut Rng::with_seed(13);
    let a = dissipative::<T>(rng).map(|_, _, entry| entry * sign);
    let (dense, hermitian) = (a.to_dense(), a.hermitian_part().to_dense());
    let b = Array1::from(random::<T>(rng, 12));
    let mut step = ConcusGolubWidlund::new(&a, &Parts::new(&a).unwrap()).unwrap();
    let (mut basis, mut next) = (Array2::<T>::zeros((12, 0)), b.clone());
    for count in 1..=5 {
        let z = dense_solve(hermitian.clone(), next);
        basis.push_column(z.view()).unwrap();
        next = dense.dot(&z);
        let adjoint = basis.t().mapv(Scalar::conj);
        let galerkin = basis.dot(&dense_solve(adjoint.dot(&dense).dot(&basis), adjoint.dot(&b)));
        assert_close(
            &after(count, &a, &mut step, &b.to_vec(), &[T::ZERO; 12]),
            &galerkin.to_vec(),
            1e-9,
        );
    }
}

#[test]
fn real_and_complex_conjugate_steps_are_galerkin() {
    for sign in [1.0, -1.0] {
        conjugate_steps_are_galerkin::<f64>(sign);
        conjugate_steps_are_galerkin::<Complex64>(sign);
    }
}

/// `I - F - G` for `F = β J ⊗ I` and `G = I ⊗ g K`, in a block for each `g`. The eigenvalues of
/// `F` and `G` occur in every combination, so the bounds of the paper are attained.
fn commuting(beta: f64, skews: &[f64]) -> SparseMatrix<f64> {
    let row = |i: usize| {
        let g = skews[i / 4] * if i.is_multiple_of(2) { -1.0 } else { 1.0 };
        [(i, i, 1.0), (i, i ^ 2, -beta), (i, i ^ 1, g)]
    };
    let order = 4 * skews.len();
    SparseMatrix::from_triplets(order, &(0..order).flat_map(row).collect::<Vec<_>>()).unwrap()
}

#[test]
fn the_hermitian_splitting_attains_its_factors() {
    let a = commuting(0.5, &[1.0]);
    let parts = Parts::new(&a).unwrap();
    assert_near(late_factor(&a, &mut parts.hermitian(4.0 / 7.0).unwrap(), 200), 1.0, 1e-9);
    assert_near(
        late_factor(&a, &mut parts.hermitian(1.0 / 3.0).unwrap(), 800),
        0.8f64.sqrt(),
        1e-6,
    );

    let kappa = 2.0 / (1.0 + 5f64.sqrt());
    let recurrence = Recurrence::two_step(Ellipse::new(1.0, 0.0, 2.0).unwrap()).unwrap();
    let mut optimal =
        SemiIteration::around(&a, parts.hermitian(1.0).unwrap(), 1, recurrence).unwrap();
    // The roots at the ends of the segment are double, and the error goes as k κᵏ.
    assert_near(late_factor(&a, &mut optimal, 1000), kappa * 2f64.powf(1.0 / 500.0), 1e-5);

    let a = commuting(0.5, &(1..=200).map(|k| f64::from(k) / 200.0).collect::<Vec<_>>());
    let mut conjugate = ConcusGolubWidlund::new(&a, &Parts::new(&a).unwrap()).unwrap();
    assert_near(late_factor(&a, &mut conjugate, 40), kappa, 0.01);
}

#[test]
fn the_skew_splitting_and_its_hybrids_attain_their_factors() {
    let skews: Vec<f64> = (0..60).map(|k| (f64::from(k) / 40.0).tan()).collect();
    for (r, by_disc, by_ellipse) in [(0.4, 0.332393, 0.328536), (0.9, 0.859489, 0.856518)] {
        let a = commuting(r, &skews);
        let parts = Parts::new(&a).unwrap();
        assert_near(late_factor(&a, &mut parts.skew_hermitian(1.0).unwrap(), 1000), r, 1e-3);
        let q = r * r / 4.0;
        let centre = 1.0 - 3.0 * q / (2.0 + q);
        let disc = Disc::new(centre, centre * by_disc * by_disc).unwrap();
        for (ellipse, factor) in [(disc.into(), by_disc), (around_cardioid(q), by_ellipse)] {
            let recurrence = Recurrence::two_step(ellipse).unwrap();
            let mut hybrid =
                SemiIteration::around(&a, parts.skew_hermitian(1.0).unwrap(), 2, recurrence)
                    .unwrap();
            assert_near(late_factor(&a, &mut hybrid, 500).sqrt(), factor, 5e-4);
        }
    }
}

#[test]
fn the_caller_can_supply_the_inner_solver() {
    let a = convection(7, [0.3, 0.6], 1.0);
    let (parts, solution) = (Parts::assuming_definite(&a).unwrap(), [1.0; 49]);
    let sweeps = |inner: SparseMatrix<f64>| {
        let inner: &SparseMatrix<f64> = Box::leak(Box::new(inner));
        let sor = Sor::gauss_seidel(Partition::sparse(inner)?, SweepOrder::RedBlack)?;
        Ok::<_, Error>(StepPreconditioner::new(inner, sor)?.with_steps(300))
    };
    let course =
        |step: &mut dyn zolotarev_stationary::Step<f64>| after(4, &a, step, &solution, &[0.0; 49]);
    let mut conjugate = ConcusGolubWidlund::with_solver(&a, &parts, sweeps).unwrap();
    let pairs = [
        [
            course(&mut parts.hermitian_with(0.3, sweeps).unwrap()),
            course(&mut parts.hermitian(0.3).unwrap()),
        ],
        [
            course(&mut parts.skew_hermitian_with(0.9, sweeps).unwrap()),
            course(&mut parts.skew_hermitian(0.9).unwrap()),
        ],
        [course(&mut conjugate), course(&mut ConcusGolubWidlund::new(&a, &parts).unwrap())],
    ];
    pairs.iter().for_each(|[supplied, direct]| assert_close(supplied, direct, 1e-12));
    assert!(solve(&a, &mut conjugate, &solution, 1e-10).is_converged());
}

#[test]
fn a_hermitian_part_that_is_not_definite_is_reported() {
    let parts = |entries: [[f64; 2]; 2]| Parts::new(&sparse(&ndarray::arr2(&entries)));
    assert!(matches!(
        parts([[1.0, 0.0], [2.5, 1.0]]).err(),
        Some(Error::NotDefinite { row: None, .. })
    ));
    assert!(matches!(
        parts([[1.0, -1.0], [-1.0, 1.0]]).err(),
        Some(Error::NotDefinite { row: None, .. })
    ));
    assert!(matches!(
        parts([[1.0, 0.0], [0.0, -1.0]]).err(),
        Some(Error::NotDefinite { row: Some(1), .. })
    ));
    assert!(matches!(
        parts([[0.0, 1.0], [-1.0, 1.0]]).err(),
        Some(Error::NotDefinite { row: Some(0), .. })
    ));

    // Scaled from the left alone, this matrix would have an indefinite Hermitian part.
    let a = sparse(&ndarray::arr2(&[[1.0, 3.0], [3.0, 16.0]]));
    let parts = Parts::new(&a).unwrap();
    assert_near(late_factor(&a, &mut parts.skew_hermitian(1.0).unwrap(), 100), 0.75, 1e-12);
    assert_eq!(solve(&a, &mut parts.hermitian(1.0).unwrap(), &[1.0; 2], 1e-12).iterations, 1);
    for factor in [0.0, -1.0, f64::NAN, 1.5] {
        assert!(matches!(parts.hermitian(factor), Err(Error::Parameter { .. })));
    }
    let other = commuting(0.5, &[1.0]);
    let error = ConcusGolubWidlund::new(&other, &parts).err();
    assert!(
        matches!(error, Some(Error::Order { step: 2, operator, .. }) if operator == other.order())
    );
}
