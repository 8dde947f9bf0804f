//! Separability, symmetry, the splitting, and the map between unknowns and nodes.

use ndarray::{Array2, ArrayD};
use zolotarev_core::{Operator, Splitting, Stencil};
use zolotarev_discretize::{
    Axis, Boundary, Condition, Convection, Field, Form, Grid, GridOperator, Nodes, Problem, Scheme,
    Side,
};

use crate::manufactured::{Kind, Manufactured};
use crate::support::{clamped, dense, error, largest, solve, stretched_grid, unit_grid};

fn is_separable(problem: &Problem) -> bool {
    matches!(problem.assemble().unwrap().operator(), GridOperator::Separable(_))
}

fn random_grid(rng: &mut fastrand::Rng, dimensions: usize, most: usize) -> Grid {
    let axis = |_| match (rng.usize(3..most), rng.u8(..3)) {
        (cells, 0) => Nodes::uniform(0.0, 1.0, cells),
        (cells, 1) => Nodes::clustered(0.0, 1.0, cells, 5.0 * rng.f64()),
        (cells, _) => Nodes::given((0..=cells).scan(0.0, |x, _| {
            *x += 1e-3f64.powf(rng.f64()) / cells as f64;
            Some(*x)
        })),
    };
    Grid::new((0..dimensions).map(axis)).unwrap()
}

#[test]
fn separable_problems_keep_only_their_factors() {
    let mut rng = fastrand::Rng::with_seed(1);
    for case in 0..240 {
        let dimensions = 2 + case % 2;
        let constant = case % 4 < 2;
        let mut problem = Problem::new(random_grid(&mut rng, dimensions, [70, 18][case % 2]));
        for pair in Side::ALL[..2 * dimensions].chunks(2) {
            let periodic = rng.u8(..4) == 0;
            for &side in pair {
                let boundary = match rng.u8(..3) {
                    _ if periodic => Boundary::periodic(),
                    0 => Condition::neumann(1.0).into(),
                    1 if constant => Condition::robin(3.0, 1.0).into(),
                    _ => Condition::dirichlet(1.0).into(),
                };
                problem = problem.with_boundary(side, boundary);
            }
        }
        problem = if constant {
            let speed = 1e4f64.powf(rng.f64());
            let flow = |a: usize| Field::from_fn(move |x, y, z| speed * (3.0 * [x, y, z][a]).cos());
            let schemes = [Convection::Central, Convection::Upwind, Convection::Exponential];
            problem
                .with_axis_diffusion([0.3, 7.0, 1.1].into_iter().take(dimensions))
                .with_velocity((0..dimensions).map(flow))
                .with_reaction(Field::from_fn(|x, y, z| x + y * y + z))
                .with_convection(schemes[rng.usize(..3)])
                .with_form(
                    [Form::Advective, Form::Conservative, Form::SkewSymmetric][rng.usize(..3)],
                )
        } else {
            problem.with_diffusion(Field::from_fn(|x, y, z| (x - 2.0 * y).exp() * (1.0 + z)))
        };
        assert!(is_separable(&problem), "case {case}: {problem:?}");
    }
    assert!(is_separable(&clamped(stretched_grid(2, 9)).with_scheme(Scheme::P1)));
}

#[test]
fn a_faint_coupling_between_the_axes_is_kept() {
    for dimensions in 2..=3 {
        let diffusion = Field::from_fn(|x, y, _| 1.0 + 1e-10 * x * y);
        assert!(!is_separable(&clamped(unit_grid(dimensions, 8)).with_diffusion(diffusion)));
    }
}

/// `F H F` or `F V F`.
fn conditioned(stencil: &Stencil<f64>, splitting: &Splitting<f64>, axis: Axis) -> Array2<f64> {
    let (shape, weight) = (stencil.shape(), splitting.weight());
    let mut part = dense(stencil);
    for ((i, j), entry) in part.indexed_iter_mut() {
        let other = 1 - axis.index();
        let same_line = f64::from(shape.node(i)[other] == shape.node(j)[other]);
        *entry = if i == j { splitting.diagonal(axis)[i] } else { same_line * *entry };
        *entry /= (weight[i] * weight[j]).sqrt();
    }
    part
}

