use fastrand::Rng;
use ndarray::Array2;
use zolotarev_core::{Adjoint, Complex64, Matrix, Operator, Pattern, Preconditioner};
use zolotarev_core::{Scalar, Shape, SparseMatrix, Stencil, Tridiagonal};
use zolotarev_direct::sparse::{self, CholeskyAnalysis, FrontalAnalysis, LuAnalysis};
use zolotarev_direct::{Error, Factorization};

use crate::{distance, random, random_array};

/// Grids whose factors are sparse enough for scalar elimination, and dense enough for blocks.
const GRIDS: [&[usize]; 4] = [&[1], &[40], &[9, 7], &[13, 13, 13]];

pub(crate) fn noisy_laplacian<T: Scalar>(extents: &[usize], rng: &mut Rng) -> SparseMatrix<T> {
    let entry = |_, offset| random::<T>(rng) + T::from(if offset == [0; 3] { 11.0 } else { -1.0 });
    Stencil::from_fn(Shape::new(extents).unwrap(), Pattern::Star, entry).unwrap().to_sparse()
}

pub(crate) fn assert_inverts<T: Scalar>(
    mut factors: Factorization<T>,
    a: &SparseMatrix<T>,
    shift: T,
) {
    let x = random_array::<T>(a.order(), 18, &mut Rng::with_seed(0));
    let (mut b, mut c) = (x.mapv(|x| x * shift), x.mapv(|x| x * shift.conj()));
    let mut product = vec![T::ZERO; a.order()];
    for k in 0..x.ncols() {
        a.apply(&x.column(k).to_vec(), &mut product);
        b.column_mut(k).iter_mut().zip(&product).for_each(|(b, &p)| *b += p);
        a.apply_adjoint(&x.column(k).to_vec(), &mut product);
        c.column_mut(k).iter_mut().zip(&product).for_each(|(c, &p)| *c += p);
    }
    assert!(distance(&factors.solve_columns(b.view()).unwrap(), &x) < 1e-11);
    assert!(distance(&factors.solve_adjoint_columns(c.view()).unwrap(), &x) < 1e-11);

    let (mut b, mut c) = (b.column(0).to_vec(), c.column(0).to_vec());
    factors.clone().precondition(&b, &mut product);
    factors.solve(&mut b).unwrap();
    factors.solve_adjoint(&mut c).unwrap();
    for found in [product, b, c] {
        assert!(found.iter().zip(x.column(0)).all(|(&a, &b)| (a - b).abs() < 1e-11));
    }
}

#[test]
fn one_analysis_serves_many_shifts_and_both_scalar_types() {
    let mut rng = Rng::with_seed(4);
    for extents in GRIDS {
        let real = noisy_laplacian::<f64>(extents, &mut rng);
        let complex = noisy_laplacian::<Complex64>(extents, &mut rng);
        let lu = LuAnalysis::new(&real).unwrap();
        assert_inverts(lu.factorize(&real).unwrap(), &real, 0.0);
        let shift = Complex64::new(-11.0, 3.0);
        assert_inverts(lu.factorize_shifted(&complex, shift).unwrap(), &complex, shift);

        let (real, complex) = (real.hermitian_part(), complex.hermitian_part());
        let cholesky = CholeskyAnalysis::new(&real).unwrap();
        assert_inverts(cholesky.factorize_shifted(&real, 2.0).unwrap(), &real, 2.0);
        assert_inverts(cholesky.factorize(&complex).unwrap(), &complex, Complex64::ZERO);
        assert_eq!(
            cholesky.factorize_shifted(&real, -12.0).unwrap_err(),
            Error::NotPositiveDefinite
        );
        assert!(8 * real.values().len() < cholesky.memory::<f64>());
        assert!(cholesky.memory::<f64>() < lu.memory::<f64>());
        assert!(lu.memory::<f64>() < lu.memory::<Complex64>());
    }
}

#[test]
fn lu_pivots_past_a_missing_diagonal() {
    let a = SparseMatrix::from_triplets(3, &[(0, 1, 2.0), (1, 2, -1.0), (2, 0, 4.0)]).unwrap();
    assert_inverts(sparse::lu(&a).unwrap(), &a, 0.0);
    assert_inverts(LuAnalysis::new(&a).unwrap().factorize_shifted(&a, 1.0).unwrap(), &a, 1.0);
}

