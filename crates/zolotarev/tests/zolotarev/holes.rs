//! Matrices on grids whose solid cells are left out.

use zolotarev::core::{Matrix, Operator};
use zolotarev::{Method, Options, Solver, SparseMatrix, Start};

use crate::checker::*;
use crate::gallery::*;

/// The rows and columns of a smooth problem that lie outside some balls and a sealed shell.
fn perforated(extents: &[usize], seed: u64) -> SparseMatrix<f64> {
    let (shape, mut rng) = (grid(extents), fastrand::Rng::with_seed(seed));
    let centres = [(); 5].map(|()| shape.extents().map(|extent| rng.usize(..extent)));
    let distance = |cell: usize, centre: [usize; 3]| {
        (0..3).fold(0.0, |sum: f64, a| sum.hypot(shape.node(cell)[a].abs_diff(centre[a]) as f64))
    };
    let is_fluid = |&cell: &usize| {
        centres[1..].iter().all(|&centre| distance(cell, centre) > 4.5)
            && !(4.0..6.0).contains(&distance(cell, centres[0]))
    };
    let cells = Vec::from_iter((0..shape.size()).filter(is_fluid));
    let place = |cell| cells.binary_search(&cell).ok();
    let whole = smooth(shape, Walls::Dirichlet).to_sparse();
    let entries = whole.entries().filter_map(|(i, j, a)| Some((place(i)?, place(j)?, a)));
    SparseMatrix::from_triplets(cells.len(), &Vec::from_iter(entries)).unwrap()
}

#[test]
fn the_grid_is_found_and_kept_over_an_update() {
    for (seed, extents) in (0..8).zip([&[110, 70][..], &[27, 22, 19]].into_iter().cycle()) {
        let a = perforated(extents, seed);
        let exact = random::<f64>(seed, a.order());
        let mut solver = Solver::new(&a, &Options::default().with_reuse(false)).unwrap();
        for a in [a.clone(), a.map(|i, j, a| if i == j { 1.1 * a } else { a })] {
            solver.update(&a).unwrap();
            let mut u = vec![0.0; a.order()];
            let report = solver.solve(&product(&a, &exact), &mut u, Start::Zero).unwrap();
            assert!(
                report.method == Method::Multigrid && report.iterations <= 12,
                "{seed}: {report:?}"
            );
            assert!(report.is_converged() && distance(&u, &exact) < 1e-5, "{seed}: {report:?}");
        }
    }
}

#[test]
fn one_coupling_that_no_grid_has_leaves_the_matrix_to_algebraic_multigrid() {
    let a = perforated(&[110, 70], 1);
    let chord = [(900, 900, 0.5), (5000, 5000, 0.5), (900, 5000, -0.5), (5000, 900, -0.5)];
    let a = a.combined(1.0, 1.0, &SparseMatrix::from_triplets(a.order(), &chord).unwrap()).unwrap();
    assert_eq!(solved(&a, &Options::default()).method, Method::Amg);
}

#[test]
fn an_l_shape_is_not_taken_for_a_helix() {
    let place = |cell: usize| match (cell % 120, cell / 120) {
        (_, ..60) => Some(cell),
        (x @ ..60, y) => Some(3600 + 60 * y + x),
        _ => None,
    };
    let whole = poisson(&[120, 120]).to_sparse();
    let entries = whole.entries().filter_map(|(i, j, a)| Some((place(i)?, place(j)?, a)));
    let a = SparseMatrix::from_triplets(10_800, &Vec::from_iter(entries)).unwrap();
    let report = solved(&a, &Options::default());
    assert!(report.method == Method::Multigrid && report.iterations <= 8, "{report:?}");
}
