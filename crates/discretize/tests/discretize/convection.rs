//! The algebraic properties of each treatment of convection.

use zolotarev_discretize::{
    Boundary, Condition, Convection, Field, Form, Grid, Nodes, Problem, Scheme, Side,
};

use crate::support::{clamped, dense, error, largest, solve, stretched_grid, unit_grid};

#[test]
fn fitting_is_exact_at_the_nodes_in_one_dimension() {
    let nodes = Nodes::given([0.0, 0.05, 0.3, 0.35, 0.6, 0.9, 1.0]);
    let (d, f) = (0.5, 3.0);
    for v in [0.01f64, -2.0, 2.0, 40.0, -1e5] {
        let outlet = f64::from(v > 0.0);
        let layer = move |x: f64| (v * (x - outlet) / d).exp();
        let u = move |x: f64| layer(x) + f * x / v;
        let flux = |x: f64| (2.0 * x - 1.0) * (v * layer(x) + d * f / v);
        let conditions = |x: f64| {
            let robin = Condition::robin(2.0, flux(x) + 2.0 * u(x));
            [Condition::dirichlet(u(x)), robin, Condition::neumann(flux(x))]
        };
        let (inlet_side, outlet_side) = if v > 0.0 { (0, 1) } else { (1, 0) };
        // Neumann data at an inlet decide the solution only through exponentially small terms.
        let inlets = if v.abs() < 5.0 { 3 } else { 2 };
        for (at_inlet, at_outlet) in (0..inlets).flat_map(|a| (0..3).map(move |b| (a, b))) {
            let choices = [
                (Scheme::FiniteDifferences, Convection::Exponential),
                (Scheme::P1, Convection::Supg),
            ];
            for (scheme, convection) in choices.into_iter().filter(|_| at_inlet + at_outlet < 4) {
                let problem = Problem::new(Grid::new([nodes.clone()]).unwrap())
                    .with_diffusion(d)
                    .with_velocity([v])
                    .with_source(f)
                    .with_scheme(scheme)
                    .with_convection(convection)
                    .with_boundary(
                        Side::ALL[inlet_side],
                        conditions(1.0 - outlet)[at_inlet].clone(),
                    )
                    .with_boundary(Side::ALL[outlet_side], conditions(outlet)[at_outlet].clone());
                let found = error(&problem, &Field::from_fn(move |x, _, _| u(x)));
                // SUPG forms the small couplings as differences of terms of size |v|.
                let scale =
                    (1.0 + (f / v).abs()) * if scheme == Scheme::P1 { 1.0 + v.abs() } else { 1.0 };
                assert!(
                    found < 1e-13 * scale,
                    "{found:e}: {convection}, v = {v}, {at_inlet} {at_outlet}"
                );
            }
        }
    }
}

fn swirl(grid: Grid) -> Problem {
    clamped(grid).with_diffusion(1e-3).with_velocity([
        Field::from_fn(|x, y, _| (5.0 * y + x).sin()),
        Field::from_fn(|x, y, _| (4.0 * x).cos() * y),
    ])
}

#[test]
fn upwind_and_fitted_matrices_have_no_positive_coupling() {
    for convection in [Convection::Upwind, Convection::Exponential] {
        for form in [Form::Advective, Form::Conservative] {
            let problem = swirl(stretched_grid(2, 7)).with_convection(convection).with_form(form);
            let matrix = dense(problem.assemble().unwrap().operator());
            assert!(matrix.indexed_iter().all(|((i, j), &a)| (a > 0.0) == (i == j)));
        }
    }
}

#[test]
fn the_skew_form_leaves_the_symmetric_part_alone() {
    for scheme in [Scheme::FiniteDifferences, Scheme::P1] {
        let moving = swirl(stretched_grid(2, 7)).with_scheme(scheme).with_form(Form::SkewSymmetric);
        let still = moving.clone().with_velocity([0.0, 0.0]);
        let [moving, still] = [moving, still].map(|p| dense(p.assemble().unwrap().operator()));
        let convection = moving - still;
        assert!(largest(&(&convection + &convection.t())) < 1e-14 * largest(&convection));
    }
}

