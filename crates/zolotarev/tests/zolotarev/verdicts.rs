//! What converged promises: on heavy rows, sealed rooms, the rounding floor and other tolerances.

use zolotarev::core::{Matrix, Operator};
use zolotarev::{Method, Options, Reference, Report, Solver, SparseMatrix, Start, Status, solve};

use crate::checker::*;
use crate::gallery::*;

fn rim(n: usize) -> impl Fn(usize) -> bool + Copy {
    move |node| [node % n, node / n].iter().any(|&at| at == 0 || at == n - 1)
}

fn insulated(extents: &[usize]) -> SparseMatrix<f64> {
    smooth(grid(extents), Walls::Neumann).to_sparse()
}

/// Couplings of this size inside, identity rows on the rim, and the answer.
fn framed(n: usize, size: f64) -> (SparseMatrix<f64>, Vec<f64>, Vec<f64>) {
    let a = poisson(&[n, n])
        .to_sparse()
        .map(|i, j, a| if rim(n)(i) { f64::from(i == j) } else { size * a });
    let exact =
        Vec::from_iter((0..n * n).map(|node| 0.1 * (node % n) as f64 + (node / n) as f64 / 7.0));
    let b = (0..n * n).map(|node| if rim(n)(node) { exact[node] } else { 0.0 }).collect();
    (a, b, exact)
}

fn answer(a: &SparseMatrix<f64>, b: &[f64], options: &Options) -> (Vec<f64>, Report) {
    solve(a, b, options).map(|found| (found.values.to_vec(), found.report)).unwrap()
}

fn has_note(report: &Report, words: &str) -> bool {
    report.notes.iter().any(|note| note.contains(words))
}

#[test]
fn a_penalty_hides_no_error_from_any_method() {
    for penalty in [1e3, 1e6, 1e12, 1e30] {
        let weight = |node: usize| if rim(9)(node) { penalty } else { 0.0 };
        let a = insulated(&[9, 9]).map(|i, j, a| if i == j { a + weight(i) } else { a });
        let b = Vec::from_iter((0..81).map(weight));
        for method in solvers() {
            let (u, report) = answer(&a, &b, &using(method));
            assert!(
                report.is_converged() && distance(&u, &[1.0; 81]) < 1e-6,
                "{penalty:e}: {report:?}"
            );
        }
    }
}

#[test]
fn factors_on_the_rows_change_neither_answer_nor_method_nor_count() {
    let mut rng = fastrand::Rng::with_seed(1);
    for a in [
        poisson(&[60, 50]),
        inclusions(60),
        vortex(60, 0.5),
        starke(60, 0.3),
        poisson(&[14, 13, 12]),
    ] {
        let (a, b) = (a.to_sparse(), random::<f64>(3, a.order()));
        let (expected, plain) = answer(&a, &b, &Options::default());
        let random = Vec::from_iter(
            b.iter().map(|_| 10f64.powf(12.0 * rng.f64() - 6.0) * f64::from(2 * rng.i8(0..2) - 1)),
        );
        for factors in [random, a.main_diagonal().iter().map(|entry| entry.recip()).collect()] {
            let b = Vec::from_iter(b.iter().zip(&factors).map(|(b, factor)| b * factor));
            let (u, scaled) = answer(&a.map(|i, _, a| factors[i] * a), &b, &Options::default());
            let counts = [plain.iterations, scaled.iterations];
            assert!(scaled.is_converged() && scaled.method == plain.method, "{scaled:?}");
            assert!(counts[0].abs_diff(counts[1]) <= 4, "{}: {counts:?}", plain.method);
            assert!(distance(&u, &expected) < 1e-6 * distance(&expected, &vec![0.0; u.len()]));
        }
    }
}

