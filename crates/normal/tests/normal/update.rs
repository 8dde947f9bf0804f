//! New values, and what all this may cost in memory and in reproducibility.

use fastrand::Rng;
use zolotarev_core::{Matrix, Operator, Shape, SparseMatrix, Stencil};
use zolotarev_normal::internal::Entries::{self, Sparse};
use zolotarev_normal::internal::{NormalForm, Rewritten};

use crate::support::*;

/// Step `step` of a closed flow past a body that moves, in some ways of writing it.
fn steps(shape: Shape, step: usize) -> [SparseMatrix<f64>; 5] {
    let k = factors(&mut Rng::with_seed(step as u64), shape.size(), 1.0);
    let is_solid =
        |i: usize| (3..5).contains(&shape.node(i)[0].wrapping_sub(step)) && shape.node(i)[1] == 3;
    let plain = diffusion(shape, false, |i| k[i]).to_sparse();
    let masked = diffusion(shape, false, |i| if is_solid(i) { 0.0 } else { k[i] }).to_sparse();
    let walled = with_rows(&plain, |i| on_rim(shape, i).then(|| vec![(i, 1.0)]));
    let scaled = masked.map(|i, _, value| -value * k[i]);
    [plain, masked, walled.map(|i, _, value| value * k[i]), walled, scaled]
}

#[test]
fn an_update_gives_what_a_new_form_would() {
    let shape = grid(&[12, 9]);
    let numbers = shuffled(&mut Rng::with_seed(1), 108);
    for (way, (old, new)) in steps(shape, 0).into_iter().zip(steps(shape, 1)).enumerate() {
        let stencils = [&old, &new].map(|a| Stencil::detect(a).unwrap());
        let scattered = [&old, &new].map(|a| renumbered(a, &numbers));
        let b = product(&new, &noise(&mut Rng::with_seed(2), 108));
        // Without a grid, the pattern changes as the body moves.
        let pairs = [
            stencils.each_ref().map(Entries::Stencil),
            [Sparse(&old), Sparse(&new)],
            scattered.each_ref().map(Sparse),
        ];
        for ([old, new], fits) in pairs.into_iter().zip([true, true, way != 1 && way != 4]) {
            let (mut form, mut normal) = form_of(old);
            assert_eq!(form.update(new, normal.as_mut()), fits, "{way}");
            if fits {
                let (updated, fresh) = (solve_by(form, normal, new, &b), solve(new, &b));
                assert!(updated.normal == fresh.normal && updated.u == fresh.u);
            }
        }
    }
}

#[test]
fn an_update_refuses_another_kind_of_matrix() {
    let shape = grid(&[12, 9]);
    let [plain, masked, _, walled, _] = steps(shape, 0).map(|a| Stencil::detect(&a).unwrap());
    let (held, flow) =
        (diffusion(shape, true, |_| 1.0), cells(shape, true, |_| 1.0, vortex(shape, 1.0)));
    let small = diffusion(grid(&[3, 3]), true, |_| 1.0);
    for (old, new) in
        [(&plain, &masked), (&walled, &held), (&plain, &held), (&held, &flow), (&held, &small)]
    {
        let (mut form, mut normal) = form_of(Entries::Stencil(old));
        assert!(!form.update(Entries::Stencil(new), normal.as_mut()));
    }
    let (mut form, mut normal) = form_of(Entries::Stencil(&masked));
    assert!(form.update(Entries::Stencil(&plain), normal.as_mut()));
    assert_eq!(normal, Some(Rewritten::Stencil(plain)));
}

fn in_pool<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

#[test]
fn a_clean_form_and_any_update_allocate_nothing_of_the_grids_size() {
    let shape = grid(&[300, 250]);
    let [old, new] = [0, 1].map(|step| steps(shape, step).map(|a| Stencil::detect(&a).unwrap()));
    let flow = cells(shape, true, |_| 1.0, vortex(shape, 1.0));
    let peak = |work: &mut (dyn FnMut() + Send)| {
        in_pool(1, || allocation_counter::measure(work).bytes_max)
    };
    for clean in [&old[0], &flow] {
        assert!(peak(&mut || assert!(form_of(Entries::Stencil(clean)).1.is_none())) < 20_000);
    }
    for (old, new) in old.iter().zip(&new) {
        let (mut form, mut normal) = form_of(Entries::Stencil(old));
        let bytes = peak(&mut || assert!(form.update(Entries::Stencil(new), normal.as_mut())));
        assert!(bytes < shape.size() as u64, "{bytes}");
    }
}

#[test]
fn threads_do_not_change_a_bit() {
    fn is_shareable<T: Send + Sync>(_: &NormalForm<T>)
    where
        NormalForm<T>: Send + Sync,
    {
    }
    let shape = grid(&[300, 250]);
    let b = noise(&mut Rng::with_seed(3), shape.size());
    for a in steps(shape, 0) {
        let run = || {
            let (form, normal) = form_of(Sparse(&a));
            let (mut rhs, mut u) = (vec![0.0; form.order()], vec![0.0; a.order()]);
            let imbalances = form.reduce(Sparse(&a), &b, &mut rhs);
            form.expand(Sparse(&a), &b, &rhs, &mut u);
            is_shareable(&form);
            (form.equilibrated_residual(Sparse(&a), &b, &u, &u), normal, imbalances, u)
        };
        assert!(in_pool(1, run) == in_pool(3, run));
    }
}
