//! Relaxation sweeps against the dense splittings that define them.

use fastrand::Rng;
use ndarray::{Array1, Array2};
use zolotarev_core::{
    Axis, Complex64, Matrix, Operator, Pattern, Scalar, Shape, SparseMatrix, Stencil,
};
use zolotarev_stationary::acceleration::{Recurrence, SemiIteration};
use zolotarev_stationary::relaxation::{CyclicReduction, Jor, Partition, Sor, SweepOrder};
use zolotarev_stationary::{Error, RealPart, Step};

use crate::support::{after, assert_close, dense_solve, number, random, random_stencil};

pub(crate) fn blocks<T: Scalar>(a: &Stencil<T>, line: Option<Axis>) -> Partition<'_, T> {
    line.map_or_else(|| Partition::points(a), |axis| Partition::lines(a, axis)).unwrap()
}

/// Small grids of every kind, with rings of one, two, three and more nodes.
fn shapes() -> Vec<Shape> {
    let extents: [&[usize]; 14] = [
        &[1],
        &[2],
        &[3],
        &[38],
        &[1, 4],
        &[2, 2],
        &[5, 1],
        &[4, 6],
        &[5, 3],
        &[19, 2],
        &[2, 1, 3],
        &[4, 2, 4],
        &[3, 5, 2],
        &[1, 2, 5],
    ];
    let kinds = |extents: &[usize]| {
        let open = Shape::new(extents).unwrap();
        [open, open.with_periodic(Axis::X), Axis::ALL.into_iter().fold(open, Shape::with_periodic)]
    };
    extents.into_iter().flat_map(kinds).collect()
}

/// A system, and for each unknown its colour, its turn among the colours' classes, and its block.
struct Case<T> {
    dense: Array2<T>,
    b: Vec<T>,
    guess: Vec<T>,
    keys: Vec<(usize, Vec<usize>, usize)>,
}

impl<T: Scalar> Case<T> {
    fn new(rng: &mut Rng, a: &Stencil<T>, line: Option<Axis>) -> Self {
        let shape = a.shape();
        let key = |index| {
            let mut node = shape.node(index);
            line.into_iter().for_each(|axis| node[axis.index()] = 0);
            let class = |&axis: &Axis| match node[axis.index()] {
                at if at > 0
                    && at % 2 == 0
                    && shape
                        .neighbour(node, unit(axis))
                        .is_some_and(|next| next[axis.index()] == 0) =>
                {
                    2
                }
                at => at % 2,
            };
            let classes = shape.axes().iter().map(class).collect();
            (node.iter().sum::<usize>() % 2, classes, shape.index(node))
        };
        let [b, guess] = [(); 2].map(|()| random(rng, shape.size()));
        Self { dense: a.to_dense(), b, guess, keys: (0..shape.size()).map(key).collect() }
    }

    /// `u + (D/ω - L)⁻¹ (b - A u)`, where `L` couples to the blocks that are `earlier`.
    fn sweep(&self, u: &[T], factors: [T; 2], earlier: impl Fn(usize, usize) -> bool) -> Vec<T> {
        let m = Array2::from_shape_fn(self.dense.dim(), |(i, j)| match self.dense[[i, j]] {
            entry if self.keys[i].2 == self.keys[j].2 => entry / factors[self.keys[i].0],
            entry if earlier(j, i) => entry,
            _ => T::ZERO,
        });
        let u = Array1::from(u.to_vec());
        let r = Array1::from(self.b.clone()) - self.dense.dot(&u);
        (u + dense_solve(m, r)).to_vec()
    }

    fn earlier(&self, order: SweepOrder) -> impl Fn(usize, usize) -> bool {
        move |j, i| match order {
            SweepOrder::Natural => self.keys[j].2 < self.keys[i].2,
            _ => self.keys[j] < self.keys[i],
        }
    }

    fn jacobi(&self, u: &[T]) -> Vec<T> {
        self.sweep(u, [T::ONE; 2], |_, _| false)
    }

    fn is_two_cyclic(&self) -> bool {
        self.dense.indexed_iter().all(|((i, j), &entry)| {
            entry == T::ZERO || self.keys[i].2 == self.keys[j].2 || self.keys[i].0 != self.keys[j].0
        })
    }

    #[track_caller]
    fn check(&self, a: &dyn Operator<T>, mut step: impl Step<T>, map: impl Fn(&[T]) -> Vec<T>) {
        let expected = map(&map(&self.guess));
        assert_close(&after(2, a, &mut step, &self.b, &self.guess), &expected, 1e-12);
    }