#[test]
fn the_default_tolerance_yields_to_rounding_and_a_given_one_advises() {
    let (a, b, exact) = framed(20, 1e10);
    let (u, report) = answer(&a, &b, &Options::default());
    assert!(report.is_converged() && distance(&u, &exact) < 1e-10 && has_note(&report, "yielded"));
    assert!(1e-8 < report.relative_residual && report.relative_residual <= report.tolerance);

    for method in [Method::Auto, Method::Multigrid, Method::Direct, Method::Cg] {
        let (_, strict) = answer(&a, &b, &using(method).with_stopping(within(1e-8, 10_000)));
        assert_eq!((strict.status, strict.tolerance), (Status::Stagnated, 1e-8), "{method}");
        let advised = strict.notes[0].split("ask for ").nth(1).unwrap().trim_end_matches('.');
        let followed = using(method).with_stopping(within(advised.parse().unwrap(), 10_000));
        assert!(answer(&a, &b, &followed).1.is_converged(), "{method}: {advised}");
    }
}

/// Two sealed rooms of 12 and 20 cells, and a solid cell with an empty row between them.
fn rooms() -> SparseMatrix<f64> {
    let second =
        insulated(&[5, 4]).entries().map(|(i, j, a)| (i + 13, j + 13, a)).collect::<Vec<_>>();
    SparseMatrix::from_triplets(33, &Vec::from_iter(insulated(&[4, 3]).entries().chain(second)))
        .unwrap()
}

#[test]
fn each_room_has_its_own_mean_and_its_own_balance() {
    let (a, mut exact) = (rooms(), random::<f64>(2, 33));
    for room in [0..12, 12..13, 13..33] {
        let mean = exact[room.clone()].iter().sum::<f64>() / room.len() as f64;
        exact[room].iter_mut().for_each(|value| *value -= mean);
    }
    let mut b = product(&a, &exact);
    for method in [Method::Auto, Method::Direct, Method::Ilu0, Method::Sor, Method::Cg] {
        let (u, report) = answer(&a, &b, &using(method));
        assert!(report.is_converged() && distance(&u, &exact) < 1e-6, "{report:?}");
    }

    // What one room gains the other loses, so the whole would balance.
    b[..12].iter_mut().for_each(|b| *b += 1e-4 / 12.0);
    b[13..].iter_mut().for_each(|b| *b -= 1e-4 / 20.0);
    for options in [Options::default(), Options::default().with_remove_imbalance(1e-7)] {
        let (_, report) = answer(&a, &b, &options);
        assert!(
            report.status == Status::Incompatible && has_note(&report, "12 unknowns"),
            "{report:?}"
        );
    }
    let (u, report) = answer(&a, &b, &Options::default().with_remove_imbalance(1e-3));
    assert!(report.is_converged() && has_note(&report, "removed") && distance(&u, &exact) < 1e-6);
}

#[test]
fn a_closed_box_with_a_strong_flow_is_solved_by_multigrid_and_knows_its_range() {
    let swirl =
        |[x, y, _]: [f64; 3], axis: usize| [1.0, 0.9 * [2.0 * y - 1.0, 1.0 - 2.0 * x][axis]];
    let a = assemble(grid(&[90, 90]), Walls::Neumann, 0.0, swirl).to_sparse();
    let mut exact = random::<f64>(6, a.order());
    let mean = exact.iter().sum::<f64>() / a.order() as f64;
    exact.iter_mut().for_each(|value| *value -= mean);
    let (u, report) = answer(&a, &product(&a, &exact), &Options::default());
    assert!(report.is_converged() && distance(&u, &exact) < 1e-5, "{report:?}");
    assert!(report.method == Method::Multigrid && report.abandoned.is_empty(), "{report:?}");
    assert_eq!(
        answer(&a, &vec![1.0; a.order()], &Options::default()).1.status,
        Status::Incompatible
    );
}

#[test]
fn a_balanced_system_that_stalls_near_rounding_is_not_incompatible() {
    let a = assemble(torus(&[80, 80]), Walls::Neumann, 0.0, |[x, y, _], _| {
        [if (19.0 * x).sin() * (19.0 * y).sin() > 0.4 { 1e7 } else { 1.0 }, 0.0]
    });
    let b = Vec::from_iter(
        (0..6400).map(|node| (f64::from(node % 80) * std::f64::consts::TAU / 80.0).cos()),
    );
    let strict = solve(&a, &b, &Options::default().with_stopping(within(1e-12, 10_000))).unwrap();
    assert_eq!(strict.report.status, Status::Stagnated);
    assert!(solve(&a, &b, &Options::default()).unwrap().report.is_converged());
}

