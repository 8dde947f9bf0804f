//! The caller's own parts inside a solver, and a solver inside the caller's own.

use std::sync::atomic::{AtomicUsize, Ordering};

use zolotarev::core::{FnOperator, Matrix, Operator, Preconditioner};
use zolotarev::direct::dense;
use zolotarev::ndarray::{Array2, ShapeBuilder};
use zolotarev::stationary::ilu::{Ilu, IluOptions};
use zolotarev::stationary::relaxation::{Jor, Partition, Sor};
use zolotarev::stationary::{self, Step};
use zolotarev::{
    Algorithm, Complex64, Description, Error, Method, Options, Parameters, Report, Scalar, Setting,
    Smoother, Solver, Start, Stencil, SweepOrder, SystemMatrix, Task, krylov, multigrid,
};

use crate::checker::*;
use crate::gallery::*;

/// Solves for a known answer, and checks the error.
#[track_caller]
fn check(solver: &mut Solver<'_, f64>, a: &Stencil<f64>) -> Report {
    let (exact, mut u) = (random(5, a.order()), vec![0.0; a.order()]);
    let report = solver.solve(&product(a, &exact), &mut u, Start::Zero).unwrap();
    assert!(report.is_converged() && distance(&u, &exact) < 1e-5, "{report:?}");
    report
}

const DAMPING: Setting<f64> = Setting::new("damping", "The share of Jacobi's correction")
    .requiring(|&share| share > 0.0, "must be positive");

struct Damped(Jor<f64>);

impl Algorithm<f64> for Damped {
    fn describe(task: &Task<'_, f64>) -> Result<Description, Error> {
        let mut parameters = Parameters::default();
        parameters.other.insert("damping".into(), task.options.get(&DAMPING).unwrap_or(0.5).into());
        Ok(parameters.into())
    }

    fn build(task: &Task<'_, f64>, parameters: &Parameters) -> Result<Self, Error> {
        let damping = parameters.other["damping"].as_f64().unwrap();
        Ok(Self(Jor::new(Partition::sparse(task.matrix.sparse()?)?, damping)?))
    }

    fn step(&mut self) -> &mut dyn Step<f64> {
        &mut self.0
    }
}

#[test]
fn an_own_algorithm_has_its_option_and_is_built_again_for_other_matrices() {
    let (a, options) = (vortex(8, 0.5), Options::default().with(&DAMPING, 0.9));
    let mut solver = Solver::with_algorithm::<Damped>(&a, &options).unwrap();
    let report = check(&mut solver, &a);
    let built_in = using(Method::Jor).with_omega(0.9);
    assert_eq!(report.iterations, check(&mut Solver::new(&a, &built_in).unwrap(), &a).iterations);
    assert!(report.method == Method::Custom && report.parameters.other["damping"] == 0.9);
    assert_eq!(serde_json::from_value::<Report>(serde_json::json!(report)).unwrap(), report);

    let other = starke(8, 0.4);
    solver.update(&other).unwrap();
    assert_eq!(check(&mut solver, &other).method, Method::Custom);
    assert!(
        solver.solve_transposed(&[1.0; 64], &mut [0.0; 64], Start::Zero).unwrap().is_converged()
    );
    let inside = options.clone().with_method(Method::Bicgstab);
    let report = check(&mut Solver::with_algorithm::<Damped>(&a, &inside).unwrap(), &a);
    assert_eq!(report.parameters.preconditioner, Some(Method::Custom));

    let faults = [
        (Solver::with_algorithm::<Damped>(&a, &options.clone().with(&DAMPING, -1.0)), "positive"),
        (
            Solver::with_algorithm::<Damped>(&a, &options.clone().with_fill(2)),
            "custom takes no fill",
        ),
        (Solver::with_algorithm::<Damped>(&a, &using(Method::Sor)), "beside your own"),
        (Solver::new(&a, &options), "takes no damping"),
        (Solver::new(&a, &using(Method::Custom)), "with_algorithm"),
    ];
    for (refused, cause) in faults {
        let message = refused.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_step_a_preconditioner_and_a_matrix_free_operator_get_reports() {
    let a = smooth(grid(&[14, 11]), Walls::Dirichlet);
    let operator = FnOperator::new(a.order(), |x: &[f64], y: &mut [f64]| a.apply(x, y));
    let action = || SystemMatrix::matrix_free(&operator);
    let sweep =
        || Sor::symmetric(Partition::points(&a).unwrap(), SweepOrder::Natural, 1.4).unwrap();
    let factors = || Ilu::new(&a, &IluOptions::zero_fill()).unwrap();
    let (auto, cg) = (Options::default(), using(Method::Cg));
    let solvers = [
        (Solver::with_step(&a, sweep(), &auto), Method::Custom, None),
        (Solver::with_step(action(), sweep(), &cg), Method::Cg, Some(Method::Custom)),
        (Solver::with_preconditioner(&a, factors(), &auto), Method::Fgmres, Some(Method::Custom)),
        (
            Solver::with_preconditioner(action(), Solver::new(&a, &auto).unwrap(), &cg),
            Method::Cg,
            Some(Method::Custom),
        ),
        (Solver::new(action(), &auto), Method::Fgmres, Some(Method::None)),
    ];
    for (solver, method, preconditioner) in solvers {
        let report = check(&mut solver.unwrap(), &a);
        assert_eq!((report.method, report.parameters.preconditioner), (method, preconditioner));
    }
    assert!(matches!(Solver::new(action(), &using(Method::Ilu0)), Err(Error::MatrixFree)));
    assert!(Solver::with_step(poisson(&[3, 3]), sweep(), &auto).is_err());
}

#[test]
fn an_own_smoother_smooths_every_level() {
    static LEVELS: AtomicUsize = AtomicUsize::new(0);
    #[derive(Debug)]
    struct Points;
    impl multigrid::Smoother for Points {
        fn steps<'s>(
            &self,
            stencil: &'s Stencil<f64>,
        ) -> Result<Vec<Box<dyn Step<f64> + Send + 's>>, stationary::Error> {
            LEVELS.fetch_add(1, Ordering::Relaxed);
            Ok(vec![Box::new(Sor::symmetric(
                Partition::points(stencil)?,
                SweepOrder::Natural,
                1.0,
            )?)])
        }
    }
    let a = smooth(grid(&[40, 40]), Walls::Dirichlet);
    let report = check(
        &mut Solver::new(&a, &using(Method::Multigrid).with_own_smoother(Points)).unwrap(),
        &a,
    );
    assert_eq!(report.parameters.multigrid.unwrap().smoother, Smoother::Custom);
    assert!(report.iterations < 12 && LEVELS.load(Ordering::Relaxed) >= 3);
}

