//! Small matrices, assembled here so that they owe nothing to the discretisation layer.

use zolotarev::core::{Axis, Matrix, Pattern, Shape};
use zolotarev::{Complex64, Scalar, SparseMatrix, Stencil};

pub(crate) fn grid(extents: &[usize]) -> Shape {
    Shape::new(extents).unwrap()
}

pub(crate) fn torus(extents: &[usize]) -> Shape {
    Axis::ALL.into_iter().fold(grid(extents), Shape::with_periodic)
}

/// What the sides of a grid do.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Walls {
    Dirichlet,
    Neumann,
}

/// Central differences with `link(midpoint, axis) = [diffusion, grid Reynolds number]`. The midpoint
/// lies in the unit cube.
pub(crate) fn assemble(
    shape: Shape,
    walls: Walls,
    reaction: f64,
    link: impl Fn([f64; 3], usize) -> [f64; 2],
) -> Stencil<f64> {
    let coupling = |node: [usize; 3], offset: [i8; 3]| {
        let axis = offset.iter().position(|&step| step != 0).unwrap();
        let at = |k: usize| {
            (node[k] as f64 + 0.5 + 0.5 * f64::from(offset[k])) / shape.extents()[k] as f64
        };
        let [diffusion, reynolds] = link([0, 1, 2].map(at), axis);
        let is_cut = walls == Walls::Neumann && shape.neighbour(node, offset).is_none();
        if is_cut { 0.0 } else { -diffusion * (1.0 - f64::from(offset[axis]) * reynolds) }
    };
    let neighbours = &Pattern::Star.offsets(shape)[1..];
    Stencil::from_fn(shape, Pattern::Star, |node, offset| match offset {
        [0, 0, 0] => reaction - neighbours.iter().map(|&to| coupling(node, to)).sum::<f64>(),
        _ => coupling(node, offset),
    })
    .unwrap()
}

pub(crate) fn poisson(extents: &[usize]) -> Stencil<f64> {
    convection(extents, [0.0; 3])
}

pub(crate) fn convection(extents: &[usize], reynolds: [f64; 3]) -> Stencil<f64> {
    assemble(grid(extents), Walls::Dirichlet, 0.0, |_, axis| [1.0, reynolds[axis]])
}

/// The example of Starke (1991): separable, and far from normal.
pub(crate) fn starke(n: usize, reynolds: f64) -> Stencil<f64> {
    assemble(grid(&[n, n]), Walls::Dirichlet, 0.0, |at, axis| {
        [1.0, reynolds * (1.0 + at[axis]) / 2.0]
    })
}

/// Symmetric and not separable.
pub(crate) fn smooth(shape: Shape, walls: Walls) -> Stencil<f64> {
    assemble(shape, walls, 0.0, |[x, y, z], _| [(2.0 * x * y + z).exp(), 0.0])
}

pub(crate) fn vortex(n: usize, reynolds: f64) -> Stencil<f64> {
    assemble(grid(&[n, n]), Walls::Dirichlet, 0.0, |[x, y, _], axis| {
        [1.0, reynolds * [2.0 * y - 1.0, 1.0 - 2.0 * x][axis]]
    })
}

/// Anisotropy that jumps by 1e4 between quadrants, with a flow, as in problem 3 of Ma and Saad.
pub(crate) fn jumps(n: usize) -> Stencil<f64> {
    assemble(grid(&[n, n]), Walls::Dirichlet, 0.0, |at, axis| {
        let diffusion = if at[axis] < 0.5 { 100.0 } else { 0.01 };
        [diffusion, [1.0, 50.0][axis] * (at[0] + at[1]) / (n as f64 * diffusion)]
    })
}

/// Islands that conduct a million times better than what lies around them.
pub(crate) fn inclusions(n: usize) -> Stencil<f64> {
    assemble(grid(&[n, n]), Walls::Dirichlet, 0.0, |[x, y, _], _| {
        [if (12.0 * x).sin() * (12.0 * y).sin() > 0.5 { 1e6 } else { 1.0 }, 0.0]
    })
}

/// Bilinear elements: the corners make it neither two-cyclic by points nor a sum `H + V`.
pub(crate) fn nine_point(n: usize) -> Stencil<f64> {
    let entry = |_, offset| if offset == [0; 3] { 8.0 } else { -1.0 };
    Stencil::from_fn(grid(&[n, n]), Pattern::Box, entry).unwrap()
}

/// `factor · (a + shift)`.
pub(crate) fn complexified(
    a: &Stencil<f64>,
    shift: Complex64,
    factor: Complex64,
) -> Stencil<Complex64> {
    let mut planes: Vec<Complex64> =
        a.planes().flat_map(|plane| plane.1).map(|&x| x.into()).collect();
    planes[..a.shape().size()].iter_mut().for_each(|centre| *centre += shift);
    Stencil::new(a.shape(), a.pattern(), planes).unwrap().map(|z| factor * z).unwrap()
}

/// The same matrix with its unknowns in a random order, which hides the grid.
pub(crate) fn shuffled<T: Scalar>(a: &Stencil<T>) -> SparseMatrix<T> {
    let mut place: Vec<usize> = (0..a.shape().size()).collect();
    fastrand::Rng::with_seed(3).shuffle(&mut place);
    let entries: Vec<_> =
        a.to_sparse().entries().map(|(i, j, value)| (place[i], place[j], value)).collect();
    SparseMatrix::from_triplets(place.len(), &entries).unwrap()
}

pub(crate) fn dense(order: usize, entry: impl Fn(usize, usize) -> f64) -> SparseMatrix<f64> {
    let places = (0..order).flat_map(|i| (0..order).map(move |j| (i, j)));
    let entries: Vec<_> =
        places.map(|(i, j)| (i, j, entry(i, j))).filter(|entry| entry.2 != 0.0).collect();
    SparseMatrix::from_triplets(order, &entries).unwrap()
}