#[test]
fn a_good_guess_is_noted_and_can_be_improved_on() {
    // One step of the heat equation changes a temperature of 1500 by 1e-6.
    let a = assemble(grid(&[30, 30]), Walls::Neumann, 1.0, |[x, y, _], _| [1.0 + x * y, 0.0]);
    let change = Vec::from_iter(random::<f64>(8, 900).iter().map(|value| 1e-6 * value));
    let exact = Vec::from_iter(change.iter().map(|change| 1500.0 + change));
    let from_guess = |options: Options| {
        let mut u = vec![1500.0; 900];
        let report = Solver::new(&a, &options)
            .unwrap()
            .solve(&product(&a, &exact), &mut u, Start::Guess)
            .unwrap();
        assert!(
            report.is_converged() && report.relative_residual <= report.tolerance,
            "{report:?}"
        );
        (distance(&u, &exact), report)
    };
    let (_, idle) = from_guess(Options::default());
    assert!(idle.iterations == 0 && has_note(&idle, "first residual"));
    let relative = Options::default().with_relative_to(Reference::FirstResidual);
    assert!(from_guess(relative.clone().with_stopping(within(1e-3, 100))).0 < 1e-8);
    assert!(from_guess(relative).0 < 1e-11);
    assert!(from_guess(Options::default().with_atol(1e-8)).0 < 1e-8);
}

#[test]
fn an_absolute_tolerance_stops_at_that_norm() {
    let (a, b) = (smooth(grid(&[30, 30]), Walls::Dirichlet), [1e3; 900]);
    let norm = |options: Options| {
        let report = solve(&a, &b, &options).unwrap().report;
        assert!(report.is_converged());
        3e4 * report.relative_residual
    };
    let sor = || using(Method::Sor);
    assert!((0.3..=1.0).contains(&norm(sor().with_atol(1.0))));
    assert!(norm(sor().with_atol(1e-6)) <= 1e-6);
    assert!((9.0..=30.0).contains(&norm(sor().with_atol(1e-6).with_stopping(within(1e-3, 999)))));
}

#[test]
fn the_error_is_estimated_under_every_method() {
    let a = smooth(grid(&[24, 20]), Walls::Dirichlet);
    let exact = random::<f64>(9, a.order());
    let size = |values: &mut dyn Iterator<Item = f64>| values.fold(0.0, f64::hypot);
    for method in solvers().filter(|&method| method != Method::Direct) {
        let (u, report) =
            run(&a, &product(&a, &exact), &using(method).with_stopping(within(1e-6, 10_000)))
                .unwrap();
        let error =
            size(&mut u.iter().zip(&exact).map(|(u, x)| u - x)) / size(&mut exact.iter().copied());
        let ratio = report.estimated_error.unwrap() / error;
        assert!((1.0 / 30.0..30.0).contains(&ratio), "{method}: {ratio}");
    }
}

#[test]
fn a_given_restart_is_kept_and_a_refusal_names_what_was_tried() {
    let a = shuffled(&convection(&[80, 80], [0.3, 0.2, 0.0]));
    assert_eq!(solved(&a, &Options::default().with_restart(30)).parameters.restart, Some(30));
    let a = a.map(|_, _, a| zolotarev::Complex64::from(a));
    let restart = |options| solved(&a, &options).parameters.restart;
    assert_eq!(
        [Options::default(), Options::default().with_restart(30)].map(restart),
        [Some(20), Some(30)]
    );

    let singular = dense(3, |i, j| [[0.0, 1.0, 2.0], [0.0, 2.0, 4.0], [1.0, 0.0, 0.0]][i][j]);
    let report = Solver::try_new(&singular, &Options::default()).unwrap_err().report.unwrap();
    assert!(report.method != Method::Auto && !report.abandoned.is_empty(), "{report:?}");
    assert!(
        Solver::try_new(&singular, &Options::default().with_fill(1)).unwrap_err().report.is_none()
    );
}