    fn check_sweeps<'a>(
        &self,
        a: &dyn Operator<T>,
        blocks: impl Fn() -> Partition<'a, T>,
        orders: &[SweepOrder],
        w: T,
    ) {
        self.check(a, Jor::new(blocks(), w).unwrap(), |u| self.sweep(u, [w; 2], |_, _| false));
        for &order in orders {
            let forward = |u: &[T]| self.sweep(u, [w; 2], self.earlier(order));
            self.check(a, Sor::new(blocks(), order, w).unwrap(), forward);
            self.check(a, Sor::symmetric(blocks(), order, w).unwrap(), |u| {
                self.sweep(&forward(u), [w; 2], |j, i| self.earlier(order)(i, j))
            });
        }
    }

    /// Equations (2.1), (2.2) and (2.6) of Avdelas and Hadjidimos.
    fn check_cyclic<'a>(
        &self,
        a: &dyn Operator<T>,
        blocks: impl Fn() -> Partition<'a, T>,
        w: [T; 2],
    ) {
        let msor = |u: &[T]| self.sweep(u, w, self.earlier(SweepOrder::RedBlack));
        self.check(a, Sor::modified(blocks(), w).unwrap(), msor);

        let [first, second] = [T::from(2.0) - w[0] - w[1], w[0] * w[1]];
        let (mut now, mut before) = (self.guess.clone(), self.guess.clone());
        for _ in 0..3 {
            for ((before, &now), twice) in
                before.iter_mut().zip(&now).zip(self.jacobi(&self.jacobi(&now)))
            {
                *before = first * now + second * twice + (T::ONE - first - second) * *before;
            }
            std::mem::swap(&mut now, &mut before);
        }
        let recurrence = Recurrence::constant(second, first + second - T::ONE).unwrap();
        let mut two_step = SemiIteration::around(a, Jor::jacobi(blocks()), 2, recurrence).unwrap();
        assert_close(&after(3, a, &mut two_step, &self.b, &self.guess), &now, 1e-12);

        let red = self.jacobi(&now);
        (0..now.len()).filter(|&i| self.keys[i].0 == 0).for_each(|i| now[i] = red[i]);
        let mut reduced = CyclicReduction::new(blocks(), recurrence).unwrap();
        for _ in 0..2 {
            assert_close(&after(3, a, &mut reduced, &self.b, &self.guess), &now, 1e-12);
        }
    }
}

fn unit(axis: Axis) -> [i8; 3] {
    Axis::ALL.map(|other| i8::from(other == axis))
}

fn every_sweep_is_its_dense_splitting<T: Scalar>() {
    let rng = &mut Rng::with_seed(4);
    let both = [SweepOrder::Natural, SweepOrder::RedBlack];
    for (shape, pattern) in
        shapes().into_iter().flat_map(|s| [(s, Pattern::Star), (s, Pattern::Box)])
    {
        let a = random_stencil::<T>(rng, shape, pattern);
        for line in shape.axes().iter().copied().map(Some).chain([None]) {
            let case = Case::new(rng, &a, line);
            let w = [(); 2].map(|()| T::ONE + number::<T>(rng) * 0.4);
            case.check_sweeps(&a, || blocks(&a, line), &both, w[0]);
            if case.is_two_cyclic() {
                case.check_cyclic(&a, || blocks(&a, line), w);
            } else {
                let Err(Error::NotTwoCyclic { row, column, .. }) =
                    Sor::modified(blocks(&a, line), w)
                else {
                    panic!("{shape:?} is not two-cyclic");
                };
                assert!(
                    case.dense[[row, column]] != T::ZERO && case.keys[row].0 == case.keys[column].0
                );
            }
            if line.is_none() {
                let sparse = a.to_sparse();
                let rows = || Partition::sparse(&sparse).unwrap();
                case.check_sweeps(&a, rows, &both[..1 + usize::from(case.is_two_cyclic())], w[0]);
                if case.is_two_cyclic() {
                    case.check_cyclic(&a, rows, w);
                }
            }
        }
    }
}

#[test]
fn every_real_sweep_is_its_dense_splitting() {
    every_sweep_is_its_dense_splitting::<f64>();
}

#[test]
fn every_complex_sweep_is_its_dense_splitting() {
    every_sweep_is_its_dense_splitting::<Complex64>();
}

