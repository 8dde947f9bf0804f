//! Every method on every kind of matrix: it converges, unless it is listed here as unable to.

use zolotarev::Method::{self, *};
use zolotarev::core::{Matrix, Tridiagonal};
use zolotarev::{Complex64, Options, Scalar, Separable, SystemMatrix};

use crate::checker::*;
use crate::gallery::*;

/// Those that cannot do without a grid.
const ON_GRIDS: [Method; 5] = [Adi, Douglas, BlockAdi, LineSor, Multigrid];

/// `refused` give an error before they start, and `failing` end with a reason.
#[track_caller]
pub(crate) fn survey<T: Scalar, A: Matrix<T>>(a: &A, refused: &[Method], failing: &[Method])
where
    for<'a> &'a A: Into<SystemMatrix<'a, T>>,
{
    let b = rough_rhs(a);
    let verdict = |options: Options| {
        let result = run(a, &b, &options);
        result
            .map(|(_, report)| (report.status, report.iterations))
            .map_err(|error| error.to_string())
    };
    let mut surprises = Vec::new();
    for method in solvers() {
        let verdict = verdict(using(method));
        let is_expected = match &verdict {
            Ok((zolotarev::Status::Converged, _)) => {
                !refused.contains(&method) && !failing.contains(&method)
            }
            Ok(_) => failing.contains(&method),
            Err(_) => refused.contains(&method),
        };
        surprises.extend((!is_expected).then(|| format!("{method}: {verdict:?}")));
    }
    let works = |method: &Method| !refused.contains(method) && !failing.contains(method);
    for method in preconditioners().filter(works) {
        let verdict = verdict(using(Fgmres).with_preconditioner(method));
        let is_expected = matches!(verdict, Ok((zolotarev::Status::Converged, _)));
        surprises.extend((!is_expected).then(|| format!("fgmres with {method}: {verdict:?}")));
    }
    assert!(surprises.is_empty(), "{surprises:#?}");
}

#[test]
fn poisson_in_each_dimension() {
    for extents in [&[20][..], &[13, 10], &[6, 7, 5]] {
        survey(&poisson(extents), &[], &[]);
    }
}

#[test]
fn factors_in_place_of_a_stencil() {
    let weight: Vec<f64> = (0..12).map(|i| 1.2f64.powi(i)).collect();
    let axis = |bands| (Tridiagonal::toeplitz(12, bands).unwrap(), weight.clone());
    survey(&Separable::new([axis([-1.0, 2.0, -1.0]), axis([-2.0, 4.0, -2.0])]).unwrap(), &[], &[]);
    survey(
        &Separable::new([axis([-1.3, 2.0, -0.7]), axis([-1.0, 2.0, -1.0])]).unwrap(),
        &[Cg],
        &[],
    );
}

#[test]
fn varying_coefficients() {
    survey(&smooth(grid(&[12, 11]), Walls::Dirichlet), &[], &[]);
    survey(&smooth(grid(&[6, 5, 6]), Walls::Dirichlet), &[], &[]);
}

#[test]
fn convection_that_the_grid_resolves() {
    survey(&starke(12, 0.5), &[Cg], &[]);
    survey(&vortex(12, 0.8), &[Cg], &[]);
    survey(&convection(&[6, 6, 6], [0.5, -0.3, 0.2]), &[Cg], &[]);
}

#[test]
fn convection_that_it_does_not() {
    survey(&convection(&[12, 12], [2.0, 2.0, 0.0]), &[Cg], &[Jacobi, GaussSeidel]);
}

#[test]
fn negative_definite_matrices() {
    let negated = |a: zolotarev::Stencil<f64>| a.map(|entry| -entry).unwrap();
    survey(&negated(poisson(&[10, 11])), &[], &[]);
    survey(&negated(poisson(&[5, 6, 5])), &[], &[]);
    survey(&negated(starke(10, 0.5)), &[Cg], &[]);
    survey(&negated(smooth(grid(&[10, 10]), Walls::Dirichlet)), &[], &[]);
}

#[test]
fn rings_with_absorption() {
    let ring =
        |extents, reynolds| assemble(torus(extents), Walls::Dirichlet, 0.2, |_, _| [1.0, reynolds]);
    survey(&ring(&[12, 10], 0.0), &[], &[]);
    survey(&ring(&[12, 10], 0.3), &[Cg], &[]);
    survey(&ring(&[9, 11], 0.0), &[Msor], &[]);
    survey(&ring(&[16], 0.3), &[Cg], &[]);
}

#[test]
fn nine_points() {
    survey(&nine_point(12), &[], &[]);
}

#[test]
fn complex_systems() {
    let (shift, one) = (Complex64::new(0.1, 0.2), Complex64::ONE);
    survey(&complexified(&poisson(&[10, 9]), Complex64::ZERO, one), &[], &[]);
    survey(&complexified(&poisson(&[10, 9]), shift, one), &[Cg], &[]);
    survey(&complexified(&vortex(9, 0.5), shift, one), &[Cg], &[]);
}

#[test]
fn sparse_matrices_without_a_grid() {
    survey(&shuffled(&poisson(&[10, 10])), &ON_GRIDS, &[]);
    survey(&shuffled(&vortex(10, 0.5)), &[&ON_GRIDS[..], &[Cg]].concat(), &[]);
    survey(&shuffled(&nine_point(10)), &[&ON_GRIDS[..], &[Msor]].concat(), &[]);
}

#[test]
fn an_indefinite_matrix_is_refused_by_methods_that_need_more() {
    let a = assemble(grid(&[10, 10]), Walls::Dirichlet, -0.5, |_, _| [1.0, 0.0]);
    for method in [Jor, Sor, LineSor, Ssor, Msor, TwoStep, Chebyshev, Hermitian, SkewHermitian, Cgw]
    {
        assert!(run(&a, &rough_rhs(&a), &using(method)).is_err(), "{method}");
    }
    for method in [Auto, Adi, Ilut, Direct] {
        let _ = solved(&a, &using(method));
    }
}

#[test]
fn symmetric_preconditioners_suit_conjugate_gradients() {
    let a = poisson(&[31, 31]);
    let iterations = |inner| solved(&a, &using(Cg).with_preconditioner(inner)).iterations;
    let plain = iterations(None);
    for inner in [Adi, Douglas, Ssor, Chebyshev, Hermitian, Ilu0] {
        assert!(2 * iterations(inner) < plain, "{inner}");
    }
}