/// Cells of these conductivities, held at 1 on the left, which is then the answer everywhere. Powers
/// of two keep the diagonal exact.
fn held_at_one(n: usize, k: impl Fn(usize, usize) -> f64) -> (SparseMatrix<f64>, Vec<f64>) {
    let mut entries = Vec::from_iter((0..n).map(|y| (y * n, y * n, 2.0)));
    for (i, step) in (0..n * n).flat_map(|i| [(i, 1), (i, n)]) {
        let j = i + step;
        if j < n * n && (step == n || j % n > 0) {
            let link = k(i % n, i / n).min(k(j % n, j / n));
            entries.extend([(i, i, link), (j, j, link), (i, j, -link), (j, i, -link)]);
        }
    }
    let b = (0..n * n).map(|i| if i % n == 0 { 2.0 } else { 0.0 }).collect();
    (SparseMatrix::from_triplets(n * n, &entries).unwrap(), b)
}

fn ring(weak: f64) -> impl Fn(usize, usize) -> f64 {
    move |x, y| if (11..14).contains(&x.abs_diff(30).max(y.abs_diff(28))) { weak } else { 1.0 }
}

#[test]
fn the_level_behind_weak_links_is_right_under_any_method() {
    for weak in [-14, -20, -27, -33].map(|power| 2f64.powi(power)) {
        let wall = |x: usize, _| if (27..33).contains(&x) { weak } else { 1.0 };
        for (a, b) in [held_at_one(60, ring(weak)), held_at_one(60, wall)] {
            for method in [Method::Auto, Method::Cg, Method::Multigrid, Method::Amg, Method::Ilut] {
                let (u, report) = answer(&a, &b, &using(method));
                let error = distance(&u, &[1.0; 3600]);
                assert!(report.is_converged() && error < 1e-5, "{weak:e}, {error:e}: {report:?}");
            }
            // A tolerance of one's own lets no gross error pass, and a slow method admits to one.
            let (u, report) = answer(&a, &b, &using(Method::Ilut).with_stopping(within(1e-8, 999)));
            assert!(report.is_converged() && distance(&u, &[1.0; 3600]) < 0.05, "{report:?}");
            let (u, report) = answer(&a, &b, &using(Method::Ssor).with_max_iterations(2000));
            assert!(!report.is_converged() || distance(&u, &[1.0; 3600]) < 1e-5, "{report:?}");
        }
    }
}

#[test]
fn a_level_that_rounding_decides_is_noted_and_gets_no_estimate() {
    let (a, b) = held_at_one(60, ring(1e-25));
    let report = answer(&a, &b, &Options::default()).1;
    assert!(has_note(&report, "441 unknowns") && report.estimated_error.is_none(), "{report:?}");
}

#[test]
fn advice_works_under_every_kind_of_tolerance() {
    let (a, b, exact) = framed(20, 1e10);
    let guess = Vec::from_iter(exact.iter().map(|value| value + 1e-3));
    let attempt = |options: &Options| {
        Solver::new(&a, options).unwrap().solve(&b, &mut guess.clone(), Start::Guess).unwrap()
    };
    let advised = |options: &Options| -> f64 {
        let report = attempt(options);
        assert!(report.status == Status::Stagnated && has_note(&report, "ask for"), "{report:?}");
        report.notes[0].rsplit(' ').next().unwrap().trim_end_matches('.').parse().unwrap()
    };
    let absolute = |norm| Options::default().with_atol(norm);
    assert!(attempt(&absolute(advised(&absolute(1e-9)))).is_converged());
    let of_guess = |tolerance| {
        Options::default()
            .with_relative_to(Reference::FirstResidual)
            .with_stopping(within(tolerance, 999))
    };
    assert!(attempt(&of_guess(advised(&of_guess(1e-12)))).is_converged());
}