#[test]
fn the_conservative_form_loses_nothing_in_a_closed_domain() {
    for (scheme, convection) in [
        (Scheme::FiniteDifferences, Convection::Central),
        (Scheme::FiniteDifferences, Convection::Upwind),
        (Scheme::FiniteDifferences, Convection::Exponential),
        (Scheme::P1, Convection::Central),
        (Scheme::P1, Convection::Supg),
    ] {
        let problem = Problem::new(stretched_grid(2, 7))
            .with_velocity([
                Field::from_fn(|x, y, _| 9.0 + x + 20.0 * y),
                Field::from_fn(|x, y, _| 30.0 * y * (1.0 - y) * (x - 0.4)),
            ])
            .with_default_boundary(Condition::neumann(0.0))
            .with_boundary(Side::XMin, Boundary::periodic())
            .with_boundary(Side::XMax, Boundary::periodic())
            .with_form(Form::Conservative);
        let system = problem.with_scheme(scheme).with_convection(convection).assemble().unwrap();
        let matrix = dense(system.operator());
        assert!(largest(&matrix.sum_axis(ndarray::Axis(0))) < 1e-14 * largest(&matrix));
    }
}

#[test]
fn elmans_convection_is_that_of_ma_and_saad() {
    // (d u)_x + d u_x is the skew form of v = 2 d; the east coupling is h (d(x) + d(x + h)) / 2 - 1.
    let d = |x: f64, y: f64| x * x + y;
    let problem = clamped(unit_grid(2, 4))
        .with_velocity([Field::from_fn(move |x, y, _| 2.0 * d(x, y)), 0.0.into()])
        .with_form(Form::SkewSymmetric);
    let matrix = dense(problem.assemble().unwrap().operator());
    assert!((matrix[[4, 5]] + 1.0 - (d(0.5, 0.5) + d(0.75, 0.5)) / 8.0).abs() < 1e-15);
    assert!((matrix[[4, 4]] - 4.0).abs() < 1e-15);
}

#[test]
fn both_schemes_give_the_outlet_profile_of_smith_and_hutton() {
    // The commonly quoted values at x = 0.1, 0.2, ..., 0.9 for a Péclet number of 100.
    let reference = [1.940, 1.836, 1.627, 1.288, 0.869, 0.480, 0.209, 0.070, 0.017];
    let grid = Grid::new([Nodes::uniform(0.0, 1.0, 80), Nodes::uniform(-1.0, 1.0, 160)]).unwrap();
    // The axes are exchanged, to keep the band narrow.
    let inlet = Condition::dirichlet(Field::from_fn(|_, x, _| 1.0 + (20.0 * x + 10.0).tanh()))
        .only_where(Field::from_fn(|_, x, _| f64::from(x <= 0.0)));
    let problem = Problem::new(grid)
        .with_diffusion(0.01)
        .with_velocity([
            Field::from_fn(|y, x, _| -2.0 * x * (1.0 - y * y)),
            Field::from_fn(|y, x, _| 2.0 * y * (1.0 - x * x)),
        ])
        .with_default_boundary(Condition::dirichlet(1.0 - 10f64.tanh()))
        .with_boundary(Side::XMin, Boundary::piecewise([inlet, Condition::neumann(0.0).into()]));
    for scheme in [Scheme::FiniteDifferences, Scheme::P1] {
        let system = problem.clone().with_scheme(scheme).assemble().unwrap();
        let u = system.discretization().expand(&solve(&system)).unwrap();
        let errors: Vec<f64> = (0..9).map(|i| u[[88 + 8 * i, 0]] - reference[i]).collect();
        println!("{scheme}: {}", largest(&errors));
        assert!(largest(&errors) < 0.002, "{scheme}: {errors:?}");
    }
}

#[test]
fn grid_reynolds_numbers_are_those_of_the_worst_cells() {
    let nodes = [vec![0.0, 0.1, 0.4, 1.0], vec![0.0, 0.5, 0.6], vec![0.0, 1.0, 3.0]];
    let velocity = [Field::from_fn(|x, _, _| -x), 0.0.into(), Field::from_fn(|_, y, _| y)];
    for scheme in [Scheme::FiniteDifferences, Scheme::P1] {
        let system = Problem::new(Grid::new(nodes.clone().map(Nodes::given)).unwrap())
            .with_axis_diffusion([0.1, 1.0, 0.25])
            .with_velocity(velocity.clone())
            .with_default_boundary(Condition::dirichlet(0.0))
            .with_scheme(scheme)
            .assemble()
            .unwrap();
        let found = system.discretization().grid_reynolds().unwrap();
        let expected = [0.7 * 0.6 / 0.2, 0.0, 0.55 * 2.0 / 0.5];
        assert!((0..3).all(|axis| (found[axis] - expected[axis]).abs() < 1e-14), "{found:?}");
    }
}
