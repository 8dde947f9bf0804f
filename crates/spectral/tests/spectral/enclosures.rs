//! Every proven enclosure holds the dense eigenvalues of seeded random matrices, and is tight.

use fastrand::Rng;
use ndarray::Array2;
use zolotarev_core::region::{Polygon, Rectangle};
use zolotarev_core::{Complex64, Matrix, Operator, Scalar, Separable, SparseMatrix, Tridiagonal};
use zolotarev_direct::dense;
use zolotarev_spectral::{
    Error, gerschgorin, hermitian, matrix, separable, stieltjes, tridiagonal,
};

use crate::support::*;

/// The error of dense eigenvalues of these small matrices.
const DENSE: f64 = 1e-11;

/// The least `Re(conj(direction) z)` over the field of values, and the point that attains it.
fn support(a: &Array2<Complex64>, direction: Complex64) -> (f64, Complex64) {
    let turned = a * direction.conj();
    let eigen =
        dense::hermitian_eigen(((&turned + &turned.t().mapv(|z| z.conj())) * 0.5).view()).unwrap();
    let x = eigen.vectors.column(0);
    (eigen.values[0], x.mapv(|z| z.conj()).dot(&a.dot(&x)))
}

fn complex<T: Scalar>(matrix: &impl Matrix<T>) -> Array2<Complex64> {
    matrix.to_dense().mapv(Into::into)
}

#[track_caller]
fn assert_is_bendixsons(found: Rectangle, a: &Array2<Complex64>, accuracy: f64) {
    let (x, y, one, i) = (found.real(), found.imaginary(), Complex64::ONE, Complex64::I);
    for (bound, direction) in
        [(x.lower(), one), (-x.upper(), -one), (y.lower(), i), (-y.upper(), -i)]
    {
        let (exact, _) = support(a, direction);
        let gap = exact - bound;
        assert!(-1e-13 < gap && gap < accuracy * exact.abs() + DENSE, "{bound} for {exact}");
    }
}

#[track_caller]
fn assert_is_field(found: &Polygon, a: &Array2<Complex64>, accuracy: f64) {
    let touching = |k| support(a, Complex64::cis(0.1 * f64::from(k))).1;
    let boundary: Vec<_> = (0..63).map(touching).collect();
    assert_holds(found.clone(), &boundary, 1e-12);
    let size = boundary.iter().fold(DENSE, |most, z| z.norm().max(most));
    for direction in (0..63).map(|k| Complex64::cis(0.1 * f64::from(k))) {
        let heights = |points: &[Complex64]| {
            points.iter().map(|z| (direction.conj() * z).re).fold(f64::MAX, f64::min)
        };
        assert!(heights(&boundary) - heights(found.vertices()) < 2.0 * accuracy * size);
    }
}

fn weighted(a: &Array2<Complex64>, weight: &[f64]) -> Array2<Complex64> {
    Array2::from_shape_fn(a.dim(), |(i, j)| a[[i, j]] * (weight[j] / weight[i]))
}

fn tridiagonal_enclosures_hold<T: Scalar>(rng: &mut Rng) {
    let mean = [[0.0; 3], [-2.0, 5.0, -0.5]][rng.usize(..2)];
    let line = random_line::<T>(rng.usize(1..10), mean, rng);
    let (a, values) = (complex(&line), dense_eigenvalues(&line));
    assert_is_bendixsons(*tridiagonal::bendixson(&line, 1e-6).unwrap(), &a, 1e-6);
    assert_holds(*tridiagonal::starke(&line, 1e-9).unwrap(), &values, DENSE);
    assert_is_field(&tridiagonal::field_of_values(&line, 0.01).unwrap(), &a, 0.01);
    let field = tridiagonal::weighted_field_of_values(&line, 10.0, 0.01).unwrap();
    assert!(field.condition() <= 10.0);
    assert_is_field(field.polygon(), &weighted(&a, field.weight()), 0.01);

    // A Hermitian line in disguise.
    let n = line.order();
    let lower = (0..n).map(|i| line.upper()[(i + n - 1) % n].conj()).collect();
    let diagonal = line.diagonal().iter().map(|d| T::from(d.re())).collect();
    let hermitian = Tridiagonal::from_bands(lower, diagonal, line.upper().to_vec()).unwrap();
    let right: Vec<f64> = (0..n).map(|_| 2f64.powi(rng.i32(-20..20))).collect();
    let similar =
        hermitian.scaled(&right.iter().map(|w| w.recip()).collect::<Vec<_>>(), &right).unwrap();
    assert_is_bendixsons(
        (*tridiagonal::interval(&similar, 1e-6).unwrap()).into(),
        &complex(&hermitian),
        1e-6,
    );
    let rest = &dense_eigenvalues(&hermitian)[1..];
    assert_holds(*tridiagonal::deflated_interval(&similar, 1e-6).unwrap(), rest, DENSE);
}

