//! P1 elements against the textbook's element matrices.

use ndarray::{Array2, array};
use zolotarev_discretize::{Axis, Condition, Diagonal, Field, Mass, Problem, Scheme, Side};

use crate::support::{clamped, dense, error, largest, stretched_grid};

const TENSOR: [[f64; 3]; 3] = [[2.0, 0.7, -0.2], [0.4, 1.0, 0.3], [-0.2, 0.3, 1.5]];

fn tensor(dimensions: usize) -> impl Iterator<Item = Vec<f64>> {
    TENSOR[..dimensions].iter().map(move |row| row[..dimensions].to_vec())
}

#[test]
fn rows_equal_a_sum_of_element_matrices() {
    let (cells, velocity, reaction) = (4, array![3.0, -5.0], 7.0);
    let grid = stretched_grid(2, cells);
    let d = Array2::from_shape_fn((2, 2), |(row, column)| TENSOR[row][column]);
    for (diagonal, triangles) in [
        (Diagonal::Rising, [[(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)]]),
        (Diagonal::Falling, [[(0, 0), (1, 0), (0, 1)], [(1, 0), (1, 1), (0, 1)]]),
    ] {
        let [mut matrix, mut mass] = [0; 2].map(|_| Array2::<f64>::zeros((25, 25)));
        for (cell, corners) in (0..cells * cells).flat_map(|cell| triangles.map(|t| (cell, t))) {
            let nodes = corners.map(|(a, b)| (cell % cells + a, cell / cells + b));
            let x = nodes.map(|(i, _)| grid.nodes(Axis::X)[i]);
            let y = nodes.map(|(_, j)| grid.nodes(Axis::Y)[j]);
            let area = ((x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])) / 2.0;
            let gradient = |a: usize| {
                let (b, c) = ((a + 1) % 3, (a + 2) % 3);
                array![y[b] - y[c], x[c] - x[b]] / (2.0 * area)
            };
            for (a, b) in (0..9).map(|entry| (entry / 3, entry % 3)) {
                let entry = [a, b].map(|vertex| nodes[vertex].1 * (cells + 1) + nodes[vertex].0);
                mass[entry] += area * if a == b { 2.0 } else { 1.0 } / 12.0;
                matrix[entry] += area * gradient(a).dot(&d.dot(&gradient(b)));
                matrix[entry] += area / 3.0 * velocity.dot(&gradient(b));
            }
        }
        let lumped = Array2::from_diag(&mass.sum_axis(ndarray::Axis(1)));
        for (kind, mass) in [(Mass::Consistent, mass), (Mass::Lumped, lumped)] {
            let problem = Problem::new(grid.clone())
                .with_scheme(Scheme::P1)
                .with_diagonal(diagonal)
                .with_mass(kind)
                .with_diffusion_tensor(tensor(2))
                .with_velocity(velocity.to_vec())
                .with_reaction(reaction)
                .with_default_boundary(Condition::neumann(0.0));
            let system = problem.assemble().unwrap();
            assert!(largest(&(dense(system.operator()) - &matrix - reaction * &mass)) < 1e-14);
            assert!(
                largest(&(dense(&system.discretization().mass_matrix().unwrap()) - mass)) < 1e-16
            );
        }
    }
}

#[test]
fn linear_solutions_are_reproduced() {
    let slopes = [1.0, -2.0, 0.5];
    let exact = Field::from_fn(move |x, y, z| slopes[0] * x + slopes[1] * y + slopes[2] * z);
    for dimensions in 1..=3 {
        for diagonal in [Diagonal::Rising, Diagonal::Falling] {
            let mut problem = Problem::new(stretched_grid(dimensions, 3))
                .with_scheme(Scheme::P1)
                .with_diagonal(diagonal)
                .with_diffusion_tensor(tensor(dimensions))
                .with_boundary(Side::XMin, Condition::dirichlet(exact.clone()));
            for (index, &side) in Side::ALL[..2 * dimensions].iter().enumerate().skip(1) {
                let flux: f64 = (0..dimensions).map(|b| TENSOR[index / 2][b] * slopes[b]).sum();
                problem = problem.with_boundary(side, Condition::neumann([-flux, flux][index % 2]));
            }
            assert!(error(&problem, &exact) < 1e-14, "{dimensions} {diagonal:?}");
        }
    }
}

#[test]
fn the_laplacian_is_that_of_finite_differences() {
    for dimensions in 1..=2 {
        let differences = clamped(stretched_grid(dimensions, 5));
        let elements = differences.clone().with_scheme(Scheme::P1);
        let [a, b] = [differences, elements].map(|p| dense(p.assemble().unwrap().operator()));
        assert!(largest(&(&a - b)) < 1e-15 * largest(&a));
    }
}
