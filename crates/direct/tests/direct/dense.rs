use std::f64::consts::TAU;

use fastrand::Rng;
use ndarray::{Array1, Array2, array};
use zolotarev_core::{Complex64, Scalar};
use zolotarev_direct::Error;
use zolotarev_direct::dense::{self, Backend};

use crate::{adjoint, complex, distance, random_array};

const BACKENDS: &[Backend] = &[
    Backend::Faer,
    #[cfg(feature = "lapack")]
    Backend::Lapack,
];

fn times_diagonal<T: Scalar>(a: &Array2<T>, values: &[impl Into<T> + Copy]) -> Array2<T> {
    a * &values.iter().map(|&value| value.into()).collect::<Array1<T>>()
}

#[track_caller]
fn assert_orthonormal<T: Scalar>(q: &Array2<T>) {
    assert!(distance(&adjoint(q).dot(q), &Array2::eye(q.ncols())) < 1e-13);
}

/// Whether each value is near one of the others, and conversely.
fn are_near(a: &[Complex64], b: &[Complex64], tolerance: f64) -> bool {
    let covers = |a: &[Complex64], b: &[Complex64]| {
        a.iter().all(|z| b.iter().any(|w| (z - w).norm() <= tolerance))
    };
    a.len() == b.len() && covers(a, b) && covers(b, a)
}

fn square_decompositions_hold<T: Scalar>(backend: Backend) {
    let mut rng = Rng::with_seed(1);
    for n in [1, 2, 3, 17, 90] {
        let a = random_array::<T>(n, n, &mut rng);
        let eigen = backend.eigen(a.view()).unwrap();
        let (v, values) = (&eigen.vectors, &eigen.values);
        assert!(distance(&complex(&a).dot(v), &times_diagonal(v, values)) < 1e-12);
        assert!(adjoint(v).dot(v).diag().iter().all(|length| (length - 1.0).norm() < 1e-14));
        assert!(values.is_sorted_by_key(|z| z.re));
        assert!(are_near(values, &Backend::Faer.eigenvalues(a.t()).unwrap(), 1e-11));

        let h = &a + &adjoint(&a);
        let eigen = backend.hermitian_eigen(h.view()).unwrap();
        assert!(
            distance(&h.dot(&eigen.vectors), &times_diagonal(&eigen.vectors, &eigen.values))
                < 1e-12
        );
        assert_orthonormal(&eigen.vectors);
        let others = Backend::Faer.hermitian_eigenvalues(h.view()).unwrap();
        assert!(
            others.is_sorted()
                && others.iter().zip(&eigen.values).all(|(a, b)| (a - b).abs() < 1e-12)
        );

        let (lu, b) = (backend.lu(a.view()).unwrap(), random_array::<T>(n, 20, &mut rng));
        let x = lu.solve_columns(b.view()).unwrap();
        assert!(distance(&a.dot(&x), &b) < 1e-11);
        assert!(
            distance(&adjoint(&a).dot(&lu.solve_adjoint_columns(b.view()).unwrap()), &b) < 1e-11
        );
        let other = Backend::Faer.lu(a.view()).unwrap().solve_columns(b.view()).unwrap();
        assert!(distance(&x, &other) < 1e-9);
    }
}

fn oblong_decompositions_hold<T: Scalar>(backend: Backend) {
    let mut rng = Rng::with_seed(2);
    let shapes = [(1, 1, 1), (5, 1, 1), (1, 5, 1), (9, 30, 9), (6, 6, 0), (40, 12, 3), (12, 40, 3)];
    for (m, n, rank) in shapes.into_iter().chain([(300, 70, 70), (300, 70, 20)]) {
        let a = random_array::<T>(m, rank, &mut rng).dot(&random_array(rank, n, &mut rng));
        let svd = backend.svd(a.view()).unwrap();
        assert!(distance(&times_diagonal(&svd.u, &svd.values).dot(&adjoint(&svd.v)), &a) < 1e-12);
        assert_orthonormal(&svd.u);
        assert_orthonormal(&svd.v);
        assert_eq!(svd.values.iter().filter(|&&value| value > 1e-11).count(), rank);
        let others = Backend::Faer.singular_values(a.t()).unwrap();
        assert!(others.iter().zip(&svd.values).all(|(a, b)| (a - b).abs() < 1e-12));

        let qr = backend.qr(a.view()).unwrap();
        assert!(distance(&qr.q.dot(&qr.r), &a) < 1e-12, "{m} x {n} of rank {rank}");
        assert_orthonormal(&qr.q);
        assert!(qr.r.indexed_iter().all(|((i, j), &entry)| i <= j || entry == T::ZERO));
    }
}

