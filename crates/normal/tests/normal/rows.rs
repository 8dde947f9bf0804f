//! Rows that are boundary conditions rather than equations.

use fastrand::Rng;
use zolotarev_core::{Axis, Matrix, Operator, Pattern, Separable, Shape, SparseMatrix, Stencil};
use zolotarev_normal::internal::Entries::{self, Sparse};
use zolotarev_normal::internal::Rewritten;

use crate::support::*;

fn laplacian(shape: Shape, scale: f64) -> Stencil<f64> {
    diffusion(shape, false, |_| scale)
}

/// The step from a node on exactly one face to the next one inside.
fn inward(shape: Shape, i: usize) -> Option<isize> {
    let mut steps = shape.axes().iter().filter_map(|&axis| match shape.node(i)[axis.index()] {
        0 => Some(shape.stride(axis) as isize),
        at => (at + 1 == shape.extent(axis)).then(|| -(shape.stride(axis) as isize)),
    });
    steps.next().filter(|_| steps.next().is_none())
}

/// Identity rows on the edges, and `weights` along the inward normal on the faces.
fn with_relation(a: &dyn Matrix<f64>, shape: Shape, weights: &[f64]) -> SparseMatrix<f64> {
    with_rows(a, |i| match inward(shape, i) {
        Some(step) => {
            Some((0..).zip(weights).map(|(n, &w)| (i.wrapping_add_signed(n * step), w)).collect())
        }
        None => on_rim(shape, i).then(|| vec![(i, 1.0)]),
    })
}

#[test]
fn a_clean_matrix_is_left_alone() {
    let rng = &mut Rng::with_seed(1);
    for shape in
        [grid(&[30]), grid(&[17, 12]), grid(&[6, 5, 7]), grid(&[9, 8]).with_periodic(Axis::X)]
    {
        let k = factors(rng, shape.size(), 4.0);
        for a in [
            diffusion(shape, true, |i| k[i]),
            cells(shape, true, |_| 1.0, |_| [0.05, 0.02, 0.0]),
            cells(shape, true, |_| 1.0, |_| [30.0, -7.0, 2.0]),
            cells(shape, true, |i| k[i], vortex(shape, 3.0)),
        ] {
            let solved = recover(Entries::Stencil(&a));
            assert!(solved.normal.is_none() && solved.form.is_identity(), "{shape}");
            let scattered = renumbered(&a.to_sparse(), &shuffled(rng, shape.size()));
            assert!(recover(Sparse(&scattered)).normal.is_none(), "{shape}");
            let solved = recover(Sparse(&a.to_sparse()));
            assert!(solved.form.is_identity() && solved.stencil() == &a);
        }
    }
}

#[test]
fn identity_rows_of_any_size_are_cut_off() {
    for (shape, inner) in [(grid(&[9, 7]), grid(&[7, 5])), (grid(&[5, 6, 4]), grid(&[3, 4, 2]))] {
        for scale in [1e12, 1.0, 1e-14, -3.0] {
            let a = with_relation(&laplacian(shape, scale), shape, &[1.0]);
            let solved = recover(Sparse(&a));
            let expected = diffusion(inner, true, |_| scale.abs()).to_dense();
            let error = (solved.stencil().to_dense() - expected) / scale;
            assert!(error.iter().all(|error| error.abs() < 1e-14) && solved.rounds == 1);
        }
    }
}

#[test]
fn an_electrode_stays_in_the_grid_as_harmless_rows() {
    let shape = grid(&[12, 10]).with_periodic(Axis::Y);
    let is_fixed = |i: usize| i.is_multiple_of(12) || [52, 53, 64, 65].contains(&i);
    let a = with_rows(&laplacian(shape, 1e8), |i| is_fixed(i).then(|| vec![(i, 1.0)]));
    let solved = recover(Sparse(&a));
    assert_eq!(solved.stencil().shape(), grid(&[11, 10]).with_periodic(Axis::Y));
    assert!(solved.form.is_hermitian() && solved.stencil().centre().iter().all(|&d| d > 1e8));
}

