//! The equations of one x-line of unknowns, while they are being built.

use zolotarev_kernels::zeros;

/// Everything but the couplings, which go straight into the caller's planes.
pub(crate) struct Line {
    /// The node of the first unknown.
    pub(crate) node: [usize; 3],
    /// The part of the diagonal that belongs to each axis.
    pub(crate) diagonals: Vec<Vec<f64>>,
    /// The factor by which a scheme has scaled each axis's fluxes, if it has.
    pub(crate) gains: [Option<Vec<f64>>; 3],
    /// The right-hand side.
    pub(crate) load: Vec<f64>,
}

impl Line {
    pub(crate) fn new(dimensions: usize, length: usize) -> Self {
        Self {
            node: [0; 3],
            diagonals: (0..dimensions).map(|_| zeros(length)).collect(),
            gains: Default::default(),
            load: zeros(length),
        }
    }
}

/// `sums += factor · values`, as far as `sums` reaches.
pub(crate) fn add(factor: f64, values: &[f64], sums: &mut [f64]) {
    let values = &values[..sums.len()];
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// `sums += factor · left · right`, as far as `sums` reaches.
pub(crate) fn add_products(factor: f64, left: &[f64], right: &[f64], sums: &mut [f64]) {
    let products = left[..sums.len()].iter().zip(&right[..sums.len()]);
    sums.iter_mut().zip(products).for_each(|(sum, (left, right))| *sum += factor * left * right);
}
