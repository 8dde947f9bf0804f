use ndarray::{Array1, Array2, s};
use zolotarev_core::{Pattern, Shape};

use super::order::Order;
use super::{Damping, LineSmoother};
use crate::dense::{dense, distance, matrix_of, random_rows};
use crate::field::Field;

/// Gauss-Jordan elimination, for matrices that need no pivoting.
fn inverse(mut a: Array2<f64>) -> Array2<f64> {
    let mut inverse = Array2::eye(a.nrows());
    for k in 0..a.nrows() {
        let (row, image) = (&a.row(k) / a[[k, k]], &inverse.row(k) / a[[k, k]]);
        for i in 0..a.nrows() {
            let multiple = a[[i, k]] - f64::from(i == k);
            a.row_mut(i).scaled_add(-multiple, &row);
            inverse.row_mut(i).scaled_add(-multiple, &image);
        }
    }
    inverse
}

/// `M` by the formula in the header of `factorise.rs`, and whether any of `e` was kept.
fn by_formula(a: &Array2<f64>, shape: Shape, theta: f64) -> (Array2<f64>, bool) {
    let nx = shape.extents()[0];
    let block = |j: usize, k: usize| s![j * nx..(j + 1) * nx, k * nx..(k + 1) * nx];
    let [first, middle, second] = Order::new(shape).parts();
    let lines: Vec<usize> = ([first, second, middle].iter())
        .flat_map(|part| (0..part.lines.len()).map(|position| part.line(position)))
        .collect();
    let [mut l, mut t, mut g, mut u] = [(); 4].map(|()| Array2::<f64>::zeros(a.dim()));
    for (position, &j) in lines.iter().enumerate() {
        for &k in &lines[..position] {
            l.slice_mut(block(j, k)).assign(&a.slice(block(j, k)));
            u.slice_mut(block(k, j)).assign(&a.slice(block(k, j)));
        }
    }
    let (ones, u_sums, mut is_kept) = (Array1::ones(nx), u.dot(&Array1::ones(a.nrows())), false);
    for (position, &j) in lines.iter().enumerate() {
        let (mut t_j, mut e) = (a.slice(block(j, j)).to_owned(), Array1::<f64>::zeros(nx));
        for &k in &lines[..position] {
            let a_g = a.slice(block(j, k)).dot(&g.slice(block(k, k)));
            let mut fill = a_g.dot(&a.slice(block(k, j)));
            for ((row, column), entry) in fill.indexed_iter_mut() {
                *entry *= if row.abs_diff(column) <= 1 { theta } else { 0.0 };
            }
            let flow = (&a.slice(block(k, j)).t() - &a.slice(block(j, k))).mapv(|f| f.max(0.0));
            t_j += &(Array2::from_diag(&(0.003 * flow.dot(&ones))) - &fill);
            e += &(fill.dot(&ones) - a_g.dot(&u_sums.slice(s![k * nx..(k + 1) * nx])));
        }
        is_kept |= e.iter().any(|&e| e > 1e-3);
        t_j += &Array2::from_diag(&e.mapv(|e| e.max(0.0)));
        t.slice_mut(block(j, j)).assign(&t_j);
        g.slice_mut(block(j, j)).assign(&inverse(t_j));
    }
    ((l + &t).dot(&g).dot(&(t + u)), is_kept)
}

#[test]
fn a_sweep_from_zero_inverts_the_matrix_of_the_formula() {
    let mut has_kept_e = false;
    for extents in [&[40][..], &[35, 5], &[16, 6], &[1, 7], &[5, 4, 5], &[17, 3, 2]] {
        for pattern in [Pattern::Star, Pattern::Box] {
            for (flow, walls) in [(0.0, 0.0), (0.0, 0.4), (2.5, 0.0)] {
                let shape = Shape::new(extents).unwrap();
                let rows = random_rows(shape, pattern, flow, walls);
                let mut smoother = LineSmoother::zeros(&rows, false);
                smoother.update(&rows, Damping { upwinding: 0.0, trims: false, nudges: true });
                let [mut b, mut u, mut y] = [shape; 3].map(Field::new);
                let sweep = matrix_of([shape.size(); 2], |x, image| {
                    b.load(x, 1.0, false);
                    smoother.smooth(&rows, true, &b, &mut u, &mut y);
                    u.store(1.0, false, image);
                });
                let theta = if rows.offsets.len() == 27 { 0.7 } else { 1.0 };
                let (m, is_kept) = by_formula(&dense(&rows), shape, theta);
                has_kept_e |= is_kept;
                let error = distance(&m.dot(&sweep), &Array2::eye(shape.size()));
                assert!(error < 1e-9, "{error:e}: {shape}, {pattern:?}, {flow}, {walls}");
            }
        }
    }
    assert!(has_kept_e);
}