#[test]
fn solid_cells_that_do_no_harm_cost_no_copy() {
    let shape = grid(&[12, 10]);
    let fluid = diffusion(shape, true, |i| f64::from(![52, 53, 64, 65].contains(&i)));
    let a = with_rows(&fluid, |i| (fluid.centre()[i] == 0.0).then(|| vec![(i, 1.0)]));
    let solved = recover(Entries::Stencil(&Stencil::detect(&a).unwrap()));
    assert!(solved.normal.is_none() && solved.form.is_identity());
}

#[test]
fn a_penalty_gives_the_answer_of_the_system_as_given() {
    let (shape, rng) = (grid(&[11, 9]), &mut Rng::with_seed(2));
    for (penalty, rounds) in [(1e3, 1), (1e6, 2), (1e10, 2), (1e14, 1), (1e30, 1), (1e200, 1)] {
        let is_held = |i: usize| on_rim(shape, i) || i == 49;
        let a = laplacian(shape, 1.0).to_sparse();
        let a = a.map(|i, j, value| if i == j && is_held(i) { value + penalty } else { value });
        let solved = recover(Sparse(&a));
        assert!(solved.rounds <= rounds && !solved.form.is_equilibrated(), "{penalty}");
        assert_eq!(solved.form.order(), if penalty > 1e5 { 63 } else { 99 });
        let scattered = recover(Sparse(&renumbered(&a, &shuffled(rng, 99))));
        assert_eq!(scattered.form.order(), if penalty > 1e5 { 62 } else { 99 });
    }
}

#[test]
fn a_matrix_that_is_all_but_diagonal_keeps_its_unknowns() {
    let a = laplacian(grid(&[5, 4]), 1e-9).to_sparse().map(|i, j, v| v + f64::from(i == j));
    assert!(recover(Sparse(&a)).form.is_identity());
    for (diagonal, expected) in [([2.0, 0.0, -4.0], [0.5, 0.0, -0.25]), ([0.0; 3], [0.0; 3])] {
        let a = SparseMatrix::from_triplets(3, &[0, 1, 2].map(|i| (i, i, diagonal[i]))).unwrap();
        let solved = solve(Sparse(&a), &diagonal.map(|d| f64::from(d != 0.0)));
        assert!(solved.u == expected && solved.imbalances.is_empty());
    }
}

#[test]
fn ghost_cells_leave_a_symmetric_separable_operator() {
    for (shape, inner) in [(grid(&[9, 8]), grid(&[7, 6])), (grid(&[6, 5, 5]), grid(&[4, 3, 3]))] {
        let a = with_relation(&laplacian(shape, 49.0), shape, &[1.0, 1.0]);
        let solved = recover(Sparse(&a));
        assert!(solved.stencil().shape() == inner && solved.form.is_hermitian());
        assert!(Separable::detect(solved.stencil(), 1e-14).is_some() && solved.rounds == 1);
    }
}

#[test]
fn insulating_relations_do_not_hide_the_null_space() {
    let shape = grid(&[9, 8]);
    for weights in [&[1.0, -1.0][..], &[1.5, -2.0, 0.5]] {
        let a = with_relation(&laplacian(shape, 49.0), shape, weights);
        let mut expected = noise(&mut Rng::with_seed(3), 72);
        let part = || (0..72).filter(|i| ![0, 8, 63, 71].contains(i));
        let mean = part().map(|i| expected[i]).sum::<f64>() / 68.0;
        part().for_each(|i| expected[i] -= mean);
        let solved = solve(Sparse(&a), &product(&a, &expected));
        assert!(solved.stencil().shape() == grid(&[7, 6]) && solved.form.is_hermitian());
        assert!(solved.form.floating().count() == 1 && solved.imbalances.is_empty());
        assert!(distance(&solved.u, &expected) < 1e-11);
    }
}

