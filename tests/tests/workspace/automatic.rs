//! What the automatic choice finds in a matrix, and how it falls back.

use fastrand::Rng;
use zolotarev::core::{Axis, Matrix, Operator, Pattern, Shape};
use zolotarev::ndarray::Array1;
use zolotarev::{
    Complex64, Method, Options, Report, SparseMatrix, Status, Stencil, Stopping, SystemMatrix,
    solve,
};

use crate::true_residual;

fn laplacian(shape: Shape, pattern: Pattern, reaction: f64) -> Stencil<f64> {
    let centre = reaction + (pattern.offsets(shape).len() - 1) as f64;
    Stencil::from_fn(shape, pattern, |_, offset| if offset == [0; 3] { centre } else { -1.0 })
        .unwrap()
}

fn grid(extents: &[usize]) -> Shape {
    Shape::new(extents).unwrap()
}

fn solved(a: &SparseMatrix<f64>, options: &Options) -> Report {
    let mut rng = Rng::with_seed(1);
    let b = Array1::from_shape_fn(a.order(), |_| rng.f64());
    let solution = solve(a, &b, options).unwrap();
    let residual = true_residual(a, b.as_slice().unwrap(), solution.values.as_slice().unwrap());
    assert!(
        solution.report.is_converged() && residual <= 1.01e-8,
        "{residual:e}: {:?}",
        solution.report
    );
    assert!((solution.report.relative_residual - residual).abs() <= 0.01 * residual + 1e-12);
    solution.report
}

#[test]
fn the_grid_of_a_sparse_matrix_is_found() {
    let cases = [
        (grid(&[40]), Pattern::Star),
        (grid(&[12, 30]), Pattern::Star),
        (grid(&[30, 12]), Pattern::Box),
        (grid(&[191, 130]), Pattern::Box),
        (grid(&[6, 6]).with_periodic(Axis::X), Pattern::Star),
        (grid(&[150, 141]).with_periodic(Axis::X).with_periodic(Axis::Y), Pattern::Star),
        (grid(&[8, 5, 7]), Pattern::Star),
        (grid(&[5, 6, 4]).with_periodic(Axis::Z), Pattern::Box),
    ];
    for (shape, pattern) in cases {
        let a = laplacian(shape, pattern, 0.1).to_sparse();
        assert_eq!(SystemMatrix::from(&a).shape(), Some(shape));
        assert!(solved(&a, &Options::default()).abandoned.is_empty());
    }
}

#[test]
fn one_stray_entry_is_not_overlooked() {
    let mut entries: Vec<_> =
        laplacian(grid(&[150, 150]), Pattern::Star, 0.5).to_sparse().entries().collect();
    entries.push((7001, 300, -0.25));
    let a = SparseMatrix::from_triplets(150 * 150, &entries).unwrap();
    assert_eq!(SystemMatrix::from(&a).shape(), None);
    assert_eq!(solved(&a, &Options::default()).method, Method::Amg);
}

#[test]
fn rows_of_the_identity_and_negative_diagonals_cost_nothing() {
    let (shape, inner) = (grid(&[66, 50]), laplacian(grid(&[64, 48]), Pattern::Star, 0.0));
    let plain = solved(&inner.to_sparse(), &Options::default());
    let with_fixed = |is_fixed: &dyn Fn(usize, usize) -> bool| {
        let entry = |[i, j, _]: [usize; 3], offset| match (is_fixed(i, j), offset == [0; 3]) {
            (true, is_centre) => f64::from(u8::from(is_centre)),
            (false, true) => -4e4,
            (false, false) => 1e4,
        };
        let a = Stencil::from_fn(shape, Pattern::Star, entry).unwrap().to_sparse();
        // As a discretisation would give it: each equation of the size of its own row.
        let b = Array1::from_shape_fn(a.order(), |row| a.get(row, row) * (row as f64).sin());
        let solution = solve(&a, &b, &Options::default()).unwrap();
        assert!(
            true_residual(&a, b.as_slice().unwrap(), solution.values.as_slice().unwrap()) <= 1e-8
        );
        assert_eq!(solution.report.unknowns, 66 * 50);
        solution.report
    };
    let on_wall = |i: usize, j: usize| i.is_multiple_of(65) || j.is_multiple_of(49);
    let walls = with_fixed(&on_wall);
    assert_eq!(walls.method, Method::Diagonalization);
    assert!(walls.iterations <= plain.iterations + 1);
    let obstacle =
        with_fixed(&|i, j| on_wall(i, j) || i.abs_diff(30).pow(2) + j.abs_diff(20).pow(2) < 90);
    assert!(obstacle.method == Method::Multigrid && obstacle.iterations <= 12, "{obstacle:?}");
}

#[test]
fn separable_convection_goes_to_adi_on_a_large_grid() {
    for (ny, reynolds, method) in
        [(170, 0.4, Method::Adi), (170, 3.0, Method::Adi), (40, 3.0, Method::Multigrid)]
    {
        let central = |_, [dx, dy, _]: [i8; 3]| {
            if [dx, dy] == [0, 0] { 4.0 } else { reynolds * f64::from(dx - dy) - 1.0 }
        };
        let a = Stencil::from_fn(grid(&[200, ny]), Pattern::Star, central).unwrap();
        let report = solved(&a.to_sparse(), &Options::default());
        assert!(report.method == method && report.abandoned.is_empty(), "{report:?}");
    }
}

