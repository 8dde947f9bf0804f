//! What the relaxation methods, their accelerations and the two splittings all promise.

use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;
use zolotarev_core::region::Ellipse;
use zolotarev_core::{
    Axis, Complex64, Identity, Matrix, Operator, Preconditioner, Scalar, Space, SparseMatrix,
    Status, Stencil, Stopping, Unmonitored,
};
use zolotarev_stationary::acceleration::{AdaptiveChebyshev, Recurrence, SemiIteration};
use zolotarev_stationary::hermitian::{ConcusGolubWidlund, Parts};
use zolotarev_stationary::relaxation::{CyclicReduction, Jor, Partition, Sor, SweepOrder};
use zolotarev_stationary::{Driver, Step, StepPreconditioner};

use crate::acceleration::enclose;
use crate::factors::{around_cardioid, convection};
use crate::relaxation::blocks;
use crate::support::{after, assert_close, random};

type Method<'a, T> = Box<dyn Step<T> + Send + 'a>;

fn methods<'a, T: Scalar>(a: &'a Stencil<T>, sparse: &'a SparseMatrix<T>) -> Vec<Method<'a, T>> {
    let ellipse = Ellipse::new(0.6, 0.4, 0.1).unwrap();
    let [two_step, chebyshev] =
        [Recurrence::two_step(ellipse), Recurrence::chebyshev(ellipse)].map(Result::unwrap);
    let mut methods: Vec<Method<'a, T>> = Vec::new();
    for kind in 0..4 {
        let blocks = || match [None, Some(Axis::X), Some(Axis::Y)].get(kind) {
            Some(&line) => blocks(a, line),
            None => Partition::sparse(sparse).unwrap(),
        };
        methods.push(Box::new(Jor::new(blocks(), T::from(0.9)).unwrap()));
        for order in [SweepOrder::Natural, SweepOrder::RedBlack] {
            methods.push(Box::new(Sor::new(blocks(), order, T::from(1.3)).unwrap()));
            methods.push(Box::new(Sor::symmetric(blocks(), order, T::from(1.3)).unwrap()));
        }
        methods.push(Box::new(Sor::modified(blocks(), [1.1, 1.4].map(T::from)).unwrap()));
        methods.push(Box::new(CyclicReduction::new(blocks(), chebyshev).unwrap()));
        methods
            .push(Box::new(SemiIteration::around(a, Jor::jacobi(blocks()), 2, two_step).unwrap()));
    }
    let parts = Parts::new(a).unwrap();
    let (hermitian, skew) =
        (|w| parts.hermitian(w).unwrap(), || parts.skew_hermitian(1.0).unwrap());
    let segment = Recurrence::two_step(Ellipse::new(1.0, 0.0, 1.0).unwrap()).unwrap();
    let cardioid = Recurrence::two_step(around_cardioid(0.2)).unwrap();
    methods.push(Box::new(hermitian(0.8)));
    methods.push(Box::new(skew()));
    methods.push(Box::new(SemiIteration::around(a, hermitian(1.0), 1, segment).unwrap()));
    methods.push(Box::new(SemiIteration::around(a, skew(), 2, cardioid).unwrap()));
    methods.push(Box::new(ConcusGolubWidlund::new(a, &parts).unwrap()));
    methods.push(Box::new(AdaptiveChebyshev::new(a, Identity, enclose)));
    methods
}

/// The iteration count and the solution of every method, with the matrix and the source scaled.
fn results<T: Scalar>(n: usize, matrix_scale: f64, source_scale: f64) -> Vec<(usize, Vec<T>)> {
    let a = convection(n, [0.05, 0.1], 1.0).map(|entry| T::from(entry * matrix_scale)).unwrap();
    let b = random::<T>(&mut Rng::with_seed(14), n * n);
    let b: Vec<T> = b.into_iter().map(|entry| entry * source_scale).collect();
    let run = |mut step: Method<'_, T>| {
        let (mut u, stopping) = (vec![T::ZERO; n * n], Stopping::default());
        let outcome =
            Driver::new().solve(&a, &mut step, &b, &mut u, &stopping, &mut Unmonitored).unwrap();
        assert_eq!(outcome.status, Status::Converged);
        (outcome.iterations, u.into_iter().map(|u| u * (matrix_scale / source_scale)).collect())
    };
    methods(&a, &a.to_sparse()).into_iter().map(run).collect()
}

