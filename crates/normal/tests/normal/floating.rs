//! Parts that float, and right-hand sides that they cannot take.

use fastrand::Rng;
use zolotarev_core::{Axis, Complex64, Error, Matrix, Operator, Separable, SparseMatrix, Stencil};
use zolotarev_normal::internal::Entries::{self, Sparse};
use zolotarev_normal::internal::{NormalForm, NormalOptions};

use crate::support::*;

/// 11 x 9 cells, which a cross of solid ones divides into four rooms.
fn room(i: usize) -> Option<usize> {
    let (x, y) = (i % 11, i / 11);
    (x != 4 && y != 5).then(|| usize::from(x > 4) + 2 * usize::from(y > 5))
}

/// Noise with a mean of zero in each room, and zero in the walls.
fn in_rooms() -> Vec<f64> {
    let noise = noise(&mut Rng::with_seed(1), 99);
    let mean = |r| {
        let cells = || (0..99).filter(|&i| room(i) == Some(r));
        cells().map(|i| noise[i]).sum::<f64>() / cells().count() as f64
    };
    (0..99).map(|i| room(i).map_or(0.0, |r| noise[i] - mean(r))).collect()
}

#[test]
fn each_room_gets_a_mean_of_zero() {
    let shape = grid(&[11, 9]);
    for speed in [0.0, 5.0] {
        let a = cells(shape, false, |i| f64::from(room(i).is_some()), vortex(shape, speed));
        for rewrites in [true, false] {
            let options = NormalOptions::default().with_rewriting(rewrites);
            let solved = solve_with(Entries::Stencil(&a), &product(&a, &in_rooms()), &options);
            let floating = solved.form.floating();
            assert_eq!(floating.count(), if rewrites { 4 } else { 4 + 19 });
            assert_eq!(
                (floating.is_two_sided(), solved.normal.is_some()),
                (speed == 0.0, rewrites)
            );
            assert!(distance(&solved.u, &in_rooms()) < 1e-11 && solved.imbalances.is_empty());
        }
    }
}

#[test]
fn an_imbalance_is_named_and_can_be_removed() {
    let a = diffusion(grid(&[11, 9]), false, |i| -f64::from(room(i).is_some()));
    let mut b = in_rooms();
    (b[0], b[4], b[98]) = (b[0] + 1.0, 0.5, b[98] - 1.0);
    let Solved { form, imbalances, .. } = solve(Entries::Stencil(&a), &b);
    let found: Vec<_> = imbalances.iter().map(|found| (found.first, found.size)).collect();
    assert_eq!(found, [(0, 20), (4, 1), (71, 18)]);
    let norm = b.iter().map(|b| b * b).sum::<f64>().sqrt();
    for (found, amount) in imbalances.iter().zip([1.0f64, 0.5, -1.0]) {
        let least = amount.abs() / (found.size as f64).sqrt() / norm;
        assert!(
            (found.amount - amount).norm() < 1e-14 && (found.share_of_whole - least).abs() < 1e-15
        );
    }
    let before = b[1];
    form.remove_imbalance(&imbalances, &mut b);
    let solved = solve(Entries::Stencil(&a), &b);
    assert!(
        solved.imbalances.is_empty() && solved.rounds == 1 && (before - b[1] - 0.05).abs() < 1e-15
    );
}

#[test]
fn rounding_is_no_imbalance_and_a_little_more_is() {
    let shape = grid(&[400, 400]).with_periodic(Axis::X).with_periodic(Axis::Y);
    let a = diffusion(shape, false, |i| if i % 17 < 5 { 1e4 } else { 1.0 });
    let (form, mut rhs) = (form_of(Entries::Stencil(&a)).0, vec![0.0; shape.size()]);
    let b = centred(&(0..shape.size()).map(|i| 3.0 + (i as f64 * 2e-5).cos()).collect::<Vec<_>>());
    assert!(form.reduce(Entries::Stencil(&a), &b, &mut rhs).is_empty());
    let b: Vec<f64> = b.iter().map(|b| b + 1e-10).collect();
    assert_eq!(form.reduce(Entries::Stencil(&a), &b, &mut rhs).len(), 1);
    let mut projected = b.clone();
    form.floating().project(&mut projected);
    assert!(distance(&projected, &rhs) < 1e-15 && distance(&b, &rhs) > 9e-11);
}

#[test]
fn a_weak_leak_holds_its_part() {
    let shape = grid(&[10, 10]);
    let island = |i: usize| (3..7).contains(&(i % 10)) && (3..7).contains(&(i / 10));
    let contrast = diffusion(shape, true, |i| if island(i) { 1e12 } else { 1.0 }).to_sparse();
    let insulated = diffusion(shape, false, |_| 1.0).to_sparse();
    let grounded =
        insulated.map(|i, j, value| if (i, j) == (55, 55) { value + 1e-10 } else { value });
    for a in [contrast, grounded] {
        assert_eq!(form_of(Sparse(&a)).0.floating().count(), 0);
    }
}

