//! Coefficients from arrays and from a user's type.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use ndarray::{Array, Array1, Array2, ShapeBuilder, array, s};
use zolotarev_discretize::{
    Axis, Boundary, Condition, Field, Grid, LineFunction, Nodes, Problem, Scheme, Side,
};

use crate::support::{clamped, dense, error, largest, stretched_grid, unit_grid};

#[test]
fn cellwise_materials_are_integrated_by_quadrants() {
    let grid = Grid::new([Nodes::given([0.0, 1.0, 3.0]), Nodes::given([0.0, 4.0, 12.0])]).unwrap();
    let materials = Field::from(array![[1.0, 2.0], [3.0, 5.0]]);
    let problem = Problem::new(grid)
        .with_diffusion(materials.clone())
        .with_reaction(materials.clone())
        .with_default_boundary(Condition::neumann(0.0));
    let system = problem.assemble().unwrap();
    // The quadrants of the middle node have the areas 1, 2, 2 and 4.
    let integral = 1.0 + 2.0 * 2.0 + 3.0 * 2.0 + 5.0 * 4.0;
    let [west, east, south, north] = [14.0, 24.0 / 2.0, 2.5 / 4.0, 6.5 / 8.0];
    let centre = west + east + south + north + integral;
    let expected = array![0.0, -south, 0.0, -west, centre, -east, 0.0, -north, 0.0];
    assert!(largest(&(&dense(system.operator()).row(4) - &expected)) < 1e-13);

    let discretization = system.discretization();
    let splitting = discretization.splitting(&system.operator().to_stencil().unwrap()).unwrap();
    assert!((splitting.weight()[4] - integral).abs() < 1e-13);
    assert!((discretization.integrate(&materials).unwrap()[4] - integral).abs() < 1e-13);
}

#[test]
fn arrays_over_the_nodes_match_the_functions_they_sample() {
    let grid = stretched_grid(3, 3);
    let function = |x: f64, y: f64, z: f64| x + 2.0 * x * y + 3.0 * x * z;
    let [x, y, z] = Axis::ALL.map(|axis| grid.nodes(axis));
    let array = Array::from_shape_fn((4, 4, 4).f(), |(k, j, i)| function(x[i], y[j], z[k]));
    let top = array.clone().slice_move(s![.., 3, ..]).as_standard_layout().into_owned();
    for scheme in [Scheme::FiniteDifferences, Scheme::P1] {
        let assemble = |field: Field, top: Field| {
            let problem = Problem::new(grid.clone())
                .with_scheme(scheme)
                .with_diffusion(field.clone())
                .with_velocity(vec![field.clone(); 3])
                .with_source(field.clone())
                .with_default_boundary(Condition::robin(field.clone(), field))
                .with_boundary(Side::YMax, Condition::dirichlet(top));
            let system = problem.assemble().unwrap();
            (dense(system.operator()), Array1::from(system.rhs().to_vec()))
        };
        let tabulated = assemble(array.clone().into(), top.clone().into());
        let evaluated = assemble(Field::from_fn(function), Field::from_fn(function));
        assert!(largest(&(tabulated.0 - evaluated.0)) < 1e-14);
        assert!(largest(&(tabulated.1 - evaluated.1)) < 1e-14);
    }
}

#[test]
fn a_slice_of_an_array_keeps_its_own_entries() {
    let rows = Array2::from_shape_fn((5, 3), |(j, i)| (3 * j + i) as f64).slice_move(s![1..4, ..]);
    let system = clamped(unit_grid(2, 2)).assemble().unwrap();
    assert_eq!(system.discretization().sample(&rows.into()).unwrap(), [7.0]);
}

#[test]
fn a_source_may_be_singular_at_dirichlet_nodes() {
    let exact = Field::from_fn(|x, _, _| -x * x.ln());
    let problem = clamped(unit_grid(1, 200)).with_source(Field::from_fn(|x, _, _| 1.0 / x));
    assert!(error(&problem, &exact) < 3e-3);

    // Here the singular node stays among the unknowns.
    let point = Condition::dirichlet(0.0).only_where(Field::from_fn(|x, _, _| f64::from(x == 0.5)));
    let problem = clamped(unit_grid(2, 4))
        .with_source(Field::from_fn(|x, y, _| 1.0 / (x - 0.5).hypot(y)))
        .with_boundary(Side::YMin, Boundary::piecewise([point, Condition::neumann(0.0).into()]));
    assert_eq!(problem.assemble().unwrap().rhs()[..2], [0.125, 0.0]);
}

/// Counts the points at which it is evaluated.
struct Counted {
    axes: [bool; 3],
    points: Arc<AtomicUsize>,
}

impl LineFunction for Counted {
    fn evaluate(&self, x: &[f64], y: f64, z: f64, values: &mut [f64]) {
        self.points.fetch_add(x.len(), Ordering::Relaxed);
        let [a, b, c] = self.axes.map(f64::from);
        values.iter_mut().zip(x).for_each(|(value, x)| *value = 1.0 + a * x + b * y + c * z);
    }

    fn depends_on(&self, axis: Axis) -> bool {
        self.axes[axis.index()]
    }
}

#[test]
fn a_function_is_evaluated_about_once_per_point_that_matters() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let count = |axes: [bool; 3], set: fn(Problem, Field) -> Problem| {
        let points = Arc::new(AtomicUsize::new(0));
        let field = Field::from_lines(Counted { axes, points: points.clone() });
        pool.install(|| set(clamped(unit_grid(3, 40)), field).assemble()).unwrap();
        points.load(Ordering::Relaxed)
    };
    for set in [Problem::with_diffusion, Problem::with_source] {
        assert!(count([true; 3], set) < 41 * 41 * 41 * 11 / 10);
        assert!(count([true, false, false], set) <= 42);
        assert!(count([false, false, true], set) < 2 * 42);
    }
}