#[test]
fn decompositions_reproduce_their_matrices_and_agree_between_back_ends() {
    for &backend in BACKENDS {
        square_decompositions_hold::<f64>(backend);
        square_decompositions_hold::<Complex64>(backend);
        oblong_decompositions_hold::<f64>(backend);
        oblong_decompositions_hold::<Complex64>(backend);
    }
}

#[test]
fn nearly_dependent_tall_columns_keep_their_difference() {
    let mut rng = Rng::with_seed(3);
    let mut a = random_array::<f64>(50_000, 3, &mut rng);
    a.rows_mut().into_iter().for_each(|mut row| row[1] = row[0] + 1e-11 * row[1]);
    for &backend in BACKENDS {
        let qr = backend.qr(a.view()).unwrap();
        assert!(distance(&qr.q.dot(&qr.r), &a) < 1e-12);
        let values = backend.singular_values(a.view()).unwrap();
        assert!((values[2] / values[0] / 0.5e-11 - 1.0).abs() < 0.02, "{values:?}");
    }
}

#[test]
fn awkward_spectra_are_found_in_any_units() {
    for &backend in BACKENDS {
        for (n, unit) in [(4, 1.0), (12, 1e-250), (100, 1e250)] {
            let shift = Array2::from_shape_fn((n, n), |(i, j)| f64::from(j == (i + 1) % n) * unit);
            let roots: Vec<_> =
                (0..n).map(|k| Complex64::cis(TAU * k as f64 / n as f64) * unit).collect();
            assert!(are_near(&backend.eigenvalues(shift.view()).unwrap(), &roots, 1e-12 * unit));
            assert!(are_near(
                &backend.eigenvalues(complex(&shift).view()).unwrap(),
                &roots,
                1e-12 * unit
            ));
        }
        let scaled = array![[2.0, 1e12, 1e24], [1e-12, 2.0, 1e12], [1e-24, 1e-12, 2.0]];
        let exact = [1.0, 1.0, 4.0].map(Complex64::from);
        assert!(are_near(&backend.eigenvalues(scaled.view()).unwrap(), &exact, 1e-12));
        for a in [array![[1.0, 1.0], [0.0, 1.0]], Array2::eye(3), Array2::zeros((3, 3))] {
            let eigen = backend.eigen(a.view()).unwrap();
            let (v, values) = (&eigen.vectors, &eigen.values);
            assert!(distance(&complex(&a).dot(v), &times_diagonal(v, values)) < 1e-14);
        }
    }
}

#[test]
fn singularity_does_not_depend_on_scaling() {
    let singular = array![[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]];
    let scales = array![1e-30, 1.0, 1e30];
    for &backend in BACKENDS {
        for (matrix, is_regular) in
            [(singular.clone(), false), (&singular + &Array2::<f64>::eye(3), true)]
        {
            let by_columns = &matrix * &scales;
            for a in [matrix.view(), by_columns.view(), by_columns.t()] {
                assert_eq!(backend.lu(a).is_ok(), is_regular, "{a}");
            }
        }
        let zero = backend.lu(Array2::<f64>::zeros((2, 2)).view());
        assert!(matches!(zero, Err(Error::Singular { .. })));
    }
}

#[test]
fn bad_arrays_are_errors() {
    let (oblong, empty) = (Array2::<f64>::ones((2, 3)), Array2::<f64>::ones((0, 3)));
    assert!(matches!(dense::eigenvalues(oblong.view()), Err(Error::Shape { .. })));
    assert!(matches!(dense::svd(empty.view()), Err(Error::Shape { .. })));
    let fault = zolotarev_core::Error::NotFinite { what: "matrix", index: vec![0, 1] };
    assert_eq!(dense::qr(array![[1.0, f64::NAN]].view()), Err(fault.into()));
    let lopsided = dense::hermitian_eigenvalues(array![[1.0, 2.0], [0.0, 1.0]].view());
    assert!(matches!(lopsided, Err(Error::NotHermitian { row: 1, column: 0, .. })));
    assert_eq!(dense::singular_values(array![[f64::MAX; 2]].view()), Err(Error::Overflow));
}
