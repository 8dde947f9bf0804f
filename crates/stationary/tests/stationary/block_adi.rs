//! Block ADI against its definition in dense arithmetic, and the coarse problem against a new
//! discretisation.

use fastrand::Rng;
use ndarray::Array1;
use zolotarev_core::{Axis, Complex64, Matrix, Operator, Pattern, Scalar, Shape, Stencil};
use zolotarev_stationary::block_adi::{BlockAdi, BlockAdiOptions, Coarsened, Cut};
use zolotarev_stationary::{Error, Step};

use crate::support::{after, assert_close, dense_solve, number, random, random_stencil};

/// A grid that is periodic along the axes whose bits are set.
fn grid(extents: &[usize], periodic: u8) -> Shape {
    let axes = Axis::ALL.into_iter().filter(|axis| periodic >> axis.index() & 1 == 1);
    axes.fold(Shape::new(extents).unwrap(), Shape::with_periodic)
}

/// `h² (-Δ + v · ∇ + c)` by central differences, between Dirichlet walls or Neumann ones.
fn transport(
    shape: Shape,
    h: f64,
    velocity: [f64; 3],
    reaction: f64,
    closed: bool,
) -> Stencil<f64> {
    let coupling = |offset: [i8; 3]| {
        -1.0 + 0.5 * h * (0..3).map(|axis| f64::from(offset[axis]) * velocity[axis]).sum::<f64>()
    };
    let centre = |node| {
        let offsets = Pattern::Star.offsets(shape)[1..].iter().copied();
        let counted = offsets.filter(|&offset| !closed || shape.neighbour(node, offset).is_some());
        h * h * reaction - counted.map(coupling).sum::<f64>()
    };
    let entry = |node, offset| if offset == [0; 3] { centre(node) } else { coupling(offset) };
    Stencil::from_fn(shape, Pattern::Star, entry).unwrap()
}

/// Three steps with a cycle of two shifts, with a cut and a weight drawn at random.
fn check_against_dense<T: Scalar>(rng: &mut Rng, stencil: &Stencil<T>, k: usize, slabs: bool) {
    let (shape, n, a) = (stencil.shape(), stencil.order(), stencil.to_dense());
    let cuts = [(Cut::Symmetric, [0.5, 0.5]), (Cut::Whole, [1.0, 0.0]), (Cut::Nothing, [0.0; 2])];
    let (cut, [own, mirrored]) = cuts[rng.usize(..3)];
    let weighted = rng.bool();
    let weight: Vec<_> = (0..n).map(|_| if weighted { 0.5 + rng.f64() } else { 1.0 }).collect();
    let shifts = [2.0, 4.0].map(|mean| number::<T>(rng) + T::from(mean));
    let (b, guess) = (random::<T>(rng, n), random::<T>(rng, n));

    let mut u = Array1::from(guess.clone());
    for shift in [shifts[0], shifts[1], shifts[0]] {
        for direction in 0..shape.dimensions() {
            let is_cut = |axis| if slabs { axis == 2 - direction } else { axis != direction };
            let block = |p| [0, 1, 2].map(|axis| is_cut(axis).then(|| shape.node(p)[axis] / k));
            let block: Vec<_> = (0..n).map(block).collect();
            let mut m = a.clone();
            for i in 0..n {
                m[[i, i]] += shift * weight[i];
                for j in (0..n).filter(|&j| block[i] != block[j]) {
                    m[[i, j]] = T::ZERO;
                    m[[i, i]] += a[[i, j]] * own + a[[j, i]] * mirrored;
                }
            }
            u = dense_solve(m, Array1::from(b.clone()) - a.dot(&u)) + u;
        }
    }

    let mut options = BlockAdiOptions::new(k).with_cut(cut);
    options = if slabs { options.with_slabs(true) } else { options };
    options = if weighted { options.with_weight(&weight) } else { options };
    let mut step = BlockAdi::new(stencil, shifts, &options).unwrap();
    for _ in 0..2 {
        assert_close(&after(3, stencil, &mut step, &b, &guess), &u.to_vec(), 1e-12);
    }
}

