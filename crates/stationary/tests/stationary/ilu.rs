//! Incomplete factorisations against dense elimination with the same dropping rules.

use fastrand::Rng;
use ndarray::{Array1, Array2};
use zolotarev_core::{
    Axis, Complex64, Matrix, Pattern, Preconditioner, Scalar, Shape, SparseMatrix, Stopping,
    Unmonitored,
};
use zolotarev_stationary::ilu::{Ilu, IluOptions};
use zolotarev_stationary::{Driver, Error};

use crate::support::{assert_close, dense_solve, number, poisson, random, random_stencil};

fn random_sparse<T: Scalar>(rng: &mut Rng, order: usize) -> SparseMatrix<T> {
    let mut entries: Vec<_> = (0..order).map(|i| (i, i, number::<T>(rng) + T::from(6.0))).collect();
    entries.extend((0..4 * order).map(|_| (rng.usize(..order), rng.usize(..order), number(rng))));
    SparseMatrix::from_triplets(order, &entries).unwrap()
}

fn solved<T: Scalar>(ilu: &mut Ilu<T>, b: &[T]) -> Vec<T> {
    let mut x = vec![T::from(f64::NAN); b.len()];
    ilu.precondition(b, &mut x);
    x
}

/// The product of the incomplete factors, by dense elimination. `rule` is that of ILUT.
fn dense_product<T: Scalar>(a: &Array2<T>, rule: Option<(usize, f64)>) -> Array2<T> {
    let n = a.nrows();
    let (mut lower, mut upper) = (Array2::<T>::eye(n), Array2::<T>::zeros((n, n)));
    for i in 0..n {
        let norm = a.row(i).iter().map(|entry| entry.abs_squared()).sum::<f64>().sqrt();
        let mut w = a.row(i).to_owned();
        for k in 0..n {
            let dropped = rule.map_or(a[[i, k]] == T::ZERO, |rule| w[k].abs() <= rule.1 * norm);
            if dropped && k != i {
                w[k] = T::ZERO;
            } else if k < i {
                let multiplier = w[k] / upper[[k, k]];
                (k + 1..n).for_each(|j| w[j] -= multiplier * upper[[k, j]]);
            }
        }
        for side in [0..i, i + 1..n] {
            let given = side.clone().filter(|&j| a[[i, j]] != T::ZERO).count();
            let mut columns: Vec<_> = side.collect();
            columns.sort_by(|&p, &q| w[q].abs().total_cmp(&w[p].abs()));
            columns
                .iter()
                .skip(given + rule.map_or(0, |rule| rule.0))
                .for_each(|&j| w[j] = T::ZERO);
        }
        (0..i).for_each(|k| lower[[i, k]] = w[k] / upper[[k, k]]);
        (i..n).for_each(|j| upper[[i, j]] = w[j]);
    }
    lower.dot(&upper)
}

fn check_against_dense<T: Scalar>(rng: &mut Rng, matrix: &dyn Matrix<T>) {
    let (a, b) = (matrix.to_dense(), random::<T>(rng, matrix.order()));
    for rule in [None, Some((0, 0.0)), Some((2, 1e-3)), Some((50, 0.03))] {
        let options = rule.map_or(IluOptions::zero_fill(), |(p, t)| IluOptions::threshold(p, t));
        let mut ilu = Ilu::new(matrix, &options).unwrap();
        let product = dense_product(&a, rule);
        let adjoint = product.t().mapv(T::conj);
        for (ilu, product) in [(&mut ilu.adjoint(), adjoint), (&mut ilu, product)] {
            let expected = dense_solve(product, Array1::from(b.clone()));
            assert_close(&solved(ilu, &b), &expected.to_vec(), 1e-13);
        }
    }
    let mut complete = Ilu::new(matrix, &IluOptions::threshold(usize::MAX, 0.0)).unwrap();
    assert_close(&solved(&mut complete, &b), &dense_solve(a, b.into()).to_vec(), 1e-13);
}

#[test]
fn factors_and_their_adjoints_match_dense_elimination() {
    fn check<T: Scalar>(rng: &mut Rng) {
        for order in [1, 2, 7, 40] {
            let matrix = random_sparse::<T>(rng, order);
            check_against_dense(rng, &matrix);
        }
        // A ring of two nodes visits a column twice.
        let shape = Shape::new(&[2, 9]).unwrap().with_periodic(Axis::X);
        let stencil = random_stencil::<T>(rng, shape, Pattern::Box);
        check_against_dense(rng, &stencil);
    }
    check::<f64>(&mut Rng::with_seed(1));
    check::<Complex64>(&mut Rng::with_seed(2));
}

