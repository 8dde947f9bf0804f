//! Random operators and their dense matrices, for the tests of the levels.

use fastrand::Rng;
use ndarray::Array2;
use zolotarev_core::{Pattern, Shape, Stencil};

use crate::rows::{Rows, SUMS};

/// Random conductances and reactions, with a flow of up to `flow` times each conductance, and with the
/// share `walls` of the links cut.
pub(crate) fn random_rows(shape: Shape, pattern: Pattern, flow: f64, walls: f64) -> Rows<f64> {
    let coupling = |node, offset: [i8; 3]| {
        let Some(other) = shape.neighbour(node, offset) else { return 0.0 };
        let (i, j) = (shape.index(node) as u64, shape.index(other) as u64);
        let mut rng = Rng::with_seed(i.min(j) << 32 | i.max(j));
        let conductance = if rng.f64() < walls { 0.0 } else { 0.2 + rng.f64() };
        conductance * (flow * rng.f64() * (i as f64 - j as f64).signum() - 1.0)
    };
    let mut rng = Rng::with_seed(1);
    let entry = |node, offset: [i8; 3]| match offset {
        [0, 0, 0] => {
            let couplings = pattern.offsets(shape)[1..].iter().map(|&to| coupling(node, to));
            rng.f64().powi(4) + flow * flow * couplings.len() as f64 - couplings.sum::<f64>()
        }
        _ => coupling(node, offset),
    };
    let stencil = Stencil::from_fn(shape, pattern, entry).unwrap();
    let mut rows = Rows::zeros(shape, stencil.offsets().to_vec(), 0);
    rows.load(&stencil, 1.0);
    rows.close_short_rings();
    rows
}

pub(crate) fn dense(rows: &Rows<f64>) -> Array2<f64> {
    let (shape, nx) = (rows.layout.shape, rows.layout.nx);
    let mut a = Array2::zeros([shape.size(); 2]);
    for i in 0..shape.size() {
        a[[i, i]] += rows.line(SUMS, i / nx)[i % nx];
        for (plane, &offset) in rows.offsets.iter().enumerate().skip(1) {
            let coupling = rows.line(plane, i / nx)[i % nx];
            a[[i, i]] -= coupling;
            if let Some(other) = shape.neighbour(shape.node(i), offset) {
                a[[i, shape.index(other)]] += coupling;
            }
        }
    }
    a
}

/// The matrix whose column `j` is what `map` makes of the unit vector `j`.
pub(crate) fn matrix_of(
    [rows, columns]: [usize; 2],
    mut map: impl FnMut(&[f64], &mut [f64]),
) -> Array2<f64> {
    let mut transposed = Array2::zeros([columns, rows]);
    for (unit, mut image) in Array2::eye(columns).rows().into_iter().zip(transposed.rows_mut()) {
        map(unit.as_slice().unwrap(), image.as_slice_mut().unwrap());
    }
    transposed.reversed_axes()
}

pub(crate) fn distance(a: &Array2<f64>, b: &Array2<f64>) -> f64 {
    (a - b).iter().map(|entry| entry * entry).sum::<f64>().sqrt()
}
