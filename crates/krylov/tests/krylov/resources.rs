//! Products, memory, and the seam for distributed vectors.

use std::cell::Cell;

use fastrand::Rng;
use zolotarev_core::{FnOperator, Identity, Operator, Space, Stencil, Unmonitored};
use zolotarev_krylov::{Fgmres, Krylov, cg, fgmres};

use crate::gallery::*;

#[test]
fn a_zero_guess_costs_one_product_a_step_and_one_to_verify() {
    let (a, products) = (poisson(7), Cell::new(0));
    let counted = FnOperator::new(49, |x: &[f64], y: &mut [f64]| {
        products.set(products.get() + 1);
        a.apply(x, y);
    });
    for solve in [fgmres, cg] {
        let (_, outcome) = solve(&counted, &mut Identity, &[1.0; 49], &within(1e-8)).unwrap();
        assert_eq!(products.take(), outcome.iterations + 1);
    }
}

/// The peak of the memory that a solve of 12 steps allocates, in vectors. The grid is small enough
/// for all work to stay on this thread, which is the one that is counted.
fn vectors_allocated(method: &mut dyn Krylov<f64>, seed: u64) -> f64 {
    let (a, stopping) = (poisson(200), within(1e-8).with_max_iterations(12));
    let (b, mut x) = (random(&mut Rng::with_seed(seed), a.order()), vec![0.0; a.order()]);
    let allocated = allocation_counter::measure(|| {
        let outcome = method.solve(&a, &mut Identity, &b, &mut x, &stopping, &mut Unmonitored);
        assert_eq!(outcome.unwrap().iterations, 12);
    });
    allocated.bytes_max as f64 / size_of_val(&b[..]) as f64
}

#[test]
fn storage_is_as_documented_and_a_repeated_solve_allocates_no_vector() {
    let mut methods = all_methods();
    methods.push(Box::new(Fgmres::new(5).unwrap()));
    for (mut method, vectors) in methods.into_iter().zip([25.0, 9.0, 5.0, 11.0]) {
        // The estimate of the error takes up to six samples of 2,048 entries, whatever the order.
        let besides = -0.1..0.1 + 6.0 * 2048.0 / 40_000.0;
        assert!(besides.contains(&(vectors_allocated(method.as_mut(), 1) - vectors)));
        assert!(besides.contains(&vectors_allocated(method.as_mut(), 2)));
    }
}

/// One of four processes that hold the same block of a block-diagonal system.
struct Replicated(Stencil<f64>);

impl Space for Replicated {
    fn complete(&self, partial_sums: &mut [f64]) {
        partial_sums.iter_mut().for_each(|sum| *sum *= 4.0);
    }
}

impl Operator<f64> for Replicated {
    fn order(&self) -> usize {
        self.0.order()
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.0.apply(x, y);
    }

    fn residual(&self, b: &[f64], x: &[f64], r: &mut [f64]) {
        self.0.residual(b, x, r);
    }

    fn space(&self) -> &dyn Space {
        self
    }
}

/// A sum that bypassed the space would be off by a factor of four.
#[test]
fn every_sum_goes_through_the_space() {
    let (a, b) = (Replicated(poisson(15)), random(&mut Rng::with_seed(14), 225));
    for mut method in all_methods() {
        let expected = attempt(method.as_mut(), &a.0, &mut Identity, &b, within(1e-10));
        let mut x = vec![0.0; 225];
        let outcome = method.solve(&a, &mut Identity, &b, &mut x, &within(1e-10), &mut Unmonitored);
        assert!((x, outcome.unwrap()) == expected);
    }
}