#[test]
fn fill_is_bounded_and_speeds_up_the_iteration() {
    let (a, b) = (poisson(&[12, 12]), vec![1.0; 144]);
    let given = a.to_sparse().values().len();
    let run = |options: IluOptions| {
        let (mut ilu, mut u) = (Ilu::new(&a, &options).unwrap(), vec![0.0; 144]);
        let stopping = Stopping::default();
        let outcome = Driver::new().solve(&a, &mut ilu, &b, &mut u, &stopping, &mut Unmonitored);
        let outcome = outcome.unwrap();
        assert!(outcome.is_converged());
        (ilu.entry_count(), outcome.iterations)
    };
    let (plain, filled) = (run(IluOptions::zero_fill()), run(IluOptions::threshold(4, 1e-4)));
    assert_eq!(plain.0, given);
    assert!(given < filled.0 && filled.0 <= given + 2 * 4 * 144);
    assert!(3 * filled.1 < plain.1, "{filled:?} against {plain:?}");
}

#[test]
fn scaling_rows_changes_no_decision() {
    let mut rng = Rng::with_seed(3);
    let (a, b) = (random_sparse::<Complex64>(&mut rng, 30), random::<Complex64>(&mut rng, 30));
    let options = IluOptions::threshold(2, 1e-2);
    let expected = solved(&mut Ilu::new(&a, &options).unwrap(), &b);
    for exponent in [-600, 0, 600] {
        let scale = |row: usize| 2f64.powi(exponent + 40 * (row % 3) as i32);
        let mut ilu = Ilu::new(&a.map(|row, _, value| value * scale(row)), &options).unwrap();
        let b: Vec<_> = b.iter().enumerate().map(|(row, b)| b * scale(row)).collect();
        assert_close(&solved(&mut ilu, &b), &expected, 1e-14);
    }
}

#[test]
fn a_zero_pivot_is_reported_or_repaired() {
    // The second pivot cancels, and the fourth is not stored.
    let entries = [
        (0, 0, 1.0),
        (0, 1, 3.0),
        (1, 0, 1.0),
        (1, 1, 3.0),
        (2, 2, -1.0),
        (3, 4, 2.0),
        (4, 3, 1.0),
    ];
    let a = SparseMatrix::from_triplets(5, &entries).unwrap();
    for options in [IluOptions::zero_fill(), IluOptions::threshold(3, 0.0)] {
        assert!(matches!(
            Ilu::new(&a, &options).unwrap_err(),
            Error::ZeroPivot { row: 1, relative_size: 0.0, .. }
        ));
        let mut ilu = Ilu::new(&a, &options.with_pivot_floor(0.01)).unwrap();
        assert_eq!(ilu.repaired_pivots(), 2);
        let mut repaired = a.to_dense();
        repaired[[1, 1]] += 0.01 * 10f64.sqrt();
        repaired[[3, 3]] += 0.01 * 2.0;
        let b = vec![1.0, 2.0, 3.0, 4.0, 5.0];
        assert_close(&solved(&mut ilu, &b), &dense_solve(repaired, b.into()).to_vec(), 1e-13);
    }
}

#[test]
fn faulty_input_is_refused() {
    let a =
        SparseMatrix::from_triplets(2, &[(0, 0, 1e-200), (1, 0, 1e200), (1, 1, 1e200)]).unwrap();
    let options = IluOptions::zero_fill().with_pivot_floor(1e-3);
    assert!(matches!(Ilu::new(&a, &options).unwrap_err(), Error::FactorOverflow { row: 1, .. }));
    let empty = a.map(|row, _, _| if row == 1 { 0.0 } else { 1.0 });
    assert!(matches!(Ilu::new(&empty, &options).unwrap_err(), Error::ZeroRow { row: 1, .. }));
    assert!(matches!(Ilu::new(&a.map(|_, _, _| f64::NAN), &options), Err(Error::Core(_))));
    for value in [-1.0, 1.0, f64::NAN] {
        for options in [IluOptions::threshold(1, value), options.with_pivot_floor(value)] {
            assert!(matches!(Ilu::new(&a, &options), Err(Error::Threshold { .. })));
        }
    }
}
