//! The paper's strategies, and the ways in which an iteration can end.

use std::ops::ControlFlow;

use zolotarev_core::{Progress, Status, Stopping};
use zolotarev_reactor::{Boundary, Method, Reactor, Request};

use crate::support::{assert_close, fuel, quarter_core, set_up, solve};

#[test]
fn the_adi_strategies_find_the_same_modes() {
    for boundary in [Boundary::Vacuum, Boundary::ZeroFlux, Boundary::Reflective] {
        let core = quarter_core(5.0).with_default_boundary(boundary);
        let expected = solve(core.clone());
        for method in [Method::AdiCycle, Method::AdiSingle] {
            let mut reactor = Reactor::new(&core.clone().build().unwrap(), method).unwrap();
            assert_eq!(reactor.shifts()[0].len() == 1, method == Method::AdiSingle);
            for request in [Request::default(), Request::default().with_adjoint(true)] {
                let solution = reactor.criticality(request).unwrap();
                assert!(solution.outcome.is_converged(), "{boundary:?}, {method:?}");
                assert_close(solution.k_effective, expected.k_effective, 1e-7);
                if let Some(power) = solution.power {
                    assert!(
                        (power - expected.power.as_ref().unwrap())
                            .iter()
                            .all(|gap| gap.abs() < 1e-6)
                    );
                }
            }
        }
    }
}

#[test]
fn the_shifts_span_the_conditioned_spectrum() {
    let core = zolotarev_reactor::Core::builder([[40.0]; 2], ndarray::array![[1]], 1.0);
    let core = core.with_material(1, fuel(0.08)).with_default_boundary(Boundary::ZeroFlux);
    // The spectrum runs from 4 sin²(π/80), which is 0.0062, to just below 4.
    for shifts in Reactor::new(&core.build().unwrap(), Method::AdiCycle).unwrap().shifts() {
        assert_eq!(shifts.len(), 4);
        shifts
            .iter()
            .zip([0.004, 0.04, 0.4, 4.0])
            .for_each(|(&y, exact)| assert_close(y, exact, 1e-9));
    }
}

#[test]
fn the_iterations_do_not_grow_with_the_mesh() {
    for mesh_size in [5.0, 1.0, 0.3] {
        let iterations = solve(quarter_core(mesh_size)).outcome.iterations;
        assert!(iterations <= 20, "{mesh_size}: {iterations}");
    }
}

#[test]
fn an_unfinished_solve_says_why() {
    let core = quarter_core(5.0).build().unwrap();
    for method in [Method::Davidson, Method::AdiCycle] {
        let mut reactor = Reactor::new(&core, method).unwrap();
        let mut end = |request| {
            let outcome = reactor.criticality(request).unwrap().outcome;
            (outcome.status, outcome.iterations)
        };
        let limited = Stopping::default().with_max_iterations(1);
        assert_eq!(end(Request::default().with_stopping(limited)), (Status::IterationLimit, 1));
        let unreachable = Stopping::new(1e-20).unwrap();
        assert_eq!(end(Request::default().with_stopping(unreachable)).0, Status::Stagnated);
        let mut monitor = |progress: Progress| match progress.iteration {
            1 => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        };
        assert_eq!(end(Request::default().with_monitor(&mut monitor)), (Status::Stopped, 1));
    }
}

#[test]
fn inexact_inner_solves_do_not_limit_the_accuracy() {
    let request = Request::default().with_stopping(Stopping::new(1e-13).unwrap());
    assert!(set_up(quarter_core(2.5)).criticality(request).unwrap().outcome.is_converged());
}