#[test]
fn row_lengths_count_the_filled_pattern() {
    let arrow = (1..6).flat_map(|k| [(2, (k + 2) % 6, 1.0), ((k + 2) % 6, 2, 1.0)]);
    let arrow = SparseMatrix::from_triplets(6, &arrow.collect::<Vec<_>>()).unwrap();
    assert_eq!(CholeskyAnalysis::new(&arrow).unwrap().row_lengths(), [2, 2, 6, 2, 2, 2]);
    let full: Vec<_> = (0..200 * 200).map(|k| (k / 200, k % 200, 1.0)).collect();
    let full = SparseMatrix::from_triplets(200, &full).unwrap();
    assert_eq!(CholeskyAnalysis::new(&full).unwrap().row_lengths(), [200; 200]);
}

#[test]
fn neumann_problems_are_singular_until_they_absorb() {
    let mut rng = Rng::with_seed(5);
    for extents in &GRIDS[1..] {
        let links = noisy_laplacian::<f64>(extents, &mut rng).hermitian_part();
        let row_sum = |row| links.row(row).1.iter().sum::<f64>();
        let a =
            links.map(|row, column, value| value - if row == column { row_sum(row) } else { 0.0 });
        assert!(matches!(sparse::lu(&a), Err(Error::Singular { .. })));
        let refusal = sparse::cholesky(&a).unwrap_err();
        assert!(matches!(refusal, Error::Singular { .. } | Error::NotPositiveDefinite));
        assert!(LuAnalysis::new(&a).unwrap().factorize_shifted(&a, 1e-11).is_ok());
    }
    let empty_row = SparseMatrix::from_triplets(2, &[(0, 0, 1.0)]).unwrap();
    assert!(matches!(sparse::lu(&empty_row), Err(Error::Singular { .. })));
}

#[test]
fn solutions_do_not_depend_on_the_thread_count() {
    let mut rng = Rng::with_seed(6);
    let (a, b) = (noisy_laplacian::<f64>(&[30, 30], &mut rng), random_array(900, 50, &mut rng));
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| sparse::lu(&a).unwrap().solve_columns(b.view()).unwrap())
    });
    assert_eq!(one, three);
}

#[test]
fn bad_input_is_an_error() {
    let a = Tridiagonal::toeplitz(3, [-1.5, 2.0, -0.5]).unwrap().to_sparse();
    assert!(matches!(
        sparse::cholesky(&a).unwrap_err(),
        Error::NotHermitian { row: 0, column: 1, .. }
    ));
    let analysis = LuAnalysis::new(&a).unwrap();
    let corner = SparseMatrix::from_triplets(3, &[(0, 2, 1.0)]).unwrap();
    assert!(matches!(
        analysis.factorize(&corner).unwrap_err(),
        Error::Pattern { row: 0, column: 2, .. }
    ));
    assert!(matches!(analysis.factorize_shifted(&a, f64::NAN), Err(Error::Core(_))));
    let mut factors = analysis.factorize(&a).unwrap();
    assert!(matches!(factors.solve(&mut [1.0; 2]), Err(Error::Core(_))));
    assert!(matches!(factors.solve_columns(Array2::ones((2, 1)).view()), Err(Error::Core(_))));
    assert_eq!(factors.solve(&mut [f64::MAX; 3]), Err(Error::Overflow));
}

#[test]
fn elimination_without_pivoting_solves_dominant_matrices() {
    let mut rng = Rng::with_seed(9);
    for extents in GRIDS {
        let real = noisy_laplacian::<f64>(extents, &mut rng);
        let complex = noisy_laplacian::<Complex64>(extents, &mut rng);
        let analysis = FrontalAnalysis::new(&real).unwrap();
        assert_inverts(analysis.factorize(&real).unwrap(), &real, 0.0);
        assert_inverts(analysis.factorize(&complex).unwrap(), &complex, Complex64::ZERO);
    }
    // Patterns that are not symmetric, or not connected.
    for order in 1..60 {
        let mut entries: Vec<_> = (0..order).map(|row| (row, row, 9.0)).collect();
        entries
            .extend((1..order).map(|_| (rng.usize(..order), rng.usize(..order), random(&mut rng))));
        let a = SparseMatrix::from_triplets(order, &entries).unwrap();
        assert_inverts(FrontalAnalysis::new(&a).unwrap().factorize(&a).unwrap(), &a, 0.0);
    }
}

#[test]
fn elimination_without_pivoting_refuses_small_pivots() {
    for diagonal in [0.0, 1e-9] {
        let a = Tridiagonal::toeplitz(20, [1.0, diagonal, 1.1]).unwrap().to_sparse();
        assert_eq!(
            FrontalAnalysis::new(&a).unwrap().factorize(&a).unwrap_err(),
            Error::NeedsPivoting
        );
    }
}