#[test]
fn ghost_cells_of_nine_points_may_lean_on_one_another() {
    let shape = grid(&[8, 7]);
    let mass =
        Stencil::from_fn(shape, Pattern::Box, |_, o| if o == [0; 3] { 8.0 } else { -1.0 }).unwrap();
    let faces = with_relation(&mass, shape, &[1.0, 1.0]);
    let a = with_rows(&faces, |i| [0, 7].contains(&i).then(|| vec![(i, 1.0), (i + 8, 1.0)]));
    assert_eq!(recover(Sparse(&a)).stencil().shape(), grid(&[6, 5]));
}

#[test]
fn wide_rows_do_not_hide_the_grid() {
    let shape = grid(&[10, 9]);
    let walls = with_relation(&laplacian(shape, 81.0), shape, &[1.0]);
    let with_side = |weights: &[f64]| {
        with_rows(&walls, |i| {
            (inward(shape, i) == Some(1)).then(|| (i..).zip(weights.to_vec()).collect())
        })
    };
    let solved = recover(Sparse(&with_side(&[13.5, -18.0, 4.5])));
    assert!(solved.stencil().shape() == grid(&[8, 7]) && solved.form.is_hermitian());
    // One of the third order reaches too far for a stencil.
    let solved = recover(Sparse(&with_side(&[11.0, -18.0, 9.0, -2.0])));
    assert!(matches!(solved.normal, Some(Rewritten::Sparse(_))) && solved.form.order() == 56);
}

#[test]
fn ghost_cells_that_copy_the_far_side_become_a_ring() {
    let shape = grid(&[10, 9]);
    let walls = with_relation(&laplacian(shape, 1.0), shape, &[1.0]);
    let a = with_rows(&walls, |i| {
        let step = inward(shape, i).filter(|step| step.abs() == 1)?;
        Some(vec![(i, 1.0), (i.wrapping_add_signed(8 * step), -1.0)])
    });
    assert_eq!(recover(Sparse(&a)).stencil().shape(), grid(&[8, 7]).with_periodic(Axis::X));
}

#[test]
fn a_border_for_the_mean_is_taken_off() {
    let shape = grid(&[9, 7]);
    let solid = |i: usize| [22, 23].contains(&i);
    let masked = diffusion(shape, false, |i| f64::from(!solid(i)));
    let masked = with_rows(&masked, |i| solid(i).then(|| vec![(i, 1.0)]));
    let flow = cells(shape, false, |_| 1.0, vortex(shape, 4.0)).to_sparse();
    for inner in [laplacian(shape, 1.0).to_sparse(), masked, flow] {
        let border = (0..63).flat_map(|i| [(i, 63, 1.0), (63, i, 0.5 + i as f64)]);
        let last =
            SparseMatrix::from_triplets(64, &inner.entries().chain(border).collect::<Vec<_>>())
                .unwrap();
        let first = renumbered(&last, &(1..64).chain([0]).collect::<Vec<_>>());
        for a in [last, first] {
            let solved = recover(Sparse(&a));
            assert!(solved.stencil().order() == 63 && solved.form.floating().count() == 1);
            assert_eq!(solved.rounds, 1);
        }
    }
}

#[test]
fn a_guess_comes_back_from_the_normal_unknowns() {
    let (shape, rng) = (grid(&[9, 8]), &mut Rng::with_seed(4));
    let columns = factors(rng, 72, 1.0);
    let a = with_relation(&laplacian(shape, 1.0), shape, &[1.0, 1.0]).map(|_, j, v| v * columns[j]);
    let (form, guess) = (form_of(Sparse(&a)).0, noise(rng, 72));
    let (mut x, mut u) = (vec![0.0; form.order()], vec![0.0; 72]);
    form.restrict(&guess, &mut x);
    form.expand(Sparse(&a), &product(&a, &guess), &x, &mut u);
    assert!(distance(&u, &guess) < 1e-12);
}
