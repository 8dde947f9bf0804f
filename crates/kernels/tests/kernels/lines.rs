use fastrand::Rng;
use zolotarev_kernels::internal::reference::solve_lines;
use zolotarev_kernels::internal::{SharedPentadiagonal, solve_line_f32, solve_line_f64};
use zolotarev_kernels::lines::Tridiagonals;
use zolotarev_kernels::{Complex64, Scalar};

use crate::{assert_close, random, random_bands};

const GRIDS: [[usize; 3]; 9] = [
    [1, 1, 1],
    [2, 3, 1],
    [1, 50, 1],
    [50, 1, 1],
    [9, 17, 1],
    [97, 61, 1],
    [130, 131, 1],
    [3, 5, 40],
    [33, 2, 7],
];

/// The node `step` places along the line of `node`, around the end if need be, and whether it was.
fn moved(extents: [usize; 3], axis: usize, node: usize, step: isize) -> (usize, bool) {
    let (length, stride) = (extents[axis] as isize, extents[..axis].iter().product::<usize>());
    let at = (node / stride) as isize % length;
    let to = (at + step).rem_euclid(length);
    (node.wrapping_add_signed((to - at) * stride as isize), to != at + step)
}

fn open_lines_match_the_reference<T: Scalar>() {
    let mut rng = Rng::with_seed(1);
    for (extents, axis) in GRIDS.into_iter().flat_map(|grid| (0..3).map(move |axis| (grid, axis))) {
        let size = extents.iter().product();
        let mut bands = random_bands::<T>(&mut rng, size);
        for (band, step) in [(0, -1), (2, 1)] {
            let outwards = bands[band]
                .iter_mut()
                .enumerate()
                .filter(|&(node, _)| moved(extents, axis, node, step).1);
            outwards.for_each(|(_, entry)| *entry = T::ZERO);
        }
        let weight: Vec<f64> = (0..size).map(|_| 0.5 + rng.f64()).collect();
        let weighted = (bands.each_ref())
            .map(|band| band.iter().zip(&weight).map(|(&entry, w)| entry * *w).collect::<Vec<_>>());
        let lines =
            Tridiagonals::weighted(extents, axis, weighted.each_ref().map(|b| &b[..]), &weight);
        let (shift, next) = (T::from(0.3), T::from(0.9));
        let (b, source) = (random::<T>(&mut rng, size), random::<T>(&mut rng, size));

        let (mut found, mut expected) = (b.clone(), b.clone());
        lines.solve(shift, &mut found);
        solve_lines(extents, axis, bands.each_ref().map(|band| &band[..]), shift, &mut expected);
        assert_close(&found, &expected, 1e-14);

        let mut found = b.clone();
        lines.half_step(shift, next, &source, &mut found);
        let expected: Vec<T> =
            (0..size).map(|i| source[i] - b[i] + (shift + next) * expected[i]).collect();
        assert_close(&found, &expected, 1e-14);
    }
}

#[test]
fn open_lines_match_the_reference_in_every_direction() {
    open_lines_match_the_reference::<f64>();
    open_lines_match_the_reference::<Complex64>();
}

fn cyclic_lines_recover_a_solution<T: Scalar>() {
    let mut rng = Rng::with_seed(2);
    for (extents, axis) in GRIDS.into_iter().flat_map(|grid| (0..3).map(move |axis| (grid, axis))) {
        let size = extents.iter().product();
        let (bands, x) = (random_bands::<T>(&mut rng, size), random::<T>(&mut rng, size));
        let term = |node, band: usize| {
            bands[band][node] * x[moved(extents, axis, node, band as isize - 1).0]
        };
        let mut found: Vec<T> =
            (0..size).map(|node| term(node, 0) + term(node, 1) + term(node, 2) + x[node]).collect();
        Tridiagonals::new(extents, axis, bands.each_ref().map(|b| &b[..]))
            .solve(T::ONE, &mut found);
        assert_close(&found, &x, 1e-14);
    }
}

#[test]
fn cyclic_lines_of_any_length_recover_a_solution() {
    cyclic_lines_recover_a_solution::<f64>();
    cyclic_lines_recover_a_solution::<Complex64>();
}

#[test]
fn shared_pentadiagonal_recovers_a_solution() {
    let mut rng = Rng::with_seed(3);
    for (extents, axis) in GRIDS.into_iter().flat_map(|grid| (0..3).map(move |axis| (grid, axis))) {
        let (size, stride) = (extents.iter().product(), extents[..axis].iter().product::<usize>());
        let mut rows = random::<f64>(&mut rng, 5 * extents[axis]).as_chunks::<5>().0.to_vec();
        rows.iter_mut().for_each(|row| row[2] += 6.0);
        let x = random::<f64>(&mut rng, size);
        let term = |node: usize, band: usize| match moved(extents, axis, node, band as isize - 2) {
            (neighbour, false) => rows[node / stride % extents[axis]][band] * x[neighbour],
            _ => 0.0,
        };
        let mut found: Vec<f64> =
            (0..size).map(|node| (0..5).map(|band| term(node, band)).sum()).collect();
        SharedPentadiagonal::new(extents, axis, &rows).solve(&mut found);
        assert_close(&found, &x, 1e-14);
    }
}

#[test]
fn a_single_line_follows_its_two_recurrences() {
    let mut rng = Rng::with_seed(6);
    for n in [16, 48, 1008] {
        let (factors, b) = (random::<f64>(&mut rng, 3 * n), random::<f64>(&mut rng, n));
        // Multipliers near 1 reach across many registers.
        let factors: Vec<f64> = factors.iter().map(|factor| 0.9 + 0.1 * factor).collect();
        let mut expected = b.clone();
        (1..n).for_each(|i| expected[i] += factors[i] * expected[i - 1]);
        for i in (0..n).rev() {
            expected[i] = factors[n + i] * expected[i]
                + factors[2 * n + i] * expected.get(i + 1).unwrap_or(&0.0);
        }

        let mut double = b.clone();
        solve_line_f64(&factors, &factors, &mut double);
        assert_close(&double, &expected, 1e-14);
        let [factors, mut single] =
            [factors, b].map(|values| values.iter().map(|&value| value as f32).collect::<Vec<_>>());
        solve_line_f32(&factors, &[], &mut single);
        assert_close(&single.into_iter().map(f64::from).collect::<Vec<_>>(), &expected, 1e-5);
    }
}
