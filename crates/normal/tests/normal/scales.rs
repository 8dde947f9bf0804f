//! Signs, and factors on rows and columns.

use fastrand::Rng;
use zolotarev_core::{Axis, Complex64, Matrix, Scalar, Separable, Stencil, Tridiagonal};
use zolotarev_normal::internal::Entries::{self, Sparse};
use zolotarev_normal::internal::Rewritten;

use crate::support::*;

/// How far the ratios of the entries of two matrices are from one common factor.
fn mismatch<T: Scalar>(a: &dyn Matrix<T>, b: &dyn Matrix<T>) -> f64 {
    let (a, b) = (a.to_sparse(), b.to_sparse());
    let ratio = |i, j| a.get(i, j) / b.get(i, j);
    b.entries().map(|(i, j, _)| (ratio(i, j) / ratio(0, 0) - T::ONE).abs()).fold(0.0, f64::max)
}

#[test]
fn the_symmetric_operator_comes_back_from_under_any_factors_on_its_rows_or_columns() {
    let rng = &mut Rng::with_seed(1);
    for (shape, walls) in
        [(grid(&[14, 12]), true), (grid(&[6, 5, 4]).with_periodic(Axis::Z), false)]
    {
        let n = shape.size();
        let rough = factors(rng, n, 3.0);
        let media: [&dyn Fn(usize) -> f64; 3] =
            [&|i| rough[i], &|i| if i > n / 2 { 1e6 } else { 1.0 }, &|i| 1.0 + (i as f64).sqrt()];
        for k in media {
            let clean = diffusion(shape, walls, k).to_sparse();
            let signed =
                factors(rng, n, 30.0).iter().map(|f| if rng.bool() { *f } else { -f }).collect();
            let unit: Vec<f64> = clean.main_diagonal().iter().map(|d| d.recip()).collect();
            for (factors, is_on_rows) in
                [(signed, true), (unit, true), (factors(rng, n, 1.0), false)]
            {
                let a = clean.map(|i, j, value| value * factors[if is_on_rows { i } else { j }]);
                let solved = recover(Sparse(&a));
                let normal = solved.stencil();
                let mismatch = mismatch(normal, &clean);
                assert!(
                    *normal == normal.adjoint() && mismatch < 1e-12,
                    "{shape} {is_on_rows} {mismatch:e} {}",
                    k(5)
                );
                assert_eq!(solved.form.floating().count(), usize::from(!walls));
                assert!(recover(Sparse(&renumbered(&a, &shuffled(rng, n)))).form.is_hermitian());
            }
        }
    }
}

#[test]
fn phases_come_off_the_rows_of_a_hermitian_matrix() {
    let (shape, rng) = (grid(&[9, 8]), &mut Rng::with_seed(2));
    let field =
        |i: usize, j: usize| Complex64::cis(0.1 * (i % 9 + j % 9) as f64 * (i as f64 - j as f64));
    let clean = diffusion(shape, true, |_| 1.0).to_sparse().map(|i, j, value| field(i, j) * value);
    let factors: Vec<_> =
        factors(rng, 72, 8.0).iter().map(|&f| Complex64::from_polar(f, f)).collect();
    let a = clean.map(|i, _, value| factors[i] * value);
    let expected: Vec<_> = (0..72).map(|i| Complex64::cis(f64::from(i))).collect();
    let solved = solve(Sparse(&a), &product(&a, &expected));
    assert!(solved.form.is_hermitian() && mismatch(solved.stencil(), &clean) < 1e-12);
    assert!(distance(&solved.u, &expected) < 1e-12);
}

#[test]
fn convection_comes_back_too_and_gets_no_exponential_weights() {
    let (shape, rng) = (grid(&[20, 15]), &mut Rng::with_seed(3));
    for speed in [1.0, 4.0, 300.0] {
        let uniform = cells(shape, true, |_| 1.0, |_| [speed, -0.3 * speed, 0.0]).to_sparse();
        let circling = cells(shape, true, |_| 1.0, vortex(shape, speed)).to_sparse();
        for clean in [uniform, circling] {
            let normal = |factors: Vec<f64>| {
                recover(Sparse(&clean.map(|i, _, v| v * factors[i]))).stencil().clone()
            };
            let smooth = (0..300).map(|i| -10f64.powf(f64::from(i / 20))).collect();
            let [a, b] = [factors(rng, 300, 6.0), smooth].map(normal);
            assert!(mismatch(&a, &b) < 1e-12, "{speed}: {}", mismatch(&a, &b));
            let spread = mismatch(&a, &clean).max(mismatch(&clean, &a));
            assert!(spread < 100.0, "{speed}: {spread}");
        }
    }
}

