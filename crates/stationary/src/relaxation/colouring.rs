//! Whether blocks can be red and black with no coupling between two of one colour.

use zolotarev_core::{Axis, Operator, Scalar, SparseMatrix};
use zolotarev_kernels::internal::collected;

use super::partition::Grid;
use crate::Error;

/// The red rows and the black rows of a sparse matrix. Stored zeros couple nothing, and the first
/// row of each connected part is red.
pub(super) fn two_colours<T: Scalar>(matrix: &SparseMatrix<T>) -> Result<[Vec<usize>; 2], Error> {
    let mut forest = Forest(collected((0..matrix.order()).map(|row| (row, false))));
    for (row, column, _) in matrix.entries().filter(|&(r, c, value)| r != c && value != T::ZERO) {
        let [(a, a_differs), (b, b_differs)] = [row, column].map(|node| forest.root(node));
        if a != b {
            forest.0[a.max(b)] = (a.min(b), a_differs == b_differs);
        } else if a_differs == b_differs {
            return Err(Error::NotTwoCyclic { row, column });
        }
    }
    Ok([false, true].map(|is_black| {
        collected((0..matrix.order()).filter(|&row| forest.root(row).1 == is_black))
    }))
}

/// Disjoint sets: each node's parent, and whether their colours differ.
struct Forest(Vec<(usize, bool)>);

impl Forest {
    /// The root above `node`, and whether their colours differ. Halves the path on the way.
    fn root(&mut self, mut node: usize) -> (usize, bool) {
        let mut differs = false;
        while self.0[node].0 != node {
            let (parent, below) = self.0[node];
            let (grandparent, above) = self.0[parent];
            self.0[node] = (grandparent, below ^ above);
            (node, differs) = (grandparent, differs ^ below ^ above);
        }
        (node, differs)
    }
}

/// 0 for a red node and 1 for a black one, among points or among the lines along `line`.
pub(super) fn colour<T: Scalar>(grid: &Grid<'_, T>, line: Option<Axis>, node: [usize; 3]) -> usize {
    grid.across(line).map(|axis| node[axis.index()]).sum::<usize>() % 2
}

/// Checks that no two blocks of one [`colour`] are coupled.
pub(super) fn check_grid<T: Scalar>(grid: &Grid<'_, T>, line: Option<Axis>) -> Result<(), Error> {
    let shape = grid.shape;
    let is_odd_ring = |axis| shape.is_periodic(axis) && shape.extent(axis) % 2 == 1;
    for (offset, plane) in grid.outer(line) {
        let crossed = || grid.across(line).filter(|axis| offset[axis.index()] != 0);
        if crossed().count() % 2 == 1 && !crossed().any(is_odd_ring) {
            continue;
        }
        for row in (0..plane.len()).filter(|&row| plane[row] != T::ZERO) {
            let node = shape.node(row);
            let is_alike = |&other: &_| colour(grid, line, other) == colour(grid, line, node);
            if let Some(other) = shape.neighbour(node, offset).filter(is_alike) {
                return Err(Error::NotTwoCyclic { row, column: shape.index(other) });
            }
        }
    }
    Ok(())
}