fn sparse_enclosures_hold<T: Scalar>(rng: &mut Rng) {
    let (n, centre) = (rng.usize(1..12), [0.0, 5.0][rng.usize(..2)]);
    let mut entries: Vec<_> =
        (0..3 * n).map(|_| (rng.usize(..n), rng.usize(..n), random::<T>(rng))).collect();
    entries.extend((0..n).map(|k| (k, k, random::<T>(rng) + T::from(centre))));
    let sparse = SparseMatrix::from_triplets(n, &entries).unwrap();
    let (a, values) = (complex(&sparse), dense_eigenvalues(&sparse));
    assert_holds(gerschgorin::row_discs(&sparse).unwrap().into_inner(), &values, DENSE);
    assert_holds(gerschgorin::column_discs(&sparse).unwrap().into_inner(), &values, DENSE);
    assert_holds(*gerschgorin::rectangle(&sparse).unwrap(), &values, DENSE);
    assert_holds(*gerschgorin::disc(&sparse).unwrap(), &values, DENSE);

    let rectangle = *matrix::bendixson(&sparse, 1e-6).unwrap();
    assert_is_bendixsons(rectangle, &a, 1e-6);
    assert_eq!(*matrix::hermitian_part(&sparse, 1e-6).unwrap(), rectangle.real());
    assert_eq!(*matrix::skew_part(&sparse, 1e-6).unwrap(), rectangle.imaginary());
    assert_holds(*matrix::starke(&sparse, 1e-9).unwrap(), &values, DENSE);
    assert_is_field(&matrix::field_of_values(&sparse, 0.05).unwrap(), &a, 0.05);
    let field = matrix::weighted_field_of_values(&sparse, 10.0, 0.05).unwrap();
    assert!(field.condition() <= 10.0);
    assert_is_field(field.polygon(), &weighted(&a, field.weight()), 0.05);
    let lowest = support(&a, Complex64::ONE).0;
    assert!(stieltjes::is_lower_bound(&sparse, lowest - DENSE).unwrap());
    assert!(!stieltjes::is_lower_bound(&sparse, lowest + 1e-13).unwrap());

    if centre > 0.0 {
        let roots = a.diag().mapv(|entry| entry.re.sqrt());
        let scaled = Array2::from_shape_fn(a.dim(), |(i, j)| a[[i, j]] / (roots[i] * roots[j]));
        let found = hermitian::enclose(&sparse, 1e-9).unwrap();
        let height = support(&scaled, Complex64::I).0.min(support(&scaled, -Complex64::I).0);
        let exact = [
            -1.0 - support(&scaled, -Complex64::ONE).0,
            1.0 - support(&scaled, Complex64::ONE).0,
            -height,
        ];
        let bounds = [-found.alpha, found.beta, found.gamma];
        assert!(
            bounds.iter().zip(exact).all(|(bound, exact)| (0.0..1e-8).contains(&(bound - exact)))
        );
    }
}