#[test]
fn the_anchor_lies_upstream_where_the_left_null_vector_is_large() {
    for (extents, speed) in [(&[300][..], -0.3), (&[300], -50.0), (&[20, 12], -40.0)] {
        let a = cells(grid(extents), false, |_| 1.0, |_| [speed, speed, 0.0]);
        let separable = Separable::detect(&a, 1e-14).unwrap();
        for given in [Entries::Stencil(&a), Entries::Separable(&separable)] {
            let solved = recover(given);
            assert!(solved.form.floating().anchors()[0] >= a.order() - 22 && solved.rounds == 1);
            assert_eq!(solve(given, &vec![1.0; a.order()]).imbalances.len(), 1);
        }
    }
}

#[test]
fn conservative_convection_floats_by_its_columns() {
    let shape = grid(&[9, 8]);
    let stirred = cells(shape, false, |_| 1.0, vortex(shape, 6.0)).adjoint();
    let settling = cells(shape, false, |_| 1.0, |_| [0.0, 3.0, 0.0]).adjoint();
    for a in [stirred, settling] {
        let solved = recover(Entries::Stencil(&a));
        assert!(solved.form.floating().count() == 1 && !solved.form.floating().is_two_sided());
        let found = solve(Entries::Stencil(&a), &[1.0; 72]).imbalances;
        assert!((found[0].amount - 72.0).norm() < 1e-9);
    }
}

#[test]
fn a_leak_holds_only_what_lies_downstream_of_it() {
    // Two closed loops feed row 4. Row 5 hears from it, and leaks or not.
    let links = [(0, 1), (1, 0), (2, 3), (3, 2), (4, 1), (4, 2), (5, 4), (5, 0), (4, 5)];
    for leak in [0.0, 1.0] {
        let entries = links.iter().flat_map(|&(i, j)| [(i, i, 1.0), (i, j, -1.0)]);
        let a = SparseMatrix::from_triplets(6, &entries.chain([(5, 5, leak)]).collect::<Vec<_>>())
            .unwrap();
        let solved = solve(Sparse(&a), &[1.0, -1.0, 2.0, -2.0, 5.0, 7.0]);
        assert!(
            solved.form.floating().count() == 2
                && solved.imbalances.is_empty()
                && solved.rounds == 1
        );
        let found = solve(Sparse(&a), &[1.0, -1.0, 2.0, 0.0, 5.0, 7.0]).imbalances;
        assert!(found.len() == 1 && found[0].first == 2);
    }
    // Around a ring without diffusion, all rows are one class; along an open line, none are.
    for (shape, count) in [(grid(&[7, 5]).with_periodic(Axis::X), 5), (grid(&[7, 5]), 0)] {
        let entry = |_, offset| {
            [[0, 0, 0], [-1, 0, 0]]
                .iter()
                .position(|o| *o == offset)
                .map_or(0.0, |n| [1.0, -1.0][n])
        };
        let a = Stencil::from_fn(shape, zolotarev_core::Pattern::Star, entry).unwrap();
        assert_eq!(form_of(Entries::Stencil(&a)).0.floating().count(), count);
    }
}

#[test]
fn volumes_weigh_the_mean() {
    let a = diffusion(grid(&[3]), false, |_| 1.0);
    let with = |volumes: &[f64]| NormalOptions::default().with_volumes(volumes.to_vec());
    let solved = solve_with(Entries::Stencil(&a), &[1.0, 0.0, -1.0], &with(&[1.0, 1.0, 3.0]));
    assert!(distance(&solved.u, &[1.4, 0.4, -0.6]) < 1e-14);
    let error = |volumes| NormalForm::new(Entries::Stencil(&a), &with(volumes)).unwrap_err();
    assert!(matches!(error(&[1.0]), Error::Length { .. }));
    assert!(matches!(error(&[1.0, 0.0, 1.0]), Error::Weight { .. }));
}

#[test]
fn complex_rooms_balance_by_their_own_left_null_vectors() {
    let shape = grid(&[11, 9]);
    let [still, stirred] = [0.0, 5.0].map(|speed| {
        cells(shape, false, |i| f64::from(room(i).is_some()), vortex(shape, speed)).to_sparse()
    });
    let a = stirred
        .map(|i, j, value| Complex64::new(value, still.get(i, j)) * Complex64::cis(i as f64));
    let expected: Vec<_> = in_rooms().iter().map(|&u| Complex64::new(u, -2.0 * u)).collect();
    let mut b = product(&a, &expected);
    let solved = solve(Sparse(&a), &b);
    assert!(distance(&solved.u, &expected) < 1e-11 && solved.imbalances.is_empty());
    b[0] += Complex64::I;
    let Solved { form, imbalances, .. } = solve(Sparse(&a), &b);
    form.remove_imbalance(&imbalances, &mut b);
    assert!(imbalances.len() == 1 && solve(Sparse(&a), &b).rounds == 1);
}