#[test]
fn singular_systems_with_convection_are_solved_or_refused_promptly() {
    use zolotarev::discretize::{Condition, Grid, Nodes, Problem};
    let grid = Grid::new([Nodes::uniform(0.0, 1.0, 20), Nodes::uniform(0.0, 1.0, 20)]).unwrap();
    let closed = Problem::new(grid)
        .with_velocity([20.0, 5.0])
        .with_default_boundary(Condition::neumann(0.0));
    let system = closed.with_source(1.0).assemble().unwrap();
    let report =
        solve(&system, &Array1::from(system.rhs().to_vec()), &Options::default()).unwrap().report;
    assert!(report.status == Status::Incompatible && report.iterations < 100, "{report:?}");

    let (x, mut b) = (Array1::from_shape_fn(441, |k| (0.1 * k as f64).sin()), Array1::zeros(441));
    system.operator().apply(x.as_slice().unwrap(), b.as_slice_mut().unwrap());
    assert!(solve(&system, &b, &Options::default()).unwrap().report.is_converged());
    let cut_short = Options::default()
        .with_method(Method::Direct)
        .with_stopping(Stopping::default().with_max_iterations(0));
    assert_eq!(solve(&system, &b, &cut_short).unwrap().report.status, Status::IterationLimit);
}

#[test]
fn what_lies_behind_a_very_weak_wall_is_not_lost() {
    use zolotarev::discretize::{Condition, Field, Grid, Nodes, Problem, Side};
    let grid = Grid::new([Nodes::uniform(0.0, 1.0, 40), Nodes::uniform(0.0, 1.0, 40)]).unwrap();
    let problem = Problem::new(grid)
        .with_diffusion(Field::from_fn(|x, _, _| if (x - 0.5).abs() < 0.05 { 1e-12 } else { 1.0 }))
        .with_default_boundary(Condition::neumann(0.0))
        .with_boundary(Side::XMin, Condition::dirichlet(1.0));
    let solution = zolotarev::solve_problem(&problem, &Options::default()).unwrap();
    // Rounding the diagonal beside such a wall moves the level behind it by about 1e-3.
    assert!(solution.values.iter().all(|u| (u - 1.0).abs() < 1e-2), "{:?}", solution.report);
}

#[test]
fn douglas_converges_on_nine_points() {
    let a = laplacian(grid(&[30, 30]), Pattern::Box, 0.0).to_sparse();
    assert!(solved(&a, &Options::default().with_method(Method::Douglas)).iterations < 60);
}

#[test]
fn separable_cubes_are_diagonalised() {
    let report = solved(
        &laplacian(grid(&[20, 17, 23]), Pattern::Star, 0.0).to_sparse(),
        &Options::default(),
    );
    assert_eq!((report.method, report.iterations), (Method::Diagonalization, 1));
}

#[test]
fn an_indefinite_operator_ends_in_a_factorisation_and_says_so() {
    let report =
        solved(&laplacian(grid(&[70, 61]), Pattern::Box, -2.6).to_sparse(), &Options::default());
    assert_eq!(report.method, Method::Direct);
    assert_eq!(
        report.abandoned.iter().map(|attempt| attempt.method).collect::<Vec<_>>(),
        [Method::Multigrid]
    );
    assert!(report.iterations < 40 && report.reason.is_some());
}

#[test]
fn multigrid_takes_at_most_twice_the_cycles_of_63_by_63() {
    let options = Options::default().with_method(Method::Multigrid);
    let cycles = |shape, reaction| {
        solved(&laplacian(shape, Pattern::Star, reaction).to_sparse(), &options).iterations
    };
    let most = 2 * cycles(grid(&[63, 63]), 0.0);
    for extents in [[1, 1], [2, 3], [1, 50], [97, 61], [100, 100]] {
        assert!(cycles(grid(&extents), 0.0) <= most);
    }
    assert!(cycles(grid(&[30, 30]).with_periodic(Axis::X).with_periodic(Axis::Y), 0.01) <= most);
}

#[test]
fn a_complex_reaction_is_solved_by_real_multigrid() {
    let entry = |[i, j, _]: [usize; 3], offset| match offset == [0; 3] {
        true => Complex64::new(4.0, 2e-5 * (i * j) as f64),
        false => Complex64::from(-1.0),
    };
    let a = Stencil::from_fn(grid(&[80, 70]), Pattern::Star, entry).unwrap();
    let x = Array1::from_shape_fn(5600, |k| Complex64::cis(0.01 * k as f64));
    let mut b = x.clone();
    a.apply(x.as_slice().unwrap(), b.as_slice_mut().unwrap());
    let solution = solve(&a, &b, &Options::default()).unwrap();
    assert!(solution.report.method == Method::Multigrid && solution.report.iterations <= 25);
    assert!(solution.values.iter().zip(&x).all(|(found, exact)| (found - exact).norm() < 1e-5));
}

#[test]
fn a_tolerance_below_the_floor_tries_nothing_else() {
    let options = Options::default().with_stopping(Stopping::new(1e-20).unwrap());
    for (extents, pattern) in
        [(&[90, 80][..], Pattern::Star), (&[90, 80], Pattern::Box), (&[15, 15, 15], Pattern::Star)]
    {
        let a = laplacian(grid(extents), pattern, 0.0);
        let report = solve(&a, &Array1::ones(a.order()), &options).unwrap().report;
        assert_eq!(report.status, Status::Stagnated);
        assert!(
            report.abandoned.is_empty()
                && report.relative_residual < 1e-11
                && report.iterations < 120,
            "{report:?}"
        );
        assert!(report.notes.iter().any(|note| note.contains("ask for")));
    }
}
