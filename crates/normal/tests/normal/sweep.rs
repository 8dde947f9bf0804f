//! Random masks, sealed regions, penalties, flows, scales and numberings.

use fastrand::Rng;
use zolotarev_core::{Axis, Matrix, Operator, SparseMatrix, Stencil};
use zolotarev_normal::internal::Entries;

use crate::support::*;

/// The connected sets of unknowns among which no row leaks, by a plain search.
fn sealed_regions(a: &SparseMatrix<f64>) -> Vec<Vec<usize>> {
    let (mut is_seen, mut regions) = (vec![false; a.order()], Vec::new());
    let both_ways = a.hermitian_part();
    for first in 0..a.order() {
        let (mut region, mut stack) = (Vec::new(), vec![first]);
        while let Some(i) = stack.pop() {
            if !std::mem::replace(&mut is_seen[i], true) {
                region.push(i);
                stack.extend(both_ways.row(i).0);
            }
        }
        let is_tight = |&i: &usize| a.row(i).1.iter().sum::<f64>().abs() <= 1e-14 * a.get(i, i);
        regions.extend((!region.is_empty() && region.iter().all(is_tight)).then_some(region));
    }
    regions
}

fn check(seed: u64) {
    let rng = &mut Rng::with_seed(seed);
    let extents: Vec<usize> = match rng.u8(..8) {
        0 => vec![rng.usize(1..60)],
        1..=5 => vec![rng.usize(1..16), rng.usize(1..12)],
        _ => vec![rng.usize(1..7), rng.usize(1..6), rng.usize(1..6)],
    };
    let rings =
        Axis::ALL.into_iter().filter(|a| extents.get(a.index()) > Some(&2) && rng.u8(..4) == 0);
    let shape = rings.fold(grid(&extents), |shape, axis| shape.with_periodic(axis));
    let n = shape.size();
    let mut pick = |choices: &[f64]| choices[rng.usize(..choices.len())];
    let (solid, held) = (pick(&[0.0, 0.1, 0.4]), pick(&[0.0, 0.0, 0.02, 0.2]));
    let (decades, speed) = (pick(&[0.0, 1.0, 2.0]), pick(&[0.0, 0.0, 0.5, 2.0]));
    let (penalty, lone) = (pick(&[0.0, 1e6, 1e12, 1e30]), pick(&[0.0, 1.0, 1e9]));
    let (row_decades, column_decades) = (pick(&[0.0, 3.0, 20.0]), pick(&[0.0, 0.0, 2.0]));

    let k: Vec<f64> =
        factors(rng, n, decades).iter().map(|k| k * f64::from(rng.f64() >= solid)).collect();
    let flow = cells(shape, rng.bool(), |i| k[i], vortex(shape, speed)).to_sparse();
    let clean = with_rows(&flow, |i| {
        let entries = || flow.row(i).0.iter().copied().zip(flow.row(i).1.iter().copied());
        match flow.get(i, i) {
            0.0 => Some(vec![(i, lone)]),
            _ if rng.f64() >= held => None,
            _ if penalty == 0.0 => Some(vec![(i, 1.0)]),
            _ => Some(entries().chain([(i, penalty)]).collect()),
        }
    });
    let regions = sealed_regions(&clean);
    let (rows, columns) = (factors(rng, n, row_decades), factors(rng, n, column_decades));
    let numbers = if rng.u8(..3) == 0 { shuffled(rng, n) } else { (0..n).collect() };
    let a = renumbered(&clean.map(|i, j, value| rows[i] * value * columns[j]), &numbers);

    let mut expected = noise(rng, n);
    for region in &regions {
        let mean =
            |v: &dyn Fn(usize) -> f64| region.iter().map(|&i| v(i) / columns[i]).sum::<f64>();
        let shift = mean(&|i| expected[i]) / mean(&|_| 1.0);
        region
            .iter()
            .for_each(|&i| expected[i] = if region.len() > 1 { expected[i] - shift } else { 0.0 });
    }
    let mut u = vec![0.0; n];
    (0..n).for_each(|i| u[numbers[i]] = expected[i] / columns[i]);
    let stencil = Stencil::detect(&a).filter(|_| rng.bool());
    let given = stencil.as_ref().map_or(Entries::Sparse(&a), Entries::Stencil);
    let mut b = product(&a, &u);
    let solved = solve(given, &b);
    let found: Vec<f64> = (0..n).map(|i| solved.u[numbers[i]] * columns[i]).collect();
    let error = distance(&found, &expected);
    assert!(error < 1e-6, "seed {seed}: {error:e}");
    assert_eq!(solved.imbalances, [], "seed {seed}");

    if let Some(region) = rng.choice(&regions) {
        let largest = b.iter().fold(1.0, |largest, b| b.abs().max(largest));
        region
            .iter()
            .for_each(|&i| b[numbers[i]] += if region.len() > 1 { rows[i] } else { largest });
        let found = solve(given, &b).imbalances;
        let is_in_region = |first: usize| region.iter().any(|&i| numbers[i] == first);
        assert!(found.len() == 1 && is_in_region(found[0].first), "seed {seed}: {found:?}");
    }
}

#[test]
fn every_solvable_system_is_solved_and_every_other_is_named() {
    (0..1000).for_each(check);
}
