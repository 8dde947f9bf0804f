//! Bad input gets an error that names its place.

use ndarray::Array2;
use zolotarev_discretize::{
    Axis, Boundary, Coefficient, Condition, Convection, Error, Field, Grid, Nodes, Problem, Scheme,
    Side,
};

use crate::support::{clamped, unit_grid};

fn square() -> Problem {
    clamped(unit_grid(2, 4))
}

fn fault(problem: Problem) -> Error {
    problem.assemble().unwrap_err()
}

/// The coefficient and coordinates of a bad value.
fn place(error: Error) -> (Coefficient, Vec<f64>) {
    match error {
        Error::NotFinite { coefficient, position, .. }
        | Error::NotPositive { coefficient, position, .. } => {
            (coefficient, position.coordinates().to_vec())
        }
        other => panic!("{other}"),
    }
}

#[test]
fn bad_grids() {
    let fault = |nodes: Nodes| Grid::new([Nodes::uniform(0.0, 1.0, 1), nodes]).unwrap_err();
    let axis = Axis::Y;
    assert_eq!(Grid::new([]), Err(Error::Dimensions(0)));
    assert!(
        matches!(fault(Nodes::uniform(0.0, 1.0, 0)), Error::NoCells { axis: found_axis, .. } if found_axis == axis)
    );
    assert!(
        matches!(fault(Nodes::given([])), Error::NoCells { axis: found_axis, .. } if found_axis == axis)
    );
    assert!(
        matches!(fault(Nodes::given([0.0, 2.0, 2.0])), Error::NotAscending { axis: found_axis, index: 1, before: 2.0, after: 2.0, .. } if found_axis == axis)
    );
    for to in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(fault(Nodes::uniform(0.0, to, 3)), Error::NotAscending { .. }));
    }
    for strength in [-1.0, 60.0] {
        assert!(
            matches!(fault(Nodes::clustered(0.0, 1.0, 50, strength)), Error::Clustering { axis: found_axis, strength: found_strength, .. } if found_axis == axis && found_strength == strength)
        );
    }
    for cells in [usize::MAX, 1 << 50] {
        assert!(
            matches!(fault(Nodes::uniform(0.0, 1.0, cells)), Error::TooLarge { cells: found_cells, .. } if found_cells == [1, cells])
        );
    }
}

#[test]
fn bad_choices() {
    let (coefficient, expected, found) = (Coefficient::Velocity, 2, 3);
    assert!(
        matches!(fault(square().with_velocity([1.0; 3])), Error::Components { coefficient: found_coefficient, expected: found_expected, found: found_found, .. } if found_coefficient == coefficient && found_expected == expected && found_found == found)
    );
    assert!(matches!(fault(square().with_diffusion_tensor([[1.0]; 2])), Error::Components { .. }));
    assert_eq!(
        fault(square().with_diffusion_tensor([[2.0, 1.0], [1.0, 2.0]])),
        Error::TensorNeedsElements
    );
    assert!(matches!(fault(square().with_convection(Convection::Supg)), Error::Convection { .. }));
    assert!(matches!(fault(clamped(unit_grid(2, 1))), Error::NoUnknowns { axis: Axis::X, .. }));
}

#[test]
fn bad_boundaries() {
    let periodic = |side| fault(square().with_boundary(side, Boundary::periodic()));
    assert!(matches!(periodic(Side::YMax), Error::HalfPeriodic { side: Side::YMax, .. }));
    assert!(matches!(periodic(Side::ZMin), Error::NoSuchSide { side: Side::ZMin, .. }));
    assert!(matches!(
        fault(Problem::new(unit_grid(1, 4))),
        Error::MissingBoundary { side: Side::XMin, .. }
    ));

    let side = Side::YMax;
    let left = Condition::neumann(0.0).only_where(Field::from_fn(|x, _, _| f64::from(x <= 0.5)));
    assert_eq!(
        fault(square().with_boundary(side, Boundary::piecewise([left.clone()]))).to_string(),
        "no condition on y_max applies at x = 0.625, y = 1.0; end with a piece that always applies"
    );
    let pieces = Boundary::piecewise([left, Condition::robin(f64::NAN, 0.0).into()]);
    let found = place(fault(square().with_boundary(side, pieces)));
    assert_eq!(found, (Coefficient::Robin { side, piece: 1 }, vec![0.5, 1.0]));
    let pole = Condition::dirichlet(Field::from_fn(|x, _, _| 1.0 / (x - 0.25)));
    let found = place(fault(square().with_boundary(side, pole)));
    assert_eq!(found, (Coefficient::BoundaryValue { side, piece: 0 }, vec![0.25, 1.0]));
}

