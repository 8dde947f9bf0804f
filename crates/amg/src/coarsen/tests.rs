//! Coarsening against dense products.

use fastrand::Rng;

use super::*;
use crate::greedy::Blocks;
use crate::rows::Rows;

const SIDE: usize = 19;

/// Random couplings on a grid, not symmetric and some of them positive. Room for too few is
/// asked for, so that some pieces are placed at once and others later.
fn operator(seed: u64, sum: impl Fn(usize) -> f64 + Sync) -> Rows<f64> {
    let built = Rows::build(
        SIDE * SIDE,
        1000,
        0.25,
        || (),
        |(), rows, writer| {
            for row in rows {
                let mut rng = Rng::with_seed(seed << 32 | row as u64);
                let columns = [1, SIDE, SIDE + 1]
                    .into_iter()
                    .flat_map(|step| [row.wrapping_sub(step), row + step]);
                let mut couplings: Vec<_> = columns
                    .filter(|&column| column < SIDE * SIDE)
                    .map(|column| (column as u32, -0.1 - rng.f64()))
                    .collect();
                couplings[0].1 *= -0.05;
                writer.push(&couplings, sum(row));
            }
        },
    );
    built.unwrap()
}

fn dense(a: &Rows<f64>) -> Vec<Vec<f64>> {
    let mut dense = vec![vec![0.0; a.order()]; a.order()];
    for (i, row) in dense.iter_mut().enumerate() {
        row[i] = a.diagonal[i];
        a.row(i).iter().for_each(|(j, value)| row[j] += value);
    }
    dense
}

fn interpolation(a: &Rows<f64>, reach: Reach) -> Interpolation<f64> {
    Interpolation::new(a, &Splitting::new(a, Blocks::new(a), reach), false)
}

#[test]
fn the_coarse_operator_is_the_galerkin_product() {
    for (seed, reach) in [Reach::Neighbour, Reach::SecondNeighbour].into_iter().enumerate() {
        let a = operator(seed as u64, |row| [0.0, 0.3, 0.0, -0.1, 0.0, 0.0, 50.0][row % 7]);
        let p = interpolation(&a, reach);
        let entries =
            |point: usize| p.columns[point].into_iter().zip(p.weights[point]).take(p.length(point));
        let mut expected = vec![vec![0.0; p.coarse_order]; p.coarse_order];
        for (i, row) in dense(&a).iter().enumerate() {
            for (j, value) in row.iter().enumerate() {
                for ((k, left), (l, right)) in
                    entries(i).flat_map(|left| entries(j).map(move |right| (left, right)))
                {
                    expected[k as usize][l as usize] += left * value * right;
                }
            }
        }
        let found = dense(&galerkin(&a, &p, &Restriction::new(&p), 1000, 0.25).unwrap());
        assert!(found.len() > 20 && found.len() < a.order() / 2);
        assert!(
            found
                .concat()
                .iter()
                .zip(expected.concat())
                .all(|(found, expected)| (found - expected).abs() < 1e-12)
        );
    }
}

#[test]
fn constants_are_interpolated_and_stay_null_vectors() {
    for (seed, reach) in [Reach::Neighbour, Reach::SecondNeighbour].into_iter().enumerate() {
        let a = operator(seed as u64, |_| 0.0);
        let p = interpolation(&a, reach);
        assert!(p.weights.iter().all(|row| (row.iter().sum::<f64>() - 1.0).abs() < 1e-15));
        let coarse = galerkin(&a, &p, &Restriction::new(&p), 1000, 0.25).unwrap();
        assert!(coarse.sums.iter().all(|&sum| sum == 0.0));
    }
}

#[test]
fn a_chain_is_interpolated_linearly() {
    let a = Rows::build(
        31,
        60,
        0.25,
        || (),
        |(), rows, writer| {
            for row in rows.map(|row| row as u32) {
                let columns =
                    [row.wrapping_sub(1), row + 1].into_iter().filter(|&column| column < 31);
                writer.push(&Vec::from_iter(columns.map(|column| (column, -1.0))), 0.0);
            }
        },
    );
    let a = a.unwrap();
    for (reach, spacing) in [(Reach::Neighbour, 2.0), (Reach::SecondNeighbour, 3.0)] {
        let p = interpolation(&a, reach);
        for (point, (columns, weights)) in p.columns.iter().zip(&p.weights).enumerate() {
            let place: f64 = columns
                .iter()
                .zip(weights)
                .map(|(&column, weight)| spacing * f64::from(column) * weight)
                .sum();
            assert!((place - point as f64).abs() < 1e-6, "{point} is put at {place}");
        }
    }
}
