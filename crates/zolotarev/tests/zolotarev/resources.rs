//! Memory and threads.

use rayon::ThreadPoolBuilder;
use zolotarev::core::{Matrix, Progress};
use zolotarev::discretize::{Condition, Grid, Nodes, Problem};
use zolotarev::{
    CancelFlag, Complex64, Method, Monitor, Options, Separable, Solver, Start, Status, Stencil,
    SystemMatrix, Tridiagonal,
};

use crate::checker::*;
use crate::gallery::*;

fn on_threads<R: Send>(count: usize, work: impl FnOnce() -> R + Send) -> R {
    ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(work)
}

/// Every method, and each path of ADI, on grids large enough to be shared among threads.
fn cases() -> Vec<(Stencil<f64>, Vec<Options>)> {
    let complex = using(Method::Sor).with_omega(Complex64::new(1.0, 0.1));
    let few = [Method::Auto, Method::Adi, Method::Douglas, Method::Chebyshev].map(using).to_vec();
    vec![
        (poisson(&[200, 170]), solvers().map(using).chain([complex]).collect()),
        (starke(184, 0.7), few.clone()),
        (vortex(184, 0.7), few.clone()),
        (poisson(&[33, 32, 32]), few),
    ]
}

/// The second of two solves, and the most memory that it took on this thread.
fn repeat(a: &Stencil<f64>, b: &[f64], options: &Options) -> (Vec<f64>, Vec<Progress>, u64) {
    let (matrix, mut u, mut history) = (SystemMatrix::from(a), vec![0.0; b.len()], Vec::new());
    let mut solver = Solver::new(&matrix, options).unwrap();
    let mut solve = || {
        u.fill(1e-3);
        history = solver.solve(b, &mut u, Start::Guess).unwrap().history;
    };
    solve();
    let peak = allocation_counter::measure(solve).bytes_max;
    (u, history, peak)
}

#[test]
fn repeated_solves_allocate_no_grid_and_give_the_same_bits_on_any_threads() {
    for (a, list) in cases() {
        let b = rough_rhs(&a);
        for options in list {
            let options = options.with_stopping(within(1e-8, 3));
            let [one, three] = [1, 3].map(|count| on_threads(count, || repeat(&a, &b, &options)));
            assert!(one.1.len() > 1 && one.0 == three.0 && one.1 == three.1, "{options:?}");
            // With one thread, all the work is on the thread that is counted.
            assert!(one.2 < size_of_val(&b[..]) as u64 / 2, "{} bytes for {options:?}", one.2);
        }
    }
}

#[test]
fn a_solver_that_owns_its_matrix_moves_to_another_thread_and_agrees_with_one_that_borrows() {
    let (a, options) = (vortex(40, 0.7), Options::default());
    let b = rough_rhs(&a);
    let borrowed = zolotarev::solve(&a, &b, &options).unwrap();

    let mut owner: Solver<'static, f64> = Solver::new(a, &options).unwrap();
    let solve = move || {
        let mut u = vec![0.0; owner.matrix().order()];
        assert!(owner.solve(&b, &mut u, Start::Zero).unwrap().is_converged());
        u
    };
    assert_eq!(std::thread::spawn(solve).join().unwrap(), borrowed.values.to_vec());
}

#[test]
fn every_storage_converts_and_gives_the_closed_form() {
    // -u'' = 2 between zero ends, for which differences give x (1 - x) exactly.
    let rod = Problem::new(Grid::new([Nodes::uniform(0.0, 1.0, 8)]).unwrap())
        .with_source(2.0)
        .with_default_boundary(Condition::dirichlet(0.0));
    let system = rod.assemble().unwrap();
    let line = Tridiagonal::toeplitz(7, [-8.0, 16.0, -8.0]).unwrap();
    let boxed: Box<dyn Matrix<f64>> = Box::new(line.clone());
    let forms: [SystemMatrix<'_, f64>; 7] = [
        (&system).into(),
        system.clone().into(),
        system.operator().into(),
        system.operator().clone().into(),
        (&line).into(),
        Separable::new([(line.clone(), vec![1.0; 7])]).unwrap().into(),
        Matrix::to_sparse(&boxed).into(),
    ];
    for matrix in forms {
        let u = zolotarev::solve(matrix, system.rhs(), &Options::default()).unwrap().values;
        let exact = (1..8).map(|k| f64::from(k * (8 - k)) / 64.0);
        assert!(u.iter().zip(exact).all(|(u, exact)| (u - exact).abs() < 1e-14), "{u}");
    }
}

#[test]
fn threads_that_share_a_fresh_matrix_all_finish() {
    let (a, pool) = (
        poisson(&[130, 130]).to_sparse(),
        ThreadPoolBuilder::new().num_threads(4).build().unwrap(),
    );
    for _ in 0..300 {
        let matrix = SystemMatrix::from(&a);
        let set_up =
            |_: &rayon::Scope<'_>| drop(Solver::new(&matrix, &Options::default()).unwrap());
        pool.scope(|scope| (0..8).for_each(|_| scope.spawn(set_up)));
    }
}

#[test]
fn a_monitor_runs_on_the_calling_thread_and_a_flag_cancels() {
    for n in [30, 150, 400] {
        let (a, caller) = (vortex(n, 0.7), std::thread::current().id());
        let (b, mut u, flag) = (rough_rhs(&a), vec![0.0; n * n], CancelFlag::new());
        let mut monitor = |progress: Progress| {
            assert_eq!(std::thread::current().id(), caller);
            if progress.iteration == 2 {
                flag.cancel();
            }
            flag.clone().observe(progress)
        };
        let mut solver = Solver::new(&a, &Options::default()).unwrap();
        let report = solver.solve_monitored(&b, &mut u, Start::Zero, &mut monitor).unwrap();
        assert_eq!((report.status, report.iterations), (Status::Stopped, 2));
        flag.reset();
        assert!(
            solver
                .solve_monitored(&b, &mut u, Start::Guess, &mut flag.clone())
                .unwrap()
                .is_converged()
        );
    }
}
