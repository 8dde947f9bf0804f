//! The grid solvers inside low-rank ADI.

use zolotarev::ndarray::{Array2, Array3};
use zolotarev::sylvester::{self, Lyapunov};
use zolotarev::{Error, ShiftedGridSolver, Stencil};

fn constant(coefficients: &[f64], rows: usize) -> Stencil<f64> {
    let shape = (coefficients.len(), rows, 19);
    Stencil::from_array(Array3::from_shape_fn(shape, |(k, _, _)| coefficients[k])).unwrap()
}

#[test]
fn grid_solves_and_factorisations_give_the_same_gramian() {
    let mass = constant(&[16.0, 4.0, 4.0, 4.0, 4.0, 1.0, 1.0, 1.0, 1.0], 15);
    let options = sylvester::Options::default();
    let b = Array2::from_shape_fn((15 * 19, 2), |(i, j)| ((i * (j + 1)) as f64).cos());
    let gramian = |equation: Result<Lyapunov<f64>, sylvester::Error>| {
        let gramian = equation.unwrap().solve(b.view()).unwrap();
        assert!(gramian.report.is_converged());
        gramian.factor.dot(&gramian.factor.t())
    };
    // The stronger wind calls for complex shifts.
    for wind in [0.0, 2.0] {
        let a = constant(&[-4.0, 1.0 + wind, 1.0 - wind, 1.0, 1.0], 15);
        let solver = ShiftedGridSolver::new(a.clone()).with_mass(mass.clone()).unwrap();
        let found = gramian(Lyapunov::with_solver(&a, Some(&mass), solver, &options));
        let expected = gramian(Lyapunov::new(&a, Some(&mass), &options));
        assert!((found - &expected).pow2().sum() < 1e-16 * expected.pow2().sum());
    }
    let other_grid = ShiftedGridSolver::new(constant(&[1.0; 5], 14)).with_mass(mass);
    assert!(matches!(other_grid, Err(Error::MassGrid { .. })));
}
