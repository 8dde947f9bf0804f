//! The error of an answer, from a sparse LU factorisation that is refined in twice the precision.

use zolotarev::SparseMatrix;
use zolotarev::core::Operator;
use zolotarev::direct::sparse;

/// The unknowns of a floating part with the entries of its null vector, the best anchor first.
pub(super) type Floating = Vec<(usize, f64)>;

/// `‖u - x‖₂ / ‖x‖₂`, where `x` solves the system with a mean of zero on each floating part.
pub(super) fn error_of(u: &[f64], a: &SparseMatrix<f64>, b: &[f64], parts: &[Floating]) -> f64 {
    let mut is_pinned = Vec::from_iter((0..a.order()).map(|row| a.get(row, row) == 0.0));
    parts.iter().for_each(|part| is_pinned[part[0].0] = true);
    let size = |row: usize| a.row(row).1.iter().fold(0.0, |most, value| value.abs().max(most));
    let unit = Vec::from_iter((0..a.order()).map(|row| (-size(row).log2().floor()).exp2()));
    let scaled =
        a.entries().filter(|entry| !is_pinned[entry.0]).map(|(i, j, a)| (i, j, unit[i] * a));
    let pins = (0..a.order()).filter(|&row| is_pinned[row]).map(|row| (row, row, 1.0));
    let pinned =
        SparseMatrix::from_triplets(a.order(), &Vec::from_iter(scaled.chain(pins))).unwrap();
    let rhs = |row: usize| if is_pinned[row] { 0.0 } else { unit[row] * b[row] };

    let (mut factors, mut x) = (sparse::lu(&pinned).unwrap(), vec![0.0; b.len()]);
    for _ in 0..5 {
        let mut r = Vec::from_iter((0..b.len()).map(|row| residual(&pinned, row, rhs(row), &x)));
        factors.solve(&mut r).unwrap();
        x.iter_mut().zip(r).for_each(|(x, change)| *x += change);
    }
    for part in parts {
        let [sum, of_null] =
            [part.iter().map(|&(i, _)| x[i]).sum::<f64>(), part.iter().map(|entry| entry.1).sum()];
        part.iter().for_each(|&(i, null)| x[i] -= sum / of_null * null);
    }
    let norm = |values: &mut dyn Iterator<Item = f64>| values.fold(0.0, f64::hypot);
    norm(&mut u.iter().zip(&x).map(|(u, x)| u - x))
        / norm(&mut x.iter().copied()).max(f64::MIN_POSITIVE)
}

/// One entry of `b - A x`, with the error of every product and sum carried along.
fn residual(a: &SparseMatrix<f64>, row: usize, b: f64, x: &[f64]) -> f64 {
    let (columns, values) = a.row(row);
    let (sum, lost) =
        columns.iter().zip(values).fold((b, 0.0), |(sum, lost), (&column, &value)| {
            let product = -value * x[column];
            let next = sum + product;
            let part = next - sum;
            (
                next,
                lost + (-value).mul_add(x[column], -product)
                    + (sum - (next - part))
                    + (product - part),
            )
        });
    sum + lost
}
