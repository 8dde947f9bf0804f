use std::cell::RefCell;

use fastrand::Rng;
use rayon::prelude::*;
use zolotarev_core::{Complex64, Matrix, Scalar, SparseMatrix, Tridiagonal};
use zolotarev_direct::Error;
use zolotarev_direct::sparse::{CholeskyAnalysis, Factorizer, FrontalAnalysis, LuAnalysis};

use crate::sparse::{assert_inverts, noisy_laplacian};

/// The factorisations that a right solve tried, told apart by the memory that they asked for.
fn attempts<T: Scalar>(factorizer: &Factorizer, a: &SparseMatrix<T>) -> Vec<&'static str> {
    let kinds = [
        (CholeskyAnalysis::new(a).unwrap().memory::<T>(), "cholesky"),
        (FrontalAnalysis::new(a).unwrap().memory::<T>(), "frontal"),
        (LuAnalysis::new(a).unwrap().memory::<T>(), "lu"),
    ];
    let asked = RefCell::new(Vec::new());
    let fits = |bytes| {
        asked.borrow_mut().push(kinds.iter().find(|kind| kind.0 == bytes).unwrap().1);
        true
    };
    assert_inverts(factorizer.factorize_within(a, &fits).unwrap(), a, T::ZERO);
    asked.into_inner()
}

#[test]
fn each_matrix_gets_the_cheapest_stable_factorisation() {
    let mut rng = Rng::with_seed(1);
    let general = noisy_laplacian::<Complex64>(&[12, 9], &mut rng);
    let (factorizer, hermitian) = (Factorizer::new(&general), general.hermitian_part());
    assert_eq!(attempts(&factorizer, &hermitian), ["cholesky"]);
    assert_eq!(attempts(&factorizer, &hermitian.map(|_, _, z| -z.re)), ["cholesky"]);
    let rounded = hermitian.map(|i, j, z| if i < j { z * (1.0 + f64::EPSILON) } else { z });
    assert_eq!(attempts(&factorizer, &rounded), ["cholesky"]);
    let mixed = hermitian.map(|i, j, z| if i == j && i % 2 == 0 { -z } else { z });
    assert_eq!(attempts(&factorizer, &mixed), ["frontal"]);

    let line = |diagonal| Tridiagonal::toeplitz(20, [1.0, diagonal, 1.0]).unwrap().to_sparse();
    let of_lines = Factorizer::new(&line(1.0));
    assert_eq!(attempts(&of_lines, &line(1e-9)), ["cholesky", "lu"]);
    let skewed = line(1e-9).map(|i, j, a| a + 0.1 * f64::from(i < j));
    assert_eq!(attempts(&of_lines, &skewed), ["frontal", "lu"]);
    assert_eq!(attempts(&of_lines, &line(0.0)), ["lu"]);
    assert_eq!(attempts(&of_lines, &line(3.0).map(|i, j, a| a + f64::from(i < j))), ["frontal"]);
}

#[test]
fn patterns_need_not_be_symmetric() {
    let mut rng = Rng::with_seed(2);
    for order in 1..60 {
        let mut entries: Vec<_> = (0..order).map(|row| (row, row, 9.0)).collect();
        entries.extend((1..order).map(|_| (rng.usize(..order), rng.usize(..order), rng.f64())));
        let a = SparseMatrix::from_triplets(order, &entries).unwrap();
        let factorizer = Factorizer::new(&a);
        for a in [a.map(|i, j, value| if i == j { -value } else { 0.0 }), a] {
            assert_inverts(factorizer.factorize(&a).unwrap(), &a, 0.0);
        }
    }
}

#[test]
fn threads_share_a_fresh_factorizer() {
    let a = noisy_laplacian::<f64>(&[20, 20], &mut Rng::with_seed(3));
    let (factorizer, pool) = (Factorizer::new(&a), rayon::ThreadPoolBuilder::new().num_threads(4));
    let solve = |_| assert_inverts(factorizer.factorize(&a).unwrap(), &a, 0.0);
    pool.build().unwrap().install(|| (0..8).into_par_iter().for_each(solve));
}

#[test]
fn refusals_name_their_cause() {
    let matrix = |entries: &[_]| SparseMatrix::from_triplets(2, entries).unwrap();
    let upper = matrix(&[(0, 0, 2.0), (0, 1, 1.0), (1, 1, 2.0)]);
    let factorizer = Factorizer::new(&upper);
    let outside = factorizer.factorize(&upper.hermitian_part());
    assert!(matches!(outside, Err(Error::Pattern { row: 1, column: 0, .. })));
    let large = factorizer.factorize_within(&upper, &|_| false);
    assert!(matches!(large, Err(Error::TooLarge { bytes: 24.., .. })));
    let longer = SparseMatrix::from_triplets(3, &[(0, 0, 1.0)]).unwrap();
    assert!(matches!(factorizer.factorize(&longer), Err(Error::Core(_))));
    for coupling in [1.0, 2.0] {
        let a = matrix(&[(0, 0, 1.0), (0, 1, coupling), (1, 0, 1.0 / coupling), (1, 1, 1.0)]);
        assert!(matches!(Factorizer::new(&a).factorize(&a), Err(Error::Singular { .. })));
    }
}