fn check_random_grids<T: Scalar>(rng: &mut Rng) {
    for _ in 0..60 {
        let dimensions = [1, 2, 2, 2, 3, 3][rng.usize(..6)];
        let extents: Vec<_> =
            (0..dimensions).map(|_| rng.usize(1..=[9, 9, 4][dimensions - 1])).collect();
        let pattern = if rng.bool() { Pattern::Star } else { Pattern::Box };
        let shape = grid(&extents, rng.u8(..) & rng.u8(..));
        let stencil = random_stencil::<T>(rng, shape, pattern);
        let k = [1, 1, 2, 2, 3, 4, usize::MAX][rng.usize(..7)];
        let slabs = dimensions == 3 && rng.bool();
        check_against_dense(rng, &stencil, k, slabs);
    }
}

#[test]
fn steps_match_the_definition_on_any_grid() {
    check_random_grids::<f64>(&mut Rng::with_seed(1));
    check_random_grids::<Complex64>(&mut Rng::with_seed(2));
}

#[test]
fn both_triangulations_match_the_definition() {
    let mut rng = Rng::with_seed(3);
    for (diagonal, k) in [(1, 1), (1, 2), (-1, 2), (1, 4), (-1, 4)] {
        let entry = |_, [dx, dy, _]: [i8; 3]| match (dx, dy) {
            (0, 0) => 9.0,
            _ if dx * dy == diagonal => 0.0,
            _ => -0.5 - rng.f64(),
        };
        let stencil = Stencil::from_fn(grid(&[17, 5], 0), Pattern::Box, entry).unwrap();
        check_against_dense(&mut rng, &stencil, k, false);
    }
}

/// On grids large enough for wide bundles and threads. Without couplings across x, the first
/// correction with a zero shift solves the system; likewise the second for y, and the third for z.
#[test]
fn uncoupled_lines_are_solved_in_one_step_at_any_thread_count() {
    let mut rng = Rng::with_seed(4);
    let pools = [1, 3].map(|n| rayon::ThreadPoolBuilder::new().num_threads(n).build().unwrap());
    for shape in [grid(&[261, 135], 0), grid(&[133, 140], 3), grid(&[37, 19, 22], 4)] {
        for (&axis, k) in shape.axes().iter().flat_map(|axis| [1, 2, 3, 4].map(|k| (axis, k))) {
            let entry = |_, offset: [i8; 3]| match offset {
                [0, 0, 0] => 5.0,
                _ => f64::from(offset[axis.index()].abs()) * (rng.f64() - 1.0),
            };
            let a = Stencil::from_fn(shape, Pattern::Star, entry).unwrap();
            let (exact, guess) = (random(&mut rng, a.order()), random(&mut rng, a.order()));
            let mut b = guess.clone();
            a.apply(&exact, &mut b);
            let run = || {
                let mut step = BlockAdi::new(&a, [0.0], &BlockAdiOptions::new(k)).unwrap();
                after(1, &a, &mut step, &b, &guess)
            };
            let [serial, parallel] = pools.each_ref().map(|pool| pool.install(run));
            assert_close(&serial, &exact, 1e-13);
            assert_eq!(serial, parallel);
        }
    }
}

#[test]
fn a_singular_block_is_an_error_in_any_units() {
    for (k, scale) in [(1, 1.0), (3, 1.0), (3, 2f64.powi(-60)), (3, 2f64.powi(60))] {
        let neumann = transport(grid(&[20, 12], 0), 1.0, [0.0; 3], 0.0, true);
        let a = neumann.map(|entry| entry * scale).unwrap();
        let error = BlockAdi::new(&a, [scale, 0.0], &BlockAdiOptions::new(k)).unwrap_err();
        // The pivot that vanishes is the last of a stripe.
        let Error::BlockPivot { row, shift, .. } = error else { panic!("{error}") };
        assert_eq!((row % 20, row / 20 % k, shift), (19, k - 1, Complex64::ZERO));
        assert!(BlockAdi::new(&a, [1e-9 * scale], &BlockAdiOptions::new(k)).is_ok());
    }
    let entry = |node, offset| f64::from(u8::from(offset == [0; 3] && node != [5, 7, 0]));
    let holed = Stencil::from_fn(grid(&[9, 11], 1), Pattern::Star, entry).unwrap();
    let error = BlockAdi::new(&holed, [0.0], &BlockAdiOptions::new(2)).unwrap_err();
    assert!(matches!(error, Error::BlockPivot { row: 68, .. }), "{error}");
}