#[test]
fn as_a_preconditioner_every_solver_is_one_symmetric_linear_map() {
    let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
    for a in [
        poisson(&[50, 45]),
        smooth(grid(&[50, 45]), Walls::Dirichlet),
        smooth(grid(&[12, 10]), Walls::Neumann),
    ] {
        let [x, y] = [1, 2].map(|seed| product(&a, &random::<f64>(seed, a.order())));
        let sum = Vec::from_iter(x.iter().zip(&y).map(|(x, y)| x + 3.0 * y));
        for method in solvers() {
            let Ok(mut solver) = Solver::new(&a, &using(method)) else { continue };
            let [mx, my, m_sum, again] = [&x, &y, &sum, &x].map(|r| {
                let mut z = vec![f64::NAN; r.len()];
                solver.precondition(r, &mut z);
                z
            });
            let (size, combined) =
                (dot(&mx, &x), Vec::from_iter(mx.iter().zip(&my).map(|(x, y)| x + 3.0 * y)));
            assert!(size > 0.0 && (dot(&mx, &y) - dot(&x, &my)).abs() < 1e-11 * size, "{method}");
            assert!(mx == again && distance(&m_sum, &combined) < 1e-10, "{method}");
            let (_, outcome) = krylov::cg(&a, &mut solver, &x, &within(1e-8, 500)).unwrap();
            assert!(
                outcome.is_converged() && (method != Method::Auto || outcome.iterations < 12),
                "{method}"
            );
        }
    }
}

#[test]
fn transposed_and_adjoint_systems_agree_with_dense_solves() {
    let a = complexified(&vortex(9, 0.8), Complex64::new(0.1, 0.7), Complex64::new(1.0, 0.2));
    let b = Vec::from_iter((0..81).map(|k| Complex64::from_polar(1.0, f64::from(k))));
    let mut solver = Solver::new(&a, &Options::default()).unwrap();
    let transpose = a.to_dense().reversed_axes();
    for is_adjoint in [false, true] {
        let (mut expected, mut u) = (b.clone(), vec![Complex64::ONE; 81]);
        let matrix = transpose.mapv(|entry| if is_adjoint { Scalar::conj(entry) } else { entry });
        dense::lu(matrix.view()).unwrap().solve(&mut expected).unwrap();
        let solve = if is_adjoint { Solver::solve_adjoint } else { Solver::solve_transposed };
        assert!(solve(&mut solver, &b, &mut u, Start::Guess).unwrap().is_converged());
        assert!(distance(&u, &expected) < 1e-7);
    }
}

#[test]
fn several_right_hand_sides_are_solved_in_any_layout() {
    let a = vortex(9, 0.8);
    let exact = Array2::from_shape_vec((81, 3), random::<f64>(4, 243)).unwrap();
    let (b, mut solver) = (a.to_dense().dot(&exact), Solver::new(&a, &Options::default()).unwrap());
    for mut u in [Array2::zeros((81, 3)), Array2::zeros((81, 3).f())] {
        let report = solver.solve_columns(b.view(), u.view_mut(), Start::Zero).unwrap();
        assert!(report.is_converged() && (u - &exact).iter().all(|error| error.abs() < 1e-6));
    }
    let refused = solver.solve_columns(b.view(), Array2::zeros((81, 2)).view_mut(), Start::Zero);
    assert!(matches!(refused, Err(Error::Shape { .. })));
}