fn units_do_not_matter<T: Scalar>(n: usize, powers: &[(i32, i32)]) {
    let expected = results::<T>(n, 1.0, 1.0);
    for &(matrix, source) in powers {
        for (found, expected) in
            results::<T>(n, 2f64.powi(matrix), 2f64.powi(source)).iter().zip(&expected)
        {
            assert_eq!(found.0, expected.0);
            assert_close(&found.1, &expected.1, 1e-11);
        }
    }
}

#[test]
fn counts_and_solutions_do_not_depend_on_units() {
    let powers = [(0, 60), (0, -60), (60, 0), (-60, 0), (0, 600), (0, -600)];
    units_do_not_matter::<f64>(15, &powers);
    units_do_not_matter::<Complex64>(7, &powers);
}

#[test]
fn the_easiest_problems_are_solved() {
    let twice = |entry| if entry == 4.0 { 2.0 } else { 0.0 };
    let poisson = convection(5, [0.0; 2], 1.0);
    for a in [poisson.map(twice).unwrap(), poisson, convection(1, [0.0; 2], 1.0)] {
        let (ones, zeros) = (vec![1.0; a.order()], vec![0.0; a.order()]);
        let mut b = zeros.clone();
        a.apply(&ones, &mut b);
        for mut step in methods(&a, &a.to_sparse()) {
            let mut run = |b: &[f64], guess: &[f64]| {
                let (mut u, stopping) = (guess.to_vec(), Stopping::default());
                let outcome = Driver::new()
                    .solve(&a, &mut step, b, &mut u, &stopping, &mut Unmonitored)
                    .unwrap();
                assert!(outcome.is_converged());
                (outcome.iterations, u)
            };
            assert_eq!(run(&zeros, &ones), (0, zeros.clone()));
            assert_eq!(run(&b, &ones), (0, ones.clone()));
            assert_close(&run(&b, &zeros).1, &ones, 1e-6);
            // Steps that go on after the residual has vanished must stay at the solution.
            assert_close(&after(30, &a, &mut step, &b, &ones), &ones, 1e-14);
            assert_eq!(after(3, &a, &mut step, &zeros, &zeros), zeros);
        }
    }
}

#[test]
fn a_preconditioner_is_its_steps_from_zero_whatever_came_before() {
    let a = convection(6, [0.3, -0.2], 1.0).map(|entry| entry * Complex64::new(1.0, 0.1)).unwrap();
    let (sparse, rng) = (a.to_sparse(), &mut Rng::with_seed(15));
    for (step, mut twin) in methods(&a, &sparse).into_iter().zip(methods(&a, &sparse)) {
        let mut preconditioner = StepPreconditioner::new(&a, step).unwrap().with_steps(3);
        for _ in 0..3 {
            let (r, mut z) = (random(rng, 36), [Complex64::from(f64::NAN); 36]);
            preconditioner.precondition(&r, &mut z);
            assert_close(&z, &after(3, &a, &mut twin, &r, &[Complex64::ZERO; 36]), 1e-13);
        }
    }
}

/// A matrix as one of four processes with equal shares would see it.
struct Quarter(Stencil<f64>, AtomicUsize);

impl Space for Quarter {
    fn complete(&self, partial_sums: &mut [f64]) {
        partial_sums.iter_mut().for_each(|sum| *sum *= 4.0);
        self.1.fetch_add(1, Ordering::Relaxed);
    }
}

impl Operator<f64> for Quarter {
    fn order(&self) -> usize {
        self.0.order()
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.0.apply(x, y);
    }

    fn space(&self) -> &dyn Space {
        self
    }
}

#[test]
fn inner_products_go_through_the_space() {
    let shared = Quarter(convection(7, [0.5, 0.8], 1.0), AtomicUsize::new(0));
    let parts = Parts::new(&shared.0).unwrap();
    let runs = |a: &dyn Operator<f64>| {
        let mut adaptive = AdaptiveChebyshev::new(a, Identity, enclose);
        let mut conjugate = ConcusGolubWidlund::new(a, &parts).unwrap();
        let steps: [&mut dyn Step<f64>; 2] = [&mut adaptive, &mut conjugate];
        steps.map(|step| after(10, a, step, &[1.0; 49], &[0.0; 49])).concat()
    };
    assert_close(&runs(&shared), &runs(&shared.0), 1e-12);
    assert!(shared.1.into_inner() >= 30);
}
