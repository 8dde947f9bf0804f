//! What must hold across the crates.

mod automatic;
mod layers;
mod stored;
mod sweep;

use zolotarev::core::Matrix;

/// `‖b - A u‖ / ‖b‖` from the entries, without any kernel.
fn true_residual(a: &dyn Matrix<f64>, b: &[f64], u: &[f64]) -> f64 {
    let squared = |row: usize| {
        let mut residual = b[row];
        a.for_each_in_row(row, &mut |column, value| residual -= value * u[column]);
        residual * residual
    };
    ((0..b.len()).map(squared).sum::<f64>() / b.iter().map(|b| b * b).sum::<f64>()).sqrt()
}