#[test]
fn a_value_that_another_side_overrides_is_not_needed() {
    let logarithm = Condition::dirichlet(Field::from_fn(|x, _, _| x.ln()));
    let system = square().with_boundary(Side::YMin, logarithm).assemble().unwrap();
    assert_eq!(system.discretization().expand(&[0.0; 9]).unwrap()[[0, 0]], 0.0);
}

#[test]
fn bad_coefficients() {
    assert_eq!(
        fault(square().with_diffusion(Field::from_fn(|x, _, _| 0.5 - x))).to_string(),
        "the diffusion is -0.125 at x = 0.625, y = 0.125; it must be positive"
    );
    let found = place(fault(square().with_axis_diffusion([1.0, 0.0])));
    assert_eq!(found.0, Coefficient::AxisDiffusion(Axis::Y));
    let found = place(fault(square().with_velocity([0.0, f64::INFINITY])));
    assert_eq!(found, (Coefficient::AxisVelocity(Axis::Y), vec![0.25, 0.25]));

    let mut nodes = Array2::ones((5, 5));
    nodes[[3, 1]] = 0.0;
    assert_eq!(place(fault(square().with_diffusion(nodes))).1, [0.25, 0.75]);
    assert!(
        matches!(fault(square().with_source(Array2::ones((4, 5)))), Error::ArrayShape { coefficient: Coefficient::Source, found, cells, nodes, .. } if found == [4, 5] && cells == [4, 4] && nodes == [5, 5])
    );

    let indefinite =
        square().with_scheme(Scheme::P1).with_diffusion_tensor([[1.0, 4.0], [4.0, 4.0]]);
    assert!(matches!(fault(indefinite), Error::Indefinite { minor: -3.0, .. }));
    assert!(matches!(fault(square().with_diffusion(f64::MAX)), Error::Core(_)));
}

#[test]
fn an_indefinite_tensor_is_found_in_any_cell() {
    for (index, boundary) in
        (0..27).zip([Condition::dirichlet(0.0).into(), Boundary::periodic()].iter().cycle())
    {
        // Every principal minor of order two is positive.
        let mut mixed = ndarray::Array3::zeros((3, 3, 3));
        mixed[[index / 9, index / 3 % 3, index % 3]] = -0.6;
        let entry =
            |row, column| if row == column { 1.0.into() } else { Field::from(mixed.clone()) };
        let problem = Problem::new(Grid::new(vec![Nodes::uniform(0.0, 3.0, 3); 3]).unwrap())
            .with_scheme(Scheme::P1)
            .with_default_boundary(boundary.clone())
            .with_diffusion_tensor([0, 1, 2].map(|row| [0, 1, 2].map(|column| entry(row, column))));
        let Error::Indefinite { position, .. } = fault(problem) else { panic!("cell {index}") };
        assert_eq!(
            position.coordinates(),
            [index % 3, index / 3 % 3, index / 9].map(|i| i as f64 + 0.5)
        );
    }
}

#[test]
fn bad_vectors() {
    let system = square().assemble().unwrap();
    let discretization = system.discretization();
    assert!(matches!(discretization.expand(&[0.0; 25]), Err(Error::Core(_))));
    assert!(matches!(
        discretization.restrict(&Array2::zeros((3, 3))),
        Err(Error::NodeArray { .. })
    ));
    let pole = Field::from_fn(|x, y, _| 1.0 / (x + y - 1.0));
    let found = place(discretization.max_error(&[0.0; 9], &pole).unwrap_err());
    assert_eq!(found, (Coefficient::Exact, vec![0.75, 0.25]));
    assert_eq!(place(discretization.sample(&pole).unwrap_err()).1, [0.75, 0.25]);
}

#[test]
fn the_first_fault_in_grid_order_is_reported_at_any_thread_count() {
    let problem = Problem::new(unit_grid(2, 256))
        .with_default_boundary(Boundary::periodic())
        .with_diffusion(Field::from_fn(|_, y, _| 0.6 - y))
        .with_source(Field::from_fn(|x, y, _| if x >= 0.5 && y >= 0.25 { f64::NAN } else { 0.0 }));
    for threads in [1, 2, 7] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let found = place(pool.install(|| fault(problem.clone())));
        assert_eq!(found, (Coefficient::Source, vec![0.5, 0.25]));
    }
}
