//! A solver that is given new values.

use rayon::ThreadPoolBuilder;
use zolotarev::core::{Matrix, Operator, Shape};
use zolotarev::{Method, Options, Report, Solver, Start, Stencil, SystemMatrix};

use crate::checker::*;
use crate::gallery::*;

/// A drop of another conductivity, which moves with time.
fn drop_at(time: f64, shape: Shape, walls: Walls) -> Stencil<f64> {
    assemble(shape, walls, 0.0, |[x, y, z], _| {
        let distance = (x - 0.3 - time).hypot(y - 0.5).hypot(z - 0.5);
        [1.0 + 20.0 * (-30.0 * distance * distance).exp(), 0.0]
    })
}

fn solve(solver: &mut Solver<'_, f64>, a: &Stencil<f64>) -> (Vec<f64>, Report) {
    let mut u = vec![0.0; a.order()];
    let report = solver.solve(&rough_rhs(a), &mut u, Start::Zero).unwrap();
    assert!(report.is_converged(), "{report:?}");
    (u, report)
}

#[test]
fn an_updated_solver_agrees_with_a_new_one_under_every_method() {
    let pairs = [
        [0.0, 0.2].map(|time| drop_at(time, grid(&[12, 10]), Walls::Dirichlet)),
        [0.0, 0.2].map(|time| drop_at(time, grid(&[12]), Walls::Dirichlet)),
        [1.0, 3.0].map(|d| assemble(grid(&[12, 10]), Walls::Dirichlet, 0.5, |_, _| [d, 0.0])),
        [1.0, 3.0].map(|d| assemble(grid(&[6, 5, 4]), Walls::Dirichlet, 0.5, |_, _| [d, 0.0])),
    ];
    for [old, new] in &pairs {
        for options in Method::ALL.iter().map(|&method| using(method).with_reuse(false)) {
            let Ok(mut fresh) = Solver::new(new, &options) else { continue };
            let mut solver = Solver::new(old, &options).unwrap();
            solver.update(new).unwrap();
            let [updated, fresh] = [&mut solver, &mut fresh].map(|solver| solve(solver, new).0);
            // AMG keeps its coarse points.
            let is_close = options.method() == Method::Amg && distance(&updated, &fresh) < 1e-6;
            assert!(is_close || updated == fresh, "{options:?}");
        }
    }
}

