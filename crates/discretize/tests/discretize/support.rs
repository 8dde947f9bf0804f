//! A banded solver, and what else the tests share.

use zolotarev_core::{Matrix, Operator, Shape};
use zolotarev_discretize::{Condition, Field, Grid, Nodes, Problem, System};

pub(crate) fn unit_grid(dimensions: usize, cells: usize) -> Grid {
    Grid::new(vec![Nodes::uniform(0.0, 1.0, cells); dimensions]).unwrap()
}

/// Differently clustered along each axis.
pub(crate) fn stretched_grid(dimensions: usize, cells: usize) -> Grid {
    let axes = [0.8, 1.1, 0.5].map(|strength| Nodes::clustered(0.0, 1.0, cells, strength));
    Grid::new(axes.into_iter().take(dimensions)).unwrap()
}

/// Laplace's equation with `u = 0` all round.
pub(crate) fn clamped(grid: Grid) -> Problem {
    Problem::new(grid).with_default_boundary(Condition::dirichlet(0.0))
}

pub(crate) fn dense(matrix: &impl Matrix<f64>) -> ndarray::Array2<f64> {
    let mut dense = ndarray::Array2::zeros((matrix.order(), matrix.order()));
    for row in 0..matrix.order() {
        matrix.for_each_in_row(row, &mut |column, value| dense[[row, column]] += value);
    }
    dense
}

pub(crate) fn largest<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().map(|value| value.abs()).max_by(f64::total_cmp).unwrap()
}

/// Interleaves the two halves of each ring, which keeps the band narrow.
fn banded_index(shape: Shape, index: usize) -> usize {
    let mut node = shape.node(index);
    for &axis in shape.axes().iter().filter(|&&axis| shape.is_periodic(axis)) {
        let (i, n) = (node[axis.index()], shape.extent(axis));
        node[axis.index()] = if 2 * i < n { 2 * i } else { 2 * (n - i) - 1 };
    }
    shape.index(node)
}

/// Banded elimination without pivoting. A singular system must be symmetric.
pub(crate) fn solve(system: &System) -> Vec<f64> {
    let (n, singular) = (system.operator().order(), system.discretization().is_singular());
    let place: Vec<_> = (0..n).map(|i| banded_index(system.operator().shape(), i)).collect();
    let mut entries = Vec::new();
    for row in 0..n {
        let mut keep = |column: usize, value| entries.push((place[row], place[column], value));
        system.operator().for_each_in_row(row, &mut keep);
    }
    let half = entries.iter().map(|&(row, column, _)| row.abs_diff(column)).max().unwrap();
    let mut band = vec![vec![0.0; 2 * half + 1]; n];
    entries.iter().for_each(|&(row, column, value)| band[row][half + column - row] += value);

    let volumes = system.discretization().volumes();
    let mean = system.rhs().iter().sum::<f64>() / volumes.iter().sum::<f64>();
    let mut u = vec![0.0; n];
    (0..n).for_each(|i| u[place[i]] = system.rhs()[i] - f64::from(singular) * mean * volumes[i]);
    if singular {
        band[0][half] *= 2.0;
    }

    for pivot in 0..n {
        let (above, below) = band.split_at_mut(pivot + 1);
        let upper = &above[pivot][half..];
        for (distance, row) in (1..=half).zip(below) {
            let factor = row[half - distance] / upper[0];
            row[half - distance..].iter_mut().zip(upper).for_each(|(a, b)| *a -= factor * b);
            u[pivot + distance] -= factor * u[pivot];
        }
    }
    for row in (0..n).rev() {
        let known: f64 = band[row][half + 1..].iter().zip(&u[row + 1..]).map(|(a, u)| a * u).sum();
        u[row] = (u[row] - known) / band[row][half];
    }
    place.iter().map(|&index| u[index]).collect()
}

pub(crate) fn error(problem: &Problem, exact: &Field) -> f64 {
    let system = problem.assemble().unwrap();
    system.discretization().max_error(&solve(&system), exact).unwrap()
}

/// The observed order in the maximum norm, from `cells` and twice as many.
pub(crate) fn order(cells: usize, exact: &Field, problem: impl Fn(usize) -> Problem) -> f64 {
    (error(&problem(cells), exact) / error(&problem(2 * cells), exact)).log2()
}

/// Checks an observed order, and shows it when the test's output is asked for.
#[track_caller]
pub(crate) fn assert_order(found: f64, expected: std::ops::Range<f64>, case: &str) {
    println!("order {found:.2}: {case}");
    assert!(expected.contains(&found), "order {found} for {case}");
}