#[test]
fn memory_is_counted_once_for_each_distinct_shift() {
    let a = transport(grid(&[32, 32], 0), 1.0, [0.0; 3], 0.0, false);
    // Two shifts and two directions, with nine bands of doubles.
    let needed = 2 * 2 * 9 * 8 * 32 * 32;
    let factor = |limit| {
        BlockAdi::new(&a, [1.0, 2.0, 1.0], &BlockAdiOptions::new(4).with_memory_limit(limit))
    };
    assert!(
        matches!(factor(needed - 1).unwrap_err(), Error::BandMemory { needed: found_needed, limit, .. } if found_needed == needed && limit == needed - 1)
    );
    let step: Box<dyn Step<f64> + Send> = Box::<BlockAdi<f64>>::new(factor(needed).unwrap());
    assert_eq!(step.cycle_length(), 3);

    let solid = transport(grid(&[64; 3], 0), 1.0, [0.0; 3], 0.0, false);
    let slabs = BlockAdi::new(&solid, [1.0], &BlockAdiOptions::new(8).with_slabs(true));
    assert!(matches!(slabs, Err(Error::BandMemory { .. })));
}

#[test]
fn faulty_options_are_refused() {
    let (a, options) =
        (transport(grid(&[2, 2], 0), 1.0, [0.0; 3], 0.0, false), BlockAdiOptions::new(1));
    assert_eq!(
        BlockAdi::new(&a, [1.0], &BlockAdiOptions::new(0)).unwrap_err(),
        Error::ZeroStripeWidth
    );
    assert_eq!(BlockAdi::new(&a, [], &options).unwrap_err(), Error::NoShifts);
    assert!(matches!(BlockAdi::new(&a, [f64::NAN], &options), Err(Error::Core(_))));
    for weight in [&[1.0; 3][..], &[1.0, 0.0, 1.0, 1.0]] {
        assert!(matches!(
            BlockAdi::new(&a, [1.0], &options.with_weight(weight)),
            Err(Error::Core(_))
        ));
    }
}

#[test]
fn coarsening_discretises_constant_coefficients_again() {
    let sizes: [(&[usize], &[usize]); 4] =
        [(&[40], &[10]), (&[32, 32], &[8, 8]), (&[31, 3], &[8, 2]), (&[13, 18, 9], &[3, 5, 2])];
    for (fine, coarse) in sizes {
        for (periodic, closed) in [(0, false), (0, true), (1, false), (6, true)] {
            let problem = |n, h| transport(grid(n, periodic), h, [30.0, -70.0, 9.0], 5.0, closed);
            let (found, expected) =
                (Coarsened::new(&problem(fine, 0.01)).unwrap(), problem(coarse, 0.04));
            assert_eq!(found.stencil().shape(), expected.shape());
            for (found, expected) in found.stencil().planes().zip(expected.planes()) {
                assert_close(found.1, expected.1, 1e-13);
            }
        }
    }
}

#[test]
fn coarsening_keeps_symmetry_and_samples_from_face_to_face() {
    let mut rng = Rng::with_seed(5);
    for extents in [[1, 1], [2, 1], [1, 21], [17, 22]] {
        let base = random_stencil::<f64>(&mut rng, grid(&extents, 0), Pattern::Box);
        let sum = &base.as_array() + &base.adjoint().as_array();
        let coarse = Coarsened::new(&Stencil::from_array(sum).unwrap()).unwrap();
        assert_eq!(coarse.stencil(), &coarse.stencil().adjoint());
        let nodes: Vec<_> = (0..base.order()).map(|node| node as f64).collect();
        let samples = coarse.sample(&nodes).unwrap();
        assert!(samples.is_sorted_by(|a, b| a < b));
        assert_eq!((samples.first(), samples.last()), (nodes.first(), nodes.last()));
        assert!(coarse.sample(&nodes[1..]).is_err());
    }
}