/// A Gauss-Seidel sweep leaves no residual on its last block, and keeps the solution where it is.
#[test]
fn large_grids_are_swept_alike_on_any_number_of_threads() {
    let rng = &mut Rng::with_seed(5);
    for extents in [&[601, 450][..], &[37, 70, 51]] {
        let a = random_stencil::<f64>(rng, Shape::new(extents).unwrap(), Pattern::Star);
        let (solution, guess) = (random(rng, a.order()), vec![0.0; a.order()]);
        let (mut b, mut r) = (guess.clone(), guess.clone());
        a.apply(&solution, &mut b);
        for line in a.shape().axes().iter().copied().map(Some).chain([None]) {
            for order in [SweepOrder::Natural, SweepOrder::RedBlack] {
                let mut sor = Sor::gauss_seidel(blocks(&a, line), order).unwrap();
                assert_close(&after(1, &a, &mut sor, &b, &solution), &solution, 1e-14);
                let [one, three] = [1, 3].map(|threads| {
                    let pool =
                        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                    pool.install(|| after(1, &a, &mut sor, &b, &guess))
                });
                assert!(one == three);
                a.residual(&b, &one, &mut r);
                let settled = r.iter().filter(|r| r.abs() < 1e-13).count();
                let last_block = line.map_or(1, |axis| a.shape().extent(axis));
                assert!(settled >= sor.colour_sizes().map_or(last_block, |[_, black]| black));
            }
        }
    }
}

#[test]
fn a_shuffled_matrix_is_coloured_from_its_graph() {
    let rng = &mut Rng::with_seed(6);
    let a = random_stencil::<f64>(rng, Shape::new(&[9, 7]).unwrap(), Pattern::Star).to_sparse();
    let mut place: Vec<usize> = (0..63).collect();
    rng.shuffle(&mut place[1..]);
    // One triangle has the same graph, and a stored zero is no edge.
    let lower = a.entries().filter(|&(i, j, _)| j <= i).map(|(i, j, v)| (place[i], place[j], v));
    let mut entries: Vec<_> = lower.chain([(0, place[2], 0.0)]).collect();
    let sizes = |entries: &[_]| {
        let matrix = SparseMatrix::from_triplets(63, entries).unwrap();
        Ok(Sor::gauss_seidel(Partition::sparse(&matrix)?, SweepOrder::RedBlack)?.colour_sizes())
    };
    assert_eq!(sizes(&entries), Ok(Some([32, 31])));
    entries.push((0, place[2], 1.0));
    assert!(matches!(sizes(&entries), Err(Error::NotTwoCyclic { .. })));
}

#[test]
fn a_complex_factor_serves_a_real_system() {
    let rng = &mut Rng::with_seed(7);
    let real = random_stencil::<f64>(rng, Shape::new(&[6, 5]).unwrap(), Pattern::Star);
    let complex = real.map(Complex64::from).unwrap();
    let w = [0.27, -0.27].map(|im| Complex64::new(1.0, im));
    let msor = Sor::modified(blocks(&complex, Some(Axis::Y)), w).unwrap();
    let b = random(rng, 30);
    let u = after(40, &real, &mut RealPart::new(&complex, msor).unwrap(), &b, &[0.0; 30]);
    assert_close(&u, &dense_solve(real.to_dense(), b.into()).to_vec(), 1e-12);
}

#[test]
fn failed_assumptions_are_reported_before_the_start() {
    let shape = Shape::new(&[2, 3]).unwrap();
    let with_centre = |centre: f64| {
        let entry = |node: [usize; 3], offset: [i8; 3]| match (node, offset) {
            ([1, 1, 0], [0, 0, 0]) => centre,
            (_, [0, 0, 0]) => 4.0,
            _ => -1.0,
        };
        Stencil::from_fn(shape, Pattern::Star, entry).unwrap()
    };
    let a = with_centre(0.0);
    assert!(matches!(Partition::points(&a).err(), Some(Error::ZeroDiagonal { row: 3, .. })));
    assert!(matches!(
        Partition::sparse(&a.to_sparse()).err(),
        Some(Error::ZeroDiagonal { row: 3, .. })
    ));
    assert!(matches!(Partition::lines(&a, Axis::Z), Err(Error::Grid { .. })));
    assert!(matches!(
        Partition::lines(&with_centre(0.25), Axis::X).err(),
        Some(Error::SingularLine { axis: Axis::X, node: [0, 1, 0], .. })
    ));
    for factor in [0.0, f64::NAN, f64::INFINITY] {
        let lines = || blocks(&a, Some(Axis::X));
        assert!(matches!(Jor::new(lines(), factor), Err(Error::Parameter { .. })));
        assert!(matches!(
            Sor::new(lines(), SweepOrder::Natural, factor),
            Err(Error::Parameter { .. })
        ));
        assert!(matches!(Sor::modified(lines(), [1.0, factor]), Err(Error::Parameter { .. })));
    }
}