fn separable_enclosures_hold<T: Scalar>(rng: &mut Rng) {
    let axis = |_| {
        let line = random_line::<T>(rng.usize(1..4), [-1.5, 5.0, -0.5], rng);
        let weight = (0..line.order()).map(|_| 0.5 + rng.f64()).collect();
        (line, weight)
    };
    let operator = Separable::new([0, 1, 2].map(axis)).unwrap();
    let lines = operator.shape().axes().iter().map(|&axis| operator.conditioned(axis).unwrap());
    let conditioned = grid(&lines.collect::<Vec<_>>());
    let (a, values) = (complex(&conditioned), separable::eigenvalues(&operator).unwrap());
    assert_same_points(&values, &dense_eigenvalues(&conditioned), 1e-9);
    assert_is_bendixsons(*separable::bendixson(&operator, 1e-13).unwrap(), &a, 0.0);
    assert_holds(*separable::starke(&operator, 1e-9).unwrap(), &values, DENSE);
    assert_is_field(&separable::field_of_values(&operator, 0.02).unwrap(), &a, 0.02);
}

#[test]
fn enclosures_of_random_lines_hold() {
    for seed in 0..150 {
        tridiagonal_enclosures_hold::<f64>(&mut Rng::with_seed(seed));
        tridiagonal_enclosures_hold::<Complex64>(&mut Rng::with_seed(seed));
    }
}

#[test]
fn enclosures_of_random_sparse_matrices_hold() {
    for seed in 0..40 {
        sparse_enclosures_hold::<f64>(&mut Rng::with_seed(seed));
        sparse_enclosures_hold::<Complex64>(&mut Rng::with_seed(seed));
    }
}

#[test]
fn enclosures_of_random_separable_operators_hold() {
    for seed in 0..20 {
        separable_enclosures_hold::<f64>(&mut Rng::with_seed(seed));
        separable_enclosures_hold::<Complex64>(&mut Rng::with_seed(seed));
    }
}

#[test]
fn grids_match_their_closed_forms_in_any_units() {
    let (smallest, largest) =
        (2.0 * laplacian_eigenvalue(39, 1), 2.0 * laplacian_eigenvalue(39, 39));
    let laplacian = grid(&[convection(39, 0.0), convection(39, 0.0)]);
    assert_just_below(separable::interval(&laplacian, 1e-9).unwrap().lower(), smallest, 1e-9);
    assert_eq!(stieltjes::step_down_sparse(&laplacian, 4.5).unwrap().steps, 5);
    for unit in [1.0, 1e-200, 1e200] {
        let found =
            matrix::bendixson(&stencil(&laplacian).map(|entry| entry * unit).unwrap(), 1e-4)
                .unwrap();
        assert_just_below(found.real().lower(), smallest * unit, 1e-4);
        assert_just_below(-found.real().upper(), -largest * unit, 1e-4);
        assert_eq!(found.imaginary().width(), 0.0);
    }

    // Starke's similarity has a condition of 1e23 here, and is found from the entries alone.
    let flow = grid(&[convection(39, 0.6), convection(39, 1.25)]);
    let cosine = (std::f64::consts::PI / 40.0).cos();
    for found in [matrix::starke(&stencil(&flow), 1e-6), separable::starke(&flow, 1e-6)] {
        let found = found.unwrap();
        assert_just_below(found.real().lower(), 4.0 - 1.6 * cosine, 1e-6);
        assert_just_below(found.imaginary().lower(), -1.5 * cosine, 1e-6);
    }
    assert!(matches!(
        separable::interval(&flow, 0.01),
        Err(Error::NotSymmetrizable { row: 0, .. })
    ));
}

#[test]
fn two_sided_scaling_keeps_a_definite_matrix_definite() {
    // Scaled from the left, this matrix has a Hermitian part with the eigenvalue -0.59375.
    let found = hermitian::enclose(&Tridiagonal::new(&[3.0], &[1.0, 16.0], &[3.0]).unwrap(), 1e-12)
        .unwrap();
    assert_just_below(found.alpha, -0.75, 1e-11);
    assert_just_below(-found.beta, -0.75, 1e-11);
    assert!(found.gamma < 1e-14);
    let negative = hermitian::enclose(&Tridiagonal::toeplitz(2, [0.0, -1.0, 0.0]).unwrap(), 0.01);
    assert!(matches!(negative, Err(Error::Diagonal { row: 0, .. })));
}