#[test]
fn an_absolute_tolerance_is_met_beside_a_penalty_and_with_no_right_hand_side() {
    let weight = |node: usize| if rim(20)(node) { 2f64.powi(100) } else { 0.0 };
    let a = insulated(&[20, 20]).map(|i, j, a| if i == j { a + weight(i) } else { a });
    let b = Vec::from_iter((0..400).map(|node| weight(node).max(0.1)));
    let report = answer(&a, &b, &Options::default().with_atol(1e20)).1;
    assert!(report.is_converged(), "{report:?}");

    let first = Options::default().with_relative_to(Reference::FirstResidual);
    for options in [Options::default().with_atol(1e-6), first] {
        let mut u = [1.0; 400];
        let report = Solver::new(&a, &options).unwrap().solve(&[0.0; 400], &mut u, Start::Guess);
        let summary = zolotarev::Summary::from(&report.unwrap());
        assert!(summary.is_converged() && summary.tolerance < 1.0 && u == [0.0; 400]);
    }
}

#[test]
fn a_faint_room_that_is_out_of_balance_is_named() {
    let mut b = product(&rooms(), &random::<f64>(2, 33));
    b[..12].fill(1e-10);
    let report = answer(&rooms(), &b, &Options::default()).1;
    assert!(report.is_converged() && has_note(&report, "12 unknowns"), "{report:?}");
}

#[test]
fn a_row_that_elimination_empties_is_judged_by_its_source() {
    let a = dense(2, |_, j| [1.0, 0.0][j]);
    for method in [Method::Auto, Method::Ilut] {
        let status = |b: [f64; 2]| answer(&a, &b, &using(method)).1.status;
        assert_eq!([[1.0, 1.0], [1.0, 2.0]].map(status), [Status::Converged, Status::Incompatible]);
    }
}

#[test]
fn thin_layers_of_any_contrast_keep_their_symmetry_under_factors_on_the_rows() {
    let mut rng = fastrand::Rng::with_seed(5);
    for power in [-20, -30, -40] {
        let (a, b) =
            held_at_one(40, |x, y| if (x + y / 9) % 8 < 4 { 1.0 } else { 2f64.powi(power) });
        let factors = Vec::from_iter(b.iter().map(|_| 2f64.powi(rng.i32(-10..10))));
        let b = Vec::from_iter(b.iter().zip(&factors).map(|(b, factor)| b * factor));
        let (_, report) = answer(&a.map(|i, _, a| factors[i] * a), &b, &using(Method::Cg));
        assert!(report.is_converged(), "2^{power}: {report:?}");
    }
}

#[test]
fn the_report_on_several_columns_names_the_one_that_failed_and_keeps_every_note() {
    let mut b = zolotarev::ndarray::Array2::zeros((33, 3));
    (b[[0, 0]], b[[1, 0]], b[[0, 1]]) = (1.0, -1.0, 1e-3);
    let notes = |options: Options| {
        let mut u = b.clone();
        Solver::new(rooms(), &options)
            .unwrap()
            .solve_columns(b.view(), u.view_mut(), Start::Zero)
            .unwrap()
    };
    assert!(has_note(&notes(Options::default()), "Right-hand side 1,"));
    assert!(has_note(&notes(Options::default().with_remove_imbalance(1.0)), "removed"));
}

#[test]
fn imaginary_diffusion_is_no_harder_than_real() {
    use zolotarev::Complex64;
    let a = smooth(grid(&[90, 80]), Walls::Dirichlet).to_sparse();
    for (reaction, method) in
        [(0.0, Method::Multigrid), (0.1, Method::Multigrid), (0.1, Method::Amg)]
    {
        let a = a.map(|i, j, a| Complex64::new(if i == j { reaction } else { 0.0 }, a));
        let report = solved(&a, &using(method));
        assert!(report.iterations <= 30, "{report:?}");
    }
}
