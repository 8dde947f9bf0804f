//! What `analyze` says, against what solves then do.

use zolotarev::core::Matrix;
use zolotarev::discretize::{Condition, Convection, Grid, Nodes, Problem, Scheme};
use zolotarev::ndarray::Array3;
use zolotarev::{Analysis, Method, Options, Stencil, analyze};

use crate::checker::*;
use crate::gallery::*;

fn analysed(a: &Stencil<f64>) -> Analysis {
    analyze(a, &Options::default()).unwrap()
}

#[test]
fn the_structure_is_described() {
    let model = analysed(&poisson(&[8, 5]));
    assert!(model.symmetric && model.separable && !model.singular && model.non_normality == 0.0);
    assert_eq!((model.grid, model.automatic[0].method), (vec![8, 5], Method::Diagonalization));

    let flow = analysed(&convection(&[12, 12], [0.5, 3.0, 0.0]));
    assert!(!flow.symmetric && flow.separable && flow.non_normality > 0.0);
    assert_eq!([flow.reynolds[0].largest, flow.reynolds[1].largest], [0.5, 3.0]);
    // Each link multiplies the similarity by √|(1 + r)/(1 - r)|.
    assert!((flow.similarity_digits.unwrap() - 5.5 * 6f64.log10()).abs() < 1e-9);
    assert!(flow.notes.concat().contains("far from normal"));
    assert!(!analysed(&vortex(8, 0.5)).separable);
    assert_eq!(serde_json::to_value(&flow).unwrap()["enclosures"][0]["proven"], true);
}

#[test]
fn proven_enclosures_hold_the_eigenvalues() {
    for a in [poisson(&[7, 6]), starke(7, 1.4), vortex(7, 2.0)] {
        let analysis = analysed(&a);
        for enclosure in analysis.enclosures.iter().filter(|enclosure| !enclosure.conditioned) {
            assert!(enclosure.proven);
            assert!(
                analysis
                    .eigenvalues
                    .as_ref()
                    .unwrap()
                    .iter()
                    .all(|&z| enclosure.region.contains(z, 1e-9))
            );
        }
    }
}

#[test]
fn forecasts_and_objections_agree_with_solves() {
    let indefinite = assemble(grid(&[8, 8]), Walls::Dirichlet, -0.7, |_, _| [1.0, 0.0]);
    let odd_ring = assemble(torus(&[7, 7]), Walls::Dirichlet, 0.5, |_, _| [1.0, 0.0]);
    for a in [starke(9, 1.4), vortex(9, 0.5), indefinite, odd_ring] {
        let analysis = analysed(&a);
        assert_eq!(analysis.methods.len() + analysis.inapplicable.len(), Method::ALL.len() - 2);
        let attempt =
            |method| run(&a, &rough_rhs(&a), &using(method).with_stopping(within(1e-8, 1)));
        for objection in analysis.inapplicable {
            assert_eq!(attempt(objection.method).unwrap_err().to_string(), objection.reason);
        }
        for forecast in analysis.methods {
            let (_, report) = attempt(forecast.method).unwrap();
            assert_eq!(report.parameters.omega, forecast.parameters.omega);
            // Multigrid takes up its accelerator only when plain cycles prove slow.
            if forecast.method != Method::Multigrid {
                assert_eq!(report.parameters.accelerator, forecast.parameters.accelerator);
            }
        }
    }
}

#[test]
fn slow_estimates_are_left_to_the_solve() {
    let analysis = analysed(&vortex(110, 0.5));
    let sor = analysis.methods.iter().find(|forecast| forecast.method == Method::Sor).unwrap();
    assert!(sor.parameters.omega.is_empty() && !sor.notes.is_empty());
    assert!(
        analysis.eigenvalues.is_none() && analysis.enclosures.iter().any(|bound| !bound.proven)
    );
}

#[test]
fn an_unresolved_flow_gets_a_note_with_the_remedy() {
    let notes = |speed: f64, scheme, convection| {
        let problem = Problem::new(
            Grid::new([Nodes::uniform(0.0, 1.0, 10), Nodes::uniform(0.0, 1.0, 10)]).unwrap(),
        )
        .with_velocity([0.0, speed])
        .with_source(1.0)
        .with_default_boundary(Condition::dirichlet(0.0))
        .with_scheme(scheme)
        .with_convection(convection);
        zolotarev::solve_problem(&problem, &Options::default()).unwrap().report.notes.concat()
    };
    let central = notes(100.0, Scheme::FiniteDifferences, Convection::Central);
    assert!(central.contains("5.00 along y") && central.contains("`exponential`"), "{central}");
    let galerkin = notes(100.0, Scheme::P1, Convection::Central);
    assert!(galerkin.contains("5.00 along y") && galerkin.contains("`supg`"), "{galerkin}");
    assert!(!notes(20.0, Scheme::P1, Convection::Central).contains("oscillate"));
    assert!(!notes(20.0, Scheme::FiniteDifferences, Convection::Central).contains("oscillate"));
    assert!(!notes(100.0, Scheme::FiniteDifferences, Convection::Upwind).contains("oscillate"));
}

#[test]
fn a_given_matrix_gets_that_note_from_its_couplings() {
    let notes = |reynolds: f64| {
        let planes = [4.0, -1.0 - reynolds, -1.0 + reynolds, -1.0, -1.0];
        let a =
            Stencil::from_array(Array3::from_shape_fn((5, 9, 12), |(k, ..)| planes[k])).unwrap();
        let solution = zolotarev::solve(a.to_sparse(), &[1.0; 108], &Options::default()).unwrap();
        solution.report.notes.concat()
    };
    assert!(notes(2.5).contains("up to 2.50") && !notes(1.0).contains("oscillate"));
}