#[test]
fn conditioning_makes_the_parts_commute() {
    let grid = random_grid(&mut fastrand::Rng::with_seed(4), 2, 12);
    let homogeneous = clamped(grid)
        .with_diffusion(2.0)
        .with_reaction(3.0)
        .with_boundary(Side::XMin, Condition::neumann(0.0))
        .with_boundary(Side::YMax, Condition::robin(0.5, 0.0));
    let moving = homogeneous.clone().with_velocity([Field::from_fn(|x, _, _| 9.0 * x), 4.0.into()]);
    for problem in [homogeneous, moving.with_form(Form::SkewSymmetric)] {
        let system = problem.assemble().unwrap();
        let stencil = system.operator().to_stencil().unwrap();
        let splitting = system.discretization().splitting(&stencil).unwrap();
        let commutator = |splitting: &Splitting<f64>| {
            let [h, v] = [Axis::X, Axis::Y].map(|axis| conditioned(&stencil, splitting, axis));
            largest(&(h.dot(&v) - v.dot(&h))) / (largest(&h) * largest(&v))
        };
        assert!(commutator(&splitting) < 1e-15);
        assert!(
            commutator(&splitting.clone().with_weight(vec![1.0; stencil.order()]).unwrap()) > 1e-4
        );
        // F B F is c / D.
        for (i, centre) in stencil.centre().iter().enumerate() {
            assert!(
                (splitting.remainder()[i] - 1.5 * splitting.weight()[i]).abs() < 1e-14 * centre
            );
        }
    }
}

/// `u = 2` on the left half of y_min, and no flux through the rest of the boundary.
fn half_clamped(grid: Grid) -> Problem {
    let left = Condition::dirichlet(2.0).only_where(Field::from_fn(|x, _, _| f64::from(x <= 0.5)));
    Problem::new(grid)
        .with_default_boundary(Condition::neumann(0.0))
        .with_boundary(Side::YMin, Boundary::piecewise([left, Condition::neumann(0.0).into()]))
}

#[test]
fn dirichlet_nodes_on_a_mixed_side_are_decoupled_symmetrically() {
    for dimensions in 2..=3 {
        let diffusion = Field::from_fn(|x, y, z| 1e9 * (1.0 + x * y + z));
        let problem = half_clamped(stretched_grid(dimensions, 4)).with_diffusion(diffusion);
        let system = problem.assemble().unwrap();
        let matrix = dense(system.operator());
        assert_eq!(matrix, matrix.t());
        assert_eq!(matrix.row(2).iter().filter(|&&entry| entry != 0.0).count(), 1);
        assert!((0.5..2.0).contains(&(matrix[[2, 2]] / matrix[[3, 3]])));
        assert!(!system.discretization().is_singular());
        assert!(error(&problem, &2.0.into()) < 1e-13);
        assert!(
            error(
                &problem.with_scheme(Scheme::P1).with_velocity(vec![1e9; dimensions]),
                &2.0.into()
            ) < 1e-13
        );
    }
}

#[test]
fn only_a_problem_that_ignores_constants_is_singular() {
    let singular = |problem: Problem| problem.assemble().unwrap().discretization().is_singular();
    for scheme in [Scheme::FiniteDifferences, Scheme::P1] {
        let closed = Problem::new(stretched_grid(3, 5))
            .with_scheme(scheme)
            .with_default_boundary(Condition::neumann(0.0))
            .with_velocity([Field::from_fn(|x, y, _| 40.0 * x * y), 1.0.into(), 0.0.into()]);
        assert!(singular(closed.clone()));
        assert!(singular(closed.clone().with_velocity([5.0; 3]).with_form(Form::Conservative)));
        assert!(!singular(closed.clone().with_form(Form::Conservative)));
        assert!(!singular(closed.clone().with_reaction(1e-9)));
        assert!(!singular(closed.with_boundary(Side::ZMax, Condition::robin(1e-9, 0.0))));
    }
}

