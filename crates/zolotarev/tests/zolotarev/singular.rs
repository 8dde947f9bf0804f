//! Neumann and periodic problems, whose solutions differ by a constant.

use zolotarev::Method::{self, *};
use zolotarev::core::{Operator, Shape};
use zolotarev::{Prediction, Status, Stencil};

use crate::checker::*;
use crate::gallery::*;
use crate::methods::survey;

const NEED_DEFINITE: [Method; 3] = [Hermitian, SkewHermitian, Cgw];

fn insulated(shape: Shape) -> Stencil<f64> {
    assemble(shape, Walls::Neumann, 0.0, |_, _| [1.0, 0.0])
}

/// Jacobi's iteration never damps the chequerboard.
fn capable() -> impl Iterator<Item = Method> {
    solvers().filter(|method| !NEED_DEFINITE.contains(method) && *method != Jacobi)
}

#[test]
fn the_solution_of_zero_mean_is_found() {
    let a = insulated(grid(&[4]));
    for method in capable().filter(|&method| method != LineSor) {
        let (u, report) = run(&a, &[1.0, 0.0, 0.0, -1.0], &using(method)).unwrap();
        assert!(report.is_converged() && distance(&u, &[1.5, 0.5, -0.5, -1.5]) < 1e-7, "{method}");
    }
}

#[test]
fn every_capable_method_converges() {
    for a in [
        insulated(grid(&[16, 16])),
        insulated(torus(&[12, 10])),
        insulated(grid(&[8, 8, 8])),
        smooth(grid(&[10, 12]), Walls::Neumann),
    ] {
        survey(&a, &NEED_DEFINITE, &[Jacobi]);
    }
    let drift = assemble(torus(&[10, 12]), Walls::Neumann, 0.0, |_, _| [1.0, 0.3]);
    survey(&drift, &[Hermitian, SkewHermitian, Cgw, Cg], &[Jacobi]);
}

#[test]
fn adi_keeps_its_guarantee() {
    for shape in [grid(&[40, 25]), torus(&[40, 25])] {
        let a = insulated(shape);
        let (u, report) = run(&a, &rough_rhs(&a), &using(Adi)).unwrap();
        assert!(report.is_converged() && u.iter().sum::<f64>().abs() < 1e-10);
        assert_eq!(report.prediction, Some(Prediction::Guaranteed));
        assert!(report.observed_factor <= report.predicted_factor);
    }
}

#[test]
fn an_unbalanced_source_is_incompatible() {
    for a in [insulated(grid(&[16, 16])), insulated(grid(&[8, 8, 8])), insulated(torus(&[10, 10]))]
    {
        let ones = vec![1.0; a.order()];
        for b in [ones, random(2, a.order())] {
            for method in capable() {
                let (_, report) = run(&a, &b, &using(method)).unwrap();
                assert_eq!(report.status, Status::Incompatible, "{method}");
            }
        }
    }
    assert_eq!(
        run(&insulated(grid(&[4])), &[1.0; 4], &using(Adi)).unwrap().1.status,
        Status::Incompatible
    );
}

/// At these speeds some coarse grid has no coupling downstream, and its first column is solved exactly.
#[test]
fn multigrid_solves_a_closed_box_that_a_flow_crosses() {
    for speed in [0.25, 0.5, 1.0] {
        let flow = |_, axis: usize| [1.0, speed * [1.0, 0.5][axis]];
        let a = assemble(grid(&[100, 100]), Walls::Neumann, 0.0, flow);
        let b = product(&a, &random::<f64>(4, 10_000));
        let report = zolotarev::solve(&a, &b, &using(Method::Multigrid)).unwrap().report;
        assert!(report.is_converged() && report.iterations <= 25, "{speed}: {report:?}");
    }
}