#[test]
fn an_update_and_the_next_solve_allocate_nothing_of_the_grid_s_size() {
    let uniform =
        |time: f64, shape| assemble(shape, Walls::Dirichlet, 0.1 + time, |_, _| [1.0, 0.0]);
    type AtTime<'a> = &'a dyn Fn(f64) -> Stencil<f64>;
    let cases: [(AtTime<'_>, bool); 6] = [
        (&|time| drop_at(time, grid(&[500, 400]), Walls::Dirichlet), false),
        (&|time| drop_at(time, grid(&[500, 400]), Walls::Dirichlet), true),
        (&|time| drop_at(time, grid(&[500, 400]), Walls::Neumann), false),
        (&|time| drop_at(time, grid(&[64, 48, 96]), Walls::Dirichlet), false),
        (&|time| uniform(time, grid(&[500, 400])), false),
        (&|time| uniform(time, grid(&[64, 48, 96])), false),
    ];
    // With one thread, all the work is on the thread that is counted.
    let pool = ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for (case, (at, is_sparse)) in cases.into_iter().enumerate() {
        let steps = [0.0, 0.01, 0.02].map(at);
        let (b, sparse) =
            (rough_rhs(&steps[2]), steps.each_ref().map(|a| is_sparse.then(|| a.to_sparse())));
        let matrix =
            |k: usize| sparse[k].as_ref().map_or(SystemMatrix::from(&steps[k]), SystemMatrix::from);
        let peak = pool.install(|| {
            let (mut solver, mut u) =
                (Solver::new(matrix(0), &Options::default().with_reuse(false)).unwrap(), b.clone());
            let mut advance = |k| {
                solver.update(matrix(k)).unwrap();
                assert!(solver.solve(&b, &mut u, Start::Zero).unwrap().is_converged());
            };
            // The first update gives a solver that has borrowed its matrix a copy.
            advance(1);
            allocation_counter::measure(|| advance(2)).bytes_max
        });
        assert!(peak < size_of_val(&b[..]) as u64 / 2, "{peak} bytes in case {case}");
    }
}

#[test]
fn a_preconditioner_is_kept_until_a_new_one_pays() {
    let at = |time| drop_at(time, grid(&[60, 50]), Walls::Dirichlet);
    for method in [Method::Auto, Method::Ilut, Method::Direct] {
        let [mut keeping, mut renewing] = [true, false]
            .map(|reuse| Solver::new(at(0.0), &using(method).with_reuse(reuse)).unwrap());
        let (mut ages, mut iterations) = (Vec::new(), [0, 0]);
        for time in (0..12).map(|step| 5e-4 * f64::from(step)).chain([0.4]) {
            let a = at(time);
            let [(u, kept), (expected, renewed)] = [&mut keeping, &mut renewing].map(|solver| {
                solver.update(&a).unwrap();
                solve(solver, &a)
            });
            assert!(distance(&u, &expected) < 1e-5 && kept.abandoned.is_empty(), "{kept:?}");
            assert_eq!(renewed.parameters.age, None);
            ages.push(kept.parameters.age.unwrap_or(0));
            iterations = [iterations[0] + kept.iterations, iterations[1] + renewed.iterations];
        }
        // The jump at the end calls for a new one.
        assert!(ages.iter().any(|&age| age >= 2) && ages.last() == Some(&0), "{method}: {ages:?}");
        assert!(iterations[0] <= iterations[1] + 6 * ages.len(), "{method}: {iterations:?}");
    }
}

#[test]
fn the_choice_follows_a_change_of_structure() {
    let shape = grid(&[40, 30]);
    let mut solver = Solver::new(poisson(&[40, 30]), &Options::default().with_reuse(true)).unwrap();
    for a in [
        drop_at(0.0, shape, Walls::Dirichlet),
        drop_at(0.0, shape, Walls::Neumann),
        poisson(&[40, 30]),
        poisson(&[30, 40]),
    ] {
        solver.update(a.clone()).unwrap();
        let [(u, report), (expected, fresh)] =
            [&mut solver, &mut Solver::new(a.clone(), &Options::default()).unwrap()]
                .map(|solver| solve(solver, &a));
        assert!(report.method == fresh.method && distance(&u, &expected) < 1e-6, "{report:?}");
    }
}

#[test]
fn a_failed_update_spoils_no_later_one() {
    let (a, mut u) = (poisson(&[5, 4]), vec![0.0; 20]);
    let mut solver = Solver::new(&a, &using(Method::Cg)).unwrap();
    assert!(solver.update(poisson(&[5, 5])).is_err());
    let expected = solve(&mut solver, &a).0;

    let skewed = convection(&[5, 4], [0.3, 0.2, 0.0]);
    assert!(solver.update(&skewed).unwrap_err().to_string().contains("symmetric"));
    assert!(solver.solve(&[1.0; 20], &mut u, Start::Zero).is_err());
    solver.update(&a).unwrap();
    assert_eq!(solve(&mut solver, &a).0, expected);
}

#[test]
fn a_matrix_free_solver_takes_another_operator() {
    let steps = [0.0, 0.2].map(|time| drop_at(time, grid(&[12, 10]), Walls::Dirichlet));
    let mut solver = Solver::new(SystemMatrix::matrix_free(&steps[0]), &using(Method::Cg)).unwrap();
    let refusal = solver.update(SystemMatrix::matrix_free(&steps[1])).unwrap_err();
    assert!(refusal.to_string().contains("owned_matrix_free"));
    solver.update(SystemMatrix::owned_matrix_free(steps[1].clone())).unwrap();
    let expected = solve(&mut Solver::new(&steps[1], &using(Method::Direct)).unwrap(), &steps[1]).0;
    assert!(distance(&solve(&mut solver, &steps[1]).0, &expected) < 1e-6);
}

#[test]
fn a_solver_that_has_preconditioned_follows_updates_in_both_uses() {
    use zolotarev::core::Preconditioner;
    let steps = [0.0, 0.3].map(|time| drop_at(time, grid(&[60, 50]), Walls::Dirichlet));
    let applied = |solver: &mut Solver<'_, f64>| {
        let mut z = vec![0.0; 3000];
        solver.precondition(&[1.0; 3000], &mut z);
        z
    };
    let [mut old, mut new] = steps.each_ref().map(|a| Solver::new(a, &Options::default()).unwrap());
    applied(&mut old);
    old.update(&steps[1]).unwrap();
    assert_eq!(applied(&mut old), applied(&mut new));
    assert_eq!(solve(&mut old, &steps[1]).0, solve(&mut new, &steps[1]).0);
}

#[test]
fn a_matrix_may_outlive_what_it_borrows_and_options_may_cross_an_unwind_boundary() {
    let (a, options) = (poisson(&[5, 4]), Options::default());
    let matrix = SystemMatrix::from(&a);
    let method = std::panic::catch_unwind(|| options.method()).unwrap();
    let order = matrix.order();
    drop(a);
    assert_eq!((order, method), (20, Method::Auto));
}