#[test]
fn an_indefinite_hermitian_matrix_stays_hermitian() {
    let clean = diffusion(grid(&[7, 6]), true, |_| 1.0).to_sparse();
    for shift in [|_| 1.3, |i: usize| 0.2 * i as f64 + 0.1] {
        let a = clean.map(|i, j, value| if i == j { value - shift(i) } else { value });
        assert!(recover(Sparse(&a)).form.is_identity());
    }
}

/// Differences on cells that grow, with each row divided by its cell's width if `is_per_volume`.
fn stretched(n: usize, leak: f64, is_per_volume: bool) -> (Tridiagonal<f64>, Vec<f64>) {
    let widths: Vec<f64> = (0..n).map(|i| 1.3f64.powi(i as i32)).collect();
    let links: Vec<f64> = widths.windows(2).map(|pair| -2.0 / (pair[0] + pair[1])).collect();
    let link = |i: usize| links.get(i).copied().unwrap_or(-leak);
    let diagonal: Vec<f64> = (0..n).map(|i| -link(i) - link(i.wrapping_sub(1))).collect();
    let (factor, ones) = (Tridiagonal::new(&links, &diagonal, &links).unwrap(), vec![1.0; n]);
    let per_volume: Vec<f64> = widths.iter().map(|width| width.recip()).collect();
    if is_per_volume {
        (factor.scaled(&per_volume, &ones).unwrap(), ones)
    } else {
        (factor, widths)
    }
}

#[test]
fn a_separable_operator_stays_separable() {
    for (leak, sign) in [(1.0, 1.0), (0.0, 1.0), (1.0, -1.0), (0.0, -1.0)] {
        let [clean, per_volume] = [false, true].map(|is_per_volume| {
            Separable::new([stretched(9, leak, is_per_volume), stretched(7, 0.0, is_per_volume)])
                .unwrap()
        });
        for operator in [&clean, &per_volume] {
            let stencil = Stencil::from_rows(&operator.map(|value| sign * value).unwrap()).unwrap();
            let solved = recover(Entries::Separable(&Separable::detect(&stencil, 1e-14).unwrap()));
            assert_eq!(solved.form.floating().count(), usize::from(leak == 0.0));
            match &solved.normal {
                None => assert!(sign > 0.0 && *operator == clean),
                Some(Rewritten::Separable(normal)) => assert!(mismatch(normal, &clean) < 1e-13),
                Some(_) => panic!("the factors were lost"),
            }
        }
    }
}

#[test]
fn a_separable_operator_is_stored_if_rows_must_go() {
    let operator = Separable::new([stretched(9, 1e30, false), stretched(7, 1e30, false)]).unwrap();
    assert_eq!(recover(Entries::Separable(&operator)).stencil().shape(), grid(&[7, 5]));
}

#[test]
fn the_constants_come_back_from_under_a_symmetric_scaling() {
    let shape = grid(&[24, 20]);
    let is_dense = |i: usize| (i % 24 / 5 + i / 24 / 7) % 3 == 1;
    for walls in [true, false] {
        let clean = diffusion(shape, walls, |i| if is_dense(i) { 1e5 } else { 1.0 }).to_sparse();
        let a = clean.map(|i, j, value| value / (clean.get(i, i) * clean.get(j, j)).sqrt());
        let solved = recover(Sparse(&a));
        let (normal, sums) = (solved.stencil(), product(solved.stencil(), &[1.0; 480]));
        assert!(
            *normal == normal.adjoint() && solved.form.floating().count() == usize::from(!walls)
        );
        let mut inner = (0..480).filter(|&i| !on_rim(shape, i));
        assert!(inner.all(|i| sums[i] > -1e-4 * normal.centre()[i]));
    }
}

#[test]
fn convection_across_jumps_is_made_conservative_again() {
    let shape = grid(&[24, 20]);
    let is_dense = |i: usize| (6..15).contains(&(i % 24)) && (5..12).contains(&(i / 24));
    let clean = cells(shape, true, |i| if is_dense(i) { 1e3 } else { 1.0 }, vortex(shape, 2.0));
    let diagonal = clean.centre();
    let solved = recover(Sparse(&clean.to_sparse().map(|i, _, value| value / diagonal[i])));
    let (normal, sums) = (solved.stencil(), product(&solved.stencil().adjoint(), &[1.0; 480]));
    assert!(sums.iter().zip(normal.centre()).all(|(&sum, &diagonal)| sum > -0.02 * diagonal));
}