#[test]
fn unknowns_expand_to_every_node_and_back() {
    let grid = Grid::new([3, 2, 4].map(|cells| Nodes::uniform(0.0, 1.0, cells))).unwrap();
    let problem = Problem::new(grid)
        .with_default_boundary(Boundary::periodic())
        .with_boundary(Side::YMin, Condition::dirichlet(Field::from_fn(|x, _, z| -1.0 - x - z)))
        .with_boundary(Side::YMax, Condition::neumann(0.0));
    let (operator, rhs, discretization) = problem.assemble().unwrap().into_parts();
    assert_eq!((operator.shape(), rhs.len()), (discretization.shape(), 24));
    assert!(operator.shape().is_periodic(Axis::Z) && operator.shape().extents() == [3, 2, 4]);

    let unknowns: Vec<f64> = (0..24).map(f64::from).collect();
    let nodes = discretization.expand(&unknowns).unwrap();
    let expected = ArrayD::from_shape_fn(vec![5, 3, 4], |index| {
        let (k, j, i) = (index[0] % 4, index[1], index[2] % 3);
        if j == 0 {
            -1.0 - i as f64 / 3.0 - k as f64 / 4.0
        } else {
            (6 * k + 3 * (j - 1) + i) as f64
        }
    });
    assert_eq!(nodes, expected);
    assert_eq!(discretization.restrict(&nodes).unwrap(), unknowns);
    assert_eq!(discretization.max_error(&unknowns, &nodes.into()).unwrap(), 0.0);
    assert!(discretization.max_error(&[f64::NAN; 24], &0.0.into()).unwrap().is_nan());
    assert!((discretization.volumes().iter().sum::<f64>() - 0.75).abs() < 1e-15);
    assert_eq!(discretization.mass_matrix().unwrap().centre(), discretization.volumes());
}

#[test]
fn the_smallest_grids_are_solved() {
    // A constant solves -div grad u + v · grad u + 2 u = 6 under each of these conditions.
    let kinds: [Boundary; 3] =
        [Condition::dirichlet(3.0).into(), Condition::robin(1.0, 3.0).into(), Boundary::periodic()];
    for case in 0..9 * 9 * 9 {
        let choices = [case % 9, case / 9 % 9, case / 81].map(|digit| (digit / 3, 1 + digit % 3));
        let choices = &choices[..if case < 81 { 2 } else { 3 }];
        if choices.contains(&(0, 1)) {
            continue;
        }
        let grid = Grid::new(choices.iter().map(|choice| Nodes::uniform(0.0, 1.0, choice.1)));
        let mut problem = Problem::new(grid.unwrap())
            .with_scheme([Scheme::FiniteDifferences, Scheme::P1][case % 2])
            .with_velocity(vec![0.5; choices.len()])
            .with_reaction(2.0)
            .with_source(6.0);
        for &side in &Side::ALL[..2 * choices.len()] {
            problem = problem.with_boundary(side, kinds[choices[side.axis().index()].0].clone());
        }
        assert!(error(&problem, &3.0.into()) < 1e-13, "{choices:?}");
    }
}

#[test]
fn units_do_not_matter() {
    let solution = |length: f64, diffusion: f64| {
        let grid = Grid::new(vec![Nodes::clustered(0.0, length, 6, 2.0); 2]).unwrap();
        let problem = clamped(grid)
            .with_diffusion(diffusion)
            .with_velocity([9.0 * diffusion / length, 0.0])
            .with_source(diffusion / length / length)
            .with_convection(Convection::Exponential);
        assert!(is_separable(&problem));
        solve(&problem.assemble().unwrap())
    };
    assert_eq!(solution(2f64.powi(-40), 2f64.powi(60)), solution(1.0, 1.0));
}

#[test]
fn the_thread_count_changes_no_bit() {
    let grid = Grid::new([Nodes::uniform(0.0, 1.0, 500), Nodes::clustered(0.0, 1.0, 80, 2.0)]);
    let problem = Manufactured::new(2).problem(grid.unwrap(), [Kind::Robin; 6]);
    let [one, many] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let (operator, rhs, _) = pool.install(|| problem.assemble()).unwrap().into_parts();
        (operator, rhs)
    });
    assert!(one == many);
}
