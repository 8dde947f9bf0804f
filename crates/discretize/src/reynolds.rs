//! How well the grid resolves the flow.

use rayon::prelude::*;
use zolotarev_kernels::internal::{collected, threads};
use zolotarev_kernels::zeros;

use crate::mesh::Mesh;
use crate::terms::Terms;

/// The largest `|v| h / 2D` along each axis, with the coefficients at the centres of the cells.
pub(crate) fn largest(mesh: &Mesh, terms: &Terms<'_>) -> [f64; 3] {
    // Sample 0 of an axis lies beyond the wall, and an axis that the grid lacks has only that.
    let inner = |axis: usize| {
        if axis < mesh.dimensions { 1..mesh.rulers[axis].cells() + 1 } else { 0..1 }
    };
    let lines = collected(inner(2).flat_map(|k| inner(1).map(move |j| [j, k])));
    let of_line = |(terms, speeds): &mut (Terms<'_>, Vec<f64>), &[j, k]: &[usize; 2]| {
        [0, 1, 2].map(|axis| {
            let Some(velocity) = &mut terms.velocity[axis] else { return 0.0 };
            speeds.copy_from_slice(velocity.cells([j, k]));
            let Some(diffusion) = terms.diffusion(axis, axis) else { return 0.0 };
            let (diffusion, lengths) = (diffusion.cells([j, k]), &mesh.rulers[axis].lengths);
            let number =
                |i: usize| speeds[i].abs() * lengths[[i, j, k][axis]] / (2.0 * diffusion[i]);
            inner(0).map(number).fold(0.0, f64::max)
        })
    };
    let samples = mesh.rulers[0].samples.len();
    let numbers = lines.par_iter().map_init(|| (terms.clone(), zeros(samples)), of_line);
    threads::fork_safe(|| {
        numbers.reduce(|| [0.0; 3], |a, b| [0, 1, 2].map(|axis| a[axis].max(b[axis])))
    })
}
